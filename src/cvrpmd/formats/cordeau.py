"""Cordeau's format: ``type m n t``, then t rows ``D Q``, then a row ``i x y d q ...`` a node."""

import re
from fractions import Fraction
from itertools import islice
from statistics import mode

from cvrpmd.formats.draft import Draft, check_node_count, note_id
from cvrpmd.formats.text import Line, Text

_HEADER = re.compile(r"[0-9]+(\s+[0-9]+){3}")
_ONE_DEPOT = (0, 4)  # VRP and VRPTW: the depot comes first
_MANY_DEPOTS = (2, 6)  # MDVRP and MDVRPTW: the t depots come last
_TIME_WINDOWS = (4, 6)


def recognises(text: Text) -> bool:
    """Whether the first line is four whole numbers, and not a row of a small matrix."""
    lines = [line for line in text.head if line.text.strip(",;|\t")]
    if not (lines and _HEADER.fullmatch(lines[0].text)):
        return False
    if not 3 <= len(lines) <= 5:
        return True
    clients, depots = (lines[0].whole(word, "the header") for word in lines[0].words()[2:])
    has_limits = len(lines[1].text.split(maxsplit=2)) == 2
    return has_limits and len(lines) == 1 + clients + 2 * depots


def parse(text: Text) -> Draft:
    """Read the file. Its distances are Euclidean and not rounded."""
    lines = text.lines()
    header = next(lines)
    kind, _, clients, depots = (header.whole(word, "the header") for word in header.words())
    if kind not in _ONE_DEPOT + _MANY_DEPOTS:
        raise header.error(
            f"Cordeau's type {kind} is another problem; types 0, 2, 4 and 6 are read"
            ", so give a file of one of those"
        )
    if depots == 0:
        raise header.error("there is no depot; end the header with the number of depots")
    if kind in _ONE_DEPOT and depots != 1:
        raise header.error(
            f"type {kind} has one depot, but the header ends in {depots}"
            "; write 1, or type 2 for several"
        )
    size = clients + depots
    check_node_count(size, header)

    limits = [_limits(line, depots) for line in islice(lines, depots)]
    rows: dict[int, Line] = {}
    promise = f"the header promises {clients} client(s) and {depots} depot(s)"
    for line in lines:
        if len(rows) == size:
            raise line.error(f"{promise}, but there are more rows; correct the header")
        note_id(rows, line.whole(line.words()[0], "a node's id"), line)
    if len(rows) < size:
        raise header.error(
            f"{promise}, but there are only {len(rows)} rows of nodes"
            "; correct the header, or add the missing rows"
        )

    ids = sorted(rows) if max(rows) - min(rows) < size else list(rows)
    roots = range(1) if kind in _ONE_DEPOT else range(clients, size)
    table = [_node(rows[node], is_depot=at in roots) for at, node in enumerate(ids)]
    client_rows = [rows[node] for at, node in enumerate(ids) if at not in roots]
    visits = [_visits(line, has_window=kind in _TIME_WINDOWS) for line in client_rows]
    if not all(each and each[0] == 1 for each in visits):  # else each row counts its own values
        _check_widths(client_rows)
    every_depot = {2**depot for depot in range(depots)}  # each has a bit of its own
    asked = {
        "the fleet size": True,
        "duration limits": any(duration for duration, _ in limits),
        "service times": any(service for _, _, service, _ in table),
        "time windows": kind in _TIME_WINDOWS,
        "the depots allowed for each client": any(
            each and each[1] and not every_depot <= each[1] for each in visits
        ),
        "several visits to a client": any(each and each[0] > 1 for each in visits),
        "the values after a client's first five": any(
            each is None and len(line.words()) > 5 + 2 * (kind in _TIME_WINDOWS)
            for each, line in zip(visits, client_rows, strict=True)
        ),
    }
    return Draft(
        ids,
        roots,
        points=[(x, y) for x, y, _, _ in table],
        loads=[load for _, load in limits],
        demands=[demand for _, _, _, demand in table],
        ignored=[thing for thing, present in asked.items() if present],
    )


def _limits(line: Line, depots: int) -> tuple[Fraction, Fraction]:
    words = line.words()
    if len(words) != 2:
        raise line.error(
            f"the header promises {depots} row(s) of a duration limit and a capacity, "
            f"but this one has {len(words)} value(s)"
            "; correct the header or the row"
        )
    return line.amount(words[0], "the duration limit"), line.amount(words[1], "the capacity")


def _node(line: Line, *, is_depot: bool) -> tuple[Fraction, Fraction, Fraction, Fraction]:
    words = line.words()
    if len(words) < (3 if is_depot else 5):
        needs = "id, x and y" if is_depot else "id, x, y, service time and demand"
        raise line.error(
            f"the row needs {needs}, but has {len(words)} value(s); add what is missing"
        )
    x, y, service, demand = [*words, "0", "0"][1:5]
    if is_depot and line.amount(demand, "the demand"):
        raise line.error(
            f"by the header this is a depot, but it has the demand {demand}"
            "; write 0, or correct the header"
        )
    return (
        line.rational(x, "x"),
        line.rational(y, "y"),
        line.amount(service, "the service time"),
        line.amount(demand, "the demand"),
    )


def _visits(line: Line, *, has_window: bool) -> tuple[int, set[int]] | None:
    """How often a client is visited and from which sets of depots, if its row says just that."""
    words = line.words()[5 : -2 if has_window else None]
    if len(words) < 2 or not all(word.isascii() and word.isdigit() for word in words):
        return None
    frequency, count, *combinations = (line.whole(word, "a combination") for word in words)
    return (frequency, set(combinations)) if count == len(combinations) else None


def _check_widths(clients: list[Line]) -> None:
    """A lost value would shift the columns, so all clients' rows must be equally wide."""
    widths = [len(line.words()) for line in clients]
    usual = mode(widths or [0])
    for line, width in zip(clients, widths, strict=True):
        if width != usual:
            raise line.error(
                f"the row has {width} values, but other clients have {usual}"
                "; give all the same columns"
            )
