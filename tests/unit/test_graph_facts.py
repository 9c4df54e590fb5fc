"""The claims' own flows and forests, against networkx's and SciPy's."""

from fractions import Fraction
from itertools import permutations
from random import Random

import networkx as nx

from cvrpmd.claims.facts import graphs
from cvrpmd.instance import Instance


def test_connectivity_is_networkxs_maximum_flow():
    random = Random(0)
    for _ in range(150):
        arcs = random.sample(list(permutations(range(8), 2)), random.randint(0, 30))
        flow = {arc: Fraction(random.randrange(6), random.randint(1, 3)) for arc in arcs}
        graph = nx.empty_graph(9, nx.DiGraph)
        graph.add_weighted_edges_from(((*arc, x) for arc, x in flow.items()), "capacity")
        connectivity = graphs.connectivity_from(0, flow)
        for node in range(1, 9):
            assert connectivity(node) == nx.maximum_flow_value(graph, 0, node)


def test_small_forests_have_the_lengths_of_scipys(monkeypatch):
    random = Random(0)
    points = [(random.randrange(9), random.randrange(9)) for _ in range(25)]
    instance = Instance.from_coordinates(points, [0, 1], 3)
    subsets = [random.sample(instance.clients, size) for size in range(24)]

    def lengths():
        return [[edge[0] for edge in graphs.minimum_forest(instance, each)] for each in subsets]

    in_python = lengths()
    monkeypatch.setattr(graphs, "_FEW_CLIENTS", -1)
    assert in_python == lengths()
