"""The manual's examples run, its links lead somewhere, and its tables match the code."""

import re
from fractions import Fraction
from math import ceil, floor
from pathlib import Path

import pytest

import cvrpmd
from cvrpmd.claims import CLAIMS
from cvrpmd.cli.arguments import parser
from cvrpmd.search.journal import record_stem
from cvrpmd.search.outcomes import ratios
from cvrpmd.testing import assert_holds
from examples.tightest import TIGHTEST
from tests.wrong_steps import WRONG_STEPS
from tests.wrong_variants import VARIANTS

ROOT = Path(__file__).parents[1]
RECORDS = ROOT / "examples" / "records"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)


def pages_with(language):
    chosen = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pages_with("python")
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = tmp_path / "example.py"
    script.write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    exec(compile(text(script), script, "exec"), {"__name__": "example"})


@pages_with("console")
def test_command_lines_parse(page):
    for line in "".join(blocks(page, "console")).splitlines():
        if match := re.match(r"(?:\.venv/bin/)?cvrpmd ([^#]*)", line):
            assert parser().parse_args(match[1].split()).command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_table_of_claims_is_the_list_of_claims():
    page = text(ROOT / "docs" / "claims.md").replace(r"\|", "|")
    rows = re.findall(r"^\| (.+?) \| `(\S+)` \| (.+) \| (\w+) \| (.*) \|$", page, re.MULTILINE)
    assert {row[:4] for row in rows} == {(c.source, c.id, c.statement, c.kind) for c in CLAIMS}
    caught = {
        (claim, variant.name)
        for variant in (*VARIANTS, *WRONG_STEPS)
        for claim in variant.caught_by
    }
    assert {(claim, name) for _, claim, _, _, name in rows if name} <= caught


def published(name):
    """The figure in the row of the search's page that has this name."""
    row = rf"^\| `?{re.escape(name)}`? \| ([\d.]+)"
    return Fraction(re.search(row, text(ROOT / "docs" / "search.md"), re.MULTILINE)[1])


@pytest.mark.parametrize("path", sorted(RECORDS.glob("*-run.json")), ids=lambda path: path.stem)
def test_the_published_records_are_those_of_their_instances(path):
    """From the saved run, since an LP with several optima may be solved otherwise next time."""
    result, stem = cvrpmd.check(path), path.stem.removesuffix("-run")
    instance = cvrpmd.read_instance(path.with_stem(stem))
    assert (result.holds, result.run.instance) == (True, instance)
    ((name, value),) = (each for each in ratios(result.run).items() if record_stem(each[0]) == stem)
    assert Fraction(floor(10**4 * value), 10**4) == published(name)


@pytest.mark.parametrize("claim", TIGHTEST)
def test_the_published_slack_is_that_of_its_witness(claim):
    slack = assert_holds(TIGHTEST[claim])[claim].closest.relative_slack
    assert Fraction(ceil(10**4 * slack), 100) == published(claim)


def test_the_lemma_in_the_readme_is_the_example():
    assert blocks(ROOT / "README.md", "python")[0] == text(ROOT / "examples" / "my_lemma.py")
