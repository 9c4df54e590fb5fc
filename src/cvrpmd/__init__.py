"""Multi-depot capacitated vehicle routing by LP rounding, with every claim checked exactly.

>>> import cvrpmd
>>> points = [(0, 0), (3, 4), (6, 8), (0, 5), (9, 9)]
>>> result = cvrpmd.verify(cvrpmd.Instance.from_coordinates(points, depots=[0, 4], capacity=3))
>>> result.holds, result["theorem-1.optimum"].status
(True, 'holds')

Names load on first use, so that ``cvrpmd --help`` waits for no library.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cvrpmd.api import Result, check, check_solution, solve, verify
    from cvrpmd.builtin import example
    from cvrpmd.comparing import Comparison, compare
    from cvrpmd.constants import PAPER, PRINTED, TIGHT, Constants
    from cvrpmd.errors import ClaimError, CvrpmdError, InputError, StageError, UndecidedError
    from cvrpmd.exact import exact_optimum, solve_exactly
    from cvrpmd.formats import read_instance, read_solution
    from cvrpmd.instance import Instance
    from cvrpmd.isolation.worker import isolated
    from cvrpmd.proofs import best_constants, prove
    from cvrpmd.run import Run
    from cvrpmd.running.functions import Stages
    from cvrpmd.solution import Solution, Tour
else:
    _HOMES = {
        "api": ("Result", "check", "check_solution", "solve", "verify"),
        "builtin": ("example",),
        "comparing": ("Comparison", "compare"),
        "constants": ("PAPER", "PRINTED", "TIGHT", "Constants"),
        "errors": ("ClaimError", "CvrpmdError", "InputError", "StageError", "UndecidedError"),
        "exact": ("exact_optimum", "solve_exactly"),
        "formats": ("read_instance", "read_solution"),
        "instance": ("Instance",),
        "isolation.worker": ("isolated",),
        "proofs": ("best_constants", "prove"),
        "run": ("Run",),
        "running.functions": ("Stages",),
        "solution": ("Solution", "Tour"),
    }

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "PAPER",
    "PRINTED",
    "TIGHT",
    "ClaimError",
    "Comparison",
    "Constants",
    "CvrpmdError",
    "InputError",
    "Instance",
    "Result",
    "Run",
    "Solution",
    "StageError",
    "Stages",
    "Tour",
    "UndecidedError",
    "best_constants",
    "check",
    "check_solution",
    "compare",
    "exact_optimum",
    "example",
    "isolated",
    "prove",
    "read_instance",
    "read_solution",
    "solve",
    "solve_exactly",
    "verify",
]
