"""What a program can rely on, described as plain data. This runs on any release."""

import dataclasses
import inspect
import io
import json
import pkgutil
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import cvrpmd
from cvrpmd import testing
from cvrpmd.cli import main

HERE = Path(__file__).parent
STORED = HERE.parent / "stored"
RELEASES = ("6b80165", "e0c310a")
CAMPAIGNS = {
    "campaign-v3": "falsify --algorithm tree-splitting --max-clients 5 --workers 1",
    "campaign-own-code-v3": "falsify --stage pruning=wrong_stages:pruning --workers 1",
}

_MARKS = {
    inspect.Parameter.POSITIONAL_ONLY: "/",
    inspect.Parameter.POSITIONAL_OR_KEYWORD: "",
    inspect.Parameter.VAR_POSITIONAL: "*",
    inspect.Parameter.KEYWORD_ONLY: ":",
    inspect.Parameter.VAR_KEYWORD: "**",
}
_PROTOCOLS = {"__bool__", "__contains__", "__getitem__", "__iter__", "__len__"}
_KEYED_BY_DATA = {"counter_model", "example", "hard_cases", "records", "slack"}


def snapshot(release):
    return json.loads((HERE / release / "snapshot.json").read_text())


def write_wrong_stages(release):
    """Put the user's module that this release's programs import into the current folder."""
    source = HERE / release / "programs" / "wrong_stages.py.txt"
    Path("wrong_stages.py").write_bytes(source.read_bytes())


def parameters(value):
    """As in "a b= :c=", where ":" marks keyword-only and "=" a default. None if there are none."""
    if inspect.isclass(value) and issubclass(value, BaseException):
        return None
    if not callable(value) or type(value).__module__ in ("typing", "types"):
        return None
    return " ".join(
        _MARKS[each.kind] + each.name + "=" * (each.default is not each.empty)
        for each in inspect.signature(value).parameters.values()
    )


def members(kind):
    """The public fields, properties and methods of a class of ours."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("cvrpmd")]
    names = {name for base in ours for name in vars(base)}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    return sorted(name for name in names if not name.startswith("_") or name in _PROTOCOLS)


def describe(name):
    """The parameters of a dotted name and of each of its members. Empty if it does not exist."""
    try:
        value = pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return {}
    found = {name: parameters(value)}
    if inspect.isclass(value):
        for member in members(value):
            found[f"{name}.{member}"] = parameters(getattr(value, member, None))
        if issubclass(value, BaseException):
            found |= {f"{name} is a {base.__name__}": None for base in value.__mro__[1:-2]}
    return found


def accepts_old_calls(old, new):
    """Whether old parameters keep their name, kind, position and default, and new ones have one."""
    if old is None or new is None:
        return old is None
    old, new = old.split(), new.split()

    def by_position(words):
        return [word.rstrip("=") for word in words if not word.startswith((":", "**"))]

    in_place = by_position(new)[: len(by_position(old))] == by_position(old)
    kept = all(word in new or f"{word}=" in new for word in old)
    required = [word for word in new if not (word.endswith("=") or word.startswith("*"))]
    return in_place and kept and set(required) <= set(old)


def broken(old, new):
    """The names in one description that another lacks, or no longer lets be called as before."""
    return [name for name in old if name not in new or not accepts_old_calls(old[name], new[name])]


def returned_members():
    """The members of what public functions return, where the class itself has no public name."""
    claim = cvrpmd.check(STORED / "run-v1.json")["tours.bound"]
    found = testing.falsify(stages=cvrpmd.Stages(tsp=lambda _: ()), examples=5, workers=1)
    values = {"claim": claim, "closest": claim.closest, "finding": found.counterexamples[0]}
    values["proof"] = cvrpmd.prove(cvrpmd.PAPER)
    values["statement"] = values["proof"].statements[0]
    return {name: members(type(value)) for name, value in values.items()}


def statement_ids():
    proofs = map(cvrpmd.prove, (cvrpmd.PAPER, cvrpmd.TIGHT))
    return sorted({statement.id for proof in proofs for statement in proof.statements})


def run_command(line):
    """The exit status, and the dotted keys of the JSON that was printed, if any."""
    status, printed = status_and_output(line)
    keys = _keys(json.loads(printed)) if "--json" in line.split() else ()
    return status, sorted(set(keys))


def status_and_output(line):
    words = [word.replace("STORED", str(STORED)) for word in line.split()]
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()):
        try:
            status = main(words)
        except SystemExit as stopped:
            status = stopped.code
    return status, printed.getvalue()


def _keys(value, prefix=""):
    if isinstance(value, list):
        for entry in value:
            yield from _keys(entry, prefix)
    elif isinstance(value, dict):
        for key, entry in value.items():
            yield prefix + key
            if key not in _KEYED_BY_DATA:
                yield from _keys(entry, f"{prefix}{key}.")


def figures(path):
    """What `check` says of a saved run."""
    result = cvrpmd.check(path)
    return {
        "start": result.run.start,
        "fails": " ".join(failure.id for failure in result.failures),
        "cost": str(result.cost),
    }
