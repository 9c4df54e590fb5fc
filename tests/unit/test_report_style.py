"""A user's matplotlib settings and our drawings leave each other alone."""

import io

import matplotlib
import pytest

import cvrpmd
from cvrpmd.report.figures import draw

OF_THE_DRAWING = {
    "text.usetex": True,
    "font.size": 30,
    "font.sans-serif": ["DejaVu Serif"],
    "lines.scale_dashes": False,
    "legend.markerscale": 4,
    "path.sketch": (1, 100, 2),
    "figure.autolayout": True,
    "text.hinting": "no_hinting",
}
OF_THE_FILE = {"savefig.bbox": "tight", "savefig.transparent": True, "svg.id": "mine"}


@pytest.fixture(scope="module")
def result():
    return cvrpmd.verify(cvrpmd.example(), algorithm="tree-splitting", exact=False)


def png(result):
    buffer = io.BytesIO()
    draw(result.run, "tours").savefig(buffer, format="png")
    return buffer.getvalue()


def test_a_report_is_the_same_under_any_settings_and_leaves_them(result, tmp_path):
    result.write_report(tmp_path / "plain.html")
    known = {name: value for name, value in OF_THE_FILE.items() if name in matplotlib.rcParams}
    with matplotlib.rc_context(OF_THE_DRAWING | known):
        before = dict(matplotlib.rcParams.copy())
        result.write_report(tmp_path / "styled.html")
        assert dict(matplotlib.rcParams.copy()) == before
    assert (tmp_path / "styled.html").read_bytes() == (tmp_path / "plain.html").read_bytes()


def test_a_drawing_is_the_same_under_any_style_but_is_saved_as_the_user_asks(result):
    plain = png(result)
    with matplotlib.rc_context(OF_THE_DRAWING):
        assert png(result) == plain
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        draw(result.run, "tours").savefig(buffer := io.StringIO(), format="svg")
    assert "<text" in buffer.getvalue()
