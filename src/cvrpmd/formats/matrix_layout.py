"""The shape and the labels of a matrix in a table, as far as its rows show them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from cvrpmd.formats.cells import Notation, node_id
from cvrpmd.formats.draft import note_id
from cvrpmd.formats.table import SAMPLE, split
from cvrpmd.formats.text import Line, quoted
from cvrpmd.given_distances import is_no_road
from cvrpmd.instance import NodeId
from cvrpmd.words import listed

Shape: TypeAlias = Literal["square", "lower", "upper", "lower diagonal", "upper diagonal"]

NUMERIC = re.compile(
    r"[-+−]?[0-9.,](?:[0-9.,]|[\s'’](?=[0-9]{3}(?![0-9])))*+([eE][-+]?[0-9]+)?|nan|n/?a",
    re.IGNORECASE,
)
_ZERO = re.compile(r"[-+]?[0.,]+([eE][-+]?[0-9]+)?")
_MARKER = re.compile(r"9{2,}|10{3,}")
SHAPES = (
    "write n rows of n distances, or a triangle; for another table, add a header row such as "
    "x,y,depot or from,to,distance"
)


class Row(NamedTuple):
    """What the layout depends on. The cells are split again when needed, to spare memory.

    ``width`` counts the cells up to the last filled one, and ``room`` all of them.
    """

    line: Line
    head: list[str]
    last: str
    width: int
    room: int


@dataclass(frozen=True)
class Table:
    """Rows whose distances start after ``margin`` cells, and fill a ``shape`` of the matrix."""

    rows: list[Row]
    delimiter: str
    margin: int
    shape: Shape
    size: int


class Arrangement(NamedTuple):
    """A matrix's shape and ids, the lines above it that gave neither, and any doubts."""

    table: Table
    ids: list[NodeId]
    titles: list[Row]
    notices: list[str]


def arranged(titles: list[Row], rows: list[Row], delimiter: str) -> Arrangement:
    """What the rows of distances and the lines above them show of the matrix."""
    titles, rows = list(titles), list(rows)
    count = _take_count(titles, rows)
    header = _take_header(titles, rows)
    size = int(count.head[0]) if count else None
    notices = [] if header or count else _first_row_notices(rows)
    table = _layout(rows, delimiter, header, size, notices)
    if count and size != table.size:
        raise count.line.error(
            f"the count is {size}, but the matrix has {table.size} nodes; correct it"
        )
    ids, uses_header = _ids(table, header)
    unused = [row for row in titles if not (row is header and uses_header)]
    return Arrangement(table, ids, unused, notices)


def _first_row_notices(rows: list[Row]) -> list[str]:
    """With an empty diagonal, rising whole numbers along the top may as well be ids."""
    corner, *top = rows[0].head[: rows[0].width]
    is_rising = all(map(_is_short, top)) and all(int(a) < int(b) for a, b in pairwise(top))
    if corner or len(top) < 2 or not is_rising or [row.head[0] for row in rows[1:3]] != top[:2]:
        return []
    return [
        "the first row may be labels or distances, and is read as distances; if it is labels, "
        "write a word such as 'id' in the first cell"
    ]


def is_entry(cell: str) -> bool:
    """Whether a cell is a number, or says that there is no road."""
    return bool(NUMERIC.fullmatch(cell)) or is_no_road(cell)


def _is_whole(cell: str) -> bool:
    return cell.removesuffix(".0").isdigit()


def holds_distances(cells: Sequence[str]) -> bool:
    """Whether the cells are mostly entries, after a label if there is one."""
    filled = [cell for cell in cells[not is_entry(cells[0]) :] if cell]
    return 2 * sum(map(is_entry, filled)) > len(filled)


def is_first_label(row: Row, titles: list[Row]) -> bool:
    """Whether the row starts with the first column's label, which may be all that it holds."""
    has_entries = row.width == 1 or is_entry(row.head[1])
    return bool(titles) and has_entries and row.head[:1] == titles[-1].head[1:2]


def _take_count(titles: list[Row], rows: list[Row]) -> Row | None:
    """Remove a leading number of nodes, and move a header below it to the titles."""
    first = rows[0]
    is_whole = first.width == 1 and re.fullmatch("[1-9][0-9]{0,17}", first.head[0])
    starts_triangle = all(row.width == width for width, row in enumerate(rows, 1))
    if not is_whole or starts_triangle or is_first_label(first, titles):
        return None
    del rows[0]
    if len(rows) > 1 and rows[0].width > 1 and not holds_distances(rows[0].head):
        titles.append(rows.pop(0))
    return first


def _take_header(titles: list[Row], rows: list[Row]) -> Row | None:
    """The row that may label the columns. If its labels are numbers, it is among ``rows``."""
    first, below = rows[0], rows[1:]
    labels = [row.head[0] for row in below[: SAMPLE - 1]]
    repeats_labels = first.width == len(below) + 1 and first.head[1 : first.width] == labels
    if below and repeats_labels and all(map(_is_whole, labels)):
        corner, diagonal = first.head[0], "".join(below[0].head[1:2])
        # Under a first row of distances, the others could not be a mere triangle.
        widths = [row.width for row in below]
        is_upper = widths[-1] == 1 and widths[0] == first.width
        is_triangle = len(below) > 1 and (is_upper or widths == list(range(1, len(below) + 1)))
        if not is_entry(corner) or (not corner and (diagonal or is_triangle)):
            return rows.pop(0)
        if not corner and _counts_up(labels):
            raise first.line.error(
                "this row may be labels or distances; write a word such as 'id' in the first "
                "cell if it is labels, or else 0"
            )
    if _is_row_too_many(first, below):
        return rows.pop(0)
    return titles[-1] if titles else None


def _is_row_too_many(first: Row, below: list[Row]) -> bool:
    """Whether distinct whole numbers stand above a matrix that is complete without them."""
    is_complete = first.width == len(below) and max(row.width for row in below) >= first.width > 1
    labels = first.head[: first.width]
    return is_complete and all(map(str.isdigit, labels)) and len(set(labels)) == len(labels)


def _counts_up(cells: Sequence[str]) -> bool:
    numbers = [node_id(cell) for cell in cells]
    return numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def _layout(
    rows: list[Row], delimiter: str, header: Row | None, size: int | None, notices: list[str]
) -> Table:
    """The shape that the rows' widths show. ``size`` is the number of nodes, if it is stated."""
    margin = int(_has_labels(rows, header, size))
    if margin and header and delimiter != " ":
        _check_labels(rows, header, delimiter)
    if size is None and margin:
        size = len(rows)
    elif size is None and header and header.width - len(rows) in (0, 1) and delimiter != " ":
        size = header.width
    widths, count = [row.width - margin for row in rows], len(rows)
    table = partial(Table, rows, delimiter, margin)

    if widths == list(range(1, count + 1)):
        ends = [row.last for row in rows]
        on_diagonal = _is_diagonal(ends, table("lower diagonal", count), size, notices)
        return table("lower diagonal", count) if on_diagonal else table("lower", count + 1)
    if widths == list(range(count)):  # the first row has only its label
        return table("lower", count)
    starts = ["".join(row.head[margin : margin + 1]) for row in rows]
    if widths == list(range(count, 0, -1)) and all(starts):
        on_diagonal = _is_diagonal(starts, table("upper diagonal", count), size, notices)
        return table("upper diagonal", count) if on_diagonal else table("upper", count + 1)
    if margin and widths == list(range(count - 1, -1, -1)):
        return table("upper", count)
    is_indented = all(not any(row.head[: at + 1]) for at, row in enumerate(rows))
    if is_indented and set(widths) == {count + 1}:  # the last row has nothing, and was passed over
        return table("upper", count + 1)
    if len(set(widths)) == 1 and widths[0] == count - 1 > 1 and margin and rows[-1].room <= count:
        odd = next((row for row in rows if not holds_distances(row.head)), rows[-1])
        raise odd.line.error(
            f"there are {count} rows of {count - 1} distances; remove the row "
            f"{quoted(odd.head[0] or odd.line.text)} if it is no node, or add the missing column"
        )
    if count == 1 and widths[0] > 3:
        raise rows[0].line.error(f"all the numbers stand on one line; {SHAPES}")
    for row in rows:
        if not row.width - margin <= count <= row.room - margin:
            is_text = not is_entry(row.last)
            remedy = f"remove the column that holds {quoted(row.last)}" if is_text else SHAPES
            raise row.line.error(
                f"the row has {row.width - margin} distance(s), but there are {count} rows; "
                f"{remedy}"
            )
    return table("square", count)


def _has_labels(rows: list[Row], header: Row | None, size: int | None) -> bool:
    """Whether the first column holds labels. Whole numbers can be labels too."""
    firsts = [row.head[0] for row in rows]
    if 2 * sum(not is_entry(cell) for cell in firsts) > len(rows):
        return True
    if not (all(map(_is_whole, firsts)) and len(set(firsts)) == len(rows)):
        return False
    heads_columns = header and len(rows) > 1 and header.head[1:3] == firsts[:2]
    if heads_columns or max(row.width for row in rows) > len(rows):
        return True
    # As distances, 0, 1, 2 and so on from the first node would keep all the others short.
    longest = max((int(cell) for row in rows for cell in row.head if _is_short(cell)), default=0)
    is_open = size is None and not (header and all(map(_is_whole, header.head)))
    is_doubtful = is_open and max(row.width for row in rows) == len(rows) > 2
    if is_doubtful and _counts_up(firsts) and longest > 2 * len(rows):
        raise rows[0].line.error(
            "the first column counts up, and may be labels or distances; if it is labels, put a "
            "header such as id,1,2,3 above, and else a line with the number of nodes"
        )
    return size == len(rows) and rows[0].width == 1 and firsts[0] != "0" and _counts_up(firsts)


def _is_short(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 20


def _check_labels(rows: list[Row], header: Row, delimiter: str) -> None:
    """Refuse by name a column or a row that has no counterpart, such as remarks or a total."""
    across = split(header.line, delimiter)[: header.width]
    columns, down = set(map(_folded, across)), {_folded(row.head[0]) for row in rows}
    if len(columns & down) < 2:
        return
    lone_columns = [quoted(cell) for cell in across[1:] if cell and _folded(cell) not in down]
    lone_rows = [row for row in rows if row.head[0] and _folded(row.head[0]) not in columns]
    if lone_rows and not lone_columns:
        raise lone_rows[0].line.error(
            f"the row {quoted(lone_rows[0].head[0])} has no column; remove it if it is no node"
        )
    if lone_columns and not lone_rows:
        raise header.line.error(
            f"the column {listed(lone_columns)} has no row; remove it if it is no node, or else "
            "add its row (JSON can hold demands beside a matrix)"
        )


def _is_diagonal(ends: list[str], table: Table, size: int | None, notices: list[str]) -> bool:
    """Whether the cells along a triangle's long side are its diagonal: 0, no road or a marker."""
    if all(_ZERO.fullmatch(cell) or is_no_road(cell) for cell in ends):
        return True
    remedy = "if it is the diagonal write 0, and else put a line with the number of nodes above"
    if size is None and 2 * sum(bool(_ZERO.fullmatch(cell)) for cell in ends) > len(ends):
        notices.append(f"the triangle's edge is read as distances, though mostly 0; {remedy}")
    if len({re.sub(r"[.,]0{1,2}$", "", cell) for cell in ends}) > 1 or len(ends) < 2:
        return False
    if size is not None:
        return size == table.size
    cells = {cell for row in table.rows for cell in split(row.line, table.delimiter)}
    notation = Notation.of((cell for cell in cells if not is_no_road(cell)), table.delimiter)
    line = table.rows[0].line
    lengths = {
        cell: line.rational(notation.plain(cell, line), "a distance")
        for cell in cells
        if NUMERIC.fullmatch(cell) and cell[-1].isdigit()
    }
    marker = lengths.get(ends[0], 0)
    others = max(set(lengths.values()) - {marker}, default=marker)
    if marker <= others:
        return False
    as_diagonal = f"{quoted(ends[0])} along the triangle's edge"
    if _MARKER.fullmatch(str(marker)) or (marker > 2 * others and len(ends) > 2):
        notices.append(f"{as_diagonal} is read as its diagonal, so there are {len(ends)} nodes")
        return True
    if len(ends) > 2:
        raise line.error(f"{as_diagonal} may be its diagonal or distances; {remedy}")
    notices.append(f"{as_diagonal} is read as distances; {remedy}")
    return False


def _ids(table: Table, header: Row | None) -> tuple[list[NodeId], bool]:
    """The ids, and whether the header gave them.

    They are the labels of the columns or the rows, which must agree, or else the positions from 0.
    """
    labels: list[tuple[str, Line]] = []
    if header:
        cells = split(header.line, table.delimiter)[: header.width]
        if len(cells) == table.size + 1 and table.margin:
            del cells[0]
        if len(cells) == table.size:
            labels = [(cell, header.line) for cell in cells]
        elif table.delimiter != " " and len(cells) > 2:
            raise header.line.error(
                f"the header has {len(cells)} cells for {table.size} nodes; label each column once"
            )
    uses_header = bool(labels)
    if table.margin:
        down = [(row.head[0], row.line) for row in table.rows]
        if table.delimiter == " " and not _share_a_label(labels, down):
            labels, uses_header = [], False  # it was a title that happens to have as many words
        if len(down) < table.size:
            raise down[0][1].error("a triangle with labels needs a row for each; add its diagonal")
        for (across, _), (cell, line) in zip(labels, down, strict=False):
            if _folded(across) != _folded(cell):
                raise line.error(
                    f"the row is {quoted(cell)}, but its column is {quoted(across)}; list rows "
                    "and columns in the same order"
                )
        labels = down
    seen: dict[NodeId, Line] = {}
    for cell, line in labels:
        if not cell:
            raise line.error("a label is missing; give each node one")
        note_id(seen, node_id(cell), line)
    return list(seen) or list(range(table.size)), uses_header


def _folded(label: str) -> NodeId:
    """A label regardless of case, and of how its accents are encoded."""
    return node_id(unicodedata.normalize("NFKC", label).casefold())


def _share_a_label(across: list[tuple[str, Line]], down: list[tuple[str, Line]]) -> bool:
    return bool({_folded(cell) for cell, _ in across} & {_folded(cell) for cell, _ in down})
