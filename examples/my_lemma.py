from cvrpmd.claims import at_most, claim


@claim("half-full", "A pruned tree keeps at most k/2 clients")
def half_full(instance, leftover):
    for tree in leftover:
        yield at_most(2 * len(tree.uncovered), instance.capacity, nodes=tree.parent)
