"""A search's findings as terminal text and as JSON. The verdict comes last."""

from collections.abc import Collection, Iterable, Iterator
from shlex import quote
from typing import Any

from cvrpmd.judging import PART_OF
from cvrpmd.rationals import fraction_text
from cvrpmd.report import tables
from cvrpmd.report.document import claim_document, decision_document
from cvrpmd.report.numbers import short
from cvrpmd.report.terminal import departing, failure_text, fairness_notes, shade
from cvrpmd.report.text import describe, describe_constants, facts_text, paint, wrap
from cvrpmd.search.as_code import regression_test, sketch_code
from cvrpmd.search.hard_cases import HARD_CASES
from cvrpmd.search.plan import Search
from cvrpmd.search.results import Finding, Findings
from cvrpmd.search.shrinking import READABLE
from cvrpmd.words import count, listed


def findings_text(
    findings: Findings,
    search: Search,
    *,
    colour: bool = False,
    every_claim: bool = False,
    modules: Iterable[str] | None = None,
) -> str:
    """Each finding in full, or else how hard each claim was pressed; and then the verdict.

    ``modules`` are the user's claims as a command line named them.
    """
    if modules is None:
        modules = sorted({claim.check.__module__ for claim in search.own} - {"__main__"})
    options = "".join(f" --claims {quote(module)}" for module in modules)
    found = (*findings.counterexamples, *findings.errors)
    blocks = [_finding_text(finding, findings, search, options) for finding in found]
    if every_claim:
        blocks += map("\n".join, _full_tables(findings))
    elif not found and findings.examples:
        blocks += ["\n".join(_short_table(findings, search)), facts_text(_facts(findings))]
    notes = [wrap(f"Note: {notice}.", "  ") for notice in _notices(findings)]
    if replacing := [name for name in findings.plan.own_claims if name in PART_OF]:
        notes.append(wrap(f"Your own claims take the place of ours for {listed(replacing)}.", "  "))
    verdict = paint(wrap(_verdict(findings)), shade(findings.decision), colour)
    return "\n\n".join(filter(None, [*blocks, "\n".join(notes), verdict]))


def _notices(findings: Findings) -> Iterator[str]:
    yield from findings.notices
    if findings.restarts:
        yield (
            f"a worker's process died {count(findings.restarts, 'time')}, and did not die again "
            "on the same cases"
        )


def _verdict(findings: Findings) -> str:
    """The decision in a sentence."""
    decision, tried = findings.decision, count(findings.examples, "example")
    constants = f"constants {describe_constants(findings.plan.constants)}"
    departs = also = ""
    for finding in findings.departures[:1]:
        claims = listed(each.claim for each in findings.departures)
        departs = f"{departing(finding.run, finding.troubles[:1])} ({claims})"
        also = f" Also, {departs}."
    if decision.outcome == "undecided":
        return f"UNDECIDED after {tried}: {decision.reason}.{also}"
    if decision.reason:
        return f"GUARANTEES UNDECIDED after {tried}, and {departs}: {decision.reason}."
    if not decision.guarantees_hold:
        refuted = ", ".join(finding.claim for finding in findings.refutations)
        flaky = all(finding.repeats is False for finding in findings.refutations)
        word = "FLAKY: failed here, but not in a fresh process" if flaky else "REFUTED"
        when = ", when interrupted" if findings.interrupted else ""
        return f"{word}: {refuted}, after {tried}{when}; {constants}.{also}"
    if decision.outcome == "fails":
        return (
            f"NO GUARANTEE FAILS in {tried}, but {departs}; {constants}. --guarantees judges the "
            "guarantees alone. Tested on many, not proved."
        )
    to_what = " to a guarantee" if findings.plan.guarantees else ""
    return f"NO COUNTEREXAMPLE{to_what} in {tried}; {constants}. Tested on many, not proved."


def _finding_text(finding: Finding, findings: Findings, search: Search, options: str) -> str:
    """What fails, on which case, and a test to paste."""
    run, saved = finding.run, findings.files.get(finding.claim)
    lines = [failure_text(result, run.instance) for result in finding.troubles[:1]]
    if others := [result.id for result in finding.troubles[1:]]:
        lines.append(wrap(f"Failing with it: {listed(others, 6)}.", "  "))
    lines += fairness_notes(run, finding.troubles)
    state = "shrunk to" if finding.shrunk else "not shrunk, with"
    case = f"The case starts at the stage {run.start}, {state} {describe(run.instance)}"
    if (sketch := finding.sketch) and len(sketch.counts) <= READABLE + 4:
        crowds = (
            f"{many} at {name}" for name, many in zip(sketch.names, sketch.counts, strict=True)
        )
        case += f", in {count(len(sketch.counts), 'place')}: {', '.join(crowds)}"
    about, is_refuted = [wrap(f"{case}.")], finding.kind == "refutation"
    if finding.claim in search.plan.own_claims and is_refuted and not run.starts_by("branchings"):
        about.append(
            wrap("Its input is generated. If your claim needs earlier stages, give it since=.")
        )
    if finding.repeats is False:
        about.append(
            wrap(
                "It does not repeat in a fresh process, so the test below may pass. Your code "
                "keeps state between calls, such as a cache, or has a generator of its own."
            )
        )
    elif finding.repeats is None and search.has_guests and not finding.ending:
        about.append("It could not be replayed in a fresh process.")
    if saved:
        about.append(f"To see it again:  cvrpmd check {saved}{options}")
    test = regression_test(finding, search, saved)
    return "\n\n".join(["\n".join(lines), "\n".join(about), f"A test to paste:\n\n{test}"])


def findings_document(findings: Findings, search: Search) -> dict[str, Any]:
    """The object for ``falsify --json``."""

    def described(finding: Finding) -> dict[str, Any]:
        saved = findings.files.get(finding.claim)
        return {
            "claim": finding.claim,
            "kind": finding.kind,
            "shrunk": finding.shrunk,
            "repeats": finding.repeats,
            "places": len(finding.sketch.counts) if finding.sketch else None,
            "file": saved and str(saved),
            "claims": [claim_document(each, finding.run.instance) for each in finding.troubles],
            "test": regression_test(finding, search, saved),
        }

    def witness(claim: str) -> str | None:
        goal = search.goal_for(claim) if claim in findings.tightest else None
        return goal and sketch_code(findings.tightest[claim], search.header(goal.algorithm))

    closest = {name: float(slack) for name, slack in findings.closest.items()}
    return {
        **decision_document(findings.decision),
        "examples": findings.examples,
        "interrupted": findings.interrupted,
        "lost": findings.grounds.lost,
        "notices": list(_notices(findings)),
        "counterexamples": list(map(described, findings.counterexamples)),
        "errors": list(map(described, findings.errors)),
        "claims": [
            {
                "id": name,
                "status": _status(findings, name),
                "kind": search.claims[name].kind,
                "arose": arose,
                "least_relative_slack": closest.get(name),
                "witness": witness(name),
            }
            for name, arose in findings.arose.items()
        ],
        "hard_cases": dict(sorted(findings.hard.items())),
        "reached": dict(findings.reached),
        "records": {
            name: {"value": float(worst.value), "exact": fraction_text(worst.value)}
            for name, worst in sorted(findings.records.items())
        },
    }


def _status(findings: Findings, claim: str) -> str:
    if any(finding.claim == claim for finding in findings.errors):
        return "error"
    refuted = any(finding.claim == claim for finding in findings.counterexamples)
    if refuted or findings.closest.get(claim, 0) < 0:
        return "fails"
    if claim in findings.unreached:
        return "unreached"
    return "holds" if findings.arose[claim] else "vacuous"


def _arose(findings: Findings, names: Collection[str]) -> str:
    """On how many examples the most tested of these claims was judged."""
    if findings.unreached.issuperset(names):
        return "not reached"
    return str(max(findings.arose[name] for name in names) or "never")


def _short_table(findings: Findings, search: Search) -> Iterator[str]:
    claims, own = [search.claims[name] for name in findings.arose], search.plan.own_claims
    shown, rest = tables.topics((c.id, c.source, c.statement, c.id in own) for c in claims)
    if findings.plan.claims and len(claims) <= 20:
        shown, rest = [tables.Topic(c.id, c.statement, [c.id]) for c in claims], []
    yield from tables.topic_rows("statement", "says", f"{'arose':>8}{'slack':>8}", 51)
    for topic in shown:
        slacks = (findings.closest[name] for name in topic.ids if name in findings.closest)
        tail = f"{_arose(findings, topic.ids):>8}{tables.share_text(min(slacks, default=None)):>8}"
        yield from tables.topic_rows(topic.name, topic.says, tail, 51)
    if rest:
        says = f"{count(len(rest), 'check')} of records and steps (--all lists them)"
        yield from tables.topic_rows("others", says, "", 51)


def _facts(findings: Findings) -> Iterator[tuple[str, str]]:
    if findings.reached:
        yield "cases up to", ", ".join(f"{most} {what}" for what, most in findings.reached.items())
    worst = sorted(findings.records.items(), key=lambda item: -item[1].value)
    if ratios := [f"{name} {short(each.value, 5, 'down')}" for name, each in worst]:
        yield "worst ratios", listed(ratios, 4)


def _full_tables(findings: Findings) -> Iterator[list[str]]:
    row = "{:<24}{:>16}{:>24}".format
    lines = [row("claim", "premise arose", "least relative slack")]
    for name in findings.arose:
        slack, arose = findings.closest.get(name), _arose(findings, [name])
        lines.append(row(name, arose, "" if slack is None else short(slack, 3)).rstrip())
    yield lines
    row = "{:<48}{:>16}".format
    if any(findings.hard.values()):
        reached = (row(case, findings.hard.get(case, "never")) for case in HARD_CASES)
        yield [row("hard case", "reached"), *reached]
    yield [row("size", "most in a case"), *(row(*item) for item in findings.reached.items())]
    if findings.records:
        row = "{:<30} {:<10}{}".format
        yield [
            row("worst ratio seen", "at least", "instance"),
            *(
                row(name, short(worst.value, 6, "down"), describe(worst.instance))
                for name, worst in sorted(findings.records.items())
            ),
        ]
