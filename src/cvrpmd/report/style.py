"""matplotlib's own defaults while we draw, so that no matplotlibrc breaks or alters a drawing."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from threading import RLock
from typing import Any

import matplotlib
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

_OF_THE_SESSION = ("backend", "interactive")
_OF_A_FILE = ("savefig.", "svg.", "pdf.", "ps.", "pgf.")
_LOCK = RLock()  # the settings are global, and two threads would restore each other's


@contextmanager
def default_style(
    changes: Mapping[str, object] | None = None, *, keep: tuple[str, ...] = ()
) -> Iterator[None]:
    """The defaults with ``changes``. Settings whose names start as in ``keep`` stay the user's."""
    defaults: Any = matplotlib.rcParamsDefault
    kept = (*_OF_THE_SESSION, *keep)
    settings = {name: defaults[name] for name in defaults if not name.startswith(kept)}
    settings.update(changes or {})
    with _LOCK, matplotlib.rc_context(settings):
        yield


class Drawing(Figure):
    """A figure that is also rendered in the default style. How it is saved is the user's choice."""

    def draw(self, renderer: RendererBase) -> None:
        """Render. Fonts and line styles are looked up only now."""
        with default_style(keep=_OF_A_FILE):
            super().draw(renderer)
