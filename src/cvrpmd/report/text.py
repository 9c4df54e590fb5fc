"""Small pieces of text for a terminal of 80 columns."""

from collections.abc import Iterable
from fractions import Fraction
from textwrap import fill

from cvrpmd.constants import Constants
from cvrpmd.demands import amount_text
from cvrpmd.formats.text import printable
from cvrpmd.instance import Instance
from cvrpmd.report.numbers import short
from cvrpmd.words import count

WIDTH = 80
_COLOURS = {
    "holds": "32",
    "fails": "1;31",
    "error": "1;35",
    "departs": "1;33",
    "vacuous": "33",
    "skipped": "2",
}

PRINTED_RULE_NOTE = (
    "Lemma 8 is true as printed, but the sum that it bounds can be below the true cost. We judge "
    "it on the corrected sum, for which the printed short/tall rule is not enough."
)
"""What to say wherever Lemma 8 fails under the printed rule."""


def facts_text(rows: Iterable[tuple[str, str]]) -> str:
    """Labels and values in two columns."""
    return "\n".join(wrap(f"{label:<13}{value}", " " * 13) for label, value in rows)


def notices_text(instance: Instance) -> str:
    """The instance's notices as a block that can stand before a report, or nothing."""
    notes = [wrap(f"note: {notice}", " " * 6) for notice in instance.notices]
    return "\n".join(notes) + "\n\n" if notes else ""


def describe(instance: Instance) -> str:
    """The name and size of an instance."""
    size = f"{count(len(instance.clients), 'client')}, {count(len(instance.depots), 'depot')}"
    load = f"k = {instance.capacity}"
    if instance.demands is not None:
        capacity = amount_text(Fraction(instance.capacity, instance.demand_scale))
        load = f"unequal demands, capacity {capacity}"
    return f"{instance.name[:200]}{': ' * bool(instance.name)}{size}, {load}"


def describe_constants(constants: Constants) -> str:
    """A preset's name, or else the values."""
    ours = " (our analysis, not peer reviewed)" * (constants.big_delta is None)
    if constants.name != "custom":
        return constants.name + ours
    values = {
        "α": constants.alpha,
        "β": constants.beta,
        "γ": constants.gamma,
        "Δ": constants.big_delta,
    }
    listed = [f"{name} = {short(value, 12)}" for name, value in values.items() if value]
    listed += ["printed short/tall rule"] * (constants.short_rule == "printed")
    return ", ".join(listed) + ours


def wrap(text: str, indent: str = "") -> str:
    """Text that may hold names from a file, made harmless and folded to the terminal's width."""
    return fill(printable(text), WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def paint(text: str, status: str, colour: bool) -> str:
    """The text in its status's colour, if colour is wanted."""
    return f"\x1b[{_COLOURS[status]}m{text}\x1b[0m" if colour else text
