"""The ``cvrpmd`` command. Results go to standard output; progress and notices to standard error."""

import atexit
import gc
import io
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stdout

from cvrpmd.cli.arguments import parser
from cvrpmd.cli.outputs import check_outputs, deliver_text
from cvrpmd.cli.signals import handled_signals
from cvrpmd.cli.status import HOLDS, explain
from cvrpmd.report.streams import guarded_streams


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 all holds, 1 a claim fails, 2 bad input or usage, 3 undecided or a fault."""
    if arguments is None:
        _spare_the_collector()
    with guarded_streams(), handled_signals():
        try:
            options = _parsed(arguments)
            check_outputs(options)
            from cvrpmd.cli import commands

            return commands.run(options)
        except (Exception, KeyboardInterrupt) as error:
            return explain(error)


def _spare_the_collector() -> None:
    """In a process of our own, look for cycles less often, and not at all on the way out.

    Most objects are the libraries' and live to the end. Scanning them takes a fifth of a short run.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _parsed(arguments: Sequence[str] | None) -> Namespace:
    """The options. What ``--help`` or ``--version`` prints is delivered like any other result."""
    printed = io.StringIO()
    try:
        with redirect_stdout(printed):
            return parser().parse_args(arguments)
    except SystemExit:
        if not printed.getvalue():
            raise
        raise SystemExit(deliver_text(printed.getvalue().removesuffix("\n"), HOLDS)) from None
