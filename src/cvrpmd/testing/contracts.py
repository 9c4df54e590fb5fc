"""For a user's own test suite: a search on a stage, claim or algorithm, or the claims on a case."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from hypothesis import currently_in_test_context

from cvrpmd.algorithms.pipeline import case_of
from cvrpmd.constants import PAPER, Constants
from cvrpmd.decision import Decision, decide
from cvrpmd.errors import ClaimError, UndecidedError
from cvrpmd.own_claims import OwnClaims, gathered
from cvrpmd.rationals import Number
from cvrpmd.report.terminal import failure_text, troubles
from cvrpmd.run import Run, StageName, require_stage
from cvrpmd.running.functions import OURS, OwnAlgorithm, Stages
from cvrpmd.running.guard import AssumeError
from cvrpmd.search.campaign import falsify, planned
from cvrpmd.search.sizes import Sizes
from cvrpmd.search.summary import findings_text
from cvrpmd.search.trial import trial
from cvrpmd.verdict import ClaimResult, Verdict

_ANY_SIZE = Sizes()


def check_stage(
    stage: StageName,
    function: Callable[..., Any],
    *,
    constants: Constants = PAPER,
    examples: int = 2000,
    seed: int = 0,
    guarantees: bool = False,
    claims: OwnClaims = (),
    sizes: Sizes = _ANY_SIZE,
) -> None:
    """Judge ``function`` as this stage by every claim, on cases built to be hard for it.

    Args:
        guarantees: Whether to judge only what the stage must deliver, and not its method.
        claims: Your own claims, or modules that define them.

    Raises:
        AssertionError: With both sides of the claim that fails, and a shrunk test to paste.
        UndecidedError: Nothing fails, but too little was judged for a pass.
    """
    __tracebackhide__ = True
    require_stage(stage)
    # Wrapped if it is our own, so that the search still keeps to this stage's families.
    tested = partial(function) if function is getattr(OURS, stage) else function
    stages = Stages(**{stage: tested})
    own = gathered(claims)
    _search(
        examples,
        constants=constants,
        stages=stages,
        claims=own,
        seed=seed,
        guarantees=guarantees,
        sizes=sizes,
    )


def check_claim(
    claims: OwnClaims,
    *,
    stages: Stages = OURS,
    constants: Constants = PAPER,
    examples: int = 2000,
    seed: int = 0,
    sizes: Sizes = _ANY_SIZE,
) -> None:
    """Search for a counterexample to your claims. One whose premise never arises does not pass.

    Raises:
        AssertionError: With both sides of the claim that fails, and a shrunk test to paste.
        ClaimError: A claim's own code raised.
    """
    __tracebackhide__ = True
    own = gathered(claims)
    chosen = [*own, *(claim.id for claim in own)]
    _search(examples, constants=constants, stages=stages, claims=chosen, seed=seed, sizes=sizes)


def check_algorithm(
    function: OwnAlgorithm,
    ratio: Number | None = None,
    *,
    examples: int = 2000,
    seed: int = 0,
    claims: OwnClaims = (),
    sizes: Sizes = _ANY_SIZE,
    demands: bool = False,
) -> None:
    """Search for an instance on which the function's tours are infeasible, or above ``ratio``·opt.

    With ``demands`` the instances have unequal demands, and otherwise every client counts as one.

    Raises:
        AssertionError: With both sides of the claim that fails, and a shrunk test to paste.
        UndecidedError: Nothing fails, but too little was judged for a pass.
    """
    __tracebackhide__ = True
    own = gathered(claims)
    _search(
        examples,
        algorithm=function,
        ratio=ratio,
        claims=own,
        seed=seed,
        sizes=sizes,
        demands=demands,
    )


def assert_holds(
    case: Run, stages: Stages = OURS, *, claims: OwnClaims = (), guarantees: bool = False
) -> Verdict:
    """Run the stages on one test case, and raise ``AssertionError`` if a claim fails.

    Raises:
        ClaimError: No claim fails, but the code of one raised.
        UndecidedError: Your code did not end, or its sampling could not be traced.
    """
    __tracebackhide__ = True
    try:
        verdict = trial(case_of(case), stages, claims=gathered(claims), guarantees=guarantees)
    except AssumeError as error:
        if error.__cause__ and currently_in_test_context():  # it is meant for the caller's test
            raise error.__cause__ from None
        raise
    # This is one case of many, on which none of the user's claims need arise.
    decision = decide(replace(verdict.grounds, own=()))
    texts = [failure_text(result, verdict.run.instance) for result in troubles(verdict)]
    _require(decision, verdict.errors, "\n\n".join(filter(None, [*texts, decision.reason])))
    return verdict


def _search(examples: int, **options: Any) -> None:
    __tracebackhide__ = True
    findings = falsify(examples=examples, workers=1, **options)
    if not findings:
        errors = [finding.troubles[0] for finding in findings.errors]
        _require(findings.decision, errors, findings_text(findings, planned(**options)))


def _require(decision: Decision, errors: Iterable[ClaimResult], text: str) -> None:
    __tracebackhide__ = True
    if decision.outcome == "fails":
        raise AssertionError(text)
    if decision.outcome == "undecided":
        by_a_claim = any(result.id != "stages.return" for result in errors)
        raise (ClaimError if by_a_claim else UndecidedError)(text)
