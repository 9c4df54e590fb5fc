"""The cuts that a float solution of a block's LP violates. ``lp/cuts.py`` explains the method.

Places are as in ``block``. A place is *busy* if it is visited at all.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cvrpmd.lp.kernels.arrays import Flags, FlagTable, Floats, FloatTable, Ints, IntTable

VIOLATION = 1e-8
"""A cut that is violated by less than this may be missed."""

_NOTHING = 1e-11
_MEMBERS = 3  # cuts for each violated set, as one is soon evaded


class _Network(NamedTuple):
    """The residual network. Its arc 2a is the LP's arc a, and 2a + 1 is the reverse."""

    first_into: Ints  # by place; −1 ends a list
    next_into: Ints  # by arc: another arc with the same head
    tails: Ints
    room: Floats
    is_source: Flags
    passed: Flags  # room for the places that cannot be the next member of a set
    onward: Ints  # by place: its arc towards the sink, or −1 if the last search did not reach it
    queue: Ints


def violated_sets(
    lengths: FloatTable, heads: Ints, arcs: IntTable, values: Floats
) -> tuple[FlagTable, Ints]:
    """Violated cuts as sets and members: at least one, if one exists.

    ``values`` are z by place, and then x by arc.
    """
    size = len(heads)
    visits = np.empty(size)
    for place in range(size):
        visits[place] = values[place] if place else 1.0
    network = _network(size, arcs, values)
    most, count = (_MEMBERS + 1) * size, 0
    sets, members = np.empty((most, size), np.bool_), np.zeros(most, np.int64)
    hosts = _hosts(lengths, heads, visits)
    network.is_source[0] = True
    sink = _most_visited(visits, network.is_source)
    while sink >= 0:
        if not _reaches(network, sink, visits[sink]):
            count = _add_set(network, hosts, visits, sets, members, count)
        network.is_source[sink] = True
        sink = _most_visited(visits, network.is_source)
    return sets[:count], members[:count]


def _add_set(
    network: _Network, hosts: Ints, visits: Floats, sets: FlagTable, members: Ints, count: int
) -> int:
    """Fill in cuts for the places that the last search reached. Returns the new count.

    An idle client changes nothing in a set, but outside it would offer a way round the cut. So the
    set comes again with the idle clients whose nearest busy place it holds.
    """
    size, is_wider = len(visits), False
    for place in range(size):
        sets[count, place] = network.onward[place] >= 0
        network.passed[place] = not sets[count, place]
        is_wider |= network.passed[place] and network.onward[hosts[place]] >= 0
    members[count] = _most_visited(visits, network.passed)
    count += is_wider
    for _ in range(_MEMBERS):
        member = _most_visited(visits, network.passed)
        if member < 0:
            break
        for place in range(size):
            sets[count, place] = network.onward[hosts[place]] >= 0
        members[count], network.passed[member] = member, True
        count += 1
    return count


def _hosts(lengths: FloatTable, nodes: Ints, visits: Floats) -> Ints:
    """Each place's nearest busy place."""
    hosts, nearest = np.zeros(len(nodes), np.int64), np.empty(len(nodes))
    for place in range(len(nodes)):
        hosts[place], nearest[place] = place, -1.0 if visits[place] > _NOTHING else np.inf
    for host in range(len(nodes)):
        if visits[host] > _NOTHING:
            for place in range(len(nodes)):
                if lengths[nodes[host], nodes[place]] < nearest[place]:
                    hosts[place], nearest[place] = host, lengths[nodes[host], nodes[place]]
    return hosts


def _most_visited(visits: Floats, taken: Flags) -> int:
    """The first of the most visited places that are not taken, or −1."""
    chosen, most = -1, 0.0
    for place in range(len(visits)):
        if visits[place] > most + _NOTHING and not taken[place]:
            chosen, most = place, visits[place]
    return chosen


def _network(size: int, arcs: IntTable, values: Floats) -> _Network:
    first_into, onward = np.zeros(size, np.int64), np.zeros(size, np.int64)
    next_into, tails = np.zeros(2 * len(arcs), np.int64), np.zeros(2 * len(arcs), np.int64)
    room = np.zeros(2 * len(arcs))
    for place in range(size):
        first_into[place] = -1
    for given in range(len(arcs)):
        if values[size + given] > _NOTHING:
            room[2 * given] = values[size + given]
            for end in range(2):
                arc, head = 2 * given + end, arcs[given, 1 - end]
                tails[arc], next_into[arc] = arcs[given, end], first_into[head]
                first_into[head] = arc
    is_source, passed = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
    queue = np.zeros(size, np.int64)
    return _Network(first_into, next_into, tails, room, is_source, passed, onward, queue)


def _reaches(network: _Network, sink: int, missing: float) -> bool:
    """Send flow from the sources to the sink. Says whether enough arrives."""
    while missing > VIOLATION:
        source = _search_back(network, sink)
        if source < 0:
            return False
        amount, place = missing, source
        while place != sink:
            amount = min(amount, network.room[network.onward[place]])
            place = network.tails[network.onward[place] ^ 1]
        place = source
        while place != sink:
            arc = network.onward[place]
            network.room[arc] -= amount
            network.room[arc ^ 1] += amount
            place = network.tails[arc ^ 1]
        missing -= amount
    return True


def _search_back(network: _Network, sink: int) -> int:
    """A nearest source that reaches the sink, or −1. Sets ``onward``."""
    onward, queue = network.onward, network.queue
    for place in range(len(onward)):
        onward[place] = -1
    onward[sink], queue[0] = 0, sink
    done, queued = 0, 1
    while done < queued:
        arc = network.first_into[queue[done]]
        while arc >= 0:
            tail = network.tails[arc]
            if network.room[arc] > _NOTHING and onward[tail] < 0:
                onward[tail], queue[queued] = arc, tail
                queued += 1
                if network.is_source[tail]:
                    return int(tail)
            arc = network.next_into[arc]
        done += 1
    return -1
