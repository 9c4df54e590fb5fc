"""What a comparison saw, and the figures that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from cvrpmd.run import Run
from cvrpmd.verdict import Verdict


class Match(NamedTuple):
    """What the tours of one case cost, in the source's own numbers."""

    baseline: Fraction
    change: Fraction

    @property
    def ratio(self) -> Fraction | None:
        """The change's cost over the baseline's. ``None`` if only the baseline costs nothing."""
        if not self.baseline:
            return None if self.change else Fraction(1)
        return self.change / self.baseline


class Shift(NamedTuple):
    """A guarantee's relative slack under both, over the cases on which both have one."""

    cases: int
    baseline_mean: float
    change_mean: float
    baseline_least: Fraction
    change_least: Fraction


@dataclass(frozen=True, repr=False)
class Tally:
    """Tested on many cases, and proved for none.

    Attributes:
        change, baseline: What ran, in words.
        matches: The costs on each case where both found feasible tours.
        shifts: For each guarantee that is a bound, how its slack moved.
        broken: On how many cases the change broke a guarantee, or a claim of the user's raised.
        first_broken: The verdict on the smallest of those.
        worst: The change's run on the case where it lost by the largest factor, if it ever lost.
        unmatched: On how many cases the baseline had no feasible tours, or either took too long.
        interrupted: Whether it was stopped before its budget was spent.
    """

    change: str
    baseline: str
    matches: tuple[Match, ...]
    shifts: Mapping[str, Shift]
    broken: int
    first_broken: Verdict | None
    worst: Run | None
    unmatched: int
    interrupted: bool

    @property
    def regression(self) -> Run | None:
        """The run that broke a guarantee, or else the worst loss."""
        return self.worst if self.first_broken is None else self.first_broken.run

    @property
    def wins(self) -> int:
        """On how many cases the change is cheaper."""
        return sum(match.change < match.baseline for match in self.matches)

    @property
    def ties(self) -> int:
        """On how many it costs exactly the same."""
        return sum(match.change == match.baseline for match in self.matches)

    @property
    def losses(self) -> int:
        """On how many it is dearer."""
        return len(self.matches) - self.wins - self.ties

    @property
    def ratios(self) -> list[Fraction]:
        """The change's cost over the baseline's, ascending, wherever that is finite."""
        return sorted(ratio for match in self.matches if (ratio := match.ratio) is not None)

    @property
    def unbounded(self) -> int:
        """On how many cases only the baseline costs nothing."""
        return len(self.matches) - len(self.ratios)

    @property
    def mean(self) -> Fraction | None:
        """The mean of ``ratios``."""
        ratios = self.ratios
        return sum(ratios, Fraction(0)) / len(ratios) if ratios else None

    def spread(self) -> dict[str, Fraction]:
        """The least ratio, some quantiles and the greatest."""
        ratios = self.ratios
        shares = {"least": 0, "10%": 10, "median": 50, "90%": 90, "greatest": 100}
        places = {name: (len(ratios) - 1) * share // 100 for name, share in shares.items()}
        return {name: ratios[place] for name, place in places.items() if ratios}

    def exceeds(self, mean: Fraction | None = None, worst: Fraction | None = None) -> bool:
        """Whether the mean or the greatest ratio is above its threshold. An infinite one is."""
        pairs = ((self.mean, mean), (self.spread().get("greatest"), worst))
        return any(
            limit is not None and (self.unbounded > 0 or (value is not None and value > limit))
            for value, limit in pairs
        )
