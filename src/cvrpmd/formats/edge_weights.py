"""TSPLIB's ``EDGE_WEIGHT_SECTION``: a matrix in any layout, wrapped over lines in any way."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from cvrpmd.formats.entries import Entries, without_marked_diagonal
from cvrpmd.formats.text import Line, LineError, Text, quoted
from cvrpmd.given_distances import GivenDistances
from cvrpmd.metric import Progress

# Each layout keeps the cells where `row <comparison> column`, row by row. In a symmetric matrix
# one triangle by columns is the other triangle by rows.
_TRIANGLES = {
    "UPPER_ROW": np.less,
    "LOWER_COL": np.less,
    "LOWER_ROW": np.greater,
    "UPPER_COL": np.greater,
    "UPPER_DIAG_ROW": np.less_equal,
    "LOWER_DIAG_COL": np.less_equal,
    "LOWER_DIAG_ROW": np.greater_equal,
    "UPPER_DIAG_COL": np.greater_equal,
}
_MANY = 10**6  # entries
_SOME_WORDS = re.compile(r"(?:\S+\s*){1,4096}")


def parse(
    head: Line, body: Text, layout: Line, ids: Sequence[object], progress: Progress
) -> GivenDistances:
    """The matrix, with a triangle mirrored."""
    size, name = len(ids), layout.text.upper()
    if name == "FULL_MATRIX":
        count = size * size
    elif name in _TRIANGLES:
        count = size * (size + 1 if "DIAG" in name else size - 1) // 2
    else:
        raise layout.error(
            f"{quoted(layout.text)} is not a matrix layout of TSPLIB; "
            f"write one of FULL_MATRIX, {', '.join(_TRIANGLES)}"
        )
    promise = f"a {name} of {size} nodes has {count} distances"
    entries = _entries(head, body, count, promise, progress)
    if name == "FULL_MATRIX":
        cells = np.ones((size, size), dtype=np.bool_)
    else:
        cells = _TRIANGLES[name].outer(np.arange(size), np.arange(size))

    def error(row: int, column: int, cause: str) -> LineError:
        return _line_of(body, int(cells.ravel()[: row * size + column].sum())).error(cause)

    matrix, no_road = entries.placed(cells)
    for node in np.flatnonzero(without_marked_diagonal(matrix).diagonal()).tolist():
        wrong = f"the distance from {ids[node]} to {ids[node]} is {float(matrix[node, node]):.15g}"
        raise error(node, node, f"{wrong}, not 0; is the layout really {name}? If so, write 0")
    return GivenDistances(matrix, no_road, ids, error)


def _entries(head: Line, body: Text, count: int, promise: str, progress: Progress) -> Entries:
    entries, fix = Entries(), "correct DIMENSION or EDGE_WEIGHT_FORMAT"
    if count > _MANY:  # counting is far quicker than reading
        plain = re.sub(r"#.*", "", body.content)
        found = sum(len(match[0].split()) for match in _SOME_WORDS.finditer(plain))
        if found != count:
            raise head.error(f"{promise}, but there are {found}; {fix}")
    for line in _pieces(body):
        entries.add(line, line.text.split())
        if len(entries) > count:
            raise line.error(f"{promise}, but there are more; {fix}")
        progress(len(entries) / count, "distances")
    if len(entries) < count:
        raise head.error(f"{promise}, but there are only {len(entries)}; {fix}")
    return entries


def _pieces(body: Text) -> Iterator[Line]:
    """The lines in pieces, as a whole matrix may stand on one."""
    for line in body.lines():
        for match in _SOME_WORDS.finditer(line.text):
            yield Line(line.number, match[0])


def _line_of(body: Text, index: int) -> Line:
    for line in _pieces(body):
        index -= len(line.text.split())
        if index < 0:
            break
    return line
