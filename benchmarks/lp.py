"""How fast the LP is solved, as a Markdown table.

    CVRPMD_INSTANCES=folder python benchmarks/lp.py [ROW ...]

The baseline is `solve_printed_lp` on p01 with k = 10, in the same run: the printed formulation in
one warm-started model on the same HiGHS, with lazy cuts and the same exact finish. Numba's kernels
are compiled before any timing. Every bound is checked by `certified_bound`, outside the timing.
"""

import argparse
import os
import platform
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from importlib.metadata import version
from pathlib import Path
from random import Random
from time import perf_counter, process_time
from typing import NamedTuple

from cvrpmd.claims.dual_bound import certified_bound
from cvrpmd.formats import read_instance
from cvrpmd.instance import Instance
from cvrpmd.lp import solve_lp, solve_printed_lp
from cvrpmd.records import LpSolution


class Row(NamedTuple):
    """A file, its capacity unless it states one, and when the solver stops."""

    file: str
    capacity: int | None
    until: str
    solve: Callable[[Instance], LpSolution]


OPTIMUM = "optimum", solve_lp
ONE_PERCENT = "gap 1%", partial(solve_lp, gap=Fraction(1, 100), time_limit=600)
ONE_MINUTE = "60 s", partial(solve_lp, time_limit=60)
ROWS = {
    "baseline": Row("cordeau/p01", 10, "optimum", partial(solve_printed_lp, time_limit=3600)),
    "p01": Row("cordeau/p01", 10, *OPTIMUM),
    "p01-k5": Row("cordeau/p01", 5, *OPTIMUM),
    "pr01": Row("cordeau/pr01", 12, *OPTIMUM),
    "p04": Row("cordeau/p04", 8, *OPTIMUM),
    "X-n120-k6": Row("cvrplib/X-n120-k6.vrp", None, *ONE_PERCENT),
    "X-n157-k13": Row("cvrplib/X-n157-k13.vrp", None, *ONE_PERCENT),
    "X-n181-k23": Row("cvrplib/X-n181-k23.vrp", None, *ONE_PERCENT),
    "X-n219-k73": Row("cvrplib/X-n219-k73.vrp", None, *ONE_PERCENT),
    "p08": Row("cordeau/p08", 10, *ONE_PERCENT),
    "p04-k25": Row("cordeau/p04", 25, *OPTIMUM),
    "p04-k50": Row("cordeau/p04", 50, *OPTIMUM),
    "p21": Row("cordeau/p21", 10, *ONE_MINUTE),
    "X-n957-k87": Row("cvrplib/X-n957-k87.vrp", None, *ONE_MINUTE),
}
WITH_DEMANDS = {  # each file, and how many clients of its mean demand fill a vehicle
    "cordeau/p01": 5,
    "cordeau/p03": 8,
    "cordeau/p04": 7,
    "cordeau/p08": 10,
    "cordeau/p12": 11,
    "cordeau/p21": 11,
    "cordeau/pr01": 15,
    "cvrplib/E-n13-k4.vrp": 4,
    "cvrplib/X-n101-k25.vrp": 4,
    "cvrplib/PR11A.vrp": 15,
}


def scattered(clients: int, seed: int) -> Instance:
    """Random points with two depots, and k = 4."""
    random = Random(seed)
    points = [(random.randrange(100), random.randrange(100)) for _ in range(clients + 2)]
    return Instance.from_coordinates(points, [0, 1], 4)


def hardware() -> str:
    """The machine and the versions that matter."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return (
        f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores; "
        f"Python {platform.python_version()}, highspy {version('highspy')}"
    )


def measure(name: str, folder: Path, baseline: float | None) -> float:
    """Print one row, and return its seconds."""
    row = ROWS[name]
    instance = read_instance(folder / row.file, capacity=row.capacity)
    start, cpu_start = perf_counter(), process_time()
    solution = row.solve(instance)
    seconds, cpu = perf_counter() - start, process_time() - cpu_start
    if solution.duals and certified_bound(instance, solution.duals) != solution.lower_bound:
        sys.exit(f"{name}: the duals do not prove the bound")
    gap = float(1 - solution.lower_bound / solution.value)
    cells = [
        name,
        f"{len(instance.clients)}, {len(instance.depots)}, {instance.capacity}",
        row.until,
        f"{float(solution.value / instance.scale):.4f}",
        f"{float(solution.lower_bound / instance.scale):.4f}",
        "optimal" if solution.optimal else f"{gap:.2%}",
        f"{seconds:.2f}",
        f"{cpu:.2f}",
        f"{baseline / seconds:.1f}" if baseline and row.until == "optimum" else "",
    ]
    print("|", " | ".join(cells), "|", flush=True)
    return seconds


def compare_demands(file: Path, per_tour: int) -> None:
    """Print one row: the file with its own demands, and with as many clients of demand 1."""
    seconds, cells = [], [file.stem, str(per_tour)]
    for capacity in None, per_tour:
        instance, start = read_instance(file, capacity=capacity), perf_counter()
        solution = solve_lp(instance)
        seconds.append(perf_counter() - start)
        value = f"{float(solution.value / instance.scale):.4f}"
        cells += [value if solution.optimal else f"{value}, not optimal", f"{seconds[-1]:.2f}"]
    print("|", " | ".join(cells), f"| {seconds[0] / seconds[1]:.1f} |", flush=True)


def main() -> None:
    """Run the rows that are asked for."""
    names = [*ROWS, "demands", "tiny"]
    parser = argparse.ArgumentParser(description="How fast the LP is solved.")
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(names)}")
    asked = parser.parse_args().rows or names
    if unknown := set(asked) - set(names):
        parser.error(f"there is no row {min(unknown)}")
    folder = Path(os.environ.get("CVRPMD_INSTANCES", ""))
    files = [name for name in ROWS if name in asked]
    needed = [ROWS[name].file for name in files] + [*WITH_DEMANDS] * ("demands" in asked)
    if not all((folder / file).is_file() for file in needed):
        parser.error("set CVRPMD_INSTANCES to a folder with the public Cordeau and CVRPLIB files")

    solve_lp(scattered(40, 0))
    print(hardware(), end="\n\n")
    print("| Row | Clients, depots, k | Until | Value | Bound | Gap | s | CPU s | Baseline ÷ s |")
    print("|---|---|---|--:|--:|--:|--:|--:|--:|")
    baseline = None
    for name in files:
        seconds = measure(name, folder, baseline)
        baseline = seconds if name == "baseline" else baseline
    if "demands" in asked:
        print("\n| File | Clients to a tour | With demands | s | With demands of 1 | s | Ratio |")
        print("|---|--:|--:|--:|--:|--:|--:|")
        for file, per_tour in WITH_DEMANDS.items():
            compare_demands(folder / file, per_tour)
    if "tiny" in asked:
        instances = [scattered(8, seed) for seed in range(200)]
        start = perf_counter()
        optimal = sum(solve_lp(instance).optimal for instance in instances)
        each = (perf_counter() - start) / len(instances)
        print(f"\n8 clients, 2 depots: {each * 1000:.1f} ms each; {optimal} of 200 proven optimal")


if __name__ == "__main__":
    main()
