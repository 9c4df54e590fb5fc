"""An instance written in any layout and spelling comes back the same, or its doubt is named."""

import json
from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cvrpmd import InputError, Instance, read_instance

NAMES = ["Yard", "Old Mill", "#7 Store", "Köln, Süd", 'The "Inn"', "b;c", "Farm"]
DOUBTS = (
    "may have thousands or decimals",
    "read with three decimals",
    "write all numbers in the same way",
    "may be labels or distances",
    "may be its diagonal or distances",
    "edge is read as distances",
)
SHAPES = {
    "square": lambda row, column: True,
    "lower": lambda row, column: column <= row,
    "upper": lambda row, column: column >= row,
    "strictly lower": lambda row, column: column < row,
    "strictly upper": lambda row, column: column > row,
}
many = settings(max_examples=5 * settings().max_examples)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("layouts") / "file"


class Writer:
    """One person's habits: the delimiter, the spelling of numbers, and what stands round rows."""

    def __init__(self, data):
        self.pick = lambda *options: data.draw(st.sampled_from(options))
        self.delimiter = self.pick(",", ";", "\t", "|")
        self.mark = self.pick(".", ",")
        self.thousands = self.pick("", "", " ", "," if self.mark == "." else ".")
        self.fixed = self.pick(False, False, True)

    def number(self, value):
        text = f"{float(value):,.2f}"
        text = text if self.fixed else text.rstrip("0").rstrip(".")
        return text.translate({ord(","): self.thousands, ord("."): self.mark})

    def save(self, path, rows):
        quotes_all = self.pick(False, False, True)

        def cell(value):
            text = str(value)
            needs = quotes_all or any(sign in text for sign in (self.delimiter, '"', "\n"))
            return '"{}"'.format(text.replace('"', '""')) if needs else text

        lines = [self.delimiter.join(map(cell, row)) for row in rows]
        gap = self.pick([], [""], [self.delimiter * 3], ["# checked by the office"])
        lines = [*self.pick([], ["Our stops", ""]), *lines[:2], *gap, *lines[2:], *gap]
        ending, encoding = self.pick("\n", "\r\n"), self.pick("utf-8", "utf-8-sig", "utf-16")
        path.write_bytes(ending.join(lines).encode(encoding))


def some_ids(data, size):
    pool = data.draw(st.sampled_from([NAMES, range(7), range(1, 8), [70, 50, 60, 80, 20, 10, 30]]))
    return list(data.draw(st.permutations(pool)) if pool is NAMES else pool)[:size]


def some_amounts(data, count):
    unit = data.draw(st.sampled_from([1, 1, 10, Fraction(1, 4)]))
    most = data.draw(st.sampled_from([9, 150, 2500]))
    return [unit * data.draw(st.integers(1, most)) for _ in range(count)]


def some_matrix(data):
    size = data.draw(st.integers(3, 6))
    rows = [[0] * size for _ in range(size)]
    pairs = list(combinations(range(size), 2))
    for (tail, head), length in zip(pairs, some_amounts(data, len(pairs)), strict=True):
        rows[tail][head] = rows[head][tail] = length
    return rows


def content(instance):
    """All that decides the problem, by id, so that the order of the nodes does not matter."""
    ids, nodes = instance.ids, range(len(instance.ids))
    share = {ids[v]: Fraction(instance.demand(v), instance.capacity) for v in instance.clients}
    return share, {(ids[a], ids[b]): instance.stated_length(a, b) for a, b in product(nodes, nodes)}


def check_file(path, meant, **options):
    try:
        instance = read_instance(path, **options)
    except InputError as error:
        said = str(error)
    else:
        if content(instance) == content(meant):
            return
        said = " ".join(instance.notices)
    assert any(doubt in said for doubt in DOUBTS), f"{said}: {path.read_bytes()}"


@many
@given(st.data())
def test_a_matrix_in_any_layout(path, data):
    writer, matrix = Writer(data), some_matrix(data)
    size, shape = len(matrix), writer.pick(*SHAPES)
    labels = writer.pick("none", "above", "before", "both")
    ids = list(range(size)) if labels == "none" else some_ids(data, size)
    if labels in ("above", "before") and shape != "square" and isinstance(ids[0], int):
        labels = "both"  # numbers on one side of a triangle cannot be told from distances
    padding = writer.pick(None, "", writer.number(0))
    diagonal = writer.pick(writer.number(0), writer.number(0), "-", "99999")
    if "strictly" in shape and labels != "before":  # there, a label alone would be a title
        diagonal = padding
    rows = []
    for tail, lengths in enumerate(matrix):
        cells = [
            writer.number(length) if SHAPES[shape](tail, head) else padding
            for head, length in enumerate(lengths)
        ]
        cells[tail] = diagonal
        rows.append(
            [ids[tail]] * (labels in ("before", "both")) + [c for c in cells if c is not None]
        )
    if labels in ("above", "both"):
        rows.insert(0, [writer.pick("", "id", "from/to")] * (labels == "both") + ids)
    writer.save(path, rows)
    check_file(path, Instance.from_matrix(matrix, [0], 3, ids=ids), capacity=3, depots=ids[:1])


@many
@given(st.data())
def test_rows_of_from_to_and_distance(path, data):
    writer, matrix = Writer(data), some_matrix(data)
    ids, shape = some_ids(data, len(matrix)), writer.pick(*SHAPES)
    pairs = [pair for pair in product(range(len(ids)), repeat=2) if SHAPES[shape](*pair)]
    header = writer.pick(["from", "to", "distance"], ["Origin", "Destination", "Road\n(km)"])
    rows = [[ids[a], ids[b], writer.number(matrix[a][b])] for a, b in pairs]
    order = data.draw(st.permutations(range(3)))
    rows = [header, *data.draw(st.permutations(rows))]
    writer.save(path, [[row[at] for at in order] for row in rows])
    check_file(path, Instance.from_matrix(matrix, [0], 3, ids=ids), capacity=3, depots=ids[:1])


@many
@given(st.data())
def test_points_with_demands(path, data):
    writer, size = Writer(data), data.draw(st.integers(3, 6))
    ids = some_ids(data, size)
    xs, ys, demands = (some_amounts(data, size) for _ in range(3))
    demands[0], load = 0, 2 * max(demands)
    columns = {
        writer.pick("id", "Name", "Node ID"): ids,
        writer.pick("x", "X (km)", "x_coord"): map(writer.number, xs),
        writer.pick("y", "Y\n(km)"): map(writer.number, ys),
        writer.pick("demand", "Demands", "demand_kg"): map(writer.number, demands),
        "depot": [writer.pick("1", "yes", "TRUE"), *[writer.pick("0", "")] * (size - 1)],
        "Opening\nhours": ["8-17"] * size,
    }
    options = writer.pick({}, {"load": load})
    if not options:
        columns[writer.pick("capacity", "Vehicle capacity")] = [writer.number(load)] * size
    headings = data.draw(st.permutations(list(columns)))
    writer.save(path, [headings, *zip(*(columns[name] for name in headings), strict=True)])
    meant = Instance.from_coordinates(zip(xs, ys, strict=True), [0], 1, ids=ids)
    check_file(path, meant.with_demands(demands, load), **options)


@given(st.data())
def test_a_matrix_with_demands_in_json_and_in_each_container(path, data):
    pd = pytest.importorskip("pandas")
    matrix = [[float(length) for length in row] for row in some_matrix(data)]
    ids, size = some_ids(data, len(matrix)), len(matrix)
    demands = [0, *map(float, some_amounts(data, size - 1))]
    meant = Instance.from_matrix(matrix, [0], 1, ids=ids).with_demands(demands, 25_000)
    order, other = (data.draw(st.permutations(range(size))) for _ in range(2))
    by_id = {ids[at]: demands[at] for at in order}
    nested = {ids[a]: {ids[b]: matrix[a][b] for b in other} for a in order}
    triples = [(ids[a], ids[b], matrix[a][b]) for a, b in combinations(order, 2)]
    frame = pd.DataFrame(matrix, index=ids, columns=ids)
    for container in (
        nested,
        {(a, b): length for a, b, length in triples},
        frame.iloc[order, other],
        frame.stack(),
        pd.DataFrame(triples, columns=["from", "to", "km"]),
    ):
        instance = Instance.from_matrix(container, ids[:1], 1)
        assert content(instance.with_demands(by_id, 25_000)) == content(meant)
        assert content(instance.with_demands(pd.Series(by_id), 25_000)) == content(meant)
        ordered = Instance.from_matrix(container, [0], 1, ids=ids)
        assert content(ordered.with_demands(demands, 25_000)) == content(meant)
    for layout in (matrix, np.ravel(matrix).tolist(), nested):
        members = {"ids": ids, "depots": ids[:1], "distances": layout, "demands": by_id}
        path.write_text(json.dumps(members))
        assert content(read_instance(path, load=25_000)) == content(meant)
    graph = nx.Graph([(a, b, {"weight": str(length)}) for a, b, length in triples])
    roads = Instance.from_graph(graph, ids[:1], 1, clients=ids[1:]).with_demands(by_id, 25_000)
    assert content(roads)[0] == content(meant)[0]
