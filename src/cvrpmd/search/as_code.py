"""A counterexample as a test to paste."""

import re
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from fractions import Fraction
from os import PathLike

import numpy as np

from cvrpmd.algorithms.pipeline import Stages
from cvrpmd.constants import Constants
from cvrpmd.instance import Instance
from cvrpmd.run import Run
from cvrpmd.search.trial import case_of

_MOST_NODES = 10  # a larger case is loaded from its file, if it has one
_WIDTH = 80


def regression_test(
    claim_id: str, run: Run, stages: Stages, saved: str | PathLike[str] | None = None
) -> str:
    """The source of a pytest test that fails for as long as the counterexample stands."""
    writer = _Writer()
    writer.need("cvrpmd.testing", "assert_holds")
    if saved and len(run.instance.ids) > _MOST_NODES:
        case = f"{writer.need('cvrpmd.testing', 'load_case')}({str(saved)!r})"
    else:
        case = writer.code(case_of(run), indent=4, used=len("case = "))
    swapped = [f"{name}={writer.function(getattr(stages, name))}" for name in stages.replaced()]
    extra = f", {writer.need('cvrpmd', 'Stages')}({', '.join(swapped)})" if swapped else ""
    imports = [
        f"from {module} import {', '.join(sorted(names))}"
        for module, names in sorted(writer.imports.items())
    ]
    name = re.sub(r"\W", "_", claim_id)
    body = [f"def test_{name}():", f"    case = {case}", f"    assert_holds(case{extra})"]
    return "\n".join([*imports, "", "", *body])


class _Writer:
    """Writes values as Python, and notes what has to be imported."""

    def __init__(self) -> None:
        self.imports: dict[str, set[str]] = {}

    def need(self, module: str, name: str) -> str:
        self.imports.setdefault(module, set()).add(name)
        return name

    def function(self, function: object) -> str:
        name = getattr(function, "__qualname__", "<unnamed>")
        if "<" in name:
            return "your_function"
        self.need(function.__module__, name.partition(".")[0])
        return name

    def code(self, value: object, indent: int, used: int = 0) -> str:
        """On one line if that fits, else with one part to a line."""
        if isinstance(value, Constants) and value.name != "custom":
            return self.need("cvrpmd", value.name.upper())
        if isinstance(value, Fraction):
            return f"{self.need('fractions', 'Fraction')}({value.numerator}, {value.denominator})"
        if isinstance(value, frozenset):
            return f"frozenset({sorted(value)})"
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if is_dataclass(value):
            module = (
                "cvrpmd"
                if isinstance(value, Run | Instance | Constants)
                else type(value).__module__
            )
            start, end = f"{self.need(module, type(value).__name__)}(", ")"
            parts = [(f"{name}=", part) for name, part in _arguments(value)]
        elif isinstance(value, Mapping):
            start, end, parts = "{", "}", [(f"{key}: ", part) for key, part in value.items()]
        elif isinstance(value, tuple | list):
            start, end = "()" if isinstance(value, tuple) else "[]"
            parts = [("", part) for part in value]
        else:
            return repr(value)
        items = [label + self.code(part, indent + 4, len(label)) for label, part in parts]
        line = start + ", ".join(items) + "," * (start == "(" and len(items) == 1) + end
        if "\n" not in line and (indent + used + len(line) < _WIDTH or _flat(parts)):
            return line
        inside = "".join(f"{' ' * (indent + 4)}{item},\n" for item in items)
        return f"{start}\n{inside}{' ' * indent}{end}"


def _arguments(record: object) -> list[tuple[str, object]]:
    assert is_dataclass(record)
    plain_ids = isinstance(record, Instance) and record.ids == tuple(range(len(record.ids)))
    found = []
    for part in fields(record):
        value = getattr(record, part.name)
        default = part.default if part.default_factory is MISSING else part.default_factory()
        usual = not isinstance(value, np.ndarray) and value == default
        if not (usual or (part.name == "ids" and plain_ids)):
            found.append((part.name, value))
    return found


def _flat(parts: list[tuple[str, object]]) -> bool:
    return all(isinstance(part, int) for _, part in parts)
