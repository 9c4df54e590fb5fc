"""Trying a finding again in a fresh process, where no cache or generator remembers other cases."""

import os
import pickle
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from time import monotonic
from types import ModuleType

from cvrpmd.algorithms.pipeline import case_of
from cvrpmd.search import watchdog
from cvrpmd.search.fingerprint import homes_of
from cvrpmd.search.plan import Search
from cvrpmd.search.results import Finding
from cvrpmd.search.trial import trial

_REPEATS, _PASSES = 10, 11  # exit statuses that nothing else gives
_STARTING_SECONDS = 30


def repeats(search: Search, finding: Finding, stop: Callable[[], bool]) -> bool | None:
    """Whether the claim goes wrong there too. ``None`` if the user's code cannot be loaded."""
    homes = homes_of([search.stages, *search.own])
    try:
        job = pickle.dumps((search, case_of(finding.run), finding.claim))
        with tempfile.TemporaryFile() as parcel:
            pickle.dump((sys.path, homes, watchdog.STAGE_SECONDS, job), parcel)
            parcel.seek(0)
            status = _status(parcel.fileno(), stop)
    except (pickle.PicklingError, AttributeError, TypeError, OSError):
        return None
    return {_REPEATS: True, _PASSES: False}.get(status or 0)


def _status(parcel: int, stop: Callable[[], bool]) -> int | None:
    package = str(Path(__file__).parents[2])
    program = f"import sys; sys.path.insert(0, {package!r}); import {__name__} as r; r.main()"
    quiet = subprocess.DEVNULL
    deadline = monotonic() + _STARTING_SECONDS + 2 * watchdog.STAGE_SECONDS
    with subprocess.Popen(
        [sys.executable, "-c", program], stdin=parcel, stdout=quiet, stderr=quiet
    ) as process:
        try:
            while monotonic() < deadline and not stop():
                with suppress(subprocess.TimeoutExpired):
                    return process.wait(0.2)
        finally:
            process.kill()
    return None


def main() -> None:
    """The fresh process: its job comes on standard input, and its answer is its exit status."""
    sys.path[:], homes, watchdog.STAGE_SECONDS, job = pickle.load(sys.stdin.buffer)
    for name, path in homes.items():
        _load(name, path)
    search, case, claim = pickle.loads(job)
    verdict = trial(case, search.stages, search.claims, claims=search.own)
    wrong = {result.id for result in (*verdict.failures, *verdict.errors)}
    os._exit(_REPEATS if claim in wrong else _PASSES)  # the user's code may have left threads


def _load(name: str, path: str) -> None:
    """A module of the user's, also if pytest or the interpreter loaded it by its path."""
    if name == "__main__":
        # A script with no such guard would start the whole search again.
        if "__name__" in Path(path).read_text(errors="replace"):
            sys.modules[name] = module = ModuleType(name)
            module.__dict__.update(runpy.run_path(path, run_name="__mp_main__"))
            return
        raise SystemExit
    try:
        import_module(name)
    except ImportError:
        spec = spec_from_file_location(name, path)
        if spec and spec.loader:
            sys.modules[name] = module = module_from_spec(spec)
            sys.modules.setdefault(name.partition(".")[0], module)
            spec.loader.exec_module(module)
