"""Which tours each path and its trees have to pay for, however a stage came by those tours."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from cvrpmd.claims.facts.graphs import Parts
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Path, Splitting, Tree
from cvrpmd.solution import Tour


@dataclass
class PathAccount:
    """Paths and trees, with the tours that serve their clients. The paper's has one path."""

    where: str = ""
    paths: list[Path] = field(default_factory=list)
    trees: list[Tree] = field(default_factory=list)
    tours: list[Tour] = field(default_factory=list)


def path_accounts(
    instance: Instance, paths: Sequence[Path], trees: Sequence[Tree], splitting: Splitting
) -> list[PathAccount]:
    """One account for each path. Paths that share a tour or a depot's tree share an account."""
    together: Parts[Hashable] = Parts()

    def join(*members: Hashable) -> Hashable:
        for member in members:
            together.join(members[0], member)
        return members[0]

    owner: dict[Node, Path] = {
        trunk.nodes[0]: record.path
        for record in splitting.paths
        for trunk in record.trunks
        if trunk.nodes
    }
    for path in paths:
        join(path, *path.clients)
    for tree in trees:
        join(tree.root, *tree.uncovered)
        if tree.root in instance.depots:  # then any path from that depot may have taken it
            rivals = [path for path in paths if path.depot == tree.root]
            join(tree.root, *([owner[tree.root]] if tree.root in owner else rivals))
    tours = [(join(*tour.clients or [tour.depot]), tour) for tour in splitting.tours]

    accounts: dict[Hashable, PathAccount] = {}
    for number, path in enumerate(paths, 1):
        account = accounts.setdefault(together[path], PathAccount())
        name = f"path {number}, from {instance.ids[path.depot]}"
        account.where += f"; with {name}" if account.where else name
        account.paths.append(path)
    for tree in trees:
        where = f"the tree at {instance.ids[tree.root]}"
        accounts.setdefault(together[tree.root], PathAccount(where)).trees.append(tree)
    for member, tour in tours:
        accounts.setdefault(together[member], PathAccount("no path")).tours.append(tour)
    return [account for account in accounts.values() if account.tours]
