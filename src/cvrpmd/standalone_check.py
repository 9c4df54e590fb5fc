"""Confirm the tours, the cost and the lower bound in a run saved by ``cvrpmd verify --save``.

    python -I standalone_check.py run.json

This file needs Python's standard library and nothing else, shares no code with cvrpmd, and may be
copied anywhere. It computes in integers and fractions only.

The problem: serve each client once, by tours that start and end at one depot and serve at most k
clients, at the least total length. A node is its position in the distance matrix, from 0.

Exit status: 0 confirmed, 1 false, 2 unreadable, 3 cannot be confirmed.
"""

import json
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise
from math import ceil
from pathlib import Path
from typing import Any

LONGEST = 10**18  # a longer distance is cut off here, which keeps a metric and every lower bound
MOST_CLIENTS_TO_MATCH = 26
NOT_LOOKED_AT = (
    "whether the instance is the one you mean, its ids and coordinates, and every other record: "
    "the LP's solution, the stages, other solutions, the optimum and the guarantee"
)

Matrix = list[list[int]]


class FalseError(Exception):
    """The file states something that is wrong, or that its certificate does not prove."""


class UnconfirmedError(Exception):
    """The file lacks something, or is beyond what this program can decide."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise FalseError(fault)


# Reading. A value of the wrong form raises one of Python's own errors.


@dataclass
class Instance:
    """``distances`` is the metric, in units of 1/``scale``, and the closure of ``stated``.

    ``source`` holds the original numbers where ``stated`` had to round or cut them off.
    """

    distances: Matrix
    stated: Matrix
    source: list[list[Fraction]] | None
    scale: Fraction
    rounded_up: bool
    source_rounded_up: bool
    depots: list[int]
    clients: list[int]
    capacity: int
    demand: list[int]


def typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise ValueError(f"expected {kind.__name__}, not {value!r:.40}")
    return value


def integers(values: Any) -> list[int]:
    return [typed(value, int) for value in typed(values, list)]


def fraction(value: Any) -> Fraction:
    if type(value) is not int and not re.fullmatch(r"-?[0-9]+(/[0-9]+)?", typed(value, str)):
        raise ValueError(f"expected a fraction, not {value!r:.40}")
    return Fraction(value)


def number(value: Any) -> Fraction:
    """A fraction, or a float, which stands for its shortest decimal."""
    return Fraction(repr(value)) if type(value) is float else fraction(value)


def mapping(pairs: Any) -> dict[Any, Any]:
    result = dict(typed(pairs, list))
    if len(result) != len(pairs):
        raise ValueError("a key is repeated")
    return result


def read_run(path: str) -> dict[str, Any]:
    run: dict[str, Any] = json.loads(Path(path).read_bytes(), object_pairs_hook=mapping)
    is_a_run = typed(run, dict).get("format") == "cvrpmd-run"
    if not is_a_run or typed(run["version"], int) not in (1, 2, 4):
        raise ValueError("this is not a saved run of version 1, 2 or 4")
    return run


def read_instance(record: Any) -> Instance:
    distances = [integers(row) for row in record["distances"]]
    stated = distances if record["stated"] is None else [integers(row) for row in record["stated"]]
    rounded_up = source_rounded_up = typed(record["rounded_up"], bool)
    source = None
    if record.get("source") is not None:
        source = [
            [number(item) for item in typed(row, list)] for row in record["source"]["lengths"]
        ]
        source_rounded_up = typed(record["source"]["rounded_up"], bool)
    size = len(distances)
    for matrix in (distances, stated, stated if source is None else source):
        if len(matrix) != size or any(len(row) != size for row in matrix):
            raise ValueError(f"a matrix is not {size} by {size}")
    depots = integers(record["depots"])
    clients = sorted(set(range(size)) - set(depots))
    if not depots or len(depots) + len(clients) != size:
        raise ValueError("the depots are not distinct nodes")
    scale, capacity = fraction(record["scale"]), typed(record["capacity"], int)
    demand = [1] * size if record.get("demands") is None else integers(record["demands"])
    if scale <= 0 or capacity <= 0 or len(demand) != size or min(demand) < 0:
        raise ValueError("the scale and the capacity must be positive, and each node have a demand")
    rounding = rounded_up, source_rounded_up
    return Instance(distances, stated, source, scale, *rounding, depots, clients, capacity, demand)


# The distances


def check_distances(instance: Instance) -> None:
    """The metric is the shortest paths in the stated distances, and those fit the source."""
    stated = instance.stated
    for i, row in enumerate(stated):
        require(row[i] == 0 and min(row) == 0, f"node {i} has a loop or a negative distance")
        require(row == [other[i] for other in stated], f"node {i}'s distances are not symmetric")
    require(
        shortest_paths(stated) == instance.distances,
        "the metric is not the shortest paths in the stated distances",
    )
    if instance.source is not None:
        rounded = instance.source_rounded_up
        for i, (lengths, row) in enumerate(zip(instance.source, stated, strict=True)):
            units = [min(length * instance.scale, Fraction(LONGEST)) for length in lengths]
            require(list(map(ceil, units)) == row, f"node {i}'s distances are not the source's")
            require(lengths == [other[i] for other in instance.source], "an asymmetric source")
            require(min(lengths) >= 0, f"node {i} has a negative distance in the source")
            rounded = rounded or units != row
        require(instance.rounded_up == rounded, "rounded_up is not what was done to the source")


def shortest_paths(matrix: Matrix) -> Matrix:
    """Floyd and Warshall's algorithm."""
    for via in range(len(matrix)):
        onward, shorter = matrix[via], []
        for row in matrix:
            first = row[via]
            pairs = zip(row, onward, strict=True)
            shorter.append([old if old <= first + rest else first + rest for old, rest in pairs])
        matrix = shorter
    return matrix


# The tours


def checked_legs(instance: Instance, tours: Any) -> list[tuple[int, int]]:
    """The legs of all tours, if those are feasible and state their own lengths in the metric."""
    served, legs = [], []
    for place, tour in enumerate(typed(tours, list), 1):
        depot, stops = typed(tour["depot"], int), integers(tour["clients"])
        require(depot in instance.depots, f"tour {place} does not start at a depot")
        require(set(stops) <= set(instance.clients), f"tour {place} stops at what is no client")
        load = sum(instance.demand[v] for v in stops)
        require(load <= instance.capacity, f"tour {place} is over the capacity")
        walk = list(pairwise([depot, *stops, depot]))
        length = sum(instance.distances[i][j] for i, j in walk)
        require(typed(tour["cost"], int) == length, f"tour {place} misstates its cost")
        served += stops
        legs += walk
    require(sorted(served) == instance.clients, "the tours do not serve each client exactly once")
    return legs


def cost_range(instance: Instance, legs: list[tuple[int, int]]) -> tuple[Fraction, Fraction]:
    """The legs' cost in the source's units. Rounding up added less than one unit to each."""
    if instance.source is None:
        cost = sum(instance.stated[i][j] for i, j in legs) / instance.scale
    else:
        cost = sum((instance.source[i][j] for i, j in legs), Fraction(0))
    excess = len(legs) * instance.source_rounded_up / instance.scale
    return max(cost - excess, Fraction(0)), cost


# Lower bounds on the optimum in the metric


def check_bound(instance: Instance, bound: Fraction, duals: Any, tolls: Any) -> str:
    """What proves the bound."""
    require(bound >= 0, "the lower bound is negative")
    if bound <= radial_bound(instance):
        return "the radial bound"
    if bound <= sum(prices(instance).values()):
        return "the cheapest forest"
    if duals is not None and bound <= dual_bound(instance, duals):
        return "the LP's duals"
    if tolls is not None and 3 * bound <= least_value(instance, tolls) + 2 * radial_bound(instance):
        return "the duals of the ascending paths (the argument is not peer reviewed)"
    if (
        instance.capacity == 2
        and {instance.demand[v] for v in instance.clients} == {1}
        and bound <= optimum_in_pairs(instance)
    ):
        return "trying every pairing of the clients"
    raise FalseError("the lower bound is higher than the file proves")


def depot_distances(instance: Instance) -> dict[int, int]:
    return {v: min(instance.distances[r][v] for r in instance.depots) for v in instance.clients}


def radial_bound(instance: Instance) -> Fraction:
    """A tour goes to its farthest client and back, and its clients share that by their demands."""
    weighted = (instance.demand[v] * way for v, way in depot_distances(instance).items())
    return Fraction(2 * sum(weighted), instance.capacity)


def prices(instance: Instance) -> dict[int, int]:
    """For each client, the least t at which edges up to t join it to a depot or a higher client.

    Higher means farther from the depots, or as far and later. The prices sum to the cost of the
    cheapest forest that joins all clients to depots, as tours do. This is Kruskal's algorithm.
    """
    home, c = depot_distances(instance), instance.distances
    top = {v: v for v in [*home, -1]}  # of each node's cluster; -1 stands for all depots
    edges = [(home[v], v, -1) for v in home] + [(c[u][v], u, v) for u, v in combinations(home, 2)]
    found = {}
    for length, u, v in sorted(edges):
        if top[u] != top[v]:
            lower, higher = sorted((top[u], top[v]), key=lambda w: (w < 0, home.get(w, 0), w))
            top = {w: higher if old == lower else old for w, old in top.items()}
            found[lower] = length
    return found


def least_value(instance: Instance, listed: Any) -> int:
    """A bound below V. cvrpmd's docs/beyond-the-paper.md shows that (V + 2·radial)/3 ≤ optimum."""
    home, price = depot_distances(instance), prices(instance)
    toll = {v: max(0, typed(mapping(listed).get(v, 0), int)) for v in home}
    order, total = sorted(home, key=lambda v: (home[v], v)), -sum(toll.values())
    for rank, v in enumerate(order):
        after = (instance.distances[w][v] + toll[w] for w in order[:rank])
        total += min(home[v], 2 * price[v] + toll[v], *after)
    return total


def optimum_in_pairs(instance: Instance) -> int:
    """The optimum for k = 2: the first waiting client is served alone, or with some other."""
    if len(instance.clients) > MOST_CLIENTS_TO_MATCH:
        raise UnconfirmedError(
            "the lower bound. With k = 2 it says that a matching is optimal, which this program "
            f"decides for at most {MOST_CLIENTS_TO_MATCH} clients"
        )
    c, clients = instance.distances, instance.clients
    tour = [
        [min(c[r][u] + c[u][v] + c[v][r] for r in instance.depots) for v in clients]
        for u in clients
    ]

    @cache
    def cheapest(waiting: int) -> int:
        """``waiting`` has a bit for each client. A client paired with itself is served alone."""
        places = [place for place in range(len(clients)) if waiting >> place & 1]
        if not places:
            return 0
        first = places[0]
        return min(
            tour[first][other] + cheapest(waiting & ~(1 << first | 1 << other)) for other in places
        )

    return cheapest(2 ** len(clients) - 1)


def dual_bound(instance: Instance, duals: Any) -> Fraction:
    """Weak duality for the LP of Friggstad and Mömke. cvrpmd's docs/lp.md has the proof.

    A block (r, v) stands for the tours from depot r whose farthest client is v. Each client has a
    price. A client's loss is the most by which the prices on such a tour can exceed its cost.
    """
    price = {typed(v, int): fraction(value) for v, value in mapping(duals["prices"]).items()}
    damping = fraction(duals["damping"])
    blocks = mapping([((block["depot"], block["farthest"]), block) for block in duals["blocks"]])
    require(sorted(price) == instance.clients, "the prices are not one for each client")
    require(damping >= 0, "the damping is negative")
    loss = dict.fromkeys(instance.clients, Fraction(0))
    for r in instance.depots:
        radius = instance.distances[r]
        for v in instance.clients:
            allowed = {u for u in instance.clients if radius[u] <= radius[v]}
            charge = {v: Fraction(2 * radius[v])}
            if (r, v) in blocks:
                charge = charges(instance.distances, r, v, blocks[r, v], allowed)
            gains = {u: price[u] - charge.get(u, 0) for u in allowed - {v}}
            profit = price[v] - charge[v] + knapsack(instance, gains, instance.demand[v])
            loss[v] = max(loss[v], profit - 2 * damping * radius[v])
    return (sum(price.values()) - sum(loss.values())) / (1 + damping)


def knapsack(instance: Instance, gains: dict[int, Fraction], taken: int) -> Fraction:
    """The most that clients gain in what room is left, if a part of one may be taken too."""
    room, total, demand = instance.capacity - taken, Fraction(0), instance.demand
    for u in sorted((u for u in gains if gains[u] > 0), key=lambda u: demand[u] / gains[u]):
        if demand[u] > room:
            return total + gains[u] * room / demand[u]
        room, total = room - demand[u], total + gains[u]
    return total


def charges(c: Matrix, r: int, v: int, block: Any, allowed: set[int]) -> dict[int, Fraction]:
    """Amounts g such that the block costs at least the sum of g(u) over the clients it serves.

    In the block, flow runs from r to v. Each arc pays for entering its head and the cuts that it
    enters, and what is left on the cheapest arc out of a node is charged to that node.
    """
    name = f"block ({r}, {v})"
    denominator = typed(block["denominator"], int)
    entering = {typed(u, int): typed(b, int) for u, b in mapping(block["entering"]).items()}
    require(denominator > 0, f"the denominator of {name} is not positive")
    require(v in entering and set(entering) <= allowed, f"{name} names the wrong clients")
    left = {
        i: {j: c[i][j] * denominator - entering[j] for j in entering if j != i}
        for i in {r, *entering} - {v}
    }
    from_cuts = dict.fromkeys(entering, 0)
    for cut in block["cuts"]:
        inside, weight = set(integers(cut["clients"])), typed(cut["weight"], int)
        require(weight >= 0, f"a cut of {name} has a negative weight")
        require(cut["member"] in inside and inside <= set(entering), f"a cut of {name} is no cut")
        from_cuts[cut["member"]] += weight
        for i in left.keys() - inside:
            for j in inside:
                left[i][j] -= weight
    leaving = {i: min(arcs.values()) for i, arcs in left.items()}
    own = {u: leaving[u] + entering[u] for u in entering if u != v}
    own[v] = 2 * (leaving[r] + entering[v])  # two units of flow leave r and enter v
    return {u: Fraction(own[u] + from_cuts[u], denominator) for u in entering}


# The report


def decimal(value: Fraction, rounding: str) -> str:
    rounded = Context(20, rounding).divide(Decimal(value.numerator), Decimal(value.denominator))
    return f"{rounded:f}" if abs(rounded.adjusted()) < 20 else f"{rounded:e}"


def confirmations(run: dict[str, Any]) -> Iterator[str]:
    """One line for each thing, as soon as it is confirmed."""
    instance = read_instance(run["instance"])
    check_distances(instance)
    yield (
        f"a metric on {len(instance.depots)} depot(s) and {len(instance.clients)} client(s), "
        "equal to the shortest paths in the stated distances"
    )

    if run["solution"] is None:
        raise UnconfirmedError("the tours and the lower bound: the run has no answer")
    tours = run["solution"]["tours"]
    legs = checked_legs(instance, tours)
    yield f"{len(tours)} tour(s) within the capacity serve each client once"
    low, high = cost_range(instance, legs)
    least, most = decimal(low, ROUND_FLOOR), decimal(high, ROUND_CEILING)
    yield f"the cost is {most}" if least == most else f"the cost is from {least} to {most}"

    if run["bound"] is None:
        raise UnconfirmedError("the lower bound: the run states none")
    bound = fraction(run["bound"])
    ascending = (record for record in run.get("records", []) if "ascending_paths" in record)
    tolls = (record["ascending_paths"]["assignment"]["duals"] for record in ascending)
    proof = check_bound(instance, bound, run["lp"] and run["lp"]["duals"], next(tolls, None))
    # A solution has at most two legs for each client, and rounding added under a unit to each.
    allowance = 2 * len(instance.clients) * instance.rounded_up
    lower = max(bound - allowance, Fraction(0)) / instance.scale
    notes = map(str, run["instance"].get("notices", []))
    limits = [f"; {note!a}" for note in notes if re.search("not part of|another problem", note)]
    yield f"the optimum is at least {decimal(lower, ROUND_FLOOR)}, by {proof}{''.join(limits)}"


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python -I standalone_check.py RUN.json", file=sys.stderr)
        return 2
    lines, status = [], 0
    try:
        for line in confirmations(read_run(arguments[0])):
            lines.append(f"confirmed: {line}")
    except FalseError as error:
        lines, status = [f"FALSE: {error}"], 1
    except UnconfirmedError as error:
        lines, status = [*lines, f"NOT CONFIRMED: {error}"], 3
    except MemoryError:
        lines, status = [*lines, "NOT CONFIRMED: the rest, for lack of memory"], 3
    except (OSError, ValueError, LookupError, TypeError, ArithmeticError, RecursionError) as error:
        print(f"unreadable: {type(error).__name__}: {error}", file=sys.stderr)
        return 2
    try:
        print(*lines, f"not looked at: {NOT_LOOKED_AT}", sep="\n", flush=True)
    except OSError:  # Python's own status for an error is 1, which here means "false"
        return status or 3
    return status


if __name__ == "__main__":
    sys.set_int_max_str_digits(100_000)  # as many as a saved run may have
    sys.exit(main(sys.argv[1:]))
