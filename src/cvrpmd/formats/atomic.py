"""Writes that either replace a file whole or leave it as it was.

A pipe, a device, or a file that this process was given open is added to, and never replaced.
"""

import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cvrpmd.errors import InputError
from cvrpmd.formats.text import FilePath, printable

_DESCRIPTOR_FOLDERS = ("/dev/fd", "/proc/self/fd", "/proc/thread-self/fd")
_MOST_LINKS = 40


def write_atomically(path: FilePath, data: str | bytes) -> None:
    """Write beside ``path``, then rename. Text is UTF-8. Links and permissions are kept."""
    payload = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    with _reporting(path):
        if is_stream(path):
            _flush_prints()
            _add_to_stream(path, payload)
            return
        with _staged(path, payload) as (draft, target):
            draft.replace(target)


def check_writable(path: FilePath) -> None:
    """Raise now, before a long solve, the error that writing would raise. Changes nothing."""
    with _reporting(path):
        if not is_stream(path):
            with _staged(path, b"\n"):
                pass
        elif descriptor_of(path) is not None or not Path(path).is_fifo():
            _add_to_stream(path, b"")
        elif not os.access(path, os.W_OK):  # to open and close a named pipe would end its reader
            raise OSError("it is read-only; choose another file")


def is_stream(path: FilePath) -> bool:
    """Whether a write adds to ``path``, as with /dev/stdout, and does not replace it."""
    return descriptor_of(path) is not None or Path(path).is_fifo() or Path(path).is_char_device()


def descriptor_of(path: FilePath) -> int | None:
    """The descriptor that ``path`` names, or the standard stream that is redirected to it."""
    folders = {os.path.realpath(folder) for folder in _DESCRIPTOR_FOLDERS}
    step = Path(path)
    for _ in range(_MOST_LINKS):
        if step.name.isdecimal() and os.path.realpath(step.parent) in folders:
            return int(step.name)
        if not step.is_symlink():
            break
        step = step.parent / step.readlink()
    for descriptor in (1, 2):
        with suppress(OSError):
            opened = os.fstat(descriptor)
            if stat.S_ISREG(opened.st_mode) and os.path.samestat(opened, Path(path).stat()):
                return descriptor
    return None


def _flush_prints() -> None:
    """What was printed earlier must come earlier."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError, ValueError):
            stream.flush()


def _add_to_stream(path: FilePath, payload: bytes) -> None:
    """Writes even an empty payload, which a device that is always full refuses."""
    given = descriptor_of(path)
    # Opened anew, a descriptor's file would have a position of its own and overwrite the prints.
    descriptor = os.open(path, os.O_WRONLY) if given is None else os.dup(given)
    try:
        written = os.write(descriptor, payload)
        while written < len(payload):
            written += os.write(descriptor, payload[written:])
    finally:
        os.close(descriptor)


@contextmanager
def _staged(path: FilePath, payload: bytes) -> Iterator[tuple[Path, Path]]:
    """A draft beside the real target, removed afterwards unless it was renamed."""
    target = _target(path)
    draft = target.with_name(f".cvrpmd-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(payload)
            file.flush()
            os.fsync(file.fileno())
        yield draft, target
    finally:
        with suppress(OSError):
            draft.unlink()


def _target(path: FilePath) -> Path:
    """The file that ``path`` leads to, if it can be made or replaced."""
    name, target = os.fspath(path), Path(os.path.realpath(path))
    if not name:
        raise OSError("the name is empty; name a file")
    if target.is_dir():
        raise OSError("it is a folder; name a file")
    if name.endswith(("/", "/.", os.sep)):
        raise OSError("it names a folder; name a file")
    if not target.parent.is_dir():
        raise OSError("its folder does not exist; create it first")
    with suppress(FileNotFoundError):
        if not stat.S_ISREG(target.stat().st_mode):
            raise OSError("it is not a file; name one")
        if not os.access(target, os.W_OK):
            raise OSError("it is read-only; choose another file")
    return target


@contextmanager
def _reporting(path: FilePath) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, OverflowError) as error:
        cause = getattr(error, "strerror", None) or error
        name = os.fspath(path) or "''"
        raise InputError(printable(f"cannot write {name}: {cause}")) from error
