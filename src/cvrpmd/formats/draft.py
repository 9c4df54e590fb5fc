"""What a file says, whatever its format, and the instance that follows from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import floor
from typing import Any

from cvrpmd import ignored
from cvrpmd.containers import finder
from cvrpmd.demands import Loads, amount_text, depot_notices, most_clients, whole_loads
from cvrpmd.errors import InputError
from cvrpmd.formats import distances
from cvrpmd.formats.distances import Norm
from cvrpmd.formats.options import MAX_TEXT_LENGTH
from cvrpmd.formats.reading import Reading
from cvrpmd.formats.text import Line, LineError, printable, quoted
from cvrpmd.given_distances import GivenDistances
from cvrpmd.instance import Instance, Node, NodeId
from cvrpmd.metric import MAX_NODES, Point, Scaled
from cvrpmd.rationals import exact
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
        factor: For TSPLIB's own rule, which works in doubles: LKH's ``SCALE``, or 1.
        loads: What the vehicles can carry, in the unit of ``demands``. Usually one number.
        blank_demands: The nodes whose demand is 0 only as its cell is empty.
        ignored: The parts of the file that are not used, by name. :mod:`cvrpmd.ignored` classes
            them.
        no_depot: What to say if neither the file nor the user names a depot.
    """

    ids: Sequence[NodeId]
    depots: Sequence[Node]
    points: Sequence[Point] | None = None
    matrix: Callable[[], GivenDistances | Scaled] | None = None
    norm: Norm = "euclidean"
    rule: str = "exact"
    factor: Fraction | None = None
    loads: Sequence[Fraction] = ()
    demands: Sequence[Fraction] | None = None
    blank_demands: Sequence[Node] = ()
    vehicle_depots: list[Node] = field(default_factory=list)
    name: str = ""
    ignored: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    no_depot: LineError = field(default_factory=lambda: LineError("there is no depot"))

    def instance(self, reading: Reading) -> Instance:
        """The instance, with what the user chose in place of what the file says."""
        if any(len(str(text)) > MAX_TEXT_LENGTH for text in (self.name, *self.ids, *self.notices)):
            raise InputError(
                f"a name, id or notice is longer than the limit of {MAX_TEXT_LENGTH} characters; "
                "shorten it"
            )
        notices = [*self.notices, *ignored.notices_of(self.ignored)]
        depots = self._depots(reading.depots, notices)
        capacity, demands, demand_scale = self._loads(reading, depots, notices)
        if reading.admit:
            clients = sorted(set(range(len(self.ids))).difference(depots))
            fitting = most_clients((demands[v] for v in clients), capacity) if demands else capacity
            reading.admit(len(clients), fitting)
        rule = reading.distances or self.rule
        decimal_roundings: distances.Differences = ()
        if self.matrix is None:
            scaled, decimal_roundings = self._measured(rule, depots, notices)
        else:
            scaled = _given(self.matrix(), rule, depots, reading, notices)
        keeps_metric = (
            self.matrix is None
            and self.norm in ("euclidean", "att", "manhattan", "maximum")
            and rule in ("exact", "up")
            and not decimal_roundings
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
            decimal_roundings=decimal_roundings,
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
        found = list(map(finder(self.ids), chosen))
        if None in found:
            unknown, known = quoted(chosen[found.index(None)]), listed(map(quoted, self.ids), 5)
            raise InputError(f"there is no node {unknown}; give --depot one of {known}")
        depots = sorted({depot for depot in found if depot is not None})
        if former := sorted(set(self.depots) - set(depots)):
            names = listed(quoted(self.ids[node]) for node in former)
            notices.append(f"--depot replaces the file's depots, which makes clients of {names}")
        return depots

    def _measured(
        self, rule: str, depots: Sequence[Node], notices: list[str]
    ) -> tuple[Scaled, distances.Differences]:
        points = self.points or ()
        differences: distances.Differences
        if self.factor is None:
            scaled, differences = distances.measure(points, self.norm, rule, depots), ()
        else:
            scaled, differences = distances.as_tsplib(points, self.norm, rule, self.factor, depots)
        if rule != "exact" and not scaled.matrix.any() and len(set(points)) > 1:
            notices.append(f"{_ALL_ZERO}; for degrees, use a CSV file with the columns lat and lon")
        return scaled, differences

    def _loads(self, reading: Reading, depots: Sequence[Node], notices: list[str]) -> Loads:
        """The file's demands with its capacity or the user's load, or else the user's k."""
        roots = set(depots)
        stated = self.demands or [Fraction(node not in roots) for node in range(len(self.ids))]
        notices += depot_notices(stated, depots, self.ids)
        # Where all other demands are alike, a former depot counts as one such client too.
        idle = {*depots, *(node for node in self.depots if not stated[node])}
        demands = [demand for node, demand in enumerate(stated) if node not in idle]
        if len(set(demands)) == 1:
            stated = demands[:1] * len(self.ids)
        if reading.capacity is not None:
            if set(demands) - {1}:
                how = "differ" if len(set(demands)) > 1 else "are all alike"
                notices.append(
                    f"the demands {how} ({_span(demands)}) and are ignored: a tour serves at most "
                    f"{reading.capacity} client(s); --load Q would keep them"
                )
            return Loads(reading.capacity)
        if blank := [quoted(self.ids[node]) for node in self.blank_demands if node not in idle]:
            notices.append(f"the demand is empty, and is taken for 0, at {listed(blank)}")
        load = self._load(reading, demands, notices)
        if not demands:
            return Loads(max(1, floor(load)))
        if not any(demands):
            notices.append("every demand is 0, so one tour may serve all clients")
            return Loads(len(self.ids) - len(depots))
        return whole_loads(stated, load, depots, self.ids, notices)

    def _load(self, reading: Reading, demands: Sequence[Fraction], notices: list[str]) -> Fraction:
        """What a vehicle carries."""
        doubtful = [part for part in self.ignored if ignored.kind_of(part) == "load"]
        if self.demands is None and doubtful:
            raise InputError(
                f"there are no demands, but {listed(doubtful)} may hold them; call that demand "
                "(in VRPLIB, DEMAND_SECTION), or pass --capacity K for K clients to a tour"
            )
        if reading.load is not None:
            load = exact(reading.load)
            if self.demands is None:
                notices.append("the file has no demands, so each client takes 1 of the load")
            if set(self.loads) - {load}:
                notices.append(f"--load replaces the file's capacity ({_span(self.loads)})")
            return load
        hint = "pass --capacity K, the most clients that a tour may serve"
        if set(demands) - {0, 1}:
            hint = "pass --load Q, what a vehicle carries; --capacity K ignores the demands"
        if not self.loads:
            raise InputError(f"the file gives no capacity: {hint}")
        if len(set(self.loads)) > 1:
            raise InputError(f"the capacities differ ({_span(self.loads)}): {hint}")
        return self.loads[0]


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
    given = matrix.symmetric(reading.symmetrize, to_be_rounded=rule != "exact").with_zeros_named()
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
    return " to ".join(map(amount_text, sorted({min(values), max(values)})))
