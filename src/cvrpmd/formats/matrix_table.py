"""A matrix of distances as CSV or plain text: square or triangular, with or without labels."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from cvrpmd.errors import InputError
from cvrpmd.formats.cells import Notation, node_id
from cvrpmd.formats.draft import Draft, check_node_count, note_id
from cvrpmd.formats.entries import Entries, without_marked_diagonal
from cvrpmd.formats.options import MAX_NUMBER_LENGTH
from cvrpmd.formats.text import Line, LineError, Text, quoted
from cvrpmd.given_distances import GivenDistances, Mask, is_no_road
from cvrpmd.instance import NodeId
from cvrpmd.metric import MAX_NODES, Progress

_Shape: TypeAlias = Literal["square", "lower", "upper", "lower diagonal", "upper diagonal"]

_DELIMITERS = "\t;|, "  # in order of preference; a space stands for any run of blanks
_NUMERIC = re.compile(
    r"[-+−]?[0-9.,](?:[0-9.,]|[\s'’](?=[0-9]{3}(?![0-9])))*+([eE][-+]?[0-9]+)?|nan|n/?a",
    re.IGNORECASE,
)
_ZERO = re.compile(r"[-+]?[0.,]+([eE][-+]?[0-9]+)?")
_COMMENT = re.compile(r"\s*#(?![\t;|,]|N/A|[A-Z/0]+[!?])")  # not a cell such as # or #REF!
_LINE = re.compile(r".*\n|.+")
_SAMPLE = 100  # lines, and cells in each, by which the delimiter and the first row are found
_SHAPES = (
    "write n rows of n distances, or a triangle; for points, add a header row such as x,y,depot"
)


class _Row(NamedTuple):
    """What the layout depends on. The cells are split again when needed, to spare memory.

    ``width`` counts the cells up to the last filled one, and ``room`` all of them.
    """

    line: Line
    head: list[str]
    last: str
    width: int
    room: int


@dataclass(frozen=True)
class _Table:
    """Rows whose distances start after ``margin`` cells, and fill a ``shape`` of the matrix."""

    rows: list[_Row]
    delimiter: str
    margin: int
    shape: _Shape
    size: int


def has_labels(text: Text, headings: Sequence[str]) -> bool:
    """Whether headings such as x and y start rows too, and so are nodes rather than axes."""
    starts = {re.split(r"[\t;|,]", line.text[:100])[0] for line in islice(_lines(text), _SAMPLE)}
    return set(headings[1:]) <= {start.strip('" ') for start in starts} and len(headings) > 2


def parse(text: Text, progress: Progress) -> Draft | None:
    """Read the layout and the labels, if the file has rows of numbers. It names no depot."""
    sample = list(islice(_lines(text), _SAMPLE))
    delimiter = max(_DELIMITERS, key=partial(_rows_of_numbers, sample))
    if not _rows_of_numbers(sample, delimiter):
        return None
    titles, rows = _titles_and_rows(text, delimiter)
    count = _take_count(titles, rows)
    header = _take_header(titles, rows)
    table = _layout(rows, delimiter)
    if count is not None and int(count.head[0]) != table.size:
        raise count.line.error(
            f"the count is {count.head[0]}, but the matrix has {table.size} nodes; correct it"
        )
    ids = _ids(table, header)
    no_depot = LineError("there is no depot: a matrix names none")
    return Draft(ids, [], matrix=partial(_distances, table, ids, progress), no_depot=no_depot)


def _lines(text: Text) -> Iterator[Line]:
    """Lines with their margins, as an empty first or last cell may mean no road."""
    for number, match in enumerate(_LINE.finditer(text.content), text.first):
        if match.end() - match.start() > MAX_NODES * MAX_NUMBER_LENGTH:
            raise LineError("the line is too long; write each row on a line of its own", number)
        if match[0].strip(' \t\n,;|"') and not _COMMENT.match(match[0]):
            yield Line(number, match[0].rstrip("\n"))


def _split(line: Line, delimiter: str) -> list[str]:
    if '"' not in line.text:
        if delimiter == " ":
            return line.text.split()
        return list(map(str.strip, line.text.split(delimiter)))
    content = " ".join(line.text.split()) if delimiter == " " else line.text
    try:
        cells = next(csv.reader([content], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise line.error(f"the row cannot be read: {error}; check its quotation marks") from None
    return list(map(str.strip, cells))


def _is_entry(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell)) or is_no_road(cell)


def _is_whole(cell: str) -> bool:
    return cell.removesuffix(".0").isdigit()


def _holds_distances(cells: Sequence[str]) -> bool:
    """Whether the cells are mostly entries, after a label if there is one."""
    filled = [cell for cell in cells[not _is_entry(cells[0]) :] if cell]
    return 2 * sum(map(_is_entry, filled)) > len(filled)


def _rows_of_numbers(sample: Sequence[Line], delimiter: str) -> int:
    """How many lines the delimiter cuts into several cells that hold distances."""
    starts = (Line(line.number, line.text[: 20 * _SAMPLE]) for line in sample)
    rows = (_split(line, delimiter)[:_SAMPLE] for line in starts)
    return sum(len(row) > 1 and all(map(_is_entry, row[1:])) and any(row[1:]) for row in rows)


def _titles_and_rows(text: Text, delimiter: str) -> tuple[list[_Row], list[_Row]]:
    """The lines before the first that holds distances, and the rest."""
    titles: list[_Row] = []
    rows: list[_Row] = []
    for line in _lines(text):
        cells = _split(line, delimiter)
        width = next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)
        if not width:
            continue
        row = _Row(line, cells[:_SAMPLE], cells[width - 1], width, len(cells))
        is_row = rows or _is_bare_label(row, titles) or _holds_distances(row.head)
        (rows if is_row else titles).append(row)
        check_node_count(max(len(rows) - 2, len(titles), width - 1), line)
    if not rows:
        raise InputError(f"there is no row of distances; {_SHAPES}")
    return titles, rows


def _is_bare_label(row: _Row, titles: list[_Row]) -> bool:
    """Whether the row holds just the first column's label, as a lower triangle's first may."""
    return bool(titles) and row.width == 1 and row.head[:1] == titles[-1].head[1:2]


def _take_count(titles: list[_Row], rows: list[_Row]) -> _Row | None:
    """Remove a leading number of nodes, and move a header below it to the titles."""
    first = rows[0]
    is_whole = first.width == 1 and re.fullmatch("[1-9][0-9]{0,17}", first.head[0])
    starts_triangle = all(row.width == width for width, row in enumerate(rows, 1))
    if not is_whole or starts_triangle or _is_bare_label(first, titles):
        return None
    del rows[0]
    if len(rows) > 1 and rows[0].width > 1 and not _holds_distances(rows[0].head):
        titles.append(rows.pop(0))
    return first


def _take_header(titles: list[_Row], rows: list[_Row]) -> _Row | None:
    """The row that may label the columns. If its labels are numbers, it is among ``rows``."""
    first, below = rows[0], rows[1:]
    labels = [row.head[0] for row in below[: _SAMPLE - 1]]
    repeats_labels = first.width == len(below) + 1 and first.head[1 : first.width] == labels
    if below and repeats_labels and all(map(_is_whole, labels)):
        corner, diagonal = first.head[0], "".join(below[0].head[1:2])
        if not _is_entry(corner) or (not corner and diagonal):
            return rows.pop(0)
        if not corner and _counts_up(labels):
            raise first.line.error(
                "this row may be labels or distances; write a word such as 'id' in the first "
                "cell if it is labels, or else 0"
            )
    if _is_row_too_many(first, below):
        return rows.pop(0)
    return titles[-1] if titles else None


def _is_row_too_many(first: _Row, below: list[_Row]) -> bool:
    """Whether distinct whole numbers stand above a matrix that is complete without them."""
    is_complete = first.width == len(below) and max(row.width for row in below) >= first.width > 1
    labels = first.head[: first.width]
    return is_complete and all(map(str.isdigit, labels)) and len(set(labels)) == len(labels)


def _counts_up(cells: Sequence[str]) -> bool:
    numbers = [node_id(cell) for cell in cells]
    return numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def _layout(rows: list[_Row], delimiter: str) -> _Table:
    """The shape that the rows' widths show. Numbers that count up may be labels too."""
    firsts = [row.head[0] for row in rows]
    has_words = 2 * sum(not _is_entry(cell) for cell in firsts) > len(rows)
    is_wide = max(row.width for row in rows) > len(rows)
    is_numbered = all(map(_is_whole, firsts)) and len(set(firsts)) == len(rows) and is_wide
    margin = int(has_words or is_numbered)
    widths, count = [row.width - margin for row in rows], len(rows)
    table = partial(_Table, rows, delimiter, margin)

    if widths == list(range(1, count + 1)):
        on_diagonal = all(_ZERO.fullmatch(row.last) or is_no_road(row.last) for row in rows)
        return table("lower diagonal", count) if on_diagonal else table("lower", count + 1)
    if widths == list(range(count)):  # the first row has only its label
        return table("lower", count)
    starts = ["".join(row.head[margin : margin + 1]) for row in rows]
    if widths == list(range(count, 0, -1)) and all(starts):
        on_diagonal = all(_ZERO.fullmatch(cell) or is_no_road(cell) for cell in starts)
        return table("upper diagonal", count) if on_diagonal else table("upper", count + 1)
    if margin and widths == list(range(count - 1, -1, -1)):
        return table("upper", count)
    for row in rows:
        if not row.width - margin <= count <= row.room - margin:
            raise row.line.error(
                f"the row has {row.width - margin} distance(s), but there are {count} rows; "
                f"{_SHAPES}"
            )
    return table("square", count)


def _ids(table: _Table, header: _Row | None) -> list[NodeId]:
    """The labels of the columns or the rows, which must agree; else the positions from 0."""
    labels: list[tuple[str, Line]] = []
    if header:
        cells = _split(header.line, table.delimiter)[: header.width]
        if len(cells) == table.size + 1 and table.margin:
            del cells[0]
        if len(cells) == table.size:
            labels = [(cell, header.line) for cell in cells]
        elif table.delimiter != " " and len(cells) > 2:
            raise header.line.error(
                f"the header has {len(cells)} cells for {table.size} nodes; label each column once"
            )
    if table.margin:
        down = [(row.head[0], row.line) for row in table.rows]
        if table.delimiter == " " and not _share_a_label(labels, down):
            labels = []  # it was a title that happens to have as many words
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
    return list(seen) or list(range(table.size))


def _folded(label: str) -> NodeId:
    """A label regardless of case, and of how its accents are encoded."""
    return node_id(unicodedata.normalize("NFKC", label).casefold())


def _share_a_label(across: list[tuple[str, Line]], down: list[tuple[str, Line]]) -> bool:
    return bool({_folded(cell) for cell, _ in across} & {_folded(cell) for cell, _ in down})


def _cells(shape: _Shape, size: int) -> Mask:
    """Which cells of the matrix the file lists."""
    if shape == "square":
        return np.ones((size, size), dtype=np.bool_)
    lower = np.tri(size, k=0 if "diagonal" in shape else -1, dtype=np.bool_)
    return lower if shape.startswith("lower") else lower.T


def _distances(table: _Table, ids: Sequence[NodeId], progress: Progress) -> GivenDistances:
    cells = _cells(table.shape, table.size)
    skipped = table.size - len(table.rows) if table.shape == "lower" else 0
    notation = _notation(table)
    entries, blank_below = Entries(), table.shape == "square"
    for node, row in enumerate(table.rows, skipped):
        progress(node / table.size, "distances")
        words = _split(row.line, table.delimiter)[table.margin :][: int(cells[node].sum())]
        blank_below = blank_below and not any(words[:node])
        if notation:
            words = [word if is_no_road(word) else notation.plain(word, row.line) for word in words]
        entries.add(row.line, words)
    matrix, no_road = entries.placed(cells)
    if blank_below:  # an upper triangle, each entry in its own column
        matrix, no_road = np.triu(matrix) + np.triu(matrix, 1).T, no_road & no_road.T

    def error(tail: int, head: int, cause: str) -> LineError:
        return table.rows[tail - skipped].line.error(cause)

    for node in np.flatnonzero(without_marked_diagonal(matrix).diagonal()).tolist():
        wrong = f"the distance from {ids[node]} to itself is {float(matrix[node, node]):.15g}"
        raise error(node, node, f"{wrong}, not 0; {_SHAPES}")
    return GivenDistances(matrix, no_road, ids, error)


def _notation(table: _Table) -> Notation | None:
    """How the numbers are written, unless they are plainly digits and a decimal point."""
    unusual = {",": r"[\"'’]|[0-9]\s[0-9]", ";": r"[,.'’]|[0-9]\s[0-9]"}
    pattern = re.compile(unusual.get(table.delimiter, r"[,'’]|[0-9][^\S\t ][0-9]"))
    if not any(pattern.search(row.line.text) for row in table.rows):
        return None
    rows = (_split(row.line, table.delimiter)[table.margin :] for row in table.rows)
    cells = (cell for row in rows for cell in row if not is_no_road(cell))
    return Notation.of(cells, "," if table.delimiter == ";" else ".", small=False)
