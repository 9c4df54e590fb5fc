"""solve_lp at sizes where the heuristics, the threads and the clock matter."""

from dataclasses import replace
from fractions import Fraction
from itertools import count
from random import Random

import numpy as np
import pytest

from cvrpmd.claims.dual_bound import certified_bound
from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.formats import read_instance
from cvrpmd.instance import Instance
from cvrpmd.lp import generation, schedule, solve_lp, solve_printed_lp
from cvrpmd.lp.clock import Clock
from cvrpmd.lp.columns import Column
from cvrpmd.lp.generation import generate_columns
from cvrpmd.lp.kernels import compiled_kernels
from cvrpmd.lp.pricing import block_lp, pricer
from cvrpmd.lp.recovery import vertex
from cvrpmd.lp.recovery.bounds import plain_bound


def scattered(clients, capacity=5, depots=2):
    random = Random(clients)
    points = [(random.randrange(100), random.randrange(100)) for _ in range(clients + depots)]
    return Instance.from_coordinates(points, range(depots), capacity)


def assert_sound(instance, solution):
    for client in instance.clients:
        assert sum(each.visits.get(client, 0) for each in solution.blocks) == 1
    proven = certified_bound(instance, solution.duals) if solution.duals else 0
    assert solution.lower_bound == max(proven, plain_bound(instance)) <= solution.value


@pytest.fixture(scope="module")
def medium():
    instance = scattered(32)
    return instance, solve_lp(instance, workers=1)


def test_guessed_columns_lead_to_the_printed_optimum(medium):
    instance, solution = medium
    assert solution.optimal
    assert_sound(instance, solution)
    assert solution.value == solve_printed_lp(instance).value


def test_the_layout_of_the_matrix_in_memory_does_not_matter(medium):
    instance, solution = medium
    assert solve_lp(replace(instance, distances=np.asfortranarray(instance.distances))) == solution


def test_the_result_does_not_depend_on_the_workers(medium):
    instance, solution = medium
    assert solve_lp(instance, workers=3) == solution


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        pytest.param(pricer, "_SOLVES", 1, id="blocks are left unfinished"),
        pytest.param(pricer, "_FIRST_SLOPE", 3, id="clients join late"),
        pytest.param(pricer, "_LEAVING", 1, id="clients leave early"),
        pytest.param(pricer, "_CUTS", -9, id="loose cuts go at once"),
        pytest.param(schedule, "_ENDGAME", 1, id="the proximal method stops early"),
    ],
)
def test_the_economies_of_large_instances_keep_the_optimum(
    medium, monkeypatch, module, name, value
):
    instance, solution = medium
    monkeypatch.setattr(module, name, value)
    again = solve_lp(instance)
    assert again.optimal
    assert again.value == solution.value


def test_highs_takes_over_where_the_compiled_simplex_gives_up(medium, monkeypatch):
    instance, solution = medium
    kernels = compiled_kernels(lambda: None)._replace(dual_simplex=lambda *_: (False, None, None))
    monkeypatch.setattr(generation, "compiled_kernels", lambda _: kernels)
    assert solve_lp(instance).lower_bound == solution.value


def test_the_wait_for_the_compiler_is_announced_and_is_not_on_the_clock(medium, monkeypatch):
    instance, solution = medium
    now, seen = [1.0], []

    def compile_for_an_hour(before_compiling):
        before_compiling()
        now[0] += 3600
        before_compiling()
        return compiled_kernels(lambda: None)

    monkeypatch.setattr("cvrpmd.lp.clock.monotonic", lambda: now[0])
    monkeypatch.setattr(generation, "compiled_kernels", compile_for_an_hour)
    assert solve_lp(instance, time_limit=4, progress=seen.append) == solution
    assert ["compile" in state.waiting_for for state in seen[:3]] == [True, True, False]


def test_columns_can_be_read_from_the_basis_when_rounding_fails(medium, monkeypatch):
    instance, solution = medium
    monkeypatch.setattr(pricer, "small_denominator", lambda values: None)
    assert solve_lp(instance).lower_bound == solution.value


def test_exact_pricing_alone_finds_the_clients_arcs_and_cuts_that_floats_missed(monkeypatch):
    monkeypatch.setattr(pricer.Pricer, "price", lambda *_: pricer.Answer(1e9, 0))
    monkeypatch.setattr(block_lp, "_NEIGHBOURS", 0)
    monkeypatch.setattr(block_lp, "_PARTNERS", 0)
    instance = scattered(10, capacity=7, depots=1)
    solution = generate_columns(instance, Clock(60))
    assert_sound(instance, solution)
    assert solution.lower_bound == solution.value == solve_printed_lp(instance).value


def test_a_failed_exact_finish_leaves_a_sound_result(monkeypatch):
    monkeypatch.setattr(vertex, "_REFINEMENTS", 0)
    instance = scattered(9)
    with pytest.raises(UndecidedError):
        solve_printed_lp(instance)
    solution = solve_lp(instance)
    assert_sound(instance, solution)
    assert solution.lower_bound > solution.value * Fraction(999_999, 1_000_000)


def test_progress_closes_in_on_the_optimum(medium):
    instance, solution = medium
    seen = []
    solve_lp(instance, progress=seen.append)
    assert seen[0].lower_bound < solution.value < seen[0].value
    assert seen[-1].lower_bound == seen[-1].value == float(solution.value)
    assert [step.seconds for step in seen] == sorted(step.seconds for step in seen)


def test_a_gap_ends_the_search_early_with_that_gap_proven(medium):
    instance, optimum = medium
    solution = solve_lp(instance, gap=Fraction(1, 20))
    assert_sound(instance, solution)
    assert solution.value * Fraction(19, 20) <= solution.lower_bound < optimum.value


def test_a_stop_keeps_the_bound_that_was_reached(medium):
    instance, optimum = medium
    seen = []
    solution = solve_lp(instance, progress=seen.append, stop=lambda: len(seen) >= 4)
    assert_sound(instance, solution)
    assert plain_bound(instance) < solution.lower_bound <= optimum.value <= solution.value
    assert not solution.optimal


@pytest.mark.parametrize("solve", [solve_lp, solve_printed_lp])
@pytest.mark.parametrize("clients", [8, 40])
def test_no_time_at_all_gives_tours_and_the_plain_bound(solve, clients):
    instance = scattered(clients)
    solution = solve(instance, time_limit=0)
    assert_sound(instance, solution)
    assert solution.duals is None
    assert not solution.optimal


def test_many_optimal_prices_do_not_stall_the_proof():
    random = Random(3)
    matrix = [[0] * 33 for _ in range(33)]
    for a in range(33):
        for b in range(a):
            matrix[a][b] = matrix[b][a] = random.choice([1, 2])
    asked = count()
    solution = solve_lp(Instance.from_matrix(matrix, [0, 1], 99), stop=lambda: next(asked) > 9000)
    assert solution.optimal


def test_the_plain_bound_is_the_forest_or_the_radial_bound():
    line = Instance.from_matrix([[0, 5, 7], [5, 0, 2], [7, 2, 0]], [0], 9)
    assert plain_bound(line) == 7
    assert plain_bound(replace(line, capacity=2)) == 12


@pytest.mark.parametrize(
    ("flow", "degrees", "cuts"),
    [
        ({(0, 1): 1, (1, 3): 1, (0, 3): 1}, True, True),
        ({(0, 1): 1, (0, 3): 2}, False, True),  # flow is lost at 1
        ({(0, 1): 2, (1, 3): 2}, False, True),  # z(1) > z(v)
        ({(0, 3): 2, (1, 2): 1, (2, 1): 1}, True, False),  # a subtour
    ],
)
def test_a_column_from_the_solver_is_checked(flow, degrees, cuts):
    line = Instance.from_coordinates([(0,), (1,), (2,), (3,)], [0], 3)
    column = Column.of(line, 0, 3, flow)
    assert (column.meets_degrees(), not column.violated_cuts()) == (degrees, cuts)


def test_an_overloaded_column_is_thinned_until_it_just_fits():
    line = Instance.from_coordinates([(0,), (1,), (2,)], [0], 1).with_demands([0, 6, 3], 7)
    column = Column.of(line, 0, 2, {(0, 1): 1, (1, 2): 1, (0, 2): 1}).lightened(line)
    assert column.meets_degrees()
    assert Fraction(column.visits[1], column.scale) == Fraction(7 - 3, 6)


@pytest.mark.parametrize(
    "option", [{"time_limit": -1}, {"time_limit": float("nan")}, {"workers": 0}, {"gap": 2}]
)
def test_bad_options_are_refused(option):
    with pytest.raises(InputError, match=str(*option.values())):
        solve_lp(scattered(3), **option)


def test_the_printed_lp_refuses_what_would_not_fit_in_memory():
    with pytest.raises(InputError, match="300 clients"):
        solve_printed_lp(scattered(300))


@pytest.mark.parametrize(
    ("name", "capacity", "expected"),
    [("p01", 5, 565.8716), ("p01", 10, 464.5765), ("p04", 8, 892.4542)],
)
def test_reference_values(public_instances, name, capacity, expected):
    instance = read_instance(public_instances / "cordeau" / name, capacity=capacity)
    solution = solve_lp(instance)
    assert solution.optimal
    assert_sound(instance, solution)
    assert round(float(solution.value / instance.scale), 4) == expected


def test_the_reference_value_with_demands(public_instances):
    instance = read_instance(public_instances / "cordeau" / "p01")
    solution = solve_lp(instance)
    assert solution.optimal
    assert_sound(instance, solution)
    assert round(float(solution.value / instance.scale), 4) == 554.3423


@pytest.mark.parametrize("unit", [1, 10**30])
def test_guessed_columns_respect_demands_of_any_size(unit):
    random, plain = Random(0), scattered(30, depots=1)
    demands = [random.randrange(9 * unit) * (node % 7 > 0) for node in range(31)]
    instance = plain.with_demands(demands, 15 * unit)
    solution = solve_lp(instance)
    assert_sound(instance, solution)
    assert solution.lower_bound == solution.value == solve_printed_lp(instance).value


def test_the_printed_lp_meets_a_reference_value(public_instances):
    whole = read_instance(public_instances / "cordeau" / "p01", capacity=5)
    points = [whole.coordinates[node] for node in (*whole.depots, *whole.clients[:20])]
    instance = Instance.from_coordinates(points, range(4), 5)
    assert round(float(solve_printed_lp(instance).value / instance.scale), 4) == 269.1192


@pytest.mark.parametrize("name", ["n120-k6", "n157-k13", "n181-k23", "n219-k73", "n957-k87"])
def test_the_bound_is_not_above_the_best_known_cost(public_instances, name):
    path = public_instances / "cvrplib" / f"X-{name}.vrp"
    best_known = int(path.with_suffix(".sol").read_text().split()[-1])
    instance, seen = read_instance(path), []
    # Stop after the first round of exact pricing, which the largest takes too long to reach.
    limit = 1 if len(instance.clients) > 500 else 60
    solution = solve_lp(
        instance, time_limit=limit, progress=seen.append, stop=lambda: len(seen) > 2
    )
    assert_sound(instance, solution)
    assert solution.duals or limit == 1
    assert solution.lower_bound / instance.scale <= best_known
