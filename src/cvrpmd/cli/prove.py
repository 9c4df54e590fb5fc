"""The ``prove`` command."""

from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvrpmd.claims.language import OURS
from cvrpmd.cli.campaign_folder import saved_in_new_folder
from cvrpmd.cli.console import working
from cvrpmd.cli.inputs import constants_from
from cvrpmd.cli.outputs import deliver
from cvrpmd.cli.status import FALSE_CLAIM, HOLDS, UNDECIDED
from cvrpmd.proofs import prove
from cvrpmd.report.proofs import proof_json, proof_text
from cvrpmd.report.terminal import failure_text
from cvrpmd.report.text import describe, wrap
from cvrpmd.verdict import ClaimResult
from cvrpmd.words import count, listed

if TYPE_CHECKING:
    from cvrpmd.search.counter_models import Attempt


def run(options: Namespace) -> int:
    """Decide the steps, and where one fails, look for an instance that refutes its lemma."""
    proof = prove(constants_from(options), time_limit=options.time_limit)
    attempts: Sequence[Attempt] = ()
    if not (proof.holds or options.no_search):
        from cvrpmd.search.counter_models import find_instances

        with working("stopping the search for instances") as stop:
            attempts = find_instances(proof, stop)
    files = saved_in_new_folder({each.claim: each.finding.run for each in attempts if each.finding})
    return deliver(
        options,
        HOLDS if proof.holds else UNDECIDED if proof.undecided else FALSE_CLAIM,
        lambda: "\n\n".join([proof_text(proof), *_texts(attempts, files)]),
        lambda: {**proof_json(proof), "instances": [_json(each, files) for each in attempts]},
    )


def _texts(attempts: Sequence["Attempt"], files: Mapping[str, Path]) -> Iterator[str]:
    for attempt in attempts:
        steps = listed(attempt.steps)
        if finding := attempt.finding:
            instance = finding.run.instance
            false = f"{_name(finding.troubles[0])} is false with these constants"
            lines = [wrap(f"{false}, on {describe(instance)}. Its proof fails at {steps}.", "  ")]
            lines.append(failure_text(finding.troubles[0], instance))
            if attempt.claim in files:
                lines.append(f"To see it again:  cvrpmd check {files[attempt.claim]}")
            yield "\n".join(lines)
        else:
            yield wrap(
                f"{steps}: this proof fails, and no instance was found. {attempt.claim} held on "
                f"{count(attempt.examples, 'case')} built around the counter-model.",
                "  ",
            )


def _name(result: ClaimResult) -> str:
    return "Our lemma" if result.source == OURS else result.source


def _json(attempt: "Attempt", files: Mapping[str, Path]) -> dict[str, Any]:
    return {
        "steps": list(attempt.steps),
        "claim": attempt.claim,
        "lemma_is_false": attempt.finding is not None,
        "examples": attempt.examples,
        "file": str(files[attempt.claim]) if attempt.claim in files else None,
    }
