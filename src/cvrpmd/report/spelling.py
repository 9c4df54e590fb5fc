"""Readable ASCII for our symbols, on a console whose encoding lacks them."""

import codecs
import unicodedata

ERRORS = "cvrpmd.spelling"
"""The name of the codec error handler."""

_SIGNS = {
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "−": "-", "×": "x", "·": "*",
    "→": "->", "←": "<-", "↔": "<->", "⇒": "=>", "′": "'", "″": "''", "¹": "^1", "²": "^2",
    "³": "^3", "⌊": "floor(", "⌋": ")", "⌈": "ceil(", "⌉": ")", "–": "-", "—": "--", "‘": "'",
    "’": "'", "“": '"', "”": '"', "é": "e", "ô": "o", "ö": "oe", "÷": "/",
}  # fmt: skip
_WORDS = {
    "§": "Section", "Σ": "sum", "Π": "product", "λ": "lambda", "√": "sqrt", "∞": "infinity",
    "∈": "in", "⊆": "within", "∪": "union", "∩": "intersect",
}  # fmt: skip


def spelling(symbol: str) -> str | None:
    """The ASCII for one character, if it has any.

    >>> [spelling(symbol) for symbol in "≤Δβℓ𝒫…語"]
    ['<=', 'Delta', 'beta', 'l', 'P', '...', None]
    """
    if known := _SIGNS.get(symbol) or _WORDS.get(symbol):
        return known
    match unicodedata.name(symbol, "").split():
        case ["GREEK", "SMALL", "LETTER", name]:
            return name.lower()
        case ["GREEK", "CAPITAL", "LETTER", name]:
            return name.title()
    plain = unicodedata.normalize("NFKC", symbol)
    return plain if plain.isascii() else None


def _is_word(symbol: str) -> bool:
    return symbol in _WORDS or unicodedata.name(symbol, "").startswith("GREEK")


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Replace one character. A word is set off from its neighbours, lest βk become "betak"."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, at = error.object, error.start
    before, symbol, after = text[at - 1 : at], text[at], text[at + 1 : at + 2]
    spelled = spelling(symbol) or ascii(symbol)[1:-1]
    if _is_word(symbol) and before.isalnum() and not _is_word(before):
        spelled = f" {spelled}"
    if _is_word(symbol) and after.isalnum():
        spelled = f"{spelled} "
    return spelled, at + 1


codecs.register_error(ERRORS, _spell)
