"""A table of points with a header row and a depot marker, as spreadsheets save it."""

import csv
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from cvrpmd.formats.cells import Notation, node_id
from cvrpmd.formats.draft import Draft, check_node_count, note_id
from cvrpmd.formats.options import MAX_FIELDS
from cvrpmd.formats.text import Line, Text, quoted
from cvrpmd.instance import NodeId
from cvrpmd.metric import Point

# What a column may be called, in lower case and without spaces, punctuation or a (unit).
_HEADINGS = {
    **{axis: f"{axis} {axis}coord {axis}coordinate coord{axis} pos{axis}" for axis in "xyz"},
    "latitude": "lat latitude",
    "longitude": "lon lng long longitude",
    "id": "id node nodeid no nr number custno customerid clientid",
    "name": "name label",
    "depot": "depot isdepot",
    "type": "type kind role nodetype",
    "demand": "demand",
    "capacity": "capacity",
}
_COLUMNS = {heading: column for column, names in _HEADINGS.items() for heading in names.split()}
_ROLES = dict.fromkeys(("depot", "dépôt", "d"), True) | dict.fromkeys(
    ("client", "customer", "c", ""), False
)
_FLAGS = (
    _ROLES
    | dict.fromkeys(("1", "1.0", "true", "t", "yes", "y", "x", "wahr", "vrai", "ja"), True)
    | dict.fromkeys(("0", "0.0", "false", "f", "no", "n", "-", "falsch", "faux", "nein"), False)
)
_MAX_TITLE_LINES = 100
_LINE = re.compile(r".*\n|.+")


class Header(NamedTuple):
    """The row that names the columns."""

    line: Line
    delimiter: str
    headings: list[str]


class _Row(NamedTuple):
    line: Line
    cells: dict[str, str]


def find_header(text: Text) -> Header | None:
    """The first row that names x and y, or latitude and longitude. What is above is a title."""
    for number, match in enumerate(islice(_LINE.finditer(text.content), _MAX_TITLE_LINES), 1):
        for delimiter in ",;\t|":
            try:
                row = next(csv.reader([match[0][:100_000]], delimiter=delimiter), [])
            except csv.Error:
                continue
            columns = set(map(_column, row))
            if {"x", "y"} <= columns or {"latitude", "longitude"} <= columns:
                return Header(Line(number, match[0]), delimiter, [cell.strip() for cell in row])
    return None


def parse(text: Text, header: Header) -> Draft:
    """Read the rows below the header. Distances are Euclidean, or great circles in km."""
    columns = [column for column in map(_column, header.headings) if column]
    for column in _HEADINGS:
        if columns.count(column) > 1:
            raise header.line.error(
                f"more than one column gives the {column}; rename or remove the others"
            )
    on_globe = {"latitude", "longitude"} <= set(columns)
    if on_globe and {"x", "y"} <= set(columns):
        raise header.line.error("there are both x and y, and latitude and longitude; keep one pair")
    axes = ["latitude", "longitude"] if on_globe else [axis for axis in "xyz" if axis in columns]
    rows = list(_rows(text, header))
    if not rows:
        raise header.line.error("there are no rows below the header; add one for each node")

    usual = {",": ".", ";": ","}.get(header.delimiter, ".")
    cells = (row.cells[axis] for row in rows for axis in axes)
    notation = Notation.of(cells, usual, small=on_globe)
    draft = Draft(
        _ids(rows),
        _depots(rows),
        points=[_point(row, axes, notation) for row in rows],
        norm="great-circle" if on_globe else "euclidean",
        no_depot=header.line.error("there is no depot: no row has 1 in a column 'depot'"),
        ignored=[
            f"column {quoted(name)}" for name in header.headings if name and not _column(name)
        ],
    )
    cells = (row.cells.get(column, "") for row in rows for column in (*axes, "demand", "capacity"))
    notation = Notation.of(cells, usual, small=False)
    if "demand" in columns:
        depots = set(draft.depots)
        draft.demands = [
            _amount(row, "demand", notation)
            if row.cells["demand"] or (depots and at not in depots)
            else Fraction()
            for at, row in enumerate(rows)
        ]
    loads = (_amount(row, "capacity", notation) for row in rows if row.cells.get("capacity"))
    draft.loads = [load for load in loads if load]
    return draft


def _column(heading: str) -> str | None:
    return _COLUMNS.get(re.sub(r"[(\[].*|[\W_]", "", heading.casefold()))


def _rows(text: Text, header: Header) -> Iterator[_Row]:
    lines = (match[0] for match in islice(_LINE.finditer(text.content), header.line.number, None))
    reader = csv.reader(map(_bounded, lines), delimiter=header.delimiter, skipinitialspace=True)
    columns = list(map(_column, header.headings))
    width = max(at for at, heading in enumerate(header.headings, 1) if heading)
    count, line = 0, Line(header.line.number + 1, "")
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            is_comment = cells and cells[0].startswith("#") and not any(cells[1:])
            if any(cells) and not is_comment and cells != header.headings:
                check_node_count(count := count + 1, line)
                if len(cells) < width or any(cells[width:]):
                    raise line.error(
                        f"the row has {len(cells)} cell(s), but the header has {width}"
                        "; give each column one cell, and quote any that holds the separator"
                    )
                if any(
                    "\n" in cell and cell.count(header.delimiter) >= width - 1 for cell in cells
                ):
                    raise line.error(
                        "a quotation mark opens here and swallows the next rows; close it"
                    )
                yield _Row(
                    line, {key: cell for key, cell in zip(columns, cells, strict=False) if key}
                )
            line = Line(header.line.number + reader.line_num + 1, "")
    except csv.Error as error:
        raise line.error(
            f"the row cannot be read: {error}; check its quotation marks and line endings"
        ) from None


def _bounded(line: str) -> str:
    if len(line) > MAX_FIELDS * 1_000:
        raise csv.Error(f"it is longer than the limit of {MAX_FIELDS * 1_000} characters")
    return line


def _ids(rows: list[_Row]) -> list[NodeId]:
    """The id column; else the names, if they tell the rows apart; else the rows from 1."""
    names = {row.cells.get("name", "") for row in rows} - {""}
    if "id" not in rows[0].cells and len(names) < len(rows):
        return list(range(1, len(rows) + 1))
    seen: dict[NodeId, Line] = {}
    for line, cells in rows:
        cell = cells["id" if "id" in cells else "name"]
        if not cell:
            raise line.error("the id is missing; fill it in, or remove the column")
        note_id(seen, node_id(cell), line)
    return list(seen)


def _depots(rows: list[_Row]) -> list[int]:
    column = next((name for name in ("depot", "type") if name in rows[0].cells), None)
    if column is None:
        return []
    # Under "type", 0 and 1 could stand for either.
    meanings, hint = (_FLAGS, "1 or 0") if column == "depot" else (_ROLES, "depot or client")
    for line, cells in rows:
        if cells[column].casefold() not in meanings:
            raise line.error(f"the {column} column has {quoted(cells[column])}; write {hint}")
    return [at for at, row in enumerate(rows) if meanings[row.cells[column].casefold()]]


def _point(row: _Row, axes: list[str], notation: Notation) -> Point:
    point = tuple(row.line.rational(notation.plain(row.cells[a], row.line), a) for a in axes)
    for axis, value in zip(axes, point, strict=True):
        limit = {"latitude": 90, "longitude": 360}.get(axis)
        if limit and abs(value) > limit:
            raise row.line.error(
                f"the {axis} {row.cells[axis]} is not within ±{limit} degrees"
                "; correct it, or call the columns x and y"
            )
    return point


def _amount(row: _Row, column: str, notation: Notation) -> Fraction:
    return row.line.amount(notation.plain(row.cells[column], row.line), f"the {column}")
