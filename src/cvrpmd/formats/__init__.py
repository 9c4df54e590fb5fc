"""Instances and solutions in files. ``docs/formats.md`` describes each format and the limits.

The readers load on first use, so that ``cvrpmd --help`` does not wait for NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cvrpmd.formats.options import DISTANCE_RULES, SYMMETRIZE_RULES
from cvrpmd.formats.text import printable

if TYPE_CHECKING:
    from cvrpmd.formats.instances import read_instance, write_instance
    from cvrpmd.formats.solutions import (
        read_solution,
        read_solution_and_cost,
        read_stated_cost,
        write_solution,
    )
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = "instances" if name.endswith("_instance") else "solutions"
        return getattr(import_module(f"{__name__}.{module}"), name)


__all__ = [
    "DISTANCE_RULES",
    "SYMMETRIZE_RULES",
    "printable",
    "read_instance",
    "read_solution",
    "read_solution_and_cost",
    "read_stated_cost",
    "write_instance",
    "write_solution",
]
