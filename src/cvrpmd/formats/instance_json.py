"""Our own JSON for instances: easy to write by hand, and exact when we write it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cvrpmd import containers
from cvrpmd.containers import Labelled
from cvrpmd.errors import InputError
from cvrpmd.formats import jsontext
from cvrpmd.formats.cells import node_id
from cvrpmd.formats.draft import Draft
from cvrpmd.formats.jsontext import Field
from cvrpmd.formats.options import MAX_FIELDS
from cvrpmd.formats.text import LineError, Text, quoted
from cvrpmd.given_distances import GivenDistances, is_no_road, is_symmetric
from cvrpmd.instance import Instance, Node, NodeId
from cvrpmd.metric import MAX_DISTANCE, MAX_NODES, Point, Progress, Scaled, at_scale
from cvrpmd.rationals import fraction_text
from cvrpmd.source import Source, as_json, compact

FORMAT, VERSION = "cvrpmd-instance", 2
_KEYS = (
    *("format", "version", "name", "comment", "capacity", "depots", "ids", "coordinates"),
    *("distances", "scale", "resolution", "rounded_up", "vehicle_depots", "notices", "demands"),
)
_MAX_TEXT_LENGTH = 2_000  # of a number as text: one fraction may span the whole range of floats


def dumps(instance: Instance) -> str:
    """The instance as JSON. The matrix is left out if the coordinates give the very same one."""
    members: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION
        if instance.source or instance.demands
        else 1,  # the oldest that can hold it
        "name": instance.name,
        "capacity": instance.capacity,
        "depots": [instance.ids[depot] for depot in instance.depots],
        "ids": instance.ids,
        "vehicle_depots": [instance.ids[depot] for depot in instance.vehicle_depots],
        "notices": instance.notices,
        "coordinates": instance.coordinates,
    }
    if instance.demands:
        unit = Fraction(1, instance.demand_scale)
        members["capacity"], *members["demands"] = (
            int(amount) if amount.denominator == 1 else fraction_text(amount)
            for amount in (whole * unit for whole in (instance.capacity, *instance.demands))
        )
    if not _follows_from_coordinates(instance):
        members |= _matrix_members(instance)
    return jsontext.dump({key: value for key, value in members.items() if value})


def parse(text: Text, progress: Progress) -> Draft:
    """Read the file. ``distances`` win over ``coordinates``, which then serve for drawing."""
    root = Field(jsontext.load(text), text)
    if isinstance(root.value, list):
        raise root.error('is a bare list; write {"distances": [...]} or {"coordinates": [...]}')
    root.check_version(FORMAT, VERSION)
    if "tours" in root:
        raise InputError("this is a solution, not an instance; give the instance's file first")
    if "distances" not in root and "coordinates" not in root:
        raise root.error(
            'has neither "coordinates" nor "distances"; put the nodes under one of them'
        )
    layout = _other_layout(root["distances"]) if "distances" in root else None
    ids = _node_ids(root, layout)
    size = len(ids)
    draft = Draft(ids, [], no_depot=root.error('has no "depots"'))
    if "depots" in root:
        _ids(_at_most(root["depots"], size))
        draft.depots = _positions(root["depots"], ids)
        if not draft.depots:
            draft.no_depot = root["depots"].error("is empty: there is no depot")
    draft.ignored = [f"the key {quoted(key)}" for key in root.value if key not in _KEYS]
    if "coordinates" in root:
        draft.points = _points(_for_each_node(root["coordinates"], ids))
    if "distances" in root:
        draft.matrix = partial(_distances, root, layout, ids, progress)
    elif stray := [key for key in ("scale", "resolution") if key in root]:
        raise root[stray[0]].error('belongs to "distances", but there are none; remove it')
    if "capacity" in root:
        if isinstance(root["capacity"].value, list):
            raise root["capacity"].error(
                "is a list; a second kind of load or of vehicle is not supported; write one number"
            )
        capacity = root["capacity"].number()
        if "demands" not in root and (capacity < 1 or capacity.denominator > 1):
            raise root["capacity"].error(f"must be a whole number from 1, not {capacity}")
        draft.loads = [capacity]
    if "demands" in root:
        draft.demands = [
            entry.number() for entry in _for_each_node(root["demands"], ids, draft.depots)
        ]
    if "name" in root:
        draft.name = root["name"].typed(str)
    if "notices" in root:
        draft.notices = [notice.typed(str) for notice in _at_most(root["notices"], MAX_FIELDS)]
    if "vehicle_depots" in root:
        draft.vehicle_depots = _positions(root["vehicle_depots"], ids)
    return draft


def _other_layout(matrix: Field) -> Labelled | None:
    """The rows, if they are not lists: one flat list, objects by id, or from, to and distance."""
    if isinstance(matrix.value, dict) or not any(type(row) is list for row in matrix.typed(list)):
        with _blamed(matrix):
            rows = containers.matrix_of(matrix.value)
        if any(isinstance(value, bool) for row in rows.values for value in row):
            raise matrix.error("must hold numbers, not true or false")
        return rows
    return None


@contextmanager
def _blamed(field: Field) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise field.error(f"cannot be read: {error}") from None


def _node_ids(root: Field, layout: Labelled | None) -> list[NodeId]:
    """The listed ids; else the keys of the distances or coordinates; else the positions from 0."""
    nodes = root["distances" if "distances" in root else "coordinates"]
    labels = list(nodes.value) if isinstance(nodes.value, dict) else None
    rows = layout or Labelled(labels or nodes.typed(list), labels)
    size, keys = len(rows.values), [node_id(str(key)) for key in rows.labels or ()]
    if not 1 <= size <= MAX_NODES:
        raise nodes.error(f"has {size} nodes; there must be from 1 to the limit of {MAX_NODES}")
    if "ids" in root:
        return _ids(_sized(root["ids"], size))
    return keys or list(range(size))


def _for_each_node(field: Field, ids: list[NodeId], optional: Sequence[Node] = ()) -> list[Field]:
    """The entries of a list in order, or those of an object by id. Optional ones default to 0."""
    if not isinstance(field.value, dict):
        return _sized(field, len(ids))
    members = Labelled([field[key] for key in field.value], list(field.value))
    with _blamed(field):
        entries = containers.by_node(members, ids, "entries", optional).values
    return [entry or replace(field, value=0) for entry in entries]


def _matrix_members(instance: Instance) -> dict[str, Any]:
    scale = fraction_text(instance.scale)
    if source := instance.source:
        lengths = as_json(source.lengths)
        return {"resolution": scale, "rounded_up": source.rounded_up, "distances": lengths}
    stated = instance.distances if instance.stated is None else instance.stated
    return {"scale": scale, "rounded_up": instance.rounded_up, "distances": stated.tolist()}


def _follows_from_coordinates(instance: Instance) -> bool:
    if instance.coordinates is not None and instance.stated is None:
        with suppress(InputError):
            rebuilt = Instance.from_coordinates(
                instance.coordinates, instance.depots, instance.capacity, ids=instance.ids
            )
            kept = ("name", "notices", "demands", "demand_scale")
            return replace(rebuilt, **{name: getattr(instance, name) for name in kept}) == instance
    return False


def _at_most(field: Field, size: int) -> list[Field]:
    if len(field.typed(list)) > size:
        raise field.error(f"has {len(field.value)} entries, but may have at most {size}")
    return field.entries()


def _sized(field: Field, size: int) -> list[Field]:
    _check_size(field, size)
    return field.entries()


def _check_size(field: Field, size: int) -> None:
    if len(field.typed(list)) != size:
        raise field.error(f"has {len(field.value)} entries, but needs {size}")


def _ids(entries: list[Field]) -> list[NodeId]:
    seen: dict[NodeId, None] = {}
    for entry in entries:
        if entry.node_id() in seen:
            raise entry.error(f"repeats the id {quoted(entry.value)}; use each id once")
        seen[entry.node_id()] = None
    return list(seen)


def _positions(field: Field, ids: list[NodeId]) -> list[Node]:
    find, positions = containers.finder(ids), []
    for entry in _at_most(field, MAX_NODES):
        if (position := find(entry.node_id())) is None:
            known = f"{quoted(ids[0])} to {quoted(ids[-1])}"
            raise entry.error(
                f"is {quoted(entry.value)}, which is not among the ids, {known}; write one of those"
            )
        positions.append(position)
    return positions


def _points(rows: list[Field]) -> list[Point]:
    axes = len(_at_most(rows[0], 100)) or 2
    return [tuple(entry.coordinate() for entry in _sized(row, axes)) for row in rows]


def _distances(
    root: Field, layout: Labelled | None, ids: list[NodeId], progress: Progress
) -> GivenDistances | Scaled:
    if layout:
        with _blamed(root["distances"]):
            order = containers.by_node(layout.positions(), ids, "rows").values
            given = replace(GivenDistances.of(layout.values, ids, order), notices=layout.notices)
    else:
        given = _matrix(root["distances"].entries(), ids, progress)
    matrix = given.values
    rounded_up = "rounded_up" in root and root["rounded_up"].typed(bool)
    scale = _positive(root["scale"]) if "scale" in root else Fraction(1)
    if given.no_road.any() or not is_symmetric(matrix):
        if rounded_up or "resolution" in root:
            raise root["distances"].error(
                'has a missing road or two directions that differ; remove "resolution" and '
                '"rounded_up", which belong to a finished matrix'
            )
        return given if scale == 1 else replace(given, values=matrix.astype(object) * (1 / scale))
    if "resolution" in root:
        if "scale" in root:
            raise root["resolution"].error('cannot be given beside "scale"; remove one of them')
        scaled = at_scale(compact(matrix), _positive(root["resolution"]))
        source = scaled.source and Source(scaled.source.lengths, rounded_up)
        return scaled._replace(rounded_up=scaled.rounded_up or rounded_up, source=source)
    if matrix.dtype == np.int64 and ("scale" in root or rounded_up):
        return Scaled(matrix, scale, rounded_up)
    if scale != 1 or rounded_up:
        raise root["distances"].error(
            f'with "scale" or "rounded_up" must be whole numbers up to {MAX_DISTANCE:.0e}'
        )
    return given


def _matrix(rows: list[Field], ids: list[NodeId], progress: Progress) -> GivenDistances:
    if len(rows) > 3 and all(type(row.value) is list and len(row.value) == 3 for row in rows):
        raise rows[0].error(
            f"has 3 entries, but needs {len(rows)}; write from, to and distance as "
            '{"from": 0, "to": 1, "distance": 50}'
        )
    no_road = np.zeros((len(ids), len(ids)), dtype=np.bool_)
    numbers = []
    for tail, row in enumerate(rows):
        progress(tail / len(rows), "distances")
        lengths, no_road[tail] = _row(row, len(ids))
        numbers.append(lengths)
    matrix = np.array(numbers)
    for wrong, cause in (
        (matrix < 0, "must not be negative; for no road, write null"),
        (np.diag(matrix.diagonal() != 0), "must be 0"),
    ):
        if wrong.any():
            tail, head = divmod(int(wrong.argmax()), len(ids))
            raise rows[tail][head].error(f"is {rows[tail][head].value}, but {cause}")

    def error(tail: int, head: int, cause: str) -> LineError:
        return rows[tail][head].error(f"does not fit: {cause}")

    return GivenDistances(matrix, no_road, ids, error)


def _positive(field: Field) -> Fraction:
    if (number := field.number(_MAX_TEXT_LENGTH)) <= 0:
        raise field.error(f"must be positive, not {number}")
    return number


def _row(row: Field, size: int) -> tuple[NDArray[Any], list[bool]]:
    """A row's distances, with 0 where there is no road, and where that is."""
    _check_size(row, size)
    no_road = [type(value) is not int and is_no_road(value) for value in row.value]
    values = [0 if missing else value for value, missing in zip(row.value, no_road, strict=True)]
    if all(type(value) is int and abs(value) <= MAX_DISTANCE for value in values):
        return np.array(values, dtype=np.int64), no_road
    numbers = [entry.number(_MAX_TEXT_LENGTH) for entry in replace(row, value=values).entries()]
    return np.array(numbers, dtype=object), no_road
