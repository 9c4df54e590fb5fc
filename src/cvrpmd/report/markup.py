"""HTML in which every plain string is text, so that no name from a file can become markup."""

import io
import re
import warnings
from collections.abc import Iterable
from html import escape
from typing import TypeAlias

from matplotlib.figure import Figure

from cvrpmd.formats.text import printable
from cvrpmd.report.style import default_style


class Markup(str):
    """HTML of our own making."""


Content: TypeAlias = str | Iterable[str]


def tag(name: str, *content: Content, **attributes: str) -> Markup:
    """An element. Its name may carry classes after dots.

    >>> tag("p.note", "a < b", tag("b", "!"), id="x")
    '<p id="x" class="note">a &lt; b<b>!</b></p>'
    """
    name, *classes = name.split(".")
    if classes:
        attributes["class"] = " ".join(classes)
    opening = "".join(f' {key}="{_text(value)}"' for key, value in attributes.items())
    parts = (part for each in content for part in ([each] if isinstance(each, str) else each))
    return Markup(f"<{name}{opening}>{''.join(map(_text, parts))}</{name}>")


def svg(figure: Figure, key: str, description: str) -> Markup:
    """A figure to stand inside a page. ``key`` keeps its ids apart from other figures' ids."""
    buffer = io.StringIO()
    settings = default_style({"svg.fonttype": "none", "svg.hashsalt": key})
    with settings, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # the browser has the fonts
        figure.savefig(buffer, format="svg")
    drawing = buffer.getvalue()
    body = drawing[drawing.index("</defs>") + len("</defs>") : drawing.rindex("</svg>")]
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    # Paths are most of a large page, and a hundredth of a point cannot be seen.
    body = re.sub(r"<(path|use) [^>]*>", lambda m: re.sub(r"(\.\d\d)\d+", r"\1", m[0]), body)
    width, height = figure.get_size_inches() * 72
    named = {"role": "img", "aria-label": description}
    return tag("svg", Markup(body), viewBox=f"0 0 {width:.2f} {height:.2f}", **named)


def _text(part: str) -> str:
    return part if isinstance(part, Markup) else escape(printable(part))
