"""Demands in any unit as whole numbers, or as a number of clients if they are all alike."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from math import floor, lcm
from typing import NamedTuple

from cvrpmd.errors import InputError
from cvrpmd.rationals import Number, exact


class Loads(NamedTuple):
    """The fields ``capacity``, ``demands`` and ``demand_scale`` of an instance."""

    capacity: int
    demands: tuple[int, ...] | None = None
    demand_scale: int = 1


def whole_loads(
    demands: Iterable[Number], capacity: Number, depots: Collection[int], ids: Sequence[object]
) -> Loads:
    """Exactly scaled loads, given a demand for each node. Those of depots are left out."""
    given = [exact(demand, "a demand") for demand in demands]
    if len(given) != len(ids):
        raise InputError(f"there are {len(given)} demands for {len(ids)} nodes; give a depot 0")
    load, roots = exact(capacity, "the capacity"), set(depots)
    if load <= 0:
        raise InputError(f"the capacity must be positive, not {amount_text(load)}")
    of_clients = {node: demand for node, demand in enumerate(given) if node not in roots}
    for node, demand in of_clients.items():
        require_within(ids[node], demand, load)
    if len(kinds := set(of_clients.values())) <= 1:
        return Loads(floor(load / max(kinds)) if any(kinds) else max(1, len(of_clients)))
    scale = lcm(load.denominator, *(demand.denominator for demand in kinds))
    whole = tuple(int(of_clients.get(node, 0) * scale) for node in range(len(ids)))
    return Loads(int(load * scale), whole, scale)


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
    return str(amount) if amount.denominator == 1 else f"{float(amount):.15g}"
