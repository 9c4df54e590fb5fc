"""Every part of a table is used, or named in a notice, or the cause of a refusal."""

import json
from fractions import Fraction

import pytest

from cvrpmd import InputError, exact_optimum, read_instance, read_solution

STOPS = "id,x,y,depot,demand\nyard,0,0,1,0\nmill,3,4,0,4\nfarm,6,8,0,5\nshop,0,9,0,3\n"
ROADS = "place,yard,mill,farm\nyard,0,50,60\nmill,50,0,40\nfarm,60,40,0\n"
PAIRS = "from,to,distance\n0,1,50\n0,2,60\n1,2,40\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "t").write_text(text, encoding="utf-8")
        return read_instance(tmp_path / "t", **options)

    return read


@pytest.mark.parametrize("heading", ["demand", "demands", "Demand (kg)", "customer_demand"])
def test_the_load_is_given_by_an_option_and_the_demands_are_kept(read, heading):
    instance = read(STOPS.replace("demand", heading), load="7.5")
    assert (instance.demands, instance.capacity, instance.notices) == ((0, 8, 10, 6), 15, ())


def test_the_load_says_what_it_replaces_and_what_it_assumes(read):
    with_capacity = "x,y,depot,demand,capacity\n0,0,1,0,9\n1,1,0,2,9"
    assert "replaces the file's capacity (9)" in read(with_capacity, load=4).notices[0]
    assert "each client takes 1" in read(ROADS, depots=["yard"], load=2).notices[0]


def test_equal_demands_are_not_dropped_in_silence_unless_they_are_1(read):
    table = "x,y,depot,demand\n0,0,1,0\n1,1,0,{0}\n2,2,0,{0}"
    assert "alike (5) and are ignored" in read(table.format(5), capacity=10).notices[0]
    assert read(table.format(1), capacity=10).notices == ()


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Capacity: 10\n" + STOPS, "line 1, 'Capacity: 10'"),
        ("id,,x,y\nyard,7,0,0", "column 2"),
        ("id,name,x,y\nyard,Our yard,0,0", "column 'name'"),
        ("id,lat,lon,z\nyard,0,0,9", "column 'z'"),
        ("id,x,y,depot,type\nyard,0,0,1,big", "column 'type'"),
        (STOPS + "Total,9,20,0,12", "'Total' is read as a node"),
        ("from,to,km\nyard,mill,5\nMill,yard,5", "alike but for case: 'mill' and 'Mill'"),
        (STOPS.replace("mill", "# mill"), "not as a comment: '# mill'"),
        (ROADS + "#old,7,7,7", "line 5, '#old,7,7,7'"),
        ("from,to,km,toll\nyard,mill,5,2", "column 'toll'"),
        ("yard 0\nmill 1.250 0\nfarm 2.125 3 0", "read with three decimals"),
    ],
)
def test_a_part_that_is_not_used_or_may_be_misread_is_named(read, text, named):
    notices = " ".join(read(text, capacity=3, depots=["yard"]).notices)
    assert named in notices


@pytest.mark.parametrize(
    "text",
    [
        "9999\n50,9999\n60,40,9999",
        "9999.0\n50,9999\n60,40,9999",
        "500 50 60\n500 40\n500",
        "3\n70\n50 70\n60 40 70",
        "0,50,60\n0,0,40\n0,0,0",
        ",50,60\n,,40\n,,",
        "id,0,1,2\n0\n1,50\n2,60,40",
        ",0,1,2\n0,,50,60\n1,,,40\n2,,,",
        "# 0,1,2\n0,50,60\n50,0,40\n60,40,0",
        "0 0 50 60\n1 50 0 40\n2 60 40 0",
        PAIRS,
        PAIRS.replace(",", " "),
        PAIRS + "1,0,50\n2,0,60\n2,1,40\n0,0,0",
        '{"distances": [0, 50, 60, 50, 0, 40, 60, 40, 0]}',
        '{"distances": {"0": {"2": 60, "1": 50}, "1": {"2": 40}}}',
        json.dumps(
            {
                "distances": [
                    {"from": a, "to": b, "km": km}
                    for a, b, km in [(1, 2, 40), (0, 1, 50), (0, 2, 60)]
                ]
            }
        ),
    ],
)
def test_the_layouts_that_people_have(read, text):
    instance = read(text, capacity=3, depots=[0])
    lengths = [instance.stated_length(*pair) for pair in ((0, 1), (0, 2), (1, 2))]
    assert (instance.ids, lengths) == ((0, 1, 2), [50, 60, 40])


def test_a_diagonal_with_a_slip_does_not_add_a_node_in_silence(read):
    assert "though mostly 0" in read("0\n5,0\n6,4,1", capacity=3, depots=[0]).notices[0]


def test_a_label_may_start_with_a_hash(read):
    text = "Yard,0\nMill,5,0\nFarm,6,5,0\n#7 Store,50,50,50,0"
    assert exact_optimum(read(text, capacity=3, depots=["Yard"])) == 110


def test_a_quoted_cell_may_hold_a_line_break(read):
    points = 'name,x,y,depot,"Opening\nhours"\n"Old\nyard",0,0,1,8-17\nMill,3,4,0,9-12'
    instance = read(points, capacity=3)
    assert (instance.ids, exact_optimum(instance)) == (("Old yard", "Mill"), 10)
    assert (
        read(ROADS.replace("mill", '"old\nmill"'), capacity=3, depots=["yard"]).ids[1] == "old mill"
    )


def test_three_decimals_are_read_as_such_once_any_number_shows_it(read):
    instance = read("0\t900\t1.3000\n900\t0\t1.250\n1.300\t1.250\t0", capacity=3, depots=[0])
    assert instance.stated_length(1, 2) == Fraction("1.25")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0\t900\t1.300\n900\t0\t500\n1.300\t500\t0", "line 1: '1.300' may have thousands"),
        ("0;900;1,300\n900;0;500\n1,300;500;0", "line 1: '1,300' may have thousands"),
        ("x\ty\n0\t900\n1.300\t0", "line 3: '1.300' may have thousands"),
        ("70\n50 70\n60 40 70", "may be its diagonal or distances"),
        ("0\n1 50\n2 60 40", "may be labels or distances"),
        ("0,1,2,3\n1,0,50,60\n2,50,0,40\n3,60,40,0", "may be labels or distances"),
        (ROADS + "Total,110,90,100", "line 5: the row 'Total' has no column"),
        (ROADS.split("\n", 1)[1] + "Total,110,90,100", "line 4: .* remove the row 'Total'"),
        (ROADS.replace("\n", ",ok\n").replace("ok", "Remarks", 1), "the column 'Remarks'"),
        ("0,5,5,ok\n5,0,4,ok\n5,4,0,ok", "remove the column that holds 'ok'"),
        (STOPS + "Total,9,21,1,12", "line 6: the row 'Total' sums up the others"),
        (",0,b,Sum\n0,0,5,5\nb,5,0,5\nSum,5,5,", "line 4: the row and column 'Sum' sum up"),
        ("0 5 6 5 0 4 6 4 0", "all the numbers stand on one line"),
        (STOPS.replace(",4\n", ",-4\n"), "line 3: .* pickups are not supported"),
        ('{"distances": [0, true, true, 0]}', "not true or false"),
        (STOPS + "Total,,,,12", "line 6: the row 'Total,,,,12' has no coordinates"),
        (PAIRS + "0,1,51", "line 5: the pair 0, 1 is repeated from line 2"),
        (PAIRS + "1,0,50", "line 3: .* from 2 to 0 is no road, but 60"),
        (PAIRS.split("\n", 1)[1] + "2,3,10", "a header row such as .*from,to,distance"),
        ("from,to,time,toll\n0,1,5,2", "not clear which columns"),
        ("3 15 1\n0 0 0 0 0 9 0 0 0\n1 3 4 9 0 9 5 0 2\n2 6 0 -9 0 9 5 1 0", "pickups and deliv"),
        ('{"distances": [[0, 1, 5], [0, 2, 6], [1, 2, 4], [2, 3, 1]]}', "from, to and distance"),
        ('{"coordinates": [[0, 0]], "name": "' + "a" * 20_000 + '"}', "longer than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_refusal_names_the_real_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, capacity=3, depots=[0])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (STOPS, {}, "no capacity: pass --load Q"),
        (STOPS, {"load": 9, "capacity": 3}, "not both"),
        (STOPS, {"load": 0}, "must be positive"),
        (STOPS.replace("demand", "weight"), {"load": 9}, "column 'weight' may hold them"),
        (
            '{"coordinates": [[0], [1]], "depots": [0], "capacity": 9, "demand": [0, 5]}',
            {},
            "the key 'demand' may hold them",
        ),
    ],
)
def test_demands_and_the_load_are_never_guessed(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_cordeaus_lists_of_depots_are_named_if_they_forbid_one(read):
    text = "2 2 2 2\n0 3\n0 3\n1 1 0 0 1 1 2 1 2\n2 2 0 0 1 1 {}\n3 0 0 0 0 0 0\n4 9 0 0 0 0 0"
    assert "depots allowed" in read(text.format("1 2")).notices[0]
    assert "depots allowed" not in read(text.format("2 1 2")).notices[0]


@pytest.mark.parametrize("filler", ["\n", ",,,\n", "# a comment\n"])
def test_lines_without_content_keep_the_line_numbers(read, filler):
    with pytest.raises(InputError, match="line 200005: the depot column"):
        read(filler * 100_000 + STOPS.replace("shop,0,9,0", filler * 100_000 + "shop,0,9,?"))


@pytest.mark.parametrize(
    "text",
    ["TOUR_SECTION\n1 2\n" + "-1\n" * 200_000, "Route #1: 1\n" + "Time 1\n" * 200_000],
    ids=["ends", "keys"],
)
def test_repeated_lines_in_a_solution_meet_a_limit(read, tmp_path, text):
    (tmp_path / "s").write_text(text)
    with pytest.raises(InputError, match="the limit is"):
        read_solution(read(STOPS, capacity=3), tmp_path / "s")
