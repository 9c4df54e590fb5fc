"""Write the snapshot, the programs and the stored files from a checkout of the first release.

    PYTHONPATH=CHECKOUT/src python -m tests.released.freeze CHECKOUT

What it wrote is a promise. Never run it on later code.
"""

import ast
import inspect
import json
import random
import re
import sys
from contextlib import chdir
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from hypothesis import find
from hypothesis import strategies as st

import cvrpmd
from cvrpmd import formats
from cvrpmd.claims import CLAIMS
from cvrpmd.cli.arguments import parser
from tests.released import surface
from tests.released.surface import HERE, STORED

PROGRAMS = HERE / "programs"
EXPORTING = ["", ".stages", ".lp", ".claims", ".formats", ".proofs", ".testing"]
COMMANDS = [
    "solve STORED/instance-v1.json --json",
    "verify STORED/instance-v1.json --solution STORED/solution-v1.sol --algorithm best --json",
    "verify --alpha 1 --beta 0.99 --no-exact --json",
    "exact STORED/instance-v1.json --json",
    "exact STORED/instance-v1.json --time-limit 0.000001",
    "prove --json",
    "prove --constants printed --json",
    "falsify --examples 20 --workers 1 --claim forest --json",
    "falsify --stage tsp=math:sin --examples 5 --workers 1 --json",
    "falsify --time-limit 0 --workers 1",
    "check STORED/run-v1.json --json",
    "check STORED/counterexample-v1.json --json",
    "check STORED/instance-v1.json STORED/solution-v1.json --json",
    "check STORED/instance-v1.json",
    "solve missing.vrp",
    "solve STORED/instance-v1.json --output missing/tours.sol",
    "solve STORED/instance-v1.json --stage pruning=math:sin",
    "solve",
    "--help",
]


def write_examples(checkout):
    for page in [checkout / "README.md", *checkout.glob("docs/*.md")]:
        if blocks := re.findall(r"^```python\n(.*?)^```", page.read_text(), re.S | re.M):
            (PROGRAMS / f"docs-{page.stem.lower()}.py.txt").write_text("\n".join(blocks))


def write_counterexamples():
    from cvrpmd.testing.as_code import regression_test
    from cvrpmd.testing.strategies.runs import FAMILIES
    from cvrpmd.testing.trial import trial

    Path("wrong_stages.py").write_text((PROGRAMS / "wrong_stages.py.txt").read_text())
    sys.path.insert(0, str(Path.cwd()))
    for name in ("lp", "branchings", "paths", "forest", "pruning", "splitting"):
        stages = cvrpmd.Stages(**{name: getattr(import_module("wrong_stages"), name)})
        start = "branchings" if name == "paths" else name
        families = [family for family in FAMILIES if family.start == start]
        cases = st.one_of([family.cases(cvrpmd.PAPER, None) for family in families])
        case = find(cases, lambda case, stages=stages: bool(trial(case, stages).failures))
        verdict = trial(case, stages)
        cvrpmd.check(verdict.run).save(STORED / f"counterexample-{name}-v1.json")
        test = regression_test(verdict.failures[0].id, verdict.run, stages)
        (PROGRAMS / f"pasted-{name}.py.txt").write_text(f"{test}\n")


def write_runs():
    points, ids = [(0, 0), (9, 0), (1.5, 2), (3, 5), (8, 4), (7, 1)], ["A", "B", 1, 2, 3, "d"]
    instance = cvrpmd.Instance.from_coordinates(points, [0, 1], 3, ids=ids, name="Köln")
    formats.write_instance(instance, STORED / "instance-v1.json")
    result = cvrpmd.verify(instance, algorithm="tour-splitting")
    result.save(STORED / "run-tour-splitting-v1.json")
    for suffix in ("json", "sol"):
        formats.write_solution(instance, result.run.solution, STORED / f"solution-v1.{suffix}")
    pairs = cvrpmd.Instance.from_coordinates(points, [0, 1], 2)
    cvrpmd.verify(pairs).save(STORED / "run-matching-v1.json")
    for name, polish in (("best", 0), ("best-polished", 0.05)):
        runs = (cvrpmd.verify(no_metric(n), algorithm="best", polish=polish) for n in range(999))
        next(filter(misled, runs)).save(STORED / f"run-no-metric-{name}-v1.json")


def no_metric(seed):
    draw, matrix = random.Random(seed), [[0] * 6 for _ in range(6)]
    for a in range(6):
        for b in range(a):
            matrix[a][b] = matrix[b][a] = draw.choice([1, 2, 3, 5, 8, 40])
    return cvrpmd.Instance.from_matrix(matrix, [0], 3)


def misled(result):
    """Whether the answer, the cheapest in the closure, is not the cheapest in the file."""
    costs = [tours.stated_cost(result.run.instance) for tours in result.run.solutions.values()]
    return min(costs) < result.cost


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
        for flag in set(action.option_strings) - {"-h", "--help"}:
            values = [""] if action.nargs == 0 else action.choices or ["1"]
            yield from (f"{flag} {value}".strip() for value in values)


def snapshot(checkout):
    commands = parser()._subparsers._group_actions[0].choices
    names = sorted(set(public_names(checkout)))
    assert all(map(surface.describe, names))
    ran = {line: surface.run_command(line) for line in COMMANDS}
    saved = [*STORED.glob("run-*-v1.json"), *STORED.glob("counterexample-*-v1.json")]
    return {
        "names": {name: surface.describe(name) for name in names},
        "returned": surface.returned_members(),
        "options": {name: list(options(command)) for name, command in commands.items()},
        "ids": {
            "claims": [claim.id for claim in CLAIMS],
            "statements": [step.id for step in cvrpmd.prove(cvrpmd.PAPER).statements],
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
        write_examples(released)
        write_counterexamples()
        write_runs()
        (HERE / "snapshot.json").write_text(one_entry_a_line(snapshot(released)))
