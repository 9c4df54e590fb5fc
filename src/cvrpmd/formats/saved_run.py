"""Saved runs and counterexamples: a run as versioned JSON in exact rationals."""

import json
import re
from os import PathLike
from pathlib import Path
from typing import Any

from cvrpmd import codec
from cvrpmd.errors import InputError
from cvrpmd.formats.atomic import write_atomically
from cvrpmd.formats.text import printable
from cvrpmd.run import Run

FORMAT, VERSION = "cvrpmd-run", 4
MAX_BYTES = 4 * 2**30  # holds both matrices of the largest instance


def run_document(run: Run) -> dict[str, Any]:
    """The run as a JSON value."""
    return {"format": FORMAT, "version": VERSION, **codec.encode(run)}


def document_run(document: object) -> Run:
    """The run in a JSON value."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'this is not a saved run: it lacks "format": "{FORMAT}"')
    version = codec.known_version(document.get("version"), VERSION)
    if version == 3:
        raise InputError("unknown format version 3, which only campaigns have")
    fields = {key: value for key, value in document.items() if key not in ("format", "version")}
    run: Run = codec.decode(Run, fields, "run", version)
    if run.seed < 0:
        raise InputError(f"run.seed must be a whole number from 0, not {run.seed}")
    if run.ratio is not None and run.ratio < 1:
        raise InputError(f"run.ratio must be at least 1, not {run.ratio}")
    return run


def save_run(run: Run, path: str | PathLike[str]) -> None:
    """Write the run, one field to a line. A failed write leaves an existing file as it was."""
    lines = (
        f'"{key}": {json.dumps(value, separators=(",", ":"))}'
        for key, value in run_document(run).items()
    )
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def load_run(path: str | PathLike[str]) -> Run:
    """Read a run. Nothing in the file is imported or executed."""
    try:
        return document_run(read_json(path))
    except InputError as error:
        raise InputError(printable(f"{path}: {error}")) from None


def is_saved_run(path: str | PathLike[str]) -> bool:
    """Whether a file begins as a saved run does. A pipe cannot be looked into, so is none."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            return bool(re.search(rb'"format"\s*:\s*"%s"' % FORMAT.encode(), file.read(2**16)))
    except (OSError, ValueError):
        return False


def read_json(path: str | PathLike[str]) -> object:
    """The JSON value in a file that we wrote."""
    data = b""
    try:
        if Path(path).stat().st_size > MAX_BYTES:
            raise InputError(f"the file is larger than the limit of {MAX_BYTES // 2**30} GiB")
        data = Path(path).read_bytes()
        return json.loads(data, object_pairs_hook=_without_repeats)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        if data.strip() and not data.lstrip().startswith(b"{"):
            raise InputError(
                "this is not a saved run; to check tours, give the instance and then their file"
            ) from None
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise InputError(f"the file is cut short or damaged: {cause}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise InputError("an object has the same key twice")
    return fields
