"""Pressing one bound until it is as tight as it can be, or fails.

While the decisions of a run stay the same, both sides of a claim are piecewise linear in the
distances. So slack is least where a decision flips, and bisection finds that point without knowing
what the decision is. That makes it work for a user's stages and claims as it does for ours.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import TypeAlias

from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.cases.metrics import graph_metric
from cvrpmd.search.sketch import Place, Roads, Sketch

Score: TypeAlias = Callable[[Sketch], Fraction | None]
"""Lower is nearer to failing. ``None`` if the claim says nothing of the case."""

_Move: TypeAlias = Callable[[Fraction], Sketch | None]
"""A case with one of its numbers changed by a given share."""

_Bundle: TypeAlias = tuple[tuple[Place, Place], ...]

_FINALISTS = 3
_PROBES = tuple(map(Fraction, ("1/2", "-1/3", "1/24", "-1/24", "1/400")))
_GROWING_PAINS = Fraction(1, 50)  # the slack that a larger k may lose at first
_LARGE_K = 300  # beyond this, what rounding to whole clients leaves is well under 1%


def press(
    starts: list[tuple[Sketch, Fraction]],
    score: Score,
    dice: Dice,
    most_clients: int,
    exactly: bool,
) -> None:
    """Descend from the best of some cases, which come with their scores.

    With ``exactly``, a flip is also found to the last unit of distances too long for a float.
    """
    ranked = sorted(starts, key=lambda start: start[1])[:_FINALISTS]
    finalists = [_Climb(score, sketch, slack, dice, most_clients) for sketch, slack in ranked]
    for climb in finalists:
        climb.sweep(halvings=3)
    if finalists:
        best = min(finalists, key=lambda climb: climb.slack).along_the_ridge()
        if exactly:
            best.find_flip_exactly()
        while best.grow():
            best.sweep(halvings=7, only_useful=True)


class _Climb:
    """The tightest case so far, and the ways to change it."""

    def __init__(
        self, score: Score, sketch: Sketch, slack: Fraction, dice: Dice, most_clients: int
    ) -> None:
        self.score, self.sketch, self.slack = score, sketch, slack
        self.dice, self.most_clients = dice, most_clients
        self.roads: Roads = sketch.roads()
        self.useful: set[_Bundle] = set()
        self._latest: Fraction | None = None
        self._flipped = False

    def sweep(self, halvings: int, *, only_useful: bool = False) -> None:
        """Improve each count, the capacity, and each length in turn."""
        for place in self.sketch.clients:
            if not only_useful or self.sketch.counts[place] > 1:
                self._along(self._count(place), halvings)
        self._along(self._capacity(), halvings)
        for roads in self._bundles():
            if not only_useful or roads in self.useful:
                self._stretch(roads, halvings)

    def along_the_ridge(self) -> "_Climb":
        """At a flip no one road can help. But one can give way, and let another go further."""
        best = self
        for road in self.dice.sample(list(self.roads), min(4, len(self.roads))):
            for share in (Fraction(-1), Fraction(1)):
                moved = best._lengths(best.roads, (road,))(share)
                if moved is None or (slack := self.score(moved)) is None or slack == best.slack:
                    continue
                other = _Climb(self.score, moved, slack, self.dice, self.most_clients)
                other.roads = _stretched(best.roads, (road,), share)
                for bundle in sorted(best.useful - {(road,)}):
                    other._stretch(bundle, halvings=3)
                if other.slack < best.slack:
                    other.useful |= best.useful
                    best = other
        return best

    def grow(self) -> bool:
        """Raise k and the crowds together, which keeps every load and leaves finer steps."""
        larger = _enlarged(self.sketch) if self.sketch.capacity < _LARGE_K else ()
        return any(self._offer(sketch, margin=_GROWING_PAINS) for sketch in larger)

    def find_flip_exactly(self) -> None:
        """Go to the last unit on a magnified copy, where arithmetic in floats goes wrong."""
        factor = self.dice.sizes.distance // (2 * max(1, sum(self.roads.values())))
        if factor > 1 and self.useful:
            roads = {road: length * factor for road, length in self.roads.items()}
            move = self._lengths(roads, self.dice.choice(sorted(self.useful)))
            for step in _PROBES[2:4]:  # back from the flip, and then towards it again
                if (back := move(step)) and (slack := self.score(back)) is not None:
                    climb = _Climb(self.score, back, slack, self.dice, self.most_clients)
                    if climb._offer(move(Fraction(0))):
                        climb._bisect(move, Fraction(0), -step, halvings=58)
                        return

    def _bundles(self) -> Iterator[_Bundle]:
        """All roads between clients at once, and then each road alone."""
        inner = tuple(road for road in self.roads if set(road).isdisjoint(self.sketch.depots))
        if len(inner) > 1:
            yield inner
        yield from ((road,) for road in self.dice.sample(list(self.roads), len(self.roads)))

    def _stretch(self, bundle: _Bundle, halvings: int) -> None:
        if (share := self._along(self._lengths(self.roads, bundle), halvings)) is not None:
            self.roads = _stretched(self.roads, bundle, share)
            self.useful.add(bundle)
        elif self._flipped and self.roads[bundle[0]]:  # a larger k will move that flip
            self.useful.add(bundle)

    def _lengths(self, roads: Roads, bundle: _Bundle) -> _Move:
        start = self.sketch

        def move(share: Fraction) -> Sketch | None:
            changed = _stretched(roads, bundle, share)
            if sum(changed.values()) > self.dice.sizes.distance:
                return None
            edges = ((*road, length) for road, length in changed.items())
            return replace(start, distances=graph_metric(len(start.counts), edges))

        return move

    def _count(self, place: Place) -> _Move:
        start = self.sketch

        def move(share: Fraction) -> Sketch | None:
            counts = list(start.counts)
            counts[place] = max(1, _moved(counts[place], share))
            return replace(start, counts=tuple(counts))

        return move

    def _capacity(self) -> _Move:
        start = self.sketch
        return lambda share: replace(start, capacity=max(3, _moved(start.capacity, share)))

    def _along(self, move: _Move, halvings: int) -> Fraction | None:
        """Go the way that lowers the slack for as long as it does, and say how far that was."""
        level, self._flipped = 0, False
        for good in _PROBES:
            if self._offer(move(good)):
                break
            self._flipped |= self._latest is None and abs(good) < Fraction(1, 10)
            level += self._latest == self.slack
            if level == 2 and good == _PROBES[1]:
                return None  # the claim does not depend on this number
        else:
            return None
        for _ in range(4):
            if not self._offer(move(2 * good)):
                return self._bisect(move, good, 2 * good, halvings)
            good *= 2
        return good

    def _bisect(self, move: _Move, good: Fraction, bad: Fraction, halvings: int) -> Fraction:
        for _ in range(halvings):
            middle = (good + bad) / 2
            if self._offer(move(middle)):
                good = middle
            else:
                bad = middle
        return good

    def _offer(self, sketch: Sketch | None, *, margin: Fraction = Fraction(0)) -> bool:
        self._latest = None
        if sketch is None or sum(sketch.counts) - len(sketch.depots) > self.most_clients:
            return False
        self._latest = slack = self.score(sketch)
        if slack is None or slack >= self.slack + margin:
            return False
        self.sketch, self.slack = sketch, slack
        return True


def _enlarged(old: Sketch) -> Iterator[Sketch]:
    """The case with four or two times the capacity, and its crowds rounded in several ways."""
    largest = max(old.clients, key=old.counts.__getitem__)
    singles = sum(old.counts[place] == 1 for place in old.forest or old.clients)
    halves = [many > 1 and abs(2 * many - old.capacity) <= 2 * singles + 1 for many in old.counts]
    for factor in (4, 2):
        # A single client stays single.
        scaled = [many * factor if many > 1 else 1 for many in old.counts]
        if sum(halves) > 1:  # groups that only just fail to merge must stay so
            more = (factor - 1) * old.capacity // 2
            pairs = zip(old.counts, scaled, halves, strict=True)
            kept = tuple(many + more if is_half else times for many, times, is_half in pairs)
            yield replace(old, counts=kept, capacity=old.capacity + 2 * more)
        for spare, made_up in product((1, 0, -1), dict.fromkeys((singles, 0, 1))):
            counts = list(scaled)
            counts[largest] += (factor - 1) * made_up  # for the singles
            yield replace(old, counts=tuple(counts), capacity=factor * old.capacity + spare)


def _stretched(roads: Roads, bundle: _Bundle, share: Fraction) -> Roads:
    """Some roads changed by a share of their length. One of no length starts from a short one."""
    short = max(roads.values()) // 8 if len(bundle) == 1 else 0
    changed = {road: max(0, roads[road] + int(share * (roads[road] or short))) for road in bundle}
    return {**roads, **changed}


def _moved(number: int, share: Fraction) -> int:
    """A whole number changed by a share of itself, and by at least 1."""
    return number + (int(share * number) or (1 if share > 0 else -1))
