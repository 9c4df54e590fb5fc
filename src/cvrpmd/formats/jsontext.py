"""JSON within the limits on nesting and number length, with errors that name the line."""

from __future__ import annotations

import json
import re
import sys
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from cvrpmd.errors import InputError
from cvrpmd.formats.options import MAX_CONTAINERS, MAX_ENTRIES, MAX_NESTING, MAX_NUMBER_LENGTH
from cvrpmd.formats.text import LineError, Text, quoted
from cvrpmd.rationals import exact

_T = TypeVar("_T")
_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]|[^"\[\]{}]++')  # text, a bracket, or the rest
_LONG_NUMBER = re.compile(rf"[-+.0-9eE]{{{MAX_NUMBER_LENGTH + 1}}}")
_OPENING = re.compile(r'\s*(\{|\[\s*[\[\]{"0-9-])')
_MORE_TEXT = re.compile(r'\s*+"')
_GAP = re.compile(r"[\s,:]*")
_KINDS = {dict: "an object", list: "a list", str: "text", bool: "a boolean"}


def recognises(text: Text) -> bool:
    """Whether the file opens as JSON does."""
    return bool(_OPENING.match(text.content))


def load(text: Text) -> Any:
    """The parsed JSON. ``Infinity`` and numbers with a point or an exponent come as ``Decimal``."""
    _check_limits(text.content)
    try:
        return json.loads(
            text.content, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        cause = (
            f"this is not valid JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
            "; correct it there"
        )
        raise LineError(cause, error.lineno) from None
    except ArithmeticError:
        raise InputError(
            "a number has an exponent beyond the limit; write a smaller one, or null for no road"
        ) from None


def _check_limits(content: str) -> None:
    """Refuse what would take much memory to parse, and NaN, without building any value."""

    def error(cause: str, position: int) -> LineError:
        return LineError(cause, content.count("\n", 0, position) + 1)

    commas, opened = [0], 0  # so far, outside and in each list or object that is open
    for token in _TOKEN.finditer(content):
        start, end = token.span()
        if content[start] in "[{":
            commas.append(0)
            opened += 1
            if len(commas) > MAX_NESTING + 1:
                cause = f"the JSON is nested deeper than the limit of {MAX_NESTING}"
                raise error(f"{cause}; remove what is not part of the instance", start)
            if opened > MAX_CONTAINERS:
                cause = f"the JSON has more than the limit of {MAX_CONTAINERS} lists and objects"
                raise error(f"{cause}; remove what is not part of the instance", start)
        elif content[start] in "]}":
            commas.pop()
            if len(commas) <= 1:
                return  # the value ends here, and the parser reads nothing more
        elif content[start] == '"':
            if _MORE_TEXT.match(content, end):
                return  # a comma is missing, and the parser stops here
        else:
            commas[-1] += content.count(",", start, end)
            if commas[-1] >= MAX_ENTRIES:
                cause = f"a list or object has more than the limit of {MAX_ENTRIES} entries"
                raise error(f"{cause}; write a matrix as a list of rows", start)
            if (found := content.find("NaN", start, end)) >= 0:
                raise error("numbers must be finite, not NaN; for no road, write null", found)
            if long := _LONG_NUMBER.search(content, start, end):
                cause = f"a number is longer than the limit of {MAX_NUMBER_LENGTH} characters"
                raise error(f"{cause}; round it", long.start())


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"the key {quoted(key)} is repeated; keep one")
    return members


@dataclass(frozen=True)
class Field:
    """A JSON value that knows where in its file it stands."""

    value: Any
    text: Text
    path: tuple[str | int, ...] = ()

    def __contains__(self, key: str) -> bool:
        return self.typed(dict).get(key) is not None

    def __getitem__(self, key: str | int) -> Field:
        if isinstance(key, str) and key not in self.typed(dict):
            raise self.error(f'has no "{key}"; add it')
        return Field(self.value[key], self.text, (*self.path, key))

    def entries(self) -> list[Field]:
        """The entries of a list."""
        return [self[index] for index in range(len(self.typed(list)))]

    def typed(self, kind: type[_T]) -> _T:
        """The value, which must be of just this type."""
        if type(self.value) is not kind:
            raise self.error(f"must be {_KINDS[kind]}, not {self._shown()}")
        return self.value

    def node_id(self) -> int | str:
        """The value as a node's id."""
        if isinstance(self.value, Decimal) and self.number().denominator == 1:
            return int(self.value)
        if isinstance(self.value, bool) or not isinstance(self.value, int | str):
            raise self.error(f"must be a whole number or text, not {self._shown()}")
        return self.value

    def number(self, max_length: int = MAX_NUMBER_LENGTH) -> Fraction:
        """A number, or text such as ``"1/3"``."""
        if type(self.value) is str and len(self.value) > max_length:
            raise self.error(f"is longer than the limit of {max_length} characters; round it")
        try:
            if type(self.value) in (int, Decimal, str):
                return exact(self.value)
        except InputError:
            pass
        raise self.error(f"must be a finite number, not {self._shown()}")

    def coordinate(self) -> Fraction:
        """A number that can also be drawn."""
        if abs(value := self.number()) > sys.float_info.max:
            raise self.error(f"is {self._shown()}, beyond the range of a float; use a larger unit")
        return value

    def check_version(self, name: str, version: int) -> None:
        """Refuse a document that calls itself anything else. Both keys may be left out."""
        if "format" in self and self["format"].value == "cvrpmd-run":
            raise InputError("this is a saved run; `cvrpmd check` reads it, given alone")
        if "format" in self and self["format"].value != name:
            raise self["format"].error(
                f"is {self['format']._shown()}, not '{name}'; give a file of that format"
            )
        if "version" in self and self["version"].number() not in range(1, version + 1):
            known = "only 1 is known" if version == 1 else f"1 to {version} are known"
            raise self["version"].error(
                f"is {self.value['version']}; {known}, so upgrade cvrpmd or correct the version"
            )

    def error(self, cause: str) -> LineError:
        """An error that names this value and its line."""
        name = "".join(f"[{key}]" if type(key) is int else f".{key:.40}" for key in self.path)
        return LineError(f"{name.removeprefix('.') or 'the JSON'} {cause}", self._line())

    def _shown(self) -> str:
        if isinstance(self.value, list | dict):
            return _KINDS[type(self.value)]
        return (
            quoted(self.value) if isinstance(self.value, str | Decimal) else json.dumps(self.value)
        )

    def _line(self) -> int:
        """Find the value again by skipping its elder siblings. Only errors pay for this."""
        content, decode = self.text.content, json.JSONDecoder().raw_decode
        at = len(content) - len(content.lstrip())

        def start(position: int) -> int:
            return match.end() if (match := _GAP.match(content, position)) else position

        for key in self.path:
            at += 1
            if isinstance(key, int):
                for _ in range(key):
                    at = decode(content, start(at))[1]
            else:
                while (found := decode(content, start(at)))[0] != key:
                    at = decode(content, start(found[1]))[1]
                at = found[1]
            at = start(at)
        return content.count("\n", 0, at) + 1


def dump(members: dict[str, Any]) -> str:
    """An object with a line for each key, and for each row of a list of lists or objects."""
    lines = []
    for key, value in members.items():
        if isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple | dict):
            rows = ",\n".join(f"    {json.dumps(row)}" for row in value)
            lines.append(f'  "{key}": [\n{rows}\n  ]')
        else:
            lines.append(f'  "{key}": {json.dumps(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"
