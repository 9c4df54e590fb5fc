"""The exit statuses, and the one that each error gets."""

import signal
import sys
import traceback

from cvrpmd.cli.signals import Interrupt
from cvrpmd.decision import Outcome
from cvrpmd.errors import InputError, StageError, UndecidedError
from cvrpmd.formats.text import printable

HOLDS, FALSE_CLAIM, BAD_INPUT, UNDECIDED = 0, 1, 2, 3
STATUS_OF: dict[Outcome, int] = {"holds": HOLDS, "fails": FALSE_CLAIM, "undecided": UNDECIDED}
READER_GONE = 141  # what a shell reports of a program that SIGPIPE ended
_SIGNALLED = 128


def explain(error: BaseException) -> int:
    """Say what went wrong, and return its exit status. Only a bug of ours gets a traceback."""
    match error:
        case StageError():
            return _said(error, FALSE_CLAIM)
        case InputError():
            return _said(error, BAD_INPUT)
        case UndecidedError():
            return _said(error, UNDECIDED)
        case Interrupt(number=number) if number != signal.SIGINT:
            return _said(f"ended by {signal.Signals(number).name}", _SIGNALLED + number)
        case KeyboardInterrupt():
            return _said("interrupted", _SIGNALLED + signal.SIGINT)
        case MemoryError():
            return _said("out of memory", UNDECIDED)
        case ImportError():
            return _said(f"a library cannot be loaded: {error}", UNDECIDED)
        case OSError():
            return _said(error, UNDECIDED)
        case RuntimeError() if "start new thread" in str(error):
            return _said(error, UNDECIDED)
    traceback.print_exception(error)
    return UNDECIDED


def _said(message: object, status: int) -> int:
    print(f"cvrpmd: {printable(message)}", file=sys.stderr)
    return status
