"""A comparison as text, as JSON and as a page."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import Any

from cvrpmd.comparing.tally import Shift, Tally
from cvrpmd.errors import InputError
from cvrpmd.formats.saved_run import save_run
from cvrpmd.report.document import claim_document
from cvrpmd.report.numbers import short
from cvrpmd.report.terminal import failure_text
from cvrpmd.report.text import describe, facts_text, wrap
from cvrpmd.words import count

_MOST_SHIFTS = 10


@dataclass(frozen=True, repr=False)
class Comparison(Tally):
    """A change and its baseline on the same cases and coins."""

    def __repr__(self) -> str:
        return f"<Comparison: {self.wins} wins, {self.ties} ties, {self.losses} losses>"

    def figures(self) -> Iterator[tuple[str, str]]:
        """Labels and values."""
        yield "change", self.change
        yield "baseline", self.baseline
        tallied = f"{count(self.wins, 'win')}, {count(self.ties, 'tie')}, {self.losses} lost"
        yield "cases", f"{len(self.matches)}, with the same coins: {tallied}"
        if self.mean is not None:
            spread = ", ".join(f"{name} {short(ratio, 5)}" for name, ratio in self.spread().items())
            yield "cost ratio", f"mean {short(self.mean, 5)}; {spread}"
        if self.unbounded:
            yield "", f"and infinite on {count(self.unbounded, 'case')} that cost the baseline 0"
        if self.worst:
            yield "worst loss", f"{describe(self.worst.instance)}, seed {self.worst.seed}"
        if self.unmatched:
            yield "left out", f"{self.unmatched}, too slow or with no feasible baseline"

    def moved(self) -> list[tuple[str, Shift]]:
        """The guarantees whose slack changed, the largest shift first."""
        changed = [item for item in self.shifts.items() if item[1][1::2] != item[1][2::2]]
        return sorted(changed, key=lambda item: -abs(item[1].change_mean - item[1].baseline_mean))

    def headline(self) -> str:
        """The outcome in a sentence."""
        cases = count(len(self.matches), "case") + ", when interrupted" * self.interrupted
        if self.first_broken is not None and self.first_broken.refutations:
            return f"BROKEN: the change fails a guarantee on {count(self.broken, 'case')}."
        if self.first_broken is not None:
            return "UNDECIDED: a claim raised an error, which is no fault of a stage."
        if self.mean is None and not self.unbounded:
            return "UNDECIDED: no case was compared."
        if not (self.wins or self.losses):
            return f"THE SAME COST on all {cases}. Tested on many, not proved."
        shift = Fraction(1) if self.mean is None else self.mean - 1
        word = "DEARER" if shift > 0 or self.unbounded else "CHEAPER" if shift < 0 else "LEVEL"
        by = f" by {short(100 * abs(shift), 3)}%" * (not self.unbounded)
        return f"{word}{by} on average over {cases}. Tested on many, not proved."

    def summary(self, *, every_claim: bool = False) -> str:
        """What ``cvrpmd compare`` prints."""
        row = "{:<24}{:>8}{:>14}{:>10}{:>14}{:>10}".format
        shown = list(self.shifts.items()) if every_claim else self.moved()[:_MOST_SHIFTS]
        table = [row("slack of", "cases", "mean before", "after", "least before", "after")]
        for name, shift in shown:
            table.append(row(name, shift.cases, *(f"{float(slack):.2%}" for slack in shift[1:])))
        if not every_claim and (rest := len(self.shifts) - len(shown)):
            how = "moves less or not at all" if self.moved()[_MOST_SHIFTS:] else "does not move"
            table.append(f"The slack of {count(rest, 'other guarantee')} {how}.")
        blocks = [facts_text(self.figures()), "\n".join(table[not shown :])]
        if (verdict := self.first_broken) is not None:
            first = (*verdict.refutations, *verdict.errors)[0]
            where = wrap(f"  on     {describe(verdict.run.instance)}", " " * 9)
            blocks.append(f"{failure_text(first, verdict.run.instance)}\n{where}")
        return "\n\n".join(filter(None, [*blocks, wrap(self.headline())]))

    def as_json(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        verdict = self.first_broken
        wrong = (*verdict.refutations, *verdict.errors) if verdict is not None else ()
        return {
            "change": self.change,
            "baseline": self.baseline,
            "cases": len(self.matches),
            "wins": self.wins,
            "ties": self.ties,
            "losses": self.losses,
            "ratio": {
                "mean": None if self.mean is None else float(self.mean),
                **{name: float(ratio) for name, ratio in self.spread().items()},
                "infinite": self.unbounded,
            },
            "slack": {
                name: {
                    **shift._asdict(),
                    "baseline_least": float(shift.baseline_least),
                    "change_least": float(shift.change_least),
                }
                for name, shift in self.shifts.items()
            },
            "broken": self.broken,
            "failures": [
                claim_document(r, verdict.run.instance) for r in wrong if verdict is not None
            ],
            "left_out": self.unmatched,
            "interrupted": self.interrupted,
        }

    def save(self, path: str | PathLike[str]) -> None:
        """Write the run that broke a guarantee, or else the worst regression, as a saved run."""
        if (run := self.regression) is None:
            raise InputError("there is no regression to save")
        save_run(run, path)

    def write_report(self, path: str | PathLike[str]) -> None:
        """Write one self-contained HTML page with plots of the ratios and of the slacks."""
        from cvrpmd.comparing.page import write_page

        write_page(self, path)
