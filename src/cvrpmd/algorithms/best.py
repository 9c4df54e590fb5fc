"""The cheapest answer of all our other algorithms."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial
from importlib import import_module

from cvrpmd.algorithms import NAMES
from cvrpmd.algorithms.definition import Algorithm, Guarantee
from cvrpmd.run import Run

MEMBERS: tuple[Algorithm, ...] = tuple(
    import_module(f"cvrpmd.algorithms.{name.replace('-', '_')}").ALGORITHM
    for name in NAMES
    if name != "best"
)


def without(algorithm: Algorithm, lost: Collection[str]) -> Algorithm:
    """What is left once these members have given up: the best of the others, and their guarantee.

    An algorithm that builds on a lost one is lost with it.
    """
    left = tuple(
        member for member in algorithm.each if not any(part.name in lost for part in member.each)
    )
    if left == algorithm.each:
        return algorithm
    return replace(algorithm, members=left, parts=(), guarantee=partial(_guarantee, left))


def _guarantee(members: Iterable[Algorithm], run: Run) -> Guarantee | None:
    proved = (member.guarantee(run) for member in members)
    sure = [each for each in proved if each and not (each.in_expectation or each.rests_on_code)]
    return min(sure, key=lambda each: each.factor, default=None)


ALGORITHM = Algorithm(
    "best",
    members=MEMBERS,
    guarantee=partial(_guarantee, MEMBERS),
    is_ours=True,
    is_random=True,
    has_constants=True,
)
