"""A caller's lists, arrays, mappings and pandas objects, each read as it is meant elsewhere.

pandas is never imported: whoever passes one of its objects has imported it already.
"""

import sys
from collections.abc import (
    Callable,
    Hashable,
    ItemsView,
    Iterable,
    Iterator,
    KeysView,
    Mapping,
    Sequence,
    Sized,
    ValuesView,
)
from math import isqrt
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from cvrpmd import ignored
from cvrpmd.errors import InputError
from cvrpmd.headings import meanings, pair_columns
from cvrpmd.metric import MAX_NODES
from cvrpmd.words import listed

BOTH_WAYS = "each pair of nodes is listed once, so its distance holds in both directions"


class Labelled(NamedTuple):
    """A container's values, with ``None`` for those that it marks as missing.

    Attributes:
        labels: Its keys or its index, if it has either.
        is_index: Whether the labels are pandas', which every object has even if nobody chose them.
        notices: What the caller should know about how the container was read.
    """

    values: Any
    labels: list[Any] | None = None
    is_index: bool = False
    notices: tuple[str, ...] = ()

    @property
    def names(self) -> list[Any] | None:
        """The labels, unless they are only pandas' count of the rows."""
        is_count = self.is_index and self.labels == list(range(len(self.values)))
        return None if is_count else self.labels

    def positions(self) -> "Labelled":
        """The same labels on the rows' positions, so as to put both sides of a matrix in order."""
        return self._replace(values=list(range(len(self.values))))


def node_id(name: Any) -> int | str:
    """A whole number stays one, and any other name becomes text."""
    return int(name) if isinstance(name, Integral) else str(name)


def finder(ids: Sequence[object]) -> Callable[[Any], int | None]:
    """A function from an id, which may be given as text, to its position."""
    position: dict[object, int] = {str(name): at for at, name in enumerate(ids)}
    position |= {name: at for at, name in enumerate(ids)}
    return lambda name: position.get(name, position.get(str(name)))


def opened(given: Any, what: str) -> Labelled:
    """The entries of a container. One of an unknown kind, or without an order, is refused."""
    if _is_pandas(given, "Series"):
        pairs = zip(given.to_numpy(), given.isna(), strict=True)
        return Labelled([None if lacks else value for value, lacks in pairs], [*given.index], True)
    if isinstance(given, ItemsView) or type(given).__name__ == "NodeDataView":
        given = dict(given)
    if isinstance(given, Mapping):
        return Labelled(list(given.values()), list(given))
    if _is_array(given):
        return Labelled([None if value is np.ma.masked else value for value in _array(given)])
    if isinstance(given, Iterator | KeysView | ValuesView) or _is_sequence(given):
        return Labelled(list(given))
    raise InputError(
        f"{what} must be a list, an array, a dict or a pandas Series, not the "
        f"{type(given).__name__} {' '.join(repr(given)[:40].split())}"
    )


def by_node(
    given: Labelled, ids: Sequence[object], what: str, optional: Sequence[int] = ()
) -> Labelled:
    """One value for each id: by its label if there are labels, and else in order.

    The ``optional`` positions may have no value. If there are any, then a label that is no id is
    passed over where its value is 0, as a demand at a mere junction is.
    """
    count = len(given.values)
    if given.labels is None:
        if count != len(ids):
            raise InputError(f"there are {count} {what} for {len(ids)} nodes; give each node one")
        return given
    places = list(map(finder(ids), given.labels))
    are_positions = list(ids) == list(range(len(ids)))
    if given.is_index and count == len(ids) and None in places:
        if given.names is None:
            return given
        if are_positions or not any(place is not None for place in places):
            notice = f"the labels of the {what} are not the nodes' ids, so their order is used"
            return given._replace(notices=(*given.notices, notice))
    found: dict[int, Any] = {}
    for label, place, value in zip(given.labels, places, given.values, strict=True):
        if place in found:
            raise InputError(f"the {what} have the label {label!r} twice; keep one")
        if place is not None:
            found[place] = value
        elif not (optional and _is_scalar(value) and value == 0):
            known = listed(map(repr, ids), 5)
            raise InputError(f"the {what} have the label {label!r}, but the nodes are {known}")
    if absent := sorted(set(range(len(ids))).difference(found, optional)):
        raise InputError(f"the {what} lack {listed(repr(ids[at]) for at in absent)}")
    notices = given.notices
    if given.is_index and (are_positions or given.names is None) and [*found] != sorted(found):
        notices += (f"the {what} are read by their labels, which are not in the nodes' order",)
    return Labelled([found.get(at) for at in range(len(ids))], notices=notices)


def points_of(given: Any) -> Labelled:
    """The coordinates of each point, from rows, from a mapping, or from columns with headings."""
    if _is_pandas(given, "DataFrame"):
        return _in_columns(Labelled(_frame_rows(given), [*given.index], True), [*given.columns])
    points = opened(given, "the points")
    records = [_record(point) for point in points.values]
    headings = records[0].labels if records else None
    if headings is not None:
        named = [by_node(record, headings, "fields of a point").values for record in records]
        return _in_columns(points._replace(values=named), headings)
    points = points._replace(values=[record.values for record in records])
    axes = len(records[0].values) if records else 0
    keys = meanings(points.labels or ())
    if {"x", "y"} <= set(keys) and (axes > 3 or None not in keys):
        raise InputError(
            "the keys x and y may be columns or nodes; for columns pass zip(x, y) or a DataFrame, "
            "and for nodes pass the values, with the keys as ids="
        )
    if axes > max(3, len(records)):
        notice = f"there are {len(records)} points of {axes} coordinates each: a row is one point"
        return points._replace(notices=(notice,))
    return points


def matrix_of(given: Any) -> Labelled:
    """The rows of a matrix, whose columns are in the order of the rows."""
    if _is_pandas(given, "DataFrame"):
        return _frame_matrix(given)
    if _is_array(given) and (array := _array(given)).ndim > 1:
        return Labelled(array)
    if hasattr(given, "is_directed") or hasattr(given, "toarray"):
        raise InputError("this is a graph or a sparse matrix; pass a networkx graph to from_graph")
    outer = opened(given, "the matrix")
    if outer.values and all(map(_is_scalar, outer.values)):
        if outer.names is None:
            return Labelled(_unflattened(outer.values))
        return _from_pairs(zip(outer.names, outer.values, strict=True))
    rows = [opened(row, "a row of the matrix") for row in outer.values]
    if all(row.names is None for row in rows):
        return outer._replace(values=[row.values for row in rows])
    if outer.labels is None and pair_columns(headings := rows[0].labels or []):
        return _from_triples([by_node(row, headings, "fields").values for row in rows], headings)
    if outer.labels is None or any(row.labels is None for row in rows):
        labels, values = _in_step(outer, rows)
        return Labelled(values, labels, is_index=True)
    pairs = (
        ((tail, head), length)
        for tail, row in zip(outer.labels, rows, strict=True)
        for head, length in zip(row.labels or (), row.values, strict=True)
    )
    return _from_pairs(pairs, outer.labels)


def _is_pandas(given: object, kind: str) -> bool:
    return isinstance(given, getattr(sys.modules.get("pandas"), kind, ()))


def _is_keyed(given: Any) -> bool:
    """Whether it is another library's table, labelled array or graph."""
    return any(hasattr(given, name) for name in ("keys", "columns", "coords", "is_directed"))


def _is_array(given: Any) -> bool:
    return hasattr(given, "__array__") and not _is_keyed(given) and np.ndim(given) > 0


def _is_sequence(given: Any) -> bool:
    is_indexed = hasattr(given, "__len__") and hasattr(given, "__getitem__")
    return is_indexed and not (_is_keyed(given) or isinstance(given, str | bytes | np.ndarray))


def _array(given: Any) -> Any:
    return given if isinstance(given, np.ma.MaskedArray) else np.asarray(given)


def _is_scalar(value: object) -> bool:
    return isinstance(value, str) or not isinstance(value, Sized | Iterator)


def _record(point: Any) -> Labelled:
    """A point's values, with their headings where those may name more than axes."""
    fields = getattr(point, "_fields", None) or getattr(getattr(point, "dtype", 0), "names", None)
    values = tuple(point) if fields else point
    if fields and ("Index" in fields or {"id", "name", "demand"} & set(meanings(fields))):
        return Labelled(values, list(fields))
    record = opened(values, "a point")
    return record._replace(labels=record.names)


def _in_columns(rows: Labelled, headings: list[Any]) -> Labelled:
    """Points from rows under headings. A column of ids labels the rows that have no labels."""
    found = meanings(headings)
    shown = listed(map(repr, headings))
    axes = [found.index(axis) for axis in "xyz" if found.count(axis) == 1]
    notices = []
    if not any(found) and "Index" not in headings:
        axes = list(range(len(headings)))
        if headings != axes:
            notices.append(f"each of the columns {shown} is taken for a coordinate")
    elif found.count("x") != 1 or found.count("y") != 1:
        raise InputError(
            f"the points have the columns {shown}; call the coordinates x and y, or for distances "
            "on the globe save lat and lon as CSV and use read_instance"
        )
    used = list(axes)
    naming = [found.index(meaning) for meaning in ("id", "name") if meaning in found]
    labels = [row[naming[0]] for row in rows.values] if naming else []
    is_numbered = rows.is_index and all(isinstance(label, Integral) for label in rows.labels or ())
    if labels and len(set(labels)) == len(labels) and (rows.names is None or is_numbered):
        if rows.names not in (None, labels) and isinstance(labels[0], Integral):
            raise InputError(
                f"both the index and the column {headings[naming[0]]!r} may name the nodes; use "
                "set_index for the column, or drop it"
            )
        rows = rows._replace(labels=labels)
        used.append(naming[0])
    unused = [f"column {str(name)!r}" for at, name in enumerate(headings) if at not in used]
    notices += ignored.notices_in_python(unused)
    values = [[row[at] for at in axes] for row in rows.values]
    return rows._replace(values=values, notices=tuple(notices))


def _frame_rows(frame: Any) -> list[Sequence[Any]]:
    """Column by column, so that each number keeps its own type."""
    return list(
        zip(*(opened(column, "a column").values for _, column in frame.items()), strict=True)
    )


def _frame_matrix(frame: Any) -> Labelled:
    """A square DataFrame, or one with a row for each pair of nodes."""
    index, headings = [*frame.index], [*frame.columns]
    if pair_columns(headings) and {*map(str, index)} != {*map(str, headings)}:
        return _from_triples(_frame_rows(frame), headings)
    across = Labelled(list(range(len(headings))), headings, True)
    labels, (order,) = _in_step(Labelled(index, index, True), [across])
    cells = frame.to_numpy(dtype=None if len(set(frame.dtypes)) == 1 else object)
    return Labelled(np.ma.array(cells, mask=frame.isna().to_numpy())[:, order], labels, True)


def _in_step(outer: Labelled, rows: list[Labelled]) -> tuple[list[Any], list[list[Any]]]:
    """The nodes' labels, and each row in their order. Only one side needs to have labels."""
    across = rows[0].labels or []
    down = outer.labels or list(range(len(outer.values)))
    if len(across) == len(down) and {*map(str, down)} != {*map(str, across)}:
        if outer.names is None:
            down = across
        elif rows[0].names is None:
            return down, [row.values for row in rows]
    sides = (("column", "row", across, down), ("row", "column", down, across))
    for side, other, some, others in sides:
        find = finder(others)
        if lone := [repr(label) for label in some if find(label) is None]:
            raise InputError(
                f"the matrix has no {other} for the {side} {listed(lone)}; give each node one of "
                "each and drop the rest, or make a column of labels the index"
            )
    return down, [by_node(row, down, "columns").values for row in rows]


def _from_triples(rows: list[Sequence[Any]], headings: list[Any]) -> Labelled:
    """The matrix of rows whose headings name from, to and the distance."""
    tail, head, length = used = pair_columns(headings) or (0, 1, 2)
    matrix = _from_pairs(((row[tail], row[head]), row[length]) for row in rows)
    unused = [f"column {str(name)!r}" for at, name in enumerate(headings) if at not in used]
    return matrix._replace(notices=(*matrix.notices, *ignored.notices_of(unused)))


def _from_pairs(pairs: Iterable[tuple[Any, Any]], nodes: Sequence[Any] = ()) -> Labelled:
    """The matrix of distances by (from, to). A pair that is not listed has no road."""
    lengths: dict[Any, Any] = {}
    for pair, length in pairs:
        if not (
            isinstance(pair, tuple)
            and len(pair) == 2
            and all(isinstance(node, Hashable) for node in pair)
        ):
            raise InputError(f"the key {pair!r} must be a pair of nodes, or lead to a row")
        if pair in lengths:
            raise InputError(f"the distance from {pair[0]} to {pair[1]} is listed twice; keep one")
        lengths[pair] = length
    labels = list(dict.fromkeys([*nodes, *(node for pair in lengths for node in pair)]))
    if len(labels) > MAX_NODES:
        raise InputError(f"there are {len(labels)} nodes; the limit is {MAX_NODES}")
    if not nodes and all(isinstance(label, Integral) for label in labels):
        labels.sort()
    is_once = not any(tail != head and (head, tail) in lengths for tail, head in lengths)
    if is_once:
        lengths |= {(head, tail): length for (tail, head), length in lengths.items()}
    rows = [[lengths.get((tail, head)) for head in labels] for tail in labels]
    return Labelled(rows, labels, notices=(BOTH_WAYS,) if is_once else ())


def _unflattened(values: list[Any]) -> list[list[Any]]:
    size = isqrt(len(values))
    if size**2 != len(values) or (size > 1 and values[0] != values[size + 1]):
        raise InputError(
            f"the matrix is one list of {len(values)} numbers, which are not n rows of n with a "
            "diagonal; write it as a list of rows, as SciPy's squareform does with a triangle"
        )
    return [values[start : start + size] for start in range(0, len(values), size)]
