"""Both exact solvers against brute force, a published value, and faults that we put in."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.exact import (
    SolverUnavailableError,
    cbc,
    dynamic_programme,
    exact_optimum,
    set_partitioning,
    solve_exactly,
)
from cvrpmd.exact.dynamic_programme import optimal_cost, optimal_solution
from cvrpmd.exact.limits import within_limit
from cvrpmd.instance import Instance

# Small lengths give ties and zeros; the others give near-ties that no float separates.
LENGTHS = [
    st.integers(0, 3),
    st.integers(0, 1000),
    st.integers(10**18 - 9, 10**18),
    st.integers(0, 9) | st.integers(10**18 - 9, 10**18),
]


@st.composite
def tiny_instances(draw):
    depots = draw(st.integers(1, 3))
    size = depots + draw(st.integers(0, 5))
    lengths = draw(st.sampled_from(LENGTHS))
    matrix = [[0] * size for _ in range(size)]
    for tail, head in combinations(range(size), 2):
        matrix[tail][head] = matrix[head][tail] = draw(lengths)
    roots = draw(st.permutations(range(size)))[:depots]
    return Instance.from_matrix(matrix, roots, draw(st.integers(1, 6)))


def scattered(clients, capacity, depots=2):
    random = Random(clients)
    points = [(random.randrange(100), random.randrange(100)) for _ in range(clients + depots)]
    return Instance.from_coordinates(points, range(depots), capacity)


def brute_force(instance, stated):
    """Every order of the clients, cut into tours in every way."""
    matrix = instance.stated if stated and instance.stated is not None else instance.distances

    def tour(stops):
        walks = ((depot, *stops, depot) for depot in instance.depots)
        return min(sum(map(matrix.item, walk, walk[1:])) for walk in walks)

    def costs():
        for order in permutations(instance.clients):
            for cuts in product([False, True], repeat=len(order) - 1):
                starts = [0, *(at + 1 for at, cut in enumerate(cuts) if cut)]
                parts = [order[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
                if max(map(len, parts)) <= instance.capacity:
                    yield sum(map(tour, parts))

    return min(costs()) if instance.clients else 0


def checked_cost(instance, solution, stated=False):
    served = sorted(client for tour in solution.tours for client in tour.clients)
    assert served == list(instance.clients)
    for tour in solution.tours:
        assert tour.depot in instance.depots
        assert 1 <= len(tour.clients) <= instance.capacity
        assert tour.cost == instance.walk_cost((tour.depot, *tour.clients, tour.depot))
    return solution.stated_cost(instance) * instance.scale if stated else solution.cost


@given(tiny_instances(), st.booleans())
def test_both_solvers_match_brute_force(instance, stated):
    optimum = brute_force(instance, stated)
    assert optimal_cost(instance, stated=stated) == optimum
    assert checked_cost(instance, optimal_solution(instance, stated=stated), stated) == optimum
    assert checked_cost(instance, solve_exactly(instance, stated=stated), stated) == optimum


@settings(max_examples=max(1, settings().max_examples // 10))
@given(st.integers(6, 10), st.integers(1, 10), st.integers(1, 30))
def test_the_solvers_agree_beyond_brute_force(clients, capacity, depots):
    instance = scattered(clients, capacity, depots)
    optimum = checked_cost(instance, solve_exactly(instance))
    assert checked_cost(instance, optimal_solution(instance)) == optimum


@pytest.mark.parametrize(("clients", "capacity"), [(12, 12), (12, 5), (20, 4)])
def test_the_promised_sizes_are_solved(clients, capacity):
    instance = scattered(clients, capacity)
    radial_bound = instance.radial_share(instance.clients)
    assert checked_cost(instance, solve_exactly(instance)) >= radial_bound


def test_a_sea_of_ties_is_no_obstacle():
    """The fractional optimum uses 4.75 tours, and branching alone does not close that gap."""
    matrix = [[int(tail != head) for head in range(20)] for tail in range(20)]
    assert solve_exactly(Instance.from_matrix(matrix, [0], 4)).cost == 19 + 5


def test_the_first_twenty_clients_of_p01(public_instances):
    rows = [line.split() for line in (public_instances / "cordeau/p01").read_text().splitlines()]
    points = [row[1:3] for row in rows[5:25] + rows[55:59]]
    instance = Instance.from_coordinates(points, range(20, 24), 4)
    assert round(solve_exactly(instance).stated_cost(instance), 4) == Fraction("291.2356")


def test_stated_distances_allow_no_detour_through_a_client():
    instance = Instance.from_matrix([[0, 1, 9], [1, 0, 1], [9, 1, 0]], [0], 2)
    assert (optimal_cost(instance), optimal_cost(instance, stated=True)) == (4, 11)
    solution = solve_exactly(instance, stated=True)
    assert (solution.cost, solution.stated_cost(instance)) == (4, 11)


def test_an_optimum_beyond_64_bits_is_exact():
    matrix = [[10**18 * (tail != head) for head in range(11)] for tail in range(11)]
    assert solve_exactly(Instance.from_matrix(matrix, [0], 1)).cost == 20 * 10**18


@pytest.mark.parametrize(("clients", "capacity"), [(12, 10**9), (16, 5), (20, 4), (20, 1)])
@pytest.mark.parametrize("solver", [solve_exactly, optimal_cost, optimal_solution])
def test_one_client_past_the_limit_is_refused(solver, clients, capacity):
    assert within_limit(scattered(clients, capacity))
    with pytest.raises(InputError, match=f"at most {clients} clients .* not {clients + 1}"):
        solver(scattered(clients + 1, capacity))


@pytest.mark.parametrize("seconds", [0, -1, float("nan")])
def test_a_time_limit_must_be_positive(seconds):
    with pytest.raises(InputError, match="time limit"):
        solve_exactly(scattered(3, 3), time_limit=seconds)


def test_a_time_out_is_never_an_optimum():
    with pytest.raises(UndecidedError, match="time limit"):
        solve_exactly(scattered(8, 3), time_limit=1e-9)


@pytest.mark.parametrize("status", ["FEASIBLE", "ERROR"])
def test_only_the_optimal_status_is_believed(monkeypatch, status):
    monkeypatch.setattr(cbc, "solve", lambda *_: (status, []))
    with pytest.raises(UndecidedError, match=status):
        solve_exactly(scattered(4, 3))


def singletons(columns, *_):
    return [column for column in columns if len(column.stops) == 1]


@pytest.mark.parametrize(
    ("answer", "cause"), [(singletons, "disagree"), (lambda columns, *_: columns, "exactly once")]
)
def test_a_wrong_answer_of_cbc_is_caught(monkeypatch, answer, cause):
    monkeypatch.setattr(set_partitioning, "_partition", answer)
    with pytest.raises(UndecidedError, match=cause):
        solve_exactly(scattered(6, 3))


def test_a_dynamic_programme_that_is_one_unit_high_is_caught(monkeypatch):
    instance = scattered(6, 3)
    served_costs = dynamic_programme._served_costs
    monkeypatch.setattr(dynamic_programme, "_served_costs", lambda *given: served_costs(*given) + 1)
    with pytest.raises(UndecidedError, match="disagree"):
        solve_exactly(instance)


def test_a_near_tie_is_settled_in_integers(monkeypatch):
    """Sharing a tour saves one unit in 4·10¹⁷, which CBC may well miss."""
    far = 10**17
    matrix = [[0, far, far], [far, 0, 2 * far - 1], [far, 2 * far - 1, 0]]
    monkeypatch.setattr(set_partitioning, "_partition", singletons)
    assert solve_exactly(Instance.from_matrix(matrix, [0], 2)).cost == 4 * far - 1


def test_the_optimum_comes_in_integer_units_and_in_the_sources():
    instance = Instance.from_coordinates([(0, 0), (1, 1), (2, 0)], [0], 3)
    assert solve_exactly(instance).cost == 482842714
    assert exact_optimum(instance) == Fraction("4.82842714")


@pytest.mark.parametrize("solver", [solve_exactly, optimal_solution])
@pytest.mark.parametrize(("clients", "capacity"), [(12, 12), (20, 4)])
def test_every_phase_asks_whether_to_stop(solver, clients, capacity):
    """Measured in this process's own processor time, which a busy machine does not stretch."""
    instance = scattered(clients, capacity)
    asked = [time.process_time()]
    solver(instance, stop=lambda: asked.append(time.process_time()))
    asked.append(time.process_time())
    assert max(b - a for a, b in pairwise(asked)) < (asked[-1] - asked[0]) / 2
    with pytest.raises(UndecidedError, match="stopped"):
        solver(instance, stop=lambda: True)
    with pytest.raises(UndecidedError, match="time limit"):
        solver(instance, time_limit=1e-9)


@pytest.fixture
def fake_mip(tmp_path, monkeypatch):
    """Puts this code in python-mip's place, for the processes that are started from now on."""
    monkeypatch.syspath_prepend(tmp_path)
    cbc.close_idle_workers()
    yield (tmp_path / "mip.py").write_text
    cbc.close_idle_workers()


@pytest.mark.parametrize("code", ["raise OSError('no libCbc')", "import os; os._exit(9)"])
def test_a_cbc_that_cannot_load_is_told_apart(fake_mip, code):
    fake_mip(code)
    with pytest.raises(SolverUnavailableError, match="CBC could not be run"):
        solve_exactly(scattered(4, 3))


def test_cbc_is_loaded_before_any_thread_waits_for_input(fake_mip):
    """On Windows such a thread would make the loading of NumPy hang."""
    fake_mip(
        "import threading\n"
        "THREADS, CBC = threading.active_count(), None\n"
        "def Model(**_): raise OSError(f'loaded beside {THREADS - 1} threads')"
    )
    with pytest.raises(SolverUnavailableError, match="loaded beside 0 threads"):
        solve_exactly(scattered(4, 3))


def test_a_cbc_that_hangs_is_ended_by_the_clock_and_by_an_interrupt(fake_mip, tmp_path):
    started = tmp_path / "started"
    fake_mip(f"import os, time\nos.symlink(str(os.getpid()), {str(started)!r})\ntime.sleep(60)")

    def interrupt():
        if started.is_symlink():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_exactly(scattered(4, 3), stop=interrupt)
    with pytest.raises(ProcessLookupError):
        os.kill(int(started.readlink().name), 0)
    started.unlink()
    with pytest.raises(UndecidedError, match="time limit"):
        solve_exactly(scattered(4, 3), time_limit=0.3)


def test_threads_get_their_own_answers_and_keep_their_output(capfd):
    def work(clients):
        cost = solve_exactly(scattered(clients, 3)).cost
        os.write(1, b"done\n")
        return cost

    sizes = [4, 5, 6, 7] * 3
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(work, sizes)) == [optimal_cost(scattered(size, 3)) for size in sizes]
    os.write(1, b"after\n")
    assert capfd.readouterr().out == "done\n" * len(sizes) + "after\n"


def test_what_cbc_prints_goes_nowhere(fake_mip, capfd):
    fake_mip(
        "import os, sys\n"
        "os.write(1, b'answer {}\\n'), os.write(2, b'noise')\n"
        "sys.path.remove(os.path.dirname(__file__))\n"
        "del sys.modules['mip']\n"
        "import mip\n"
    )
    assert solve_exactly(scattered(4, 3)).cost == optimal_cost(scattered(4, 3))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("setting", ["os.close(1)", "sys.stdout = None", "os.closerange(0, 2)"])
def test_no_solver_is_loaded_here_and_no_standard_output_is_needed(setting):
    script = f"""
import os, sys
from cvrpmd.exact import solve_exactly
from cvrpmd.instance import Instance
{setting}
instance = Instance.from_matrix([[0, 1, 2], [1, 0, 1], [2, 1, 0]], [0], 2)
print(solve_exactly(instance).cost, {{"mip", "highspy", "z3"}} & set(sys.modules), file=sys.stderr)
"""
    command = [sys.executable, "-W", "error", "-c", script]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stderr == "4 set()\n"
