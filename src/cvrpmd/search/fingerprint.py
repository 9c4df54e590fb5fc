"""A checksum of a user's code: its functions, what they hold, and the files that they import."""

import ast
import hashlib
import inspect
import io
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path
from types import FunctionType, ModuleType

from cvrpmd.claims.language import Claim
from cvrpmd.running.functions import Stages

_PACKAGE = __name__.partition(".")[0]


def fingerprints(stages: Stages, claims: Iterable[Claim]) -> tuple[str, ...]:
    """A line for each of the user's stages and claims, which changes whenever its code may have."""
    named: list[tuple[str, object]] = [(name, getattr(stages, name)) for name in stages.replaced()]
    named += [(claim.id, claim.check) for claim in claims]
    return tuple(f"{name} {_checksum(function)}" for name, function in named)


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


def homes_of(values: Iterable[object]) -> dict[str, str]:
    """The files of the user's modules that define these values and whatever they hold."""
    walker = _Walker()
    for value in values:
        walker.take(value)
    return walker.homes


def _checksum(function: object) -> str:
    walker = _Walker()
    walker.take(function)
    digest = hashlib.sha256(walker.buffer.getvalue())
    for name, source in sorted(_sources(walker.homes).items()):
        digest.update(name.encode() + hashlib.sha256(source).digest())
    return digest.hexdigest()[:16]


class _Walker(pickle.Pickler):
    """Pickle knows how to reach all that a partial, a bound method or an object holds."""

    def __init__(self) -> None:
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
        if _is_foreign(module):
            yield from [function.__wrapped__] if hasattr(function, "__wrapped__") else ()
        elif isinstance(function, FunctionType):
            for cell in function.__closure__ or ():
                with suppress(ValueError):  # a cell that is still empty
                    yield cell.cell_contents
            yield function.__defaults__, function.__kwdefaults__
            yield function.__code__.co_firstlineno, function.__code__.co_code
            if module not in self.homes:  # typed at a prompt, so there is no file to read
                yield [each for each in function.__code__.co_consts if not inspect.iscode(each)]

    def _note(self, name: str) -> None:
        path = getattr(sys.modules.get(name), "__file__", None)
        if path and not _is_foreign(name):
            self.homes.setdefault(name, path)


def _is_foreign(name: str) -> bool:
    return name.partition(".")[0] in {*sys.stdlib_module_names, _PACKAGE}


def _sources(homes: dict[str, str]) -> dict[str, bytes]:
    """These files and all that they import, even inside a function. Libraries are not followed."""
    packages = {name.partition(".")[0] for name in homes}
    sources: dict[str, bytes] = {}
    waiting = list(homes.items())
    for name, path in waiting:
        installed = not {"site-packages", "dist-packages"}.isdisjoint(Path(path).parts)
        if name in sources or (installed and name.partition(".")[0] not in packages):
            continue
        sources[name] = b""
        with suppress(OSError, SyntaxError, ValueError):
            sources[name] = Path(path).read_bytes()
            package = name if Path(path).stem == "__init__" else name.rpartition(".")[0]
            for imported in _imports(ast.parse(sources[name]), package):
                waiting += _files(imported)
    return sources


def _imports(tree: ast.AST, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package.rsplit(".", node.level - 1)[0] if node.level else ""
            module = ".".join(filter(None, [base, node.module]))
            yield from (f"{module}.{alias.name}" for alias in node.names)


def _files(name: str) -> Iterator[tuple[str, str]]:
    """The file of a module and of each package above it, found without importing any."""
    within, parts = None, name.split(".")
    for depth in range(1, len(parts) + 1) if not _is_foreign(name) else ():
        prefix = ".".join(parts[:depth])
        loaded = getattr(sys.modules.get(prefix), "__spec__", None)
        if (spec := loaded or PathFinder.find_spec(parts[depth - 1], within)) is None:
            return
        if spec.has_location and spec.origin:
            yield prefix, spec.origin
        if (within := spec.submodule_search_locations) is None:
            return
        within = list(within)
