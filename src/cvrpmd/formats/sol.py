"""CVRPLIB's ``.sol``: a line ``Route #1: 4 18 13`` for each tour, then ``Key value`` lines.

The format names no depots, and numbers nodes in a way that is clear only if the depots come
first. We add the keys ``Depots`` and ``Numbering``, which other readers pass over.

PyVRP prints a solution in the same way, but with ``C0`` for the first client and ``|`` for a
return to the depot.
"""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from cvrpmd.formats.options import MAX_FIELDS, MAX_STOPS
from cvrpmd.formats.text import Line, LineError, Text, quoted
from cvrpmd.instance import Instance, Node
from cvrpmd.solution import Solution, tours_along

_FORMAT = "cvrpmd-solution 1"
_ROUTE = re.compile(r"route[\s#]*+[0-9]*+\s*+:(.*)", re.IGNORECASE)
_KEY = re.compile(r"([^\W\d][\w-]*+)\s*+[:=]?\s*+(?!#)(.*)")
_RULE = re.compile(r"[-=]{3,}")
_RELOAD = -1  # stands for | among a route's numbers


class Numbers(NamedTuple):
    """A route, or the list of depots, as it is written."""

    line: Line
    values: list[int]


@dataclass
class Listing:
    """A file's routes, empty ones included, and its other keys in lower case."""

    routes: list[Numbers] = field(default_factory=list)
    keys: dict[str, Line] = field(default_factory=dict)
    is_printed: bool = False  # by PyVRP

    @property
    def cost(self) -> Fraction | None:
        """The cost that the file states."""
        line = self.keys.get("cost") or self.keys.get("objective")
        return line.rational(line.text, "the cost") if line else None

    def solution(self, instance: Instance) -> Solution:
        """The tours as listed, feasible or not. Empty routes are left out."""
        return _solution(instance, self)


def dumps(instance: Instance, solution: Solution, cost: int | float | str) -> str:
    """The file, in CVRPLIB's and PyVRP's numbering if the depots come first, else by ids."""
    numberings = _numberings(instance)
    by_ids = not _depots_lead(instance) and len(numberings["ids"]) == len(instance.ids)
    name = "ids" if by_ids else "positions"
    number = {node: str(value) for value, node in numberings[name].items()}
    lines = [
        " ".join([f"Route #{index}:", *(number[client] for client in tour.clients)])
        for index, tour in enumerate(solution.tours, 1)
    ]
    depots = " ".join(["Depots:", *(number[tour.depot] for tour in solution.tours)])
    return "\n".join([*lines, f"Cost {cost}", depots, f"Numbering: {name}", f"Format: {_FORMAT}\n"])


def parse(text: Text) -> Listing:
    """Split the file into routes and keys, which needs no instance."""
    listing, stops = Listing(), 0
    for count, line in enumerate(text.lines(), 1):
        if route := _ROUTE.match(line.text):
            plain, marks = re.subn(r"\bC(?=[0-9])", "", route[1], count=MAX_STOPS + 1)
            listing.is_printed |= marks > 0
            listing.routes.append(_numbers(Line(line.number, plain)))
            stops += 1 + len(listing.routes[-1].values)
        elif (pair := _KEY.match(line.text)) and pair[1].lower() != "route":
            key = pair[1].lower()
            if key in listing.keys and key in ("cost", "depots", "numbering"):
                raise line.error(
                    f"{pair[1]} is repeated from line {listing.keys[key].number}; keep one"
                )
            listing.keys[key] = Line(line.number, pair[2])
        elif not _RULE.fullmatch(line.text):
            raise line.error(f"expected 'Route #1: ...' or 'Cost ...', not {quoted(line.text)}")
        if stops > MAX_STOPS or count - len(listing.routes) > MAX_FIELDS:
            raise line.error(
                f"the limit is {MAX_STOPS} routes and stops, and {MAX_FIELDS} keys"
                "; list each client once"
            )
    if not listing.routes and "cost" not in listing.keys:
        raise LineError(
            "this is not a solution: it has no line 'Route #1: ...'; add one for each tour"
        )
    stated = listing.keys.get("format")
    if stated and stated.text.startswith("cvrpmd") and stated.text.split() != _FORMAT.split():
        raise stated.error(
            f"the format is {quoted(stated.text)}; only '{_FORMAT}' is known, so upgrade cvrpmd"
        )
    return listing


def _solution(instance: Instance, listing: Listing) -> Solution:
    name = _numbering(instance, listing)
    node_of = _numberings(instance)[name]
    stop_of = dict(enumerate(instance.clients)) if listing.is_printed else node_of

    def nodes(numbers: Numbers, known: dict[int, Node]) -> list[Node]:
        for value in numbers.values:
            if value not in known and known is not node_of and listing.is_printed:
                last = len(instance.clients) - 1
                raise numbers.line.error(f"there is no client C{value}; they are C0 to C{last}")
            if value not in known:
                hint = "" if name == "ids" else "; if these are ids, add the line 'Numbering: ids'"
                raise numbers.line.error(
                    f"there is no node {value} in the numbering by {name}{hint}"
                )
        return [known[value] for value in numbers.values]

    depots: list[Node] | None = None
    if line := listing.keys.get("depots"):
        depots = nodes(_numbers(line), node_of)
        if len(depots) != len(listing.routes):
            raise line.error(
                f"there are {len(depots)} depots for {len(listing.routes)} routes"
                "; list one for each"
            )
    elif len(only := set(instance.vehicle_depots or instance.depots)) == 1:
        depots = [*only] * len(listing.routes)
    elif len(instance.vehicle_depots) == len(listing.routes) and not listing.is_printed:
        depots = list(instance.vehicle_depots)  # PyVRP's files have a line for each vehicle

    tours = []
    known_stops = {**stop_of, _RELOAD: _RELOAD}
    for index, route in enumerate(listing.routes):
        depot, clients = _without_ends(instance, nodes(route, known_stops))
        if not clients:
            continue
        if depot is None:
            if depots is None:
                raise route.line.error(
                    "the route's depot cannot be known: add a line 'Depots:' with one depot for "
                    "each route, or start and end each route with its depot"
                )
            depot = depots[index]
        elif line and depots and depot != depots[index]:
            raise route.line.error(
                "the route's own depot is not the one listed under Depots; correct either"
            )
        tours += tours_along(instance, depot, (depot if v == _RELOAD else v for v in clients))
    mark = "C" if listing.is_printed else ""
    return Solution(tuple(tours), {node: f"{mark}{value}" for value, node in stop_of.items()})


def _numbers(line: Line) -> Numbers:
    words = line.text.split(maxsplit=MAX_STOPS)
    if len(words) > MAX_STOPS:
        raise line.error(
            f"the line has more than the limit of {MAX_STOPS} nodes; list each client once"
        )
    return Numbers(line, [_RELOAD if word == "|" else line.whole(word, "a node") for word in words])


def _without_ends(instance: Instance, stops: list[Node]) -> tuple[Node | None, list[Node]]:
    """Some solvers write the depot at both ends of a route."""
    if len(stops) > 1 and stops[0] == stops[-1] and stops[0] in instance.depots:
        return stops[0], stops[1:-1]
    return None, stops


def _depots_lead(instance: Instance) -> bool:
    return instance.depots[-1] == len(instance.depots) - 1


def _numberings(instance: Instance) -> dict[str, dict[int, Node]]:
    """Each way to number nodes: all from 0, by the file's ids, or only the clients from 1."""
    sole_depot = dict(enumerate(instance.depots)) if len(instance.depots) == 1 else {}
    return {
        "positions": {node: node for node in range(len(instance.ids))},
        "ids": {
            name: at for at, name in enumerate(instance.ids) if type(name) is int and name >= 0
        },
        "clients": sole_depot | dict(enumerate(instance.clients, 1)),
    }


def _numbering(instance: Instance, listing: Listing) -> str:
    """The numbering that the file states, or the standard one, or the only one that fits."""
    numberings = _numberings(instance)
    if line := listing.keys.get("numbering"):
        if line.text.lower() not in numberings:
            raise line.error(
                f"Numbering is {quoted(line.text)}, not one of {', '.join(numberings)}"
            )
        return line.text.lower()
    if _depots_lead(instance) or listing.is_printed:
        return "positions"
    readings: dict[tuple[Node, ...], str] = {}
    reloading: dict[tuple[Node, ...], str] = {}
    for name, node_of in numberings.items():
        routes = [
            [node_of.get(value, -1) for value in route.values if value != _RELOAD]
            for route in listing.routes
        ]
        served = tuple(node for route in routes for node in _without_ends(instance, route)[1])
        if set(served) <= set(instance.clients):
            readings.setdefault(served, name)
        elif set(served).difference(instance.depots) == set(instance.clients):
            reloading.setdefault(served, name)
    readings = readings or reloading
    if len(readings) != 1:
        raise listing.routes[0].line.error(
            f"{'more than one' if readings else 'no'} numbering makes every stop a client: add "
            "'Numbering: ids', 'Numbering: positions' (from 0) or 'Numbering: clients' (from 1)"
        )
    return readings.popitem()[1]
