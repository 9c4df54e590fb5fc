"""How large the cases of a search may be, and how large they were."""

from collections import Counter
from dataclasses import dataclass, fields

from cvrpmd.claims.facts.graphs import depths
from cvrpmd.errors import InputError
from cvrpmd.metric import MAX_DISTANCE, MAX_NODES
from cvrpmd.run import Run


@dataclass(frozen=True)
class Sizes:
    """The most that a generated case may have of each. Most cases are far smaller."""

    clients: int = 1500
    depots: int = 300
    capacity: int = 10**6
    distance: int = MAX_DISTANCE

    def __post_init__(self) -> None:
        least = {"capacity": 3}
        for part in fields(self):
            value, floor = getattr(self, part.name), least.get(part.name, 1)
            if type(value) is not int or value < floor:
                raise InputError(f"the most {part.name} is a number from {floor}, not {value!r}")
        if self.clients + self.depots > MAX_NODES:
            raise InputError(f"the most clients and depots may add up to {MAX_NODES}")
        if self.distance > MAX_DISTANCE:
            raise InputError(f"the largest distance is at most {MAX_DISTANCE:.0e}")

    def admit(self, case: Run) -> bool:
        """Whether the case is within them."""
        instance = case.instance
        return (
            len(instance.clients) <= self.clients
            and len(instance.depots) <= self.depots
            and instance.capacity <= self.capacity
            and (self.distance == MAX_DISTANCE or int(instance.distances.max()) <= self.distance)
        )


def extents(run: Run) -> dict[str, int]:
    """How large, deep and numerous the input of each stage was, in a run whose claims hold."""
    instance = run.instance
    found = {
        "clients": len(instance.clients),
        "depots": len(instance.depots),
        "as k": instance.capacity,
        "digits in a distance": len(str(instance.distances.max())),
    }
    if run.preflows:
        found["arcs of a preflow"] = max(len(preflow.flow) for preflow in run.preflows)
        found["branchings"] = sum(map(len, run.branchings or ()))
        forks = (
            Counter(each.parent.values()) for family in run.branchings or () for each in family
        )
        found["children in a branching"] = max((n for f in forks for n in f.values()), default=0)
    if run.sampling:
        found["paths"] = len(run.sampling.paths)
        found["clients on a path"] = max((len(p.clients) for p in run.sampling.paths), default=0)
    trees = run.forest.trees if run.forest else run.pruning.leftover if run.pruning else ()
    if trees:
        children = Counter(above for tree in trees for above in tree.parent.values())
        found["trees"] = len(trees)
        found["levels in a tree"] = max(
            max(depths(tree.root, tree.parent).values()) for tree in trees
        )
        found["children of a node"] = max(children.values(), default=0)
    if run.splitting:
        found["offsets"] = max((len(path.offsets) for path in run.splitting.paths), default=0)
    return found
