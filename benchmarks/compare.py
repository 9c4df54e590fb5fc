"""Each algorithm's cost over the LP bound, and its time, beside PyVRP alone.

Usage: python benchmarks/compare.py [--demands] [NAME ...]

It reads the public instances from the folder that CVRPMD_INSTANCES names.
With ``--demands`` it respects them, and gives the proven gap before and after polishing.
The LP is solved once for each instance, and its time is added to every algorithm that needs it.
"""

import os
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import floor
from pathlib import Path
from time import perf_counter
from typing import Any

import cvrpmd
from cvrpmd.algorithms.polish import pyvrp_alone
from cvrpmd.lp import solve_lp

INSTANCES = [
    ("cordeau/p01", 5),
    ("cordeau/p01", 10),
    ("cordeau/p03", 8),
    ("cordeau/p04", 8),
    ("cordeau/p08", 10),
    ("cordeau/p12", 10),
    ("cordeau/pr01", 12),
    ("cvrplib/att-n48-k4.vrp", 15),
    ("cvrplib/X-n120-k6.vrp", 21),
    ("cvrplib/X-n157-k13.vrp", 12),
    ("cvrplib/X-n181-k23.vrp", 8),
    ("cvrplib/X-n219-k73.vrp", 3),
]
WITH_DEMANDS = [
    *(f"cordeau/{name}" for name in ("p01", "p03", "p04", "p08", "p12", "p21", "pr01")),
    "cvrplib/X-n101-k25.vrp",
]
DEMAND_COLUMNS = ["Instance", "Lower bound", "LP gap", "LP s", "Gap of best", "Polished", "Its gap"]
LP_SECONDS, POLISH_SECONDS, SEEDS = 60, 10, 20
COLUMNS = [
    *("Instance", "k", "LP gap", "lp-rounding", "derandomized", "tree-splitting"),
    *("tour-splitting", "ascending-paths", "best", "lp-rounding, polished", "PyVRP alone"),
]


def row(path: Path, capacity: int) -> list[str]:
    """One instance's line of the table."""
    instance = cvrpmd.read_instance(path, capacity=capacity)
    start = perf_counter()
    lp = solve_lp(instance, time_limit=LP_SECONDS)
    lp_seconds = perf_counter() - start
    solved = cvrpmd.Stages(lp=lambda _: lp)
    bound = cvrpmd.solve(instance, stages=solved).lower_bound
    assert bound

    def cell(cost: Callable[[int], Any], extra: float = 0, seeds: int = 1) -> str:
        start = perf_counter()
        mean = sum(map(cost, range(seeds))) / (seeds * bound)
        return f"{float(mean):.3f} ({(perf_counter() - start) / seeds + extra:.2g} s)"

    def ours(**options: Any) -> Callable[[int], Fraction | None]:
        if options.get("algorithm") in (None, "derandomized", "best"):
            options["stages"] = solved
        return lambda seed: cvrpmd.solve(instance, seed=seed, **options).cost

    return [
        path.stem,
        str(capacity),
        "0" if lp.optimal else f"{float(lp.value / lp.lower_bound - 1):.2%}",
        cell(ours(), lp_seconds, SEEDS),
        cell(ours(algorithm="derandomized"), lp_seconds),
        cell(ours(algorithm="tree-splitting")),
        cell(ours(algorithm="tour-splitting")),
        cell(ours(algorithm="ascending-paths")),
        cell(ours(algorithm="best"), lp_seconds),
        cell(ours(polish=POLISH_SECONDS), lp_seconds),
        cell(lambda seed: pyvrp_alone(instance, POLISH_SECONDS, seed).stated_cost(instance)),
    ]


def row_with_demands(path: Path) -> list[str]:
    """What ``solve FILE`` and ``solve FILE --polish 10`` prove."""
    instance = cvrpmd.read_instance(path)
    start = perf_counter()
    lp = solve_lp(instance, time_limit=LP_SECONDS)
    lp_seconds = perf_counter() - start
    solved = cvrpmd.Stages(lp=lambda _: lp)
    plain, polished = (
        cvrpmd.solve(instance, stages=solved, polish=seconds).as_json()
        for seconds in (0, POLISH_SECONDS)
    )
    return [
        path.stem,
        f"{floor(100 * plain['lower_bound']) / 100:.2f}",
        "0" if lp.optimal else f"{float(lp.value / lp.lower_bound - 1):.2%}",
        f"{lp_seconds:.1f}",
        f"{plain['gap']:.1%}",
        f"{polished['cost']:.2f}",
        f"{polished['gap']:.2%}",
    ]


if __name__ == "__main__":
    folder, names = Path(os.environ["CVRPMD_INSTANCES"]), set(sys.argv[1:]) - {"--demands"}
    columns = COLUMNS
    rows = [(name, partial(row, folder / name, capacity)) for name, capacity in INSTANCES]
    if "--demands" in sys.argv:
        columns = DEMAND_COLUMNS
        rows = [(name, partial(row_with_demands, folder / name)) for name in WITH_DEMANDS]
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for name, cells in rows:
        if not names or Path(name).stem in names:
            print(f"| {' | '.join(cells())} |", flush=True)
