"""Where to draw each node. Floats are good enough here: nothing is judged on a picture."""

import re
from collections import Counter
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from cvrpmd.instance import Instance, Node
from cvrpmd.metric import Matrix

Points: TypeAlias = NDArray[np.float64]

_LANDMARKS = 100
_MOST_TO_REFINE = 300
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


class Layout(NamedTuple):
    """A place for each node, about within the unit square.

    Attributes:
        spacing: The room that a node has to itself.
        crowded: The nodes that were moved because they hid each other.
        flat: Whether the nodes lie on a line, so that straight edges would hide each other.
        first: For each node, the first of those that are drawn as one place with it.
        labels: What to write beside each such first node.
    """

    points: Points
    spacing: float
    crowded: NDArray[np.bool_]
    flat: bool
    first: list[Node]
    labels: dict[Node, str]


def lay_out(instance: Instance) -> Layout:
    """The instance's own coordinates, or else a plane picture of its distances."""
    given = instance.coordinates
    first, labels = _places(instance)
    shown = list(labels)
    distances = instance.distances
    if len(shown) < len(first):
        distances = distances[np.ix_(shown, shown)]
    points = _fitted(np.array(given) if given else _embedded(distances))
    spacing = min(0.07, 0.33 / len(points) ** 0.5)
    apart, crowded = _uncrowded(points, spacing)
    flat = _is_thin(points, 1 / 50) and _is_thin(apart, 1 / 5)
    rows = np.searchsorted(shown, first)
    return Layout(_fitted(apart)[rows], spacing, crowded[rows], flat, first, labels)


def _places(instance: Instance) -> tuple[list[Node], dict[Node, str]]:
    """Nodes that the search has made as one crowd, b1 to b50, are one place: b ×50."""
    leaders: dict[tuple[str, bool], Node] = {}
    first, depots = [], set(instance.depots)
    stems = [re.sub(r"^([A-Za-z]+)\d+$", r"\1", str(name)) for name in instance.ids]
    for node, stem in enumerate(stems):
        leader = leaders.setdefault((stem, node in depots), node)
        first.append(node if instance.coordinates or instance.cost(node, leader) else leader)
    return first, {
        node: f"{stems[node]} ×{many}" if many > 1 else str(instance.ids[node])
        for node, many in Counter(first).items()
    }


def _is_thin(points: Points, ratio: float) -> bool:
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return len(points) > 2 and bool(spreads[1] < ratio * spreads[0])


def _fitted(points: Points) -> Points:
    """Centred on the origin, with a longer side of 1."""
    centred = points - (points.min(axis=0) / 2 + points.max(axis=0) / 2)
    fitted: Points = centred / (np.abs(centred).max() or 1) / 2
    return fitted


def _embedded(distances: Matrix) -> Points:
    """Classical scaling from landmarks, then stress majorisation if there are few nodes."""
    size, unit = len(distances), distances.max() or 1
    landmarks = np.unique(np.linspace(0, size - 1, _LANDMARKS).astype(int))
    squares = (distances[landmarks] / unit) ** 2
    squares -= squares[:, landmarks].mean(axis=1, keepdims=True)
    squares -= squares.mean(axis=0)
    values, vectors = np.linalg.eigh(-squares[:, landmarks] / 2)
    points = np.zeros((size, 2))
    for axis, value in enumerate(values[::-1][:2]):
        if value > 1e-9:
            points[:, axis] = vectors[:, -1 - axis] @ squares / (-2 * np.sqrt(value))
    if size > _MOST_TO_REFINE or not distances.any():
        return points
    # Stars and ultrametrics project many nodes to one place; the nudge lets them part.
    points += _spiral(size) * 1e-4
    wanted = distances / unit
    for _ in range(100):
        pull = wanted / np.maximum(cdist(points, points), 1e-12)
        points = (pull.sum(axis=1, keepdims=True) * points - pull @ points) / size
    return points


def _uncrowded(points: Points, spacing: float) -> tuple[Points, NDArray[np.bool_]]:
    """Open up each knot of nodes, then push apart whatever still overlaps."""
    cells, cell_of = np.unique(np.rint(points / spacing * 16), axis=0, return_inverse=True)
    close = KDTree(cells).query_pairs(7, output_type="ndarray")
    links = coo_array((np.ones(len(close)), tuple(close.T)), shape=(len(cells), len(cells)))
    knot_of = connected_components(links, directed=False)[1][cell_of.ravel()]
    sizes = np.bincount(knot_of)
    crowded = sizes[knot_of] > 1
    if not crowded.any():
        return points, crowded
    points = points.copy()
    for knot in np.flatnonzero(sizes > 1):
        members = knot_of == knot
        centre = points[members].mean(axis=0)
        offsets, pattern = points[members] - centre, _spiral(sizes[knot]) * spacing
        # A knot of nearly all nodes, as seen from a far depot, gets most of the picture.
        room = max(np.abs(pattern).max(), 0.7 * ((sizes[knot] - 1) / len(points)) ** 3)
        if (reach := np.abs(offsets).max()) < 1e-3 * spacing:
            points[members] = centre + pattern * room / np.abs(pattern).max()
        else:  # magnified, so that the knot keeps its shape
            points[members] = centre + offsets * max(1, room / reach) + pattern / 50
    for _ in range(40):
        first, second = KDTree(points).query_pairs(0.75 * spacing, output_type="ndarray").T
        apart = points[first] - points[second]
        length = np.maximum(np.linalg.norm(apart, axis=1, keepdims=True), 1e-12)
        push = apart / length * (0.8 * spacing - length) / 3
        np.add.at(points, first, push)
        np.add.at(points, second, -push)
    return points, crowded


def _spiral(count: int) -> Points:
    """Points about 1 apart: a few on a ring, where no edge crosses a node; more as a sunflower."""
    index = np.arange(count)
    if count <= 12:
        angle = 2 * np.pi * index / count + 0.4
        radius = np.full(count, 0.55 / np.sin(np.pi / max(count, 2)))
    else:
        angle, radius = index * _GOLDEN_ANGLE, 0.62 * np.sqrt(index + 0.5)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
