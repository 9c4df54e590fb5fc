"""A command's outputs: checked before its work, and each attempted after it."""

import json
import os
from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from cvrpmd.cli.signals import defer_signals
from cvrpmd.cli.status import FALSE_CLAIM, READER_GONE, UNDECIDED, explain
from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.formats.atomic import check_writable, descriptor_of, is_stream
from cvrpmd.report.streams import STDOUT, is_lost, print_result

READ_OPTIONS = ("file", "files", "tours", "solution", "instance")
WRITE_OPTIONS = ("save", "output", "report")


class _ReaderGoneError(Exception):
    """Whoever reads standard output, such as ``head``, has seen enough."""


def check_outputs(options: Namespace) -> None:
    """Refuse a path that cannot be written, or that would overwrite a file of the same command."""
    named = (getattr(options, name, None) or [] for name in READ_OPTIONS)
    read = {
        os.path.realpath(p) for each in named for p in ([each] if isinstance(each, str) else each)
    }
    taken = {path for path in read if os.path.isfile(path)}  # noqa: PTH113 (Path's can raise)
    for name, path in _given(options, WRITE_OPTIONS).items():
        check_writable(path)
        _require_open(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"--{name} would overwrite {path}, which this command uses")
        if not is_stream(path):
            taken.add(os.path.realpath(path))


def deliver(
    options: Namespace,
    status: int,
    text: Callable[[], str],
    document: Callable[[], Mapping[str, Any]],
    **writers: Callable[[str], object],
) -> int:
    """Print the result and write each file that was asked for, even if another of these fails.

    Args:
        status: The exit status, if every output succeeds.
        text, document: Make what is printed without and with ``--json``.
        writers: For options in ``WRITE_OPTIONS``, the function that writes to the given path.
    """

    def show() -> None:
        _print(json.dumps(document()) if options.json else text())

    paths = _given(options, writers)
    files = [partial(_write, writers[name], path) for name, path in paths.items()]
    return _attempt_each([show, *files], status)


def deliver_text(text: str, status: int) -> int:
    """As :func:`deliver`, where a text is the only output."""
    return _attempt_each([partial(_print, text)], status)


def _attempt_each(outputs: Iterable[Callable[[], None]], status: int) -> int:
    defer_signals("finishing the outputs")
    failed = reader_gone = False
    for output in outputs:
        try:
            output()
        except _ReaderGoneError:
            reader_gone = True
        except Exception as error:
            explain(error)
            failed = True
    if failed:
        return FALSE_CLAIM if status == FALSE_CLAIM else UNDECIDED
    return READER_GONE if reader_gone else status


def _print(text: str) -> None:
    try:
        print_result(text)
    except BrokenPipeError:
        raise _ReaderGoneError from None
    except OSError as error:
        raise UndecidedError(f"cannot write to standard output: {error.strerror}") from None


def _write(writer: Callable[[str], object], path: str) -> None:
    if descriptor_of(path) != STDOUT:  # whose loss was reported when the result was printed
        _require_open(path)
    try:
        writer(path)
    except InputError as error:
        if isinstance(error.__cause__, BrokenPipeError) and descriptor_of(path) == STDOUT:
            raise _ReaderGoneError from None
        raise


def _require_open(path: str) -> None:
    if is_lost(descriptor_of(path)):
        raise InputError(f"cannot write {path}: it is closed or full")


def _given(options: Namespace, names: Iterable[str]) -> dict[str, str]:
    paths = {name: getattr(options, name, None) for name in names}
    return {name: path for name, path in paths.items() if path is not None}
