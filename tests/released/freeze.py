"""Write the snapshot, the programs and the stored files from a checkout of the newest release.

    PYTHONPATH=CHECKOUT/src python -m tests.released.freeze CHECKOUT

What it wrote is a promise. Never run it on later code. For the next release, add its commit to
`surface.RELEASES`, and its new commands and formats here.
"""

import ast
import inspect
import json
import re
import sys
from contextlib import chdir
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import cvrpmd
from cvrpmd import formats
from cvrpmd.algorithms import NAMES
from cvrpmd.claims import CLAIMS
from cvrpmd.cli.arguments import parser
from cvrpmd.testing import Sizes, falsify
from tests.released import surface
from tests.released.surface import HERE, RELEASES, STORED

FOLDER = HERE / RELEASES[-1]
PROGRAMS = FOLDER / "programs"
EXPORTING = ["", ".stages", ".lp", ".claims", ".formats", ".proofs", ".testing"]
SMALL = "--max-clients 8 --max-depots 2 --max-capacity 4 --max-distance 100"
OWN_ALGORITHM = "--algorithm wrong_stages:one_by_one"
COMMANDS = [
    "solve STORED/instance-v2.json --json",
    "solve STORED/instance-v1.json --algorithm ascending-paths --polish 0.05 --json",
    "solve STORED/instance-v2.json --algorithm lp-rounding",
    "verify STORED/instance-v1.json --solution STORED/solution-v1.sol --algorithm best --json",
    "verify STORED/instance-v1.json --stage pruning=wrong_stages:pruning --guarantees --json",
    f"verify STORED/instance-v1.json {OWN_ALGORITHM} --ratio 1 --json",
    f"verify STORED/instance-v1.json {OWN_ALGORITHM} --ratio 10 --json",
    "exact STORED/instance-v2.json --json",
    "prove --constants tight --json",
    "prove --constants printed --json",
    "falsify --examples 20 --workers 1 --claim forest --json",
    f"falsify --claims wrong_stages --claim half-full {SMALL} --examples 200 --workers 1 --json",
    f"falsify {OWN_ALGORITHM} --demands {SMALL} --examples 20 --workers 1 --json",
    f"compare --algorithm derandomized --baseline lp-rounding {SMALL} --examples 5 --json",
    f"compare STORED/instance-v1.json {OWN_ALGORITHM} --examples 2 --max-worst 1 --json",
    "compare --stage splitting=wrong_stages:splitting --examples 5 --json",
    "compare --capacity 3",
    "check STORED/run-v2.json --instance STORED/instance-v1.json --json",
    "check STORED/run-v2.json --instance STORED/instance-v2.json",
    "check STORED/run-detour-v2.json --json",
    "check STORED/counterexample-claim-v2.json --claims wrong_stages --json",
]


def write_examples(checkout):
    for page in [checkout / "README.md", *checkout.glob("docs/*.md")]:
        if blocks := re.findall(r"^```python\n(.*?)^```", page.read_text(), re.S | re.M):
            (PROGRAMS / f"docs-{page.stem.lower()}.py.txt").write_text("\n".join(blocks))


def write_counterexamples(wrong):
    from cvrpmd.search.as_code import regression_test
    from cvrpmd.search.campaign import planned

    stages = ("lp", "preflow", "branchings", "paths", "forest", "pruning", "splitting")
    searches = {name: {"stages": cvrpmd.Stages(**{name: getattr(wrong, name)})} for name in stages}
    searches["claim"] = {"claims": [wrong.half_full, "half-full"]}
    searches["ratio"] = {"algorithm": wrong.one_by_one, "ratio": "2.5", "demands": True}
    for name, options in searches.items():
        finding = falsify(**options, sizes=Sizes(clients=8), workers=1).refutations[0]
        cvrpmd.check(finding.run).save(STORED / f"counterexample-{name}-v2.json")
        test = regression_test(finding, planned(**options))
        (PROGRAMS / f"pasted-{name}.py.txt").write_text(f"{test}\n")


def write_runs():
    plain = cvrpmd.read_instance(STORED / "instance-v1.json")
    cvrpmd.verify(plain, constants=cvrpmd.TIGHT).save(STORED / "run-v2.json")
    loaded = plain.with_demands([0, 0, 4, 2.5, 7, 1], capacity=10)
    formats.write_instance(loaded, STORED / "instance-v2.json")
    cvrpmd.verify(loaded, polish=0.05).save(STORED / "run-demands-v2.json")
    matrix = [[0, 1, 1e30, 0.1], [1, 0, 1, 9], [1e30, 1, 0, 1], [0.1, 9, 1, 0]]
    no_metric = cvrpmd.Instance.from_matrix(matrix, [0], 3)
    cvrpmd.verify(no_metric, algorithm="best").save(STORED / "run-no-metric-v2.json")
    detour = cvrpmd.Instance.from_matrix([[0, 1, 9], [1, 0, 1], [9, 1, 0]], [0], 3)
    cvrpmd.verify(detour, algorithm="derandomized").save(STORED / "run-detour-v2.json")


def write_campaigns():
    for name, line in surface.CAMPAIGNS.items():
        surface.run_command(f"{line} --examples 10 --campaign STORED/{name}")


def public_names(checkout):
    for suffix in [*EXPORTING, ".testing.strategies"]:
        module = import_module(f"cvrpmd{suffix}")
        yield from (f"{module.__name__}.{name}" for name in module.__all__)
    for module in map(import_module, ["cvrpmd.records", "cvrpmd.duals"]):
        classes = inspect.getmembers(module, inspect.isclass)
        own = (name for name, kind in classes if kind.__module__ == module.__name__)
        yield from (f"{module.__name__}.{name}" for name in own if not name.startswith("_"))
    for page in checkout.glob("docs/*.md"):
        yield from re.findall(r"`(cvrpmd\.[\w.]+)`", page.read_text())
    for program in [*PROGRAMS.iterdir(), *checkout.glob("examples/*.py")]:
        for node in ast.walk(ast.parse(program.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("cvrpmd"):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def options(command):
    """Each flag of a command with each of its choices, as it would be typed."""
    for action in command._actions:
        for flag in sorted(set(action.option_strings) - {"-h", "--help"}):
            values = [""] if action.nargs == 0 else action.choices or ["1"]
            if flag in ("--algorithm", "--baseline"):
                values = [*NAMES, "module:function"]
            yield from (f"{flag} {value}".strip() for value in values)


def snapshot(checkout):
    commands = parser()._subparsers._group_actions[0].choices
    names = sorted(set(public_names(checkout)))
    assert all(map(surface.describe, names))
    ran = {line: surface.run_command(line) for line in COMMANDS}
    saved = [*STORED.glob("run-*v2.json"), *STORED.glob("counterexample-*-v2.json")]
    return {
        "names": {name: surface.describe(name) for name in names},
        "returned": surface.returned_members(),
        "options": {name: list(options(command)) for name, command in commands.items()},
        "ids": {
            "claims": [claim.id for claim in CLAIMS],
            "statements": surface.statement_ids(),
        },
        "commands": ran,
        "saved": {path.name: surface.figures(path) for path in sorted(saved)},
    }


def one_entry_a_line(sections):
    def section(entries):
        return ",\n".join(f"  {json.dumps(key)}: {json.dumps(entries[key])}" for key in entries)

    parts = (f' "{name}": {{\n{section(entries)}\n }}' for name, entries in sections.items())
    return "{\n" + ",\n".join(parts) + "\n}\n"


if __name__ == "__main__":
    released = Path(sys.argv[1]).resolve()
    assert Path(cvrpmd.__file__).is_relative_to(released)
    with TemporaryDirectory() as scratch, chdir(scratch):
        surface.write_wrong_stages(RELEASES[-1])
        sys.path.insert(0, scratch)
        write_examples(released)
        write_counterexamples(import_module("wrong_stages"))
        write_runs()
        write_campaigns()
        (FOLDER / "snapshot.json").write_text(one_entry_a_line(snapshot(released)))
