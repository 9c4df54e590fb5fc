"""A user's networkx graph: its stops, its exact shortest paths, and what else it holds."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Number
from typing import TYPE_CHECKING, Any

from cvrpmd import ignored
from cvrpmd.errors import InputError
from cvrpmd.headings import meanings
from cvrpmd.rationals import exact
from cvrpmd.words import listed

if TYPE_CHECKING:
    import networkx as nx

_USUAL_WEIGHT = "weight"
_NUMERIC = re.compile(r"\s*[-+]?[.,]?[0-9][0-9.,]*([eE][-+]?[0-9]+)?(\s*(k?m|mi|kg|t))?\s*")


def stops_of(
    graph: nx.Graph[Any], depots: Sequence[Hashable], clients: Sequence[Hashable]
) -> tuple[list[Hashable], list[Hashable]]:
    """Where the depots and clients stand, in the graph's order, and a name for each.

    The second client at the node 4 is called ``4#2``. A client at a depot costs nothing to serve,
    and is left out.
    """
    for node in (*depots, *clients):
        if node not in graph:
            raise InputError(f"node {node!r} is not in the graph")
    counts = {**Counter(clients), **dict.fromkeys(depots, 1)}
    stops = [(node, copy) for node in graph for copy in range(1, counts.get(node, 0) + 1)]
    names = [node if copy == 1 else f"{node}#{copy}" for node, copy in stops]
    return [node for node, _ in stops], names


def attribute_notices(graph: nx.Graph[Any], nodes: Iterable[Hashable]) -> list[str]:
    """Notices that name the numbers at these nodes and on the graph, none of which is used."""
    holders = [graph.graph, *(graph.nodes[node] for node in nodes)]
    keys = {key for data in holders for key, value in data.items() if _holds_numbers(value)}
    parts = sorted(f"the attribute {str(key)!r}" for key in keys)
    # Graphs carry many attributes for other purposes, so an unknown one is not taken for a rule.
    unknown = [part for part in parts if ignored.kind_of(part) in ("unknown", "describes")]
    notices = ignored.notices_in_python(part for part in parts if part not in unknown)
    return [*notices, f"not used: {listed(unknown)}"] if unknown else notices


def shortest_paths(
    graph: nx.Graph[Any], nodes: Sequence[Hashable], weight: str | None
) -> tuple[list[list[Fraction]], list[str]]:
    """The distances between ``nodes``, and notices about the lengths of edges."""
    import networkx as nx

    attribute = _USUAL_WEIGHT if weight is None else weight
    edges = [data for *_, data in graph.edges(data=True)]
    if weight is not None:
        _require_attribute(edges, weight)
    roads: nx.MultiGraph[Any] = nx.MultiGraph()
    roads.add_nodes_from(graph)
    for tail, head, data in graph.edges(data=True):
        length = exact(data.get(attribute, 1), f"the length of edge {tail!r}–{head!r}")
        if length < 0:
            raise InputError(f"edge {tail!r}–{head!r} has the negative length {length}")
        roads.add_edge(tail, head, weight=length)
    rows = {}
    for node in dict.fromkeys(nodes):
        reached = nx.single_source_dijkstra_path_length(roads, node)
        for other in nodes:
            if other not in reached:
                raise InputError(f"the graph has no path from {node!r} to {other!r}")
        rows[node] = [Fraction(reached[other]) for other in nodes]
    return [rows[node] for node in nodes], _length_notices(edges, attribute)


def _length_notices(edges: Sequence[Mapping[Any, Any]], weight: str) -> list[str]:
    without = sum(weight not in edge for edge in edges)
    if 0 < without < len(edges):
        return [f"{without} of the {len(edges)} edges have no {weight!r}, and so have length 1"]
    numeric = list({key for edge in edges for key, value in edge.items() if _is_number(value)})
    if without and numeric:
        return [f"every edge has length 1; pass weight= to use their numbers in {_listed(numeric)}"]
    others = [key for key in numeric if key != weight and meanings([key]) == ["distance"]]
    if others and weight == _USUAL_WEIGHT:
        return [f"the lengths are the edges' {weight!r}; pass weight= to use {_listed(others)}"]
    loads = (f"the edges' {str(key)!r}" for key in numeric if meanings([key]) == ["demand"])
    return ignored.notices_of(loads)


def _require_attribute(edges: Sequence[Mapping[Any, Any]], weight: str) -> None:
    values = (value for edge in edges for value in edge.values())
    unweighted = not any(_is_number(value) and not isinstance(value, str) for value in values)
    if weight == _USUAL_WEIGHT and unweighted:
        return  # networkx's own default, which many programs spell out
    if edges and not any(weight in edge for edge in edges):
        found = _listed(key for edge in edges for key in edge) or "no attributes"
        raise InputError(f"no edge has the attribute {weight!r}; the edges have {found}")


def _is_number(value: object) -> bool:
    """Whether the value is a number, or text that spells one, as GraphML may store it."""
    if isinstance(value, str):
        return bool(_NUMERIC.fullmatch(value))
    return isinstance(value, Number) and not isinstance(value, bool)


def _holds_numbers(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_is_number, value))
    return _is_number(value) or isinstance(value, bool)


def _listed(keys: Iterable[object]) -> str:
    return ", ".join(sorted(set(map(repr, keys))))
