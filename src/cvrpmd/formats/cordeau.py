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
    """Whether the first line is four whole numbers, and not a row of a matrix of four nodes."""
    lines = list(islice(text.lines(), 6))
    if not (lines and _HEADER.fullmatch(lines[0].text)):
        return False
    return not (4 <= len(lines) <= 5 and len(lines[1].text.split(maxsplit=2)) > 2)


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
    _check_widths([rows[node] for at, node in enumerate(ids) if at not in roots])
    asked = {
        "the fleet size": True,
        "duration limits": any(duration for duration, _ in limits),
        "service times": any(service for _, _, service, _ in table),
        "time windows": kind in _TIME_WINDOWS,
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
