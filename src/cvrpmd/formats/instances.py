"""Read an instance in any format, and write one in ours."""

import re
from collections.abc import Iterable
from pathlib import Path

from cvrpmd.errors import InputError
from cvrpmd.formats import (
    cordeau,
    instance_json,
    jsontext,
    matrix_table,
    pairs_csv,
    points_csv,
    solomon,
    vrplib,
)
from cvrpmd.formats.atomic import write_atomically
from cvrpmd.formats.draft import Draft
from cvrpmd.formats.options import MAX_FILE_BYTES
from cvrpmd.formats.reading import Reading
from cvrpmd.formats.text import FilePath, Text, opened, printable, quoted
from cvrpmd.instance import Instance, NodeId
from cvrpmd.metric import Progress, unheard
from cvrpmd.rationals import Number


def read_instance(
    path: FilePath,
    *,
    capacity: int | None = None,
    load: Number | None = None,
    distances: str | None = None,
    depots: Iterable[NodeId] | None = None,
    symmetrize: str | None = None,
    progress: Progress = unheard,
) -> Instance:
    """Read a VRPLIB, Cordeau, Solomon, CSV, matrix or JSON file, as its content shows it to be.

    Args:
        capacity: The most clients on a tour, in place of what follows from the file.
        load: What a vehicle carries, in the unit of the file's demands, which are kept.
        distances: One of ``DISTANCE_RULES``, in place of the file's own rounding.
        depots: The depots' ids, for a file that names none or in place of its own.
        symmetrize: One of ``SYMMETRIZE_RULES``, for a matrix whose two directions differ.
        progress: Called during long steps with the share that is done and the step's name.

    Raises:
        InputError: With the file, the line and the cause. What was read but is worth knowing
            goes to the instance's ``notices``.
    """
    if isinstance(depots, str | int):
        raise InputError(f"depots must be a list of ids, such as [{depots!r}]")
    chosen = None if depots is None else tuple(depots)
    return read_as(path, Reading(capacity, distances, chosen, symmetrize, progress, load=load))


def read_as(path: FilePath, reading: Reading) -> Instance:
    """:func:`read_instance`, with the further choices that the commands make."""
    with opened(path) as text:
        if jsontext.recognises(text):
            draft = instance_json.parse(text, reading.progress)
        else:
            draft = _parse_lines(text, reading)
            draft.name = draft.name or Path(path).stem
        if text.legacy and not all(str(name).isascii() for name in (draft.name, *draft.ids)):
            draft.notices.append("the file is not UTF-8; its names were read as Windows-1252")
        return draft.instance(reading)


def write_instance(instance: Instance, path: FilePath) -> None:
    """Write our JSON, which :func:`read_instance` turns back into an equal instance."""
    content = instance_json.dumps(instance)
    if len(content) > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES // 2**20} MiB"
        raise InputError(
            printable(
                f"cannot write {path}: it would pass the limit of {limit}"
                "; keep the original file instead"
            )
        )
    write_atomically(path, content)


def _parse_lines(text: Text, reading: Reading) -> Draft:
    first = next(iter(text.head), None)
    if cordeau.recognises(text):
        return cordeau.parse(text)
    if vrplib.recognises(text):
        return vrplib.parse(text, reading)
    if solomon.recognises(text):
        return solomon.parse(text)
    solomon.refuse_pickups(text)
    if header := points_csv.find_header(text):
        return points_csv.parse(text, header)
    if header := pairs_csv.find_header(text):
        return pairs_csv.parse(text, header)
    if first and re.match(r"route\W*[0-9]", first.text, re.IGNORECASE):
        raise first.error("this is a solution, not an instance; give the instance's file first")
    if draft := matrix_table.parse(text, reading.progress):
        return draft
    if first is None:
        raise InputError("the file has nothing but comments; give a file with an instance")
    raise first.error(
        f"{quoted(first.text)} starts no known format: write VRPLIB, Cordeau, Solomon, JSON, a "
        "matrix with text only in its first row and column, or CSV with a header such as "
        "x,y,depot or from,to,distance"
    )
