"""The HTML page of a comparison."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from cvrpmd.comparing.tally import LARGEST_FLOAT_RATIO
from cvrpmd.drawing.scenes import BLUE, FAINT, GREEN, INK
from cvrpmd.formats.atomic import write_atomically
from cvrpmd.formats.text import FilePath, printable
from cvrpmd.report.figures import RED, figure_of
from cvrpmd.report.html import definitions, document
from cvrpmd.report.layout import lay_out
from cvrpmd.report.markup import Markup, svg, tag
from cvrpmd.report.scenes import scenes
from cvrpmd.report.style import Drawing, default_style

if TYPE_CHECKING:
    from cvrpmd.comparing.comparison import Comparison


def write_page(comparison: Comparison, path: FilePath) -> None:
    """Write the outcome, the figures, the plots and the tours of the worst regression."""
    status = "fails" if comparison.decision.outcome == "fails" else "vacuous"
    if comparison.holds and not comparison.losses:
        status = "holds"
    header = tag(f"header.{status}", tag("h1", comparison.headline()))
    with default_style():
        plots = list(_plots(comparison))
    sections = {
        "The comparison": [tag("article", definitions(dict(comparison.figures())))],
        "Plots": [tag("div.stages", plots)] if plots else [],
    }
    write_atomically(path, document("cvrpmd compare", header, sections))


def _plots(comparison: Comparison) -> Iterator[Markup]:
    if comparison.ratios:
        caption = "Each case's cost over the baseline's, in ascending order."
        yield _figure(_ratios(comparison), "ratios", caption)
    if comparison.moved():
        caption = "The mean slack of each guarantee that moved. Less slack is nearer to failing."
        yield _figure(_slacks(comparison), "slacks", caption)
    if run := comparison.worst:
        scene = scenes(run)["tours"]._replace(title="The change's tours on its worst loss")
        yield _figure(figure_of(run.instance, lay_out(run.instance), scene), "worst", scene.caption)


def _figure(figure: Figure, key: str, caption: str) -> Markup:
    return tag("figure", svg(figure, key, caption), tag("figcaption", caption))


def _axes(title: str, left: float) -> tuple[Figure, Axes]:
    figure = Drawing(figsize=(5, 4), facecolor="white")
    axes = figure.add_axes((left, 0.14, 0.95 - left, 0.75))
    figure.text(0.02, 0.94, title, fontsize=12, fontweight="bold", color=INK)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _ratios(comparison: Comparison) -> Figure:
    figure, axes = _axes("Cost ratio", left=0.16)
    ratios = np.array([float(min(ratio, LARGEST_FLOAT_RATIO)) for ratio in comparison.ratios])
    edges = np.linspace(0, 1, len(ratios) + 1)
    axes.stairs(np.minimum(ratios, 1), edges, baseline=1, fill=True, color=GREEN, label="cheaper")
    axes.stairs(np.maximum(ratios, 1), edges, baseline=1, fill=True, color=RED, label="dearer")
    axes.axhline(1, color=INK, linewidth=0.8)
    axes.use_sticky_edges = False
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlim=(0, 1), xlabel="share of the cases", ylabel="change ÷ baseline")
    axes.legend(frameon=False, loc="upper center")
    return figure


def _slacks(comparison: Comparison) -> Figure:
    figure, axes = _axes("Slack of the guarantees", left=0.36)
    moved = comparison.moved()[:12][::-1]
    rows = np.arange(len(moved))
    before = [shift.baseline_mean for _, shift in moved]
    after = [shift.change_mean for _, shift in moved]
    axes.barh(rows + 0.2, before, 0.38, color=FAINT, label="baseline")
    axes.barh(rows - 0.2, after, 0.38, color=BLUE, label="change")
    axes.set_yticks(rows, [printable(name)[:22] for name, _ in moved], fontsize=9, parse_math=False)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.legend(frameon=False, ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.07))
    return figure
