"""Tours and solutions. Nodes are positions and costs are in the instance's integer units."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby

from cvrpmd.instance import Instance, Node


@dataclass(frozen=True)
class Tour:
    """A round trip from ``depot`` through ``clients`` in order, and its cost in the metric."""

    depot: Node
    clients: tuple[Node, ...]
    cost: int

    @classmethod
    def through(cls, instance: Instance, depot: Node, clients: Iterable[Node]) -> Tour:
        """The tour with its cost worked out."""
        stops = tuple(clients)
        return cls(depot, stops, instance.walk_cost((depot, *stops, depot)))

    def stated_cost(self, instance: Instance) -> Fraction:
        """The cost in the source's own units and distances, without shortest-path detours."""
        stops = (self.depot, *self.clients, self.depot)
        return sum(map(instance.stated_length, stops, stops[1:]), Fraction(0))


@dataclass(frozen=True)
class Solution:
    """Tours that are meant to serve every client once. The claims check that they do.

    ``in_file`` has what their file calls each client, for messages. It is not stored.
    """

    tours: tuple[Tour, ...]
    in_file: Mapping[Node, str] | None = field(
        default=None, repr=False, compare=False, metadata={"stored": False}
    )

    @property
    def cost(self) -> int:
        """The total cost in the metric."""
        return sum(tour.cost for tour in self.tours)

    def stated_cost(self, instance: Instance) -> Fraction:
        """The total cost in the source's own units and distances."""
        return sum((tour.stated_cost(instance) for tour in self.tours), Fraction(0))

    def stated_excess(self, instance: Instance) -> Fraction:
        """The most by which :meth:`stated_cost` exceeds the true cost. 0 for a given matrix."""
        return sum(len(tour.clients) + 1 for tour in self.tours) * instance.stated_excess


def tours_along(instance: Instance, depot: Node, stops: Iterable[Node]) -> list[Tour]:
    """The tours of a route that may come back to its depot on the way, to load again."""
    stretches = groupby(stops, key=lambda stop: stop == depot)
    return [Tour.through(instance, depot, each) for at_depot, each in stretches if not at_depot]


def optimum_excess(instance: Instance, *, stated: bool = False) -> Fraction:
    """The most by which a computed optimum exceeds the true one, in the source's units.

    With ``stated`` it is the ``stated_cost`` of a solution that is optimal in the source's own
    distances. Otherwise it is ``cost / scale`` of one that is optimal in the metric.
    """
    legs = 2 * len(instance.clients)  # no solution has more
    if stated:
        return legs * instance.stated_excess
    edges_in_a_leg = 1 if instance.stated is None else len(instance.ids) - 1
    return legs * edges_in_a_leg * instance.rounded_up / instance.scale
