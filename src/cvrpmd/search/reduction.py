"""Smaller cases to try in place of one that fails: fewer places first, and then fewer nodes."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise
from math import ceil
from typing import TypeAlias, TypeVar

import numpy as np
from frozendict import frozendict

from cvrpmd.instance import Node
from cvrpmd.records import Arc, Preflow
from cvrpmd.search.cases.metrics import graph_metric
from cvrpmd.search.sketch import Place, Sketch

_Case = TypeVar("_Case")
_Pass: TypeAlias = Callable[[Sketch], Iterator[Sketch]]

_SUBTREES = 30  # the largest, which are tried for collapsing
_FEW = 12  # places, up to which every pair and every road is tried


def reduced_sketch(sketch: Sketch, still_fails: Callable[[Sketch], bool]) -> Sketch:
    """A case that fails too, and that no single step makes smaller."""
    passes = (_gathered, _collapsed, _dropped, _thinned, _joined, _plainer, _shorter)
    return _reduced(sketch, passes, size_of, still_fails)


def reduced_preflow(preflow: Preflow, still_fails: Callable[[Preflow], bool]) -> Preflow:
    """The same for a bare preflow."""

    def size(each: Preflow) -> tuple[int, ...]:
        amounts = [each.total, *each.flow.values()]
        digits = sum(amount.numerator + amount.denominator for amount in amounts)
        return len(_nodes(each)), len(each.flow), max(_nodes(each)), digits

    return _reduced(preflow, (_contracted, _lighter), size, still_fails)


def size_of(sketch: Sketch) -> tuple[int, ...]:
    """What shrinking lowers."""
    frills = len(sketch.chains) + len(sketch.served) + sketch.dealt + (sketch.scale != 1)
    frills += sketch.overfull + sketch.exchanges + sketch.luck.bit_length()
    routes = sum(len(route) + weight.bit_length() for weight, route in sketch.mixture)
    lengths = np.unique(sketch.distances).tolist()
    digits = sum(len(str(length).rstrip("0")) for length in lengths)
    return (
        *(len(sketch.counts), sum(sketch.counts), sketch.capacity),
        *(frills + routes + len(sketch.paths) + bool(sketch.planted), digits, lengths[-1]),
    )


def _reduced(
    case: _Case,
    passes: Sequence[Callable[[_Case], Iterator[_Case]]],
    size: Callable[[_Case], tuple[int, ...]],
    still_fails: Callable[[_Case], bool],
) -> _Case:
    before = None
    while case is not before:
        before = case
        for smaller_ones in passes:
            done = 0  # after a success the pass goes on from where it was, not from its start
            while True:
                bound = size(case)
                tries = enumerate(smaller_ones(case))
                found = (
                    (at, each)
                    for at, each in tries
                    if at >= done and size(each) < bound and still_fails(each)
                )
                if not (hit := next(found, None)):
                    break
                done, case = hit
    return case


def _with_capacities(sketch: Sketch, share: Fraction) -> Iterator[Sketch]:
    """Thinning all groups and the capacity alike keeps each load, which most claims turn on."""
    least, aim = 1 if sketch.start == "lp" else 3, ceil(sketch.capacity * share)
    for capacity in dict.fromkeys(max(least, k) for k in (aim, aim - 1, sketch.capacity)):
        yield replace(sketch, capacity=capacity)


def _dropped(sketch: Sketch) -> Iterator[Sketch]:
    size = len(sketch.counts)
    yield sketch.without(sketch.depots)
    for width in (size >> halvings for halvings in range(1, size.bit_length())):
        if size <= 40 * width:
            for start in reversed(range(0, size, width)):
                yield sketch.without(range(start, start + width))
    for stride in (2, 3, 5) if size > _FEW else ():
        for start in range(stride):
            fewer = sketch.without(range(start, size, stride))
            yield from _with_capacities(fewer, 1 - Fraction(1, stride))


def _thinned(sketch: Sketch) -> Iterator[Sketch]:
    for share in map(Fraction, ("1/4", "1/2", "2/3", "3/4", "7/8", "15/16", "31/32")):
        counts = tuple(ceil(many * share) for many in sketch.counts)
        yield from _with_capacities(replace(sketch, counts=counts), share)
    for place, many in enumerate(sketch.counts):
        for fewer in dict.fromkeys((1, many // 2, many * 7 // 8, many - 1)) if many > 1 else ():
            counts = (*sketch.counts[:place], max(1, fewer), *sketch.counts[place + 1 :])
            yield replace(sketch, counts=counts)
            if fewer == many - 1 and sketch.capacity > 4:
                yield replace(sketch, counts=counts, capacity=sketch.capacity - 1)
                yield replace(sketch, counts=counts, capacity=sketch.capacity - 2)
    for divisor in (10**6, 1000, 10, 2) if sketch.demands else ():
        demands = tuple(demand // divisor for demand in sketch.demands)
        yield replace(sketch, demands=demands, capacity=max(1, sketch.capacity // divisor))
    for share in map(Fraction, ("0", "1/100", "1/2", "7/8", "1")):
        yield from _with_capacities(sketch, share)


def _gathered(sketch: Sketch) -> Iterator[Sketch]:
    """Each place joined to a like one within some distance, for ever smaller distances."""
    lengths = np.unique(sketch.distances).tolist()
    steps = sorted(pairwise(lengths), key=lambda pair: (pair[0] + 1) / pair[1])[:3]
    marks = {0, lengths[-1], *(low for low, _ in steps)}
    marks.update(lengths[len(lengths) * eighths // 8] for eighths in range(8))
    for reach in sorted(marks, reverse=True):
        for chained in (False, True) if sketch.forest else (False,):
            yield _merged(sketch, _hosts(sketch, reach), chained=chained)


def _hosts(sketch: Sketch, reach: int) -> dict[Place, Place]:
    roles = _roles(sketch)
    below: dict[Place | None, list[Place]] = {}
    for place in range(len(sketch.counts)):
        below.setdefault(sketch.forest.get(place), []).append(place)
    order = list(below.get(None, ()))
    for place in order:
        order += below.get(place, ())
    hosts: dict[Place, Place] = {}
    found: dict[object, list[Place]] = {}
    for place in order:
        above = sketch.forest.get(place)
        above = hosts.get(above, above) if above is not None else None
        peers = found.setdefault((roles[place], above), [])
        near = [*([above] if above is not None and roles[above] == roles[place] else []), *peers]
        near = [host for host in near if sketch.distances[place, host] <= reach]
        if near:
            hosts[place] = near[0]
        else:
            peers.append(place)
    return hosts


def _collapsed(sketch: Sketch) -> Iterator[Sketch]:
    """A subtree drawn into its top, or into its top and one place below. Its size stays."""
    roles, below = _roles(sketch), dict[Place, list[Place]]()
    for place in sketch.forest:
        above = sketch.forest[place]
        while above in sketch.forest:
            below.setdefault(above, []).append(place)
            above = sketch.forest[above]
    for top in sorted(below, key=lambda place: -len(below[place]))[:_SUBTREES]:
        guests = [place for place in below[top] if roles[place] == roles[top]]
        yield _merged(sketch, dict.fromkeys(guests, top), chained=False)
        if guests:
            far = max(guests, key=lambda place: sketch.distances.item(top, place))
            hung = replace(sketch, forest=frozendict({**sketch.forest, far: top}))
            rest = [place for place in guests if place != far]
            for host in (top, far):
                yield _merged(hung, dict.fromkeys(rest, host), chained=False)


def _joined(sketch: Sketch) -> Iterator[Sketch]:
    """One place moved to a like one: any other if they are few, and else its nearest."""
    roles, size = _roles(sketch), len(sketch.counts)
    pairs = [(a, b) for a, b in combinations(range(size), 2) if roles[a] == roles[b]]
    pairs.sort(key=sketch.distances.__getitem__)
    for pair in pairs if size <= _FEW else pairs[: 2 * size] if size <= 60 else ():
        for guest, host in (pair, pair[::-1]):
            if not _hangs_below(sketch, host, guest):
                for chained in (False, True) if guest in sketch.forest else (False,):
                    yield _merged(sketch, {guest: host}, chained=chained)


def _hangs_below(sketch: Sketch, place: Place, top: Place) -> bool:
    while place != top and place in sketch.forest:
        place = sketch.forest[place]
    return place == top


def _roles(sketch: Sketch) -> list[str]:
    roles = ["served" if place in sketch.served else "" for place in range(len(sketch.counts))]
    for number, path in enumerate(sketch.paths):
        for place in path[1:]:
            roles[place] = f"path {number}"
    for place, demand in enumerate(sketch.demands):
        roles[place] += f" demand {demand}"
    for place in sketch.depots:
        roles[place] = "depot"
    return roles


def _merged(sketch: Sketch, hosts: dict[Place, Place], *, chained: bool) -> Sketch:
    counts = list(sketch.counts)
    for guest, host in hosts.items():
        counts[host] += counts[guest]
    forest = {v: hosts.get(up, up) for v, up in sketch.forest.items() if v not in hosts}
    moved = replace(
        sketch,
        counts=tuple(counts),
        depots=tuple(depot for depot in sketch.depots if depot not in hosts),
        paths=tuple((hosts.get(depot, depot), *rest) for depot, *rest in sketch.paths),
        forest=frozendict(forest),
        chains=sketch.chains | ({*hosts.values()} & forest.keys() if chained else set()),
    )
    return moved.without(hosts)


def _plainer(sketch: Sketch) -> Iterator[Sketch]:
    yield replace(sketch, dealt=False)
    yield replace(sketch, scale=1)
    yield replace(sketch, planted=())
    yield replace(sketch, chains=frozenset())
    yield replace(sketch, overfull=False)
    yield from (replace(sketch, exchanges=n) for n in (0, 1, sketch.exchanges // 2))
    yield from (replace(sketch, luck=luck) for luck in (1, 2, 10, 1000))
    if len(sketch.counts) <= _FEW:
        yield from (replace(sketch, chains=sketch.chains - {place}) for place in sketch.chains)
        yield from (replace(sketch, served=sketch.served - {place}) for place in sketch.served)
    if sketch.paths[1:]:
        stops = (place for path in sketch.paths for place in path[1:])
        yield replace(sketch, paths=((sketch.paths[0][0], *stops),))
    yield replace(sketch, mixture=tuple((1, route) for _, route in sketch.mixture))
    for index, (weight, route) in enumerate(sketch.mixture):
        before, after = sketch.mixture[:index], sketch.mixture[index + 1 :]
        if before or after:
            yield replace(sketch, mixture=before + after)
        unbroken = (*route[:1], *(place for place in route[1:] if place not in sketch.depots))
        yield replace(sketch, mixture=(*before, (weight, unbroken), *after))


def _shorter(sketch: Sketch) -> Iterator[Sketch]:
    """Rounding up keeps a metric, and so does closing changed roads."""
    apart = sketch.distances[sketch.distances > 0]
    if apart.size:
        yield replace(sketch, distances=-(-sketch.distances // int(apart.min())))
        yield replace(sketch, distances=sketch.distances // int(np.gcd.reduce(apart)))
    for divisor in (10**9, 1000, 10, 2):
        yield replace(sketch, distances=-(-sketch.distances // divisor))
    if len(sketch.counts) <= _FEW:
        roads = sketch.roads()
        for road, length in roads.items():
            units = (10**digits for digits in reversed(range(1, len(str(length)) + 1)))
            rounder = (
                r for unit in units for r in (length // unit * unit, -(-length // unit) * unit)
            )
            for other in list(dict.fromkeys(rounder))[:8]:
                edges = ((*ends, other if ends == road else old) for ends, old in roads.items())
                if other + sum(roads.values()) <= 10**18:
                    yield replace(sketch, distances=graph_metric(len(sketch.counts), edges))


def _nodes(preflow: Preflow) -> list[Node]:
    return sorted({preflow.root, *(node for arc in preflow.flow for node in arc)})


def _renamed(preflow: Preflow, new: dict[Node, Node]) -> Preflow:
    flow: Counter[Arc] = Counter()
    for (tail, head), amount in preflow.flow.items():
        arc = new.get(tail, tail), new.get(head, head)
        if arc[0] != arc[1]:
            flow[arc] += amount  # type: ignore[assignment]
    amounts = frozendict({arc: Fraction(amount) for arc, amount in flow.items()})
    return Preflow(new.get(preflow.root, preflow.root), amounts, preflow.total)


def _contracted(preflow: Preflow) -> Iterator[Preflow]:
    """Joining nodes keeps a preflow."""
    others = [node for node in _nodes(preflow) if node != preflow.root]
    for width in (len(others) >> halvings for halvings in range(len(others).bit_length())):
        for start in range(0, len(others), width):
            yield _renamed(preflow, dict.fromkeys(others[start : start + width], preflow.root))
    for tail, head in preflow.flow:
        yield _renamed(preflow, {head: tail})
    yield _renamed(preflow, {node: index for index, node in enumerate([preflow.root, *others])})
    yield _renamed(preflow, {node: index for index, node in enumerate(_nodes(preflow))})


def _lighter(preflow: Preflow) -> Iterator[Preflow]:
    def valid(flow: dict[Arc, Fraction]) -> bool:
        excess: Counter[Node] = Counter()
        for (tail, head), amount in flow.items():
            excess.update({head: amount})
            excess.subtract({tail: amount})
        return all(amount >= 0 for node, amount in excess.items() if node != preflow.root)

    flows = [dict.fromkeys(preflow.flow, Fraction(1))]
    for arc, amount in preflow.flow.items():
        flows.append({other: x for other, x in preflow.flow.items() if other != arc})
        flows += ({**preflow.flow, arc: Fraction(x)} for x in (1, ceil(amount)))
    yield from (replace(preflow, flow=frozendict(flow)) for flow in flows if valid(flow))
    for total in (1, 2, ceil(preflow.total)):
        yield replace(preflow, total=Fraction(total))
