"""Cases with a handful of places, from which the search for a claim's boundary sets out."""

from dataclasses import replace

from frozendict import frozendict

from cvrpmd.constants import Constants
from cvrpmd.run import StageName
from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.cases.metrics import graph_metric
from cvrpmd.search.cases.wide import greedy_order
from cvrpmd.search.sketch import Sketch

_FAR = 10**6


def few_places(dice: Dice, constants: Constants, start: StageName, most_clients: int) -> Sketch:
    """Two to six places of clients, joined by few roads, as the input of the stage ``start``."""
    depots = min(dice.sizes.depots, dice.choice([1, 1, 2]))
    size = depots + max(2, min(most_clients, dice.choice([2, 3, 3, 3, 4, 4, 5, 6])))
    capacity = min(dice.sizes.capacity, dice.randint(3, max(3, min(most_clients, 30))))
    far = min(_FAR, max(1, dice.sizes.distance // 16))
    clients = range(depots, size)

    def length() -> int:
        return (
            0
            if dice.chance(0.25)
            else dice.spread(far // 20 + 1, dice.choice([1, 1, 6]) * far // 3 + 1)
        )

    above = {place: dice.randrange(depots, place) for place in clients[1:]}
    roads = [(place, upper, length()) for place, upper in above.items()]
    if dice.chance(0.3):  # all about equally remote
        roads += [(dice.randrange(depots), place, far) for place in clients]
    roads += [(depot, dice.choice(clients), far) for depot in range(depots)]
    roads += [(*dice.sample(range(size), 2), length())] * dice.chance(0.2)  # type: ignore[list-item]

    covered = clients[: dice.choice([1, 1, 1, 1, 2, len(clients), 0])]
    hanging = clients[len(covered) :]
    counts = [1] * size
    # Mostly one crowd brings all that hang to a threshold. Otherwise each crowd is near one.
    crowds, others = [dice.choice(hanging or clients)], max(0, len(hanging) - 1)
    if dice.chance(0.4):
        crowds, others = dice.sample(clients, dice.randint(2, len(clients))), dice.choice([0, 1])
    for place in crowds:
        room = most_clients + depots - sum(counts) + 1
        counts[place] = max(1, min(room, dice.group_size(capacity, constants) - others))
    sketch = Sketch(graph_metric(size, roads), tuple(counts), tuple(range(depots)), capacity, start)

    if start == "lp":
        return replace(sketch, planted=greedy_order(sketch), dealt=dice.chance(0.5))
    if start == "branchings":
        routes = (
            (dice.randint(1, 4), (dice.randrange(depots), *dice.sample(clients, len(clients))))
            for _ in range(dice.randint(1, 3))
        )
        return replace(sketch, mixture=tuple(routes))
    paths = ((dice.randrange(depots), *covered),) if covered else ()
    forest = {place: above.get(place, 0) for place in hanging}
    sketch = replace(sketch, paths=paths, forest=frozendict({} if start == "forest" else forest))
    has_room = sum(counts) + sum(counts[place] for place in forest) < most_clients
    twin = start == "pruning" and 0 < len(forest) < 4 and has_room and dice.chance(0.3)
    return _with_a_twin(sketch, roads, dice.choice([0, 1, -1])) if twin else sketch


def _with_a_twin(sketch: Sketch, roads: list[tuple[int, int, int]], more: int) -> Sketch:
    """All that hangs is there twice, but for ``more`` clients. Two such groups are hardest."""
    size = len(sketch.counts)
    twin = {place: size + index for index, place in enumerate(sketch.forest)}
    copies = [(twin.get(tail, tail), twin.get(head, head), each) for tail, head, each in roads]
    hung = {twin[place]: twin.get(above, above) for place, above in sketch.forest.items()}
    counts = [sketch.counts[place] for place in twin]
    counts[counts.index(max(counts))] = max(1, max(counts) + more)
    return replace(
        sketch,
        distances=graph_metric(size + len(twin), roads + copies),
        counts=(*sketch.counts, *counts),
        forest=frozendict({**sketch.forest, **hung}),
    )
