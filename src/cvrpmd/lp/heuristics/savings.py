"""A first feasible solution, by Clarke and Wright's savings."""

import numpy as np

from cvrpmd.instance import Instance, Node
from cvrpmd.lp.columns import Column

_NEIGHBOURS = 40


def savings_columns(instance: Instance) -> list[Column]:
    """Tours that serve each client once, from its nearest depot."""
    columns = []
    for depot in instance.depots:
        clients = [client for client in instance.clients if instance.nearest_depot(client) == depot]
        tour_of = {client: [client] for client in clients}
        for left, right in _pairs_by_saving(instance, depot, clients):
            first, second = tour_of[left], tour_of[right]
            if first is second or instance.load(first) + instance.load(second) > instance.capacity:
                continue
            if left in (first[0], first[-1]) and right in (second[0], second[-1]):
                joined = first[:: 1 if first[-1] == left else -1]
                joined += second[:: 1 if second[0] == right else -1]
                tour_of.update(dict.fromkeys(joined, joined))
        tours = [tour for client, tour in tour_of.items() if tour[0] == client]
        columns += [Column.of_tour(instance, depot, tour) for tour in tours]
    return columns


def _pairs_by_saving(instance: Instance, depot: Node, clients: list[Node]) -> list[list[Node]]:
    if not clients:
        return []
    nodes, distances = np.array(clients), instance.distances
    near = [nodes[distances[u, nodes].argsort(kind="stable")[:_NEIGHBOURS]] for u in clients]
    left, right = np.repeat(nodes, len(near[0])), np.concatenate(near)
    loss = distances[left, right] - distances[depot, left] - distances[depot, right]
    pairs: list[list[Node]] = np.column_stack((left, right))[loss.argsort(kind="stable")].tolist()
    return pairs
