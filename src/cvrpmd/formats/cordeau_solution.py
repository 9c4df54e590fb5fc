"""Cordeau's solutions: the cost, then a row ``depot vehicle duration load stops...`` a route.

Depots and clients each count from 1. A stop may have its start of service after it, in brackets.
"""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from cvrpmd.formats.options import MAX_STOPS
from cvrpmd.formats.text import Line, Text
from cvrpmd.instance import Instance
from cvrpmd.solution import Solution, Tour, tours_along

_COST = re.compile(r"[0-9][0-9.,eE+]*")
_START_OF_SERVICE = re.compile(r"\([^()]*\)")


class _Route(NamedTuple):
    line: Line
    depot: int
    stops: list[int]


@dataclass(frozen=True)
class Routes:
    """The file's cost and routes."""

    cost: Fraction
    routes: list[_Route]

    def solution(self, instance: Instance) -> Solution:
        """The tours as listed, feasible or not. Empty routes are left out."""
        tours = (tour for route in self.routes for tour in _tours(instance, route))
        numbers = {client: str(number) for number, client in enumerate(instance.clients, 1)}
        return Solution(tuple(tours), numbers)


def recognises(text: Text) -> bool:
    """Whether the first line is a number alone."""
    return bool(text.head and _COST.fullmatch(text.head[0].text))


def parse(text: Text) -> Routes:
    """Read the rows. Their durations and loads are not used."""
    lines = text.lines()
    first = next(lines)
    routes, room = [], MAX_STOPS
    for line in lines:
        words = _START_OF_SERVICE.sub(" ", line.text).split(maxsplit=MAX_STOPS)
        if len(words) < 4:
            raise line.error(
                f"the row has {len(words)} value(s); write depot, vehicle, duration, load and stops"
            )
        room -= len(words) - 3
        if room < 0:
            raise line.error(f"the limit is {MAX_STOPS} routes and stops; list each client once")
        line.whole(words[1], "the vehicle")
        stops = [line.whole(word, "a stop") for word in words[4:]]
        routes.append(_Route(line, line.whole(words[0], "the depot"), stops))
    if not routes:
        raise first.error("there is a cost but no route; add a row for each")
    return Routes(first.rational(first.text, "the cost"), routes)


def _tours(instance: Instance, route: _Route) -> list[Tour]:
    line, depot, stops = route
    depots, clients = instance.depots, instance.clients
    if not 1 <= depot <= len(depots):
        raise line.error(f"there is no depot {depot}; number the depots from 1 to {len(depots)}")
    own_depot = (0, len(clients) + depot)  # as 0, or by its id in the instance's file
    node_of = dict(enumerate(clients, 1)) | dict.fromkeys(own_depot, depots[depot - 1])
    for stop in stops:
        if stop not in node_of:
            raise line.error(f"there is no client {stop}; number them from 1 to {len(clients)}")
    return tours_along(instance, depots[depot - 1], (node_of[stop] for stop in stops))
