"""What ``prove`` found, as text for an 80-column terminal and as a dict for JSON."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from textwrap import wrap
from typing import Any

from cvrpmd.proofs.statements import BOTH, Argument, Proof, Statement
from cvrpmd.rationals import fraction_text
from cvrpmd.report.numbers import short

_WIDTH = 80
_DIGITS = 11  # enough for the printed constants
_NAMES: dict[Argument, str] = {
    "paper": "The paper's argument",
    "ours": "Our argument (not peer reviewed)",
}
_METHODS = {"rationals": "exact", "intervals": "interval", "z3": "Z3"}


def proof_text(proof: Proof) -> str:
    """The verdict, then what fails and by how much, then every statement."""
    lines = [part for line in _summary(proof) for part in _wrapped(line)]
    if not proof.holds:
        lines += ["", "What stands in the way"]
        for step in proof.statements:
            if step.needed_by and step.status in ("fails", "undecided"):
                lines += _wrapped(f"{step.id} ({step.source}): {step.statement}", 2)
                lines += [part for line in _details(step) for part in _wrapped(line, 6)]
    sections: dict[tuple[Argument, ...], str] = {
        BOTH: "Steps of both arguments",
        ("paper",): "Steps of the paper's argument alone",
        ("ours",): "Steps of our argument alone",
        (): "Not needed for the guarantee",
    }
    for needed_by, title in sections.items():
        lines += ["", title]
        lines += [_row(step) for step in proof.statements if step.needed_by == needed_by]
    return "\n".join(lines)


def proof_json(proof: Proof) -> dict[str, Any]:
    """Everything in the proof. Exact numbers are ``"p/q"`` strings."""
    constants = proof.constants
    return {
        "holds": proof.holds,
        "undecided": proof.undecided,
        "arguments": {argument: proof.status(argument) for argument in BOTH},
        "constants": {
            "name": constants.name,
            "alpha": _exact(constants.alpha),
            "beta": _exact(constants.beta),
            "gamma": _exact(constants.gamma),
            "big_delta": _exact(constants.big_delta),
            "short_rule": constants.short_rule,
        },
        "big_delta_tried": _exact(proof.big_delta),
        "ratio": _exact(constants.ratio),
        "slope": _exact(constants.slope),
        "statements": [
            {
                "id": step.id,
                "statement": step.statement,
                "source": step.source,
                "needed_by": list(step.needed_by),
                "method": step.method,
                "status": step.status,
                "lhs": _exact(step.lhs),
                "rhs": _exact(step.rhs),
                "miss": _exact(step.miss),
                "example": _values(step.example),
                "counter_model": _values(step.counter_model),
                "reason": step.reason,
            }
            for step in proof.statements
        ],
    }


def _summary(proof: Proof) -> Iterator[str]:
    constants = proof.constants
    ratio, slope = short(constants.ratio, _DIGITS, "up"), short(constants.slope, _DIGITS, "down")
    if proof.holds:
        yield f"HOLDS: these constants give E[cost] ≤ ({ratio} − {slope}·δ)·opt_LP."
    elif proof.undecided:
        yield "UNDECIDED: no argument was shown to support these constants, but one may."
    else:
        yield "FAILS: neither argument supports these constants."
    values = {"α": constants.alpha, "β": constants.beta, "γ": constants.gamma}
    if constants.big_delta is not None:
        values["Δ"] = constants.big_delta
    yield ""
    yield f"Constants ({constants.name}): {_listed(values)}"
    if constants.short_rule == "printed":
        yield "Trees are short or tall by the printed rule."
    for argument, name in _NAMES.items():
        tried = argument == "paper" and constants.big_delta is None
        condition = f", with its best Δ, {short(proof.big_delta, _DIGITS)}" if tried else ""
        yield f"{name}{condition}: {proof.status(argument)}"
    blocking = {
        step.id
        for step in proof.statements
        if "ours" in step.needed_by and step.status in ("fails", "undecided")
    }
    if not proof.holds and blocking and blocking <= {"claim-1.constants", "claim-1.cost"}:
        yield "Only Lemma 6's ℓ ≥ Δc is missing. Our argument gives the ratio without a Δ."
    if proof["lemma-8.tall"].status == "fails" and proof["lemma-8.printed"].status == "holds":
        yield ""
        yield (
            "Lemma 8 is true as printed, but the sum that it bounds can be below the true cost. "
            "For the corrected sum the printed short/tall rule is not enough, which breaks the "
            "proof of Lemma 7."
        )


def _details(step: Statement) -> Iterator[str]:
    if step.lhs is None or step.rhs is None or step.miss is None:
        yield f"undecided: {step.reason}"
        return
    lhs, rhs = short(step.lhs, _DIGITS), short(step.rhs, _DIGITS)
    yield f"{lhs} against {rhs}: misses by {short(step.miss, 3)}"
    if step.counter_model:
        yield f"at {_listed(step.counter_model)}"


def _row(step: Statement) -> str:
    status = "FAILS" if step.status == "fails" else step.status
    return f"  {status:<10}{step.id:<20}{_METHODS[step.method]:<9}{step.statement}"


def _wrapped(line: str, indent: int = 0) -> list[str]:
    glued = line.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
    parts = wrap(glued, _WIDTH, initial_indent=" " * indent, subsequent_indent=" " * (indent + 2))
    return [part.replace("\N{NO-BREAK SPACE}", " ") for part in parts] or [""]


def _listed(values: Mapping[str, Fraction]) -> str:
    return ", ".join(f"{name} = {short(value, _DIGITS)}" for name, value in values.items())


def _exact(value: Fraction | None) -> str | None:
    return None if value is None else fraction_text(value)


def _values(values: Mapping[str, Fraction] | None) -> dict[str, str] | None:
    return None if values is None else {name: fraction_text(v) for name, v in values.items()}
