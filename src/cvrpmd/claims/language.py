"""The words in which claims are written."""

import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import lru_cache
from inspect import currentframe, signature
from numbers import Integral
from os import sep
from os.path import basename
from pathlib import PurePath
from typing import Any, TypeAlias

from cvrpmd.errors import InputError
from cvrpmd.instance import Instance, Node
from cvrpmd.run import StageName, require_stage
from cvrpmd.verdict import BUILT, Inequality, Kind, Relation

Checks: TypeAlias = Iterator[Inequality]
Exact: TypeAlias = int | Fraction

OURS = "ours"
YOURS = "yours"
_PACKAGE_FOLDER = f"{PurePath(__file__).parents[1]}{sep}"


class SkipError(Exception):
    """Raised by a claim that cannot be judged on this run, with the reason."""


class MalformedError(ValueError):
    """Raised by a claim of ours about a record that makes no sense. The claim then fails."""


@dataclass(frozen=True)
class Claim:
    """A statement and the function that yields its comparisons. If it yields none, it is vacuous.

    Attributes:
        needs: The function's parameters. Each names a field of the run or of its evidence.
        gate: Whether later claims are meaningless if this one fails.
    """

    id: str
    source: str
    statement: str
    check: Callable[..., Checks]
    needs: tuple[str, ...]
    gate: bool
    kind: Kind = "guarantee"
    since: StageName | None = None

    @property
    def part(self) -> str:
        """The name of the module that states it."""
        return self.check.__module__.rpartition(".")[2]

    def __reduce__(self) -> tuple[Any, ...]:
        """A decorated function's name leads to the claim, so pickle cannot find the function."""
        module, name = self.check.__module__, getattr(self.check, "__qualname__", "")
        if getattr(sys.modules.get(module), name, None) is self:
            return _declared, (module, name)
        return Claim, tuple(getattr(self, part.name) for part in fields(self))


def _declared(module: str, name: str) -> Claim:
    __import__(module)
    found: Claim = getattr(sys.modules[module], name)
    return found


def claim(
    claim_id: str,
    source: str,
    statement: str | None = None,
    *,
    gate: bool = False,
    method: bool = False,
    since: StageName | None = None,
) -> Callable[[Callable[..., Checks]], Claim]:
    """Make a claim of a generator of comparisons, whose parameters name what it needs.

    >>> @claim("half-full", "A pruned tree keeps at most k/2 clients")
    ... def half_full(instance, leftover):
    ...     for tree in leftover:
    ...         yield at_most(2 * len(tree.uncovered), instance.capacity, nodes=tree.parent)

    Args:
        source: Where the claim comes from, such as ``"Lemma 6"``. It may be left out.
        gate: Whether later claims are meaningless if this one fails.
        method: Whether it says only how a stage works, and not what the stage must deliver.
        since: The first stage that must really have run for the claim to be true. By default it
            is the last stage whose record the claim needs, and that stage's input is generated.
    """
    if statement is None:
        source, statement = YOURS, source
    for text in (claim_id, source, statement):
        if not (isinstance(text, str) and text.strip()):
            raise InputError(f"a claim's id, source and statement are text, not {text!r:.60}")
    if since is not None:
        require_stage(since)

    def declare(check: Callable[..., Checks]) -> Claim:
        needs = tuple(signature(check).parameters)
        kind: Kind = "method" if method else "guarantee"
        return Claim(claim_id, source, statement, check, needs, gate, kind, since)

    return declare


def at_most(lhs: Exact, rhs: Exact, where: str = "", nodes: Iterable[Node] = ()) -> Inequality:
    """lhs ≤ rhs, for counts, weights and probabilities. A drawing marks the ``nodes``."""
    return _compared(lhs, "<=", rhs, where, nodes, is_cost=False)


def equal(lhs: Exact, rhs: Exact, where: str = "", nodes: Iterable[Node] = ()) -> Inequality:
    """lhs = rhs, for counts, weights and probabilities."""
    return _compared(lhs, "==", rhs, where, nodes, is_cost=False)


def costs_at_most(
    lhs: Exact, rhs: Exact, where: str = "", nodes: Iterable[Node] = ()
) -> Inequality:
    """lhs ≤ rhs, for costs in the instance's integer units. They are shown in the source's."""
    return _compared(lhs, "<=", rhs, where, nodes, is_cost=True)


def costs_exactly(
    lhs: Exact, rhs: Exact, where: str = "", nodes: Iterable[Node] = ()
) -> Inequality:
    """lhs = rhs, for costs."""
    return _compared(lhs, "==", rhs, where, nodes, is_cost=True)


def _compared(
    lhs: Exact, relation: Relation, rhs: Exact, where: str, nodes: Iterable[Node], *, is_cost: bool
) -> Inequality:
    if not isinstance(where, str):
        raise TypeError(f"`where` is text, not {where!r:.40}; pass nodes as nodes=...")
    check = Inequality(_side(lhs), relation, _side(rhs), where, frozenset(nodes), is_cost)
    if (built := BUILT.get()) is not None:
        built.append((check, _callers_line()))
    return check


def _callers_line() -> str:
    """The innermost line outside this package that is being run."""
    frame = currentframe()
    while frame and frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame = frame.f_back
    return f"{basename(frame.f_code.co_filename)}, line {frame.f_lineno}" if frame else ""  # noqa: PTH119


_whole = lru_cache(maxsize=4096)(Fraction)


def _side(value: object) -> Fraction:
    if type(value) is int:
        return _whole(value)
    if isinstance(value, Fraction):
        return value
    if isinstance(value, int | Integral):  # NumPy's integers would overflow inside a Fraction
        return Fraction(int(value))
    raise TypeError(
        f"a claim compares integers and fractions, not {value!r:.40}: "
        'write Fraction("1.5") for 1.5, and Fraction(a, b) for a / b'
    )


def no_nodes(instance: Instance, offenders: Iterable[Node], what: str) -> Inequality:
    """The number of ``offenders`` is 0. A failure names the first few."""
    nodes = sorted(set(offenders))
    if not nodes:
        return _none(what)
    known = [node for node in nodes if 0 <= node < len(instance.ids)]
    names = [str(instance.ids[n]) if n in known else f"position {n}" for n in nodes[:5]]
    return equal(len(nodes), 0, f"{what}: {', '.join(names)}{', …' * (len(nodes) > 5)}", known)


@lru_cache(maxsize=4096)
def _none(what: str) -> Inequality:
    return equal(0, 0, what)


def just_these(
    instance: Instance, found: Iterable[Node], wanted: Iterable[Node], where: str
) -> Checks:
    """``found`` lists each of ``wanted`` as often as that does, and nothing else."""
    have, want = sorted(found), sorted(wanted)
    for more, less, what in (
        (want, have, "missing from"),
        (have, want, "repeated or out of place in"),
    ):
        offenders = () if have == want else Counter(more) - Counter(less)
        yield no_nodes(instance, offenders, f"{what} {where}")


def mismatches(found: Iterable[Hashable], wanted: Iterable[Hashable]) -> int:
    """How many items one of two multisets has and the other lacks."""
    have, want = Counter(found), Counter(wanted)
    return 0 if have.items() == want.items() else (have - want).total() + (want - have).total()
