"""What the options name: constants, instances and the sizes of generated cases."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields, replace
from typing import TYPE_CHECKING

from cvrpmd.builtin import example
from cvrpmd.cli.console import notice, progress_bar
from cvrpmd.constants import PRESETS, Constants
from cvrpmd.errors import InputError
from cvrpmd.formats.instances import read_as
from cvrpmd.formats.reading import Reading
from cvrpmd.instance import Instance

if TYPE_CHECKING:
    from cvrpmd.search.sizes import Sizes


def constants_from(options: Namespace) -> Constants:
    """The chosen preset with any values that were changed.

    A preset's Δ belongs to its α and β. If only our analysis supports the new ones, it is dropped.
    """
    names = ("alpha", "beta", "gamma", "big_delta", "short_rule")
    constants = PRESETS[options.constants].but(**{name: getattr(options, name) for name in names})
    if (options.alpha or options.beta) and constants.big_delta and not options.big_delta:
        from cvrpmd.proofs import prove

        without = replace(constants, big_delta=None)
        if not prove(constants).holds and "ours" in prove(without).supported_by:
            notice("the paper's Δ does not fit these constants: using our analysis, which has none")
            return without
    return constants


def file_options(options: Namespace) -> list[str]:
    """Those of the given options that say how to read a file, and mean nothing without one."""
    return [f"--{name}" for name in ("distances", "depot", "symmetrize") if getattr(options, name)]


def instance_from(
    options: Namespace,
    path: str | None,
    *,
    admit: Callable[[int, int], None] | None = None,
    closure: bool = True,
) -> Instance:
    """The instance in a file, with its notices told, or else the built-in example.

    :class:`Reading` explains ``admit`` and ``closure``.
    """
    if path is None:
        if given := file_options(options):
            raise InputError(f"{given[0]} needs a file")
        return example(options.capacity) if options.capacity else example()
    with progress_bar("reading") as show:
        chosen = (options.capacity, options.distances, options.depot, options.symmetrize)
        instance = read_as(path, Reading(*chosen, progress=show, admit=admit, closure=closure))
    for text in instance.notices:
        notice(text)
    return instance


def sizes_from(options: Namespace, usual: "Sizes") -> "Sizes":
    """The usual sizes, with those that ``--max-…`` gives."""
    given = {part.name: getattr(options, f"max_{part.name}") for part in fields(usual)}
    return replace(usual, **{name: most for name, most in given.items() if most is not None})
