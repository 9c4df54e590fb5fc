"""For a user's own test suite: a stage's whole contract, or the claims on one case."""

from collections.abc import Callable
from functools import partial
from os import PathLike
from typing import Any

from cvrpmd.algorithms.pipeline import OURS, Stages
from cvrpmd.claims import judge
from cvrpmd.constants import PAPER, Constants
from cvrpmd.formats.saved_run import load_run
from cvrpmd.report.terminal import failure_text
from cvrpmd.run import Run, StageName, require_stage
from cvrpmd.search.as_code import regression_test
from cvrpmd.search.campaign import falsify
from cvrpmd.search.trial import case_of, trial
from cvrpmd.verdict import Verdict


def check_stage(
    stage: StageName,
    function: Callable[..., Any],
    *,
    constants: Constants = PAPER,
    examples: int = 2000,
    seed: int = 0,
) -> None:
    """Judge ``function`` as this stage by every claim, on cases built to be hard for it.

    Raises:
        AssertionError: With both sides of the claim that fails, and a shrunk test to paste.
    """
    __tracebackhide__ = True
    require_stage(stage)
    # Wrapped if it is our own, so that the search still keeps to this stage's families.
    tested = partial(function) if function is getattr(OURS, stage) else function
    stages = Stages(**{stage: tested})
    findings = falsify(constants=constants, stages=stages, examples=examples, seed=seed, workers=1)
    for finding in findings.counterexamples:
        test = regression_test(finding.claim, finding.run, stages)
        raise AssertionError(f"{_failures(judge(finding.run))}\n\n{test}")


def assert_holds(case: Run, stages: Stages = OURS) -> Verdict:
    """Run the stages on one test case, and raise ``AssertionError`` if a claim fails."""
    __tracebackhide__ = True
    verdict = trial(case_of(case), stages)
    if verdict.failures:
        raise AssertionError(_failures(verdict))
    return verdict


def load_case(path: str | PathLike[str]) -> Run:
    """The input of a saved run or counterexample, to run again with today's stages."""
    return case_of(load_run(path))


def _failures(verdict: Verdict) -> str:
    return "\n\n".join(failure_text(result, verdict.run.instance) for result in verdict.failures)
