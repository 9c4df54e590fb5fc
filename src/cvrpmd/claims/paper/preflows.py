"""§2.1: what is handed to Theorem 2 for each block of the LP."""

from collections.abc import Sequence

from cvrpmd.claims.facts.graphs import degrees_of
from cvrpmd.claims.language import Checks, at_most, claim, equal, no_nodes
from cvrpmd.constants import Constants
from cvrpmd.instance import Instance
from cvrpmd.records import LpSolution, Preflow


@claim(
    "branchings.input",
    "§2.1",
    "Each block gives the preflow γ·x, with K = 2γ·z(v) ≤ 1",
    method=True,
)
def preflows_are_scaled_blocks(
    constants: Constants, lp: LpSolution, preflows: Sequence[Preflow]
) -> Checks:
    gamma = constants.gamma
    for number, (block, preflow) in enumerate(zip(lp.blocks, preflows, strict=True), 1):
        scaled = {arc: gamma * amount for arc, amount in block.flow.items()}
        wrong = sum(preflow.flow.get(arc) != scaled.get(arc) for arc in {*preflow.flow, *scaled})
        wrong += preflow.root != block.depot
        yield equal(wrong, 0, f"entries of preflow {number} that are not γ·x")
        wanted = 2 * gamma * block.visits.get(block.farthest, 0)
        yield equal(preflow.total, wanted, f"K of preflow {number}")
        yield at_most(preflow.total, 1, f"K of preflow {number}")


@claim("preflow.delivers", "§2.1", "Each block gives a preflow from r, with 0 ≤ K ≤ 1", gate=True)
def are_preflows(instance: Instance, lp: LpSolution, preflows: Sequence[Preflow]) -> Checks:
    yield equal(len(preflows), len(lp.blocks), "preflows and blocks")
    clients = set(instance.clients)
    for number, (block, preflow) in enumerate(zip(lp.blocks, preflows, strict=False), 1):
        name = f"preflow {number}"
        gets, sends = degrees_of(preflow.flow)
        sends.pop(block.depot, None)
        nodes = {*gets, *sends} - {block.depot}
        yield no_nodes(instance, {preflow.root} - {block.depot}, f"a wrong root of {name}")
        yield no_nodes(instance, nodes - clients, f"not clients, but in {name}")
        yield equal(sum(x < 0 for x in preflow.flow.values()), 0, f"negative arcs of {name}")
        senders = (node for node in nodes if sends.get(node, 0) > gets.get(node, 0))
        yield no_nodes(instance, senders, f"sending more than they get in {name}")
        yield equal(not 0 <= preflow.total <= 1, 0, f"K of {name} is {preflow.total}")
