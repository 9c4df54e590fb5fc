"""How much the search finds within its default minute, on all cores.

Usage: python benchmarks/search.py wrong [NAME ...] | sound [NAME ...] | slack | ratios

``wrong`` and ``sound`` run ``cvrpmd falsify`` on the stages in ``tests/unseen``. ``slack`` rewrites
``examples/tightest.py``, and ``ratios`` improves on the records in ``examples/records``.
"""

import json
import runpy
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import indent
from time import perf_counter

import cvrpmd
from cvrpmd.search.as_code import sketch_code
from cvrpmd.search.families import NOWHERE
from cvrpmd.search.journal import record_stem
from cvrpmd.search.outcomes import COST_OF, ratios
from cvrpmd.testing import falsify

ROOT = Path(__file__).resolve().parents[1]
LEMMAS = (
    *("lemma-3", "lemma-4", "lemma-5", "corollary-1", "claim-1.share", "claim-3", "case-1"),
    *("case-2", "lemma-6.size", "lemma-6.share", "lemma-8", "lemma-7", "theorem-1.lp"),
)
_TIGHTEST = """\
\"""For each lemma, the case on which the search came nearest to refuting it.

Written by ``python benchmarks/search.py slack``. docs/search.md has the figures.
\"""

from cvrpmd.testing import places

TIGHTEST = {{
{}}}
"""


def _searched(table: str, names: Sequence[str], *options: str) -> Iterator[str]:
    module = f"tests.unseen.{table.lower()}"
    stages = runpy.run_path(str(ROOT / f"{module.replace('.', '/')}.py"))[table]
    statuses = []
    for name in names or stages:
        command = [sys.executable, "-m", "cvrpmd", "falsify", "--json", *options]
        start = perf_counter()
        with TemporaryDirectory() as folder:
            command += ["--stage", f"{stages[name][0]}={module}:{name}", "--campaign", folder]
            done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
        found = json.loads(done.stdout)
        seen = (f"{c['kind']} {c['claim']}, {c['places']} places" for c in found["counterexamples"])
        statuses.append(done.returncode)
        yield (
            f"{name}: exit {done.returncode} after {found['examples']} examples and "
            f"{perf_counter() - start:.0f} s; {'; '.join(seen) or 'nothing found'}"
        )
    yield f"{statuses.count(1)} of {len(statuses)} fail, and {statuses.count(0)} pass"


def wrong(names: Sequence[str]) -> Iterator[str]:
    """Each should fail."""
    return _searched("WRONG", names)


def sound(names: Sequence[str]) -> Iterator[str]:
    """Each should pass."""
    return _searched("SOUND", names, "--guarantees")


def slack(names: Sequence[str]) -> Iterator[str]:
    """A search of its own for each lemma."""
    entries = []
    for claim in LEMMAS:
        found = falsify(claims=[claim], algorithm="lp-rounding", time_limit=15)
        assert not found.counterexamples
        sketch = found.tightest.get(claim)
        yield f"{claim}: {float(found.closest[claim]):.3%}{'' if sketch else ', no witness'}"
        if sketch:
            entries.append(f'"{claim}": {sketch_code(sketch, cvrpmd.Run(NOWHERE))},\n')
    target = ROOT / "examples" / "tightest.py"
    target.write_text(_TIGHTEST.format(indent("".join(entries), "    ")), encoding="utf-8")


def worst_ratios(names: Sequence[str]) -> Iterator[str]:
    """A search of its own for each algorithm. A run is kept if it beats the record."""
    records = ROOT / "examples" / "records"
    for algorithm in names or ("lp-rounding", "derandomized", *_WITHOUT_LP):
        with TemporaryDirectory() as folder:
            found = falsify(algorithm=algorithm, claims=["tours.feasible"], ratio=5, folder=folder)
            for name, worst in found.records.items():
                yield f"{name}: {float(worst.value):.4f}, {len(worst.instance.clients)} clients"
                made_by = name.removeprefix(COST_OF) if name.startswith(COST_OF) else "lp-rounding"
                path = records / f"{record_stem(name)}-run.json"
                old = ratios(cvrpmd.check(path).run).get(name, 0) if path.exists() else 0
                if "demands" not in name:
                    new = cvrpmd.verify(worst.instance, algorithm=made_by, solution=worst.tours)
                    if ratios(new.run).get(name, 0) > old:
                        new.save(path)
                        shutil.copy(Path(folder) / f"{record_stem(name)}.json", records)


_WITHOUT_LP = ("tree-splitting", "tour-splitting", "ascending-paths")
PARTS = {"wrong": wrong, "sound": sound, "slack": slack, "ratios": worst_ratios}

if __name__ == "__main__":
    if sys.argv[1:2] not in ([part] for part in PARTS):
        sys.exit(__doc__)
    for line in PARTS[sys.argv[1]](sys.argv[2:]):
        print(line, flush=True)
