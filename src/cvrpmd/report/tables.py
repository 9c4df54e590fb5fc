"""The claims on a run as a table: one row for each statement of the paper, or for each claim."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from textwrap import shorten
from typing import NamedTuple

from cvrpmd.claims.facts.optimum_bounds import NO_OPTIMUM
from cvrpmd.claims.paper import IN_PLAIN_WORDS, STEPS
from cvrpmd.formats.text import printable
from cvrpmd.judging import PART_OF
from cvrpmd.report.numbers import RELATIONS, short, sides
from cvrpmd.report.text import paint, wrap
from cvrpmd.verdict import ClaimResult, Verdict
from cvrpmd.words import count

_WORST_FIRST = ("fails", "error", "departs", "holds", "vacuous", "skipped")


class Topic(NamedTuple):
    """Claims that share a row of a short report."""

    name: str
    says: str
    ids: list[str]


def topics(claims: Iterable[tuple[str, str, str, bool]]) -> tuple[list[Topic], list[str]]:
    """The rows for claims given as id, source, statement and ownership, and the ids left over.

    What is left over is bookkeeping: that records are well formed, and the steps of proofs.
    """
    numbered = {source: Topic(source, says, []) for source, says in IN_PLAIN_WORDS.items()}
    others, own, rest = [], [], []
    for claim_id, source, statement, is_own in claims:
        if is_own:
            own.append(Topic(claim_id, statement, [claim_id]))
        elif source in numbered and claim_id not in STEPS:
            numbered[source].ids.append(claim_id)
        elif says := PART_OF[claim_id].says.get(claim_id):
            others.append(Topic(source, says, [claim_id]))
        else:
            rest.append(claim_id)
    return [topic for topic in (*numbered.values(), *others, *own) if topic.ids], rest


def topics_of(verdict: Verdict) -> tuple[list[Topic], list[str]]:
    """The same for the claims of a verdict."""
    return topics((each.id, each.source, each.statement, each.own) for each in verdict.claims)


def checked_in_part(verdict: Verdict) -> list[str]:
    """The rows that say "holds", though a claim of theirs was skipped for want of the optimum."""
    rows = {topic.name: [verdict[name] for name in topic.ids] for topic in topics_of(verdict)[0]}
    return [
        name
        for name, results in rows.items()
        if any(result.status == "holds" for result in results)
        and any(result.reason == NO_OPTIMUM for result in results)
    ]


def status_of(result: ClaimResult) -> str:
    """The status, with a departure from the method told apart from a failure."""
    return "departs" if result.departure else result.status


def least_slack(results: Iterable[ClaimResult]) -> Fraction | None:
    """How near the tightest bound among these came to failing, as a share of its larger side."""
    checks = (result.closest for result in results if result.closest)
    bounds = (check for check in checks if check.relation == "<=" and (check.lhs or check.rhs))
    return min((check.relative_slack for check in bounds), default=None)


def share_text(slack: Fraction | None) -> str:
    """A slack as a percentage. Only a slack of exactly 0 is shown as that."""
    if slack is None:
        return ""
    return "<0.01%" if 0 < slack < Fraction(1, 10_000) else f"{short(100 * slack, 2)}%"


def topic_rows(name: str, says: str, tail: str, width: int) -> Iterator[str]:
    """A topic's name, what it says within ``width`` columns, and then ``tail``."""
    name, says = printable(name), shorten(printable(says), width, placeholder="…")
    if len(name) > 11:
        yield name
        name = ""
    yield f"{name:<12}{says:<{width}}{tail}".rstrip()


def short_table(verdict: Verdict, colour: bool) -> Iterator[str]:
    """One row for each numbered statement, each other algorithm and each claim of the user's."""

    def rows(name: str, says: str, results: Sequence[ClaimResult], slack: str) -> Iterator[str]:
        status = min(map(status_of, results), key=_WORST_FIRST.index)
        return topic_rows(name, says, f"{slack:>8}  {paint(status, status, colour)}", 51)

    shown, rest = topics_of(verdict)
    yield from topic_rows("statement", "says", f"{'slack':>8}  status", 51)
    for topic in shown:
        results = [verdict[claim_id] for claim_id in topic.ids]
        yield from rows(topic.name, topic.says, results, share_text(least_slack(results)))
    if rest:
        says = f"{count(len(rest), 'check')} of records and steps (--all lists them)"
        yield from rows("others", says, [verdict[claim_id] for claim_id in rest], "")


def full_table(verdict: Verdict, colour: bool) -> Iterator[str]:
    """Each claim's closest comparison."""
    row = "{:<22}{:<13}{:>11} {:1} {:<11}{:>11}  {}".format
    yield row("claim", "paper", "left", "", "right", "slack", "status")
    for result in verdict.claims:
        lhs = relation = rhs = slack = ""
        if check := result.closest:
            lhs, rhs, slack = (_cell(side) for side in sides(check, verdict.run.instance))
            relation = RELATIONS[check.relation]
        name, status = printable(result.id), status_of(result)
        if len(name) > 21:
            yield name
            name = ""
        source = printable(result.source)[:12]
        yield row(name, source, lhs, relation, rhs, slack, paint(status, status, colour))


def skipped_notes(results: Iterable[ClaimResult]) -> Iterator[str]:
    """Why claims were skipped."""
    by_reason = defaultdict(list)
    for result in results:
        if result.status == "skipped":
            by_reason[result.reason].append(result.id)
    for reason, ids in by_reason.items():
        which = ", ".join(ids) if len(ids) <= 8 else count(len(ids), "claim")
        yield wrap(f"Skipped, as {reason}: {which}.", "  ")


def _cell(value: Fraction) -> str:
    return next(
        text for digits in (6, 4, 2) if len(text := short(value, digits)) <= 10 or digits == 2
    )
