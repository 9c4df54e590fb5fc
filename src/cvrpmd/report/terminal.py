"""What the commands print, for a terminal of 80 columns. The verdict comes last."""

from collections import Counter
from collections.abc import Iterable, Iterator

from cvrpmd.claims.facts.optimum_bounds import NO_OPTIMUM
from cvrpmd.claims.paper.pruning import HAS_DELTA, NO_DELTA
from cvrpmd.decision import Decision
from cvrpmd.instance import Instance, NodeId
from cvrpmd.judging import PART_OF
from cvrpmd.report import measures, tables
from cvrpmd.report.facts import cost_text, facts, unmet, whose
from cvrpmd.report.numbers import certain, in_full, sides
from cvrpmd.report.text import PRINTED_RULE_NOTE, describe, facts_text, paint, wrap
from cvrpmd.run import Run
from cvrpmd.solution import Solution, optimum_excess
from cvrpmd.verdict import NOT_GIVEN, ClaimResult, Verdict
from cvrpmd.words import count, listed

_ROUTINE = (NO_OPTIMUM, HAS_DELTA, NO_DELTA)  # reasons to skip that a short report need not give


def verdict_text(verdict: Verdict, *, colour: bool = False, every_claim: bool = False) -> str:
    """The run's figures, a table of the claims, each failure in full, and the verdict."""
    table = tables.full_table if every_claim else tables.short_table
    blocks = [
        facts_text(facts(verdict, brief=not every_claim)),
        "\n".join(table(verdict, colour)),
        "\n".join(notes(verdict, every_claim=every_claim)),
        *(failure_text(result, verdict.run.instance) for result in troubles(verdict)),
        paint(wrap(headline(verdict)), shade(verdict.decision), colour),
    ]
    return "\n\n".join(filter(None, blocks))


def shade(decision: Decision) -> str:
    """The status in whose colour a last line is shown."""
    if decision.reason:
        return "error"
    if decision.outcome == "fails" and decision.guarantees_hold:
        return "departs"
    return decision.outcome


def troubles(verdict: Verdict) -> tuple[ClaimResult, ...]:
    """All that went wrong, the gravest first."""
    return (*verdict.refutations, *verdict.errors, *verdict.departures)


def notes(verdict: Verdict, *, every_claim: bool = True) -> Iterator[str]:
    """What a reader needs beside the table."""
    users = verdict.grounds.own
    yield from tables.skipped_notes(
        result
        for result in verdict.claims
        if every_claim or result.id in users or result.reason not in _ROUTINE
    )
    if not every_claim and (partly := tables.checked_in_part(verdict)):
        yield wrap(f"Checked only in part, without the exact optimum: {listed(partly)}.", "  ")
    if replacing := [result.id for result in verdict.claims if result.replaces]:
        yield wrap(f"Your own claims take the place of ours for {listed(replacing)}.", "  ")
    in_place = [r.id for r in verdict.claims if r.id in verdict.run.own_claims and not r.own]
    if in_place:
        yield wrap(
            f"The run was saved with a user's own {listed(in_place)}. Ours were judged here: "
            "give --claims again for the user's.",
            "  ",
        )
    yield from fairness_notes(verdict.run, verdict.failures)
    if every_claim and any(result.status == "vacuous" for result in verdict.claims):
        yield "Vacuous: the claim's premise never arose on this run."
    if every_claim and any(r.source == "ours" and r.status != "skipped" for r in verdict.claims):
        yield "Ours: not in the paper, and not peer reviewed."


def fairness_notes(run: Run, failures: Iterable[ClaimResult]) -> Iterator[str]:
    """What a failure under the printed rule does and does not say about the paper."""
    if run.constants.short_rule == "printed" and any(r.id == "lemma-8" for r in failures):
        yield wrap(PRINTED_RULE_NOTE, "  ")


def solution_text(verdict: Verdict) -> str:
    """The run's figures and its tours, and any check of them that could not be made."""
    blocks = [facts_text(facts(verdict)), _tours(measures.tours_by_id(verdict))]
    if verdict.errors:
        blocks += [failure_text(verdict.errors[0], verdict.run.instance), wrap(headline(verdict))]
    return "\n\n".join(filter(None, blocks))


def feasibility_text(verdict: Verdict) -> str:
    """Whether another solver's tours are feasible, and their cost."""
    instance, cost = verdict.run.instance, measures.cost(verdict)
    if cost is None or verdict.run.solution is None:
        failures = (failure_text(result, instance) for result in verdict.failures)
        return "\n\n".join(
            filter(None, ["NOT FEASIBLE" + whose(instance), facts_text(unmet(instance)), *failures])
        )
    tours = count(len(measures.tours_by_id(verdict)), "tour")
    figures = facts_text(
        [
            ("instance", describe(instance)),
            *unmet(instance),
            ("cost", cost_text(instance, verdict.run.solution, 9)),
        ]
    )
    return f"FEASIBLE: {tours}, within the capacity, and each client is served once.\n\n{figures}"


def optimum_text(instance: Instance, optimum: Solution, *, by_cbc: bool = True) -> str:
    """The optimum and its tours."""
    cost = optimum.stated_cost(instance)
    figures = [
        ("optimum", certain(cost - optimum_excess(instance, stated=True), cost) + whose(instance)),
        ("instance", describe(instance)),
        *unmet(instance),
        ("proved by", "python-mip, and again by " * by_cbc + "an integer dynamic programme"),
    ]
    return f"{facts_text(figures)}\n\n{_tours(measures.named_tours(instance, optimum))}".rstrip()


def headline(verdict: Verdict) -> str:
    """The decision in a sentence, and any warning that goes with it."""
    warnings = (f"Warning: {warning}." for warning in verdict.warnings)
    return " ".join([_decided(verdict), *warnings])


def _decided(verdict: Verdict) -> str:
    decision, tally = verdict.decision, Counter(result.status for result in verdict.claims)
    rest = f"{tally['holds']} hold, {tally['vacuous']} vacuous, {tally['skipped']} skipped"
    where = "instance" if verdict.run.start == "lp" else "test case"
    refuted, departures = len(verdict.refutations), verdict.departures
    departs = f"{departing(verdict.run, departures)} in {count(len(departures), 'claim')}"
    if decision.outcome == "undecided":
        return f"UNDECIDED: {decision.reason}; {rest}."
    if decision.reason:
        return f"GUARANTEES UNDECIDED, and {departs}: {decision.reason}; {rest}."
    if not decision.guarantees_hold:
        failing = "1 CLAIM FAILS" if refuted == 1 else f"{refuted} CLAIMS FAIL"
        return f"{failing} on this {where}{f', and {departs}' * bool(departures)}; {rest}."
    if decision.outcome == "fails":
        return f"NO GUARANTEE FAILS on this {where}, but {departs}; {rest}."
    noun = "GUARANTEE" if verdict.guarantees_only else "CLAIM"
    passes = f"NO {noun} FAILS on this {where}: {rest}."
    if absent := [result.id for result in verdict.claims if result.reason == NOT_GIVEN]:
        return f"{passes} That says nothing of {listed(absent)}, which only --claims can give."
    return passes


def departing(run: Run, departures: Iterable[ClaimResult]) -> str:
    """Which of the user's stages work otherwise than the paper's, in words."""
    judged = {stage for r in departures if r.id in PART_OF for stage in PART_OF[r.id].stages}
    stages = [stage for stage in run.replaced if stage in judged] or list(run.replaced)
    return f"your {listed(stages)} {'departs' if len(stages) == 1 else 'depart'} from the method"


def failure_text(result: ClaimResult, instance: Instance) -> str:
    """A failing claim with both sides and their difference."""
    verb = "could not be judged" if result.status == "error" else "fails"
    if result.departure:
        verb = "fails, as a departure from the paper's method"
    lines = [wrap(f"{result.id} {verb} ({result.source}): {result.statement}", "  ")]
    check = result.closest
    if detail := result.reason or (check.where if check else ""):
        lines.append(wrap(f"  {'cause' if result.reason else 'where':<6} {detail}", " " * 9))
    if check:
        lhs, rhs, slack = sides(check, instance)
        lines += [
            f"  left   {in_full(lhs)}",
            f"  right  {in_full(rhs)}",
            f"  off by {in_full(-slack)}",
        ]
    return "\n".join(lines)


def _tours(tours: Iterable[tuple[NodeId, list[NodeId]]]) -> str:
    def shown(node: NodeId) -> str:
        """An id as one word: in quotation marks, if it has a space or might be taken to."""
        name = str(node)
        is_word = name.split() == [name] and '"' not in name
        return name if is_word else '"{}"'.format(name.replace('"', '""'))

    lines = (
        wrap(f"tour {number:<3} depot {shown(depot)}: {' '.join(map(shown, clients))}", " " * 9)
        for number, (depot, clients) in enumerate(tours, 1)
    )
    return "\n".join(lines)
