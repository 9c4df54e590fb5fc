"""Importing a user's modules by their path and contents.

Python knows a module by its name alone, and trusts compiled files by their size and time. Either
can put other code in the place of the file that the user gave.
"""

import ast
import builtins
import re
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from pkgutil import iter_modules
from types import CodeType, ModuleType
from typing import Any, NamedTuple

_PACKAGE = __name__.partition(".")[0]
_STANDARD_LIBRARY = sysconfig.get_path("stdlib")  # this imports, so a finder cannot ask for it
_APART = "<"
"""How the package's name begins, for a folder whose modules have names that are already taken."""


class File(NamedTuple):
    """A module's file, and what it held."""

    path: str
    source: bytes


def is_ours_or_pythons(name: str) -> bool:
    """Whether a module of this name belongs to this package or to the standard library."""
    return name.partition(".")[0] in {*sys.stdlib_module_names, _PACKAGE}


def is_installed(path: str) -> bool:
    """Whether a file belongs to a library, and not to the user's own work."""
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(path).parts)


def is_users(name: str, path: object) -> bool:
    """Whether this is a module in Python that the user wrote."""
    if not (isinstance(path, str) and path.endswith(".py")) or is_ours_or_pythons(name):
        return False
    return not (is_installed(path) or Path(path).is_relative_to(_STANDARD_LIBRARY))


def is_loaded_here(module: ModuleType) -> bool:
    """Whether a module came through :func:`serve`, so that it is just what its file says."""
    return isinstance(getattr(module, "__loader__", None), _Loader)


def written_name(name: str) -> str:
    """A module's name as its author would import it."""
    return name.partition(".")[2] if name.startswith(_APART) else name


def serve(files: Mapping[str, File], in_memory: Mapping[str, Mapping[str, object]]) -> None:
    """From now on, import these modules from these contents, and a user's others from source.

    ``in_memory`` has the functions and classes that take the place of those in a module's file.
    """
    sys.meta_path.insert(sys.meta_path.index(PathFinder), _Finder(files, in_memory))


class Folders:
    """The folders from which one command loads modules. No two of them mix theirs up."""

    def __init__(self) -> None:
        self._packages: dict[Path, str] = {}

    def module(self, folder: Path, name: str, *, must_be_there: bool) -> ModuleType:
        """The module of this name in the folder, or else wherever Python finds it."""
        top = name.partition(".")[0]
        is_there = top in _names_in(folder)
        if must_be_there and not is_there:
            raise ModuleNotFoundError(f"No module named {top!r} in {folder}")
        if folder not in self._packages or (is_there and _is_taken(top, folder)):
            self._packages[folder] = self._packages.get(folder) or self._admit(folder, top)
        return import_module(self._packages[folder] + name if is_there else name)

    def _admit(self, folder: Path, top: str) -> str:
        """Make the folder's modules importable, and return what to put before their names."""
        earlier = (_names_in(other) for other, package in self._packages.items() if not package)
        clashes = any(_names_in(folder) & names for names in earlier)
        if not (clashes or (top in _names_in(folder) and _is_taken(top, folder))):
            sys.path.insert(0, str(folder))
            return ""
        label = re.sub(r"[.:]", "_", folder.name)
        while f"{_APART}{label}>" in sys.modules:
            label += "'"
        package = ModuleType(f"{_APART}{label}>")
        package.__path__ = [str(folder)]
        sys.modules[package.__name__] = package
        return f"{package.__name__}."


@cache
def _names_in(folder: Path) -> frozenset[str]:
    """The modules and packages in a folder. Any folder in it can serve as a package too."""
    names = {module.name for module in iter_modules([str(folder)])}
    with suppress(OSError):
        names |= {path.name for path in folder.iterdir() if any(path.glob("*.py"))}
    return frozenset(names - {_PACKAGE})


def _is_taken(name: str, folder: Path) -> bool:
    """Whether the name means a module from elsewhere."""
    if name not in sys.modules:
        return name in sys.stdlib_module_names
    module = sys.modules[name]
    places = getattr(module, "__path__", None) or [getattr(module, "__file__", None) or ""]
    return not any(Path(place).parent == folder for place in places)


class _Finder:
    def __init__(
        self, files: Mapping[str, File], in_memory: Mapping[str, Mapping[str, object]]
    ) -> None:
        self._files, self._in_memory = files, in_memory

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if file := self._files.get(name):
            loader = _Loader(name, file, self._in_memory.get(name, {}))
            return spec_from_file_location(name, file.path, loader=loader)
        spec = PathFinder.find_spec(name, path, target)
        if spec and spec.origin and is_users(name, spec.origin):
            spec.loader = _Loader(name, File(spec.origin, Path(spec.origin).read_bytes()), {})
        if spec is None and any(key.startswith(f"{name}.") for key in self._files):
            spec = ModuleSpec(name, None, is_package=True)  # a folder that this machine lacks
            inside = (each for key, each in self._files.items() if key.rpartition(".")[0] == name)
            spec.submodule_search_locations = [str(Path(each.path).parent) for each in inside]
        return spec


class _Loader(SourceFileLoader):
    def __init__(self, name: str, file: File, in_memory: Mapping[str, object]) -> None:
        super().__init__(name, file.path)
        self.file, self._in_memory = file, in_memory

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.file.source, self.file.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__.startswith(_APART):
            importer = _Neighbours(module.__name__.partition(".")[0])
            module.__dict__["__builtins__"] = {**vars(builtins), "__import__": importer}
        super().exec_module(module)
        vars(module).update(self._in_memory)


class _Neighbours(NamedTuple):
    """The ``import`` statement of a folder that is kept apart: its own modules come first."""

    package: str

    def __call__(
        self, name: str, scope: Any = None, _: Any = None, names: Any = (), level: int = 0
    ) -> ModuleType:
        top = f"{self.package}.{name.partition('.')[0]}"
        if level or is_ours_or_pythons(name) or not _exists(top):
            return __import__(name, scope, None, names, level)
        module = __import__(f"{self.package}.{name}", fromlist=names or ["__name__"])
        return module if names else sys.modules[top]


def _exists(name: str) -> bool:
    try:
        import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        return False
    return True


def files_of(homes: Mapping[str, str]) -> dict[str, File]:
    """These files and all that they import, even inside a function. Libraries are not followed."""
    packages = {name.partition(".")[0] for name in homes}
    files: dict[str, File] = {}
    waiting = list(homes.items())
    for name, path in waiting:
        if name in files or (is_installed(path) and name.partition(".")[0] not in packages):
            continue
        files[name] = File(path, b"")
        with suppress(OSError, SyntaxError, ValueError):
            files[name] = File(path, _source(name, path))
            package = name if Path(path).stem == "__init__" else name.rpartition(".")[0]
            for imported in _imports(ast.parse(files[name].source), package):
                beside = f"{name.partition('.')[0]}.{imported}" if name.startswith(_APART) else ""
                neighbours = list(_paths(beside)) if beside else []
                waiting += neighbours or _paths(imported)
    return files


def _source(name: str, path: str) -> bytes:
    """What was imported, if that is known, and else what the file holds now."""
    loader = getattr(sys.modules.get(name), "__loader__", None)
    return loader.file.source if isinstance(loader, _Loader) else Path(path).read_bytes()


def _imports(tree: ast.AST, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package.rsplit(".", node.level - 1)[0] if node.level else ""
            module = ".".join(filter(None, [base, node.module]))
            yield from (f"{module}.{alias.name}" for alias in node.names)


def _paths(name: str) -> Iterator[tuple[str, str]]:
    """The file of a module and of each package above it, found without importing any."""
    if is_ours_or_pythons(name):
        return
    within, parts = None, name.split(".")
    for depth in range(1, len(parts) + 1):
        prefix = ".".join(parts[:depth])
        if depth == 1 and prefix.startswith(_APART):
            within = list(sys.modules[prefix].__path__)
            continue
        loaded = getattr(sys.modules.get(prefix), "__spec__", None)
        if (spec := loaded or PathFinder.find_spec(parts[depth - 1], within)) is None:
            return
        if spec.has_location and spec.origin:
            yield prefix, spec.origin
        if spec.submodule_search_locations is None:
            return
        within = list(spec.submodule_search_locations)
