"""A table of points with a header row and a depot marker, as spreadsheets save it."""

from fractions import Fraction
from typing import NamedTuple

from cvrpmd.formats import table
from cvrpmd.formats.cells import Notation, node_id
from cvrpmd.formats.draft import Draft, check_node_count, note_id
from cvrpmd.formats.table import Header
from cvrpmd.formats.text import Line, Text, quoted
from cvrpmd.headings import meanings
from cvrpmd.instance import NodeId
from cvrpmd.metric import Point

_PLANE, _GLOBE = {"x", "y"}, {"latitude", "longitude"}
_ROLES = dict.fromkeys(("depot", "dépôt", "d"), True) | dict.fromkeys(
    ("client", "customer", "c", ""), False
)
_FLAGS = (
    _ROLES
    | dict.fromkeys(("1", "1.0", "true", "t", "yes", "y", "x", "wahr", "vrai", "ja"), True)
    | dict.fromkeys(("0", "0.0", "false", "f", "no", "n", "-", "falsch", "faux", "nein"), False)
)


class _Row(NamedTuple):
    line: Line
    cells: dict[str, str]


def find_header(text: Text) -> Header | None:
    """The first row that names x and y, or latitude and longitude, unless those are nodes."""

    def names_axes(cells: list[str]) -> bool:
        found = set(meanings(cells))
        return found >= _PLANE or found >= _GLOBE

    header = table.find_header(text, names_axes)
    return None if header and table.labels_rows(text, header.headings) else header


def parse(text: Text, header: Header) -> Draft:
    """Read the rows below the header. Distances are Euclidean, or great circles in km."""
    axes, columns = _columns(header)
    rows: list[_Row] = []
    filled: set[int] = set()
    for line, cells in table.rows_below(text, header):
        check_node_count(len(rows) + 1, line)
        rows.append(_Row(line, {name: cells[at] for name, at in columns.items()}))
        filled.update(at for at, cell in enumerate(cells) if cell)
    if not rows:
        raise header.line.error("there are no rows below the header; add one for each node")

    on_globe = "latitude" in axes
    ids = _ids(rows)
    if ids is None:
        columns.pop("name", None)
    places = (row.cells[axis] for row in rows for axis in axes)
    notation = Notation.of(places, header.delimiter, small=on_globe)
    points = [_point(row, axes, notation) for row in rows]
    sums = tuple(map(sum, zip(*points[:-1], strict=True)))
    if ids and table.is_sum(ids[-1]) and len(points) > 2 and points[-1] == sums:
        raise rows[-1].line.error(f"the row {quoted(ids[-1])} sums up the others; remove it")
    draft = Draft(
        ids or list(range(1, len(rows) + 1)),
        _depots(rows),
        points=points,
        norm="great-circle" if on_globe else "euclidean",
        no_depot=header.line.error("there is no depot: no row has 1 in a column 'depot'"),
        ignored=header.unused(columns.values(), filled),
        notices=[*table.title_notices(header.titles), *table.label_notices(ids or ())],
    )
    draft.notices += notation.notices
    amounts = [row.cells.get(column, "") for row in rows for column in ("demand", "capacity")]
    # Coordinates can show the decimal mark, but their size says nothing of the demands'.
    marked = (cell for row in rows for axis in axes if not (cell := row.cells[axis]).isdigit())
    notation = Notation.of((*amounts, *marked), header.delimiter)
    if not any("." in cell or "," in cell for cell in amounts):
        notation = Notation(".", grouping=False)
    draft.notices += notation.notices
    if "demand" in columns:
        depots = set(draft.depots)
        draft.demands = [
            row.line.demand(notation.plain(row.cells["demand"], row.line))
            if row.cells["demand"] or (depots and at not in depots)
            else Fraction()
            for at, row in enumerate(rows)
        ]
        draft.blank_demands = [at for at, row in enumerate(rows) if not row.cells["demand"]]
    given = [(line, cells["capacity"]) for line, cells in rows if cells.get("capacity")]
    loads = (line.amount(notation.plain(cell, line), "the capacity") for line, cell in given)
    draft.loads = [load for load in loads if load]
    return draft


def _columns(header: Header) -> tuple[list[str], dict[str, int]]:
    """The axes, and where each column stands that is used."""
    found = meanings(header.headings)
    if set(found) >= _PLANE | _GLOBE:
        raise header.line.error("there are both x and y, and latitude and longitude; keep one pair")
    axes = ["latitude", "longitude"] if set(found) >= _GLOBE else [a for a in "xyz" if a in found]
    naming = "id" if "id" in found else "name"
    marking = "depot" if "depot" in found else "type"
    used = [name for name in (*axes, naming, marking, "demand", "capacity") if name in found]
    for name in used:
        if found.count(name) > 1:
            raise header.line.error(
                f"more than one column gives the {name}; rename or remove the others"
            )
    return axes, {name: found.index(name) for name in used}


def _ids(rows: list[_Row]) -> list[NodeId] | None:
    """The id column, or else the names if they tell the rows apart."""
    names = {row.cells.get("name", "") for row in rows} - {""}
    if "id" not in rows[0].cells and len(names) < len(rows):
        return None
    seen: dict[NodeId, Line] = {}
    for line, cells in rows:
        cell = cells["id" if "id" in cells else "name"]
        if not cell:
            raise line.error(
                f"the id is missing in the row {quoted(line.text)}; fill it in, or remove the row"
            )
        note_id(seen, node_id(cell), line)
    return list(seen)


def _depots(rows: list[_Row]) -> list[int]:
    column = next((name for name in ("depot", "type") if name in rows[0].cells), None)
    if column is None:
        return []
    # Under "type", 0 and 1 could stand for either.
    flags, hint = (_FLAGS, "1 or 0") if column == "depot" else (_ROLES, "depot or client")
    for line, cells in rows:
        if cells[column].casefold() not in flags:
            raise line.error(f"the {column} column has {quoted(cells[column])}; write {hint}")
    return [at for at, row in enumerate(rows) if flags[row.cells[column].casefold()]]


def _point(row: _Row, axes: list[str], notation: Notation) -> Point:
    if not any(row.cells[axis] for axis in axes):
        named = quoted(row.line.text.strip(" ,;|\t"))
        raise row.line.error(f"the row {named} has no coordinates; add them, or remove the row")
    point = tuple(row.line.rational(notation.plain(row.cells[a], row.line), a) for a in axes)
    for axis, value in zip(axes, point, strict=True):
        limit = {"latitude": 90, "longitude": 360}.get(axis)
        if limit and abs(value) > limit:
            raise row.line.error(
                f"the {axis} {row.cells[axis]} is not within ±{limit} degrees"
                "; correct it, or call the columns x and y"
            )
    return point
