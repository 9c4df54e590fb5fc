"""The figures that reports lead with, in the source's units and ids.

A figure whose claim does not hold is withheld, so that a bad record never shows as a result.
"""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from cvrpmd.algorithms.catalogue import algorithm_of
from cvrpmd.algorithms.definition import Guarantee
from cvrpmd.algorithms.lp_rounding import PROVED_CONSTANTS
from cvrpmd.instance import Instance, NodeId
from cvrpmd.records import LpSolution
from cvrpmd.run import GIVEN, Run
from cvrpmd.solution import Solution
from cvrpmd.verdict import Verdict


class Leg(NamedTuple):
    """A step of a tour that costs more than the shortest way between its ends."""

    ends: tuple[NodeId, NodeId]
    cost: Fraction
    shortest: Fraction


def passed(verdict: Verdict, claim_id: str) -> bool:
    """Whether our claim of this id was judged and holds. A user's in its place vouches for none."""
    return any(
        result.id == claim_id and result.status == "holds" and not result.own
        for result in verdict.claims
    )


def _doubted(verdict: Verdict, prefixes: tuple[str, ...] = ("",)) -> bool:
    """Whether a claim of ours whose id starts so is refuted, or could not have its say."""
    return any(
        result.replaces or (not result.own and result in (*verdict.refutations, *verdict.errors))
        for result in verdict.claims
        if result.id.startswith(prefixes)
    )


def named_tours(instance: Instance, solution: Solution) -> list[tuple[NodeId, list[NodeId]]]:
    """Each tour's depot and clients by id."""
    ids = instance.ids
    return [(ids[tour.depot], [ids[client] for client in tour.clients]) for tour in solution.tours]


def tours_by_id(verdict: Verdict) -> list[tuple[NodeId, list[NodeId]]]:
    """The answer's tours, if it is feasible."""
    answer = _answer(verdict)
    return named_tours(verdict.run.instance, answer) if answer else []


def cost(verdict: Verdict) -> Fraction | None:
    """The cost of the answer in the source's own distances, if it is feasible."""
    answer = _answer(verdict)
    return answer.stated_cost(verdict.run.instance) if answer else None


def closure_cost(verdict: Verdict) -> tuple[str, Fraction] | None:
    """Where the source is no metric: the algorithm's cheapest tours in its closure, and that cost.

    This is the cost that the guarantees bound.
    """
    run = verdict.run
    if run.instance.stated is None or not (_answer(verdict) and run.answers):
        return None
    name = min(run.answers, key=lambda each: run.answers[each].cost)
    return name, run.answers[name].cost / run.instance.scale


def dear_legs(verdict: Verdict) -> list[Leg]:
    """The answer's legs that have a shorter way through other nodes, the worst first."""
    instance, answer = verdict.run.instance, _answer(verdict)
    if instance.stated is None or answer is None:
        return []
    legs = [
        Leg(
            (instance.ids[tail], instance.ids[head]),
            instance.stated_length(tail, head),
            instance.cost(tail, head) / instance.scale,
        )
        for tour in answer.tours
        for tail, head in pairwise((tour.depot, *tour.clients, tour.depot))
        if instance.stated[tail, head] > instance.cost(tail, head)
    ]
    return sorted(legs, key=lambda leg: leg.shortest - leg.cost)


def given_cost(verdict: Verdict) -> Fraction | None:
    """The cost of another solver's tours, if they are feasible."""
    run = verdict.run
    return (
        run.solutions[GIVEN].stated_cost(run.instance) if passed(verdict, "tours.given") else None
    )


def as_lower_bound(instance: Instance, bound: Fraction) -> Fraction:
    """A bound in our integers as one in the source's distances.

    A solution has at most two edges for each client, and rounding added under one unit to each.
    """
    allowance = 2 * len(instance.clients) * instance.rounded_up
    return max(bound - allowance, Fraction(0)) / instance.scale


def lower_bound(verdict: Verdict) -> Fraction | None:
    """The proven lower bound on the optimum."""
    run = verdict.run
    proving = (name for each in algorithm_of(run).each if each.bound for name in each.bound.proofs)
    refuted = _doubted(verdict, ("instance.", *proving))
    if run.bound is None or refuted or not passed(verdict, "tours.bound"):
        return None
    return as_lower_bound(run.instance, run.bound)


def optimum(verdict: Verdict) -> Fraction | None:
    """The optimum in the metric, which is the closure if the source's distances are not one."""
    run = verdict.run
    proven = (
        run.optimum and passed(verdict, "optimum.proven") and not _doubted(verdict, ("instance.",))
    )
    if not (run.optimum and proven):
        return None
    # Rounding up may have made other tours optimal than are in the source's own numbers.
    rounded = run.optimum.cost / run.instance.scale
    others = [run.optimum, *filter(None, [_answer(verdict)])]
    return min(rounded, *(tours.stated_cost(run.instance) for tours in others))


def checked_lp(verdict: Verdict) -> LpSolution | None:
    """The LP solution, if its constraints, value and bound were judged and hold."""
    checked = passed(verdict, "lp.bound") and not _doubted(verdict, ("instance.", "lp."))
    return verdict.run.lp if checked else None


def gap(upper: Fraction | None, lower: Fraction | None) -> Fraction | None:
    """By how much ``upper`` exceeds ``lower``, as a share of ``lower``."""
    if upper is None or lower is None or (upper and not lower):
        return None
    return (upper - lower) / (lower or 1)


def guarantee(verdict: Verdict) -> Guarantee | None:
    """The factor over the optimum that is proved for the algorithm. A user's code has none."""
    run = verdict.run
    if run.replaced or run.start != "lp" or run.bound is None or _doubted(verdict):
        return None
    proved = algorithm_of(run).guarantee(run)
    return None if proved and proved.rests_on_code and verdict.from_file else proved


def is_ours(run: Run) -> bool:
    """Whether the run's guarantee goes beyond the paper, and so is not peer reviewed."""
    algorithm = algorithm_of(run)
    return algorithm.is_ours or (algorithm.has_constants and run.constants.big_delta is None)


def certified(verdict: Verdict) -> tuple[Fraction, str] | None:
    """A bound on this instance's E[cost], over the optimum or else the LP bound, and which.

    It is E[Φ]. The claims see one outcome cost at most its Φ; that all do is proved only of our
    rounding stages and constants.
    """
    run = verdict.run
    rounds_as_proved = {*run.replaced} <= {"lp", "preflow", "branchings", "tsp"}
    proved = rounds_as_proved and run.constants in PROVED_CONSTANTS and run.start == "lp"
    if not proved or _doubted(verdict) or not passed(verdict, "theorem-1.lp"):
        return None
    closest = verdict["theorem-1.lp"].closest
    base, name = (run.optimum.cost, "optimum") if run.optimum else (run.bound, "LP bound")
    return (closest.lhs / base, name) if closest and base else None


def certified_by_bound(verdict: Verdict) -> Fraction | None:
    """The algorithm's cost in the metric over a lower bound, where it proves one of its own."""
    run = verdict.run
    has_own = not run.by_matching and any(member.bound for member in algorithm_of(run).each)
    bound = lower_bound(verdict)
    if not (has_own and bound and _answer(verdict) and run.answers):
        return None
    return min(tours.cost for tours in run.answers.values()) / run.instance.scale / bound


def _answer(verdict: Verdict) -> Solution | None:
    run = verdict.run
    judged = [tours for name, tours in run.solutions.items() if name != GIVEN]
    return run.solution if passed(verdict, "tours.feasible") and run.solution in judged else None
