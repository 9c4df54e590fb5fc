"""Judging a run: by our claims, and by any that a user adds."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cached_property

from cvrpmd.algorithms.catalogue import FAULTS, PARTS, scope_of
from cvrpmd.algorithms.setbacks import setbacks_of
from cvrpmd.claims.evidence import Evidence
from cvrpmd.claims.language import YOURS, Claim, MalformedError, SkipError
from cvrpmd.claims.scope import Part, Scope
from cvrpmd.errors import InputError
from cvrpmd.instance import Instance
from cvrpmd.own_claims import OwnClaims, SlipError, concerns, drawing_of, gathered, yielded
from cvrpmd.run import POLISHED, Ending, Run
from cvrpmd.running.bench import Watch, unwatched
from cvrpmd.running.guard import AssumeError
from cvrpmd.running.guests import described, ending_of, private_copy
from cvrpmd.verdict import BUILT, NOT_GIVEN, ClaimResult, Inequality, Status, Verdict
from cvrpmd.words import listed

CLAIMS: tuple[Claim, ...] = tuple(claim for part in PARTS for claim in part.claims)
"""Every claim of ours, in the order of the stages."""

PART_OF = {claim.id: part for part in PARTS for claim in part.claims}

_AT_MOST_OPT = "at the greatest possible opt; the others give the same verdict"
_LEFT_OUT = "only guarantees are judged, and this is a claim on the method"
_MALFORMED = (LookupError, ValueError, ArithmeticError)
_FROM_THE_LP = {"lp", "lp_value", "delta", "run", "evidence"}


def select(patterns: Iterable[str], claims: OwnClaims = ()) -> frozenset[str]:
    """The ids that match. ``lemma-6`` matches all that start ``lemma-6.``, and ``*`` any text.

    >>> sorted(select(["lemma-6"]))
    ['lemma-6.share', 'lemma-6.size']
    """
    known = [claim.id for claim in (*CLAIMS, *gathered(claims))]
    chosen: set[str] = set()
    for pattern in patterns:
        found = [
            name
            for name in known
            if name == pattern or fnmatchcase(name, pattern) or name.startswith(f"{pattern}.")
        ]
        if not found:
            near = get_close_matches(pattern, known, n=3)
            hint = f"; the nearest are {', '.join(near)}" if near else ""
            raise InputError(f"there is no claim {pattern!r}{hint}")
        chosen.update(found)
    return frozenset(chosen)


def judge(
    run: Run,
    only: Collection[str] | None = None,
    *,
    claims: OwnClaims = (),
    guarantees: bool = False,
    from_file: bool = False,
    instance: Instance | None = None,
    watch: Watch = unwatched,
    made_here: bool = False,
) -> Verdict:
    """The result of every claim that concerns the run, or of ``only`` those. No solver is used.

    Once a record is found malformed, the claims that would read it are skipped.

    Args:
        claims: A user's claims, or modules that define them. One with the id of a claim of ours
            takes its place.
        guarantees: Whether to leave out the claims on the paper's method.
        from_file: Whether the run was loaded, so that even a test case's input is in doubt.
        instance: The instance that the run should be about.
        watch: Entered around each call of a user's claim.
        made_here: Whether the run comes straight from the stages, so that only a user's stage can
            have left a malformed record.
    """
    own = {claim.id: claim for claim in gathered(claims)}
    if own:
        run = replace(run, own_claims=tuple(dict.fromkeys([*run.own_claims, *own])))
    scope = scope_of(run, from_file=from_file, compared=instance is not None)
    is_trusted = made_here and not run.replaced
    sitting = _Sitting(Evidence(run, scope, instance), watch, is_trusted=is_trusted)
    token = BUILT.set(None)  # a user's claim may call the judge, and need not yield what ours build
    try:
        results = [
            sitting.hear(claim, part, own=claim.id in own)
            for claim, part in _agenda(scope, own)
            if (only is None or claim.id in only) and not (guarantees and claim.kind == "method")
        ]
    finally:
        BUILT.reset(token)
    warnings = tuple(_warnings(run, [own[r.id] for r in results if r.own and r.is_judged]))
    gaps: tuple[str, ...] = ()
    if only is None:
        gaps = tuple(_gaps(run))
        on_method = (claim for claim in own.values() if guarantees and claim.kind == "method")
        results += (replace(_result(c, "skipped", reason=_LEFT_OUT), own=True) for c in on_method)
        absent = [name for name in run.own_claims if name not in own and name not in PART_OF]
        results += map(_not_given, absent)
    return Verdict(run, tuple(results), from_file, guarantees, warnings, gaps)


def _gaps(run: Run) -> Iterator[str]:
    for name, cause in setbacks_of(run).items():
        if name != POLISHED:
            yield f"{name} gave up ({cause}), so its claims were not judged: try another algorithm"


def _warnings(run: Run, judged: Iterable[Claim]) -> Iterator[str]:
    """Our claims hold for any feasible solution of the LP, but a user's may mean the optimum."""
    on_the_lp = [claim.id for claim in judged if _FROM_THE_LP.intersection(claim.needs)]
    if on_the_lp and run.start == "lp" and run.lp and not run.lp.optimal:
        yield (
            f"the LP was not solved to its optimum, so {listed(on_the_lp)} saw an lp_value that "
            "may be too high: allow more time"
        )


def _agenda(scope: Scope, own: dict[str, Claim]) -> Iterator[tuple[Claim, Part | None]]:
    """Each claim in its turn, with its part. A user's new claims come last, and have none."""
    for part in scope.parts:
        for claim in part.claims:
            if claim.id in own:
                yield replace(own[claim.id], gate=claim.gate or own[claim.id].gate), part
            else:
                yield claim, part
    due = {claim.id for part in scope.parts for claim in part.claims}
    yield from ((claim, None) for claim in own.values() if claim.id not in due)


def _not_given(claim_id: str) -> ClaimResult:
    return ClaimResult(claim_id, "A user's claim", YOURS, "skipped", reason=NOT_GIVEN, own=True)


class _Sitting:
    """Hears the claims on one run in turn, and remembers which records they found unfit."""

    def __init__(self, evidence: Evidence, watch: Watch, *, is_trusted: bool) -> None:
        self.evidence, self.watch, self.is_trusted = evidence, watch, is_trusted
        self.run, self.scope = evidence.run, evidence.scope
        self.blocked = ""
        self.departed: dict[str, str] = {}  # for each stage that has no record of the paper's form

    def hear(self, claim: Claim, part: Part | None, *, own: bool) -> ClaimResult:
        if obstacle := self._obstacle(claim, part):
            result = _result(claim, "skipped", reason=obstacle)
        else:
            result = self._own(claim) if own else self._ours(claim)
        if own:
            result = replace(result, own=True, replaces=claim.id in PART_OF)
        elif part is FAULTS and self.run.fault:
            result = _by_its_ending(result, self.run.fault.ending)
        if result.status != "fails":
            return result
        changed = set(part.stages if part else self.run.replaced).intersection(self.run.replaced)
        departure = claim.kind == "method" and bool(changed)
        if claim.gate and departure:
            self.departed.update(dict.fromkeys(changed, f"{claim.id} fails"))
        elif claim.gate:
            self.blocked = f"{claim.id} fails"
        drawing = part.drawing if part else drawing_of(claim)
        return replace(result, departure=departure, drawing=drawing)

    def _obstacle(self, claim: Claim, part: Part | None) -> str:
        if part is FAULTS:
            return ""
        if self.blocked:
            return self.blocked
        if part is None:
            fits = claim.id not in PART_OF and concerns(claim, self.run, self.scope)
            return "" if fits else "the stages that it speaks of did not run"
        departed = (self.departed.get(stage, "") for stage in part.stages)
        return max(departed, default="") if claim.kind == "method" else ""

    def _ours(self, claim: Claim) -> ClaimResult:
        checks: list[Inequality] = []
        try:
            for check in claim.check(*map(self.evidence.get, claim.needs)):
                checks.append(check)
        except SkipError as skipped:
            return _result(claim, "skipped", reason=str(skipped))
        except (ImportError, OSError, MemoryError) as error:
            return _result(claim, "error", reason=f"the machine failed it: {described(error)}")
        except Exception as error:
            if all(check.holds for check in checks):
                return self._raised(claim, error)
        return _weighed(claim, checks)

    def _raised(self, claim: Claim, error: Exception) -> ClaimResult:
        """A claim of ours may trip over a malformed record. Otherwise the slip is our own."""
        is_foreign = isinstance(error, _MALFORMED) and not self.is_trusted
        if isinstance(error, MalformedError) or (is_foreign and (claim.gate or self._is_unfit)):
            cause = error if isinstance(error, ValueError) else repr(error)
            return _result(claim, "fails", reason=f"the record is malformed: {cause}")
        return _result(claim, "error", reason=f"our own code raised {described(error)}")

    @cached_property
    def _is_unfit(self) -> bool:
        """Whether a claim on the form of the records fails, even one that was not asked for."""
        gates = (claim for part in self.scope.parts for claim in part.claims if claim.gate)
        return any(self._ours(gate).status == "fails" for gate in gates)

    def _own(self, claim: Claim) -> ClaimResult:
        """With no optimum at hand, a claim on it is still decided if all possible values agree."""
        if "opt" in claim.needs and self.run.optimum is None:
            with suppress(SkipError, *_MALFORMED):
                values = self.evidence.optimum_bounds.values()
                results = [self._tried(claim, opt=value) for value in values]
                if len({result.status for result in results}) == 1:
                    return _noted(results[-1], _AT_MOST_OPT * (len(values) > 1))
        return self._tried(claim)

    def _tried(self, claim: Claim, **given: object) -> ClaimResult:
        try:
            arguments = [given[n] if n in given else self._argument(n) for n in claim.needs]
        except SkipError as skipped:
            return _result(claim, "skipped", reason=str(skipped))
        except _MALFORMED as error:
            return _result(claim, "skipped", reason=f"a record is malformed: {error}")
        try:
            with self.watch(f"the claim {claim.id}"):
                checks = yielded(claim, arguments)
        except SkipError as skipped:
            return _result(claim, "skipped", reason=str(skipped))
        except AssumeError:
            return _result(claim, "skipped", reason="it assumes something that is false here")
        except SlipError as slip:
            return _result(claim, "error", reason=str(slip))
        except (Exception, SystemExit) as error:
            reason = f"the claim itself failed with {described(error)}"
            return replace(_result(claim, "error", reason=reason), ending=ending_of(error))
        return _weighed(claim, checks)

    def _argument(self, name: str) -> object:
        """What a user's claim is given. It cannot change what the other claims see."""
        if name == "instance":
            return self._scratch
        if name in ("run", "evidence"):
            run = replace(self.run, instance=self._scratch)
            return Evidence(run, self.scope).get(name)
        if name in ("cuts", "layouts") and (departed := max(self.departed.values(), default="")):
            raise SkipError(departed)
        return self.evidence.get(name)

    @cached_property
    def _scratch(self) -> Instance:
        return private_copy(self.run.instance)


def _by_its_ending(result: ClaimResult, ending: Ending) -> ClaimResult:
    """A stage that was only slow, or whose process died, has not been shown to be wrong."""
    if ending in ("slow", "died") and result.closest:
        result = replace(result, status="error", closest=None, reason=result.closest.where)
    return replace(result, ending=ending)


def _noted(result: ClaimResult, note: str) -> ClaimResult:
    if not (check := result.closest):
        return result
    where = "; ".join(filter(None, [check.where, note]))
    return replace(result, closest=replace(check, where=where))


def _weighed(claim: Claim, checks: Sequence[Inequality]) -> ClaimResult:
    if not checks:
        return _result(claim, "vacuous")
    # The worst violation, or else the tightest bound, an equation, or 0 = 0, in this order.
    best, least = checks[0], (4, 1)
    for check in [check for check in checks if check.lhs or check.rhs]:
        left, right = check.as_integers()
        room, side = right - left, max(abs(left), abs(right))
        if check.relation == "==":
            room = -abs(room) or 3 * side
        if room * least[1] < least[0] * side:
            best, least = check, (room, side)
    return _result(claim, "holds" if best.holds else "fails", len(checks), best)


def _result(
    claim: Claim,
    status: Status,
    checks: int = 0,
    closest: Inequality | None = None,
    reason: str = "",
) -> ClaimResult:
    return ClaimResult(
        claim.id, claim.statement, claim.source, status, checks, closest, reason, claim.kind
    )
