"""What a file says, whatever its format, and the instance that follows from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import floor
from typing import Any

from cvrpmd.demands import Loads, most_clients, whole_loads
from cvrpmd.errors import InputError
from cvrpmd.formats import distances
from cvrpmd.formats.distances import Norm
from cvrpmd.formats.options import IGNORED
from cvrpmd.formats.reading import Reading
from cvrpmd.formats.text import Line, LineError, printable, quoted
from cvrpmd.given_distances import GivenDistances
from cvrpmd.instance import Instance, Node, NodeId
from cvrpmd.metric import MAX_NODES, Point, Scaled
from cvrpmd.source import Numbers
from cvrpmd.words import listed

_ALL_ZERO = "every distance rounds to 0, so all tours are free: pass --distances exact"


@dataclass
class Draft:
    """A file's content. Every sequence has one entry for each of ``ids``, in that order.

    Attributes:
        depots: Those that the file names, which may be none.
        matrix: Reads the distances, if they are given. It is called only once all else is in
            order. Otherwise ``norm`` measures between ``points``.
        rule: How the file's format rounds distances.
        loads: What the vehicles can carry, in the unit of ``demands``. Usually one number.
        ignored: What the file asks for that this problem does not have.
        no_depot: What to say if neither the file nor the user names a depot.
    """

    ids: Sequence[NodeId]
    depots: Sequence[Node]
    points: Sequence[Point] | None = None
    matrix: Callable[[], GivenDistances | Scaled] | None = None
    norm: Norm = "euclidean"
    rule: str = "exact"
    loads: Sequence[Fraction] = ()
    demands: Sequence[Fraction] | None = None
    vehicle_depots: list[Node] = field(default_factory=list)
    name: str = ""
    ignored: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    no_depot: LineError = field(default_factory=lambda: LineError("there is no depot"))

    def instance(self, reading: Reading) -> Instance:
        """The instance, with what the user chose in place of what the file says."""
        notices = list(self.notices)
        if self.ignored:
            things = list(dict.fromkeys(self.ignored))
            things[12:] = [f"and {len(things) - 12} more"] if things[12:] else []
            notices.append(IGNORED + ", ".join(things))
        depots = self._depots(reading.depots, notices)
        capacity, demands, demand_scale = self._loads(reading.capacity, depots, notices)
        if reading.admit:
            clients = sorted(set(range(len(self.ids))).difference(depots))
            fitting = most_clients((demands[v] for v in clients), capacity) if demands else capacity
            reading.admit(len(clients), fitting)
        rule = reading.distances or self.rule
        if self.matrix is None:
            scaled = self._measured(rule, depots, notices)
        else:
            scaled = _given(self.matrix(), rule, depots, reading, notices)
        keeps_metric = (
            self.matrix is None
            and self.norm in ("euclidean", "att", "manhattan", "maximum")
            and rule in ("exact", "up")
        )
        drawn = [distances.drawing_position(point, self.norm) for point in self.points or ()]
        return Instance.from_scaled(
            scaled,
            depots,
            capacity,
            ids=self.ids,
            is_metric=keeps_metric or not reading.closure,
            progress=reading.progress,
            name=self.name,
            demands=demands,
            demand_scale=demand_scale,
            coordinates=tuple(drawn) or None,
            notices=tuple(dict.fromkeys(map(printable, notices))),
            vehicle_depots=tuple(self.vehicle_depots) if set(depots) == set(self.depots) else (),
        )

    def _depots(self, chosen: Sequence[NodeId] | None, notices: list[str]) -> Sequence[Node]:
        """The user's depots, or else the file's. An id may be given as text."""
        if chosen is None:
            if not self.depots:
                hint = f"pass --depot ID for each, such as --depot {quoted(self.ids[0])}"
                raise LineError(f"{self.no_depot}; {hint}", self.no_depot.line)
            return self.depots
        position: dict[NodeId, Node] = {str(name): at for at, name in enumerate(self.ids)}
        position |= {name: at for at, name in enumerate(self.ids)}
        for name in chosen:
            if name not in position:
                known = listed(map(quoted, self.ids), 5)
                raise InputError(f"there is no node {quoted(name)}; give --depot one of {known}")
        depots = sorted({position[name] for name in chosen})
        if former := sorted(set(self.depots) - set(depots)):
            names = listed(quoted(self.ids[node]) for node in former)
            notices.append(f"--depot replaces the file's depots, which makes clients of {names}")
        return depots

    def _measured(self, rule: str, depots: Sequence[Node], notices: list[str]) -> Scaled:
        points = self.points or ()
        scaled = distances.measure(points, self.norm, rule, depots)
        if rule != "exact" and not scaled.matrix.any() and len(set(points)) > 1:
            notices.append(f"{_ALL_ZERO}; for degrees, use a CSV file with the columns lat and lon")
        return scaled

    def _loads(self, given: int | None, depots: Sequence[Node], notices: list[str]) -> Loads:
        """The file's demands and capacity, or else ``given`` clients to a tour."""
        roots = set(depots)
        stated = self.demands or [Fraction(node not in roots) for node in range(len(self.ids))]
        if any(stated[depot] for depot in depots):
            notices.append("a depot has a demand, which is ignored")
        # Where all other demands are alike, a former depot counts as one such client too.
        idle = {*depots, *(node for node in self.depots if not stated[node])}
        demands = [demand for node, demand in enumerate(stated) if node not in idle]
        if len(set(demands)) == 1:
            stated = demands[:1] * len(self.ids)
        if given is not None:
            if len(set(demands)) > 1:
                ignored = f"the demands differ ({_span(demands)}) and are ignored"
                notices.append(f"{ignored}: a tour serves at most {given} client(s)")
            return Loads(given)
        if not self.loads:
            raise InputError(f"the file gives no capacity: {self._hint(demands)}")
        if len(set(self.loads)) > 1:
            raise InputError(f"the capacities differ ({_span(self.loads)}): {self._hint(demands)}")
        if not demands:
            return Loads(max(1, floor(self.loads[0])))
        if not any(demands):
            notices.append("every demand is 0, so one tour may serve all clients")
            return Loads(len(self.ids) - len(depots))
        return whole_loads(stated, self.loads[0], depots, self.ids)

    def _hint(self, demands: Sequence[Fraction]) -> str:
        if not self.loads or not any(demands):
            return "pass --capacity K, the most clients that a tour may serve"
        fitting = max(1, floor(min(self.loads) * len(demands) / sum(demands)))
        return f"try --capacity {fitting}, the vehicle's capacity over the mean demand"


def _given(
    matrix: GivenDistances | Scaled,
    rule: str,
    depots: Sequence[Node],
    reading: Reading,
    notices: list[str],
) -> Scaled:
    """A file's matrix made symmetric, then rounded, then completed from the rounded roads."""
    if isinstance(matrix, Scaled):
        if rule == "exact":
            return matrix
        return _rounded(distances.in_source_units(matrix), rule, depots, notices)
    given = matrix.symmetric(reading.symmetrize)
    if rule != "exact" and given.no_road.any():
        roads = _rounded(given.values, rule, depots, notices)
        given, rule = replace(given, values=distances.in_source_units(roads)), "exact"
    given = given.completed(depots, reading.progress)
    notices += given.notices
    return _rounded(given.values, rule, depots, notices)


def _rounded(values: Numbers, rule: str, depots: Sequence[Node], notices: list[str]) -> Scaled:
    scaled = distances.round_matrix(values, rule, depots)
    if not scaled.matrix.any() and values.any():
        notices.append(_ALL_ZERO)
    return scaled


def check_node_count(count: int, line: Line) -> None:
    """Refuse too many nodes before anything is allocated for them."""
    if count > MAX_NODES:
        raise line.error(
            f"{count} nodes are more than the limit of {MAX_NODES}; split the instance"
        )


def note_id(seen: dict[Any, Line], node: NodeId, line: Line) -> None:
    """Add a node's row to ``seen``, unless its id is taken or the rows are too many."""
    if node in seen:
        raise line.error(
            f"node {quoted(node)} is repeated from line {seen[node].number}; use each id once"
        )
    check_node_count(len(seen) + 1, line)
    seen[node] = line


def _span(values: Sequence[Fraction]) -> str:
    return " to ".join(f"{float(value):.15g}" for value in sorted({min(values), max(values)}))
