"""A table with a row for each pair of nodes: from, to and distance."""

from array import array
from itertools import islice

import numpy as np

from cvrpmd.containers import BOTH_WAYS
from cvrpmd.formats import table
from cvrpmd.formats.cells import Notation, node_id
from cvrpmd.formats.draft import Draft, check_node_count
from cvrpmd.formats.entries import Entries
from cvrpmd.formats.table import Header
from cvrpmd.formats.text import Line, LineError, Text, quoted
from cvrpmd.given_distances import GivenDistances, is_no_road
from cvrpmd.headings import meanings, pair_columns
from cvrpmd.instance import NodeId
from cvrpmd.metric import MAX_NODES


def find_header(text: Text) -> Header | None:
    """The row that names from and to, unless those are the labels of a matrix, such as u and v."""
    header = table.find_header(text, lambda cells: {"from", "to"} <= set(meanings(cells)))
    if header is None or len(header.headings) < 3 or table.labels_rows(text, header.headings):
        return None
    rows = list(islice(table.rows_below(text, header), len(header.headings) + 1))
    is_square = len(rows) == len(header.headings)
    if is_square and not any(cells[at].strip("0.,") for at, (_, cells) in enumerate(rows)):
        return None
    return header


def parse(text: Text, header: Header) -> Draft:
    """Read the rows. A pair that is not listed has no road. The file names no depot."""
    columns = pair_columns(header.headings)
    if columns is None:
        raise header.line.error(
            "it is not clear which columns give from, to and the distance; call just one each so"
        )
    place: dict[NodeId, int] = {}
    line_of = np.zeros((MAX_NODES, MAX_NODES), dtype=np.int32)  # only what is written takes memory
    tails, heads, words = array("i"), array("i"), []
    filled: set[int] = set()
    for line, cells in table.rows_below(text, header):
        tail, head, word = (cells[at] for at in columns)
        if not (tail and head):
            raise line.error(
                f"the row {quoted(line.text)} lacks from or to; add it, or remove the row"
            )
        pair = tuple(place.setdefault(node_id(cell), len(place)) for cell in (tail, head))
        check_node_count(len(place), line)
        if earlier := line_of[pair]:
            raise line.error(f"the pair {tail}, {head} is repeated from line {earlier}; keep one")
        line_of[pair] = line.number
        tails.append(pair[0])
        heads.append(pair[1])
        words.append(word)
        filled.update(at for at, cell in enumerate(cells) if cell)
    if not words:
        raise header.line.error("there are no rows below the header; add one for each pair")

    ids = list(place)
    if all(isinstance(node, int) for node in ids):
        ids.sort()
    order = [place[node] for node in ids]
    lines = line_of[np.ix_(order, order)]
    notation = Notation.of((word for word in set(words) if not is_no_road(word)), header.delimiter)
    entries = Entries()
    rank = np.argsort(order)
    for at in np.lexsort((rank[heads], rank[tails])).tolist():
        line, word = Line(int(line_of[tails[at], heads[at]]), ""), words[at]
        entries.add(line, [word if is_no_road(word) else notation.plain(word, line)])
    given = _distances(entries, lines, ids)
    return Draft(
        ids,
        [],
        matrix=lambda: given,
        ignored=header.unused(columns, filled),
        notices=[*table.title_notices(header.titles), *table.label_notices(ids), *notation.notices],
        no_depot=LineError("there is no depot: rows of from, to and distance name none"),
    )


def _distances(
    entries: Entries, lines: np.typing.NDArray[np.int32], ids: list[NodeId]
) -> GivenDistances:
    """``lines`` has the line of each pair's entry, or 0. The entries are in its order."""

    def error(tail: int, head: int, cause: str) -> LineError:
        return LineError(cause, int(lines[tail, head] or lines[head, tail]))

    listed = lines > 0
    values, no_road = entries.placed(listed)
    for node in np.flatnonzero(values.diagonal()).tolist():
        raise error(node, node, f"the distance from {ids[node]} to itself is not 0; remove the row")
    np.fill_diagonal(listed, False)
    if (listed & listed.T).any():
        return GivenDistances(np.where(listed, values, 0), no_road | ~listed, ids, error)
    return GivenDistances(values, no_road | ~(listed | listed.T), ids, error, (BOTH_WAYS,))
