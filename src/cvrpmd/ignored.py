"""What a source holds that our problem lacks, and whether the figures still speak of the source.

To ignore a rule that *restricts* the tours, such as time windows, relaxes the problem, so a lower
bound stays true. To ignore one that *allows* more, such as open routes, does not.

The result is kept in an instance's notices, which every stored format holds. Only this module
writes and reads those notices.
"""

import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

from cvrpmd.headings import folded
from cvrpmd.words import listed

Kind: TypeAlias = Literal["describes", "restricts", "allows", "load", "unknown"]

_RESTRICTED = "ignored, as not part of this problem: "
_ANOTHER_PROBLEM = "the figures are for another problem: "
_DEMANDS_UNUSED = f"{_ANOTHER_PROBLEM}each client counts as one, which ignores "
_SYMMETRIZED = re.compile(r"the two directions differ for .* every figure is for their \w+")
_PART = re.compile(r"(?:'[^']*'|[^,])+")

# The first pattern that matches a whole folded name decides.
_KINDS: dict[Kind, re.Pattern[str]] = {
    "describes": re.compile(
        r"(customer|client|node|site|location|stop)?(names?|labels?|ids?|no|nr|number)?|index"
        r"|unnamed0|customer|address|street|city|town|zip(code)?|post(al)?code|state|country|phone"
        r"|email|contact|notes?|comments?|remarks?|description|title|author|url|colou?r|units?"
        r"|bestknown|optimum|x|y|z|pos|lat(itude)?|lo?ng?|longitude|depot"
        r"|theunnamedcolumn[0-9]+|(travel)?times?|durations?"
    ),
    "restricts": re.compile(
        r"thefleetsize|(n|num|numberof|max)?(vehicles|trucks)|salesmen|durationlimits"
        r"|(vehicles?)?max(route)?(distance|duration)|service(times?|duration)?"
        r"|(timewindows?|tw)(start|end|early|late|open|close)?|(ready|release)(times?)?"
        r"|due(date|time)?|earliest|latest|deadline|openinghours|fixededges"
        r"|vehiclesallowedclients|thedepotsallowedforeachclient"
        r"|(md)?a?d?c?vrp(tw)?|atsp|tsptw"  # values of TYPE
    ),
    "allows": re.compile(
        r".*(prize|profit|reward|penalt|optional|required|mandatory|exclusive|reload|backhaul"
        r"|pickup|split|openroute).*|(md)?[cd]?oc?vrp(tw)?|vrp(b|s?pd|mpd)(tw)?|pdptw|pc.*|t?op"
    ),
    "load": re.compile(
        r".*(demand|weight|volume|quantit|qty|pallet|parcel|linehaul|menge|gewicht).*"
        r"|(pay)?loads?|size|amounts?|orders?|deliver(y|ies)|boxes|kg|tons|q|dem"
    ),
}


def kind_of(part: str) -> Kind:
    """What a part of a source does, by the name that it quotes or else by all of it.

    >>> kind_of("column 'Due date'"), kind_of("PRIZE_SECTION"), kind_of("the key 'zones'")
    ('restricts', 'allows', 'unknown')
    """
    quoted = re.search("'(.*)'", part)
    name = folded(quoted[1] if quoted else part).removesuffix("section")
    return next((kind for kind, names in _KINDS.items() if names.fullmatch(name)), "unknown")


def notices_of(parts: Iterable[str]) -> list[str]:
    """Notices that name the unused parts of a source, each with what follows for the figures."""
    kinds = {part: kind_of(part) for part in parts}

    def those(*wanted: Kind) -> list[str]:
        return [part for part, kind in kinds.items() if kind in wanted]

    notices = []
    if restricting := those("restricts"):
        notices.append(_RESTRICTED + ", ".join(restricting[:40]))
    for other, effect in (
        (those("allows"), "which can allow cheaper tours"),
        (those("load", "unknown"), "whose meaning is unknown, and which may allow cheaper tours"),
    ):
        if other:
            cause = f"they ignore {listed(other, 12)}, {effect}"
            notices.append(for_another_problem(f"{cause}; the source's own optimum may be lower"))
    if describing := those("describes"):
        notices.append(f"not used: {listed(describing, 12)}")
    return notices


def notices_in_python(parts: Iterable[str]) -> list[str]:
    """The same for a caller's object, whose demands ``with_demands`` may yet be given."""
    given = list(parts)
    loads = [part for part in given if kind_of(part) == "load"]
    notices = notices_of(part for part in given if part not in loads)
    if loads:
        notices.append(f"{_DEMANDS_UNUSED}{listed(loads)}; to use demands, call with_demands")
    return notices


def after_demands(notices: Iterable[str]) -> list[str]:
    """The notices that are still true once the caller has given demands."""
    return [notice for notice in notices if not notice.startswith(_DEMANDS_UNUSED)]


def for_another_problem(cause: str) -> str:
    """A notice that reports repeat beside the figures."""
    return _ANOTHER_PROBLEM + cause


def restrictions(notices: Iterable[str]) -> list[str]:
    """The source's rules that only forbid tours, and that ours are not held to."""
    return [part for part in _listed_parts(notices) if kind_of(part) == "restricts"]


def other_problems(notices: Iterable[str]) -> list[str]:
    """The notices which say that the figures are for another problem than the source's.

    Files stored by earlier releases list all ignored parts as one, so those are classed here.
    """
    given = list(notices)
    found = [*given, *notices_of(_listed_parts(given))]
    found += [for_another_problem(match[0]) for match in map(_SYMMETRIZED.match, given) if match]
    return [notice for notice in dict.fromkeys(found) if notice.startswith(_ANOTHER_PROBLEM)]


def _listed_parts(notices: Iterable[str]) -> list[str]:
    lists = (each.removeprefix(_RESTRICTED) for each in notices if each.startswith(_RESTRICTED))
    return [part.strip() for text in lists for part in _PART.findall(text)]
