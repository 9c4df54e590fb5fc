import json
import os
import stat
from dataclasses import replace

import pytest
import vrplib

from cvrpmd.errors import InputError
from cvrpmd.formats import (
    read_instance,
    read_solution,
    read_solution_and_cost,
    read_stated_cost,
    write_solution,
)
from cvrpmd.formats.atomic import check_writable, write_atomically
from cvrpmd.instance import Instance
from cvrpmd.solution import Solution, Tour


def line(*depots):
    return Instance.from_coordinates([(x,) for x in range(5)], depots, 2, ids=range(1, 6))


@pytest.fixture
def read(tmp_path):
    def read(instance, text):
        (tmp_path / "f").write_text(text)
        return [(t.depot, t.clients) for t in read_solution(instance, tmp_path / "f").tours]

    return read


@pytest.mark.parametrize(
    ("instance", "routes", "depots", "cost"),
    [(line(0, 1), [[2, 3], [4]], "0 1", 12), (line(3, 4), [[1, 2], [3]], "4 5", 10)],
)
def test_vrplib_reads_what_we_write(tmp_path, instance, routes, depots, cost):
    groups = [instance.clients[:2], instance.clients[2:]]
    solution = Solution(tuple(map(Tour.through, [instance] * 2, instance.depots, groups)))
    write_solution(instance, solution, tmp_path / "a.SOL")
    theirs = vrplib.read_solution(tmp_path / "a.SOL")
    assert (theirs["routes"], theirs["depots"], theirs["cost"]) == (routes, depots, cost)


def test_json_names_nodes_by_their_ids(tmp_path):
    instance = line(4)
    write_solution(instance, Solution((Tour.through(instance, 4, [0]),)), tmp_path / "a.json")
    written = json.loads((tmp_path / "a.json").read_text())
    assert (written["version"], written["tours"]) == (1, [{"depot": 5, "clients": [1]}])
    assert read_stated_cost(tmp_path / "a.json") == 8


@pytest.mark.parametrize(
    ("instance", "text", "tours"),
    [
        (line(0), "Route #1: 1 2\nroute 2 :\t3 4\nCost 9\nTime: 1s", [(0, (1, 2)), (0, (3, 4))]),
        (line(0), "Route #1: 1 1 2", [(0, (1, 1, 2))]),  # for the claims to refuse
        (line(0, 1), "Route #1: 0 2 1 3 0", [(0, (2, 1, 3))]),  # and so is another depot
        (line(0), "Route #1: 1 0 0 2 3", [(0, (1,)), (0, (2, 3))]),
        (line(0), "Route #1: 0 1 | 2 0 3 0", [(0, (1,)), (0, (2,)), (0, (3,))]),
        (line(0, 1), "Route #1: 1 2 1 3 1", [(1, (2,)), (1, (3,))]),
        (line(4), "Route #1: 1 2 5 3 4", [(4, (0, 1)), (4, (2, 3))]),
        (line(0), "9\n1 1 0 0 0 1 0 2 0", [(0, (1,)), (0, (2,))]),
        (line(0), '{"tours": [{"depot": 1, "clients": [2, 1, 3]}]}', [(0, (1,)), (0, (2,))]),
        (line(1), "Route #1: C0 C1 | C3\n\nCost: 9", [(1, (0, 2)), (1, (4,))]),
        (line(0), "Solution results\n=====\n # routes: 1\nRoutes\n---\nRoute #1: C0", [(0, (1,))]),
        (line(0), "Route #1: 2 5\nNumbering: ids", [(0, (1, 4))]),
        (line(0, 1), "Route #1: 1 2 3 4 1", [(1, (2, 3, 4))]),
        (line(3, 4), "Route #1: 5 1 2 3 5", [(4, (0, 1, 2))]),
        (line(4), "Route #1: 1 2 3 4", [(4, (0, 1, 2, 3))]),
        (line(4), "Route #1: 0 1 2 3", [(4, (0, 1, 2, 3))]),
        (line(2), "Route #1: 1 2 3 4", [(2, (0, 1, 3, 4))]),
        (
            replace(line(0, 1), vehicle_depots=(0, 0, 1)),
            "Route #1: 2\nRoute #2:\nRoute #3: 3 4",
            [(0, (2,)), (1, (3, 4))],
        ),
        (line(0), '{"lp": {}, "tours": [{"depot": 1, "clients": [5]}]}', [(0, (4,))]),
    ],
)
def test_other_solvers_files(read, instance, text, tours):
    assert read(instance, text) == tours


@pytest.mark.parametrize(
    ("instance", "text", "message"),
    [
        (line(0), "Route #1: 1\nRoute #2: 5", "line 2: there is no node 5"),
        (line(0), "Route #1: 1 2\n3 4", "line 2: expected 'Route"),
        (line(0), "Route #1: 1 2\nRout #2: 3 4", "line 2: expected 'Route"),
        (line(0), "Route #1: C0 C4", "line 1: there is no client C4; they are C0 to C3"),
        (line(0), "hello world", "not a solution"),
        (line(0), "Route #1: 1\nFormat: cvrpmd-solution 2", "line 2: the format is"),
        (line(0, 1), "Route #1: 2 3 4", "line 1: the route's depot cannot be known"),
        (replace(line(0, 1), vehicle_depots=(0, 1)), "Route #1: 2", "cannot be known"),
        (line(0, 1), "Route #1: 2\nDepots: 0 1", "line 2: there are 2 depots for 1 routes"),
        (line(0, 1), "Route #1: 0 2 0\nDepots: 1", "not the one listed"),
        (line(4), "Route #1: 1 2 3", "more than one numbering"),
        (line(0), '{"tours": [\n{"depot": 1, "clients": [0]}]}', r"line 2: .*clients\[0\] is '0'"),
        (line(0), '{"tours": [{"clients": [2]}]}', 'has no "depot"'),
    ],
)
def test_nothing_is_guessed(read, instance, text, message):
    with pytest.raises(InputError, match=message):
        read(instance, text)


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "out", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"cannot write .*out: No space left"):
        write_atomically(tmp_path / "out", b"new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


def test_a_write_keeps_links_and_permissions(tmp_path):
    (tmp_path / "real").touch(mode=0o600)
    (tmp_path / "link").symlink_to("real")
    write_atomically(tmp_path / "link", "é")
    assert (tmp_path / "real").read_bytes() == "é".encode()
    assert stat.S_IMODE((tmp_path / "real").stat().st_mode) == 0o600


def test_check_writable_foresees_the_error_and_changes_nothing(tmp_path):
    check_writable(tmp_path / "new")
    assert not list(tmp_path.iterdir())
    for path, cause in [(tmp_path, "is a folder"), (tmp_path / "a" / "b", "does not exist")]:
        with pytest.raises(InputError, match=cause):
            check_writable(path)


def test_every_public_instance_reads(public_instances):
    paths = [*public_instances.glob("cordeau/*"), *public_instances.glob("cvrplib/*.vrp")]
    assert paths
    for path in paths:
        assert read_instance(path, capacity=5).clients


def test_published_tours_cost_their_published_figure(public_instances):
    paths = list(public_instances.glob("cvrplib/*.sol"))
    assert paths
    for path in paths:
        instance = read_instance(path.with_suffix(".vrp"), capacity=99)
        published = vrplib.read_solution(path)["cost"]
        assert read_solution(instance, path).stated_cost(instance) == published
        assert read_stated_cost(path) == published


def test_a_pyvrp_file_gives_each_vehicles_depot(public_instances):
    path = public_instances / "cvrplib" / "PR11A.vrp"
    theirs = vrplib.read_instance(path, compute_edge_weights=False)["vehicles_depot"] - 1
    assert list(read_instance(path, capacity=9).vehicle_depots) == theirs.tolist()


@pytest.mark.parametrize(
    "text", ["Route #1: 1\nCost 7\n", '{"cost": 7, "tours": [{"depot": 0, "clients": [1]}]}']
)
def test_tours_and_their_cost_come_from_one_reading_of_a_pipe(text):
    instance = Instance.from_matrix([[0, 2], [2, 0]], [0], 3)
    reading, writing = os.pipe()
    os.write(writing, text.encode())
    os.close(writing)
    solution, cost = read_solution_and_cost(instance, f"/dev/fd/{reading}")
    os.close(reading)
    assert (solution.cost, cost) == (4, 7)
