"""The standard streams of a process that is ours: the command, or one of its workers.

Any of them may be closed, full, or a pipe whose reader has gone. What goes to standard error is
then dropped, since no work may fail for want of a notice. A lost result is reported.
"""

import errno
import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from typing import IO, Any, TextIO, cast

from cvrpmd.report import spelling

STDIN, STDOUT, STDERR = 0, 1, 2

_lost: set[int] = set()


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Make the streams safe to use, here and in the processes that inherit them."""
    _lost.clear()
    for descriptor in (STDIN, STDOUT, STDERR):
        try:
            os.fstat(descriptor)
        except OSError:  # else the next file that is opened would take this number
            _give_up(descriptor)
    try:
        os.write(STDERR, b"")
    except OSError:
        _give_up(STDERR)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=spelling.ERRORS)
    with redirect_stderr(_forgiving_stderr()):
        yield


def divert_prints() -> None:
    """For a worker: from now on its prints go to standard error, and cannot fail."""
    os.dup2(STDERR, STDOUT)
    sys.stdout = sys.stderr = _forgiving_stderr()


def print_result(text: str) -> None:
    """Print to standard output, or raise ``OSError`` and leave nothing to flush at exit."""
    if sys.stdout is None or is_lost(STDOUT):
        raise OSError(errno.EBADF, "it is closed")
    try:
        print(text, flush=True)
    except OSError:
        _give_up(STDOUT)
        raise


def is_lost(descriptor: int | None) -> bool:
    """Whether this standard stream has failed, so that the null device stands in for it."""
    return descriptor in _lost


def _give_up(descriptor: int) -> None:
    _lost.add(descriptor)
    null = os.open(os.devnull, os.O_RDWR)
    if null != descriptor:
        os.dup2(null, descriptor)
        os.close(null)
    os.set_inheritable(descriptor, True)


def _forgiving_stderr() -> TextIO:
    stream = sys.stderr or os.fdopen(STDERR, "w", errors=spelling.ERRORS, closefd=False)
    return cast(TextIO, _Forgiving(stream))


class _Forgiving:
    """Standard error, with writes that never raise ``OSError``."""

    def __init__(self, stream: IO[Any]) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        return _Forgiving(found) if name == "buffer" else found

    def write(self, data: str | bytes) -> int:
        with self._forgiven():
            self._stream.write(data)
            self._stream.flush()
        return len(data)

    def writelines(self, lines: Iterable[str | bytes]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        with self._forgiven():
            self._stream.flush()

    @contextmanager
    def _forgiven(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            with suppress(OSError):
                _give_up(STDERR)
