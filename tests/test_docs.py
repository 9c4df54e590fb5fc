"""The manual's examples run, its links lead somewhere, and its tables match the code."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

import cvrpmd
from cvrpmd.claims import CLAIMS
from cvrpmd.cli.arguments import parser
from cvrpmd.search.journal import RECORD_FILES
from cvrpmd.search.outcomes import ratios
from tests.wrong_steps import WRONG_STEPS
from tests.wrong_variants import VARIANTS

ROOT = Path(__file__).parents[1]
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
    rows = re.findall(r"^\| (.+?) \| `(\S+)` \| (.+) \| (.*) \|$", page, re.MULTILINE)
    assert {row[:3] for row in rows} == {(c.source, c.id, c.statement) for c in CLAIMS}
    caught = {
        (claim, variant.name)
        for variant in (*VARIANTS, *WRONG_STEPS)
        for claim in variant.caught_by
    }
    assert {(claim, name) for _, claim, _, name in rows if name} <= caught


@pytest.mark.parametrize("name", RECORD_FILES)
def test_the_published_records_are_those_of_their_instances(name):
    """From the saved run, since an LP with several optima may be solved otherwise next time."""
    path = ROOT / "examples" / "records" / f"{RECORD_FILES[name]}.json"
    result = cvrpmd.check(path.with_stem(f"{path.stem}-run"))
    assert (result.holds, result.run.instance) == (True, cvrpmd.read_instance(path))
    page = text(ROOT / "docs" / "changing-a-stage.md")
    published = re.search(rf"^\| {re.escape(name)} \| ([\d.]+)", page, re.MULTILINE)[1]
    assert round(ratios(result.run)[name], 4) == Fraction(published)
