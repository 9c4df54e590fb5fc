"""A user's claims: gathering them, and deciding which runs they speak of."""

from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from numbers import Integral
from types import ModuleType
from typing import TypeAlias

from cvrpmd.algorithms.catalogue import PARTS
from cvrpmd.claims.evidence import NEEDS, Need
from cvrpmd.claims.language import Claim
from cvrpmd.claims.scope import Scope
from cvrpmd.errors import InputError
from cvrpmd.run import STAGES, Run, StageName
from cvrpmd.verdict import BUILT, Inequality

OwnClaims: TypeAlias = Claim | ModuleType | Iterable[Claim | ModuleType]

_NEEDS = {name: Need((name,), "lp") for part in PARTS for name in part.records} | NEEDS
_OUR_CHECKS = {claim.check for part in PARTS for claim in part.claims}


def gathered(given: OwnClaims) -> tuple[Claim, ...]:
    """The claims, with those of each module in its place. A mistake in one is an ``InputError``."""
    items: Iterable[object] = [given] if isinstance(given, Claim | ModuleType | str) else given
    found: dict[str, Claim] = {}
    for item in items:
        for claim in _defined(item):
            if found.setdefault(claim.id, claim) != claim:
                raise InputError(f"two of your claims have the id {claim.id!r}")
            _check_needs(claim)
    return tuple(found.values())


def _defined(item: object) -> list[Claim]:
    if isinstance(item, Claim):
        return [item]
    if not isinstance(item, ModuleType):
        raise InputError(f"claims are made with @claim, or are a module of those, not {item!r:.60}")
    values = vars(item).values()
    if own := [c for c in values if isinstance(c, Claim) and c.check not in _OUR_CHECKS]:
        return own
    raise InputError(f"the module {item.__name__} defines no claim: put @claim(...) on a function")


def _check_needs(claim: Claim) -> None:
    for name in claim.needs:
        if name not in _NEEDS:
            near = get_close_matches(name, _NEEDS, n=1)
            hint = f"did you mean {near[0]}? " if near else ""
            raise InputError(
                f"the claim {claim.id} has the parameter {name!r}, which names nothing: "
                f"{hint}A parameter is one of {', '.join(sorted(_NEEDS))}"
            )


def since(claim: Claim) -> StageName:
    """The latest stage at which a test case for the claim may start."""
    if claim.since:
        return claim.since
    needs = [_NEEDS[name] for name in claim.needs]
    latest = max((STAGES.index(need.stage) for need in needs if need.stage), default=0)
    real_from = (STAGES.index(need.real_from) for need in needs if need.real_from)
    return STAGES[min([latest, *real_from])]


def concerns(claim: Claim, run: Run, scope: Scope) -> bool:
    """Whether the run's stages made what the claim speaks of."""
    records = {record for name in claim.needs for record in _NEEDS[name].records}
    first = since(claim)
    # A case that starts at the branchings is given only the LP, and makes the preflows itself.
    early = run.starts_by("branchings" if first == "preflow" else first)
    return early and bool(scope.answers) and records <= scope.made | scope.given


def drawing_of(claim: Claim) -> str:
    """The drawing of the last record that the claim reads."""
    records = {record for name in claim.needs for record in _NEEDS[name].records}
    return ["tours", *(part.drawing for part in PARTS if records.intersection(part.records))][-1]


class SlipError(Exception):
    """A claim is written in a way that could let a false statement pass."""


def yielded(claim: Claim, arguments: Iterable[object]) -> list[Inequality]:
    """Run a user's claim for its comparisons. It must yield each that it builds, and no more."""
    built: list[tuple[Inequality, str]] = []
    token = BUILT.set(built)
    try:
        returned = claim.check(*arguments)
        items = list(returned) if isinstance(returned, Iterable) else [returned]
    finally:
        BUILT.reset(token)
    # By value, since a claim may yield a copy of a comparison with other words.
    given = {_sides(item) for item in items if isinstance(item, Inequality)}
    for check, line in built:
        if _sides(check) not in given:
            raise SlipError(f"a comparison is built and never yielded ({line})")
    return [_checked(item) for item in items]


def _sides(check: Inequality) -> tuple[object, ...]:
    return check.lhs.as_integer_ratio(), check.relation, check.rhs.as_integer_ratio()


def _checked(item: object) -> Inequality:
    if not isinstance(item, Inequality):
        raise TypeError(
            f"a claim yields at_most(...), costs_at_most(...) or equal(...), not {item!r:.40}"
        )
    if not all(isinstance(node, Integral) for node in item.nodes):
        raise TypeError(f"nodes are positions, not {set(item.nodes)!r:.40}")
    return replace(item, nodes=frozenset(map(int, item.nodes)))
