import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import cvrpmd
from cvrpmd import InputError, Instance, Run, Solution, Tour
from cvrpmd.records import Forest, PrunedTour, Pruning, Tree
from cvrpmd.report.figures import draw, drawings
from cvrpmd.report.layout import lay_out
from cvrpmd.report.scenes import scenes

SQUARE = Instance.from_coordinates([(0, 0), (0, 9), (9, 9), (9, 0), (4, 5), (7, 3)], [0], 3)


@pytest.fixture(scope="module")
def run():
    return cvrpmd.solve(cvrpmd.example()).run


def drawn_edges(figure, instance, label):
    """Read the edges back from the artists, so that a test sees what a reader sees."""
    node_at = {tuple(p): node for node, p in enumerate(lay_out(instance).points.round(6))}
    return {
        frozenset(node_at[tuple(end)] for end in segment.round(6))
        for lines in figure.axes[0].collections
        if lines.get_label() == label
        for segment in lines.get_segments()
    }


def test_each_stage_of_the_algorithm_is_drawn_from_its_record(run):
    figures = drawings(run)
    assert list(figures) == ["lp", "paths", "forest", "pruning", "splitting", "tours"]
    forest = {frozenset(edge) for tree in run.forest.trees for edge in tree.parent.items()}
    assert drawn_edges(figures["forest"], run.instance, "tree") == forest
    groups = drawn_edges(figures["pruning"], run.instance, "group")
    leftover = drawn_edges(figures["pruning"], run.instance, "leftover tree")
    assert groups
    assert (groups | leftover, groups & leftover) == (forest, set())


def test_the_split_points_are_those_of_the_chosen_offsets(run):
    (dots,) = (layer for layer in scenes(run)["splitting"].layers if layer.label == "split point")
    k = run.instance.capacity
    assert dots.nodes == [
        node for path in run.splitting.paths for node in path.order[path.chosen :: k]
    ]


def test_a_mark_lights_the_edges_among_its_nodes_only():
    run = Run(SQUARE, forest=Forest((Tree.of(SQUARE, 0, {1: 0, 2: 1, 3: 2}),)))
    figure = draw(run, "forest", mark=frozenset({1, 2, 99}))
    assert drawn_edges(figure, SQUARE, "offending edges") == {frozenset({1, 2})}
    assert "offending" in [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_a_cycle_is_drawn_as_it_is_and_unknown_nodes_are_dropped():
    tree = Tree(0, {1: 2, 2: 3, 3: 1, 4: 4, 5: 77, -1: 0}, frozenset({1, 99}), 0)
    step = PrunedTour(Tour(0, (1, 88), 0), hub=2, group=(1,))
    run = Run(SQUARE, forest=Forest((tree,)), pruning=Pruning((step,), ()))
    assert drawn_edges(draw(run, "pruning"), SQUARE, "group") >= {frozenset({1, 3})}
    edges = drawn_edges(draw(run, "forest"), SQUARE, "tree")
    assert edges == set(map(frozenset, [(1, 2), (2, 3), (3, 1)]))


def test_a_stage_that_the_run_lacks_is_refused_by_name():
    with pytest.raises(InputError, match="no drawing 'lp'; it has instance"):
        draw(Run(SQUARE), "lp")


def test_ids_are_not_mathtext():
    instance = replace(SQUARE, ids=(r"$\bad{$", "a\x1b", *"cdef"))
    figure = draw(Run(instance, solution=Solution(())), "tours")
    figure.savefig(io.BytesIO(), format="png")
    assert {r"$\bad{$", r"a\x1b"} <= {text.get_text() for text in figure.axes[0].texts}


@pytest.mark.parametrize(
    "instance",
    [
        Instance.from_coordinates([(5, 5)] * 30, [0], 3),
        Instance.from_coordinates([(0, 0), *((1e6 + i % 4, i % 3) for i in range(24))], [0], 3),
        Instance.from_coordinates([(-1e300, 0), (1e300, 0), (1e300, 1)], [0], 3),
        Instance.from_matrix(np.zeros((9, 9)), [0], 3),
        Instance.from_matrix(1 - np.eye(40), [0], 3),
    ],
    ids=["coincident", "far depot", "huge", "zero matrix", "uniform matrix"],
)
def test_no_node_hides_another(instance):
    layout = lay_out(instance)
    assert pdist(layout.points).min() > layout.spacing / 3
    assert np.abs(layout.points).max() <= 0.5 + 1e-9


@pytest.mark.parametrize("side", [3, 18])
def test_a_matrix_from_the_plane_is_laid_out_as_that_plane(side):
    grid = Instance.from_coordinates(np.ndindex(side, side), [0], 3)
    layout = lay_out(replace(grid, coordinates=None))
    ratios = pdist(layout.points) / pdist(np.array(grid.coordinates))
    assert not layout.crowded.any()
    assert ratios.max() < 1.01 * ratios.min()


def test_only_nodes_on_a_line_get_arches():
    assert lay_out(Instance.from_coordinates([(0,), (1,), (3,)], [0], 3)).flat
    assert not lay_out(SQUARE).flat


def test_pyplot_is_never_loaded():
    code = (
        "import sys, cvrpmd; from cvrpmd.report.figures import drawings; "
        "drawings(cvrpmd.Run(cvrpmd.example())); sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
