"""The Coq functions return what the Python ones do, on seeded small cases.

Where Coq takes a choice as given, it gets Python's, and checks that it meets the hypothesis.
"""

import ast
import pathlib
import random
import re
import shutil
import subprocess
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import pytest

from cvrpmd import PAPER, Instance, verify
from cvrpmd.algorithms import ascending_paths, tree_splitting
from cvrpmd.records import Forest, Path, Tree
from cvrpmd.stages import cheapest_forest, groups, pruning, split_optimally, splitting
from cvrpmd.stages.trees import children_of, preorder

pytestmark = pytest.mark.skipif(
    shutil.which("coqc") is None, reason="comparing with the Coq functions needs coqc"
)

SOURCES = pathlib.Path(__file__).parent / "coq"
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
        coqc(pathlib.Path(shutil.copy(SOURCES / f"{name}.v", folder)))
    return folder


class Question(NamedTuple):
    """A Coq term on an instance, and Python's value. Both pass through ``form`` if it is given."""

    topic: str
    term: str
    expected: object
    form: object = None


class Case(NamedTuple):
    """``features`` name the branches that Python took, to show that the cases reach them."""

    instance: Instance
    questions: list[Question]
    features: set[str]


def term(value):
    """Lists, tuples and natural numbers in Coq's syntax. A string is in it already."""
    if isinstance(value, list):
        return "[" + "; ".join(map(term, value)) + "]"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(term, value)) + ")"
    return str(value)


def instance_term(instance):
    rows = term(instance.distances.tolist())
    return f"{rows}%Z {term(list(instance.depots))} {instance.capacity}"


def tree_term(top, children):
    return f"(Node {top} {term([tree_term(child, children) for child in children[top]])})"


def forest_term(trees):
    terms = [tree_term(tree.root, children_of(tree.root, tree.parent)) for tree in trees]
    return f"(of_trees {term(terms)})"


def routes(tours):
    return [(tour.depot, list(tour.clients)) for tour in tours]


def differences(library, cases, preamble=""):
    """The topics on which Coq disagrees, each with a case's number and both values."""
    lines = ["From Cvrp Require Import Certificates.", preamble, "Open Scope nat_scope."]
    lines += ["Set Printing Depth 1000000."]
    asked = []
    for number, (instance, questions, _) in enumerate(cases):
        data = instance_term(instance)
        lines += [f"Module Case{number}.", f"#[local] Instance i : instance := of_matrix {data}."]
        for question in questions:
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


def manhattan(points):
    return [[abs(x - u) + abs(y - v) for u, v in points] for x, y in points]


def grid_instance(rng, clients, capacity):
    """Manhattan distances on a grid so small that ties and coincident nodes are common."""
    size, side = clients + rng.randint(1, 3), rng.choice((2, 4, 9, 40))
    points = [(rng.randint(0, side), rng.randint(0, side)) for _ in range(size)]
    return Instance(manhattan(points), tuple(rng.sample(range(size), size - clients)), capacity)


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
    instance = grid_instance(rng, 3 + seed % 5, rng.randint(3, 4))
    result = verify(instance, algorithm=ascending_paths.NAME)
    record, trees = result.run.record("ascending_paths"), result.run.tree_splitting.forest.trees
    chosen = record.assignment
    paths, skipped = term(routes(chosen.paths)), term(sorted(chosen.skipped))
    forest, whole = forest_term(record.forest.trees), forest_term(trees)
    tolls = term([chosen.duals.get(node, 0) for node in range(len(instance.ids))])
    sets = rootless_clusters(instance, chosen.skipped)
    all_sets = rootless_clusters(instance, set(instance.clients))
    roots = f"(depots ++ served {paths})"
    questions = [
        Question("metric", f"is_valid {instance_term(instance)}", True),
        Question("prices", "map price clients", [record.prices[u] for u in instance.clients]),
        Question("value", f"value {paths} {skipped}", chosen.value),
        Question("least", f"is_least {paths} {skipped} {tolls}%Z", True),
        Question("forest", f"is_cheapest {roots} {skipped} {forest} {sets}", True),
        Question("forest", f"is_cheapest depots clients {whole} {all_sets}", True),
        Question("walks", f"nonempty (walks {paths} {forest})", routes(record.walks)),
        Question("tours", f"split_walks {paths} {forest}", routes(record.tours)),
        Question("answer", f"cost (ascending_paths {paths} {forest} {whole})", result.cost),
    ]
    costs = {name: answer.cost for name, answer in result.run.answers.items()}
    features = {f"{name} loses" for name, cost in costs.items() if cost > result.cost}
    return Case(instance, questions, features | ({"skips"} if chosen.skipped else set()))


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
    record = tree_splitting.split_trees(instance, forest)
    cut = routes(record.tours)
    split = routes(split_optimally(instance, clients))
    questions = [
        Question("path splitting", f"split_optimally {term(clients)}", split),
        Question("tree splitting", f"tree_splitting {forest_term(forest.trees)}", cut, sorted),
    ]
    features = {"merged" if len(step.group) > 1 else "single" for step in record.steps}
    return Case(instance, questions, features)


def remote_instance(rng, clients, capacity, remoteness):
    """Clients near one another and far from the depots, so that not every tour pays."""
    side = rng.choice((1, 3, 8))
    away = side * remoteness
    points = [(-away, 0), (0, -away)]
    points += [(rng.randint(0, side), rng.randint(0, side)) for _ in range(clients)]
    return Instance(manhattan(points), (0, 1), capacity)


def pruning_case(seed, constants=PAPER):
    """Coq gets Python's hubs and groups, in the order of trial, and picks the tours itself."""
    rng = random.Random(seed)
    capacity = rng.choice((7, 9, 11) if seed % 2 else (3, 4, 6, 10))
    remoteness = rng.randint(20, 150) if seed % 2 else rng.randint(0, 20)
    instance = remote_instance(rng, rng.randint(capacity + 2, 24), capacity, remoteness)
    root, *clients = rng.sample(instance.clients, len(instance.clients))
    parent = random_tree(rng, root, clients)
    if seed % 2:  # branches of just over k/2 clients, which only two-group tours can serve
        size = capacity // 2 + 1
        for start in range(0, len(clients), size):
            head, *others = clients[start : start + size]
            parent |= {head: root} | random_tree(rng, head, others)
    choices = []

    def recorded(instance, hub):
        choices.append((hub.node, [list(group.heads) for group in reversed(hub.groups)]))
        for step in pruning.candidate_tours(instance, hub):
            if step.partner:
                by_cost = sorted(hub.groups, key=lambda group: group.cost)
                choices[-1] = (hub.node, [list(group.heads) for group in reversed(by_cost)])
            yield step

    forest = Forest((Tree.of(instance, root, parent),))
    done = pruning.prune(instance, constants, forest, candidates=recorded)
    left = done.leftover[0] if done.leftover else Tree.of(instance, root, {})
    nodes = preorder(root, children_of(root, left.parent))
    tours = routes(step.tour for step in done.steps)
    run = f"replay {term(sorted(clients))} {tree_term(root, children_of(root, parent))}"
    shown = "Some (tours, U, T) => [(tours, U, nodes T, tree_cost T)] | None => []"
    expected = [(tours, sorted(left.uncovered), nodes, left.cost)]
    question = Question("pruning", f"match {run} {term(choices)} with {shown} end", expected)
    return Case(instance, [question], {"two" if step.partner else "one" for step in done.steps})


def in_search_order(tree, trunk):
    """The children as Python's search takes them: the trunk first, then by falling number."""
    children = children_of(tree.root, tree.parent)
    for below in children.values():
        below.sort(key=lambda node: (node in trunk, node), reverse=True)
    return tree_term(tree.root, children)


def final_case(seed, constants=PAPER):
    """A path whose nodes, its depot too, have trees of at most k clients, some of them covered."""
    rng = random.Random(seed)
    instance = grid_instance(rng, rng.randint(4, 20), rng.randint(2, 7))
    depot, free = instance.depots[0], rng.sample(instance.clients, len(instance.clients))
    stops, trees = [depot], []
    while free:
        if nodes := [free.pop() for _ in range(rng.randint(0, min(instance.capacity, len(free))))]:
            waiting = [node for node in nodes if rng.random() < 0.8]
            trees.append(Tree.of(instance, stops[-1], random_tree(rng, stops[-1], nodes), waiting))
        if free:
            stops.append(free.pop())
    path = Path.through(instance, depot, stops[1:])
    (done,) = splitting.split(instance, constants, [path], trees).paths
    pairs = list(zip(trees, done.trunks, strict=True))
    ordered = term([in_search_order(tree, trunk.nodes) for tree, trunk in pairs])
    uncovered = term(sorted(node for tree in trees for node in tree.uncovered))
    given = f"{uncovered} (of_trees {ordered}) {depot} {term(stops[1:])}"
    trunks = [instance.walk_cost(trunk.nodes) for trunk in done.trunks]
    tall = [trunk.tall for tree, trunk in pairs if tree.uncovered]
    served = f"filter (fun T => 0 <? count {uncovered} (children T)) {ordered}"
    offsets = [routes(piece.tour for piece in pieces) for pieces in done.offsets]
    at_offset = f"fun offset => nonempty (pieces {depot} [] offset (sequence {given}))"
    questions = [
        Question("trunk", f"map trunk {ordered}", trunks),
        Question("trunk", f"map height {ordered}", trunks),
        Question("class", f"map (is_tall {uncovered}) ({served})", tall),
        Question("order", f"flat_map snd (sequence {given})", list(done.order)),
        Question("offsets", f"map ({at_offset}) (seq 0 {len(offsets)})", offsets),
        Question("best offset", f"final_tours {given}", offsets[done.chosen]),
    ]
    features = {"tall" if each else "short" for each in tall}
    links = [[piece.link for piece in pieces] for pieces in done.offsets]
    shared = any(len(set(each)) < len(each) for each in links)
    return Case(instance, questions, features | ({"shared link"} if shared else set()))


@pytest.mark.parametrize(
    ("case", "count", "features"),
    [
        (ascending_case, 35, {"skips", "ascending-paths loses", "tree-splitting loses"}),
        (splitting_case, 60, {"single", "merged"}),
        (pruning_case, 100, {"one", "two"}),
        (final_case, 50, {"short", "tall", "shared link"}),
    ],
    ids=["ascending paths", "path and tree splitting", "pruning", "final tours"],
)
def test_coq_and_python_agree(library, case, count, features):
    cases = [case(seed) for seed in range(count)]
    assert differences(library, cases) == {}
    assert set().union(*(each.features for each in cases)) == features


def test_the_constants_are_the_repaired_ones(library):
    def equals(name, value):
        return Question(name, f"Qeq_bool {name} ({value.numerator} # {value.denominator})", True)

    questions = [equals("β", PAPER.beta), equals("Δ", PAPER.big_delta)]
    assert differences(library, [Case(Instance([[0, 1], [1, 0]], (0,), 1), questions, set())]) == {}


def test_changed_constants_are_noticed(library):
    cases = [pruning_case(seed, PAPER.but(beta="0.58")) for seed in range(10)]
    assert differences(library, cases).keys() == {"pruning"}


def test_the_printed_rule_is_noticed(library):
    cases = [final_case(seed, PAPER.but(short_rule="printed")) for seed in range(10)]
    assert differences(library, cases).keys() >= {"class", "offsets"}


def test_a_changed_python_function_is_noticed(library, monkeypatch):
    def last_first(each, capacity, merged=groups.merged):
        return merged(list(each)[::-1], capacity)

    monkeypatch.setattr(groups, "merged", last_first)
    assert differences(library, map(splitting_case, range(6))).keys() == {"tree splitting"}


def test_a_changed_coq_function_is_noticed(library):
    changed = "Definition split_optimally {i : instance} := map (fun x => best_tour [x])."
    found = differences(library, map(splitting_case, range(6)), changed)
    assert found.keys() == {"path splitting"}
