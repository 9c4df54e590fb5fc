"""What a file says, whatever its format, and the instance that follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import floor
from typing import Any

from numpy.typing import NDArray

from cvrpmd.errors import InputError
from cvrpmd.formats import distances
from cvrpmd.formats.distances import Norm
from cvrpmd.formats.text import Line, printable, quoted
from cvrpmd.instance import Instance, Node, NodeId
from cvrpmd.metric import MAX_NODES, Point, Scaled


@dataclass
class Draft:
    """A file's content. Every sequence has one entry for each of ``ids``, in that order.

    Attributes:
        matrix: The distances, if they are given. Otherwise ``norm`` measures between ``points``.
        rule: How the file's format rounds distances.
        loads: What the vehicles can carry, in the unit of ``demands``. Usually one number.
        ignored: What the file asks for that this problem does not have.
    """

    ids: Sequence[NodeId]
    depots: Sequence[Node]
    points: Sequence[Point] | None = None
    matrix: NDArray[Any] | Scaled | None = None
    norm: Norm = "euclidean"
    rule: str = "exact"
    loads: Sequence[Fraction] = ()
    demands: Sequence[Fraction] | None = None
    vehicle_depots: list[Node] = field(default_factory=list)
    name: str = ""
    ignored: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def instance(self, capacity: int | None = None, rule: str | None = None) -> Instance:
        """The instance, with the user's capacity and rounding in place of the file's if given."""
        notices = list(self.notices)
        if self.ignored:
            things = list(dict.fromkeys(self.ignored))
            things[12:] = [f"and {len(things) - 12} more"] if things[12:] else []
            notices.append(f"ignored, as not part of this problem: {', '.join(things)}")
        capacity = self._capacity(capacity, notices)
        rule = rule or self.rule
        instance = Instance.from_scaled(
            self._distances(rule),
            self.depots,
            capacity,
            ids=self.ids,
            name=self.name,
            is_metric=self.matrix is None
            and self.norm in ("euclidean", "att", "manhattan", "maximum")
            and rule in ("exact", "up"),
        )
        drawn = [distances.drawing_position(point, self.norm) for point in self.points or ()]
        return replace(
            instance,
            coordinates=tuple(drawn) or None,
            notices=tuple(dict.fromkeys(map(printable, (*notices, *instance.notices)))),
            vehicle_depots=tuple(self.vehicle_depots),
        )

    def _distances(self, rule: str) -> Scaled:
        matrix = self.matrix
        if matrix is None:
            return distances.measure(self.points or (), self.norm, rule, self.depots)
        if isinstance(matrix, Scaled):
            if rule == "exact":
                return matrix
            source = matrix.source
            matrix = source.lengths if source else matrix.matrix.astype(object) * (1 / matrix.scale)
        return distances.round_matrix(matrix, rule, self.depots)

    def _capacity(self, given: int | None, notices: list[str]) -> int:
        """The number k of clients on a tour. Every client counts as one."""
        depots = set(self.depots)
        stated = self.demands or [Fraction(node not in depots) for node in range(len(self.ids))]
        demands = [demand for node, demand in enumerate(stated) if node not in depots]
        if any(stated[depot] for depot in depots):
            notices.append("a depot has a demand, which is ignored")
        if len(set(demands)) > 1:
            differ = f"the demands differ ({_span(demands)})"
            if given is None:
                raise InputError(f"{differ}, but every client counts as one: {self._hint(demands)}")
            notices.append(f"{differ} and are ignored: a tour serves at most {given} client(s)")
        if given is not None:
            return given
        if not self.loads:
            raise InputError(f"the file gives no capacity: {self._hint(demands)}")
        if len(set(self.loads)) > 1:
            raise InputError(f"the capacities differ ({_span(self.loads)}): {self._hint(demands)}")
        if demands and not demands[0]:
            notices.append("every demand is 0, so one tour may serve all clients")
            return len(demands)
        load, demand = self.loads[0], demands[0] if demands else 1
        if demands and load < demand:
            raise InputError(f"the capacity {_span([load])} is below the demand {_span(demands)}")
        return max(1, floor(load / demand))

    def _hint(self, demands: Sequence[Fraction]) -> str:
        if not self.loads or not any(demands):
            return "pass --capacity K, the most clients that a tour may serve"
        fitting = max(1, floor(min(self.loads) * len(demands) / sum(demands)))
        return f"try --capacity {fitting}, the vehicle's capacity over the mean demand"


def check_node_count(count: int, line: Line) -> None:
    """Refuse too many nodes before anything is allocated for them."""
    if count > MAX_NODES:
        raise line.error(f"{count} nodes are more than the limit of {MAX_NODES}")


def note_id(seen: dict[Any, Line], node: NodeId, line: Line) -> None:
    """Add a node's row to ``seen``, unless its id is taken or the rows are too many."""
    if node in seen:
        raise line.error(f"node {quoted(node)} is repeated from line {seen[node].number}")
    check_node_count(len(seen) + 1, line)
    seen[node] = line


def _span(values: Sequence[Fraction]) -> str:
    return " to ".join(f"{float(value):.15g}" for value in sorted({min(values), max(values)}))
