"""The Coq functions return what the Python ones do, on seeded small cases.

Where Coq takes a choice as given, it gets Python's, and checks that it meets the hypothesis.
"""

import ast
import random
import re
import shutil
import subprocess
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import pytest

from cvrpmd import Instance, verify
from cvrpmd.algorithms import ascending_paths, tree_splitting
from cvrpmd.records import Forest, Tree
from cvrpmd.stages import cheapest_forest, groups, split_optimally
from cvrpmd.stages.trees import children_of

pytestmark = pytest.mark.skipif(
    shutil.which("coqc") is None, reason="comparing with the Coq functions needs coqc"
)

SOURCES = Path(__file__).parent / "coq"
NEEDED = ("Statements", "Lists", "Walks", "Prices", "Forests", "Certificates")


def coqc(file):
    command = ["coqc", "-q", "-noglob", "-Q", ".", "Cvrp", file.name]
    done = subprocess.run(command, cwd=file.parent, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """The definitions and the checks of hypotheses, compiled in a folder of this process's own."""
    folder = tmp_path_factory.mktemp("coq")
    for name in NEEDED:
        coqc(Path(shutil.copy(SOURCES / f"{name}.v", folder)))
    return folder


class Question(NamedTuple):
    """A Coq term on an instance, and Python's value. Both pass through ``form`` if it is given."""

    topic: str
    term: str
    expected: object
    form: object = None


def term(value):
    """Lists, tuples and natural numbers in Coq's syntax. A string is in it already."""
    if isinstance(value, list):
        return "[" + "; ".join(map(term, value)) + "]"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(term, value)) + ")"
    return str(value)


def tree_term(top, children):
    return f"(Node {top} {term([tree_term(child, children) for child in children[top]])})"


def forest_term(trees):
    terms = [tree_term(tree.root, children_of(tree.root, tree.parent)) for tree in trees]
    return f"(of_trees {term(terms)})"


def routes(tours):
    return [(tour.depot, list(tour.clients)) for tour in tours]


def differences(library, cases, preamble=""):
    """The topics on which Coq disagrees, each with a case. ``cases`` are (instance, questions)."""
    lines = ["From Cvrp Require Import Certificates.", preamble, "Open Scope nat_scope."]
    lines += ["Set Printing Depth 1000000."]
    asked = []
    for number, (instance, questions) in enumerate(cases):
        data = f"{term(instance.distances.tolist())}%Z {term(list(instance.depots))}"
        data += f" {instance.capacity}"
        lines += [f"Module Case{number}.", f"#[local] Instance i : instance := of_matrix {data}."]
        for question in (Question("metric", f"is_valid {data}", True), *questions):
            lines.append(f"Eval vm_compute in ({question.term}).")
            asked.append((number, question))
        lines.append(f"End Case{number}.")
    file = library / "Cases.v"
    file.write_text("\n".join(lines), encoding="utf-8")
    answers = re.findall(r"^ +=(.*?)^ +: ", coqc(file), re.DOTALL | re.MULTILINE)
    found = {}
    for (number, question), answer in zip(asked, answers, strict=True):
        plain = re.sub(r"%\w+|\s", "", answer).replace(";", ",")
        value = ast.literal_eval(plain.replace("true", "True").replace("false", "False"))
        form = question.form or (lambda same: same)
        if form(value) != form(question.expected):
            found.setdefault(question.topic, (number, question.expected, value))
    return found


def grid_instance(rng, clients, capacity):
    """Manhattan distances on a grid so small that ties and coincident nodes are common."""
    size, side = clients + rng.randint(1, 3), rng.choice((2, 4, 9, 40))
    points = [(rng.randint(0, side), rng.randint(0, side)) for _ in range(size)]
    matrix = [[abs(x - u) + abs(y - v) for u, v in points] for x, y in points]
    return Instance(matrix, tuple(rng.sample(range(size), size - clients)), capacity)


def rootless_clusters(instance, hanging):
    """Each cluster without a root, weighted by its life: the duals of a cheapest forest."""
    nodes = range(len(instance.ids))
    life = Counter()
    for low, high in pairwise(sorted(set(instance.distances.flatten().tolist()))):
        graph = nx.Graph((u, v) for u in nodes for v in nodes if instance.cost(u, v) <= low)
        for cluster in nx.connected_components(graph):
            if cluster <= hanging:
                life[frozenset(cluster)] += high - low
    return term([(sorted(cluster), f"{weight}%Z") for cluster, weight in life.items()])


def ascending_case(seed):
    """Prices take exponential time in Coq, so these cases are the smallest."""
    rng = random.Random(seed)
    instance = grid_instance(rng, 2 + seed % 6, rng.randint(3, 5))
    result = verify(instance, algorithm=ascending_paths.NAME)
    record, trees = result.run.record("ascending_paths"), result.run.tree_splitting.forest.trees
    chosen = record.assignment
    paths, skipped = term(routes(chosen.paths)), term(sorted(chosen.skipped))
    forest, whole = forest_term(record.forest.trees), forest_term(trees)
    tolls = term([chosen.duals.get(node, 0) for node in range(len(instance.ids))])
    sets = rootless_clusters(instance, chosen.skipped)
    all_sets = rootless_clusters(instance, set(instance.clients))
    roots = f"(depots ++ served {paths})"
    return instance, [
        Question("prices", "map price clients", [record.prices[u] for u in instance.clients]),
        Question("value", f"value {paths} {skipped}", chosen.value),
        Question("least", f"is_least {paths} {skipped} {tolls}%Z", True),
        Question("forest", f"is_cheapest {roots} {skipped} {forest} {sets}", True),
        Question("forest", f"is_cheapest depots clients {whole} {all_sets}", True),
        Question("walks", f"nonempty (walks {paths} {forest})", routes(record.walks)),
        Question("tours", f"split_walks {paths} {forest}", routes(record.tours)),
        Question("answer", f"cost (ascending_paths {paths} {forest} {whole})", result.cost),
    ]


def random_tree(rng, root, nodes):
    """Each node's parent, in a shape between a star and a path."""
    placed, parent, bushy = [root], {}, rng.random()
    for node in nodes:
        parent[node] = rng.choice(placed[:2] if rng.random() < bushy else placed[-3:])
        placed.append(node)
    return parent


def splitting_case(seed):
    """Path splitting of any sequence, and tree splitting of any forest."""
    rng = random.Random(seed)
    instance = grid_instance(rng, rng.randint(6, 18), rng.randint(1, 6))
    clients = rng.sample(instance.clients, len(instance.clients))
    forest = cheapest_forest(instance, frozenset(clients))
    if seed % 3:
        root = instance.depots[0]
        forest = Forest((Tree.of(instance, root, random_tree(rng, root, clients)),))
    cut = routes(tree_splitting.split_trees(instance, forest).tours)
    split = routes(split_optimally(instance, clients))
    return instance, [
        Question("path splitting", f"split_optimally {term(clients)}", split),
        Question("tree splitting", f"tree_splitting {forest_term(forest.trees)}", cut, sorted),
    ]


def test_ascending_paths_agree(library):
    assert differences(library, map(ascending_case, range(48))) == {}


def test_path_and_tree_splitting_agree(library):
    assert differences(library, map(splitting_case, range(60))) == {}


def test_a_changed_python_function_is_noticed(library, monkeypatch):
    def last_first(each, capacity, merged=groups.merged):
        return merged(list(each)[::-1], capacity)

    monkeypatch.setattr(groups, "merged", last_first)
    assert differences(library, map(splitting_case, range(6))).keys() == {"tree splitting"}


def test_a_changed_coq_function_is_noticed(library):
    changed = "Definition split_optimally {i : instance} := map (fun x => best_tour [x])."
    found = differences(library, map(splitting_case, range(6)), changed)
    assert found.keys() == {"path splitting"}
