"""Tours in files: CVRPLIB's ``.sol``, Cordeau's format, an LKH tour, or JSON with ids."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Protocol

from cvrpmd.formats import cordeau_solution, jsontext, lkh_tour, sol
from cvrpmd.formats.atomic import write_atomically
from cvrpmd.formats.jsontext import Field
from cvrpmd.formats.text import FilePath, Text, opened, quoted
from cvrpmd.instance import Instance, Node
from cvrpmd.solution import Solution, Tour, tours_along

FORMAT, VERSION = "cvrpmd-solution", 1


def write_solution(instance: Instance, solution: Solution, path: FilePath) -> None:
    """Write a ``.sol`` file if ``path`` ends so, else JSON. The cost is in the source's units."""
    cost = _written(solution.stated_cost(instance))
    if Path(path).suffix.lower() == ".sol":
        write_atomically(path, sol.dumps(instance, solution, cost))
        return
    ids = instance.ids
    tours = [
        {"depot": ids[tour.depot], "clients": [ids[client] for client in tour.clients]}
        for tour in solution.tours
    ]
    members = {"format": FORMAT, "version": VERSION, "name": instance.name, "cost": cost}
    write_atomically(path, jsontext.dump({**members, "tours": tours}))


def read_solution(instance: Instance, path: FilePath) -> Solution:
    """Read tours for ``instance`` from a file in any of these formats, and work out their costs.

    Infeasible tours come back as they are, for the claims to judge. An unknown node, or a route
    whose depot cannot be known, raises ``InputError``.
    """
    with opened(path) as text:
        return _parsed(text).solution(instance)


def read_stated_cost(path: FilePath) -> Fraction | None:
    """The cost that a solution file claims for itself, if any. Nothing checks it."""
    with opened(path) as text:
        return _parsed(text).cost


def read_solution_and_cost(instance: Instance, path: FilePath) -> tuple[Solution, Fraction | None]:
    """:func:`read_solution` and :func:`read_stated_cost` from one reading, as a pipe needs."""
    with opened(path) as text:
        content = _parsed(text)
        return content.solution(instance), content.cost


class _Content(Protocol):
    """A solution file, as far as it can be read without its instance."""

    @property
    def cost(self) -> Fraction | None: ...

    def solution(self, instance: Instance) -> Solution: ...


def _parsed(text: Text) -> _Content:
    if jsontext.recognises(text):
        root = Field(jsontext.load(text), text)
        root.check_version(FORMAT, VERSION)
        return _Document(root)
    if lkh_tour.recognises(text):
        return lkh_tour.parse(text)
    if cordeau_solution.recognises(text):
        return cordeau_solution.parse(text)
    return sol.parse(text)


@dataclass(frozen=True)
class _Document:
    root: Field

    @property
    def cost(self) -> Fraction | None:
        return self.root["cost"].number() if "cost" in self.root else None

    def solution(self, instance: Instance) -> Solution:
        position = {name: node for node, name in enumerate(instance.ids)}

        def node(field: Field) -> Node:
            if field.node_id() not in position:
                raise field.error(
                    f"is {quoted(field.value)}, which is not a node's id; "
                    "write ids as the instance does"
                )
            return position[field.node_id()]

        tours = []
        for route in self.root["tours"].entries():
            depot, stops = node(route["depot"]), list(map(node, route["clients"].entries()))
            if depot in stops and depot in instance.depots:
                tours += tours_along(instance, depot, stops)
            else:
                tours.append(Tour.through(instance, depot, stops))
        return Solution(tuple(tours))


def _written(cost: Fraction) -> int | float | str:
    if cost > 10**50:  # in full it might pass the limit on a number's length
        return f"{Decimal(round(cost)):.16e}"
    return round(cost) if cost.denominator == 1 else float(cost)
