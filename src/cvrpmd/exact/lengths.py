"""The distances that an exact solver minimises, as Python's integers."""

from fractions import Fraction
from math import lcm
from typing import NamedTuple

from cvrpmd.instance import Instance, Node


class Lengths(NamedTuple):
    """Distances to each client, in the order of ``instance.clients``.

    Attributes:
        between: A row for each client.
        legs: A row for each depot.
        unit: How many of the instance's integer units one of these is.
    """

    between: list[list[int]]
    legs: dict[Node, list[int]]
    unit: Fraction

    @classmethod
    def of(cls, instance: Instance, stated: bool) -> "Lengths":
        """The metric, or with ``stated`` the source's own numbers over their common denominator."""
        clients, nodes = list(instance.clients), range(len(instance.ids))
        if stated and instance.source is not None:
            given = [[instance.source.length(tail, head) for head in clients] for tail in nodes]
            parts = lcm(*(length.denominator for row in given for length in row))
            rows = [[int(length * parts) for length in row] for row in given]
            unit = instance.scale / parts
        else:
            own = instance.stated if stated else None
            rows = (instance.distances if own is None else own)[:, clients].tolist()
            unit = Fraction(1)
        legs = {depot: rows[depot] for depot in instance.depots}
        return cls([rows[client] for client in clients], legs, unit)

    def closing(self, first: int, last: int) -> tuple[int, Node]:
        """The cost of the cheapest two legs that join these clients to one depot, and the depot."""
        return min((leg[first] + leg[last], depot) for depot, leg in self.legs.items())
