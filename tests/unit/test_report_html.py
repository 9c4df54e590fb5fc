import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from html import escape, unescape

import numpy as np
import pytest

import cvrpmd
from cvrpmd import Instance, Run, Solution, Stages, Tour
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.records import Forest, Preflow, Pruning, Sampling, Splitting, Tree
from cvrpmd.report.html import page, write_report
from cvrpmd.report.scenes import accounts
from cvrpmd.verdict import Verdict

NAME = '</title><img src=x onerror="alert(1)">' + "W" * 150
TINY = Instance.from_coordinates([(0, 0), (9, 1), (9, 1), (8, 5), (2, 7)], [0], 3)


@pytest.fixture(scope="module")
def sound():
    return cvrpmd.verify(cvrpmd.example(), exact=False)


@pytest.fixture(scope="module")
def failing():
    """Pruning that prunes nothing, on an instance whose names look like markup."""
    example = cvrpmd.example()
    ids = ("<script>", "</text>配送", r"$\x$", *range(3, len(example.ids)))
    instance = replace(example, name=NAME, ids=ids, notices=("<blink>",))
    lazy = Stages(pruning=lambda instance, constants, forest: Pruning((), forest.trees))
    return cvrpmd.verify(instance, stages=lazy, exact=False)


def stages_on(html):
    return re.findall(r'id="stage-([\w-]+)"', html)


def test_the_page_leads_with_the_verdict_and_has_every_claim_and_stage(sound):
    html = page(sound)
    assert '<main><header class="holds"><h1>NO CLAIM FAILS' in html
    assert all(f"<code>{result.id}</code>" in html for result in sound.claims)
    assert stages_on(html) == ["lp", "paths", "forest", "pruning", "splitting", "tours"]
    assert all(link.startswith("#") for link in re.findall(r'(?:href="|src="|url\()(.)', html))


def test_the_charges_add_up_to_the_sides_of_the_claim(sound):
    (account,) = accounts(sound.run)
    check, scale = sound["total"].closest, sound.run.instance.scale
    assert sum(item.amount for item in account.costs) == check.lhs / scale
    assert sum(item.amount for item in account.charges) == check.rhs / scale


@pytest.mark.parametrize("algorithm", ["tree-splitting", "tour-splitting"])
def test_a_rival_has_its_own_charges_and_drawing(algorithm):
    result = cvrpmd.verify(TINY, algorithm=algorithm, exact=False)
    (account,) = accounts(result.run)
    charged = sum(item.amount for item in account.charges)
    assert charged == result[f"{algorithm}.cost"].closest.rhs / TINY.scale
    assert stages_on(page(result)) == [algorithm, "tours"]


def test_a_counterexample_is_drawn_and_names_stay_text(failing):
    html = page(failing)
    assert '<header class="fails">' in html
    assert re.search(r'aria-label="Where lemma-6\.size fails".*?>offending<', html, re.DOTALL)
    assert escape(NAME) in html
    assert not re.search("<(script|img|blink)", html)


def broken(*_):
    raise RuntimeError("<oops>")


def cyclic_forest(instance, uncovered):
    return Forest((Tree(0, {1: 2, 2: 1, 3: 99}, frozenset({1, 2, -7}), 0),))


def partial(**records):
    return cvrpmd.check(complete(Run(TINY, **records)))


def wrong(**stages):
    return cvrpmd.verify(TINY, stages=Stages(**stages), exact=False)


@pytest.mark.parametrize(
    ("verdict", "last", "words"),
    [
        (lambda: wrong(lp=broken), "instance", "&lt;oops&gt;"),
        (lambda: wrong(forest=cyclic_forest, pruning=broken), "forest", "FAIL"),
        (lambda: cvrpmd.verify(replace(TINY, capacity=2), exact=False), "tours", "matching"),
        (lambda: cvrpmd.solve(Instance.from_matrix([[0]], [0], 3)), "tours", "not a full check"),
        (lambda: Verdict(Run(TINY), ()), "instance", "No claim was judged"),
        (
            lambda: partial(start="forest", sampling=Sampling((), frozenset(TINY.clients))),
            "tours",
            "α·c(F)",
        ),
        (
            lambda: partial(
                start="branchings", preflows=(Preflow(0, {(0, 1): Fraction(1)}, Fraction(1)),)
            ),
            "branchings",
            "1 branching",
        ),
    ],
    ids=["no record", "cycle", "k = 2", "no clients", "no claims", "late start", "preflows"],
)
def test_a_partial_run_gets_a_page(verdict, last, words):
    html = page(verdict())
    assert stages_on(html)[-1] == last
    assert words in html


def test_a_record_with_unknown_nodes_is_not_charged():
    run = Run(
        TINY,
        sampling=Sampling((), frozenset()),
        forest=Forest((Tree(0, {-1: 0}, frozenset(), 0),)),
        pruning=Pruning((), ()),
        splitting=Splitting(()),
    )
    assert not list(accounts(run))


def test_a_thousand_clients_make_a_small_page():
    points = np.random.default_rng(0).integers(0, 1000, (1000, 2))
    instance = Instance.from_coordinates(points, [0], 11)
    tours = (Tour.through(instance, 0, instance.clients[at::91]) for at in range(91))
    html = page(Verdict(Run(instance, solution=Solution(tuple(tours))), ()))
    assert "91 tours" in html
    assert len(html) < 500_000


# Chromium's window is never as narrow as a phone, so the page is measured in frames.
FRAMES = """<!DOCTYPE html><meta charset="utf-8">
<iframe width="1280" srcdoc="PAGE"></iframe><iframe width="360" srcdoc="PAGE"></iframe>
<pre></pre><script>onload = () => document.querySelector("pre").textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(({contentDocument: page}) => ({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    title: page.title,
    first: page.body.innerText.split("\\n")[0],
    rows: page.querySelectorAll("tbody tr").length,
    active: page.querySelectorAll("script, img, link").length,
    widths: [...page.querySelectorAll("svg")].map(svg => svg.getBoundingClientRect().width),
    shapes: [...page.querySelectorAll("svg")].map(svg => svg.querySelectorAll("use").length),
    dangling: [...page.querySelectorAll("use")].filter(use => !use.getBBox().width).length,
  })))</script>"""


def test_in_chromium_the_page_fits_a_desktop_and_a_phone(failing, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("chromium is not on PATH, so the page cannot be rendered")
    write_report(failing, tmp_path / "run.html")
    html = (tmp_path / "run.html").read_text(encoding="utf-8")
    (tmp_path / "frames.html").write_text(FRAMES.replace("PAGE", escape(html)), encoding="utf-8")
    flags = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update", "--dump-dom"),
        f"--user-data-dir={tmp_path / 'profile'}",
        *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]
    command = [browser, *flags, (tmp_path / "frames.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    desktop, phone = json.loads(unescape(re.search("<pre>(.*)</pre>", dom)[1]))
    for view in (desktop, phone):
        assert (view["overflow"], view["active"], view["dangling"]) == (0, 0, 0)
        assert NAME in view["title"]
        assert "FAIL" in view["first"]
        assert view["rows"] == len(failing.claims)
        assert len(view["widths"]) > 6
        assert min(view["widths"]) > 280
        assert min(view["shapes"]) >= len(failing.run.instance.ids)
