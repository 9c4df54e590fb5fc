"""The rows of a table as spreadsheets save it, for the readers of points, pairs and matrices."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from cvrpmd.formats.options import MAX_FIELDS, MAX_NUMBER_LENGTH
from cvrpmd.formats.text import Line, LineError, Text, quoted
from cvrpmd.headings import folded, meanings
from cvrpmd.metric import MAX_NODES
from cvrpmd.words import listed

SAMPLE = 100
"""By so many rows, and cells in each, a table's header and delimiter are found."""

_BLANK = r'[\s,;|"]*\n'
# A line that starts with # is no comment if that is a cell such as # or #REF!, or may be a label.
_COMMENT = (
    r"[^\S\n]*+#(?![\t;|,0-9]|N/A|[A-Z/0]+[!?])"
    r"(?![^\n\t;|,]*+[\t;|,][^\n0-9]*+[0-9]|\S++(?: ++[0-9.]++)++ *+$)[^\n]*+\n?"
)
_ONLY_WORDS = r"(?:#[^\n\t;|,0-9!?/]*+\n)++"  # plain comments, which are quicker to pass
_PASSED_OVER = re.compile(rf"(?:{_ONLY_WORDS}|{_BLANK}|{_COMMENT})*+", re.MULTILINE)
_ONLY_BLANKS = re.compile(rf"(?:{_BLANK})?")
_CELL = r'(?: *+"[^"]*+(?:""[^"]*+)*+")?+[^\n\t;|,]*+'
_QUOTING_ROW = re.compile(rf"{_CELL}(?:[\t;|,]{_CELL})*+")
_SUMS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "average", "mean", "all"}


class Header(NamedTuple):
    """The row that names the columns, and the rows above it."""

    line: Line
    delimiter: str
    headings: list[str]
    titles: list[Line]

    def unused(self, used: Iterable[int], filled: Iterable[int]) -> list[str]:
        """The other columns, by name. One without a heading counts if it is ``filled``."""
        named = (at for at, heading in enumerate(self.headings) if heading)
        return [
            f"column {quoted(self.headings[at])}"
            if self.headings[at]
            else f"the unnamed column {at + 1}"
            for at in sorted({*named, *filled}.difference(used))
        ]


def lines(text: Text, *, comments: bool = False) -> Iterator[Line]:
    """The rows that hold anything, with their margins. A quoted cell may hold line breaks."""
    content, number, end = text.content, text.first, 0
    counted, passed_over = 0, _ONLY_BLANKS if comments else _PASSED_OVER
    while (gap := passed_over.match(content, end)) and (start := gap.end()) < len(content):
        number += content.count("\n", counted, start)
        counted, end = start, content.find("\n", start)
        end = len(content) if end < 0 else end
        longest = start + MAX_NODES * MAX_NUMBER_LENGTH
        if end > longest:
            raise LineError("the line is too long; write each row on a line of its own", number)
        if '"' in content[start:end] and (row := _QUOTING_ROW.match(content, start, longest)):
            end = row.end()
        if content[start:end].strip(' \t,;|"'):
            yield Line(number, content[start:end])
        end += 1


def split(line: Line, delimiter: str) -> list[str]:
    """A row's cells. A space as the delimiter stands for any run of blanks."""
    if '"' not in line.text:
        if delimiter == " ":
            return line.text.split()
        return list(map(str.strip, line.text.split(delimiter)))
    content = " ".join(line.text.split()) if delimiter == " " else line.text
    try:
        cells = next(csv.reader([content], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise line.error(f"the row cannot be read: {error}; check its quotation marks") from None
    return [" ".join(cell.split()) if "\n" in cell else cell.strip() for cell in cells]


def find_header(text: Text, fits: Callable[[list[str]], object]) -> Header | None:
    """The first row whose cells fit. NumPy writes it as a comment."""
    for comments in (True, False):
        sample = list(islice(lines(text, comments=comments), SAMPLE))
        for at, line in enumerate(sample):
            for delimiter in ",;\t| ":
                cells = _cells_or_none(Line(line.number, line.text.lstrip("# ")), delimiter)
                # Between spaces the words of a title could pass for headings.
                if fits(cells) and (delimiter != " " or all(meanings(cells))):
                    if not line.text.startswith("# "):
                        cells = _cells_or_none(line, delimiter)
                    return Header(line, delimiter, cells, sample[:at])
    return None


def rows_below(text: Text, header: Header) -> Iterator[tuple[Line, list[str]]]:
    """Each row with a cell for every column. The header may be repeated, as on printed pages."""
    width = max(at for at, heading in enumerate(header.headings, 1) if heading)
    repeats = 0
    for line in lines(text):
        cells = split(line, header.delimiter) if line.number > header.line.number else []
        is_comment = cells and cells[0].startswith("#") and not any(cells[1:])
        if not cells or cells == header.headings or is_comment:
            repeats += 1
        elif len(cells) < width or any(cells[width:]):
            raise line.error(
                f"the row has {len(cells)} cell(s), but the header has {width}"
                "; give each column one cell, and quote any that holds the separator"
            )
        elif _swallows_rows(line, cells, header.delimiter, width):
            raise line.error("a quotation mark opens here and swallows the next rows; close it")
        else:
            yield line, cells
        if repeats > MAX_NODES:
            raise line.error(f"the header or a comment is repeated over {MAX_NODES} times")


def labels_rows(text: Text, headings: Sequence[str]) -> bool:
    """Whether headings such as x and y start rows too, and so are the nodes of a matrix."""
    starts = {re.split(r"[\t;|,]", line.text[:100])[0] for line in islice(lines(text), SAMPLE)}
    return set(headings[1:]) <= {start.strip('" ') for start in starts} and len(headings) > 2


def title_notices(titles: Iterable[Line]) -> list[str]:
    """A notice for those rows passed over that have a number, and so may be more than words."""
    named = [
        f"line {line.number}, {quoted(line.text.strip(' ,;|'))}"
        for line in titles
        if re.search("[0-9]", line.text)
    ]
    return [f"passed over as a title or a comment: {listed(named, 3)}"] if named else []


def is_sum(label: object) -> bool:
    """Whether a label is one that spreadsheets give to a row that sums up the others."""
    return folded(label) in _SUMS


def label_notices(labels: Sequence[object]) -> list[str]:
    """Notices about rows that were read as nodes, and whose labels suggest something else."""
    marked = [quoted(label) for label in labels if str(label).startswith("#")]
    sums = [quoted(label) for label in labels if is_sum(label)]
    notices = []
    if 0 < len(marked) < len(labels):
        notices.append(f"read as a node, and not as a comment: {listed(marked, 3)}")
    spellings = Counter(str(label).casefold() for label in labels)
    if alike := [quoted(label) for label in labels if spellings[str(label).casefold()] > 1]:
        notices.append(f"read as different nodes, though alike but for case: {listed(alike, 4)}")
    if sums:
        notices.append(f"{sums[-1]} is read as a node; remove it if it only sums up the others")
    return notices


def _cells_or_none(line: Line, delimiter: str) -> list[str]:
    try:
        cells = split(Line(line.number, line.text[:100_000]), delimiter)
    except LineError:
        return []
    return cells if len(cells) <= MAX_FIELDS else []


def _swallows_rows(line: Line, cells: list[str], delimiter: str, width: int) -> bool:
    """Whether a cell is open to the end of its line, or spans what look like whole rows."""
    if '"' not in line.text:
        return False
    if "\n" in line.text:
        return any(cell.count(delimiter) >= width - 1 for cell in cells)
    opens = re.search(rf'(^|{re.escape(delimiter)}) *"[^"]*$', line.text)
    return bool(opens) and line.text.count('"') % 2 == 1
