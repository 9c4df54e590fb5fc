"""An algorithm of one's own, with no ratio worth the name. From this folder:

cvrpmd falsify --algorithm my_algorithm:in_file_order --ratio 10
"""

from cvrpmd import Instance, Solution, Tour


def in_file_order(instance: Instance) -> Solution:
    """Serve the clients k at a time as they are listed, each lot from its first one's depot."""
    clients, capacity = instance.clients, instance.capacity
    lots = (clients[first : first + capacity] for first in range(0, len(clients), capacity))
    return Solution(
        tuple(Tour.through(instance, instance.nearest_depot(lot[0]), lot) for lot in lots)
    )
