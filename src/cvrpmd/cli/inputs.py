"""What the options name: constants, instances and the sizes of generated cases."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields, replace
from fractions import Fraction
from itertools import pairwise
from math import ceil, dist, floor, isclose
from typing import TYPE_CHECKING

from cvrpmd.builtin import example
from cvrpmd.cli.console import notice, progress_bar
from cvrpmd.constants import PRESETS, Constants
from cvrpmd.errors import InputError
from cvrpmd.formats.instances import read_as
from cvrpmd.formats.reading import Reading
from cvrpmd.instance import Instance
from cvrpmd.solution import Solution

if TYPE_CHECKING:
    from cvrpmd.search.sizes import Sizes


def constants_from(options: Namespace) -> Constants:
    """The chosen preset with any values that were changed.

    A preset's Δ belongs to its α and β. If only our analysis supports the new ones, it is dropped.
    """
    names = ("alpha", "beta", "gamma", "big_delta", "short_rule")
    constants = PRESETS[options.constants].but(**{name: getattr(options, name) for name in names})
    if (options.alpha or options.beta) and constants.big_delta and not options.big_delta:
        from cvrpmd.proofs import prove

        without = replace(constants, big_delta=None)
        if not prove(constants).holds and "ours" in prove(without).supported_by:
            notice("the paper's Δ does not fit these constants: using our analysis, which has none")
            return without
    return constants


def file_options(options: Namespace) -> list[str]:
    """Those of the given options that say how to read a file, and mean nothing without one."""
    names = ("load", "distances", "depot", "symmetrize")
    return [f"--{name}" for name in names if getattr(options, name) is not None]


def instance_from(
    options: Namespace,
    path: str | None,
    *,
    admit: Callable[[int, int], None] | None = None,
    closure: bool = True,
) -> Instance:
    """The instance in a file, with its notices told, or else the built-in example.

    :class:`Reading` explains ``admit`` and ``closure``.
    """
    if path is None:
        if given := file_options(options):
            raise InputError(f"{given[0]} needs a file")
        return example(options.capacity) if options.capacity else example()
    with progress_bar("reading") as show:
        chosen = (options.capacity, options.distances, options.depot, options.symmetrize)
        reading = Reading(*chosen, progress=show, admit=admit, closure=closure, load=options.load)
        instance = read_as(path, reading)
    for text in instance.notices:
        notice(text)
    return instance


def rounding_hint(instance: Instance, solution: Solution, stated: Fraction) -> str:
    """Advice, if another rounding of the distances between the points gives the stated cost."""
    if instance.coordinates is None or abs(stated) > 1e15:
        return ""
    walks = ((tour.depot, *tour.clients, tour.depot) for tour in solution.tours)
    points = instance.coordinates
    legs = [dist(points[tail], points[head]) for walk in walks for tail, head in pairwise(walk)]
    if not sum(legs) < 1e15:
        return ""
    costs = {
        "nearest": sum(floor(leg + 0.5) for leg in legs),
        "exact": sum(legs),
        "one-decimal": sum(floor(10 * leg) for leg in legs) / 10,
        "down": sum(map(floor, legs)),
        "up": sum(map(ceil, legs)),
    }
    for rule, cost in costs.items():
        if any(stated == round(Fraction(cost), at) for at in range(1, 9)) or isclose(stated, cost):
            return f"; it is the cost under another rounding, so pass --distances {rule}"
    return ""


def sizes_from(options: Namespace, usual: "Sizes") -> "Sizes":
    """The usual sizes, with those that ``--max-…`` gives."""
    given = {part.name: getattr(options, f"max_{part.name}") for part in fields(usual)}
    return replace(usual, **{name: most for name, most in given.items() if most is not None})
