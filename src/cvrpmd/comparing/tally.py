"""What a comparison saw, and the figures that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import sqrt
from statistics import fmean, stdev
from typing import Literal, NamedTuple

from scipy.special import stdtrit

from cvrpmd.decision import Decided, Decision, Grounds, decide
from cvrpmd.run import Run
from cvrpmd.verdict import Verdict

_CONFIDENCE = 0.95
LARGEST_FLOAT_RATIO = Fraction(10**150)  # its square is still a float

FEWEST_DIFFERENCES = 6
"""With fewer, even cases that all point one way would do so by chance more than once in twenty."""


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
class Tally(Decided):
    """Tested on many cases, and proved for none.

    Attributes:
        change, baseline: What ran, in words.
        matches: The costs on each case where both found feasible tours.
        shifts: For each guarantee that is a bound, how its slack moved.
        broken: On how many cases the change broke a guarantee, or could not be judged.
        first_broken: The verdict on the smallest of those, a refutation before any other.
        worst: The change's run on the case where it lost by the largest factor, if it ever lost.
        unmatched: On how many cases the baseline had no feasible tours, or either took too long.
        interrupted: Whether it was stopped before its budget was spent.
        baseline_broken: On how many cases the baseline had no feasible tours.
        first_baseline_broken: The verdict on the smallest of those.
        grounds: What the decision rests on, apart from the thresholds.
        max_mean, max_worst: The thresholds for the mean and the greatest ratio, if any.
        another_problem: Why the costs are not those of a source's own problem, if they are not.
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
    baseline_broken: int = 0
    first_baseline_broken: Verdict | None = None
    grounds: Grounds = field(default_factory=Grounds)
    max_mean: Fraction | None = None
    max_worst: Fraction | None = None
    another_problem: str | None = None

    @property
    def decision(self) -> Decision:
        """Whether it holds, fails or is undecided. A dearer change fails only by a threshold."""
        refuted = self.grounds.refuted or self.exceeds(self.max_mean, self.max_worst)
        return decide(replace(self.grounds, refuted=refuted))

    @property
    def findings(self) -> list[Verdict]:
        """The first case on which each side went wrong, refutations first."""
        found = [v for v in (self.first_broken, self.first_baseline_broken) if v is not None]
        return sorted(found, key=lambda verdict: not verdict.refutations)

    @property
    def regression(self) -> Run | None:
        """The run on which a side went wrong, or else the worst loss."""
        return self.findings[0].run if self.findings else self.worst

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

    @property
    def interval(self) -> tuple[float, float] | None:
        """Student's 95% confidence interval for the mean ratio. It takes two cases."""
        ratios = self.ratios
        if len(ratios) < 2 or ratios[-1] > LARGEST_FLOAT_RATIO:
            return None
        mean, error = fmean(ratios), stdev(map(float, ratios)) / sqrt(len(ratios))
        margin = float(stdtrit(len(ratios) - 1, (1 + _CONFIDENCE) / 2)) * error
        return max(mean - margin, 0.0), mean + margin

    @property
    def direction(self) -> Literal["cheaper", "dearer"] | None:
        """What the change is on average, if the cases show that."""
        if self.interval is None or self.wins + self.losses < FEWEST_DIFFERENCES:
            return None
        low, high = self.interval
        if high < 1 and not self.unbounded:
            return "cheaper"
        return "dearer" if low > 1 else None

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
