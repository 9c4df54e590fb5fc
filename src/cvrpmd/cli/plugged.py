"""A command's work, in a process of its own if it names any code of the user's.

The command's own process never imports that code, so its output and exit status stay its own.
"""

from argparse import Namespace
from collections.abc import Callable
from typing import Any, TypeVar

from cvrpmd.plugins import Plugins
from cvrpmd.running.guard import patience_for

_Result = TypeVar("_Result")


def plugged(work: Callable[..., _Result], options: Namespace, **further: Any) -> _Result:
    """The result of ``work(options, plugins, **further)``."""
    given = vars(options)
    has_modules = any(given.get(name) for name in ("stage", "baseline_stage", "claims"))
    has_functions = any(":" in (given.get(name) or "") for name in ("algorithm", "baseline"))
    if not (has_modules or has_functions):
        return work(options, Plugins(), **further)
    from cvrpmd.isolation.worker import isolated

    result: _Result = isolated(_with_plugins, work, options, **further)
    return result


def _with_plugins(work: Callable[..., _Result], options: Namespace, **further: Any) -> _Result:
    time_limit = vars(options).get("time_limit")
    return work(options, Plugins(patience_for(0, time_limit)), **further)
