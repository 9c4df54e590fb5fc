"""Expected distances are worked out from TSPLIB's definitions, not by the reader."""

from fractions import Fraction
from math import ceil, sqrt

import pytest

from cvrpmd.errors import InputError
from cvrpmd.formats import read_instance

CLEAN = """NAME : tiny
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 7
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
DEMAND_SECTION
1 0
2 2
3 2
DEPOT_SECTION
1
-1
EOF
"""
MATRIX = [[0, 11, 12, 13], [11, 0, 14, 15], [12, 14, 0, 16], [13, 15, 16, 0]]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "f").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_instance(tmp_path / "f", **options)

    return read


def pair(kind, first, second):
    return (
        f"EDGE_WEIGHT_TYPE: {kind}\nCAPACITY: 1\nNODE_COORD_SECTION\n1 {first}\n2 {second}\n"
        "DEPOT_SECTION\n1"
    )


def explicit(layout, numbers, size=4):
    return (
        f"DIMENSION: {size}\nCAPACITY: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\nDEPOT_SECTION\n1\n"
    )


def test_equal_demands_give_the_capacity(read):
    instance = read(CLEAN)
    assert (instance.name, instance.ids, instance.capacity) == ("tiny", (1, 2, 3), 3)
    assert instance.coordinates == ((0, 0), (3, 4), (6, 8))
    assert instance.notices == ()


@pytest.mark.parametrize(
    ("kind", "first", "second", "distance"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),  # 2.5: round-half-even would give 2
        ("EUC_2D", "5.58 0", "16.08 0", 10),  # 10.5, but just below that in doubles
        ("MAN_2D", "5.58 0", "16.08 0", 10),
        ("MAX_2D", "5.58 0", "16.08 0", 10),
        ("CEIL_2D", "1.2 0", "2.2 0", 2),  # 1, but just above that in doubles
        ("FLOOR_2D", "0.4 0", "1.4 0", 0),
        ("EUC_2D", "100000000000000000000 0", "100000000000000000003 4", 5),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("CEIL_2D", "0 0", "3 4", 5),
        ("CEIL_2D", "0 0", "1000000000 1", 1000000000),
        ("FLOOR_2D", "0 0", "2 2", 2),
        ("EXACT_2D", "0 0", "0.3 0.4", Fraction(1, 2)),
        ("MAN_2D", "0 0", "1.25 -1.25", 3),  # the sum is rounded, not its terms
        ("MAN_2D", "1e30 0", f"{10**30 + 1} 1", 2),
        ("MAN_3D", "0 0 0", "1 2 -3", 6),
        ("MAX_2D", "0 0", "2.5 -1", 3),
        ("MAX_3D", "0 0 0", "1 2 -3", 3),
        ("ATT", "0 0", "10 0", 4),  # √10, up
        ("ATT", "0 0", "30 10", 10),
        ("GEO", "0 0", "0 1", 112),  # a degree is 111.32 km; cut off, plus 1
        ("GEO", "0 -0.50", "0 0.50", 186),  # 100 minutes: degrees are truncated, not rounded
        ("GEO", "60 0", "60 1", 56),  # latitude comes first
        ("XRAY1", "1 0 0", "359 1 0", 200),
        ("XRAY2", "0 0 0", "1 3 1", 200),
    ],
)
def test_each_edge_weight_type(read, kind, first, second, distance):
    instance = read(pair(kind, first, second))
    assert instance.cost(0, 1) / instance.scale == distance


@pytest.mark.parametrize(
    ("rule", "distance"),
    [("exact", "2.59"), ("nearest", "3"), ("up", "3"), ("down", "2"), ("one-decimal", "2.5")],
)
@pytest.mark.parametrize(
    "text",
    [
        pair("EUC_2D", "0 0", "2.59 0"),
        pair("MAN_2D", "0 0", "2 .59"),
        explicit("LOWER_ROW", 2.59, 2),
    ],
)
def test_the_rounding_can_be_overridden(read, text, rule, distance):
    instance = read(text, distances=rule)
    assert instance.cost(0, 1) / instance.scale == Fraction(distance)


@pytest.mark.parametrize("wrap", [" ", "\n", "\t\n\n "])
@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 11 12 13 11 0 14 15 12 14 0 16 13 15 16 0"),
        ("FULL_MATRIX", "999 11 12 13 11 999 14 15 12 14 999 16 13 15 16 999"),
        ("UPPER_ROW", "11 12 13 14 15 16"),
        ("LOWER_ROW", "11 12 14 13 15 1.6e1"),
        ("UPPER_COL", "11 12 14 13 15 16.0"),
        ("LOWER_COL", "11 12 13 14 15 16"),
        ("UPPER_DIAG_ROW", "0 11 12 13 0 14 15 0 16 0"),
        ("LOWER_DIAG_ROW", "0 11 0 12 14 0 13 15 16 0"),
        ("UPPER_DIAG_COL", "0 11 0 12 14 0 13 15 16 0"),
        ("lower_diag_col", "0 11 12 13 0 14 15 0 16 0"),
    ],
)
def test_each_layout_wrapped_in_any_way(read, layout, numbers, wrap):
    assert read(explicit(layout, numbers.replace(" ", wrap))).distances.tolist() == MATRIX


@pytest.mark.parametrize("number", ["123456789012345678", "0.000000000000000000001"])
def test_matrix_entries_keep_every_digit(read, number):
    instance = read(explicit("LOWER_ROW", number, 2))
    assert instance.cost(0, 1) / instance.scale == Fraction(number)


def test_display_data_is_drawn_but_not_measured(read):
    instance = read(explicit("LOWER_ROW", 9, 2) + "DISPLAY_DATA_SECTION\n1 0 0\n2 1 1")
    assert (instance.cost(0, 1), instance.coordinates) == (9, ((0, 0), (1, 1)))


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.lower(),
        CLEAN.replace(" : ", ":\t").replace("SECTION", "SECTION :"),
        CLEAN.replace("-1\nEOF\n", ""),
        CLEAN.replace("DIMENSION : 3\n", "").replace("EOF", "DIMENSION 3"),
        CLEAN.replace("1 0 0\n2 3 4", "2 3 4\n\n# a remark\n1 0 0"),
        CLEAN.replace("CAPACITY", "NODE_COORD_TYPE : TWOD_COORDS\nCOMMENT : EOF\nCAPACITY"),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace("\n", "\r"),
        ("COMMENT : Müller…\n" + CLEAN).encode("cp1252"),
        ("COMMENT : 配送\n" + CLEAN).encode("cp932"),
        *map(CLEAN.encode, ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(read, saved):
    assert read(saved) == read(CLEAN)


def test_ids_from_zero_depots_anywhere_and_eof_in_the_name(read):
    instance = read(
        "NAME: GEOFF\nDEPOT_SECTION\n2 0 -1\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 2\n"
        "NODE_COORD_SECTION\n2 9 0\n0 0 0\n1 4 0"
    )
    assert (instance.name, instance.ids, instance.depots) == ("GEOFF", (0, 1, 2), (0, 2))
    assert instance.distances[1].tolist() == [4, 0, 5]


def test_what_is_not_part_of_the_problem_gets_a_notice(read):
    extras = "VEHICLES: 2\nDISTANCE: 9\nTIME_WINDOW_SECTION\n1 0 9\nPRIZE: 1\nEOF"
    restricting, allowing = read(CLEAN.replace("EOF", extras)).notices
    assert restricting.endswith("the fleet size, duration limits, time windows")
    assert "another problem: they ignore PRIZE" in allowing


@pytest.mark.parametrize("kind", ["EUC_2D", "CEIL_2D", "FLOOR_2D", "ATT", "MAN_2D", "MAX_2D"])
@pytest.mark.parametrize("scale", [1, 10])
def test_every_distance_on_a_decimal_grid_is_what_the_formula_gives_in_doubles(read, kind, scale):
    formula = {
        "EUC_2D": lambda x, y: int(scale * sqrt(x * x + y * y) + 0.5),
        "CEIL_2D": lambda x, y: ceil(scale * sqrt(x * x + y * y)),
        "FLOOR_2D": lambda x, y: int(scale * sqrt(x * x + y * y)),
        "ATT": lambda x, y: ceil(scale * sqrt((x * x + y * y) / 10)),
        "MAN_2D": lambda x, y: int(scale * (abs(x) + abs(y)) + 0.5),
        "MAX_2D": lambda x, y: int(scale * max(abs(x), abs(y)) + 0.5),
    }[kind]
    points = [((558 + 150 * i) / 100, (3 + 50 * j) / 100) for i in range(9) for j in range(9)]
    rows = "\n".join(f"{at} {x} {y}" for at, (x, y) in enumerate(points, 1))
    head = f"SCALE: {scale}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n"
    instance = read(head + rows, capacity=3, depots=[1])
    found = instance.distances if instance.stated is None else instance.stated
    assert found.tolist() == [[formula(a - c, b - d) for c, d in points] for a, b in points]
    metric = instance.distances
    assert (metric <= (metric[:, :, None] + metric).min(axis=1)).all()


def test_scale_belongs_to_the_files_own_rounding_of_coordinates(read):
    scaled = "SCALE: 100\n" + pair("EUC_2D", "0 0", "0.3 0.4")
    assert read(scaled).stated_length(0, 1) == 50
    assert read(scaled, distances="exact").stated_length(0, 1) == Fraction(1, 2)
    assert "SCALE" in read("SCALE: 100\n" + explicit("LOWER_ROW", 9, 2)).another_problem


def test_unequal_demands_are_kept_or_with_a_capacity_dropped_with_a_notice(read):
    unequal = CLEAN.replace("3 2\n", "3 4\n")
    assert (read(unequal).demands, read(unequal).capacity) == ((0, 2, 4), 7)
    assert "demands differ" in read(unequal, capacity=5).notices[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace(": 3", ": 4"), "line 5: NODE_COORD_SECTION has 3 row.*DIMENSION is 4"),
        (CLEAN.replace(": 3", ": 1000000000"), "line 2: 1000000000 nodes are more than the limit"),
        (CLEAN.replace("3 6 8", "2 6 8"), "line 8: node '2' is repeated from line 7"),
        (CLEAN.replace("3 2\n", "4 2\n"), "line 12: node 4 is not in NODE_COORD_SECTION"),
        (CLEAN.replace("6 8", "6 NaN"), "line 8: .* finite number, not 'NaN'"),
        (CLEAN.replace("6 8", "6 8,5"), "line 8: .* decimal point"),
        (CLEAN.replace("6 8", "6 8 1"), "line 8: expected an id and 2 value"),
        (CLEAN.replace("6 8", "6 " + "1" * 101), "line 8: .* limit of 100 characters"),
        (CLEAN.replace("6 8", "6 1e999999999"), "line 8: .* limit for exponents"),
        (CLEAN.replace("3 2\n", "3 -2\n"), "line 12: the demand must not be negative"),
        (CLEAN.replace("1\n-1", "-1"), "line 13: there is no depot"),
        (CLEAN.replace("1\n-1", "9"), "line 14: depot 9 is not among the nodes"),
        (CLEAN.replace("-1", "-1\n2"), "line 16: '2' follows the -1"),
        (CLEAN.replace("EOF", "CAPACITY: 8"), "line 16: CAPACITY is repeated from line 4"),
        (CLEAN.replace("CAPACITY : 7", ""), "no capacity: pass --load Q"),
        (CLEAN.replace(": 7", ": 7 4"), "line 4: the capacity has 2 values.*second kind of load"),
        (CLEAN.replace("3 2\n", "3 2 1\n"), "line 12: the demand has 2 values.*second kind"),
        (CLEAN.replace("DEMAND", "LINEHAUL"), "no demands, but LINEHAUL_SECTION may hold them"),
        (CLEAN.replace(": 7", ": 1"), "client 2 has the demand 2, above the capacity 1"),
        (CLEAN.replace("EUC_2D", "SPECIAL"), "line 3: .*'SPECIAL' is not one of"),
        (CLEAN.replace("EDGE_WEIGHT_TYPE", "COMMENT"), "no EDGE_WEIGHT_TYPE"),
        (CLEAN.replace("NODE_COORD_SECTION\n", ""), "line 5: '1 0 0' stands outside"),
        (CLEAN + CLEAN, "line 17: the instance goes on after the EOF of line 16"),
        (explicit("LOWER_ROW", "1 1 1\n1 1"), "line 5: .* has 6 distances, but there are only 5"),
        (explicit("LOWER_ROW", "1 1 1\n1 1 1 1"), "line 7: .* but there are more"),
        (explicit("LOWER_ROW", "1 1 1\nnan 1 1"), "line 7: .* not 'nan'"),
        (explicit("LOWER_ROW", "1 1 1\n1 -1 1"), "line 7: a distance must not be negative"),
        (explicit("FULL_MATRIX", "0 1\n2 0", 2), "line 7: .* from 2 to 1 is 2, but 1 the other"),
        (explicit("LOWER_DIAG_ROW", "0 1\n2 0 3 0", 3), "line 7: .* really LOWER_DIAG_ROW"),
        (explicit("FULL_MATRIX", "0", 10_000), "line 5: .* but there are 1;"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_refused_with_its_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
