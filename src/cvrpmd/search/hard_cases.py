"""Which of the analysis's rare situations a run reached."""

from collections import Counter

from cvrpmd.claims.facts.replay import replay
from cvrpmd.run import Run

HARD_CASES = (
    "two-group tour, Case 1",
    "two-group tour, Case 2",
    "pruning below the root",
    "leftover tree with more than k/2 clients",
    "covered nodes left in a tree",
    "split inside a short tree",
    "split inside a tall tree",
    "tree at a depot with no path",
    "tree at a depot with several paths",
    "fractional LP optimum",
    "branching that is not a path",
)


def hard_cases(run: Run) -> set[str]:
    """The members of ``HARD_CASES`` that arose in a run whose claims hold.

    Only what a stage did counts. What a test case was given does not.
    """
    capacity = run.instance.capacity
    reached = set()
    if run.lp and run.sampling and run.start == "lp" and run.lp.optimal:
        amounts = (amount for block in run.lp.blocks for amount in block.visits.values())
        if any(amount.denominator > 1 for amount in amounts):
            reached.add("fractional LP optimum")
    for family in run.branchings or ():
        if any(len(set(tree.parent.values())) < len(tree.parent) for tree in family):
            reached.add("branching that is not a path")
    if run.forest and run.pruning:
        roots = {tree.root for tree in run.forest.trees}
        for cut in replay(run.instance, run.forest, run.pruning.steps):
            if cut.step.hub not in roots:
                reached.add("pruning below the root")
            if cut.partner:
                dearer = max(cut.group, cut.partner, key=lambda group: group.cost)
                reached.add(
                    f"two-group tour, Case {1 if 2 * len(dearer.uncovered) > capacity else 2}"
                )
        for tree in run.pruning.leftover:
            if 2 * len(tree.uncovered) > capacity:
                reached.add("leftover tree with more than k/2 clients")
            if len(tree.uncovered) < len(tree.parent):
                reached.add("covered nodes left in a tree")
    if run.sampling and run.pruning and run.splitting:
        paths_at = Counter(path.depot for path in run.sampling.paths)
        sizes = {tree.root: len(tree.uncovered) for tree in run.pruning.leftover}
        for trunk in (trunk for path in run.splitting.paths for trunk in path.trunks):
            root = trunk.nodes[0]
            if sizes[root] > 1:  # then some offset leaves clients on both sides of the split
                reached.add(f"split inside a {'tall' if trunk.tall else 'short'} tree")
            if sizes[root] and root in run.instance.depots and paths_at[root] != 1:
                reached.add(
                    f"tree at a depot with {'several paths' if paths_at[root] else 'no path'}"
                )
    return reached
