"""The list of all claims, and judging a run by them."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from fnmatch import fnmatchcase
from fractions import Fraction

from cvrpmd.claims.common import complete, faults, given, optimum, polished, premises, tours
from cvrpmd.claims.evidence import Evidence
from cvrpmd.claims.language import Claim, SkipError
from cvrpmd.claims.others import derandomized, matching, tour_splitting, tree_splitting
from cvrpmd.claims.paper import (
    branchings,
    forest,
    guarantee,
    lp,
    paths,
    probability,
    pruning,
    pruning_proof,
    sharing,
    splitting,
    splitting_cost,
    total,
)
from cvrpmd.claims.scope import parts_due
from cvrpmd.errors import InputError
from cvrpmd.run import Run
from cvrpmd.verdict import ClaimResult, Inequality, Status, Verdict

_IN_ORDER = (
    *(premises, complete, lp, branchings, paths, forest, probability, pruning, pruning_proof),
    *(splitting, sharing, splitting_cost, total, guarantee, derandomized),
    *(tree_splitting, tour_splitting, matching, tours, polished, given, optimum, faults),
)

CLAIMS: tuple[Claim, ...] = tuple(
    value for module in _IN_ORDER for value in vars(module).values() if isinstance(value, Claim)
)
"""Every claim, in the order of the stages."""


def select(patterns: Iterable[str]) -> frozenset[str]:
    """The ids that match. ``lemma-6`` matches all that start ``lemma-6.``, and ``*`` any text.

    >>> sorted(select(["lemma-6"]))
    ['lemma-6.share', 'lemma-6.size']
    """
    known = [claim.id for claim in CLAIMS]
    chosen: set[str] = set()
    for pattern in patterns:
        found = [
            name for name in known if fnmatchcase(name, pattern) or name.startswith(f"{pattern}.")
        ]
        if not found:
            near = get_close_matches(pattern, known, n=3)
            hint = f"; the nearest are {', '.join(near)}" if near else ""
            raise InputError(f"there is no claim {pattern!r}{hint}")
        chosen.update(found)
    return frozenset(chosen)


def judge(run: Run, only: Collection[str] | None = None) -> Verdict:
    """The result of every claim that concerns the run, or of ``only`` those. No solver is used.

    Once a record is found malformed, the claims that would read it are skipped.
    """
    evidence, parts = Evidence(run), parts_due(run)
    results = []
    blocked = ""
    for claim in CLAIMS:
        if claim.part not in parts or not (only is None or claim.id in only):
            continue
        if blocked and claim.part != "faults":
            results.append(_result(claim, "skipped", reason=blocked))
            continue
        results.append(_judged(claim, evidence))
        if claim.gate and results[-1].status == "fails":
            blocked = f"{claim.id} fails"
    return Verdict(run, tuple(results))


def _judged(claim: Claim, evidence: Evidence) -> ClaimResult:
    checks: list[Inequality] = []
    try:
        for check in claim.check(*map(evidence.get, claim.needs)):
            checks.append(check)
    except SkipError as skipped:
        return _result(claim, "skipped", reason=str(skipped))
    except (LookupError, ValueError, ArithmeticError) as error:
        if all(check.holds for check in checks):
            cause = error if isinstance(error, ValueError) else repr(error)
            return _result(claim, "fails", reason=f"the record is malformed: {cause}")
    if not checks:
        return _result(claim, "vacuous")
    if broken := [check for check in checks if not check.holds]:
        return _result(claim, "fails", len(checks), min(broken, key=lambda c: c.relative_slack))
    return _result(claim, "holds", len(checks), min(checks, key=_room))


def _room(check: Inequality) -> Fraction | int:
    """Sorts the most telling comparison first: the tightest bound, then equations, then 0 = 0."""
    if not (check.lhs or check.rhs):
        return 4
    return check.relative_slack if check.relation == "<=" else 3


def _result(
    claim: Claim,
    status: Status,
    checks: int = 0,
    closest: Inequality | None = None,
    reason: str = "",
) -> ClaimResult:
    return ClaimResult(claim.id, claim.statement, claim.source, status, checks, closest, reason)
