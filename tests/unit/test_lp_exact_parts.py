"""The exact pieces under both solvers, each against brute force or its own definition."""

from collections import Counter
from itertools import combinations, pairwise
from random import Random

import pytest

from cvrpmd.lp.clock import Clock, OutOfTimeError
from cvrpmd.lp.cuts import violated_cuts
from cvrpmd.lp.highs import Program, Sparse
from cvrpmd.lp.recovery.equations import solve_equations
from cvrpmd.lp.recovery.vertex import exact_optimum


def test_separation_finds_a_violated_cut_exactly_when_there_is_one():
    random, outcomes = Random(0), Counter()
    for _ in range(400):
        flow = Counter()
        for _ in range(4):
            flow.update(pairwise([0, *random.sample(range(2, 8), random.randint(0, 4)), 1]))
        for _ in range(random.randint(0, 3)):
            cycle = random.sample(range(2, 8), random.randint(2, 4))
            flow.update(pairwise([*cycle, cycle[0]]))
        visits = {u: sum(x for (_, head), x in flow.items() if head == u) for u in range(2, 8)}
        violated = {
            (frozenset(inside), u)
            for size in range(1, 7)
            for inside in combinations(visits, size)
            for u in inside
            if sum(x for (t, h), x in flow.items() if h in inside and t not in inside) < visits[u]
        }
        found = violated_cuts(flow, visits, (0, 1), 0)
        assert set(found) <= violated
        assert bool(found) == bool(violated)
        outcomes[bool(found)] += 1
    assert min(outcomes[True], outcomes[False]) > 50


@pytest.mark.parametrize("entries", [1, 3, 20])
def test_equations_are_solved_exactly_whether_sparse_or_dense(entries):
    random = Random(entries)
    rows = [
        {at: random.choice([-2, -1, 1, 3]) for at in random.sample(range(30), entries)} | {own: 99}
        for own in range(30)
    ]
    right = [random.randrange(10**30) for _ in rows]
    values, denominator = solve_equations([dict(row) for row in rows], right)
    for row, total in zip(rows, right, strict=True):
        assert sum(entry * values[at] for at, entry in row.items()) == total * denominator


def test_a_singular_system_is_refused():
    with pytest.raises(ZeroDivisionError):
        solve_equations([{0: 1, 1: 2}, {0: 2, 1: 4}], [1, 2])


@pytest.mark.parametrize("cheapest", [0, 1, 2])
def test_a_basis_that_only_looks_optimal_is_refined(cheapest):
    program = Program(Clock(60))
    program.add_columns([1.0, 1.0, 1.0])
    program.add_rows(Sparse.of([{0: 3, 1: 3, 2: 3}]), 1)
    vertex = exact_optimum(program, [10**30 - (at == cheapest) for at in range(3)])
    assert (vertex.values[cheapest], vertex.denominator) == (1, 3)
    assert 3 * vertex.duals[0] == (10**30 - 1) * vertex.dual_denominator


def test_a_stop_is_heard_in_the_middle_of_a_simplex_run():
    def solve(watched):
        answers = iter([False])  # go on before the run, stop at any later question
        program = Program(Clock(60, lambda: next(answers, True)), watched=watched)
        program.add_columns([1.0, 2.0])
        program.add_rows(Sparse.of([{0: 1, 1: 1}]), 1)
        return program.solve()[0].tolist()

    assert solve(watched=False) == [1, 0]
    with pytest.raises(OutOfTimeError):
        solve(watched=True)
