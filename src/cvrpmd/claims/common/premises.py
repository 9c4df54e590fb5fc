"""What all other claims take for granted: a metric that is true to its source."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cvrpmd.claims.facts.plane import is_rounded_plane
from cvrpmd.claims.language import Checks, claim, costs_at_most, costs_exactly, equal
from cvrpmd.instance import Instance, Node
from cvrpmd.metric import MAX_DISTANCE, Matrix
from cvrpmd.source import Source

_FLOAT_ERROR = 2.0**-45  # far more than a product of two rounded floats can be off, relatively


@claim("instance.metric", "§1.1", "The distances obey the triangle inequality", gate=True)
def is_metric(instance: Instance) -> Checks:
    distances, ids = instance.distances, instance.ids
    too_long = (
        () if is_rounded_plane(instance) else _first(distances > _cheapest_detours(distances))
    )
    for tail, head in too_long:
        via = int((distances[tail] + distances[head]).argmin())
        where = f"{ids[tail]} to {ids[head]}, by way of {ids[via]}"
        detour = instance.cost(tail, via) + instance.cost(via, head)
        yield costs_at_most(instance.cost(tail, head), detour, where, (tail, via, head))
        return
    stated = distances if instance.stated is None else instance.stated
    above = int(np.count_nonzero(distances > stated))
    yield equal(above, 0, "distances longer than the source's own")
    if instance.stated is not None and not above:
        yield from _are_shortest_paths(instance, stated)
    if instance.source is not None:
        yield from _follow_from_source(instance, stated, instance.source)


def _are_shortest_paths(instance: Instance, stated: Matrix) -> Checks:
    """A metric below ``stated`` is its closure if every distance is the length of some path.

    Call the nodes that stated edges of length 0 join a *place*. Each distance must be that of an
    edge between its two places, or the sum of two positive distances. Those are shorter, and so
    are lengths of paths by induction.
    """
    distances, ids = instance.distances, instance.ids
    never = distances.max() + 1
    detours = _cheapest_detours(np.where(distances == 0, never, distances))
    edges = _between_places(stated)
    for tail, head in _first((distances != edges) & (distances != detours)):
        where = f"{ids[tail]} to {ids[head]}, and a path in the source's own distances"
        path = edges.item(tail, head)
        yield costs_exactly(instance.cost(tail, head), path, where, (tail, head))


def _follow_from_source(instance: Instance, stated: Matrix, source: Source) -> Checks:
    """Each integer is the source's number in integer units, rounded up and cut off."""
    open_cases = ~_plainly_rounded_up(source.lengths, instance.scale, stated)
    rounded = not open_cases.all()
    wrong = 0
    pairs = zip(source.lengths[open_cases].tolist(), stated[open_cases].tolist(), strict=True)
    for number, whole in set(pairs):
        length = Fraction(repr(number) if isinstance(number, float) else number)
        units = min(length * instance.scale, Fraction(MAX_DISTANCE))
        wrong += whole != ceil(units)
        rounded |= whole != units
    yield equal(wrong, 0, "numbers of the source that the integer distances misstate")
    admitted = instance.rounded_up
    yield equal(admitted, rounded or source.rounded_up, "rounding, as admitted and as done")


def _plainly_rounded_up(lengths: NDArray[Any], scale: Fraction, whole: Matrix) -> NDArray[np.bool_]:
    """Where floats prove that length · scale lies strictly between whole − 1 and whole.

    That is no tolerance: every other entry is decided in fractions.
    """
    if lengths.dtype != np.float64 or not 1e-200 < scale < 1e200:
        return np.zeros(whole.shape, dtype=np.bool_)
    with np.errstate(over="ignore"):
        added = whole - lengths * float(scale)
    error = (whole + 1) * _FLOAT_ERROR
    return np.asarray((error < added) & (added < 1 - error))


def _cheapest_detours(legs: Matrix) -> Matrix:
    """For each pair of different nodes, the least sum of two legs that join them."""
    narrow = legs.astype(np.min_scalar_type(2 * int(legs.max())))
    detours = np.zeros(legs.shape, dtype=np.int64)
    for node, row in enumerate(narrow):
        detours[node, :node] = (narrow[:node] + row).min(axis=1)
    return detours + detours.T


def _between_places(stated: Matrix) -> Matrix:
    """For each pair of nodes, the shortest edge between their places."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    count, place = connected_components(csr_array(stated == 0), directed=False)
    order = np.argsort(place)
    starts = np.searchsorted(place[order], np.arange(count))
    from_places = np.minimum.reduceat(stated[order], starts, axis=0)
    between: Matrix = np.minimum.reduceat(from_places[:, order], starts, axis=1)
    return between[np.ix_(place, place)]


def _first(wrong: NDArray[np.bool_]) -> Iterator[tuple[Node, Node]]:
    """The first pair that is marked, if any."""
    if wrong.any():
        yield divmod(int(wrong.argmax()), len(wrong))
