"""Exact numbers, shortened for display. Nothing is ever judged on these forms."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from math import floor, inf, nextafter
from sys import float_info
from typing import Literal, TypeAlias

from cvrpmd.instance import Instance
from cvrpmd.rationals import fraction_text
from cvrpmd.verdict import Inequality

RELATIONS = {"<=": "≤", "==": "="}
_ROUNDING = {"nearest": ROUND_HALF_EVEN, "down": ROUND_FLOOR, "up": ROUND_CEILING}
_Rounding: TypeAlias = Literal["nearest", "down", "up"]
_FEWEST_DIGITS = 3
_MOST_DIGITS = 30  # of a whole number that is shown in full
_MOST_DECIMAL_DIGITS = 15  # of any other; a longer one is a sum of floats, and mostly their noise
_LARGE_SHARE = 10**6
_LONGEST_JSON_INTEGER = 10**4000


def short(value: Fraction | int, digits: int = 6, rounding: _Rounding = "nearest") -> str:
    """The value to so many significant digits.

    >>> short(Fraction(2, 3), rounding="down"), short(1500), short(Fraction(9, 10**8))
    ('0.666666', '1500', '9e-8')
    """
    number = _rounded(value, digits, rounding)
    return f"{number:f}" if -4 < number.adjusted() < digits + 3 else f"{number:e}".replace("+", "")


def certain(low: Fraction | int, high: Fraction | int, digits: int = 7) -> str:
    """A value that lies from ``low`` to ``high``, to at most so many digits, all of them certain.

    Every number of the range rounds to what is shown. An exact value is shown in full if it is a
    decimal that fits on a line. A range that leaves fewer than three digits is shown as a range.

    >>> certain(Fraction("4.82842710"), Fraction("4.82842714")), certain(1000157, 1000157, 3)
    ('4.828427', '1000157')
    >>> certain(Fraction("2.71826"), Fraction("2.71829")), certain(0, 40)
    ('2.7183', '0 to 40')
    """
    if low == high:
        decimal = short(low, _MOST_DIGITS if low.denominator == 1 else _MOST_DECIMAL_DIGITS)
        if Fraction(decimal) == low:
            return decimal
        digits = max(digits, _whole_digits(low))
    for places in range(digits, min(digits, _FEWEST_DIGITS) - 1, -1):
        if _rounded(low, places) == _rounded(high, places):
            return _significant(_rounded(high, places), places)
    return f"{short(low, digits, 'down')} to {short(high, digits, 'up')}"


def _whole_digits(value: Fraction | int) -> int:
    """How many digits show the value's whole part, as far as they fit on a line."""
    return min(len(fraction_text(int(value))), _MOST_DIGITS)


def _rounded(value: Fraction | int, digits: int, rounding: _Rounding = "nearest") -> Decimal:
    context = Context(prec=digits, rounding=_ROUNDING[rounding])
    return context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context)


def _significant(number: Decimal, digits: int) -> str:
    """A rounded number with no zeros before its point that could pass for digits."""
    return f"{number:f}" if -4 < number.adjusted() < digits else f"{number:e}".replace("+", "")


def in_full(value: Fraction) -> str:
    """The exact fraction where it fits on a line, with its decimal beside it."""
    exact, decimal = fraction_text(value), short(value, 12)
    if Fraction(decimal) == value:
        return decimal
    return f"{exact} ≈ {decimal}" if len(exact) <= 40 else f"≈ {decimal}"


def percent(share: Fraction) -> str:
    """A share as a percentage, of any size.

    >>> percent(Fraction(1, 3)), percent(Fraction(10**400))
    ('33.33%', '1e402%')
    """
    return f"{float(share):.2%}" if abs(share) < _LARGE_SHARE else f"{short(100 * share, 3)}%"


def lower_bound_text(bound: Fraction) -> str:
    """A lower bound, rounded down, with all of its whole part if that fits on a line."""
    return short(bound, max(7, _whole_digits(bound)), "down")


def json_number(value: Fraction, *, at_most: bool = False) -> float | int | str:
    """The nearest float, or with ``at_most`` the nearest that is no greater.

    A number above the range of floats is given as a whole number, which JSON allows. One that
    is too close to 0 for a float, or too long for Python to read from JSON, is given as text.

    >>> json_number(Fraction(1, 4)), json_number(Fraction(10**400)) == 10**400
    (0.25, True)
    >>> json_number(Fraction(2, 10**400))
    '2e-400'
    """
    if value == 0 or float_info.min <= abs(value) <= float_info.max:
        nearest = float(value)
        return nextafter(nearest, -inf) if at_most and nearest > value else nearest
    if 1 < abs(value) < _LONGEST_JSON_INTEGER:
        return floor(value)
    return short(value, float_info.dig, "down" if at_most else "nearest")


def sides(check: Inequality, instance: Instance) -> tuple[Fraction, Fraction, Fraction]:
    """A comparison's left side, right side and slack, with costs in the source's units."""
    unit = instance.scale if check.is_cost else 1
    return check.lhs / unit, check.rhs / unit, check.slack / unit
