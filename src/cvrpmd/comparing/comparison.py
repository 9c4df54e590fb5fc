"""A comparison as text, as JSON and as a page."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import Any

from cvrpmd.comparing.tally import FEWEST_DIFFERENCES, Shift, Tally
from cvrpmd.errors import InputError
from cvrpmd.formats.saved_run import save_run
from cvrpmd.report.document import claim_document, decision_document
from cvrpmd.report.numbers import json_number, short
from cvrpmd.report.terminal import failure_text
from cvrpmd.report.text import describe, facts_text, wrap
from cvrpmd.verdict import ClaimResult, Verdict
from cvrpmd.words import count, listed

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
        losses = "1 loss" if self.losses == 1 else f"{self.losses} losses"
        tallied = f"{count(self.wins, 'win')}, {count(self.ties, 'tie')}, {losses}"
        yield "cases", f"{len(self.matches)}, with the same coins: {tallied}"
        if self.mean is not None:
            spread = ", ".join(f"{name} {short(ratio, 5)}" for name, ratio in self.spread().items())
            yield "cost ratio", f"mean {short(self.mean, 5)}; {spread}"
        if self.interval:
            low, high = map(Fraction, self.interval)
            ends = f"{short(low, 5, 'down')} to {short(high, 5, 'up')}"
            yield "", f"the mean's 95% confidence interval is {ends}"
        if self.another_problem:
            yield "caution", self.another_problem
        if self.unbounded:
            yield "", f"and infinite on {count(self.unbounded, 'case')} that cost the baseline 0"
        if self.worst:
            yield "worst loss", f"{describe(self.worst.instance)}, seed {self.worst.seed}"
        if self.grounds.lost:
            yield "left out", f"{count(self.grounds.lost, 'case')}, as {self.grounds.remedy}"

    def moved(self) -> list[tuple[str, Shift]]:
        """The guarantees whose slack changed, the largest shift first."""
        changed = [item for item in self.shifts.items() if item[1][1::2] != item[1][2::2]]
        return sorted(changed, key=lambda item: -abs(item[1].change_mean - item[1].baseline_mean))

    def headline(self) -> str:
        """The decision in a sentence, or for a pass what the costs show."""
        if self.decision.outcome == "undecided":
            return f"UNDECIDED: {self.decision.reason}."
        if self.first_broken is not None and self.first_broken.refutations:
            return f"BROKEN: the change fails a guarantee on {count(self.broken, 'case')}."
        if self.grounds.refuted:
            cases = count(self.baseline_broken, "case")
            return f"BROKEN BASELINE: it has no feasible tours on {cases}."
        over = [
            f"--max-{name} {short(limit)}"
            for name, limit in {"mean": self.max_mean, "worst": self.max_worst}.items()
            if limit is not None and self.exceeds(**{name: limit})
        ]
        if over:
            return f"ABOVE THE THRESHOLD {listed(over)}."
        return f"{self._difference()}. Tested on many, not proved."

    def _difference(self) -> str:
        cases = count(len(self.matches), "case")
        if not (self.wins or self.losses):
            return f"THE SAME COST on all {cases}"
        if self.direction and self.mean is not None:
            by = "" if self.unbounded else f" by {short(100 * abs(self.mean - 1), 3)}%"
            return f"{self.direction.upper()}{by} on average over {cases}"
        if self.unbounded:
            return f"NO FINITE MEAN RATIO over {cases}"
        if self.wins + self.losses < FEWEST_DIFFERENCES:
            why = f"the costs differ on only {self.wins + self.losses}"
        else:
            why = "the interval for the mean ratio includes 1"
        return f"NO CLEAR DIFFERENCE over {cases}: {why}"

    def summary(
        self, *, every_claim: bool = False, saved: str | PathLike[str] | None = None
    ) -> str:
        """What ``cvrpmd compare`` prints. ``saved`` is the file that holds the regression."""
        row = "{:<24}{:>8}{:>14}{:>10}{:>14}{:>10}".format
        shown = list(self.shifts.items()) if every_claim else self.moved()[:_MOST_SHIFTS]
        table = [row("slack of", "cases", "mean before", "after", "least before", "after")]
        for name, shift in shown:
            table.append(row(name, shift.cases, *(f"{float(slack):.2%}" for slack in shift[1:])))
        if not every_claim and (rest := len(self.shifts) - len(shown)):
            how = "moves less or not at all" if self.moved()[_MOST_SHIFTS:] else "does not move"
            table.append(f"The slack of {count(rest, 'other guarantee')} {how}.")
        blocks = [facts_text(self.figures()), "\n".join(table[not shown :])]
        for verdict in self.findings:
            side = "the change" if verdict is self.first_broken else "the baseline"
            instance, first = verdict.run.instance, _wrong(verdict)[0]
            where = wrap(f"  in     {side}, on {describe(instance)}", " " * 9)
            blocks.append(f"{failure_text(first, instance)}\n{where}")
        if saved:
            blocks.append(f"To see the worst case again:  cvrpmd check {saved} --guarantees")
        return "\n\n".join(filter(None, [*blocks, wrap(self.headline())]))

    def as_json(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        return {
            **decision_document(self.decision),
            "change": self.change,
            "baseline": self.baseline,
            "cases": len(self.matches),
            "wins": self.wins,
            "ties": self.ties,
            "losses": self.losses,
            "ratio": {
                "mean": None if self.mean is None else json_number(self.mean),
                **{name: json_number(ratio) for name, ratio in self.spread().items()},
                "infinite": self.unbounded,
                "interval": self.interval and list(self.interval),
            },
            "direction": self.direction,
            "another_problem": self.another_problem,
            "slack": {
                name: {
                    **shift._asdict(),
                    "baseline_least": float(shift.baseline_least),
                    "change_least": float(shift.change_least),
                }
                for name, shift in self.shifts.items()
            },
            "broken": self.broken,
            "failures": _failures(self.first_broken),
            "baseline_broken": self.baseline_broken,
            "baseline_failures": _failures(self.first_baseline_broken),
            "above_threshold": self.exceeds(self.max_mean, self.max_worst),
            "left_out": self.unmatched,
            "interrupted": self.interrupted,
        }

    def save(self, path: str | PathLike[str]) -> None:
        """Save the run on which a side went wrong, or else the worst regression."""
        if (run := self.regression) is None:
            raise InputError("there is no regression to save")
        save_run(run, path)

    def write_report(self, path: str | PathLike[str]) -> None:
        """Write one self-contained HTML page with plots of the ratios and of the slacks."""
        from cvrpmd.comparing.page import write_page

        write_page(self, path)


def _wrong(verdict: Verdict) -> tuple[ClaimResult, ...]:
    return (*verdict.refutations, *verdict.errors)


def _failures(verdict: Verdict | None) -> list[dict[str, Any]]:
    if verdict is None:
        return []
    return [claim_document(result, verdict.run.instance) for result in _wrong(verdict)]
