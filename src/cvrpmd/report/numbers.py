"""Exact numbers, shortened for display. Nothing is ever judged on these forms."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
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
        digits = max(digits, min(len(str(int(low))), _MOST_DIGITS))  # keep its whole part
    for places in range(digits, min(digits, _FEWEST_DIGITS) - 1, -1):
        if _rounded(low, places) == _rounded(high, places):
            return _significant(_rounded(high, places), places)
    return f"{short(low, digits, 'down')} to {short(high, digits, 'up')}"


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
    """A share as a percentage."""
    return f"{float(share):.2%}"


def sides(check: Inequality, instance: Instance) -> tuple[Fraction, Fraction, Fraction]:
    """A comparison's left side, right side and slack, with costs in the source's units."""
    unit = instance.scale if check.is_cost else 1
    return check.lhs / unit, check.rhs / unit, check.slack / unit
