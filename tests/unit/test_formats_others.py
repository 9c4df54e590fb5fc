"""Cordeau's format, CSV and our JSON, and what all formats share."""

import gzip
import subprocess
import sys
from fractions import Fraction
from math import pi

import pytest

from cvrpmd.errors import InputError
from cvrpmd.formats import printable, read_instance
from cvrpmd.formats.options import MAX_FILE_BYTES

CORDEAU = """2 4 3 2
0 9
0 9
1 3 4 0 3 1 2 1 2
2 -6 8 0 3 1 2 1 2
3 0.3 0.4 0 3 1 2 1 2
4 0 0 0 0 0 0
5 9 9 0 0 0 0
"""
CSV = "id,x,y,depot\n1,0,0,1\n2,1500.5,2.25,0\n3,-4,7.125,0\n"
JSON = '{"capacity": 3,\n"depots": [0],\n"coordinates": [[0, 0],\n[3, 4]]}'


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "misleading.vrp"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_instance(path, **options)

    return read


def test_cordeau_lists_depots_last_and_does_not_round(read):
    instance = read(CORDEAU)
    assert (instance.depots, instance.capacity) == ((3, 4), 3)
    assert instance.cost(2, 3) / instance.scale == Fraction(1, 2)


def test_cordeau_with_one_depot_lists_it_first(read):
    instance = read("4 1 1 1\n50 9\n0 0 0 0 0 0 0 0 99\n1 3 4 0 1 1 1 1 0 99")
    assert (instance.ids, instance.depots) == ((0, 1), (0,))
    assert instance.notices[0].endswith("the fleet size, duration limits, time windows")


@pytest.mark.parametrize(
    "saved",
    [
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", ";"),
        CSV.replace(",", "\t").encode("utf-16"),
        CSV.replace(",", "\t").replace(".", ",").replace("1500", "1.500"),
        CSV.replace("1500.5", '"1,500.5"'),
        CSV.replace("1500", "1\N{NO-BREAK SPACE}500").replace("-", "\N{MINUS SIGN}"),
        "Our stops, by week,,\n,,,\n\n" + CSV.replace("\n", ",\r\n") + ",,,\n",
        CSV.replace("id,x,y,depot", '"Node ID", X (km), Y (km), Is depot?'),
        CSV.replace(",1\n", ",TRUE\n").replace(",0\n", ",\n"),
        "type,y,x\nDepot,0,0\nclient,2.25,1500.5\ncustomer,7.125,-4",
    ],
)
def test_a_table_as_spreadsheets_save_it_reads_as_the_clean_one(read, saved):
    assert read(saved, capacity=3) == read(CSV, capacity=3)


def test_a_table_may_give_demands_and_the_capacity(read):
    instance = read("x,y,depot,demand,capacity,due\n0,0,1,,7,9\n1,1,0,2,,9")
    assert instance.capacity == 3
    assert instance.notices[0].endswith("column 'due'")


@pytest.mark.parametrize("degrees", [90, 1e-9])
def test_latitude_and_longitude_give_great_circles_in_km_however_near(read, degrees):
    instance = read(f"lon,lat,depot\n7,0,1\n7,{degrees},0", capacity=1)
    assert float(instance.cost(0, 1) / instance.scale) == pytest.approx(
        6371.0088 * degrees * pi / 180, rel=1e-8, abs=0
    )
    assert instance.coordinates[1] == (7, degrees)


def test_a_legacy_code_page_in_names_gets_a_notice(read):
    instance = read("name,x,y,depot\nKöln,0,0,1".encode("cp1252"), capacity=1)
    assert instance.ids == ("Köln",)
    assert "Windows-1252" in instance.notices[0]


def test_json_takes_names_and_fractions(read):
    instance = read(
        '{"capacity": 2, "ids": ["a", "b"], "depots": ["b"], "distances": [[0, "1/3"], ["1/3", 0]]}'
    )
    assert (instance.depots, instance.cost(0, 1) / instance.scale) == ((1,), Fraction(1, 3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CORDEAU.replace("4 3 2", "4 4 2"), "line 1: the header promises 4 client"),
        (CORDEAU.replace("4 3 2", "4 2 2"), "line 8: .* there are more rows"),
        (CORDEAU.replace("4 3 2", "4 2 3"), "line 4: the header promises 3 row"),
        (CORDEAU.replace("4 3 2", "4 1000000000 2"), "line 1: .* more than the limit"),
        (CORDEAU.replace("2 4 3", "1 4 3"), "line 1: Cordeau's type 1 is another problem"),
        (CORDEAU.replace("2 -6", "1 -6"), "line 5: node '1' is repeated from line 4"),
        (CORDEAU.replace("-6 ", ""), "line 5: the row has 8 values, but other clients have 9"),
        (CORDEAU.replace("9 9 0 0", "9 9 0 3"), "line 8: by the header this is a depot"),
        (CORDEAU.replace("0 9\n1", "0 6\n1"), r"capacities differ \(6 to 9\).*--load Q"),
        (CSV, "no capacity: pass --capacity"),
        (CSV.replace(",1\n", ",0\n"), "line 1: there is no depot"),
        (CSV.replace(",1\n", ",maybe\n"), "line 2: the depot column has 'maybe'"),
        (CSV.replace("depot", "type"), "line 2: the type column has '1'; write depot or client"),
        (CSV.replace("3,-4", "2,-4"), "line 4: node '2' is repeated"),
        (CSV.replace(".", ","), "line 3: the row has 6 cell"),
        (CSV.replace("id", "x"), "line 1: more than one column gives the x"),
        ('x,y,depot,note\n0,0,1,"a\n1,1,0,b', "line 2: a quotation mark opens here"),
        ("x;y;depot\n950;0;1\n1.200;0;0", "line 3: '1.200' may have thousands or decimals"),
        ("x\ty\tdepot\n950\t0\t1\n1,200\t0\t0", "line 3: '1,200' may have thousands or decimals"),
        ("x;y;depot\n0,5;0,5;1\n1.200;0;0", "line 3: '1.200' has '.', but the decimal mark is ','"),
        ("lat,lon,depot\n91,0,1", "line 2: the latitude 91 is not within"),
        ("x,y,depot\n" + "0,0,1\n" * 10_001, "line 10002: .* more than the limit"),
        (JSON[:-3], "line 4: this is not valid JSON"),
        (JSON.replace("3, 4", "3, NaN"), "line 4: numbers must be finite"),
        (JSON.replace("3, 4", "3, true"), r"line 4: coordinates\[1\]\[1\] must be a finite number"),
        (JSON.replace("3, 4", "3"), r"line 4: coordinates\[1\] has 1 entries, but needs 2"),
        (JSON.replace("3, 4", "3, " + "1" * 5000), "line 4: a number is longer than the limit"),
        (JSON.replace("[0],", "[7],"), r"line 2: depots\[0\] is '7', which is not among the ids"),
        (JSON.replace("[0],", "[],"), "line 2: .* no depot"),
        (JSON.replace("{", '{"capacity": 4,'), "'capacity' is repeated"),
        (JSON.replace("{", '{"version": 3,'), "version is 3; 1 to 2 are known"),
        (JSON.replace("coordinates", "distances"), r"line 4: distances\[1\]\[1\] is 4, but must"),
        ("[" + "[]," * 1_000_000, "more than the limit of 1000000 lists"),
        ("[" * 100_000, "nested deeper than the limit of 32"),
        ('{"format": "cvrpmd-run", "instance": {}}', "`cvrpmd check` reads it"),
        ("Route #1: 1 2\n", "a solution, not an instance"),
        ("\n\x1b[2Jhello", r"line 2: '\\x1b\[2Jhello' starts no known format"),
        (" \n", "empty"),
        (gzip.compress(CSV.encode(), mtime=0), "unpack it"),
        (CSV.encode("utf-16")[:-1], "line 4: .*damaged utf-16"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_fault_is_refused_with_its_file_and_place(read, text, message):
    with pytest.raises(InputError, match=rf"misleading\.vrp.*{message}"):
        read(text)


def test_a_missing_file_a_folder_and_a_huge_file_are_refused(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    for name, cause in [("no\nsuch", r"no\\nsuch: cannot"), (".", "cannot read"), ("huge", "MiB")]:
        with pytest.raises(InputError, match=cause):
            read_instance(tmp_path / name)


def test_printable_spells_out_controls_and_bidi_overrides_but_keeps_letters():
    assert printable("é 配\x07\x9b\u202e\ud800") == r"é 配\x07\x9b\u202e\ud800"


def test_the_options_load_without_numpy():
    code = "import sys, cvrpmd.formats.options; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
