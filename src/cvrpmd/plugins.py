"""Loading a user's stages, algorithm and claims by name. Only a command line names these."""

import sys
from collections.abc import Iterable
from functools import reduce
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from cvrpmd.claims.language import Claim
from cvrpmd.errors import InputError
from cvrpmd.own_claims import gathered
from cvrpmd.run import require_stage
from cvrpmd.running.functions import Stages
from cvrpmd.running.guests import described
from cvrpmd.setting import AlgorithmLike


def load_stages(specs: Iterable[str]) -> Stages:
    """The stages with the replacements that are given as ``NAME=MODULE:FUNCTION``."""
    functions: dict[str, Any] = {}
    for spec in specs:
        name, _, target = spec.partition("=")
        if not (name and all(target.rpartition(":"))):
            raise InputError(f"a stage is given as NAME=MODULE:FUNCTION, not {spec!r}")
        require_stage(name)
        if name in functions:
            raise InputError(f"the stage {name} is replaced twice")
        functions[name] = _loaded(target, f"the stage {name}")
    return Stages(**functions)


def load_algorithm(spec: str) -> AlgorithmLike:
    """The function for ``MODULE:FUNCTION``. The name of one of ours stays as it is."""
    if ":" not in spec:
        return spec
    if not callable(function := _loaded(spec, "the algorithm")):
        raise InputError(f"the algorithm {spec} must be a function, not {function!r:.60}")
    found: AlgorithmLike = function
    return found


def load_claims(specs: Iterable[str]) -> tuple[Claim, ...]:
    """The claims of each ``MODULE``, or the one that ``MODULE:CLAIM`` names."""
    loaded: list[Claim | ModuleType] = [_loaded(spec, "its claims") for spec in specs]
    return gathered(loaded)


def _loaded(target: str, purpose: str) -> Any:
    """A module, or something in it. It may lie in this folder, or be given by its path."""
    module, colon, attributes = target.rpartition(":")
    module, names = (module, attributes.split(".")) if colon else (target, [])
    folder, path = Path.cwd(), Path(module)
    if path.is_absolute() or ".." in path.parts or not all(map(str.isidentifier, path.parts[:-1])):
        folder, path = path.parent.resolve(), Path(path.name)
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    try:
        return reduce(getattr, names, import_module(".".join(path.parts).removesuffix(".py")))
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        if not isinstance(error, ImportError | AttributeError | SyntaxError):
            cause = described(error)
        raise InputError(f"cannot load {target} for {purpose}: {cause}") from error
