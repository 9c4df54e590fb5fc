"""What the options name: constants, instances and the sizes of generated cases."""

from argparse import Namespace
from dataclasses import fields, replace
from typing import TYPE_CHECKING

from cvrpmd import formats
from cvrpmd.builtin import example
from cvrpmd.cli.console import notice
from cvrpmd.constants import PRESETS, Constants
from cvrpmd.errors import InputError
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


def instance_from(options: Namespace, path: str | None) -> Instance:
    """The instance in a file, with its notices told, or else the built-in example."""
    if path is None:
        if options.distances:
            raise InputError("--distances needs a file")
        return example(options.capacity) if options.capacity else example()
    instance = formats.read_instance(path, capacity=options.capacity, distances=options.distances)
    for text in instance.notices:
        notice(text)
    return instance


def sizes_from(options: Namespace, usual: "Sizes") -> "Sizes":
    """The usual sizes, with those that ``--max-…`` gives."""
    given = {part.name: getattr(options, f"max_{part.name}") for part in fields(usual)}
    return replace(usual, **{name: most for name, most in given.items() if most is not None})
