"""The folder in which a search keeps its progress, or a command what it has found."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from cvrpmd.cli.console import notice
from cvrpmd.errors import InputError
from cvrpmd.formats.atomic import check_writable
from cvrpmd.formats.saved_run import save_run
from cvrpmd.run import Run

_HOME = Path("cvrpmd-findings")
_PLAN = "campaign.json"


@contextmanager
def campaign_folder(named: str | None) -> Iterator[Path | None]:
    """The named folder, or a new one that no other search has, or none if none can be made.

    If the search fails before it has a result, the folders that were made for it are removed.
    """
    made: list[Path] = []
    try:
        yield _new(made) if named is None else _named(named, made)
    except BaseException:
        _remove_unused(made)
        raise


def saved_in_new_folder(runs: Mapping[str, Run]) -> dict[str, Path]:
    """Save each run under its name, and say where. What cannot be saved gets a notice."""
    folder = _new([]) if runs else None
    files = {}
    for name, run in runs.items() if folder else ():
        assert folder
        try:
            save_run(run, path := folder / f"{name}.json")
            files[name] = path
        except InputError as error:
            notice(str(error))
    return files


def _named(name: str, made: list[Path]) -> Path:
    if not name:
        raise InputError("--campaign needs the name of a folder")
    try:
        _make_missing(Path(name), made)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot hold a campaign: {cause}") from None
    check_writable(Path(name, _PLAN))
    return Path(name)


def _new(made: list[Path]) -> Path | None:
    stamp = datetime.now().strftime("%Y%m%d-%H%M%S")
    try:
        _make_missing(_HOME, made)
        candidates = (_HOME / f"{stamp}-{number}" for number in count(1))
        return next(folder for folder in candidates if _claim(folder, made))
    except OSError as error:
        notice(
            f"cannot make a folder in {_HOME} ({error.strerror}), so nothing is kept there and "
            "a search cannot be resumed"
        )
        return None


def _make_missing(folder: Path, made: list[Path]) -> None:
    for step in (*reversed(folder.parents), folder):
        if not step.is_dir():
            _claim(step, made)


def _claim(folder: Path, made: list[Path]) -> bool:
    """Make the folder. Of all the processes that try, only one is told that it did."""
    try:
        folder.mkdir()
    except FileExistsError:
        return False
    made.append(folder)
    return True


def _remove_unused(made: list[Path]) -> None:
    with suppress(OSError):
        for folder in reversed(made):
            planned = (folder / _PLAN).exists()
            if planned and sum(path.is_file() for path in folder.rglob("*")) == 1:
                shutil.rmtree(folder)
            else:
                folder.rmdir()
