"""A matrix of distances as CSV or plain text: square or triangular, with or without labels."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice

import numpy as np

from cvrpmd.errors import InputError
from cvrpmd.formats import table as tables
from cvrpmd.formats.cells import Notation
from cvrpmd.formats.draft import Draft, check_node_count
from cvrpmd.formats.entries import Entries, without_marked_diagonal
from cvrpmd.formats.matrix_layout import (
    NUMERIC,
    SHAPES,
    Row,
    Shape,
    Table,
    arranged,
    holds_distances,
    is_entry,
    is_first_label,
)
from cvrpmd.formats.table import SAMPLE, split
from cvrpmd.formats.text import Line, LineError, Text, quoted
from cvrpmd.given_distances import GivenDistances, Mask, is_no_road
from cvrpmd.instance import NodeId
from cvrpmd.metric import MAX_NODES, Progress

_DELIMITERS = "\t;|, "  # in order of preference; a space stands for any run of blanks
_DECIMAL = re.compile(r"(0|[0-9]{4,})\.[0-9]*|[0-9]+\.([0-9]{0,2}|[0-9]{4,})")  # no thousands


def parse(text: Text, progress: Progress) -> Draft | None:
    """Read the layout and the labels, if the file has rows of numbers. It names no depot."""
    sample = list(islice(tables.lines(text), SAMPLE))
    delimiter = max(_DELIMITERS, key=partial(_rows_of_numbers, sample))
    if not any(_rows_of_numbers(sample, delimiter)):
        return None
    titles, rows, comments = _sorted_rows(text, delimiter)
    # A row that starts with # may be a node's, or may have been commented out.
    marked = [row for row in (*titles, *rows) if _is_marked(row)]
    if marked and not all(map(_is_marked, rows)):
        with suppress(InputError):
            return _draft(titles, rows, comments, delimiter, progress)
        above, below = ([row for row in part if not _is_marked(row)] for part in (titles, rows))
        with suppress(InputError):
            return _draft(above, below, comments + marked, delimiter, progress)
    return _draft(titles, rows, comments, delimiter, progress)


def _draft(
    titles: list[Row], rows: list[Row], comments: list[Row], delimiter: str, progress: Progress
) -> Draft:
    table, ids, titles, notices = arranged(titles, rows, delimiter)
    notices += tables.title_notices(row.line for row in (*titles, *comments))
    notices += tables.label_notices(ids)
    no_depot = LineError("there is no depot: a matrix names none")
    matrix = partial(_distances, table, ids, progress)
    return Draft(ids, [], matrix=matrix, notices=notices, no_depot=no_depot)


def _is_marked(row: Row) -> bool:
    """Whether the row starts with #, and not with a spreadsheet's error such as #REF!."""
    return bool(re.match(r"\s*#(?![\t;|,]|N/A|[A-Z/0]+[!?])", row.line.text))


def _rows_of_numbers(sample: Sequence[Line], delimiter: str) -> tuple[int, int]:
    """How many lines the delimiter cuts into distances after the first cell, wholly and mostly."""
    wholly = mostly = 0
    has_tabs = any("\t" in line.text for line in sample)
    for line in sample:
        if delimiter == " " and has_tabs and NUMERIC.fullmatch(line.text.strip()[:20]):
            continue  # its spaces set off thousands
        if delimiter == "," and re.search("[0-9][\t;|][0-9]", line.text):
            continue  # its commas are decimal marks
        with suppress(LineError):
            cells = split(Line(line.number, line.text[: 20 * SAMPLE]), delimiter)[1:SAMPLE]
            wholly += all(map(is_entry, cells)) and any(cells)
            numbers = sum(bool(NUMERIC.fullmatch(cell)) for cell in cells)
            mostly += numbers > 1 and 2 * numbers >= len(cells)
    return max(wholly, mostly), wholly


def _sorted_rows(text: Text, delimiter: str) -> tuple[list[Row], list[Row], list[Row]]:
    """The lines before the first that holds distances, the rest, and comments among either."""
    titles: list[Row] = []
    rows: list[Row] = []
    comments: list[Row] = []
    for line in tables.lines(text):
        cells = split(line, delimiter)
        width = next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)
        if not width:
            continue
        row = Row(line, cells[:SAMPLE], cells[width - 1], width, len(cells))
        has_numbers = holds_distances(row.head) or is_first_label(row, titles)
        if _is_marked(row) and not has_numbers and not re.match(r"\s*#[0-9]", line.text):
            comments.append(row)
        else:
            (rows if rows or has_numbers else titles).append(row)
        check_node_count(max(len(rows) - 2, len(titles), width - 1), line)
        if len(comments) > MAX_NODES:
            raise line.error(f"over {MAX_NODES} comments look like rows; remove them")
    if not rows:
        raise InputError(f"there is no row of distances; {SHAPES}")
    return titles, rows, comments


def _cells(shape: Shape, size: int) -> Mask:
    """Which cells of the matrix the file lists."""
    if shape == "square":
        return np.ones((size, size), dtype=np.bool_)
    lower = np.tri(size, k=0 if "diagonal" in shape else -1, dtype=np.bool_)
    return lower if shape.startswith("lower") else lower.T


def _distances(table: Table, ids: Sequence[NodeId], progress: Progress) -> GivenDistances:
    cells = _cells(table.shape, table.size)
    skipped = table.size - len(table.rows) if table.shape == "lower" else 0
    notation, is_plain = _notation(table)
    entries, blank_below = Entries(), table.shape == "square"
    for node, row in enumerate(table.rows, skipped):
        progress(node / table.size, "distances")
        count = int(cells[node].sum())
        start = max(table.margin, row.width - count)  # an upper triangle may be indented
        words = split(row.line, table.delimiter)[start : start + count]
        blank_below = blank_below and not any(words[:node])
        if not is_plain:
            words = [word if is_no_road(word) else notation.plain(word, row.line) for word in words]
        entries.add(row.line, words)
    matrix, no_road = entries.placed(cells)
    if blank_below:  # an upper triangle, each entry in its own column
        matrix, no_road = np.triu(matrix) + np.triu(matrix, 1).T, no_road & no_road.T

    def error(tail: int, head: int, cause: str) -> LineError:
        return table.rows[tail - skipped].line.error(cause)

    if tables.is_sum(ids[-1]) and table.size > 2:
        *others, last = matrix[:, :-1].astype(np.float64)
        if np.allclose(last, sum(others)):
            cause = f"the row and column {quoted(ids[-1])} sum up the others; remove them"
            raise error(table.size - 1, 0, cause)
    for node in np.flatnonzero(without_marked_diagonal(matrix).diagonal()).tolist():
        wrong = f"the distance from {ids[node]} to itself is {float(matrix[node, node]):.15g}"
        raise error(node, node, f"{wrong}, not 0; {SHAPES}")
    return GivenDistances(matrix, no_road, ids, error, notation.notices)


def _notation(table: Table) -> tuple[Notation, bool]:
    """How the numbers are written, and whether that is plainly digits and a decimal point."""

    def occurs(pattern: str) -> bool:
        return any(re.search(pattern, row.line.text) for row in table.rows)

    unusual = {",": r"[\"'’]|[0-9]\s[0-9]", ";": r"[,.'’]|[0-9]\s[0-9]"}
    unusual[" "] = r"[,'’]|[0-9][^\S\t ][0-9]"
    is_plain = not occurs(unusual.get(table.delimiter, r"[,'’]|[0-9][^\S\t][0-9]"))
    last_row = split(table.rows[-1].line, table.delimiter)[table.margin :]
    if is_plain and (any(map(_DECIMAL.fullmatch, last_row)) or not occurs(r"\.[0-9]{3}")):
        return Notation(".", grouping=False), True
    rows = (split(row.line, table.delimiter)[table.margin :] for row in table.rows)
    cells = (cell for cell in chain.from_iterable(rows) if not is_no_road(cell))
    notation = Notation.of(cells, table.delimiter)
    return notation, is_plain and notation == Notation(".", False, notation.notices)
