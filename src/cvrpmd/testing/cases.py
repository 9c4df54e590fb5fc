"""Test cases by hand, and from files."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike

from frozendict import frozendict

from cvrpmd.algorithms import NAMES
from cvrpmd.algorithms.pipeline import case_of
from cvrpmd.constants import PAPER, Constants
from cvrpmd.errors import InputError
from cvrpmd.formats.saved_run import load_run
from cvrpmd.metric import MAX_DISTANCE
from cvrpmd.rationals import Number
from cvrpmd.run import Run, StageName
from cvrpmd.search.cases.metrics import graph_metric
from cvrpmd.search.families import NOWHERE
from cvrpmd.search.sketch import Sketch
from cvrpmd.setting import claimed

_STARTS = ("lp", "branchings", "paths", "forest", "pruning", "splitting")


def load_case(path: str | PathLike[str]) -> Run:
    """The input of a saved run or counterexample, to run again with today's stages."""
    return case_of(load_run(path))


def places(
    counts: Mapping[str, int],
    *,
    depots: Iterable[str],
    roads: Mapping[tuple[str, str], int],
    capacity: int,
    demands: Mapping[str, int] = frozendict(),
    start: StageName = "lp",
    paths: Iterable[Sequence[str]] = (),
    forest: Mapping[str, str] = frozendict(),
    chains: Iterable[str] = (),
    served: Iterable[str] = (),
    mixture: Iterable[tuple[int, Sequence[str]]] = (),
    overfull: bool = False,
    exchanges: int = 0,
    luck: int = 1,
    planted: Sequence[str] = (),
    dealt: bool = False,
    scale: int = 1,
    algorithm: str = NAMES[0],
    ratio: Number | None = None,
    seed: int = 0,
    constants: Constants = PAPER,
) -> Run:
    """A test case with so many nodes at each named place, and shortest paths along ``roads``.

    >>> case = places({"A": 1, "b": 50}, depots=["A"], roads={("A", "b"): 7}, capacity=9)
    >>> len(case.instance.clients), case.instance.ids[:3]
    (50, ('A', 'b1', 'b2'))

    Args:
        demands: Where they are unequal: that of each client at each place.
        start: The first stage to run. The arguments below give its input.
        paths: From ``"forest"`` on. Each is a depot, and then the places that it visits.
        forest: From ``"pruning"`` on. For each place off the paths, the one that it hangs from.
        chains: The places whose clients hang one from another. Elsewhere all hang from the first.
        served: For ``"splitting"``. The places of the forest that pruning has served.
        mixture: For ``"branchings"`` and ``"paths"``. Whole solutions with weights, which add up to
            a solution of the LP. Each begins a tour at every depot that it names, and whenever a
            tour is full.
        overfull: Whether those tours go on when they are full. Tours of one client are then mixed
            in, until the mean load of each block fits.
        exchanges: For ``"paths"``. The branchings are the halves of the tours, after so many random
            trades of arcs in each block.
        luck: For ``"paths"``. The draws follow from ``seed``, and are divided by this.
        planted: An order of all clients' places that splits into good tours, to bound the optimum.
        dealt: Whether to number the nodes one from each place in turn, and not place by place.
    """
    names = list(counts)

    def route(listed: Iterable[str]) -> tuple[int, ...]:
        wanted = list(listed)
        if unknown := [name for name in wanted if name not in counts]:
            raise InputError(f"{unknown[0]!r} is none of the places {', '.join(names)}")
        return tuple(map(names.index, wanted))

    if start not in _STARTS:
        raise InputError(f"a case of places starts at one of {', '.join(_STARTS)}, not {start!r}")
    if any(type(many) is not int or many < 1 for many in counts.values()):
        raise InputError(f"each place holds a whole number of nodes from 1, unlike {dict(counts)}")
    if type(exchanges) is not int or type(luck) is not int or exchanges < 0 or luck < 1:
        raise InputError("exchanges is a whole number from 0, and luck one from 1")
    if overfull and capacity < 2:
        raise InputError("overfull tours need a capacity of at least 2")
    if any(type(length) is not int or not 0 <= length <= MAX_DISTANCE for length in roads.values()):
        raise InputError(f"a road's length is a whole number from 0 to {MAX_DISTANCE:.0e}")
    edges = [(route(ends)[0], route(ends)[1], length) for ends, length in roads.items()]
    if graph_metric(len(names), [*((a, b, 0) for a, b, _ in edges), (0, 0, 1)]).any():
        raise InputError("the roads do not join all places")
    sketch = Sketch(
        distances=graph_metric(len(names), edges),
        counts=tuple(counts.values()),
        depots=route(depots),
        capacity=capacity,
        start=start,
        paths=tuple(map(route, paths)),
        forest=frozendict(zip(route(forest), route(forest.values()), strict=True)),
        chains=frozenset(route(chains)),
        served=frozenset(route(served)),
        mixture=tuple((weight, route(way)) for weight, way in mixture),
        overfull=overfull,
        exchanges=exchanges,
        luck=luck,
        planted=route(planted),
        dealt=dealt,
        scale=scale,
        seed=seed,
        demands=tuple(demands.get(name, 0) for name in names) if route(demands) else (),
    )
    if any(type(weight) is not int or weight < 1 for weight, _ in sketch.mixture):
        raise InputError("the weight of each solution in a mixture is a whole number from 1")
    _require_every_client_once(sketch)
    like = Run(NOWHERE, constants, algorithm, ratio=claimed(ratio, algorithm))
    if (case := sketch.case(like, names)) is None:
        raise InputError(
            "a demand is above the capacity, or splitting is given a tree that Lemma 6 rules out"
        )
    return case


def _require_every_client_once(sketch: Sketch) -> None:
    covered = [place for path in sketch.paths for place in path[1:]]
    listings = [route for _, route in sketch.mixture] or [()] * (
        sketch.start in ("branchings", "paths")
    )
    listings += [sketch.planted] * bool(sketch.planted)
    listings += [(*covered, *sketch.forest)] * (sketch.start in ("pruning", "splitting"))
    for listing in listings:
        if sorted(place for place in listing if place not in sketch.depots) != sketch.clients:
            raise InputError(
                "each place of clients must be named once: by the paths and the forest together, "
                "by each solution of the mixture, and by the planted order"
            )
    for place in sketch.forest:
        for _ in sketch.forest:
            place = sketch.forest.get(place, place)
        if place in sketch.forest:
            raise InputError("the forest has a cycle")
