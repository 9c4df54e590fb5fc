"""Loading a user's stage from ``NAME=MODULE:FUNCTION``. Only a command line names these."""

import sys
from collections.abc import Iterable
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

from cvrpmd.errors import InputError
from cvrpmd.run import require_stage
from cvrpmd.running.functions import Stages


def load_stages(specs: Iterable[str]) -> Stages:
    """The stages with these replacements. A module in the current folder is found too."""
    functions: dict[str, Any] = {}
    for spec in specs:
        name, module, function = _parse(spec)
        require_stage(name)
        if name in functions:
            raise InputError(f"the stage {name} is replaced twice")
        if (here := str(Path.cwd())) not in sys.path:
            sys.path.insert(0, here)
        try:
            functions[name] = reduce(getattr, function.split("."), import_module(module))
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(
                f"cannot load {module}:{function} for the stage {name}: {cause}"
            ) from error
    return Stages(**functions)


def _parse(spec: str) -> tuple[str, str, str]:
    """The stage, module and function that a spec names."""
    name, _, target = spec.partition("=")
    module, _, function = target.rpartition(":")
    if not (name and module and function):
        raise InputError(f"a stage is given as NAME=MODULE:FUNCTION, not {spec!r}")
    return name, module.removesuffix(".py").replace("/", "."), function
