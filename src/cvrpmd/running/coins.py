"""Finding out how a user's ``paths`` stage samples, since the exact expectations depend on it.

One run shows one outcome, which says little. So the stage is tried on draws that cover the ways in
which the coins can fall. If it does not follow them, its distribution is traced: it is given
stand-ins for the draws that note each comparison, and is run once for each way these can go.
If those are too many, it is traced for one draw at a time, which is enough where each draw decides
on its own group of branchings.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import chain, product
from math import floor, prod
from numbers import Rational
from typing import Any, TypeAlias

from cvrpmd.records import Coins, Outcome
from cvrpmd.running.guard import GuestError

Sampler: TypeAlias = Callable[[Sequence[Any]], tuple[int, ...]]
"""The stage, as a function from draws to the indices that it samples."""

MOST_OUTCOMES = 256
_FEW_OUTCOMES = 16
_MOST_RUNS = 400  # of the stage, when it is traced for one draw at a time
_EVERY_PATTERN_UP_TO = 4  # coins
_RANDOM_PATTERNS = 12
_RANDOM_TOSSES = 120  # in all, since a stage with many coins is slow
_CONFIRMATIONS = 24
_HAIR = Fraction(1, 2**200)  # finer than a float or a decimal can tell


def observed_coins(
    sample: Sampler, weights: Sequence[Fraction], draws: Sequence[Fraction], sampled: Sequence[int]
) -> Coins:
    """How ``sample`` chooses among such candidates. On ``draws`` it took ``sampled``."""

    def heavier(numbers: Sequence[Fraction]) -> tuple[int, ...]:
        return tuple(index for index, number in enumerate(numbers) if number < weights[index])

    seen = tuple(sorted(sampled))
    if seen == heavier(draws) and all(sample(each) == heavier(each) for each in _probes(weights)):
        return Coins("independent")
    try:
        coins = Coins("listed", _distribution(sample, len(weights)))
    except MemoryError:
        raise
    except GuestError as error:
        if error.ending != "raised":
            raise
        return Coins("unknown")
    except Exception:  # whatever a stand-in cannot do, such as being hashed or made a float
        return Coins("unknown")
    return coins if coins.allow(seen) else Coins("unknown")


def _probes(weights: Sequence[Fraction]) -> Iterator[list[Fraction]]:
    """Draws that make the coins fall in many ways, both narrowly and by far."""
    count, dice = len(weights), random.Random(0)
    patterns: list[Sequence[bool]] = [[True] * count, [False] * count]
    if count <= _EVERY_PATTERN_UP_TO:
        patterns = list(product((True, False), repeat=count))
    else:
        steps = max(2, min(_RANDOM_PATTERNS, _RANDOM_TOSSES // count))
        shares = (step / steps for step in range(1, steps))
        patterns += ([dice.random() < share for _ in weights] for share in shares)
    for pattern in patterns:
        coins = list(zip(weights, pattern, strict=True))
        yield [mu * (1 - _HAIR) if taken or mu >= 1 else mu for mu, taken in coins]
        yield [Fraction(0) if taken or mu >= 1 else 1 - (1 - mu) * _HAIR for mu, taken in coins]


def _distribution(sample: Sampler, count: int) -> tuple[Outcome, ...]:
    """By the cheapest way of tracing that works."""
    with suppress(_TooManyError):
        return _traced(sample, count, _FEW_OUTCOMES)
    with suppress(_DependentError):
        return _traced_by_draw(sample, count)
    return _traced(sample, count, MOST_OUTCOMES)


def _traced(sample: Sampler, count: int, most: int) -> tuple[Outcome, ...]:
    """The whole distribution, from one run for each way in which the comparisons can go."""

    def run(cell: _Cell) -> tuple[int, ...]:
        sampled = sample([_Draw(cell, index) for index in range(count)])
        if 2 ** len(cell.narrowed) > most:
            raise _TooManyError
        return sampled

    cells = _cells(run, count, most)
    # Real numbers must give the same result. They do not if the stage has dice of its own.
    for number in range(max(len(cells), _CONFIRMATIONS)):
        cell, sampled = cells[number % len(cells)]
        if sample(cell.point(Fraction(1 + number % 7, 8))) != sampled:
            raise _UntraceableError
    return _outcomes(cells)


def _traced_by_draw(sample: Sampler, count: int) -> tuple[Outcome, ...]:
    """One group for each draw that is looked at, and one for what is always taken."""
    first = _Cell(count, [])
    usual = set(sample([_Draw(first, index) for index in range(count)]))
    middle = first.point(Fraction(1, 2))

    def run(index: int, cell: _Cell) -> tuple[int, ...]:
        return sample([*middle[:index], _Draw(cell, index), *middle[index + 1 :]])

    groups: dict[int, _Cells] = {}
    decided: set[int] = set()
    runs_left = _MOST_RUNS
    for index in first.narrowed:
        cells = _cells(partial(run, index), count, runs_left)
        runs_left -= len(cells)
        varying = set().union(*(usual.symmetric_difference(sampled) for _, sampled in cells))
        if varying & decided:
            raise _DependentError
        decided |= varying
        groups[index] = [(cell, tuple(i for i in taken if i in varying)) for cell, taken in cells]

    # The groups must also keep to their own draws when all of those change at once.
    always, dice = tuple(sorted(usual - decided)), random.Random(0)
    for _ in range(_CONFIRMATIONS):
        draws = [Fraction(dice.randrange(1, 2**32), 2**32) for _ in range(count)]
        due = list(always)
        for index, cells in groups.items():
            cell, taken = dice.choice(cells)
            low, high = cell.ranges[index]
            draws[index] = low + draws[index] * (high - low)
            due += taken
        if sample(draws) != tuple(sorted(due)):
            raise _DependentError
    each_group = (_outcomes(cells, number) for number, cells in enumerate(groups.values(), 1))
    return Outcome(Fraction(1), always), *chain.from_iterable(each_group)


def _cells(run: Callable[["_Cell"], tuple[int, ...]], count: int, most: int) -> "_Cells":
    """Each way in which the comparisons can go, with what the stage then samples."""
    cells: _Cells = []
    waiting: list[list[bool]] = [[]]
    while waiting:
        cell = _Cell(count, waiting.pop())
        given = len(cell.turns)
        cells.append((cell, run(cell)))
        waiting += ([*cell.turns[:at], False] for at in range(given, len(cell.turns)))
        if len(cells) + len(waiting) > most:
            raise _TooManyError
    return cells


def _outcomes(cells: "_Cells", group: int = 0) -> tuple[Outcome, ...]:
    chances: defaultdict[tuple[int, ...], Fraction] = defaultdict(Fraction)
    for cell, sampled in cells:
        ranges = (cell.ranges[index] for index in cell.narrowed)
        chances[sampled] += prod(high - low for low, high in ranges)
    return tuple(Outcome(chance, sampled, group) for sampled, chance in sorted(chances.items()))


class _UntraceableError(Exception):
    """The stage's distribution cannot be listed."""


class _TooManyError(_UntraceableError):
    """The comparisons can go in too many ways."""


class _DependentError(_UntraceableError):
    """What the stage does with one draw depends on another."""


class _Cell:
    """A range for each draw, narrowed by each comparison. ``turns`` are the answers to give."""

    def __init__(self, count: int, turns: list[bool]) -> None:
        self.ranges = [(Fraction(0), Fraction(1))] * count
        self.narrowed: dict[int, None] = {}  # the draws, in the order in which they were compared
        self.turns, self._asked = turns, 0

    def point(self, share: Fraction) -> list[Fraction]:
        """Draws that lie so far along their ranges."""
        return [low + share * (high - low) for low, high in self.ranges]

    def is_below(self, index: int, threshold: Fraction) -> bool:
        low, high = self.ranges[index]
        if not low < threshold < high:
            return threshold >= high
        if self._asked == len(self.turns):
            if self._asked == _MOST_RUNS:  # each comparison would call for another run
                raise _UntraceableError
            self.turns.append(True)
        below = self.turns[self._asked]
        self._asked += 1
        self.ranges[index] = (low, threshold) if below else (threshold, high)
        self.narrowed[index] = None
        return below


_Cells: TypeAlias = list[tuple[_Cell, tuple[int, ...]]]


class _Draw:
    """Stands for ``factor``·(a draw) + ``shift``. A tie has probability 0, and so never occurs."""

    def __init__(
        self, cell: _Cell, index: int, factor: Fraction = Fraction(1), shift: Fraction = Fraction(0)
    ) -> None:
        self._cell, self._index, self._factor, self._shift = cell, index, factor, shift

    def _mapped(self, factor: object, shift: object) -> "_Draw":
        times, plus = _number(factor), _number(shift)
        return _Draw(self._cell, self._index, self._factor * times, self._shift * times + plus)

    def __lt__(self, other: object) -> bool:
        threshold = (_number(other) - self._shift) / self._factor
        return self._cell.is_below(self._index, threshold) == (self._factor > 0)

    def __gt__(self, other: object) -> bool:
        return not self < other

    def __add__(self, other: object) -> "_Draw":
        return self._mapped(1, other)

    def __sub__(self, other: object) -> "_Draw":
        return self._mapped(1, -_number(other))

    def __rsub__(self, other: object) -> "_Draw":
        return self._mapped(-1, other)

    def __mul__(self, other: object) -> "_Draw":
        return self._mapped(other, 0)

    def __truediv__(self, other: object) -> "_Draw":
        return self._mapped(1 / _number(other), 0)

    def __neg__(self) -> "_Draw":
        return self._mapped(-1, 0)

    def __floor__(self) -> int:
        """Found by bisection, so that each whole number in the draw's range is an outcome."""
        ends = [self._factor * end + self._shift for end in self._cell.ranges[self._index]]
        least, above = floor(min(ends)), floor(max(ends)) + 1
        if above - least > MOST_OUTCOMES:
            raise _UntraceableError
        while above - least > 1:
            middle = (least + above) // 2
            least, above = (least, middle) if self < middle else (middle, above)
        return least

    def __int__(self) -> int:
        return -floor(-self) if self < 0 else floor(self)

    def __floordiv__(self, other: object) -> int:
        return floor(self / other)

    def __mod__(self, other: object) -> "_Draw":
        return self - _number(other) * (self // other)

    def _refuse(self, *_: object) -> Any:
        raise _UntraceableError

    __le__, __ge__, __radd__, __rmul__ = __lt__, __gt__, __add__, __mul__
    __eq__ = __hash__ = __bool__ = __repr__ = _refuse


def _number(value: object) -> Fraction:
    if not isinstance(value, Rational | float):
        raise _UntraceableError
    return Fraction(value)
