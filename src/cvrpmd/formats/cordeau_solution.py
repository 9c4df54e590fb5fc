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
from cvrpmd.solution import Solution, Tour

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
        tours = (_tour(instance, route) for route in self.routes)
        return Solution(tuple(tour for tour in tours if tour.clients))


def recognises(text: Text) -> bool:
    """Whether the first line is a number alone."""
    first = next(text.lines(), None)
    return bool(first and _COST.fullmatch(first.text))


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


def _tour(instance: Instance, route: _Route) -> Tour:
    line, depot, stops = route
    depots, clients = instance.depots, instance.clients
    if not 1 <= depot <= len(depots):
        raise line.error(f"there is no depot {depot}; number the depots from 1 to {len(depots)}")
    own_depot = (0, len(clients) + depot)  # as 0, or by its id in the instance's file
    if stops and stops[0] in own_depot:
        stops = stops[1:]
    if stops and stops[-1] in own_depot:
        stops = stops[:-1]
    for stop in stops:
        if not 1 <= stop <= len(clients):
            raise line.error(f"there is no client {stop}; number them from 1 to {len(clients)}")
    return Tour.through(instance, depots[depot - 1], (clients[stop - 1] for stop in stops))
