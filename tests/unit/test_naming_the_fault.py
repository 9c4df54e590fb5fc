"""A failure names the edge or the draw at fault, and a crowd is drawn as one place."""

from dataclasses import replace
from fractions import Fraction

from cvrpmd import Stages, stages
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims import judge
from cvrpmd.records import Forest, Tree
from cvrpmd.report.layout import lay_out
from cvrpmd.testing import places

LINE = {"depots": ["A"], "roads": {("A", "b"): 5, ("b", "c"): 1}, "capacity": 3}


def test_a_dear_forest_is_told_which_edge_to_swap():
    def star(instance, uncovered):
        return Forest((Tree.of(instance, 0, dict.fromkeys(uncovered, 0)),))

    case = places({"A": 1, "b": 1, "c": 1}, start="forest", **LINE)
    check = judge(complete(case, Stages(forest=star)))["forest.minimal"].closest
    assert check.where.endswith("the edge c–A should give way to b–c")
    assert check.nodes == {0, 1, 2}


def test_a_branching_that_is_wrongly_left_is_named_with_its_draw():
    case = places({"A": 1, "b": 1, "c": 1}, start="branchings", mixture=[(1, "Abc")], **LINE)
    run = complete(case, Stages(paths=lambda i, candidates, _: stages.paths_of(i, candidates, [])))
    check = judge(replace(run, draws=(Fraction(0),) * len(run.draws)))["paths.sample"].closest
    assert check.where.endswith(
        "number 0, from A to c, has the weight 0.46821 and the draw 0.0, and is left"
    )


def test_a_crowd_is_one_place_with_its_count():
    layout = lay_out(places({"A": 1, "b": 50, "c": 1}, **LINE).instance)
    assert list(layout.labels.values()) == ["A", "b ×50", "c"]
    assert len({tuple(point) for point in layout.points}) == 3
