"""The cheapest answer of all our other algorithms."""

from importlib import import_module

from cvrpmd.algorithms import NAMES
from cvrpmd.algorithms.definition import Algorithm, Guarantee
from cvrpmd.run import Run

MEMBERS: tuple[Algorithm, ...] = tuple(
    import_module(f"cvrpmd.algorithms.{name.replace('-', '_')}").ALGORITHM
    for name in NAMES
    if name != "best"
)


def _guarantee(run: Run) -> Guarantee | None:
    proved = (member.guarantee(run) for member in MEMBERS)
    sure = [each for each in proved if each and not (each.in_expectation or each.rests_on_code)]
    return min(sure, key=lambda each: each.factor, default=None)


ALGORITHM = Algorithm(
    "best",
    members=MEMBERS,
    guarantee=_guarantee,
    is_ours=True,
    is_random=True,
    has_constants=True,
)
