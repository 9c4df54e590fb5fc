"""From the batches of a search to its findings, and to the grounds on which it is decided."""

from collections.abc import Iterator, Sequence

from cvrpmd.decision import Grounds, decide
from cvrpmd.search.plan import Search
from cvrpmd.search.results import Batch, Finding, Findings, Totals
from cvrpmd.search.trial import TOO_SLOW
from cvrpmd.verdict import UNKNOWN_LAW
from cvrpmd.words import count, listed


def concluded(
    search: Search,
    batches: Sequence[Batch],
    found: Sequence[Finding],
    interrupted: bool = False,
    trouble: str = "",
) -> Findings:
    """What the batches add up to. ``trouble`` is why the workers could not go on, if so."""
    totals = Totals()
    for batch in batches:
        totals.add(batch)
    shown = search.statements if search.plan.claims else {*totals.arose, *search.statements}
    arose = {name: totals.arose[name] for name in search.claims if name in shown}
    judged = frozenset(name for name, times in arose.items() if times)
    errors = tuple(finding for finding in found if finding.kind == "error")
    doubts = [finding.troubles[0].doubt for finding in errors]
    owed = {stage: search.guarantees_of(stage) for stage in search.plan.replaced}
    grounds = Grounds(
        refuted=any(finding.kind == "refutation" for finding in found),
        departs=any(finding.kind == "departure" for finding in found),
        errors=(*doubts, trouble) if trouble else tuple(doubts),
        judged=judged,
        own=search.users_claims or (() if search.plan.claims else search.plan.own_claims),
        unjudged_stages=tuple(stage for stage, ids in owed.items() if ids and not ids & judged),
        cases=sum(batch.tried for batch in batches),
        sampled=totals.sampled,
        untraced=totals.skipped[UNKNOWN_LAW],
        lost=totals.lost,
        remedy=_why_lost(batches),
        interrupted=interrupted,
    )
    return Findings(
        plan=search.plan,
        examples=grounds.cases,
        counterexamples=tuple(finding for finding in found if finding.kind != "error"),
        arose=arose,
        closest=totals.closest,
        hard=dict(totals.hard),
        records=totals.records,
        interrupted=interrupted,
        files={},
        errors=errors,
        tightest=totals.tightest,
        reached=dict(totals.reached),
        notices=tuple(_notices(search, grounds, trouble)),
        undecided=decide(grounds).reason,
        unreached=frozenset(arose.keys() - totals.arose.keys()),
        grounds=grounds,
    )


def _why_lost(batches: Sequence[Batch]) -> str:
    if slow := [batch.too_slow for batch in batches if batch.too_slow]:
        return TOO_SLOW.format(min(slow))
    return next((batch.trouble for batch in batches if batch.trouble), "")


def _notices(search: Search, grounds: Grounds, trouble: str) -> Iterator[str]:
    if left_out := [name for name in search.plan.own_claims if name not in search.claims]:
        yield f"your options leave out {listed(left_out)}, so that was not judged"
    if grounds.remedy:
        yield f"{count(max(grounds.lost, 1), 'case')} had to be given up, as {grounds.remedy}"
    if grounds.untraced:
        examples = count(grounds.untraced, "example")
        yield f"no expectation was judged on {examples}, as {UNKNOWN_LAW}"
    if trouble and trouble != decide(grounds).reason:
        yield f"the search ended early, as {trouble}"
