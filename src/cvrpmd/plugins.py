"""Loading a user's stages, algorithm and claims by name. Only a command line names these."""

from collections.abc import Iterable
from functools import reduce
from math import inf
from pathlib import Path
from types import ModuleType
from typing import Any

from cvrpmd.claims.language import Claim
from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.isolation.modules import Folders
from cvrpmd.own_claims import gathered
from cvrpmd.run import require_stage
from cvrpmd.running.functions import Stages
from cvrpmd.running.guard import Guard
from cvrpmd.running.guests import described, ending_of
from cvrpmd.setting import AlgorithmLike


class Plugins:
    """Loads what one command names. An import may take ``patience`` seconds."""

    def __init__(self, patience: float = inf) -> None:
        self._folders, self._guard = Folders(), Guard(patience)
        self._home = Path.cwd()  # a module may change the folder as it is imported

    def stages(self, specs: Iterable[str]) -> Stages:
        """The stages with the replacements that are given as ``NAME=MODULE:FUNCTION``."""
        functions: dict[str, Any] = {}
        for spec in specs:
            name, _, target = spec.partition("=")
            if not (name and all(target.rpartition(":"))):
                raise InputError(f"a stage is given as NAME=MODULE:FUNCTION, not {spec!r}")
            require_stage(name)
            if name in functions:
                raise InputError(f"the stage {name} is replaced twice")
            functions[name] = self._loaded(target, f"the stage {name}")
        return Stages(**functions)

    def algorithm(self, spec: str | None) -> AlgorithmLike | None:
        """The function for ``MODULE:FUNCTION``. The name of one of ours stays as it is."""
        if spec is None or ":" not in spec:
            return spec
        if not callable(function := self._loaded(spec, "the algorithm")):
            raise InputError(f"the algorithm {spec} must be a function, not {function!r:.60}")
        found: AlgorithmLike = function
        return found

    def claims(self, specs: Iterable[str]) -> tuple[Claim, ...]:
        """The claims of each ``MODULE``, or the one that ``MODULE:CLAIM`` names."""
        loaded: list[Claim | ModuleType] = [self._loaded(spec, "its claims") for spec in specs]
        return gathered(loaded)

    def _loaded(self, target: str, purpose: str) -> Any:
        """A module, or something in it. It may lie in this folder, or be given by its path."""
        module, colon, attributes = target.rpartition(":")
        module, names = (module, attributes.split(".")) if colon else (target, [])
        folder, path = self._home, Path(module)
        is_elsewhere = not all(map(str.isidentifier, path.parts[:-1]))
        if is_elsewhere:
            folder, path = (folder / path.parent).resolve(), Path(path.name)
        try:
            with self._guard.running(), self._guard.watch(f"the import of {module}"):
                name = ".".join(path.parts).removesuffix(".py")
                found = self._folders.module(folder, name, must_be_there=is_elsewhere)
                return reduce(getattr, names, found)
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            if not isinstance(error, ImportError | AttributeError | SyntaxError):
                cause = described(error)
            kind = UndecidedError if ending_of(error) == "slow" else InputError
            raise kind(f"cannot load {target} for {purpose}: {cause}") from error
