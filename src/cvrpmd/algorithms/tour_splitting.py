"""Tour splitting (Li and Simchi-Levi), as §1.2 reviews it."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cvrpmd.algorithms.definition import Algorithm, Guarantee
from cvrpmd.claims.others import tour_splitting as claims
from cvrpmd.claims.scope import Part
from cvrpmd.constants import PAPER
from cvrpmd.drawing.charges import Account, Item, Meter
from cvrpmd.drawing.records import splitting_scene
from cvrpmd.drawing.scenes import Scene
from cvrpmd.instance import Instance, Node
from cvrpmd.metric import Matrix
from cvrpmd.records import Path, Piece, SplitPath, Splitting, TourSplitting
from cvrpmd.run import Run
from cvrpmd.running.bench import Bench
from cvrpmd.stages import split, split_optimally
from cvrpmd.stages.tsp import christofides

__all__ = ["ALGORITHM", "christofides", "contracted_metric", "split_tour"]

NAME = "tour-splitting"


def contracted_metric(instance: Instance) -> Matrix:
    """Shortest paths once the depots are one node, 0. Node i + 1 is ``instance.clients[i]``."""
    radial = np.array([0, *map(instance.depot_distance, instance.clients)], dtype=np.int64)
    nodes = [instance.depots[0], *instance.clients]
    matrix: Matrix = np.minimum(instance.distances[np.ix_(nodes, nodes)], radial[:, None] + radial)
    matrix.setflags(write=False)
    return matrix


def split_tour(instance: Instance, order: Sequence[int]) -> TourSplitting:
    """Tours of cost at most 2·c(tour) + lb, from a tour's ``order`` in the contracted metric.

    With unequal demands the bound is 2·c(tour) + 2·lb.
    """
    if sorted(order) != list(range(len(instance.clients) + 1)):
        raise ValueError(f"the tour must list each of the nodes 0 to {len(instance.clients)} once")
    start = order.index(0)
    cycle = [instance.clients[index - 1] for index in (*order[start + 1 :], *order[:start])]

    walks: list[list[Node]] = [cycle[:1]] if cycle else []
    for tail, head in pairwise(cycle):
        if instance.depot_distance(tail) + instance.depot_distance(head) < instance.cost(
            tail, head
        ):
            walks.append([])
        walks[-1].append(head)
    paths = [Path.through(instance, instance.nearest_depot(walk[0]), walk) for walk in walks]
    cost = sum(path.cost + instance.depot_distance(path.clients[-1]) for path in paths)
    if instance.demands is not None:
        cut = (_cut_optimally(instance, path) for path in paths)
        return TourSplitting(tuple(cycle), cost, Splitting(tuple(cut)))
    # With no trees to class as short or tall, the constants play no part.
    return TourSplitting(tuple(cycle), cost, split(instance, PAPER, paths, ()))


def _cut_optimally(instance: Instance, path: Path) -> SplitPath:
    """Demands leave no k offsets to try. The cheapest cuts are recorded as the only one."""
    pieces = (Piece(tour, tour.clients[0]) for tour in split_optimally(instance, path.clients))
    return SplitPath(path, (), path.clients, (tuple(pieces),), chosen=0)


def _run(bench: Bench) -> None:
    order = bench.call("tsp", tuple[int, ...], contracted_metric(bench.instance))
    with bench.blaming("tsp"):
        record = split_tour(bench.instance, order)
    bench.keep(tour_splitting=record)
    bench.answer(NAME, record.splitting.tours)


def _account(run: Run, meter: Meter) -> Account | None:
    if (record := run.tour_splitting) is None:
        return None
    cycle = record.cycle_cost / run.instance.scale
    radial, twice = meter.share(run.instance.clients), run.instance.demands is not None
    costs = (Item("splitting", "tours split from it", meter.tours(record.splitting.tours)),)
    charges = (
        Item("2·c(tour)", "the tour with the depots contracted", 2 * cycle),
        Item("2·lb" if twice else "lb", "the radial bound", (1 + twice) * radial),
    )
    return Account("Tour splitting", costs, charges)


def _scenes(run: Run) -> dict[str, Scene]:
    record = run.tour_splitting
    return {NAME: splitting_scene("Tour splitting", record.splitting, ())} if record else {}


ALGORITHM = Algorithm(
    NAME,
    _run,
    parts=(
        Part(
            claims,
            ("tsp",),
            ("tour_splitting",),
            drawing=NAME,
            says={"tour-splitting.cost": "Tour splitting is paid for by its tour and lb"},
        ),
    ),
    tours=lambda run: run.tour_splitting.splitting.tours if run.tour_splitting else (),
    # No claim can tell that Christofides made the tour.
    guarantee=lambda run: Guarantee(claims.ratio(run.instance), rests_on_code=True),
    account=_account,
    scenes=_scenes,
    pressed=("tour-splitting.cost", "tour-splitting.tsp"),
)
