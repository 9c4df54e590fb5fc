"""The constants of the algorithm and its analysis, as exact values that are passed in."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Literal, TypeAlias, get_args

from cvrpmd.errors import InputError
from cvrpmd.rationals import Number, exact, exp_minus, round_down, round_up

ShortRule: TypeAlias = Literal["proof", "printed"]


@dataclass(frozen=True)
class Constants:
    """A choice of constants. Any choice in range runs; ``prove`` says whether it is sound.

    Attributes:
        alpha: α, the charge per unit of forest cost.
        beta: β, the share of the capacity that a pruned tree may keep. 1/β is the charge per
            unit of radial share of a client that no path covers.
        gamma: γ, the factor on the LP solution before it is sampled.
        big_delta: Δ of Lemma 6. ``None`` selects our analysis, which needs no Δ and is not peer
            reviewed.
        short_rule: A tree is short if its trunk costs at most c/2 + ℓ/(4p) under ``"proof"``,
            and at most c/2 + ℓp/4 under ``"printed"``.
    """

    alpha: Fraction
    beta: Fraction
    gamma: Fraction
    big_delta: Fraction | None
    short_rule: ShortRule = "proof"

    def __post_init__(self) -> None:
        for name in ("alpha", "beta", "gamma", "big_delta"):
            given = getattr(self, name)
            if given is None and name == "big_delta":
                continue
            value = exact(given, name)
            if value <= 0:
                raise InputError(f"{name} must be positive, not {given}")
            object.__setattr__(self, name, value)
        if self.beta >= 1:
            raise InputError(f"beta is a share of the capacity, below 1, not {_decimal(self.beta)}")
        if self.gamma > Fraction(1, 2):
            shown = _decimal(self.gamma)
            raise InputError(f"gamma must be at most 0.5, as 2·gamma is a probability, not {shown}")
        if self.short_rule not in get_args(ShortRule):
            raise InputError(f"short_rule is 'proof' or 'printed', not {self.short_rule!r}")

    def but(
        self,
        *,
        alpha: Number | None = None,
        beta: Number | None = None,
        gamma: Number | None = None,
        big_delta: Number | None = None,
        short_rule: ShortRule | None = None,
    ) -> Constants:
        """These constants with some of them changed.

        >>> PAPER.but(beta="0.7").beta
        Fraction(7, 10)
        """
        return replace(
            self,
            alpha=self.alpha if alpha is None else exact(alpha, "alpha"),
            beta=self.beta if beta is None else exact(beta, "beta"),
            gamma=self.gamma if gamma is None else exact(gamma, "gamma"),
            big_delta=self.big_delta if big_delta is None else exact(big_delta, "big_delta"),
            short_rule=short_rule or self.short_rule,
        )

    @property
    def ratio(self) -> Fraction:
        """The ratio 2γ + 1 + (α + 1/β − 1)·e^(−γ) that the analysis aims at, rounded up.

        >>> float(PAPER.ratio), float(TIGHT.ratio)
        (3.9365, 3.8402)
        """
        _, miss = exp_minus(self.gamma)
        return round_up(2 * self.gamma + 1 + (self.alpha + 1 / self.beta - 1) * miss, 4)

    @property
    def slope(self) -> Fraction:
        """By how much the ratio falls per unit of δ: 1 − 2γ + (1/β − 1)·e^(−γ), rounded down.

        >>> float(PAPER.slope)
        0.49826
        """
        miss, _ = exp_minus(self.gamma)
        return round_down(1 - 2 * self.gamma + (1 / self.beta - 1) * miss, 5)

    @property
    def name(self) -> str:
        """The name of the preset that these equal, or ``"custom"``."""
        return next((name for name, preset in PRESETS.items() if preset == self), "custom")


def _decimal(value: Fraction) -> str:
    return f"{Decimal(value.numerator) / value.denominator:.17g}"


PRINTED = Constants(
    alpha=Fraction("2.5"),
    beta=Fraction("0.5902302342"),
    gamma=Fraction("0.46821"),
    big_delta=Fraction("1.6353454381"),
    short_rule="printed",
)
"""The text's own constants and short/tall rule. Some claims fail under them: see the errata."""

PAPER = PRINTED.but(beta="0.5902302", short_rule="proof")
"""The paper's constants, repaired so that every step of its proof holds. The default."""

TIGHT = Constants(Fraction("2.32"), Fraction("0.58"), Fraction("0.42"), big_delta=None)
"""Constants for our analysis of the same algorithm. Not in the paper and not peer reviewed."""

PRESETS = {"paper": PAPER, "printed": PRINTED, "tight": TIGHT}
