"""TSPLIB's tour file, as LKH writes it: all routes as one cycle, with nodes counted from 1.

A number above the instance's size is a copy of the depot, and so starts another route.
"""

import re
from dataclasses import dataclass
from fractions import Fraction

from cvrpmd.errors import InputError
from cvrpmd.formats.options import MAX_FIELDS, MAX_STOPS
from cvrpmd.formats.text import Line, Text, quoted
from cvrpmd.instance import Instance
from cvrpmd.solution import Solution, tours_along

_SECTION = re.compile(r"^[^\S\n]*+TOUR_SECTION\b[ \t]*:?", re.IGNORECASE | re.MULTILINE)
_COST = re.compile(r"COMMENT\W*(?:Length\s*=\s*|Cost\s*=\s*[0-9]+_)([0-9.]+)$", re.IGNORECASE)
_DIMENSION = re.compile(r"DIMENSION\s*[:=]?\s*(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Cycle:
    """The cost that a comment states, and each stop with its line."""

    cost: Fraction | None
    stops: list[tuple[int, Line]]

    def solution(self, instance: Instance) -> Solution:
        """The routes between visits to the depot, feasible or not. Empty ones are left out."""
        if len(instance.depots) > 1:
            raise InputError(
                f"an LKH tour has one depot, but the instance has {len(instance.depots)}; pass "
                "--depot ID, or write the tours as a .sol file with a line 'Depots:'"
            )
        (depot,), size = instance.depots, len(instance.ids)
        copies = range(size + 1, len(self.stops) + 1)
        for number, line in self.stops:
            if not (1 <= number <= size or number in copies):
                raise line.error(
                    f"there is no node {number}; number the nodes from 1 to {size}, and copies of "
                    f"the depot from {size + 1} without gaps"
                )
        nodes = [depot if number in copies else number - 1 for number, _ in self.stops]
        if depot not in nodes:
            raise InputError(f"the tour never visits the depot; add node {depot + 1}")
        start = nodes.index(depot)
        tours = tours_along(instance, depot, nodes[start:] + nodes[:start])
        return Solution(tuple(tours), {client: str(client + 1) for client in instance.clients})


def recognises(text: Text) -> bool:
    """Whether a line starts a ``TOUR_SECTION``."""
    return "TOUR_SECTION" in text.content.upper() and bool(_SECTION.search(text.content))


def parse(text: Text) -> Cycle:
    """Read the tour, which must have as many stops as its ``DIMENSION`` says."""
    above, below = _SECTION.split(text.content, maxsplit=1)
    stops = _stops(Text(below, text.first + above.count("\n")))
    cost = None
    for count, line in enumerate(Text(above, text.first).lines()):
        if count > MAX_FIELDS:
            raise line.error(f"there are more than the limit of {MAX_FIELDS} keys; remove some")
        if stated := _COST.match(line.text):
            cost = line.rational(stated[1], "the cost")
        size = _DIMENSION.match(line.text)
        if size and line.whole(size[1], "DIMENSION") != len(stops):
            raise line.error(
                f"DIMENSION is {size[1]}, but the tour has {len(stops)} stops; correct either"
            )
    return Cycle(cost, stops)


def _stops(body: Text) -> list[tuple[int, Line]]:
    stops: list[tuple[int, Line]] = []
    ends = 0
    for line in body.lines():
        for word in line.text.split(maxsplit=MAX_STOPS + 1):
            if word.upper() == "EOF":
                return stops
            if line.rational(word, "a node") == -1:
                ends += 1
            elif ends:
                raise line.error(f"{quoted(word)} follows the -1 that ends the tour; keep one tour")
            else:
                stops.append((line.whole(word, "a node"), line))
            if len(stops) + ends > MAX_STOPS:
                raise line.error(f"the limit is {MAX_STOPS} stops; list each client once")
    return stops
