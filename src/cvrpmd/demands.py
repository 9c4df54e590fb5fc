"""Demands in any unit as whole numbers, or as a number of clients if they are all alike."""

from collections.abc import Collection, Iterable, Sequence
from decimal import Context
from fractions import Fraction
from math import floor, lcm
from typing import NamedTuple

from cvrpmd.errors import InputError
from cvrpmd.rationals import Number, exact
from cvrpmd.words import listed

_HAIR = Fraction(1, 10**6)  # relative: more than a float32 or seven decimals are off
_MOST_PARTS = 1_000  # into which a demand that was meant as a plain fraction cuts the capacity


class Loads(NamedTuple):
    """The fields ``capacity``, ``demands`` and ``demand_scale`` of an instance."""

    capacity: int
    demands: tuple[int, ...] | None = None
    demand_scale: int = 1


def whole_loads(
    demands: Sequence[Number | None],
    capacity: Number,
    depots: Collection[int],
    ids: Sequence[object],
    notices: list[str],
) -> Loads:
    """Exactly scaled loads, given a demand for each node. Those of depots are left out."""
    load, roots = exact(capacity, "the capacity"), set(depots)
    if load <= 0:
        raise InputError(f"the capacity must be positive, not {amount_text(load)}")
    of_clients = {}
    for node, (name, demand) in enumerate(zip(ids, demands, strict=True)):
        if node not in roots:
            if demand is None:
                raise InputError(f"the demand of client {name} is missing; give it one, or 0")
            of_clients[node] = exact(demand, f"the demand of client {name}")
            require_within(name, of_clients[node], load)
    notices += _near_miss(set(of_clients.values()), load)
    if len(kinds := set(of_clients.values())) <= 1:
        return Loads(floor(load / max(kinds)) if any(kinds) else max(1, len(of_clients)))
    scale = lcm(load.denominator, *(demand.denominator for demand in kinds))
    whole = tuple(int(of_clients.get(node, 0) * scale) for node in range(len(ids)))
    return Loads(int(load * scale), whole, scale)


def depot_notices(
    demands: Sequence[Number | None], depots: Collection[int], ids: Sequence[object]
) -> list[str]:
    """A depot's demand may show that the list is out of step with the nodes."""
    given = {ids[depot]: demands[depot] for depot in depots}
    loaded = [repr(name) for name, demand in given.items() if demand and exact(demand, "a demand")]
    return [f"a depot has a demand, which is ignored: {listed(loaded)}"] if loaded else []


def _near_miss(demands: Collection[Fraction], capacity: Fraction) -> list[str]:
    """A notice if the demands are plain shares of the capacity, but rounded up by a hair."""
    parts, above = 1, []
    for demand in sorted(demands):
        share = (demand / capacity).limit_denominator(_MOST_PARTS)
        parts = lcm(parts, share.denominator)
        if parts > _MOST_PARTS or abs(demand / capacity - share) > share * _HAIR:
            return []
        if demand / capacity > share:
            shown = amount_text(demand)
            above.append(f"the demand {shown} is a hair above {share} of the capacity")
    if not above:
        return []
    return [
        f"{above[0]}, so clients that were meant to fill a vehicle exactly do not fit; if that is "
        "rounding, give the demands and the capacity as whole numbers"
    ]


def require_within(client: object, demand: Fraction, capacity: Fraction) -> None:
    """Raise an ``InputError`` that names the client, unless one vehicle can serve it."""
    if demand < 0:
        raise InputError(f"client {client} has the demand {amount_text(demand)}; make it 0 or more")
    if demand > capacity:
        raise InputError(
            f"client {client} has the demand {amount_text(demand)}, above the capacity "
            f"{amount_text(capacity)}; raise that, split the client, or pass --capacity K"
        )


def most_clients(demands: Iterable[int], capacity: int) -> int:
    """The most of these clients that fit one vehicle."""
    fitting = 0
    for demand in sorted(demands):
        capacity -= demand
        fitting += capacity >= 0
    return max(1, fitting)


def amount_text(amount: Fraction) -> str:
    """A demand or a capacity for people."""
    if amount.denominator == 1:
        return str(amount)
    digits = Context(prec=15)  # a float would overflow
    return f"{digits.divide(amount.numerator, amount.denominator).normalize(digits):g}"
