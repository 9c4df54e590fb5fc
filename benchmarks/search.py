"""How much the search finds and how close it gets.

Usage: python benchmarks/search.py wrong [NAME ...] | sound [NAME ...] | slack | ratios | intervals

``wrong`` and ``sound`` run ``cvrpmd falsify`` on the stages in ``tests/unseen``; a NAME is one
stage or one file there. ``slack`` rewrites ``examples/tightest.py``, and ``ratios`` improves on the
records in ``examples/records``. ``intervals`` counts how often ``compare``'s interval is right.
"""

import json
import runpy
import subprocess
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from textwrap import indent
from time import perf_counter

import cvrpmd
from cvrpmd.algorithms import NAMES
from cvrpmd.formats import write_instance
from cvrpmd.report.tables import least_slack
from cvrpmd.search.as_code import sketch_code
from cvrpmd.search.batch import run_batch
from cvrpmd.search.campaign import planned
from cvrpmd.search.families import NOWHERE
from cvrpmd.search.journal import record_stem
from cvrpmd.search.outcomes import ratios
from cvrpmd.search.plan import Goal, Search
from cvrpmd.search.reduction import reduced_sketch
from cvrpmd.search.results import Totals, WorstRatio
from cvrpmd.search.sketch import Sketch
from cvrpmd.search.trial import trial
from cvrpmd.testing import Sizes, falsify

ROOT = Path(__file__).resolve().parents[1]
LEMMAS = (
    *("lemma-1", "lemma-2.radial", "lemma-3", "lemma-4", "theorem-3", "lemma-5"),
    *("corollary-1", "claim-1.share", "claim-3", "case-1"),
    *("case-2", "lemma-6.size", "lemma-6.share", "lemma-8", "lemma-7", "corollary-2"),
    "theorem-1.lp",
)
_TIGHTEST = """\
\"""For each lemma, the case on which the search came nearest to refuting it.

Written by ``python benchmarks/search.py slack``. docs/search.md has the figures.
\"""

from cvrpmd.testing import places

TIGHTEST = {{
{}}}
"""


def _searched(file: str, table: str, names: Sequence[str], *options: str) -> Iterator[str]:
    module = f"tests.unseen.{file}"
    stages = runpy.run_path(str(ROOT / "tests" / "unseen" / f"{file}.py"))[table]
    statuses = []
    for name in (name for name in stages if name in names or file in names or not names):
        command = [sys.executable, "-m", "cvrpmd", "falsify", "--json", *options]
        start = perf_counter()
        with TemporaryDirectory() as folder:
            command += ["--stage", f"{stages[name][0]}={module}:{name}", "--campaign", folder]
            done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
        found = json.loads(done.stdout)
        seen = (f"{c['kind']} {c['claim']}, {c['places']} places" for c in found["counterexamples"])
        statuses.append(done.returncode)
        yield (
            f"{name}: exit {done.returncode} after {found['examples']} examples and "
            f"{perf_counter() - start:.0f} s; {'; '.join(seen) or 'nothing found'}"
        )
    if statuses:
        yield f"{file}: {statuses.count(1)} of {len(statuses)} fail, and {statuses.count(0)} pass"


def wrong(names: Sequence[str]) -> Iterator[str]:
    """Each should fail."""
    for file in ("wrong", "wrong_again"):
        yield from _searched(file, "WRONG", names)


def sound(names: Sequence[str]) -> Iterator[str]:
    """Each should pass."""
    return _searched("sound", "SOUND", names, "--guarantees", "--time-limit", "15")


def _pressed(search: Search, goal: Goal, batches: int) -> Totals:
    totals, turn = Totals(), search.pressing(goal)
    for number in range(batches):
        batch = run_batch(search, number, turn.size, turn=turn)
        assert not batch.findings
        totals.add(batch)
    return totals


def _percent(share: Fraction) -> int:
    return ceil(10**4 * share)


def _plainest(claim: str, sketch: Sketch, least: Fraction) -> tuple[Sketch, Fraction]:
    """A smaller witness whose slack is no greater in the digits shown, and that slack."""

    def slack_of(each: Sketch) -> Fraction:
        case = each.case(cvrpmd.Run(NOWHERE))
        found = least_slack([trial(case, cvrpmd.Stages(), [claim])[claim]]) if case else None
        return Fraction(1) if found is None else found

    if sketch.mixture:
        sketch = reduced_sketch(sketch, lambda each: _percent(slack_of(each)) <= _percent(least))
    return sketch, slack_of(sketch)


def slack(_: Sequence[str]) -> Iterator[str]:
    """Each lemma pressed by itself. Those on sampling get small cases of each family too."""
    entries = []
    for claim in LEMMAS:
        search = planned(claims=[claim], algorithm="lp-rounding")
        goal = search.goal_for(claim)
        assert goal
        found = _pressed(search, goal, 60 if claim.startswith("case") else 8)
        small = planned(claims=[claim], algorithm="lp-rounding", sizes=Sizes(clients=10, depots=2))
        for number in range(60 * (goal.start == "branchings")):
            if (turn := small.turn(number)).family:
                batch = run_batch(small, number, turn.size)
                if claim in batch.tightest:
                    found.add(batch)
        witness, least = _plainest(claim, found.tightest[claim], found.closest[claim])
        yield f"| `{claim}` | {_percent(least) / 100:.2f}% |"
        entries.append(f'"{claim}": {sketch_code(witness, cvrpmd.Run(NOWHERE))},\n')
    target = ROOT / "examples" / "tightest.py"
    target.write_text(_TIGHTEST.format(indent("".join(entries), "    ")), encoding="utf-8")


def worst_ratios(names: Sequence[str]) -> Iterator[str]:
    """Each ratio pressed by itself, beside the planted families. Only a new record is kept."""
    for algorithm in names or NAMES[:-1]:
        search = planned(algorithm=algorithm)
        wide = falsify(algorithm=algorithm, examples=600, workers=1).records
        for goal in (goal for goal in search.goals if goal.name not in search.claims):
            pressed = _pressed(search, goal, 20).records
            found = (records[goal.name] for records in (pressed, wide) if goal.name in records)
            yield _kept(goal, max(found, key=lambda worst: worst.value))


def _kept(goal: Goal, worst: WorstRatio) -> str:
    path = ROOT / "examples" / "records" / f"{record_stem(goal.name)}-run.json"
    record = ratios(cvrpmd.check(path).run)[goal.name] if path.exists() else 0
    new = cvrpmd.verify(worst.instance, algorithm=goal.algorithm, solution=worst.tours)
    if (value := ratios(new.run).get(goal.name, 0)) > record:
        new.save(path)
        write_instance(worst.instance, path.with_stem(record_stem(goal.name)))
    return f"{goal.name}: {float(value):.5f}, against a record of {float(record):.5f}"


def intervals(_: Sequence[str]) -> Iterator[str]:
    """A hundred comparisons of a hundred cases each. The mean of all stands in for the true one."""
    pairs_first = runpy.run_path(str(ROOT / "examples" / "my_pruning.py"))["pairs_first"]
    change = cvrpmd.Stages(pruning=pairs_first)
    found = [cvrpmd.compare(stages=change, examples=100, seed=seed) for seed in range(100)]
    mean = fmean(ratio for each in found for ratio in each.ratios)
    ends = filter(None, (each.interval for each in found))
    covering = sum(low <= mean <= high for low, high in ends)
    yield f"{covering} of {len(found)} intervals hold the mean ratio of all cases, {mean:.4f}"


PARTS = {
    "wrong": wrong,
    "sound": sound,
    "slack": slack,
    "ratios": worst_ratios,
    "intervals": intervals,
}

if __name__ == "__main__":
    if sys.argv[1:2] not in ([part] for part in PARTS):
        sys.exit(__doc__)
    for line in PARTS[sys.argv[1]](sys.argv[2:]):
        print(line, flush=True)
