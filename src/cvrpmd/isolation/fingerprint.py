"""A checksum of a user's code: its functions, what they hold, and the files that they import."""

import hashlib
import inspect
import io
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dis import get_instructions
from functools import partial
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from cvrpmd.claims.language import Claim
from cvrpmd.isolation.modules import files_of, is_ours_or_pythons, is_users
from cvrpmd.running.functions import Stages


def fingerprints(stages: Stages, claims: Iterable[Claim], version: int = 4) -> tuple[str, ...]:
    """A line for each of the user's stages and claims, which changes whenever its code may have.

    Campaigns before ``version`` 4 did not cover the globals that a function uses.
    """
    named: list[tuple[str, object]] = [(name, getattr(stages, name)) for name in stages.replaced()]
    named += [(claim.id, claim.check) for claim in claims]
    return tuple(f"{name} {_checksum(function, version >= 4)}" for name, function in named)


def first_fingerprints(stages: Stages) -> tuple[str, ...]:
    """What campaigns of format version 1 stored. It covers just the file of a plain function."""
    marks = []
    for name in stages.replaced():
        function = getattr(stages, name)
        try:
            source = Path(inspect.getfile(function)).read_bytes()
        except (TypeError, OSError):
            source = b""
        label = getattr(function, "__qualname__", type(function).__qualname__)
        marks.append(f"{name} {label} {hashlib.sha256(source).hexdigest()[:16]}")
    return tuple(marks)


def _checksum(function: object, with_globals: bool) -> str:
    walker = _Walker(with_globals)
    walker.take(function)
    digest = hashlib.sha256(walker.buffer.getvalue())
    for name, file in sorted(files_of(walker.homes).items()):
        digest.update(name.encode() + hashlib.sha256(file.source).digest())
    return digest.hexdigest()[:16]


class _Walker(pickle.Pickler):
    """Pickle knows how to reach all that a partial, a bound method or an object holds."""

    def __init__(self, with_globals: bool) -> None:
        self._with_globals = with_globals
        self.buffer = io.BytesIO()
        self.homes: dict[str, str] = {}
        self._seen: set[int] = set()
        super().__init__(self.buffer, protocol=4)

    def take(self, value: object) -> None:
        with suppress(Exception):  # such as a lock or a file: what came before it still counts
            self.dump(value)

    def persistent_id(self, value: object) -> object:
        if isinstance(value, set | frozenset):  # their order differs from process to process
            return [*sorted(value, key=repr)]
        if isinstance(value, ModuleType):
            self._note(value.__name__)
            return value.__name__
        if isinstance(value, Claim):
            return [value.id, value.check]
        if isinstance(value, type) or hasattr(value, "__qualname__"):
            if inspect.ismethod(value):
                return [value.__self__, value.__func__]
            module = getattr(value, "__module__", "") or ""
            self._note(module)
            name = f"{module}:{getattr(value, '__qualname__', '')}"
            return name if id(value) in self._seen else [name, *self._held(value, module)]
        return None

    def _held(self, function: object, module: str) -> Iterator[object]:
        self._seen.add(id(function))
        if is_ours_or_pythons(module):
            yield from [function.__wrapped__] if hasattr(function, "__wrapped__") else ()
        elif isinstance(function, FunctionType):
            for cell in function.__closure__ or ():
                with suppress(ValueError):  # a cell that is still empty
                    yield cell.cell_contents
            yield function.__defaults__, function.__kwdefaults__
            yield function.__code__.co_firstlineno, function.__code__.co_code
            if module not in self.homes:  # typed at a prompt, so there is no file to read
                yield [each for each in function.__code__.co_consts if not inspect.iscode(each)]
            if self._with_globals and _is_the_users(function):
                yield from _used(function.__code__, function.__globals__)

    def _note(self, name: str) -> None:
        path = getattr(sys.modules.get(name), "__file__", None)
        if path and not is_ours_or_pythons(name):
            self.homes.setdefault(name, path)


def _is_the_users(value: object) -> bool:
    """Whether a function, class or module comes from the user's own files, or from a prompt."""
    name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    path = getattr(sys.modules.get(name or ""), "__file__", None)
    return name == "__main__" or is_users(name or "", path)


def _used(code: CodeType, scope: dict[str, Any]) -> Iterator[object]:
    """The constants in the code, and the plain values and user's functions that it names.

    A list, a dict or a global that the code sets may be a cache or a count, and is left out.
    """
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant.co_code
            yield from _used(constant, scope)
        else:
            yield constant
    assigned = {step.argval for step in get_instructions(code) if step.opname == "STORE_GLOBAL"}
    for name in code.co_names:
        yield name
        value = scope.get(name)
        is_plain = isinstance(value, Number | str | tuple | frozenset) and name not in assigned
        is_code = isinstance(value, FunctionType | ModuleType | type) and _is_the_users(value)
        if is_plain or is_code or isinstance(value, partial):
            yield value
