"""The commands and their options. This module loads no library, so that ``--help`` is quick."""

import argparse
from collections.abc import Callable
from fractions import Fraction
from math import inf
from typing import NoReturn

from cvrpmd.algorithms import NAMES
from cvrpmd.constants import PRESETS
from cvrpmd.errors import InputError
from cvrpmd.formats.options import DISTANCE_RULES, SYMMETRIZE_RULES
from cvrpmd.rationals import exact

STAGES = ("lp", "preflow", "branchings", "paths", "forest", "pruning", "splitting", "tsp")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import version

        print(f"cvrpmd {version('cvrpmd')}")
        parser.exit()


def parser() -> argparse.ArgumentParser:
    """The whole command line."""
    top = _Parser(
        prog="cvrpmd",
        description="Friggstad and Mömke's 3.9365-approximation for multi-depot capacitated "
        "vehicle routing, with every claim of their paper checked in exact arithmetic.",
        epilog="Exit status: 0 all holds, 1 a claim fails, 2 bad input or usage, 3 undecided or "
        "a fault of a solver or of the machine.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, job: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=job, description=job, allow_abbrev=False)
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        return sub

    solve = command("solve", "tours, their cost, a proven lower bound and the gap")
    solve.add_argument(
        "file",
        metavar="FILE",
        help="an instance: VRPLIB, TSPLIB, Cordeau, Solomon, CSV, JSON or a matrix",
    )
    _solving(solve)

    verify = command("verify", "solve, then check every claim of the paper")
    verify.add_argument("file", metavar="FILE", nargs="?", help="default: a built-in example")
    _solving(verify)
    verify.add_argument("--solution", metavar="FILE", help="another solver's tours, for their gap")
    _judging(verify)
    verify.add_argument("--no-exact", action="store_true", help="skip a tiny instance's optimum")

    exact = command("exact", "the optimum of a tiny instance")
    exact.add_argument("file", metavar="FILE", help="at most 12 clients, or 20 with k ≤ 4")
    _reading(exact)
    _time_limit(exact, 300, "give up after this long")
    _output(exact)

    prove = command("prove", "the statements that hold for all instances, for a set of constants")
    _constants(prove)
    _time_limit(prove, 300, "call a statement undecided after this long")
    prove.add_argument(
        "--no-search", action="store_true", help="do not look for an instance behind a failed step"
    )

    _falsifying(command("falsify", "search for a counterexample, and shrink it"))
    _comparing(command("compare", "a change against the baseline, on the same cases and coins"))

    check = command("check", "check a saved run or counterexample again, with no solver")
    check.add_argument("file", metavar="FILE", help="a saved run, or an instance if tours follow")
    check.add_argument("tours", metavar="TOURS", nargs="?", help="a file of tours, or a saved run")
    _reading(check)
    check.add_argument("--solution", metavar="FILE", help="the same as TOURS")
    check.add_argument("--instance", metavar="FILE", help="the instance that the run must be about")
    _judging(check)
    _output(check)
    _report(check)
    return top


def _solving(sub: argparse.ArgumentParser) -> None:
    _reading(sub)
    _algorithm(sub, "default: the paper's, or best where demands are unequal")
    _ratio(sub)
    _time_limit(sub, 300, "for the LP; then, or at Ctrl-C, its best solution so far is rounded")
    sub.add_argument(
        "--polish", type=_seconds, default=0, metavar="SECONDS", help="improve the tours by PyVRP"
    )
    _constants(sub)
    sub.add_argument("--save", metavar="FILE", help="write the run as an exact certificate")
    _output(sub)
    _report(sub)


def _falsifying(sub: argparse.ArgumentParser) -> None:
    _algorithm(sub, "default: all of ours")
    _ratio(sub)
    _constants(sub)
    _judging(sub)
    _sizes(sub)
    sub.add_argument(
        "--demands",
        action="store_true",
        help="use only instances with unequal demands, which your code is otherwise spared",
    )
    sub.add_argument(
        "--claim",
        action="append",
        default=[],
        metavar="ID",
        help="look at these claims only, such as lemma-8 or 'lp.*'; may be repeated",
    )
    _time_limit(sub, None, "stop searching after this long (default: 60, unless --examples)")
    sub.add_argument("--examples", type=_from(1), metavar="N", help="try so many cases in all")
    sub.add_argument("--workers", type=_from(1), metavar="N", help="default: one for each core")
    sub.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    sub.add_argument(
        "--campaign",
        metavar="FOLDER",
        help="keep progress and findings here, and resume from what it already holds "
        "(default: a new folder in cvrpmd-findings)",
    )
    sub.add_argument("--keep-going", action="store_true", help="do not stop at the first finding")
    sub.add_argument("--save", metavar="FILE", help="also write the counterexample here")
    _report(sub)


def _comparing(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("files", metavar="FILE", nargs="*", help="default: generated cases")
    _reading(sub)
    _algorithm(sub, "default: the first that calls the replaced stages")
    _constants(sub)
    sub.add_argument(
        "--baseline",
        type=_algorithm_name,
        metavar="NAME",
        help="the algorithm to compare with (default: the same one unchanged, or else the paper's)",
    )
    sub.add_argument(
        "--baseline-stage",
        action="append",
        default=[],
        metavar="NAME=MODULE:FUNCTION",
        help="a stage of your own for the baseline, such as its last version; may be repeated",
    )
    sub.add_argument(
        "--baseline-constants", choices=tuple(PRESETS), default="paper", help="default: paper"
    )
    _judging(sub, guarantees=False)
    sub.add_argument(
        "--examples",
        type=_from(1),
        metavar="N",
        help="generated cases (default: 500), or seeds for each file (default: 10)",
    )
    _time_limit(sub, None, "stop after this long")
    _sizes(sub)
    for name, which in (("mean", "mean"), ("worst", "greatest")):
        sub.add_argument(
            f"--max-{name}",
            type=_number,
            metavar="R",
            help=f"exit 1 if the {which} ratio exceeds R",
        )
    sub.add_argument(
        "--save",
        metavar="FILE",
        help="write the worst regression here (default: a new folder in cvrpmd-findings)",
    )
    sub.add_argument("--report", metavar="FILE.html", help="write a page with plots")


def _judging(sub: argparse.ArgumentParser, *, guarantees: bool = True) -> None:
    sub.add_argument(
        "--claims",
        action="append",
        default=[],
        metavar="MODULE",
        help="also judge the claims that your module defines; may be repeated",
    )
    if guarantees:
        sub.add_argument(
            "--guarantees",
            action="store_true",
            help="judge only what each stage must deliver, and not whether it follows the paper",
        )
    sub.add_argument("--all", action="store_true", help="print a row for every claim")


def _ratio(sub: argparse.ArgumentParser) -> None:
    sub.add_argument(
        "--ratio", type=_number, metavar="R", help="claim that every run costs at most R × optimum"
    )


def _sizes(sub: argparse.ArgumentParser) -> None:
    for name in ("clients", "depots", "capacity", "distance"):
        sub.add_argument(
            f"--max-{name}", type=_from(1), metavar="N", help=f"limit the {name} of generated cases"
        )


def _reading(sub: argparse.ArgumentParser) -> None:
    sub.add_argument(
        "--capacity",
        type=_from(1),
        metavar="K",
        help="clients per tour, whatever their demands (default: the file's demands and capacity)",
    )
    sub.add_argument(
        "--load",
        type=_number,
        metavar="Q",
        help="what a vehicle carries, with the file's demands kept (default: the file's capacity)",
    )
    sub.add_argument("--distances", choices=DISTANCE_RULES, help="override the file's rounding")
    sub.add_argument(
        "--depot",
        action="append",
        metavar="ID",
        help="a depot, in place of any that the file names; may be repeated",
    )
    sub.add_argument(
        "--symmetrize", choices=SYMMETRIZE_RULES, help="what to use where two directions differ"
    )


def _algorithm(sub: argparse.ArgumentParser, note: str) -> None:
    sub.add_argument(
        "--algorithm",
        type=_algorithm_name,
        metavar="NAME",
        help=f"{', '.join(NAMES)}, or your own as MODULE:FUNCTION ({note})",
    )
    sub.add_argument("--seed", type=_from(0), default=0, metavar="N", help="default: 0")
    sub.add_argument(
        "--stage",
        action="append",
        default=[],
        metavar="NAME=MODULE:FUNCTION",
        help=f"use your own function for one of {', '.join(STAGES)}; may be repeated",
    )


def _constants(sub: argparse.ArgumentParser) -> None:
    sub.add_argument(
        "--constants",
        choices=tuple(PRESETS),
        default="paper",
        help="paper: the text's, repaired (default); printed: the text's own β and short/tall "
        "rule, judged on the corrected sum of §3.2; tight: ours, for the ratio 3.8402, not peer "
        "reviewed",
    )
    sub.add_argument("--alpha", metavar="X", help="the charge per unit of forest cost")
    sub.add_argument("--beta", metavar="X", help="the share of k that a pruned tree may keep")
    sub.add_argument("--gamma", metavar="X", help="the factor on the LP solution when sampling")
    sub.add_argument("--big-delta", metavar="X", help="Δ of Lemma 6")
    sub.add_argument("--short-rule", choices=("proof", "printed"), help="which trees are short")


def _time_limit(sub: argparse.ArgumentParser, default: float | None, note: str) -> None:
    note += f" (default: {default})" * (default is not None)
    sub.add_argument("--time-limit", type=_seconds, default=default, metavar="SECONDS", help=note)


def _output(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--output", metavar="FILE", help="write the tours, as .sol or .json")


def _report(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--report", metavar="FILE.html", help="write a page that draws each stage")


def _from(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 20 and int(text) >= least):
            raise argparse.ArgumentTypeError(f"needs a whole number from {least}, not {text!r}")
        return int(text)

    return whole_number


def _algorithm_name(text: str) -> str:
    if text not in NAMES and not all(text.rpartition(":")):
        names = ", ".join(NAMES)
        raise argparse.ArgumentTypeError(f"is one of {names}, or MODULE:FUNCTION, not {text!r}")
    return text


def _number(text: str) -> Fraction:
    try:
        return exact(text)
    except InputError:
        raise argparse.ArgumentTypeError(f"needs a number, not {text!r}") from None


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) < inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"needs a number of seconds, not {text!r}")
