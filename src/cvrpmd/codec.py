"""Records to and from JSON values, driven by their type annotations.

Decoding builds only the types that the annotation names, so a file can never choose what runs.
Validation libraries coerce floats to fractions or cap their digits, and both are wrong here.

A field that a later version of the stored formats added says so in its metadata, as
``{"since": 2}``. It is absent from older files, which read as if it had its default. One
with ``{"stored": False}`` is in no file.
"""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import Field, fields, is_dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import isfinite
from numbers import Integral
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
from frozendict import frozendict

from cvrpmd.errors import InputError
from cvrpmd.metric import Matrix
from cvrpmd.rationals import fraction_text
from cvrpmd.records import AlgorithmRecord
from cvrpmd.source import Numbers, as_json

VERSION = 4
"""The latest version of any record, and so that of campaign folders, which hold them all."""

MAX_DIGITS = 100_000
_FRACTION = re.compile(rf"(-?[0-9]{{1,{MAX_DIGITS}}})(?:/([1-9][0-9]{{0,{MAX_DIGITS - 1}}}))?")


def encode(value: object) -> Any:
    """Fractions become ``"p/q"``, maps lists of pairs, sets sorted lists, and records objects."""
    if value is None or isinstance(value, bool | str | float):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Fraction):
        return fraction_text(value)
    if isinstance(value, np.ndarray):
        return as_json(value)
    if is_dataclass(value):
        members = {part.name: encode(getattr(value, part.name)) for part in _stored(value)}
        return {value.name: members} if isinstance(value, AlgorithmRecord) else members
    if isinstance(value, Mapping):
        return [[encode(key), encode(item)] for key, item in value.items()]
    if isinstance(value, Set):
        return sorted(map(encode, value))
    if isinstance(value, Sequence):
        return [encode(item) for item in value]
    raise InputError(f"{type(value).__name__} is not a type that a record can hold")


def decode(kind: Any, data: Any, place: str, version: int = VERSION) -> Any:
    """The frozen value of type ``kind`` that ``data`` encodes, or an error that names the place."""
    origin, args = get_origin(kind), get_args(kind)
    if kind in (int, str, bool, NoneType):
        if type(data) is kind:
            return data
    elif kind is Fraction:
        if type(data) is int:
            return Fraction(data)
        if isinstance(data, str) and (match := _FRACTION.fullmatch(data)):
            return Fraction(int(Decimal(match[1])), int(Decimal(match[2] or 1)))
    elif kind is float:
        if type(data) is float and isfinite(data):
            return data
    elif kind == Matrix:
        if isinstance(data, list) and all(_is_row(row, len(data)) for row in data):
            return np.array(data, dtype=np.int64).reshape(len(data), len(data))
    elif kind == Numbers:
        if isinstance(data, list) and all(_has_length(row, len(data)) for row in data):
            return _numbers(data, place)
    elif kind is AlgorithmRecord:
        if isinstance(data, dict) and len(data) == 1 and data.keys() <= kind.KINDS.keys():
            ((name, members),) = data.items()
            return decode(kind.KINDS[name], members, f"{place}.{name}", version)
    elif origin is Literal:
        if isinstance(data, str) and data in args:
            return data
    elif origin in (Union, UnionType):
        return decode(type(data) if type(data) in args else args[0], data, place, version)
    elif isinstance(kind, type) and is_dataclass(kind):
        if isinstance(data, dict):
            return _record(kind, data, place, version)
    elif isinstance(data, list):
        return _collection(origin, args, data, place, version)
    raise InputError(f"{place} must be {_describe(kind)}, not {data!r:.60}")


def known_version(version: object, latest: int = VERSION) -> int:
    """A file's version, if this release can read it."""
    if type(version) is not int or not 1 <= version <= latest:
        raise InputError(f"unknown format version {version!r:.20}; this cvrpmd reads 1 to {latest}")
    return version


def _record(kind: type, data: dict[str, Any], place: str, version: int) -> Any:
    hints = _hints(kind, version)
    if missing := [name for name in hints if name not in data]:
        raise InputError(f"{place} lacks the field {missing[0]!r} of {kind.__name__}")
    if unknown := [name for name in data if name not in hints]:
        raise InputError(f"{place} has the field {unknown[0]!r:.40}, which {kind.__name__} lacks")
    return kind(
        **{
            name: decode(hint, data[name], f"{place}.{name}", version)
            for name, hint in hints.items()
        }
    )


def _collection(
    origin: Any, args: tuple[Any, ...], data: list[Any], place: str, version: int
) -> Any:
    if origin is tuple and args[-1] is not Ellipsis:
        if len(data) != len(args):
            raise InputError(f"{place} must have {len(args)} entries, not {len(data)}")
        kinds = list(args)
    else:
        kinds = [tuple[args[0], args[1]] if origin is Mapping else args[0]] * len(data)  # type: ignore[valid-type]
    items: list[Any] = [
        item
        if kind is int and type(item) is int
        else decode(kind, item, f"{place}[{index}]", version)
        for index, (kind, item) in enumerate(zip(kinds, data, strict=True))
    ]
    result = (frozendict if origin is Mapping else origin)(items)
    if len(result) != len(items):
        raise InputError(f"{place} has a repeated entry")
    return result


def _numbers(rows: list[list[Any]], place: str) -> Numbers:
    """A float stands for its shortest decimal, which is how JSON writes it."""
    numbers = np.empty((len(rows), len(rows)), dtype=object)
    for tail, row in enumerate(rows):
        numbers[tail] = [
            decode(float if type(item) is float else Fraction, item, f"{place}[{tail}]")
            for item in row
        ]
    return numbers


def _has_length(row: object, size: int) -> bool:
    return isinstance(row, list) and len(row) == size


def _is_row(row: Any, size: int) -> bool:
    return _has_length(row, size) and set(map(type, row)) == {int} and max(map(abs, row)) < 2**63


def _stored(kind: Any) -> list[Field[Any]]:
    return [part for part in fields(kind) if part.metadata.get("stored", True)]


@cache
def _hints(kind: type, version: int) -> dict[str, Any]:
    hints = get_type_hints(kind)
    stored = (part.name for part in _stored(kind) if part.metadata.get("since", 1) <= version)
    return {name: hints[name] for name in stored}


def _describe(kind: Any) -> str:
    if get_origin(kind) is Literal:
        return "one of " + ", ".join(get_args(kind))
    if is_dataclass(kind):
        return f"a {getattr(kind, '__name__', kind)} record"
    names = {
        int: "an integer",
        str: "text",
        bool: "true or false",
        float: "a finite float",
        Fraction: f"an exact fraction of at most {MAX_DIGITS} digits",
        AlgorithmRecord: f"a record under one of the names {', '.join(AlgorithmRecord.KINDS)}",
        Matrix: "a square matrix of integers",
        Numbers: "a square matrix of numbers",
    }
    return names.get(kind, "a list")
