"""Ascending paths: at most 3.6·opt on every run, with no LP. Ours, and not peer reviewed.

Where the radial bound is near the optimum, optimal tours run nearly straight out and back, and one
assignment problem finds such paths. Elsewhere tree splitting is good, and the cheaper is returned.
With unequal demands the ratio is 35/9.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from frozendict import frozendict
from numpy.typing import NDArray

from cvrpmd.algorithms import tree_splitting
from cvrpmd.algorithms.definition import Algorithm, proved_in_coq
from cvrpmd.algorithms.matching import solve_by_matching
from cvrpmd.claims.others import ascending_paths as claims
from cvrpmd.claims.others.ascending_paths import AscendingPaths, Assignment, BigApart
from cvrpmd.claims.scope import OwnBound, Part
from cvrpmd.drawing.charges import Account, Item, Meter
from cvrpmd.drawing.records import path_lines, tree_layers
from cvrpmd.drawing.scenes import BLUE, GREEN, Scene
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Forest, Path
from cvrpmd.run import Run
from cvrpmd.running.bench import Bench
from cvrpmd.stages import cheapest_forest, split_optimally
from cvrpmd.stages.assignment import OUT, assign_triangle
from cvrpmd.stages.trees import children_of, preorder
from cvrpmd.words import count

NAME = "ascending-paths"


def by_height(instance: Instance) -> list[Node]:
    """The clients from the lowest to the highest: by distance from the depots, then by position."""
    return sorted(instance.clients, key=instance.depot_distance)


def prices(instance: Instance, depot_forest: Forest) -> Mapping[Node, int]:
    """For each client, the least t at which edges up to t join it to a depot or a higher client.

    As each edge of the depots' cheapest forest joins two clusters, the lower top gets its price.
    """
    order = [*by_height(instance), *instance.depots]
    rank = {node: index for index, node in enumerate(order)}
    higher = list(range(len(order)))  # leads from a rank toward the top of its cluster

    def top(node: Node) -> int:
        at = rank[node]
        while higher[at] != at:
            higher[at] = higher[higher[at]]
            at = higher[at]
        return at

    found = {}
    edges = (edge for tree in depot_forest.trees for edge in tree.parent.items())
    for edge in sorted(edges, key=lambda edge: instance.cost(*edge)):
        lower, upper = sorted(map(top, edge))
        found[order[lower]], higher[lower] = instance.cost(*edge), upper
    return frozendict(sorted(found.items()))


def assign(instance: Instance, price: Mapping[Node, int]) -> Assignment:
    """Step 1: ascending paths P and skipped clients U with the least V = c(P) + 2·p(U).

    Each client takes the column of a lower one that it follows, or its own if it is skipped. If it
    takes none, it follows its nearest depot.
    """
    order = by_height(instance)
    nodes = np.array(order, dtype=np.intp)

    def costs_of(row: int) -> NDArray[np.int64]:
        costs: NDArray[np.int64] = instance.distances[order[row]][nodes[: row + 1]]
        costs[row] = 2 * price[order[row]]
        return costs

    columns, tolls = assign_triangle(costs_of, [instance.depot_distance(u) for u in order])
    skipped = []
    starts: list[list[Node]] = []
    ending_in: dict[int, list[Node]] = {}
    for row, column in enumerate(columns):
        if column == row:
            skipped.append(order[row])
            continue
        if column == OUT:
            starts.append(stops := [])
        else:
            stops = ending_in.pop(column)
        stops.append(order[row])
        ending_in[row] = stops
    paths = tuple(Path.through(instance, instance.nearest_depot(each[0]), each) for each in starts)
    value = sum(path.cost for path in paths) + 2 * sum(price[client] for client in skipped)
    duals = frozendict({client: toll for client, toll in zip(order, tolls, strict=True) if toll})
    return Assignment(paths, frozenset(skipped), value, duals)


def walks(instance: Instance, paths: Sequence[Path], forest: Forest) -> tuple[Path, ...]:
    """Step 2: each path with a walk around each of its trees, and each tree at a depot alone."""
    around = {
        tree.root: preorder(tree.root, children_of(tree.root, tree.parent))[1:]
        for tree in forest.trees
    }
    ways = [
        (path.depot, [node for u in path.clients for node in (u, *around.get(u, ()))])
        for path in paths
    ]
    ways += [(depot, around[depot]) for depot in instance.depots if around.get(depot)]
    return tuple(Path.through(instance, depot, clients) for depot, clients in ways)


def big_apart(instance: Instance, ways: Sequence[Path]) -> BigApart:
    """With demands: the clients above a third of the capacity matched, and the rest split."""
    big = {client for client in instance.clients if 3 * instance.demand(client) > instance.capacity}
    without_big = ([client for client in way.clients if client not in big] for way in ways)
    rest = (tour for clients in without_big for tour in split_optimally(instance, clients))
    return BigApart(solve_by_matching(instance, sorted(big)).tours, tuple(rest))


def _run(bench: Bench) -> None:
    instance = bench.instance
    price = prices(instance, cheapest_forest(instance, frozenset(instance.clients)))
    chosen = assign(instance, price)
    forest = bench.call("forest", Forest, instance, chosen.skipped)
    with bench.blaming("forest"):
        ways = walks(instance, chosen.paths, forest)
        splits = tuple(split_optimally(instance, way.clients) for way in ways)
        apart = None if instance.demands is None else big_apart(instance, ways)
    bench.add(record := AscendingPaths(price, chosen, forest, ways, splits, apart))
    bench.answer(NAME, record.tours)
    bench.bound = max(bench.bound, (chosen.value + 2 * instance.radial_share(instance.clients)) / 3)


def _record(run: Run) -> AscendingPaths | None:
    found: AscendingPaths | None = run.record(AscendingPaths.name)
    return found


def _account(run: Run, meter: Meter) -> Account | None:
    if (record := _record(run)) is None:
        return None
    chosen = record.assignment
    skipping = sum(record.prices.get(u, 0) for u in chosen.skipped) / run.instance.scale
    costs = (Item("splitting", "tours cut from the walks", meter.tours(record.tours)),)
    radial = meter.share(run.instance.clients)
    charges: tuple[Item, ...] = (
        Item("2·c(P)", "the ascending paths, there and back", 2 * meter.paths(chosen.paths)),
        Item("4·p(U)", "the prices of the skipped clients", 4 * skipping),
        Item("lb", "the radial bound", radial),
    )
    if apart := record.big_apart:
        more = radial / 2 + meter.tours(apart.paired) / 4
        charges += (Item("lb/2 + M/4", "for demands; M serves the big clients", more),)
    return Account("Ascending paths (ours, not peer reviewed)", costs, charges)


def _scenes(run: Run) -> dict[str, Scene]:
    if (record := _record(run)) is None:
        return {}
    chosen = record.assignment
    caption = (
        f"{count(len(chosen.paths), 'path')} lead ever farther from the depots. They skip "
        f"{count(len(chosen.skipped), 'client')}, which hang from them in trees."
    )
    layers = [
        path_lines(chosen.paths, "ascending path", BLUE)._replace(width=2),
        *tree_layers(record.forest.trees, "tree", GREEN),
    ]
    return {NAME: Scene("Ascending paths", caption, layers)}


def _remarks(run: Run) -> Iterator[tuple[str, str]]:
    if record := _record(run):
        paths, skipped = record.assignment.paths, record.assignment.skipped
        yield "assignment", f"{count(len(paths), 'path')}, skipping {count(len(skipped), 'client')}"


ALGORITHM = Algorithm(
    NAME,
    _run,
    parts=(
        Part(
            claims,
            ("forest",),
            (AscendingPaths.name,),
            drawing=NAME,
            says={"ascending.certified": "Ascending paths certify their own ratio"},
        ),
    ),
    tours=lambda run: record.tours if (record := _record(run)) else (),
    guarantee=lambda run: proved_in_coq(run, claims.ratio(run.instance)) if _record(run) else None,
    account=_account,
    scenes=_scenes,
    remarks=_remarks,
    bound=OwnBound(
        "(V + 2·lb)/3 (ours, not peer reviewed)",
        claims.lower_bound,
        ("ascending.record", "ascending.prices", "ascending.least"),
    ),
    members=(tree_splitting.ALGORITHM,),
    pressed=("ascending.value", "ascending.certified", "ascending.cost"),
    is_recent=True,
    is_ours=True,
)
