"""The one place where bytes become text and words become numbers."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeAlias

from cvrpmd.errors import InputError
from cvrpmd.formats.options import MAX_EXPONENT, MAX_FIELDS, MAX_FILE_BYTES, MAX_NUMBER_LENGTH

FilePath: TypeAlias = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PACKED = (b"\x1f\x8b", b"PK\x03\x04", b"BZh9", b"\xfd7zXZ", b"\xd0\xcf\x11\xe0")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,9})?")
_HEAD_LINES = 20
_NEXT_LINE = re.compile(r"\s*+(?:#.*+\s*+)*+(.*)")


def printable(text: object) -> str:
    r"""``text`` on one line, with whatever could steer a terminal spelled out.

    >>> print(printable("Köln\x1b[2J\n"))
    Köln\x1b[2J\n
    """
    if str(text).isprintable():
        return str(text)
    return "".join(
        char if char.isprintable() or unicodedata.category(char) == "Zs" else ascii(char)[1:-1]
        for char in str(text)
    )


def quoted(text: object) -> str:
    """A piece of a file, short enough for a message."""
    words = str(text)
    return f"'{printable(words[:40])}{'...' if words[40:] else ''}'"


class LineError(InputError):
    """A fault at a known line. :func:`opened` adds the file's name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


class Line(NamedTuple):
    """A line without its margins, and its number from 1."""

    number: int
    text: str

    def error(self, cause: str) -> LineError:
        """An error that names this line."""
        return LineError(cause, self.number)

    def words(self) -> list[str]:
        """The values of one node's row."""
        words = self.text.split(maxsplit=MAX_FIELDS)
        if len(words) > MAX_FIELDS:
            raise self.error(
                f"the row has more than the limit of {MAX_FIELDS} values; write one node to a line"
            )
        return words

    def rational(self, word: str, what: str) -> Fraction:
        """The exact value of a decimal on this line."""
        if len(word) > MAX_NUMBER_LENGTH:
            raise self.error(
                f"{what} is longer than the limit of {MAX_NUMBER_LENGTH} characters; round it"
            )
        plain = word.replace("\N{MINUS SIGN}", "-")
        if not _NUMBER.fullmatch(plain):
            hint = "; write it with a decimal point and no commas" if "," in word else ""
            raise self.error(f"{what} must be a finite number, not {quoted(word)}{hint}")
        value = Decimal(plain)
        if value and abs(value.adjusted()) > MAX_EXPONENT:
            raise self.error(
                f"{what} is {word}; the limit for exponents is ±{MAX_EXPONENT}; use another unit"
            )
        return Fraction(value or 0)

    def amount(self, word: str, what: str) -> Fraction:
        """A number that may not be negative."""
        value = self.rational(word, what)
        if value < 0:
            raise self.error(f"{what} must not be negative, but is {word}; write 0 or more")
        return value

    def demand(self, word: str) -> Fraction:
        """A client's demand."""
        value = self.rational(word, "the demand")
        if value < 0:
            raise self.error(
                f"the demand must not be negative, but is {word}; pickups are not supported"
            )
        return value

    def whole(self, word: str, what: str) -> int:
        """A whole number that may not be negative, such as a count or an id."""
        value = self.amount(word, what)
        if value.denominator != 1:
            raise self.error(f"{what} must be a whole number, not {word}")
        return value.numerator


@dataclass(frozen=True)
class Text:
    """A file or a part of one, starting at line ``first``. Lines end in ``\\n``.

    ``legacy`` says that the file was not Unicode, so letters beyond ASCII are a guess.
    """

    content: str
    first: int = 1
    legacy: bool = False

    def lines(self) -> Iterator[Line]:
        """The lines that are neither blank nor ``#`` comments, one at a time."""
        number, position = self.first, 0
        for match in _NEXT_LINE.finditer(self.content):
            number += self.content.count("\n", position, match.start(1))
            position = match.end()
            if match[1]:
                yield Line(number, match[1].rstrip())

    @cached_property
    def head(self) -> list[Line]:
        """The first few of those lines, by which a format is recognised."""
        return list(islice(self.lines(), _HEAD_LINES))


@contextmanager
def opened(path: FilePath) -> Iterator[Text]:
    """A file's text. An input error inside the block gets the file and the line put before it."""
    try:
        yield _decoded(_content(Path(path)))
    except InputError as error:
        line = f", line {error.line}" if isinstance(error, LineError) and error.line else ""
        raise InputError(printable(f"{os.fspath(path)}{line}: {error}")) from None


def _content(path: Path) -> bytearray:
    data = bytearray()
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # a pipe has none, so count as well
            while size <= MAX_FILE_BYTES and (chunk := file.read(2**20)):
                data += chunk
                size = max(size, len(data))
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot read it: {getattr(error, 'strerror', None) or error}"
            "; check the path and its permissions"
        ) from None
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB"
            "; give coordinates in place of a matrix, or fewer digits"
        )
    return data


def _decoded(data: bytearray) -> Text:
    if data.startswith(_PACKED):
        raise InputError("this is an archive or a workbook; unpack it, or save it as CSV")
    encoding, legacy = _encoding(data), False
    try:
        content = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise LineError(
                f"this is not text, or it is damaged {encoding}; save it as UTF-8", line
            ) from None
        content, legacy = (
            data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "backslashreplace"),
            True,
        )
    content = content.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in content:
        line = content.count("\n", 0, content.index("\0")) + 1
        raise LineError("this is not text: it holds a zero byte; save it as UTF-8", line)
    if not content or content.isspace():
        raise InputError("the file is empty; check its path, and the program that wrote it")
    return Text(content, legacy=legacy)


def _encoding(data: bytearray) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    head = data[:4096]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 4:
            return encoding
    return "utf-8"
