"""A drawing of each stage, as a matplotlib figure. No pyplot, and no user's style, is used."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.spatial.distance import cdist

from cvrpmd.drawing.scenes import INK, Dots, Lines, Scene
from cvrpmd.errors import InputError
from cvrpmd.formats.text import printable
from cvrpmd.instance import Instance, Node
from cvrpmd.report.layout import Layout, Points, lay_out
from cvrpmd.report.scenes import scenes
from cvrpmd.report.style import Drawing, default_style
from cvrpmd.run import Run

RED = "#d62839"
_WIDTH = 5.0  # inches: at a phone's width, a point is about a pixel
_MOST_LABELLED = 60
_LABEL_GAP = 0.04
_SIDES = np.array([(np.sin(turn), np.cos(turn)) for turn in np.arange(12) * np.pi / 6])


def draw(run: Run, stage: str, *, mark: frozenset[Node] = frozenset()) -> Figure:
    """One of :func:`drawings`, with the nodes of ``mark`` and the edges among them in red."""
    available = scenes(run)
    if stage not in available:
        raise InputError(f"this run has no drawing {stage!r}; it has {', '.join(available)}")
    return figure_of(run.instance, lay_out(run.instance), available[stage], mark)


def drawings(run: Run) -> dict[str, Figure]:
    """A figure for each stage that the run has a record of.

    Algorithm 1 gives ``lp``, ``paths``, ``forest``, ``pruning``, ``splitting`` and ``tours``.
    """
    layout = lay_out(run.instance)
    return {stage: figure_of(run.instance, layout, scene) for stage, scene in scenes(run).items()}


@default_style()
def figure_of(
    instance: Instance, layout: Layout, scene: Scene, mark: frozenset[Node] = frozenset()
) -> Figure:
    """A figure of one scene, as high as its layout needs, with a title and a legend."""
    across, up = _half_sides(layout)
    height = _WIDTH * up / across
    total = height + 0.85
    figure = Drawing(figsize=(_WIDTH, total), facecolor="white")
    axes = figure.add_axes((0, 0.5 / total, 1, height / total))
    paint(axes, instance, layout, scene, mark)
    return figure


@default_style()
def paint(
    axes: Axes,
    instance: Instance,
    layout: Layout,
    scene: Scene,
    mark: frozenset[Node] = frozenset(),
) -> None:
    """Draw a scene on axes of your own. The title goes above them and the legend below."""
    pen = _Pen(axes, layout)
    for layer in scene.layers:
        if isinstance(layer, Lines):
            pen.lines(layer)
    pen.dots("depot", instance.depots, "s", 8.5, INK, "white", zorder=5, fixed=True)
    pen.dots("", instance.clients, "o", 4.2, INK, "none", zorder=3)
    for layer in scene.layers:
        if isinstance(layer, Dots):
            pen.symbols(layer)
    if len(layout.labels) <= _MOST_LABELLED or mark:
        crowded = np.flatnonzero(layout.crowded).tolist()
        pen.dots("moved apart", crowded, "o", 17, "#e9edf2", "none", zorder=0)
    edges = [edge for layer in scene.layers if isinstance(layer, Lines) for edge in layer.edges]
    pen.highlight({edge for edge in edges if set(edge) <= mark})
    pen.dots("offending", mark, "o", 14, "none", RED, zorder=6)

    labelled = set(pen.known(instance.depots)[:_MOST_LABELLED])
    for more in map(pen.known, (mark, layout.labels)):
        labelled.update(more if len(more) <= _MOST_LABELLED else ())
    for node in sorted(labelled):
        pen.label(node, layout.labels[node], bold=node in instance.depots)

    across, up = _half_sides(layout)
    axes.set(xlim=(-across, across), ylim=(-up, up), aspect="equal")
    axes.set_axis_off()
    axes.set_title(scene.title, loc="left", x=0.02, fontsize=12, fontweight="bold", color=INK)
    axes.legend(
        pen.legend.values(),
        pen.legend.keys(),
        loc="upper center",
        bbox_to_anchor=(0.5, 0.01),
        ncols=len(pen.legend) if len(pen.legend) <= 4 else -(-len(pen.legend) // 2),
        frameon=False,
        fontsize=9 if len(pen.legend) <= 8 else 7.5,
        labelcolor=INK,
        handlelength=1.4,
        handletextpad=0.5,
        columnspacing=1,
        borderaxespad=0,
    )


def _half_sides(layout: Layout) -> tuple[float, float]:
    return 0.58, max(float(layout.points[:, 1].max()) + 0.06, 0.24)


class _Pen:
    """Draws in sizes that suit the number of nodes, and gathers the legend."""

    def __init__(self, axes: Axes, layout: Layout) -> None:
        self.axes, self.layout = axes, layout
        self.zoom = float(np.clip(layout.spacing / 0.04, 0.35, 1))
        self.legend: dict[str, Artist] = {}
        self.taken: dict[Node, list[Points]] = defaultdict(list)  # where edges leave each node
        self.labels: list[Points] = []

    def known(self, nodes: Iterable[Node]) -> list[Node]:
        """The places of those nodes that exist."""
        first = self.layout.first
        return sorted({first[node] for node in nodes if 0 <= node < len(first)})

    def lines(self, layer: Lines) -> None:
        style: dict[str, Any] = {
            "color": layer.colour,
            "linestyle": (0, (3, 2)) if layer.dashed else "-",
        }
        if curves := self._curves(layer.edges):
            width = layer.width * max(self.zoom, 0.5)
            lines = LineCollection(curves, linewidth=width, label=layer.label, **style)
            lines.set_capstyle("butt" if layer.dashed else "round")
            self.axes.add_collection(lines)
            self.legend.setdefault(layer.label, Line2D([], [], linewidth=layer.width, **style))

    def highlight(self, edges: Iterable[tuple[Node, Node]]) -> None:
        glow = LineCollection(
            self._curves(edges), color="#f9c9ce", linewidth=8 * self.zoom, zorder=1
        )
        glow.set(capstyle="round", label="offending edges")
        self.axes.add_collection(glow)

    def symbols(self, layer: Dots) -> None:
        if layer.symbol == "hollow":
            self.dots(layer.label, layer.nodes, "o", 5.5, "white", layer.colour, zorder=4)
        elif layer.symbol == "ring":
            self.dots(layer.label, layer.nodes, "o", 12, "none", layer.colour, zorder=4)
        else:
            self.dots(layer.label, layer.nodes, "D", 6.5, layer.colour, INK, zorder=5)

    def dots(
        self,
        label: str,
        nodes: Iterable[Node],
        marker: str,
        size: float,
        face: str,
        edge: str,
        *,
        zorder: int,
        fixed: bool = False,
    ) -> None:
        if not (nodes := self.known(nodes)):
            return
        zoom = 1 if fixed else self.zoom
        style: dict[str, Any] = {"marker": marker, "mfc": face, "mec": edge, "linestyle": "none"}
        x, y = self.layout.points[nodes].T
        self.axes.plot(x, y, ms=size * zoom, mew=1.1 * zoom, zorder=zorder, label=label, **style)
        if label:
            self.legend.setdefault(label, Line2D([], [], ms=min(size, 9), **style))

    def label(self, node: Node, name: str, *, bold: bool) -> None:
        """The id, as plain text, on the side with the most room from edges, nodes and labels."""
        points = self.layout.points
        obstacles = np.vstack(
            [points[np.array(self.layout.first) != node], *self.taken[node], *self.labels]
        )
        spots = points[node] + _LABEL_GAP * _SIDES
        best = int(cdist(spots, obstacles).min(axis=1, initial=2 * _LABEL_GAP).argmax())
        side = _SIDES[best]
        self.labels.append(spots[best])
        text = printable(name if len(name) <= 12 else f"{name[:11]}…")
        if len(text) > 3 and abs(points[node, 0]) > 0.4:  # a long name must stay inside the frame
            side = np.array([-0.5 * np.sign(points[node, 0]), np.copysign(0.87, side[1])])
        self.axes.annotate(
            text,
            tuple(points[node]),
            xytext=tuple(side * 7.5),
            textcoords="offset points",
            ha="left" if side[0] > 0.4 else "right" if side[0] < -0.4 else "center",
            va="bottom" if side[1] > 0.4 else "top" if side[1] < -0.4 else "center",
            fontsize=10 if bold else 8,
            fontweight="bold" if bold else "normal",
            color=INK if bold else "#52606d",
            zorder=7,
            parse_math=False,
        )

    def _curves(self, edges: Iterable[tuple[Node, Node]]) -> list[Points]:
        """Straight edges, or arches where the nodes lie on a line."""
        along = np.linspace(0, 1, 21 if self.layout.flat else 2)[:, None]
        curves = []
        for ends in map(list, dict.fromkeys(tuple(self.known(edge)) for edge in edges)):
            if len(ends) == 2:
                start, end = self.layout.points[ends]
                across = (end - start)[::-1] * (-1, 1)
                curves.append(curve := start + along * (end - start + 0.6 * (1 - along) * across))
                for node, tip, inner in zip(ends, curve[[0, -1]], curve[[1, -2]], strict=True):
                    step = (inner - tip) / (np.linalg.norm(inner - tip) or 1)
                    self.taken[node].append(tip + _LABEL_GAP * step)
        return curves
