"""Speed and memory outside the LP solver, each against a baseline in the same run.

Usage: python benchmarks/speed.py [PART ...], with the parts that ``PARTS`` names

``exact`` reads the public instances from the folder that CVRPMD_INSTANCES names.
"""

import os
import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any
from unittest import mock

import numpy as np

import cvrpmd
from cvrpmd import PAPER, Instance, Stages, stages
from cvrpmd.algorithms.tree_splitting import split_trees
from cvrpmd.exact.dynamic_programme import optimal_cost
from cvrpmd.lp import generation, solve_lp
from cvrpmd.records import LpSolution
from cvrpmd.records import Path as DepotPath
from cvrpmd.testing import falsify

COMMAND = [sys.executable, "-m", "cvrpmd"]


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median wall time."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return median(times)


def peak_bytes(work: Callable[[], object]) -> int:
    """The most memory that ``work`` holds at once, NumPy's arrays included."""
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def random_instance(clients: int, depots: int, capacity: int, seed: int = 0) -> Instance:
    """Uniform points in a square."""
    points = np.random.default_rng(seed).integers(0, 10_000, (depots + clients, 2))
    return Instance.from_coordinates(points.tolist(), range(depots), capacity)


def help_time() -> Iterator[str]:
    """``--help`` against an interpreter that does nothing."""
    ours, bare = (
        seconds(partial(subprocess.run, command, capture_output=True, check=True), 9)
        for command in ([*COMMAND, "--help"], [sys.executable, "-c", ""])
    )
    yield f"--help: {ours:.3f} s, {ours / bare:.1f}× an empty Python"


def stage_growth() -> Iterator[str]:
    """Each stage's time and memory over that of building the distance matrix."""
    yield "| Clients | Matrix | Forest | Pruning | Splitting | Tree splitting |"
    yield "|---|---|---|---|---|---|"
    for clients in (500, 1000, 2000, 5000):
        yield _growth_row(clients)


def _growth_row(clients: int) -> str:
    build = partial(random_instance, clients, 4, 20)
    instance = build()
    everyone = frozenset(instance.clients)
    paths = [DepotPath.through(instance, 0, instance.clients[: clients // 3])]
    uncovered = everyone.difference(paths[0].clients)
    forest = stages.cheapest_forest(instance, uncovered)
    leftover = stages.prune(instance, PAPER, forest).leftover
    works: list[Callable[[], object]] = [
        lambda: stages.cheapest_forest(instance, uncovered),
        lambda: stages.prune(instance, PAPER, forest),
        lambda: stages.split(instance, PAPER, paths, leftover),
        lambda: split_trees(instance, stages.cheapest_forest(instance, everyone)),
    ]
    time, memory = seconds(build, 3), instance.distances.nbytes
    cells = [f"{seconds(work, 3) / time:.3f}, {peak_bytes(work) / memory:.3f}" for work in works]
    return f"| {clients} | {time:.2f} s, {memory / 1e6:.0f} MB | {' | '.join(cells)} |"


def ascending() -> Iterator[str]:
    """Ascending paths with every claim, against building the distance matrix."""
    cvrpmd.verify(random_instance(30, 4, 20), algorithm="ascending-paths")  # loads the code
    for clients, depots, capacity in ((500, 4, 20), (5000, 4, 20), (5000, 1, 500)):
        build = partial(random_instance, clients, depots, capacity)
        instance, matrix = build(), seconds(build, 3)
        work = partial(cvrpmd.verify, instance, algorithm="ascending-paths")
        assert work().holds
        yield (
            f"{clients} clients, {depots} depots, k = {capacity}: {seconds(work) / matrix:.1f}× "
            f"the matrix's {matrix:.2f} s, and "
            f"{peak_bytes(work) / instance.distances.nbytes:.2f}× its memory on top of it"
        )


def campaign() -> Iterator[str]:
    """The same examples on two workers and on one."""
    one, two = (seconds(partial(falsify, examples=2000, workers=count)) for count in (1, 2))
    yield f"falsify, 2000 examples: {two:.0f} s on two workers, {one / two:.2f}× as fast as on one"


def _after_the_lp(instance: Instance) -> str:
    finish, recovery = generation._Generation._exact_solution, []

    def timed(*arguments: Any) -> LpSolution:
        start = perf_counter()
        try:
            return finish(*arguments)
        finally:
            recovery.append(perf_counter() - start)

    solve_lp(instance, time_limit=1)  # loads Numba
    start = perf_counter()
    with mock.patch.object(generation._Generation, "_exact_solution", timed):
        lp = solve_lp(instance)
    in_floats = perf_counter() - start - sum(recovery)
    rest = seconds(lambda: cvrpmd.verify(instance, stages=Stages(lp=lambda _: lp)), 3)
    return (
        f"{instance.name}: against {in_floats:.2f} s of LP in floats, exact recovery takes "
        f"{sum(recovery) / in_floats:.2f}×, and all stages and claims {rest / in_floats:.2f}×"
    )


def exact_work() -> Iterator[str]:
    """All exact work against the LP in floats."""
    folder = Path(os.environ["CVRPMD_INSTANCES"])
    for name, capacity in (
        *(("cordeau/p01", 10), ("cordeau/p04", 8), ("cordeau/p08", 10)),
        *(("cvrplib/X-n120-k6.vrp", 21), ("cvrplib/X-n219-k73.vrp", 3)),
    ):
        yield _after_the_lp(cvrpmd.read_instance(folder / name, capacity=capacity))


def optimum() -> Iterator[str]:
    """python-mip with its cross-check, against the dynamic programme alone."""
    for clients, capacity in ((12, 6), (12, 12), (20, 4)):
        instance = random_instance(clients, 3, capacity)
        both, alone = (seconds(partial(f, instance)) for f in (cvrpmd.solve_exactly, optimal_cost))
        yield f"{clients} clients, k = {capacity}: {both:.2f} s, {both / alone:.1f}× the programme"


PARTS = {
    "help": help_time,
    "stages": stage_growth,
    "ascending": ascending,
    "falsify": campaign,
    "exact": exact_work,
    "optimum": optimum,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        for line in PARTS[part]():
            print(line, flush=True)
