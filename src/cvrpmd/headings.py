"""What people call the columns of a table, the keys of a file and the attributes of a graph."""

import re
from collections.abc import Sequence

# In lower case, and without spaces, punctuation or a (unit).
_HEADINGS = {
    **{axis: f"{axis} {axis}coord {axis}coordinate coord{axis} pos{axis}" for axis in "xyz"},
    "latitude": "lat latitude",
    "longitude": "lon lng long longitude",
    "id": "id node nodeid no nr number custno customerid clientid",
    "name": "name label",
    "depot": "depot isdepot",
    "type": "type kind role nodetype",
    "demand": "demand",
    "capacity": "capacity",
    "from": "from fromid fromnode source src origin originid start tail node1 i u von",
    "to": "to toid tonode target dst dest destination destinationid end head node2 j v nach",
    "distance": "distance dist length cost km distancekm distancem miles meters metres",
}
_MEANINGS = {name: meaning for meaning, names in _HEADINGS.items() for name in names.split()}
# These give a column its meaning only if no other column has that meaning or the same claim to it.
_LOOSE = {
    "demand": re.compile(r"(client|customer|node)?demand(s|e|a|kg|t|units|qty)?|bedarf|nachfrage"),
    "capacity": re.compile(r"(vehicles?|truck|max)?(capacity|capacities)(kg|t|units)?|kapazit\wt"),
    "depot": re.compile(r"depots|dépôt"),
}


def folded(heading: object) -> str:
    """A heading without what varies from writer to writer.

    >>> folded("Due date (h)")
    'duedate'
    """
    return re.sub(r"[(\[].*|[\W_]", "", str(heading)[:200].casefold(), flags=re.DOTALL)


def meanings(headings: Sequence[object]) -> list[str | None]:
    """What each column gives, where its heading is known.

    >>> meanings(["Node ID", "X (km)", "demands", "phone"])
    ['id', 'x', 'demand', None]
    """
    names = list(map(folded, headings))
    found = [_MEANINGS.get(name) for name in names]
    for meaning, pattern in _LOOSE.items():
        fitting = [at for at, name in enumerate(names) if pattern.fullmatch(name)]
        if meaning not in found and len(fitting) == 1:
            found[fitting[0]] = meaning
    return found


def pair_columns(headings: Sequence[object]) -> tuple[int, int, int] | None:
    """Where from, to and the distance stand, if the headings name one of each.

    The third of three columns is the distance, whatever it is called.
    """
    found = meanings(headings)
    if found.count("from") != 1 or found.count("to") != 1:
        return None
    others = [at for at, name in enumerate(headings) if name and found[at] not in ("from", "to")]
    lengths = [at for at in others if len(others) == 1 or found[at] == "distance"]
    return (found.index("from"), found.index("to"), lengths[0]) if len(lengths) == 1 else None
