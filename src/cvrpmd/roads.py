"""Exact shortest paths in a user's networkx graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Number
from typing import TYPE_CHECKING, Any

from cvrpmd.errors import InputError
from cvrpmd.rationals import exact

if TYPE_CHECKING:
    import networkx as nx

_USUAL_WEIGHT = "weight"


def shortest_paths(
    graph: nx.Graph[Any], nodes: Sequence[Hashable], weight: str | None
) -> tuple[list[list[Fraction]], list[str]]:
    """The distances between ``nodes``, and notices about edges that were given length 1."""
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
    rows = []
    for node in nodes:
        reached = nx.single_source_dijkstra_path_length(roads, node)
        for other in nodes:
            if other not in reached:
                raise InputError(f"the graph has no path from {node!r} to {other!r}")
        rows.append([Fraction(reached[other]) for other in nodes])
    return rows, _unit_length_notices(edges, attribute)


def _unit_length_notices(edges: Sequence[Mapping[Any, Any]], weight: str) -> list[str]:
    without = sum(weight not in edge for edge in edges)
    if 0 < without < len(edges):
        return [f"{without} of the {len(edges)} edges have no {weight!r}, and so have length 1"]
    numeric = _listed(key for edge in edges for key, value in edge.items() if _is_number(value))
    if without and numeric:
        return [f"every edge has length 1; pass weight= to use their numbers in {numeric}"]
    return []


def _require_attribute(edges: Sequence[Mapping[Any, Any]], weight: str) -> None:
    unweighted = not any(_is_number(value) for edge in edges for value in edge.values())
    if weight == _USUAL_WEIGHT and unweighted:
        return  # networkx's own default, which many programs spell out
    if edges and not any(weight in edge for edge in edges):
        found = _listed(key for edge in edges for key in edge) or "no attributes"
        raise InputError(f"no edge has the attribute {weight!r}; the edges have {found}")


def _is_number(value: object) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)


def _listed(keys: Iterable[object]) -> str:
    return ", ".join(sorted(set(map(repr, keys))))
