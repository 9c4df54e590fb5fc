"""The standalone checker agrees with ``check``, and confirms nothing that is false."""

import ast
import copy
import json
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

import cvrpmd
from cvrpmd import Instance, standalone_check
from cvrpmd.algorithms import NAMES
from cvrpmd.claims.dual_bound import certified_bound
from cvrpmd.exact.dynamic_programme import optimal_solution
from cvrpmd.formats.saved_run import document_run, run_document
from tests.builders import fractional

FILE = Path(standalone_check.__file__)
STORED = Path(__file__).parents[1] / "stored"
KINDS = ["points", "far depot", "integers", "floats"]


def random_instance(kind, clients, capacity, seed=0):
    random, size = Random(seed), clients + 2
    if kind in ("points", "far depot"):
        points = [(random.randrange(99), random.randrange(99)) for _ in range(size)]
        points[1] = points[1] if kind == "points" else (1e20, 0)
        return Instance.from_coordinates(points, [0, 1], capacity)
    matrix = [[0] * size for _ in range(size)]
    for tail in range(size):
        for head in range(tail):
            length = random.randrange(30) if kind == "integers" else random.uniform(1, 9)
            matrix[tail][head] = matrix[head][tail] = length
    matrix[0][2] = matrix[2][0] = 2**63 - 1
    return Instance.from_matrix(matrix, [0, 1], capacity)


def saved(instance, **options):
    return run_document(cvrpmd.solve(instance, **options).run)


@pytest.fixture
def confirm(tmp_path, capsys):
    def run(document):
        (tmp_path / "run.json").write_text(json.dumps(document))
        return standalone_check.main([str(tmp_path / "run.json")]), capsys.readouterr().out

    return run


def figures(output):
    """The least and the greatest cost, and the lower bound."""
    cost = re.search(r"cost is (?:from (\S+) to )?(\S+)", output)
    bound = re.search(r"at least (\S+),", output)
    return Fraction(cost[1] or cost[2]), Fraction(cost[2]), Fraction(bound[1])


@pytest.mark.parametrize("algorithm", NAMES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("capacity", [1, 2, 3, 5])
def test_it_confirms_the_figures_of_check(confirm, algorithm, kind, capacity):
    instance = random_instance(kind, 7, capacity, seed=f"{algorithm}{capacity}")
    document = saved(instance, algorithm=algorithm)
    result = cvrpmd.check(document_run(document))
    status, output = confirm(document)
    assert (status, result.holds) == (0, True)
    low, high, bound = figures(output)
    shown = Fraction(1, 10**19)  # it prints twenty digits
    least = result.cost - result.run.solution.stated_excess(instance)
    assert least * (1 - shown) <= low <= least
    assert result.cost <= high <= result.cost * (1 + shown)
    assert result.lower_bound * (1 - shown) <= bound <= result.lower_bound


@pytest.mark.parametrize("seed", range(4))
def test_the_duals_prove_the_same_bound_to_both(seed):
    run = cvrpmd.solve(random_instance("points", 16, 6, seed)).run
    document = run_document(run)
    assert any(block.cuts for block in run.lp.duals.blocks)
    instance = standalone_check.read_instance(document["instance"])
    bound = standalone_check.dual_bound(instance, document["lp"]["duals"])
    assert bound == certified_bound(run.instance, run.lp.duals)


@pytest.mark.parametrize("name", ["run-v1.json", "counterexample-v1.json"])
def test_it_runs_copied_out_with_no_packages(tmp_path, name):
    shutil.copy(FILE, tmp_path / "copy.py")
    command = [sys.executable, "-I", "-S", "copy.py", STORED / name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "not looked at" in done.stdout


def test_it_is_short_and_imports_only_the_standard_library():
    text = FILE.read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(text)))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    assert {module.partition(".")[0] for module in modules} <= sys.stdlib_module_names
    assert len(text.splitlines()) <= 425


def leaves(value, path):
    if isinstance(value, dict | list) and value:
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from leaves(value[key], (*path, key))
    else:
        yield path, value


def changed(document, path, value):
    parent = document = copy.deepcopy(document)
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    return document


def others(value):
    if isinstance(value, bool):
        return [not value, None]
    if isinstance(value, int | float):
        return [value + 1, value - 1, -value - 1, 3 * value + 10**9, None]
    if isinstance(value, str) and re.fullmatch(r"[-0-9/]+", value):
        return [str(Fraction(value) * factor + 1) for factor in (2, -1)]
    return ["text"]


@pytest.mark.parametrize(
    "instance",
    [fractional(), random_instance("floats", 4, 3), random_instance("integers", 4, 2)],
    ids=["points", "floats", "matching"],
)
def test_no_changed_field_makes_it_confirm_a_false_figure(confirm, instance):
    whole = saved(instance)
    document = {key: whole[key] for key in ("format", "version", "instance", "solution", "bound")}
    document["lp"] = whole["lp"] and {"duals": whole["lp"]["duals"]}
    statuses = set()
    for path, value in leaves(document, ()):
        if path[:2] in [("instance", key) for key in ("ids", "coordinates", "name", "notices")]:
            continue
        for other in others(value):
            doctored = changed(document, path, other)
            status, output = confirm(doctored)
            statuses.add(status)
            if status != 0:
                assert "at least" not in output
            elif path not in [("instance", "vehicle_depots"), ("instance", "demand_scale")]:
                run = document_run(whole | {key: doctored[key] for key in ("instance", "solution")})
                assert cvrpmd.check_solution(run.instance, run.solution).holds, path
                assert cvrpmd.check(cvrpmd.Run(run.instance))["instance.metric"].status == "holds"
                low, high, bound = figures(output)
                assert low <= run.solution.stated_cost(run.instance) <= high, path
                optimum = optimal_solution(run.instance, stated=True)
                assert bound <= optimum.stated_cost(run.instance), path
    assert statuses >= {0, 1, 2}


@pytest.mark.parametrize("capacity", [1, 2, 3])
@pytest.mark.parametrize("algorithm", ["lp-rounding", "tree-splitting"])
def test_a_bound_that_is_a_hair_too_high_is_false(confirm, capacity, algorithm):
    document = saved(random_instance("points", 8, capacity), algorithm=algorithm)
    higher = Fraction(document["bound"]) + Fraction(1, 10**30)
    assert confirm(document | {"bound": str(higher)})[0] == 1


def test_a_metric_below_the_shortest_paths_is_false(confirm):
    detour = [[0, 1, 5], [1, 0, 1], [5, 1, 0]]
    document = saved(Instance.from_matrix(detour, [0], 2))
    document["instance"]["distances"] = [[0] * 3] * 3
    document["solution"] = {"tours": [{"depot": 0, "clients": [1, 2], "cost": 0}]}
    status, output = confirm(document | {"bound": "0"})
    assert status == 1
    assert "confirmed" not in output


def test_a_large_matching_is_plainly_not_confirmed(confirm):
    status, output = confirm(saved(random_instance("points", 27, 2)))
    assert status == 3
    assert "confirmed: the cost" in output
    assert "NOT CONFIRMED: the lower bound" in output


@pytest.mark.parametrize("absent", ["solution", "bound"])
def test_a_run_that_stopped_short_is_not_confirmed(confirm, absent):
    assert confirm(saved(fractional()) | {absent: None})[0] == 3


def test_fields_that_it_does_not_need_are_ignored(confirm):
    assert confirm(saved(fractional()) | {"new": [1], "forest": "anything"})[0] == 0


@pytest.mark.parametrize(
    "text", ["", "[]", "{", '{"format": "cvrpmd-run", "version": 3}', "[" * 100_000], ids=range(5)
)
def test_what_is_no_saved_run_is_unreadable(tmp_path, text):
    (tmp_path / "run.json").write_text(text)
    assert standalone_check.main([str(tmp_path / "run.json")]) == 2
    assert standalone_check.main([str(tmp_path / "absent.json")]) == 2
