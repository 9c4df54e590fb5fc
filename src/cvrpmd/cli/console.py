"""The terminal while a command runs: notices and progress bars."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from fractions import Fraction
from time import monotonic
from typing import TYPE_CHECKING

from cvrpmd.cli.signals import defer_signals
from cvrpmd.instance import Instance
from cvrpmd.report.numbers import percent, short
from cvrpmd.report.text import wrap

if TYPE_CHECKING:
    from cvrpmd.lp import Progress

_LOG_EVERY = 5  # seconds between progress lines where there is no terminal for a bar


def notice(text: str) -> None:
    """Tell the user something that is not the result."""
    print(wrap(f"note: {text}", " " * 6), file=sys.stderr)


def wants_colour() -> bool:
    """Whether standard output is a terminal whose user has not opted out."""
    on_terminal = sys.stdout is not None and sys.stdout.isatty()
    return on_terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


@contextmanager
def working(promise: str) -> Iterator[Callable[[], bool]]:
    """Keep prints off standard output, and turn the first signal into a flag to poll."""
    with redirect_stdout(sys.stderr):
        yield defer_signals(promise)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """A function that shows a share done and a text: as a bar on a terminal, else as rare lines."""
    if not sys.stderr.isatty():
        yield _lines(title)
        return
    from tqdm import tqdm

    layout = "{desc} {bar} {elapsed}"
    with tqdm(total=1.0, bar_format=layout, leave=False, delay=0.3, miniters=0) as bar:

        def show(share: float, text: str) -> None:
            bar.set_description_str(f"{title}: {text}", refresh=False)
            bar.update(min(1.0, max(0.0, share)) - bar.n)

        yield show


@contextmanager
def lp_progress(instance: Instance) -> Iterator["Callable[[Progress], None]"]:
    """A bar that fills as the LP's bound closes in on its value, and a note on any wait."""
    explained: set[str] = set()
    with progress_bar("LP") as show:

        def update(state: "Progress") -> None:
            if state.waiting_for:
                if state.waiting_for not in explained:
                    explained.add(state.waiting_for)
                    notice(f"waiting for {state.waiting_for}; the time limit does not count that")
                return
            if state.gave_up:
                notice(f"the LP solver gave up, so its best solution is used: {state.gave_up}")
            value, bound = (Fraction(x) / instance.scale for x in (state.value, state.lower_bound))
            gap = percent(value / bound - 1) if bound else "unknown"
            text = f"value {short(value)}, bound {short(bound)}, gap {gap}"
            show(float(bound / value) if value else 1, text)

        yield update


def _lines(title: str) -> Callable[[float, str], None]:
    start = last = monotonic()

    def show(_: float, text: str) -> None:
        nonlocal last
        if monotonic() >= last + _LOG_EVERY:
            last = monotonic()
            minutes, seconds = divmod(int(last - start), 60)
            print(f"{title}: {text}, {minutes:02}:{seconds:02}", file=sys.stderr, flush=True)

    return show
