"""TSPLIB and VRPLIB: ``KEY : value`` lines and ``..._SECTION`` blocks, in any order and case.

The ``vrplib`` package is not used: it discards ids, checks no counts and does not round.
"""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import chain, islice, pairwise

from cvrpmd.errors import InputError
from cvrpmd.formats import edge_weights
from cvrpmd.formats.distances import Norm
from cvrpmd.formats.draft import Draft, check_node_count, note_id
from cvrpmd.formats.options import MAX_FIELDS
from cvrpmd.formats.reading import Reading
from cvrpmd.formats.text import Line, LineError, Text, quoted
from cvrpmd.metric import MAX_NODES, Point

# Each edge-weight type's norm, rounding and number of coordinates.
_TYPES: dict[str, tuple[Norm, str, int]] = {
    "EUC_2D": ("euclidean", "nearest", 2),
    "EUC_3D": ("euclidean", "nearest", 3),
    "CEIL_2D": ("euclidean", "up", 2),
    "CEIL_3D": ("euclidean", "up", 3),
    "FLOOR_2D": ("euclidean", "down", 2),
    "FLOOR_3D": ("euclidean", "down", 3),
    "EXACT_2D": ("euclidean", "exact", 2),
    "EXACT_3D": ("euclidean", "exact", 3),
    "MAN_2D": ("manhattan", "nearest", 2),
    "MAN_3D": ("manhattan", "nearest", 3),
    "MAX_2D": ("maximum", "nearest", 2),
    "MAX_3D": ("maximum", "nearest", 3),
    "ATT": ("att", "up", 2),
    "GEO": ("geo", "geo", 2),
    "XRAY1": ("xray1", "nearest", 3),
    "XRAY2": ("xray2", "nearest", 3),
}
_KEYS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "NODE_COORD_TYPE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "DISPLAY_DATA_TYPE", "SCALE"),
}
_NODE_SECTIONS = ("NODE_COORD_SECTION", "DEMAND_SECTION", "DISPLAY_DATA_SECTION")
_SECTIONS = {*_NODE_SECTIONS, "DEPOT_SECTION", "EDGE_WEIGHT_SECTION", "CAPACITY_SECTION"}
_IGNORED = {
    "VEHICLES": "the fleet size",
    "VEHICLES_DEPOT_SECTION": "the fleet size",
    "DISTANCE": "duration limits",
    "VEHICLES_MAX_DISTANCE": "duration limits",
    "VEHICLES_MAX_DURATION": "duration limits",
    "SERVICE_TIME": "service times",
    "SERVICE_TIME_SECTION": "service times",
    "TIME_WINDOW_SECTION": "time windows",
}
_PROBLEMS = {"CVRP", "VRP", "MDVRP", "MDCVRP", "CVRPMD", "CVRP-MD", "TSP"}
_SIXTY_MINUTES = Fraction(60, 100)  # as DDD.MM would write 60 minutes
_KEYWORD = re.compile(
    r"^[^\S\n]*+(?!(?:nan|inf|infinity|null|none)(?!\S)(?![^\S\n]*[:=]))([a-z]\w*+)(.*)",
    re.I | re.M,
)
_SIGNATURE = re.compile(
    rf"^[^\S\n]*+((DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*+[:=]|({'|'.join(_SECTIONS)})\b)", re.I | re.M
)


@dataclass
class _Parts:
    """Each key's value and each section's heading, and each section's rows."""

    heads: dict[str, Line] = field(default_factory=dict)
    bodies: dict[str, Text] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def recognises(text: Text) -> bool:
    """Whether some line starts with a keyword that only this format has."""
    upper = text.content.upper()  # far quicker to search than each line's start
    has_word = any(word in upper for word in ("DIMENSION", "EDGE_WEIGHT_TYPE", "_SECTION"))
    return has_word and bool(_SIGNATURE.search(text.content))


def parse(text: Text, reading: Reading) -> Draft:
    """Read the file, with nodes in the order of their ids."""
    parts = _split(text)
    if parts.bodies.keys() == {"TOUR_SECTION"}:
        raise InputError("this is a solution, not an instance; give the instance's file first")
    tables = {name: _table(parts.bodies[name]) for name in _NODE_SECTIONS if name in parts.bodies}
    depots = _depots(parts)
    ids = _ids(parts, tables, first=0 if 0 in depots else 1)
    position = {node: at for at, node in enumerate(ids)}
    for depot, line in depots.items():
        if depot not in position:
            raise line.error(
                f"depot {depot} is not among the nodes, {ids[0]} to {ids[-1]}"
                "; correct DEPOT_SECTION"
            )
    rows = {name: [table[node] for node in ids] for name, table in tables.items()}

    draft = Draft(ids, sorted(position[depot] for depot in depots), notices=parts.notices)
    if section := parts.heads.get("DEPOT_SECTION"):
        draft.no_depot = section.error("there is no depot in DEPOT_SECTION")
    else:
        draft.no_depot = LineError("there is no depot: the file has no DEPOT_SECTION")
    if "NAME" in parts.heads:
        draft.name = parts.heads["NAME"].text
    if "DEMAND_SECTION" in rows:
        draft.demands = [_load(row, row.words()[1:], "demand") for row in rows["DEMAND_SECTION"]]
    if capacity := parts.heads.get("CAPACITY"):
        draft.loads = [_load(capacity, capacity.words(), "capacity")]
    fleet = _fleet(parts, "CAPACITY_SECTION")
    draft.loads = [*draft.loads, *(_load(row, row.words()[1:], "capacity") for row in fleet)]
    for row in _fleet(parts, "VEHICLES_DEPOT_SECTION"):
        depot = row.whole(_values(row, 1)[0], "a vehicle's depot")
        if depot not in depots:
            raise row.error(
                f"the vehicle starts at node {depot}, which is not a depot; add it to DEPOT_SECTION"
            )
        draft.vehicle_depots.append(position[depot])
    _read_distances(draft, parts, rows, reading)
    _read_factor(draft, parts, reading.distances)
    _note_ignored(draft, parts)
    return draft


def _split(text: Text) -> _Parts:
    parts = _Parts()
    number, position = 1, 0
    for count, (match, following) in enumerate(
        pairwise(chain([None], _KEYWORD.finditer(text.content), [None]))
    ):
        start, end = match.end() if match else 0, following.start() if following else None
        number += text.content.count("\n", position, start)
        position = start
        key, rest = (match[1].upper(), match[2].strip()) if match else ("", "")
        line = Line(number, rest.removeprefix(":").removeprefix("=").strip())
        if count > MAX_FIELDS:
            raise line.error(
                f"there are more than the limit of {MAX_FIELDS} keys"
                "; remove those that are not needed"
            )
        if key == "EOF":
            _check_tail(Text(text.content[start:], number), parts)
            break
        body = Text(text.content[start:end], number)
        if key.endswith("_SECTION"):
            parts.bodies[key] = Text(f"{line.text}{body.content}", number)
        elif match and key not in _KEYS | _IGNORED.keys() and rest[:1] not in (":", "="):
            raise line.error(f"expected KEY : value or a section, not {quoted(match[0].strip())}")
        else:
            for stray in body.lines():
                raise stray.error(
                    f"{quoted(stray.text)} stands outside any section"
                    "; add the section's heading, or remove the line"
                )
        if key == "DIMENSION":
            check_node_count(line.whole(line.text, "DIMENSION"), line)
        earlier = parts.heads.setdefault(key, line) if key else line
        if earlier != line and key != "COMMENT" and (key in parts.bodies or earlier[1] != line[1]):
            raise line.error(f"{key:.40} is repeated from line {earlier.number}; keep one")
    return parts


def _check_tail(tail: Text, parts: _Parts) -> None:
    for line in tail.lines():
        if recognises(tail):
            raise line.error(
                f"the instance goes on after the EOF of line {tail.first}"
                "; move EOF to the end, or split the file"
            )
        parts.notices.append(f"the text after EOF, from line {line.number} on, is ignored")
        return


def _table(body: Text) -> dict[int, Line]:
    rows: dict[int, Line] = {}
    for line in body.lines():
        note_id(rows, line.whole(line.words()[0], "a node's id"), line)
    return rows


def _fleet(parts: _Parts, section: str) -> list[Line]:
    """A section's rows, one for each vehicle, in order."""
    return [row for _, row in sorted(_table(parts.bodies.get(section, Text(""))).items())]


def _values(row: Line, count: int) -> list[str]:
    values = row.words()[1:]
    if len(values) != count:
        raise row.error(f"expected an id and {count} value(s), not {quoted(row.text)}")
    return values


def _load(line: Line, words: list[str], what: str) -> Fraction:
    """A demand or a capacity, of which there must be one kind."""
    if len(words) > 1 and all(word[0].isdigit() for word in words):
        raise line.error(
            f"the {what} has {len(words)} values, {quoted(' '.join(words))}: a second kind of "
            "load, such as volume beside weight, is not supported; keep one kind in CAPACITY and "
            "in DEMAND_SECTION"
        )
    word = " ".join(words)
    return line.demand(word) if what == "demand" else line.amount(word, "the capacity")


def _depots(parts: _Parts) -> dict[int, Line]:
    if "DEPOT_SECTION" not in parts.bodies:
        return {}
    depots: dict[int, Line] = {}
    ended = False
    for line in islice(parts.bodies["DEPOT_SECTION"].lines(), MAX_NODES + 2):
        for word in line.text.split(maxsplit=MAX_NODES + 1):
            if ended:
                raise line.error(
                    f"{quoted(word)} follows the -1 that ends the depots; move the -1 to the end"
                )
            ended = line.rational(word, "a depot") == -1
            if not ended:
                note_id(depots, line.whole(word, "a depot"), line)
    return depots


def _ids(parts: _Parts, tables: dict[str, dict[int, Line]], first: int) -> list[int]:
    """The nodes' ids, on which DIMENSION and all sections must agree."""
    leader = next(iter(tables), None)
    if dimension := parts.heads.get("DIMENSION"):
        size = dimension.whole(dimension.text, "DIMENSION")
        promise = f"DIMENSION is {size}"
    elif leader:
        size = len(tables[leader])
        promise = f"{leader} has {size}"
    else:
        raise InputError("there is no DIMENSION; add 'DIMENSION : n' for n nodes")
    if size == 0:
        raise LineError(
            "there are no nodes; list them, and count them in DIMENSION",
            dimension and dimension.number,
        )
    ids = sorted(tables[leader]) if leader else list(range(first, first + size))
    for name, table in tables.items():
        if len(table) != size:
            raise parts.heads[name].error(
                f"{name} has {len(table)} row(s), but {promise}"
                "; give each node one row, or correct the count"
            )
        for node in sorted(table.keys() - set(ids)):
            raise table[node].error(
                f"node {node} is not in {leader}; use the same ids in every section"
            )
    return ids


def _read_distances(
    draft: Draft, parts: _Parts, rows: dict[str, list[Line]], reading: Reading
) -> None:
    rule = reading.distances
    kind = parts.heads.get("EDGE_WEIGHT_TYPE")
    matrix = parts.heads.get("EDGE_WEIGHT_SECTION")
    if not (kind or matrix or rule):
        raise InputError("there is no EDGE_WEIGHT_TYPE: add one, or pass --distances")
    kind = kind or Line(0, "EXPLICIT" if matrix else "EUC_2D")
    name = kind.text.upper()
    if name == "EXPLICIT":
        if not matrix:
            raise kind.error(
                "the distances are EXPLICIT, but there is no EDGE_WEIGHT_SECTION; add it"
            )
        if "EDGE_WEIGHT_FORMAT" not in parts.heads:
            raise matrix.error(
                "there is no EDGE_WEIGHT_FORMAT to say how the matrix is laid out"
                "; add one, such as FULL_MATRIX"
            )
        body, layout = parts.bodies["EDGE_WEIGHT_SECTION"], parts.heads["EDGE_WEIGHT_FORMAT"]
        draft.matrix = partial(
            edge_weights.parse, matrix, body, layout, draft.ids, reading.progress
        )
        if drawn := rows.get("DISPLAY_DATA_SECTION") or rows.get("NODE_COORD_SECTION"):
            draft.points = _points(drawn, 3 if len(drawn[0].words()) == 4 else 2)
        return
    if name not in _TYPES:
        known = ", ".join(["EXPLICIT", *_TYPES])
        raise kind.error(f"the edge-weight type {quoted(kind.text)} is not one of {known}")
    if matrix:
        raise matrix.error(
            f"there is a matrix, but EDGE_WEIGHT_TYPE is {name}, not EXPLICIT"
            "; write EXPLICIT, or remove the matrix"
        )
    if "NODE_COORD_SECTION" not in rows:
        raise kind.error(f"{name} needs a NODE_COORD_SECTION, but there is none; add it")
    draft.norm, draft.rule, axes = _TYPES[name]
    draft.points = _points(rows["NODE_COORD_SECTION"], axes)
    if name == "GEO" and any(abs(x) % 1 >= _SIXTY_MINUTES for point in draft.points for x in point):
        draft.notices.append(
            "GEO reads coordinates as degrees and minutes, DDD.MM, but minutes above 59 suggest "
            "decimal degrees; for those, use a CSV file with the columns lat and lon"
        )
    decimals = any(value.denominator > 1 for point in draft.points for value in point)
    is_rounded = not rule and draft.rule != "exact" and "SCALE" not in parts.heads
    if decimals and is_rounded and name.endswith("D"):
        draft.notices.append(
            f"the coordinates have decimals, but {name} rounds distances to whole numbers; "
            "--distances exact does not"
        )


def _read_factor(draft: Draft, parts: _Parts, rule: str | None) -> None:
    """LKH multiplies distances by ``SCALE`` before it rounds them. Another rule replaces both."""
    line = parts.heads.get("SCALE")
    factor = line.amount(line.text, "SCALE") if line else Fraction(1)
    if line and not factor:
        raise line.error("SCALE must be positive; write 1, or remove it")
    is_own_rule = draft.matrix is None and rule in (None, draft.rule)
    if is_own_rule:
        draft.factor = Fraction(1)
    if not line or factor == 1:
        return
    if draft.matrix or draft.norm in ("geo", "xray1", "xray2"):
        draft.ignored.append("SCALE")
    elif is_own_rule:
        draft.factor = factor
        draft.notices.append(f"SCALE multiplies every distance, and so every cost, by {line.text}")
    else:
        draft.notices.append("--distances replaces SCALE too: costs are in the coordinates' unit")


def _points(rows: list[Line], axes: int) -> list[Point]:
    return [tuple(row.rational(x, "a coordinate") for x in _values(row, axes)) for row in rows]


def _note_ignored(draft: Draft, parts: _Parts) -> None:
    for key, line in parts.heads.items():
        if key not in _KEYS | _SECTIONS:
            draft.ignored.append(_IGNORED.get(key, key[:40]))
        elif key == "TYPE" and line.text.upper() not in {"", *_PROBLEMS}:
            draft.ignored.append(f"the extra rules of TYPE {quoted(line.text)}")
