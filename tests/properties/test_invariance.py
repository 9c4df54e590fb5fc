"""What must not depend on names, units or repetition."""

from dataclasses import replace

import networkx as nx
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from cvrpmd import Instance, codec, solve
from cvrpmd.algorithms.pipeline import case_of, complete
from cvrpmd.algorithms.tour_splitting import christofides, contracted_metric
from cvrpmd.exact.dynamic_programme import optimal_cost
from cvrpmd.formats.saved_run import document_run, run_document
from cvrpmd.lp import solve_lp
from cvrpmd.metric import closure
from cvrpmd.search.as_code import regression_test
from cvrpmd.search.campaign import planned
from cvrpmd.search.results import Finding
from cvrpmd.search.sketch import Sketch
from cvrpmd.testing import strategies

fewer = settings(max_examples=settings().max_examples // 3)


@fewer
@given(data=st.data(), instance=strategies.instances(), factor=st.integers(1, 1000))
def test_lp_value_and_optimum_survive_relabelling_and_scaling(data, instance, factor):
    order = data.draw(st.permutations(range(len(instance.ids))))
    matrix = factor * instance.distances[np.ix_(order, order)]
    other = Instance(matrix, tuple(map(order.index, instance.depots)), instance.capacity)
    assert solve_lp(other).value == factor * solve_lp(instance).value
    assert optimal_cost(other) == factor * optimal_cost(instance)


@fewer
@given(instance=strategies.instances(), seed=st.integers(0, 99))
def test_the_same_seed_gives_the_same_run(instance, seed):
    assert solve(instance, seed=seed).run == solve(instance, seed=seed).run


@given(case=strategies.cases())
def test_a_run_survives_its_stored_form(case):
    run = complete(case)
    assert document_run(run_document(run)) == run
    assert case_of(run) == case


@fewer
@given(case=strategies.cases())
def test_a_pasted_test_rebuilds_its_case(case):
    sketch = None if case.start in ("branchings", "paths") else Sketch.of(case)
    case = sketch.case(case) if sketch else case
    finding = Finding("some.claim", case, shrunk=True, sketch=sketch)
    namespace, rebuilt = {}, []
    exec(regression_test(finding, planned()), namespace)
    namespace["assert_holds"] = rebuilt.append
    namespace["test_some_claim"]()
    unseeded = (replace(each, seed=0) for each in (*rebuilt, case))
    assert codec.encode(next(unseeded)) == codec.encode(next(unseeded))
    assert rebuilt[0].seed == case.seed or not case.starts_by("paths")


@given(instance=strategies.instances(min_clients=2, max_clients=9))
def test_christofides_is_within_half_of_the_shortest_contracted_tour(instance):
    matrix = contracted_metric(instance)
    assert np.array_equal(matrix, closure(matrix))
    contracted = Instance(matrix, (0,), len(matrix))
    order = christofides(matrix)
    assert sorted(order) == list(range(len(matrix)))
    assert 2 * contracted.walk_cost((*order, order[0])) <= 3 * optimal_cost(contracted)


@given(instance=strategies.instances(min_capacity=1, max_capacity=2, max_clients=9))
def test_matching_is_optimal(instance):
    assert solve(instance).run.solution.cost == optimal_cost(instance)


@given(instance=strategies.instances(min_clients=1, max_clients=12))
def test_forest_bound_agrees_with_networkx(instance):
    graph = nx.complete_graph(len(instance.ids))
    for tail, head, data in graph.edges(data=True):
        data["weight"] = 0 if {tail, head} <= set(instance.depots) else instance.cost(tail, head)
    run = solve(replace(instance, capacity=3), algorithm="tree-splitting").run
    assert run.tree_splitting.forest.cost == nx.minimum_spanning_tree(graph).size("weight")
