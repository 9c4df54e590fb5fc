"""A value that holds a user's code, packed so that another process runs just that code.

A module that a command line named travels as its file, and is imported again. Any other function
travels as it is in memory, with the globals that it uses, since a notebook or a script may have
changed those, and its file may have been edited since it was imported.
"""

import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from fractions import Fraction
from functools import lru_cache
from importlib import import_module
from types import FunctionType, ModuleType, NoneType
from typing import Any, NamedTuple

import cloudpickle

from cvrpmd.claims.language import Claim
from cvrpmd.errors import InputError
from cvrpmd.isolation.modules import File, files_of, is_loaded_here, is_users, serve
from cvrpmd.running import guard

_CACHED = type(lru_cache(len))
_PLAIN = (bool, int, float, Fraction, str, NoneType)


class UnsendableError(InputError):
    """A user's code holds something, such as a lock, that cannot go to another process."""


class Parcel(NamedTuple):
    """The pickled value, with the user's files and the settings under which it was made.

    ``numbers`` are the plain globals of each module, for code that imports one only as it runs.
    """

    value: bytes
    files: dict[str, File]
    numbers: dict[str, dict[str, object]]
    path: list[str]
    recursion_limit: int
    patience: float

    def opened(self) -> Any:
        """The value. This sets up the process for it, and so is only for a worker."""
        sys.path[:] = dict.fromkeys([*self.path, *sys.path])
        sys.setrecursionlimit(self.recursion_limit)
        guard.PATIENCE = self.patience
        in_memory = self.numbers
        serve(self.files, in_memory)
        unpickler = pickle.Unpickler(io.BytesIO(self.value))
        value = unpickler.load()
        # The user's code may pickle its own functions by their names, as a pool of processes does.
        for module, named in unpickler.load().items():
            in_memory.setdefault(module, {}).update(named)
        vars(sys.modules["__main__"]).update(in_memory.get("__main__", {}))
        return value


def packed(value: object) -> Parcel:
    """The value as it is now. Later changes to the user's code or files do not reach the parcel."""
    modules = {
        name: module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType) and is_users(name, vars(module).get("__file__"))
        if module.__name__ == name != "__main__"
    }
    in_memory = [module for module in modules.values() if not is_loaded_here(module)]
    with _by_value(in_memory):
        try:
            pickler = _Pickler(value, {})
        except Exception:
            try:
                pickler = _Pickler(value, dict(_unsendable(modules)))
            except Exception as error:
                raise UnsendableError(
                    f"your code cannot be sent to another process ({error}): keep that object "
                    "at the top level of a module, or use one worker"
                ) from None
    homes = {name: str(modules[name].__file__) for name in pickler.homes if name in modules}
    files = {name: file for name, file in files_of(homes).items() if is_users(name, file.path)}
    return Parcel(
        value=pickler.buffer.getvalue(),
        files=files,
        numbers={each.__name__: _numbers(each) for each in in_memory if each.__name__ in files},
        path=list(sys.path),
        recursion_limit=sys.getrecursionlimit(),
        patience=guard.PATIENCE,
    )


def _numbers(module: ModuleType) -> dict[str, object]:
    named = ((name, value) for name, value in vars(module).items() if not name.startswith("__"))
    return {name: value for name, value in named if type(value) in _PLAIN}


@contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    already = cloudpickle.list_registry_pickle_by_value()
    added = [module for module in modules if module.__name__ not in already]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _unsendable(modules: dict[str, ModuleType]) -> Iterator[tuple[int, tuple[str, str]]]:
    """The globals that the other process has to get by importing their module."""
    for name, module in modules.items():
        for key, value in vars(module).items():
            if not isinstance(value, FunctionType | ModuleType | Claim | type):
                try:
                    cloudpickle.dumps(value)
                except Exception:
                    yield id(value), (name, key)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Pickles a value at once, and notes the modules that its code comes from."""

    def __init__(self, value: object, by_name: dict[int, tuple[str, str]]) -> None:
        self.buffer = io.BytesIO()
        self.homes: set[str] = set()
        self._by_name = by_name
        self._named: dict[str, dict[str, object]] = {}  # what goes by value, by module and name
        self._by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        super().__init__(self.buffer)
        self.dump(value)
        self.dump({module: dict(named) for module, named in self._named.items()})

    def reducer_override(self, value: Any) -> Any:
        if id(value) in self._by_name:
            self.homes.add(self._by_name[id(value)][0])
            return _global, self._by_name[id(value)]
        if isinstance(value, ModuleType):
            self.homes.add(value.__name__)
        elif isinstance(value, FunctionType | type | _CACHED):
            module, name = value.__module__, value.__qualname__
            self.homes.add(module)
            if module in self._by_value and getattr(sys.modules.get(module), name, None) is value:
                self._named.setdefault(module, {})[name] = value
        # These two would be looked up by their names, which the other process may not know.
        if isinstance(value, Claim):
            self.homes.add(value.check.__module__)
            if value.check.__module__ in self._by_value:
                return Claim, tuple(getattr(value, part.name) for part in fields(value))
        if isinstance(value, _CACHED) and value.__module__ in self._by_value:
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _global(module: str, name: str) -> Any:
    return getattr(import_module(module), name)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
