"""Solomon's format: a name, the fleet, then a row ``i x y q e l d`` a node, the depot first."""

import re

from cvrpmd.formats.draft import Draft, note_id
from cvrpmd.formats.text import Line, Text

_FLEET = re.compile(r"vehicles?\b", re.IGNORECASE)
_COLUMNS = re.compile(r"cust\w*\W*no\b.*demand.*ready(?!.*\b(depot|type)\b)", re.IGNORECASE)
_NUMBER = re.compile(r"(?<![^\s:])[-+]?[0-9]\S*")


def recognises(text: Text) -> bool:
    """Whether the file's head has the fleet, and then the customers' column headings."""
    return _head(text) is not None


def refuse_pickups(text: Text) -> None:
    """Refuse Li and Lim's variant: a row of 3 numbers, then rows of 9 that count from 0."""
    rows = [line.text.split(maxsplit=10) for line in text.head[:4]]
    is_variant = [len(row) for row in rows] == [3, 9, 9, 9] and rows[0][0].isdigit()
    if is_variant and [row[0] for row in rows[1:]] == ["0", "1", "2"]:
        raise text.head[0].error(
            "this is Li and Lim's format, for pickups and deliveries between pairs of nodes; "
            "those are not supported, as every load here comes from a depot"
        )


def parse(text: Text) -> Draft:
    """Read the file. Its distances are Euclidean and not rounded."""
    head = _head(text)
    assert head is not None
    titles, fleet, headings = head
    seen: dict[int, Line] = {}
    for line in text.lines():
        if line.number > headings.number:
            if len(words := line.words()) != 7:
                raise line.error(
                    f"the row has {len(words)} value(s); write id, x, y, demand, ready time, "
                    "due date and service time"
                )
            note_id(seen, line.whole(words[0], "a node's id"), line)
    if not seen:
        raise headings.error("there are no rows below the headings; add one for each node")

    ids = sorted(seen)
    rows = [(seen[node], seen[node].words()) for node in ids]
    services = [line.amount(words[6], "the service time") for line, words in rows]
    demands = [line.demand(words[3]) for line, words in rows]
    numbers = [(line, word) for line in fleet for word in _NUMBER.findall(line.text)]
    if len(numbers) != 2:
        raise fleet[0].error("the fleet needs two numbers; write its size and then the capacity")
    return Draft(
        ids,
        [0] if ids[0] == 0 or not demands[0] else [],
        points=[(line.rational(w[1], "x"), line.rational(w[2], "y")) for line, w in rows],
        loads=[numbers[1][0].amount(numbers[1][1], "the capacity")],
        demands=demands,
        name=titles[-1].text if titles else "",
        ignored=["the fleet size", *["service times"] * any(services), "time windows"],
        no_depot=headings.error("there is no depot: no customer has the number 0"),
    )


def _head(text: Text) -> tuple[list[Line], list[Line], Line] | None:
    """The lines above the fleet, the fleet's, and the column headings."""
    lines = text.head
    end = next((at for at, line in enumerate(lines) if _COLUMNS.match(line.text[:200])), 0)
    starts = [at for at, line in enumerate(lines[:end]) if _FLEET.match(line.text)]
    return (lines[: starts[-1]], lines[starts[-1] : end], lines[end]) if starts else None
