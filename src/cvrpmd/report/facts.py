"""The figures of a run, as labels and values for people."""

from collections.abc import Iterator
from fractions import Fraction
from typing import TypeAlias

from cvrpmd import ignored
from cvrpmd.algorithms.catalogue import algorithm_of
from cvrpmd.algorithms.setbacks import setbacks_of
from cvrpmd.claims.evidence import Evidence
from cvrpmd.formats.text import printable
from cvrpmd.instance import Instance
from cvrpmd.report import measures
from cvrpmd.report.numbers import certain, lower_bound_text, percent, short
from cvrpmd.report.text import describe, describe_constants
from cvrpmd.run import GIVEN, Run
from cvrpmd.solution import Solution, optimum_excess
from cvrpmd.verdict import Verdict
from cvrpmd.words import count, listed

Rows: TypeAlias = Iterator[tuple[str, str]]

NOT_REVIEWED = " (ours, not peer reviewed)"


def facts(verdict: Verdict, *, brief: bool = False) -> Rows:
    """Every figure that the claims vouch for. ``brief`` leaves out what only describes the run."""
    run = verdict.run
    yield "instance", describe(run.instance)
    yield from unmet(run.instance)
    yield "algorithm", describe_algorithm(run)
    for name, cause in setbacks_of(run).items():
        yield "not reached", printable(f"{name}: {cause}")
    yield from _costs(verdict, brief)
    yield from _bounds(verdict)
    if measures.cost(verdict) is not None and not brief:
        for member in algorithm_of(run).recorded:
            yield from member.remarks(run)
    yield from _ratios(verdict)
    if verdict.from_file:
        compared = any(result.id == "instance.same" for result in verdict.claims)
        stated = "which code made the run, and names and places for drawing"
        yield "not checked", stated if compared else "whose instance this is, and which code ran"


def unmet(instance: Instance) -> Rows:
    """What the source asks for in vain, and why the figures may be for another problem."""
    if rules := ignored.restrictions(instance.notices):
        yield "not held to", ", ".join(rules)
    if instance.another_problem:
        yield "caution", instance.another_problem


def whose(instance: Instance) -> str:
    """What follows a bound or an optimum that need not hold for the source's own problem."""
    return " (for another problem)" if instance.another_problem else ""


def describe_algorithm(run: Run) -> str:
    """What ran, with the seed and constants if they matter."""
    if run.by_matching:
        return "matching, as k ≤ 2 needs no approximation"
    algorithm = algorithm_of(run)
    parts = [algorithm.name + NOT_REVIEWED * (algorithm.is_ours and not algorithm.only_chooses)]
    if algorithm.is_random and not algorithm.only_chooses and run.starts_by("branchings"):
        parts.append(f"seed {run.seed}")
    if algorithm.has_constants:
        parts.append(f"constants {describe_constants(run.constants)}")
    if run.instance.demands is not None:
        parts.append("the paper's theorem does not cover unequal demands")
    if run.replaced and not run.by_own_algorithm:
        parts.append(f"with your own {listed(run.replaced)}")
    if run.start != "lp":
        parts.append(f"a test case, whose input for the stage {run.start} is given")
    return "; ".join(parts)


def cost_text(instance: Instance, solution: Solution, digits: int = 7) -> str:
    """The cost in the source's own numbers, to as many of these digits as are certain."""
    cost = solution.stated_cost(instance)
    return certain(cost - solution.stated_excess(instance), cost, digits)


def _in_metric(instance: Instance, cost: Fraction) -> str:
    """The same for a cost in the metric, whose distances may be rounded up."""
    return certain(max(cost - optimum_excess(instance), Fraction(0)), cost)


def _costs(verdict: Verdict, brief: bool) -> Rows:
    run, instance = verdict.run, verdict.run.instance
    if measures.cost(verdict) is None or run.solution is None:
        return
    yield "cost", f"{cost_text(instance, run.solution)} in {count(len(run.solution.tours), 'tour')}"
    made = {name: tours for name, tours in run.solutions.items() if name != GIVEN}
    if len(made) > 1 and not brief:
        each = (f"{name} {cost_text(instance, tours, 6)}" for name, tours in made.items())
        yield "chosen from", ", ".join(each)
    if legs := measures.dear_legs(verdict):
        worst = (
            f"{tail}–{head} is {certain(cost, cost)}, not {short(shortest)}"
            for (tail, head), cost, shortest in legs
        )
        yield "dear legs", f"with a shorter way round: {listed(worst, 1 if brief else 3)}"
    if in_closure := measures.closure_cost(verdict):
        whose = f"the {in_closure[0]} tours" if len(made) > 1 else "these tours"
        yield (
            "closure cost",
            f"{_in_metric(instance, in_closure[1])}: {whose} in shortest-path distances",
        )


def _bounds(verdict: Verdict) -> Rows:
    run, instance = verdict.run, verdict.run.instance
    cost, bound = measures.cost(verdict), measures.lower_bound(verdict)
    other = whose(instance)
    if bound is not None:
        yield "lower bound", f"{lower_bound_text(bound)}{other}, {_bound_source(verdict)}"
    if (gap := measures.gap(cost, bound)) is not None:
        yield "gap", f"{percent(gap)} above the lower bound{other}"
    if (given := measures.given_cost(verdict)) is not None:
        given_gap = measures.gap(given, bound)
        above = "" if given_gap is None else f", {percent(given_gap)} above the lower bound{other}"
        yield "given tours", f"feasible, cost {cost_text(instance, run.solutions[GIVEN])}{above}"
    if (optimum := measures.optimum(verdict)) is not None:
        if instance.stated is None:
            yield "optimum", _in_metric(instance, optimum) + other
        else:
            yield (
                "closure opt",
                f"{_in_metric(instance, optimum)}{other}: the optimum in shortest-path distances",
            )


def _ratios(verdict: Verdict) -> Rows:
    run = verdict.run
    metric = run.instance.stated is None
    cost, optimum = ("cost", "the optimum") if metric else ("closure cost", "closure opt")
    if certified := measures.certified(verdict):
        base = optimum if certified[1] == "optimum" else f"the {certified[1]}"
        yield "certified", f"E[{cost}] ≤ {short(certified[0], 5, 'up')} × {base}, on this instance"
    elif own := measures.certified_by_bound(verdict):
        yield "certified", f"{cost} ≤ {short(own, 5, 'up')} × the lower bound, on this instance"
    if proved := measures.guarantee(verdict):
        bounded = f"E[{cost}]" if proved.in_expectation else cost
        claim = f"{bounded} ≤ {short(proved.factor, 5, 'up')} × {optimum}{whose(run.instance)}"
        yield "guarantee", f"{claim}, {proved.grounds}{NOT_REVIEWED * measures.is_ours(run)}"
    if run.ratio is not None:
        yield "you claim", f"{cost} ≤ {short(run.ratio, 9, 'up')} × {optimum}, which is not proved"


def _bound_source(verdict: Verdict) -> str:
    run = verdict.run
    lp = measures.checked_lp(verdict)
    if lp and lp.optimal and lp.value == run.bound:
        return f"the LP's optimum, proven exactly (δ = {short(lp.delta, 3)})"
    for member in algorithm_of(run).each:
        if member.bound and member.bound.value(Evidence(run)) == run.bound:
            unfinished = "; the LP is not proven optimal" if lp and not lp.optimal else ""
            return member.bound.words + unfinished
    if lp and not lp.optimal:
        value = short(lp.value / run.instance.scale, 7)
        lp_gap = measures.gap(lp.value, lp.lower_bound)
        above = "" if lp_gap is None else f", {percent(lp_gap)} above its bound"
        return f"proven; the LP is not proven optimal (its value is {value}{above})"
    if run.lp:
        return "proven"
    return "the better of the radial and forest bounds"
