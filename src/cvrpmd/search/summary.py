"""A search's findings as terminal text and as JSON."""

from collections.abc import Iterator
from typing import Any

from cvrpmd.algorithms.pipeline import Stages
from cvrpmd.claims import judge
from cvrpmd.rationals import fraction_text
from cvrpmd.report.document import claim_document
from cvrpmd.report.numbers import count, short
from cvrpmd.report.terminal import describe, describe_constants, failure_text, paint, wrap
from cvrpmd.search.as_code import regression_test
from cvrpmd.search.batch import Finding
from cvrpmd.search.campaign import Findings
from cvrpmd.search.hard_cases import HARD_CASES


def findings_text(findings: Findings, stages: Stages, *, colour: bool = False) -> str:
    """The counterexamples, or else how hard each claim was pressed."""
    tried = count(findings.examples, "example")
    constants = describe_constants(findings.plan.constants)
    if findings.counterexamples:
        claims = ", ".join(finding.claim for finding in findings.counterexamples)
        first = paint(
            wrap(f"REFUTED: {claims}, after {tried}; constants {constants}."), "fails", colour
        )
        found = (_counterexample(finding, findings, stages) for finding in findings.counterexamples)
        return "\n\n".join([first, *found])
    early = ", when interrupted" * findings.interrupted
    first = wrap(
        f"NO COUNTEREXAMPLE in {tried}{early}; constants {constants}. Tested on many, not proved."
    )
    blocks = [paint(first, "holds", colour), *map("\n".join, _tables(findings))]
    return "\n\n".join(blocks)


def findings_document(findings: Findings, stages: Stages) -> dict[str, Any]:
    """The object for ``falsify --json``."""
    counterexamples = []
    for finding in findings.counterexamples:
        saved = findings.files.get(finding.claim)
        failures = judge(finding.run).failures
        counterexamples.append(
            {
                "claim": finding.claim,
                "shrunk": finding.shrunk,
                "file": saved and str(saved),
                "claims": [claim_document(result, finding.run.instance) for result in failures],
                "test": regression_test(finding.claim, finding.run, stages, saved),
            }
        )
    refuted = {finding.claim for finding in findings.counterexamples}
    closest = {name: float(slack) for name, slack in findings.closest.items()}
    return {
        "holds": not refuted,
        "examples": findings.examples,
        "interrupted": findings.interrupted,
        "counterexamples": counterexamples,
        "claims": [
            {
                "id": name,
                "status": "fails"
                if closest.get(name, 0) < 0 or name in refuted
                else "holds"
                if arose
                else "vacuous",
                "arose": arose,
                "least_relative_slack": closest.get(name),
            }
            for name, arose in findings.arose.items()
        ],
        "hard_cases": dict(sorted(findings.hard.items())),
        "records": {
            name: {"value": float(record.value), "exact": fraction_text(record.value)}
            for name, record in sorted(findings.records.items())
        },
    }


def _counterexample(finding: Finding, findings: Findings, stages: Stages) -> str:
    run, saved = finding.run, findings.files.get(finding.claim)
    failures = sorted(judge(run).failures, key=lambda result: result.id != finding.claim)
    blocks = [failure_text(failures[0], run.instance)]
    if failures[1:]:
        blocks.append(wrap(f"Failing with it: {', '.join(r.id for r in failures[1:])}.", "  "))
    state = "shrunk to" if finding.shrunk else "not shrunk, with"
    blocks.append(
        wrap(f"The case starts at the stage {run.start}, {state} {describe(run.instance)}.")
    )
    if saved:
        blocks[-1] += f"\nTo see it again:  cvrpmd check {saved}"
    test = regression_test(finding.claim, run, stages, saved)
    return "\n\n".join([*blocks, "A test to paste:", test])


def _tables(findings: Findings) -> Iterator[list[str]]:
    row = "{:<24}{:>16}{:>24}".format
    lines = [row("claim", "premise arose", "least relative slack")]
    for name, arose in findings.arose.items():
        slack = findings.closest.get(name)
        lines.append(row(name, arose or "never", "" if slack is None else short(slack, 3)).rstrip())
    yield lines
    if not findings.plan.claims:
        row = "{:<48}{:>16}".format
        yield [
            row("hard case", "reached"),
            *(row(c, findings.hard.get(c, "never")) for c in HARD_CASES),
        ]
    if findings.records:
        row = "{:<24}{:<12}{}".format
        yield [
            row("worst ratio seen", "value", "instance"),
            *(
                row(name, short(record.value), describe(record.instance))
                for name, record in sorted(findings.records.items())
            ),
        ]
