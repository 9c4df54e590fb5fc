"""Small pieces of English that reports and drawings share."""

from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    """A number and its noun.

    >>> count(1, "tour"), count(2, "tour")
    ('1 tour', '2 tours')
    """
    return f"{number} {noun}{'s' * (number != 1)}"


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names as a phrase, with only the first few of many.

    >>> listed("abc"), listed("abcde", most=2)
    ('a, b and c', 'a, b and 3 more')
    """
    shown = list(names)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
