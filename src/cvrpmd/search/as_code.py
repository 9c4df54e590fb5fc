"""A counterexample as a test to paste."""

import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields, is_dataclass
from fractions import Fraction
from functools import partial
from os import PathLike
from textwrap import dedent, fill

import numpy as np

from cvrpmd.algorithms import NAMES
from cvrpmd.algorithms.pipeline import case_of
from cvrpmd.constants import PAPER, PRESETS, Constants
from cvrpmd.instance import Instance
from cvrpmd.isolation.modules import is_ours_or_pythons, written_name
from cvrpmd.judging import PART_OF
from cvrpmd.report.numbers import short
from cvrpmd.run import Run
from cvrpmd.search.plan import Search
from cvrpmd.search.results import Finding
from cvrpmd.search.sketch import Sketch

_MOST_PLACES = 12  # a larger case is loaded from its file, if it has one
_WIDTH = 80


def regression_test(
    finding: Finding, search: Search, saved: str | PathLike[str] | None = None
) -> str:
    """The source of a pytest test that fails for as long as the counterexample stands."""
    writer, stages, run = _Writer(taken=["case"]), search.stages, finding.run
    writer.need("cvrpmd.testing", "assert_holds")
    size = len(finding.sketch.counts if finding.sketch else run.instance.ids)
    if saved and size > _MOST_PLACES:
        case = f"{writer.need('cvrpmd.testing', 'load_case')}({str(saved)!r})"
    elif finding.sketch:
        case = writer.places(finding.sketch, run)
    else:
        case = writer.code(case_of(run), indent=4, used=len("case = "))
    arguments = ["case"]
    if swapped := [
        f"{name}={writer.function(getattr(stages, name))}" for name in stages.replaced()
    ]:
        arguments.append(f"{writer.need('cvrpmd', 'Stages')}({', '.join(swapped)})")
    if own := [c for c in search.own if c.id == finding.claim or c.id in PART_OF]:
        arguments.append(f"claims=[{', '.join(writer.function(claim.check) for claim in own)}]")
    if search.plan.guarantees or (stages.replaced() and _is_guarantee(finding)):
        arguments.append("guarantees=True")
    name = re.sub(r"\W", "_", finding.claim, flags=re.ASCII)
    body = [
        f"def test_{name}():",
        f"    case = {case}",
        f"    assert_holds({', '.join(arguments)})",
    ]
    return "\n".join([*writer.import_lines(), "", "", *body])


def sketch_code(sketch: Sketch, like: Run) -> str:
    """A sketch as a call of :func:`cvrpmd.testing.places`."""
    return dedent("    " + _Writer().places(sketch, like))


def _is_guarantee(finding: Finding) -> bool:
    departs = any(result.departure for result in finding.troubles)
    return departs and finding.troubles[0].kind == "guarantee"


class _Writer:
    """Writes values as Python, and notes what has to be imported."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = {*taken, "frozenset"}
        self._names: dict[tuple[str, str], str] = {}

    def need(self, module: str, name: str) -> str:
        """What to call this import. It gets another name if its own already means something."""
        key = written_name(module), name
        if key not in self._names:
            free = name
            while free in self._taken:
                free = f"your_{free}" if not is_ours_or_pythons(key[0]) else f"{free}_"
            self._names[key] = free
            self._taken.add(free)
        return self._names[key]

    def import_lines(self) -> list[str]:
        imports: dict[str, list[str]] = {}
        for (module, name), called in sorted(self._names.items()):
            imports.setdefault(module, []).append(name if name == called else f"{name} as {called}")
        return [f"from {module} import {', '.join(names)}" for module, names in imports.items()]

    def function(self, function: object) -> str:
        name = getattr(function, "__qualname__", "<unnamed>")
        if "<" not in name and not hasattr(function, "__self__"):
            outer, dot, inner = name.partition(".")
            return self._users(function.__module__, outer) + dot + inner
        for module_name, module in list(sys.modules.items()):  # a partial, a lambda or an object
            for name, value in list(getattr(module, "__dict__", {}).items()):
                if value is function and not module_name.startswith("__mp"):
                    return self._users(module_name, name)
        if isinstance(function, partial) and not (function.args or function.keywords):
            return self.function(function.func)
        return "your_function"

    def _users(self, module: str, name: str) -> str:
        """Pytest would take an import whose name starts with ``test`` for a test."""
        if name.startswith("test"):
            self._taken.add(name)
        return self.need(module, name)

    def places(self, sketch: Sketch, like: Run) -> str:
        """The call of ``places`` that gives the sketch's case, with one argument to a line."""
        name = sketch.names.__getitem__

        def route(places: Iterable[int]) -> list[str]:
            return list(map(name, places))

        roads = {(name(tail), name(head)): each for (tail, head), each in sketch.roads().items()}
        given: dict[str, object] = {
            "depots": route(sketch.depots),
            "roads": roads,
            "capacity": sketch.capacity,
            "demands": {
                name(at): each for at, each in enumerate(sketch.demands) if at in sketch.clients
            },
            "start": sketch.start * (sketch.start != "lp"),
            "paths": list(map(route, sketch.paths)),
            "forest": {name(place): name(above) for place, above in sketch.forest.items()},
            "chains": route(sorted(sketch.chains)),
            "served": route(sorted(sketch.served)),
            "mixture": [(weight, route(way)) for weight, way in sketch.mixture],
            "overfull": sketch.overfull,
            "exchanges": sketch.exchanges,
            "luck": sketch.luck * (sketch.luck != 1),
            "planted": route(sketch.planted),
            "dealt": sketch.dealt,
            "scale": sketch.scale * (sketch.scale != 1),
            "algorithm": like.algorithm * (like.algorithm != NAMES[0]),
            "ratio": like.ratio and _decimal(like.ratio),
            "seed": sketch.seed * bool(like.replaced or like.starts_by("paths")),
        }
        items = [repr(dict(zip(sketch.names, sketch.counts, strict=True)))]
        items += [f"{key}={value!r}" for key, value in given.items() if value or key == "roads"]
        if like.constants != PAPER:
            items.append(f"constants={self._constants(like.constants)}")
        lines = (_folded(f"{item},") for item in items)
        return "\n".join([f"{self.need('cvrpmd.testing', 'places')}(", *lines, "    )"])

    def _constants(self, constants: Constants) -> str:
        def changes(preset: Constants) -> list[str]:
            pairs = ((part.name, getattr(constants, part.name)) for part in fields(constants))
            return [
                f"{name}={_decimal(value) if isinstance(value, Fraction) else value!r}"
                for name, value in pairs
                if value != getattr(preset, name)
            ]

        fitting = (p for p in PRESETS.values() if constants.big_delta or not p.big_delta)
        nearest = min(fitting, key=lambda preset: len(changes(preset)))
        preset = self.need("cvrpmd", nearest.name.upper())
        return f"{preset}.but({', '.join(changes(nearest))})" if changes(nearest) else preset

    def code(self, value: object, indent: int, used: int = 0) -> str:
        """On one line if that fits, else with one part to a line."""
        if isinstance(value, Constants):
            return self._constants(value)
        if isinstance(value, Fraction):
            return f"{self.need('fractions', 'Fraction')}({value.numerator}, {value.denominator})"
        if isinstance(value, frozenset):
            return f"frozenset({sorted(value)})"
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if is_dataclass(value):
            module = "cvrpmd" if isinstance(value, Run | Instance) else type(value).__module__
            start, end = f"{self.need(module, type(value).__name__)}(", ")"
            parts = [(f"{name}=", part) for name, part in _arguments(value)]
        elif isinstance(value, Mapping):
            start, end, parts = "{", "}", [(f"{key!r}: ", part) for key, part in value.items()]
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


def _folded(argument: str) -> str:
    """An argument over as many lines as it needs, broken only between entries."""
    glued = re.sub(r"(:|\('\w+',) ", "\\1\N{NO-BREAK SPACE}", argument)
    margins = {"initial_indent": " " * 8, "subsequent_indent": " " * 12}
    lines = fill(glued, _WIDTH, break_long_words=False, break_on_hyphens=False, **margins)  # type: ignore[arg-type]
    return lines.replace("\N{NO-BREAK SPACE}", " ")


def _decimal(value: Fraction) -> str:
    """As a decimal if that is exact, and else as a fraction."""
    return short(value, 20) if Fraction(short(value, 20)) == value else str(value)


def _flat(parts: list[tuple[str, object]]) -> bool:
    return all(isinstance(part, int) for _, part in parts)
