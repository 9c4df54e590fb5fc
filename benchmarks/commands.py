"""Whole processes of today's code against those of the first release, as a Markdown table.

    CVRPMD_INSTANCES=folder python benchmarks/commands.py [ROW ...]

The release is taken from git. Both versions are copied to a temporary folder and compiled to
bytecode, as an installer would. Except in first runs, Numba's cache is filled beforehand.
A short row is run several times, the two versions in turn, and gives the median. Needs Linux.
"""

import argparse
import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter
from typing import NamedTuple

RELEASE = "6b80165"
REPOSITORY = Path(__file__).resolve().parent.parent

# `solve` has no option to stop at a gap, so this does what it does until the LP has come that far.
UNTIL_GAP = """
import json, sys, cvrpmd
instance, gap, states = cvrpmd.read_instance(sys.argv[1]), float(sys.argv[2]), []
def reached():
    return bool(states) and states[-1].lower_bound >= (1 - gap) * states[-1].value
result = cvrpmd.solve(instance, progress=states.append, stop=reached, time_limit=600)
first = next(state for state in states if state.lower_bound > 1.001 * states[0].lower_bound)
print(json.dumps(result.as_json() | {"first_bound": first.seconds}))
"""
READ = "import sys, cvrpmd; cvrpmd.read_instance(sys.argv[1])"
VERIFY = """
import random, time, cvrpmd
def instance(seed):
    dice, depots = random.Random(seed), 1 + seed % 3
    points = [(dice.randrange(1000), dice.randrange(1000)) for _ in range(8 + depots)]
    return cvrpmd.Instance.from_coordinates(points, range(depots), 3 + seed % 4)
instances = [instance(seed) for seed in range(240)]
cvrpmd.verify(instances[0], exact=False)
start = time.perf_counter()
assert all(cvrpmd.verify(each, exact=False).holds for each in instances)
print(time.perf_counter() - start, len(instances))
"""
# One process, and 400 examples from each of the seven families that the release has.
FALSIFY = """
import time, cvrpmd.testing
try:
    from cvrpmd.search.batch import run_batch
    from cvrpmd.search.campaign import planned
except ImportError:
    def work(count):
        return cvrpmd.testing.falsify(examples=1400 * count, workers=1).examples
else:
    def work(count):
        search = planned()
        families = [family for family in search.families if family.draw]
        numbers = [n for n in range(200) if search.turn(n).family in families][: 7 * count]
        return sum(run_batch(search, number, 200).tried for number in numbers)
cvrpmd.testing.falsify(examples=5, workers=1)
start = time.perf_counter()
examples = work(2)
print(time.perf_counter() - start, examples)
"""


class Outcome(NamedTuple):
    """A process's wall time, its peak memory in MiB, and what it printed."""

    seconds: float
    memory: float
    printed: str


def lp_reached(outcome: Outcome) -> tuple[float, str]:
    """The whole process's time, and how far its LP came."""
    document = json.loads(outcome.printed)
    lp = document["lp"]
    text = "optimal" if lp["optimal"] else f"gap {1 - lp['lower_bound'] / lp['value']:.2%}"
    if "first_bound" in document:
        text += f", first bound from duals at {document['first_bound']:.1f} s"
    return outcome.seconds, text


def time_only(outcome: Outcome) -> tuple[float, str]:
    """The whole process's time."""
    return outcome.seconds, ""


def rate(outcome: Outcome) -> tuple[float, str]:
    """The time that the process measured itself, and its runs a second."""
    seconds, runs = map(float, outcome.printed.split())
    return seconds, f"{runs / seconds:.0f} a second"


class Row(NamedTuple):
    """Python's arguments, in which {public} and {work} stand for folders, and how to judge them."""

    title: str
    arguments: Sequence[str]
    figures: Callable[[Outcome], tuple[float, str]] = lp_reached
    repeats: int = 1
    cold: bool = False


def solve(file: str, *options: str) -> list[str]:
    """The arguments for ``cvrpmd solve`` on a public file."""
    return ["-m", "cvrpmd", "solve", f"{{public}}/{file}", "--json", *options]


P01 = solve("cordeau/p01", "--capacity", "10")
X957 = "cvrplib/X-n957-k87.vrp"
ROWS = {
    "p01": Row("p01, k = 10", P01, repeats=7),
    "first": Row("The same, first run, 4 s limit", [*P01, "--time-limit", "4"], cold=True),
    "first-whole": Row("The same, first run, no limit", P01, cold=True),
    "p21": Row("p21, k = 10", solve("cordeau/p21", "--capacity", "10")),
    "p04-k25": Row("p04, k = 25", solve("cordeau/p04", "--capacity", "25")),
    "p04-k50": Row(
        "p04, k = 50, 45 s limit", solve("cordeau/p04", "--capacity", "50", "--time-limit", "45")
    ),
    "x957-gap": Row(
        "X-n957-k87, to a gap of 1.6%", ["-c", UNTIL_GAP, f"{{public}}/{X957}", ".016"]
    ),
    "x957-minute": Row("X-n957-k87, 60 s limit", solve(X957, "--time-limit", "60")),
    "read": Row("Reading 4,000 nodes, `EUC_2D`", ["-c", READ, "{work}/large.vrp"], time_only, 3),
    "falsify": Row("2,800 examples of `falsify`", ["-c", FALSIFY], rate),
    "verify": Row("240 runs of `verify` on 8 clients", ["-c", VERIFY], rate, 3),
}


def install(work: Path) -> list[Path]:
    """The folders that hold the release's package and today's."""
    release, today = work / "release", work / "today"
    release.mkdir()
    archive = subprocess.check_output(["git", "archive", f"{RELEASE}:src"], cwd=REPOSITORY)
    subprocess.run(["tar", "-x"], input=archive, cwd=release, check=True)
    shutil.copytree(REPOSITORY / "src", today, ignore=shutil.ignore_patterns("__pycache__"))
    for folder in release, today:
        compileall.compile_dir(folder, quiet=1)
    return [release, today]


def write_large_file(path: Path, nodes: int = 4000) -> None:
    """Uniform points in VRPLIB's format, whose distances are rounded."""
    random, names = Random(0), range(1, nodes + 1)
    lines = ["NAME : large", "TYPE : CVRP", f"DIMENSION : {nodes}", "EDGE_WEIGHT_TYPE : EUC_2D"]
    lines += ["CAPACITY : 20", "NODE_COORD_SECTION"]
    lines += [f"{name} {random.randrange(1000)} {random.randrange(1000)}" for name in names]
    lines += ["DEMAND_SECTION", *(f"{name} {int(name > 1)}" for name in names)]
    path.write_text("\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""]))


def run(version: Path, row: Row, public: Path) -> Outcome:
    """Run one process of one version."""
    work = version.parent
    cache = tempfile.mkdtemp(dir=work) if row.cold else str(version / "numba-cache")
    environment = os.environ | {"PYTHONPATH": str(version), "NUMBA_CACHE_DIR": cache}
    arguments = [
        argument.replace("{public}", str(public)).replace("{work}", str(work))
        for argument in row.arguments
    ]
    output, errors = work / "output", work / "errors"
    with output.open("w") as stdout, errors.open("w") as stderr:
        start = perf_counter()
        process = subprocess.Popen(
            [sys.executable, *arguments], stdout=stdout, stderr=stderr, env=environment, cwd=work
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{row.title} failed in the version {version.name}:\n{errors.read_text()}")
    return Outcome(seconds, usage.ru_maxrss / 1024, output.read_text())


def measure(versions: list[Path], row: Row, public: Path) -> str:
    """One line of the table."""
    rounds = [[run(version, row, public) for version in versions] for _ in range(row.repeats)]
    cells, times = [row.title], []
    for outcomes in zip(*rounds, strict=True):
        seconds, texts = zip(*sorted(map(row.figures, outcomes)), strict=True)
        times.append(median(seconds))
        cells.append(f"{times[-1]:.2f} s, {texts[len(texts) // 2]}".removesuffix(", "))
        cells.append(f"{max(outcome.memory for outcome in outcomes):.0f}")
    return f"| {' | '.join(cells)} | {times[0] / times[1]:.1f} |"


def main() -> None:
    """Run the rows that are asked for."""
    parser = argparse.ArgumentParser(description="Today's commands against the first release's.")
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}")
    asked = parser.parse_args().rows or list(ROWS)
    if unknown := set(asked) - set(ROWS):
        parser.error(f"there is no row {min(unknown)}")
    public = Path(os.environ.get("CVRPMD_INSTANCES", "")).resolve()
    solves = any(ROWS[name].figures is lp_reached for name in asked)
    if solves and not (public / "cordeau" / "p01").is_file():
        parser.error("set CVRPMD_INSTANCES to a folder with the public Cordeau and CVRPLIB files")

    with tempfile.TemporaryDirectory() as folder:
        versions = install(Path(folder))
        write_large_file(Path(folder) / "large.vrp")
        for version in versions if solves else ():
            run(version, ROWS["p01"], public)  # fills Numba's cache
        print(f"| Work | At {RELEASE} | MiB | Today | MiB | Times as fast |")
        print("|---|---|--:|---|--:|--:|")
        for name in asked:
            print(measure(versions, ROWS[name], public), flush=True)


if __name__ == "__main__":
    main()
