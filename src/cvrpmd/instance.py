"""An instance of multi-depot capacitated vehicle routing, with exact integer distances."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Collection, Container, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cvrpmd import containers, ignored, metric, roads
from cvrpmd.containers import Labelled
from cvrpmd.demands import depot_notices, most_clients, require_within, whole_loads
from cvrpmd.errors import InputError
from cvrpmd.given_distances import GivenDistances, check_entries
from cvrpmd.metric import MAX_DISTANCE, MAX_NODES, Matrix
from cvrpmd.rationals import Number, exact
from cvrpmd.source import Source
from cvrpmd.words import listed

if TYPE_CHECKING:
    import networkx as nx

Node: TypeAlias = int
"""A node's position, from 0. Stages and records use positions throughout."""

NodeId: TypeAlias = int | str
"""A node's name in its file. Output uses ids throughout."""


@dataclass(frozen=True, eq=False)
class Instance:
    """Depots R, clients C, a metric c and a capacity k. By default every client counts as one.

    Build one with :meth:`from_coordinates`, :meth:`from_matrix` or :meth:`from_graph`. The plain
    constructor trusts the triangle inequality, which the claim ``instance.metric`` checks.

    Attributes:
        distances: The metric c, as read-only integers.
        scale: How many of those integer units make one unit of the source.
        rounded_up: Whether a distance may exceed the source's, by less than one integer unit.
        stated: The source's own distances, in integer units, where they are not a metric.
            ``distances`` is then their shortest-path closure.
        coordinates: Where to draw the nodes. Never used for a distance.
        notices: What a user should know about how the source was read.
        vehicle_depots: The depot of each vehicle, where the source lists a fleet. It serves only
            to read solutions that name vehicles, and is left out of comparisons.
        source: The source's own numbers, where the integers above had to round a given number up
            or cut a distance off at ``MAX_DISTANCE``. Costs are reported in these.
        demands: Where they differ: each node's demand, 0 at a depot. A tour then serves whole
            clients whose demands sum to at most ``capacity``. See :meth:`with_demands`.
        demand_scale: How many of those integer units make one unit of the source's demands.
        decimal_roundings: Where TSPLIB's doubles round a distance otherwise than exact decimals:
            the pair, and what those give. Runs saved by earlier releases have that. Not stored.
        reordered: Whether the caller listed the nodes in another order than ``ids``. Not stored.
    """

    distances: Matrix = field(repr=False)
    depots: tuple[Node, ...]
    capacity: int
    scale: Fraction = Fraction(1)
    rounded_up: bool = False
    stated: Matrix | None = field(default=None, repr=False)
    ids: tuple[NodeId, ...] = field(default=(), repr=False)
    coordinates: tuple[tuple[float, float], ...] | None = field(default=None, repr=False)
    name: str = ""
    notices: tuple[str, ...] = field(default=(), repr=False)
    vehicle_depots: tuple[Node, ...] = field(default=(), repr=False, compare=False)
    source: Source | None = field(default=None, repr=False, metadata={"since": 2})
    demands: tuple[int, ...] | None = field(default=None, repr=False, metadata={"since": 2})
    demand_scale: int = field(default=1, repr=False, metadata={"since": 2})
    decimal_roundings: tuple[tuple[Node, Node, int], ...] = field(
        default=(), repr=False, compare=False, metadata={"stored": False}
    )
    reordered: bool = field(default=False, repr=False, compare=False, metadata={"stored": False})

    def __post_init__(self) -> None:
        size = len(self.distances)
        ids = _checked_ids(self.ids if len(self.ids) else None, size)
        capacity: object = self.capacity
        if isinstance(capacity, bool) or not isinstance(capacity, Integral) or int(capacity) < 1:
            raise InputError(f"the capacity must be a whole number from 1, not {capacity!r}")
        if self.scale <= 0:
            raise InputError(f"the scale must be positive, not {self.scale}")
        if self.coordinates is not None and len(self.coordinates) != size:
            raise InputError(f"there are {len(self.coordinates)} coordinates for {size} nodes")
        if self.coordinates is not None:
            object.__setattr__(self, "coordinates", tuple(map(_drawn, self.coordinates)))
        object.__setattr__(self, "ids", ids)
        object.__setattr__(self, "scale", exact(self.scale))
        object.__setattr__(self, "capacity", int(capacity))
        object.__setattr__(self, "depots", _checked_depots(self.depots, size))
        object.__setattr__(self, "distances", _frozen(self.distances, ids))
        if self.stated is not None:
            object.__setattr__(self, "stated", _frozen(self.stated, ids))
        if self.source is not None:
            self._check_source(self.source)
        if self.demand_scale < 1 or (self.demands is None and self.demand_scale != 1):
            raise InputError(f"the scale of these demands cannot be {self.demand_scale}")
        if self.demands is not None:
            object.__setattr__(self, "demands", self._checked_demands(self.demands))

    def _checked_demands(self, demands: Sequence[int]) -> tuple[int, ...]:
        if len(demands) != len(self.ids) or not all(isinstance(d, Integral) for d in demands):
            raise InputError("demands are a whole number for each node; with_demands scales others")
        if any(demands[depot] for depot in self.depots):
            raise InputError("a depot's demand must be 0")
        unit = Fraction(1, self.demand_scale)
        if not 0 <= min(demands) <= max(demands) <= self.capacity:
            for name, demand in zip(self.ids, demands, strict=True):
                require_within(name, int(demand) * unit, self.capacity * unit)
        return tuple(map(int, demands))

    def _check_source(self, source: Source) -> None:
        size = len(self.ids)
        if source.lengths.shape != (size, size):
            raise InputError(f"the source's distances must be a {size} by {size} matrix")
        check_entries(source.lengths, self.ids)
        # No optimum is dearer than serving each client alone, so none has a leg that is cut off.
        if 2 * sum(map(self.depot_distance, self.clients)) >= MAX_DISTANCE:
            raise InputError(
                f"the scale is too fine for these depots: serving each client alone must cost "
                f"under {MAX_DISTANCE:.0e} integer units, where distances are cut off"
            )

    @classmethod
    def from_coordinates(
        cls,
        points: Iterable[Iterable[Number]] | Mapping[Any, Iterable[Number]],
        depots: Iterable[NodeId],
        capacity: int,
        *,
        ids: Sequence[NodeId] | None = None,
        name: str = "",
    ) -> Instance:
        """Euclidean distances between points of any one dimension. ``depots`` are positions.

        A mapping or a DataFrame brings its labels as ids, and ``depots`` are then labels.

        >>> instance = Instance.from_coordinates([(0, 0), (3, 4)], depots=[0], capacity=3)
        >>> instance.cost(0, 1) / instance.scale
        Fraction(5, 1)
        """
        given, names, roots = _nodes(containers.points_of(points), ids, depots, "points")
        rows = [
            tuple(exact(value, f"a coordinate of node {node}") for value in point)
            for node, point in zip(names, given.values, strict=True)
        ]
        for node, row in zip(names, rows, strict=True):
            if not row or len(row) != len(rows[0]):
                expected = len(rows[0]) or "at least 1"
                raise InputError(f"node {node} has {len(row)} coordinates, not {expected}")
        drawn = tuple(map(_drawn, rows))
        scaled = metric.scaled_euclidean(rows, roots)
        instance = cls.from_scaled(scaled, roots, capacity, ids=names, name=name, is_metric=True)
        return replace(instance, coordinates=drawn, notices=given.notices)

    @classmethod
    def from_matrix(
        cls,
        matrix: Iterable[Iterable[Number | None]] | Mapping[Any, Any] | NDArray[Any],
        depots: Iterable[NodeId],
        capacity: int,
        *,
        ids: Sequence[NodeId] | None = None,
        name: str = "",
        symmetrize: str | None = None,
    ) -> Instance:
        """A matrix of distances. If it is not a metric, the algorithms work on its closure.

        ``None``, infinity or a mask means that there is no road: such a leg costs the shortest way
        through other nodes. Where the two directions differ by more than float noise,
        ``symmetrize`` must say which to use: ``"mean"``, ``"min"`` or ``"max"``.

        ``depots`` are positions. A mapping or a DataFrame brings its labels as ids, and ``depots``
        are then labels.

        >>> instance = Instance.from_matrix([[0, 2, None], [2, 0, 3], [None, 3, 0]], [0], 3)
        >>> instance.stated_length(0, 2)
        Fraction(5, 1)
        """
        rows = containers.matrix_of(matrix)
        places, names, roots = _nodes(rows.positions(), ids, depots, "rows")
        given = GivenDistances.of(rows.values, names, order=places.values)
        given = given.symmetric(symmetrize).with_zeros_named().completed(roots)
        scaled = metric.scaled_matrix(given.values, roots)
        notices = (*places.notices, *given.notices)
        return cls.from_scaled(scaled, roots, capacity, ids=names, name=name, notices=notices)

    @classmethod
    def from_scaled(
        cls,
        scaled: metric.Scaled,
        depots: Iterable[Node],
        capacity: int,
        *,
        ids: Sequence[NodeId] | None = None,
        name: str = "",
        is_metric: bool = False,
        progress: metric.Progress = metric.unheard,
        **details: Any,
    ) -> Instance:
        """Distances that are integers already. ``is_metric`` spares the cubic-time closure.

        ``details`` are other attributes, such as ``coordinates`` and ``notices``.
        """
        stated, scale, rounded_up, source = scaled
        names = _checked_ids(ids, len(stated))
        given = cls(
            stated, tuple(depots), capacity, scale, rounded_up, ids=names, name=name, **details
        )
        closed = stated if is_metric else metric.closure(given.distances, progress)
        shortened = 0 if is_metric else int(np.count_nonzero(closed < stated)) // 2
        if not shortened:
            return given if source is None else replace(given, source=source)
        notice = (
            f"the distances break the triangle inequality for {shortened} pair(s) of nodes: the "
            "algorithm and its guarantee use shortest paths; the cost is in the given distances"
        )
        notices = tuple(dict.fromkeys((*given.notices, notice)))
        closed.setflags(write=False)  # nobody else holds it, so it need not be copied
        return replace(
            given, distances=closed, stated=given.distances, notices=notices, source=source
        )

    @classmethod
    def from_graph(
        cls,
        graph: nx.Graph[Any],
        depots: Iterable[Hashable],
        capacity: int,
        *,
        clients: Iterable[Hashable] | None = None,
        weight: str | None = None,
        name: str = "",
    ) -> Instance:
        """Shortest paths in an undirected graph.

        ``depots`` and ``clients`` are nodes of the graph. By default all but depots are clients.
        A node that is listed again is a further client there, with an id such as ``"4#2"``. The
        instance has its nodes in the graph's order, so give demands by node.

        ``weight`` names the attribute that holds an edge's length, by default ``"weight"``. A
        name that no edge has is an error. An edge without it has length 1, and ``notices`` says
        so if the graph has other lengths or numbers.
        """
        if not hasattr(graph, "is_directed"):
            raise InputError(f"the graph must be one of networkx, not a {type(graph).__name__}")
        if graph.is_directed():
            raise InputError("the graph is directed, but distances must be symmetric")
        roots = _members(depots, "depots", graph)
        served = list(graph) if clients is None else _members(clients, "clients", graph)
        nodes, labels = roads.stops_of(graph, roots, served)
        names = _checked_ids(labels, len(nodes))
        rows, notices = roads.shortest_paths(graph, nodes, weight)
        notices += roads.attribute_notices(graph, nodes)
        if isinstance(clients, dict):
            notices += ignored.notices_in_python(["the 'demands' that clients= may hold"])
        if clients is not None and len(nodes) < len(roots) + len(served):
            notices.append("a client at a depot's own node is left out: it is served at no cost")
        given = GivenDistances.of(rows, names)
        places = _checked_depots(map(nodes.index, roots), len(nodes))
        scaled = metric.scaled_matrix(given.values, places)
        return cls.from_scaled(
            scaled,
            places,
            capacity,
            ids=names,
            name=name,
            notices=tuple(notices),
            reordered=clients is not None and nodes != [*roots, *served],
        )

    def with_demands(
        self, demands: Iterable[Number] | Mapping[Any, Number], capacity: Number
    ) -> Instance:
        """The instance with a demand for each node, and the vehicles' capacity in the same unit.

        A mapping or a Series is read by its labels, which are ids, and may leave the depots out.
        A list is in the order of ``ids``. Decimals are scaled exactly. Equal demands become a
        number of clients, as in the paper.

        >>> line = Instance.from_coordinates([(0,), (1,), (2,)], depots=[0], capacity=1)
        >>> loaded = line.with_demands({2: 1.25, 1: 0.5}, capacity=2)
        >>> loaded.demands, loaded.capacity, line.with_demands([0, 3, 3], capacity=7).capacity
        ((0, 2, 5), 8, 2)
        """
        given = containers.opened(demands, "the demands")
        placed = containers.by_node(given, self.ids, "demands", optional=self.depots)
        notices = [*ignored.after_demands(self.notices), *placed.notices]
        notices += depot_notices(placed.values, self.depots, self.ids)
        loads = whole_loads(placed.values, capacity, self.depots, self.ids, notices)
        if self.reordered and (given.names is None or placed.values is given.values):
            notices.append(
                f"the demands go to the nodes in the graph's order, {listed(map(repr, self.ids))}, "
                "not in that of depots= and clients=; to be sure, pass a dict from node to demand"
            )
        return replace(self, notices=tuple(dict.fromkeys(notices)), **loads._asdict())

    @property
    def another_problem(self) -> str | None:
        """Why bounds and optima are not those of the source's own problem, if they are not."""
        return ". Also, ".join(ignored.other_problems(self.notices)) or None

    def demand(self, client: Node) -> int:
        """How much of the capacity the client takes."""
        return 1 if self.demands is None else self.demands[client]

    def load(self, clients: Collection[Node]) -> int:
        """How much of the capacity the clients take together."""
        return len(clients) if self.demands is None else sum(map(self.demand, clients))

    @cached_property
    def most_clients(self) -> int:
        """The most clients that a tour can serve."""
        if self.demands is None:
            return self.capacity
        return most_clients(map(self.demand, self.clients), self.capacity)

    @cached_property
    def clients(self) -> tuple[Node, ...]:
        """Every node that is not a depot, in order."""
        depots = set(self.depots)
        return tuple(node for node in range(len(self.ids)) if node not in depots)

    def cost(self, tail: Node, head: Node) -> int:
        """The distance c(tail, head), as a Python integer, which cannot overflow."""
        return self.distances.item(tail, head)

    def stated_length(self, tail: Node, head: Node) -> Fraction:
        """The direct distance in the source's own units and numbers."""
        if self.source is not None:
            return self.source.length(tail, head)
        matrix = self.distances if self.stated is None else self.stated
        return matrix.item(tail, head) / self.scale

    @property
    def stated_excess(self) -> Fraction:
        """The most by which :meth:`stated_length` exceeds the truth. 0 for a given matrix."""
        rounded_up = self.rounded_up if self.source is None else self.source.rounded_up
        return rounded_up / self.scale

    def walk_cost(self, nodes: Sequence[Node]) -> int:
        """The cost of visiting ``nodes`` in order, without returning."""
        return sum(map(self.distances.item, nodes, nodes[1:]))

    def nearest_depot(self, node: Node) -> Node:
        """The first of the depots nearest to ``node``."""
        return self._nearest[node]

    def depot_distance(self, node: Node) -> int:
        """The distance c(node, R) to the nearest depot."""
        return self.cost(node, self._nearest[node])

    def radial_share(self, clients: Iterable[Node]) -> Fraction:
        """The clients' share ℓ of the radial lower bound: the sum of 2·demand·c(v, R)/k."""
        if self.demands is None:
            return Fraction(2 * sum(map(self.depot_distance, clients)), self.capacity)
        weighted = (self.demands[client] * self.depot_distance(client) for client in clients)
        return Fraction(2 * sum(weighted), self.capacity)

    @cached_property
    def _nearest(self) -> tuple[Node, ...]:
        choice = self.distances[list(self.depots)].argmin(axis=0)
        return tuple(self.depots[index] for index in choice.tolist())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        names = (part.name for part in fields(self) if part.compare)
        pairs = ((getattr(self, name), getattr(other, name)) for name in names)
        return all(
            np.array_equal(a, b) if np.ndarray in (type(a), type(b)) else a == b for a, b in pairs
        )

    def __hash__(self) -> int:
        return hash((self.ids, self.depots, self.capacity))

    def __reduce__(self) -> tuple[type[Instance], tuple[object, ...]]:
        """Copies go through the constructor, so that their matrices are read-only too."""
        return Instance, tuple(getattr(self, part.name) for part in fields(self))


def _nodes(
    given: Labelled, ids: Iterable[NodeId] | None, depots: Iterable[NodeId], what: str
) -> tuple[Labelled, tuple[NodeId, ...], tuple[Node, ...]]:
    """A container's values in the order of the nodes, their ids, and the depots' positions."""
    has_labels = given.names is not None and ids is None
    if isinstance(ids, Mapping) or (isinstance(ids, set | frozenset) and given.labels is None):
        raise InputError(f"ids must be a list in the order of the {what}")
    names = _checked_ids(given.names if ids is None else list(ids), len(given.values))
    if ids is not None and given.names is not None:
        given = containers.by_node(given, names, what)
    chosen = _members(depots, "depots")
    find = containers.finder(names)
    found = [None if isinstance(depot, bool | np.bool_) else find(depot) for depot in chosen]
    has_text = any(isinstance(depot, str) for depot in chosen)
    if has_text and None in found:
        unknown, known = chosen[found.index(None)], listed(map(repr, names), 5)
        raise InputError(f"depot {unknown!r} is not among the ids, {known}")
    by_id = None not in found and (has_labels or has_text)
    roots = _checked_depots(found if by_id else chosen, len(names))
    could_be_either = None not in found and set(chosen) <= set(range(len(names)))
    if could_be_either and set(found) != set(chosen):
        used, other = ("ids", "positions") if by_id else ("positions", "ids")
        notice = (
            f"depots= is read as {used}, which gives the id(s) "
            f"{listed(repr(names[root]) for root in roots)}; as {other} it would give other nodes"
        )
        given = given._replace(notices=(*given.notices, notice))
    return given, names, roots


def _members(given: Any, what: str, letters: Container[str] = ()) -> list[Any]:
    """Nodes whose order does not matter, so that a set or a mapping's keys will do.

    So will text, if each of its letters is among the nodes ``letters``.
    """
    if isinstance(given, Set | Mapping) or hasattr(given, "is_directed"):
        return list(given)
    if isinstance(given, str) and all(letter in letters for letter in given):
        return [given] if given in letters else list(given)
    return list(containers.opened(given, what).values)


def _checked_ids(ids: Sequence[Any] | None, size: int) -> tuple[NodeId, ...]:
    if size > MAX_NODES:
        raise InputError(f"there are {size} nodes; the limit is {MAX_NODES}")
    if ids is None:
        return tuple(range(size))
    if len(ids) != size:
        raise InputError(f"there are {len(ids)} ids for {size} nodes")
    names = tuple(map(containers.node_id, ids))
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"the node id {name!r} is used {count} times")
    return names


def _checked_depots(depots: Iterable[object], size: int) -> tuple[Node, ...]:
    found: set[Node] = set()
    for depot in depots:
        if isinstance(depot, bool) or not (isinstance(depot, Integral) and 0 <= int(depot) < size):
            raise InputError(f"depot {depot!r} is not a position among the {size} nodes")
        if int(depot) in found:
            raise InputError(f"depot {depot} is listed twice")
        found.add(int(depot))
    if not found:
        raise InputError("there is no depot")
    return tuple(sorted(found))


def _drawn(point: Sequence[float | Fraction]) -> tuple[float, float]:
    """Where to draw a point of any dimension."""
    x, y, *_ = (*point, 0.0)
    if not all(-sys.float_info.max <= value <= sys.float_info.max for value in (x, y)):
        raise InputError("a coordinate lies beyond the range of a float")
    return float(x), float(y)


def _frozen(matrix: Matrix, ids: Sequence[NodeId]) -> Matrix:
    values = np.asarray(matrix)
    if values.dtype.kind not in "iu" or values.shape != (len(ids), len(ids)):
        raise InputError(f"distances must be a {len(ids)} by {len(ids)} matrix of integers")
    check_entries(values, ids)
    if values.max() > MAX_DISTANCE:
        raise InputError(f"the distance {values.max()} is above the limit of {MAX_DISTANCE:.0e}")
    values = values.astype(np.int64, copy=values.flags.writeable or not values.flags.owndata)
    values.setflags(write=False)
    return values
