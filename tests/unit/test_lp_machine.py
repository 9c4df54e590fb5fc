"""The LP among a user's own HiGHS models, and on a machine with faults."""

import errno
import multiprocessing
import runpy
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numba
import pytest

from cvrpmd import Instance, UndecidedError, verify
from cvrpmd.lp import generation, solve_lp, solve_printed_lp
from cvrpmd.lp import threads as lp_threads
from cvrpmd.lp.kernels.compiler import compiled


def scattered(clients):
    points = [(x * x % 23, x * 7 % 19) for x in range(clients + 2)]
    return Instance.from_coordinates(points, depots=[0, 1], capacity=4)


TINY, SMALL = scattered(5), scattered(25)


def users_model(threads):
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", threads)
    x, y = model.addIntegral(0, 9, -2), model.addIntegral(0, 9, -3)
    model.addConstr(3 * x + 5 * y <= 19)
    return model


def solves(model):
    return model.run() == highspy.HighsStatus.kOk and model.getObjectiveValue() == -12


def on_a_fresh_thread(program):
    """HiGHS remembers the first model of each thread."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(program).result()


def refuse_threads(monkeypatch, after):
    start, allowed = threading.Thread.start, iter(range(after))

    def limited(thread):
        if next(allowed, None) is None:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", limited)
    lp_threads._kept_threads.cache_clear()


@pytest.mark.parametrize(
    ("solve", "instance"), [(solve_lp, TINY), (solve_lp, SMALL), (solve_printed_lp, TINY)]
)
def test_a_users_model_has_its_own_threads_after_and_before_ours(solve, instance):
    def program():
        return [(solve(instance).optimal, solves(users_model(3))) for _ in range(2)]

    assert on_a_fresh_thread(program) == [(True, True)] * 2


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("call", [lambda work: work(), on_a_fresh_thread], ids=["inside", "beside"])
def test_a_users_model_that_is_running_is_not_disturbed(threads, call):
    ours = []

    def program():
        model = users_model(threads)
        model.setOptionValue("presolve", "off")
        model.cbMipSolution.subscribe(lambda _: ours.append(call(lambda: solve_lp(TINY).optimal)))
        return solves(model)

    assert on_a_fresh_thread(program)
    assert set(ours) == {True}


def test_progress_is_called_on_the_callers_thread_and_its_error_ends_the_solve():
    callers = []

    def progress(_):
        callers.append(threading.current_thread())
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_lp(SMALL, progress=progress)
    assert callers == [threading.current_thread()]


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_child_solves_without_its_parents_threads():
    value = solve_lp(TINY).value
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(solve_lp, [TINY]).get(timeout=120).value == value


@pytest.mark.parametrize("allowed", [0, 1, 2])
def test_without_numba_or_threads_the_optimum_is_still_reached(monkeypatch, allowed):
    expected = solve_lp(SMALL).value
    monkeypatch.setattr(generation, "_COMPILED_FROM", 0)
    monkeypatch.setitem(sys.modules, "cvrpmd.lp.kernels.compiler", None)

    def program():
        assert solves(users_model(3))
        refuse_threads(monkeypatch, after=allowed)
        return solve_lp(SMALL, workers=3)

    solution = on_a_fresh_thread(program)
    assert (solution.optimal, solution.value) == (True, expected)


@pytest.mark.parametrize("solve", [solve_lp, solve_printed_lp, verify])
def test_a_solver_that_cannot_be_loaded_is_undecided(monkeypatch, solve):
    monkeypatch.setitem(sys.modules, "cvrpmd.lp.printed", None)
    with pytest.raises(UndecidedError, match="on this machine"):
        solve(TINY)


@pytest.fixture
def cache_hits(tmp_path, monkeypatch):
    """Calls a compiled function as a new process would, and says whether the cache had it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    source = tmp_path / "doubling.py"
    source.write_text("def double(x: 'int'):\n    return 2 * x\n")

    def call():
        plain, misses = runpy.run_path(str(source), run_name=__name__)["double"], []
        assert compiled(plain, lambda: misses.append(plain))(21) == 42
        return not misses

    return call


DAMAGE = {
    "emptied": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "garbage": lambda data: b"garbage" * 99,
    "zeroed inside": lambda data: data[:200] + bytes(400) + data[600:],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_compiled_anew_and_mended(cache_hits, tmp_path, suffix, damage):
    cache_hits()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [cache_hits(), cache_hits()] == [False, True]


@pytest.mark.parametrize("step", ["os.replace", "os.makedirs"])
def test_a_cache_that_cannot_be_written_is_done_without(cache_hits, monkeypatch, step):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(step, full)
    assert [cache_hits(), cache_hits()] == [False, False]
