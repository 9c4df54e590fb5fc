"""Handing a family's cases, one after another, to whoever tries them. A key fixes them all."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from unittest import mock

import hypothesis
from hypothesis.internal.conjecture.providers import HypothesisProvider

from cvrpmd.constants import Constants
from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.families import Case, Family
from cvrpmd.search.sizes import Sizes

PATCHED = (HypothesisProvider, "_maybe_draw_constant")
"""The one private part of Hypothesis that we replace. A test fails if it is renamed or unused."""

_ONE_AT_A_TIME = threading.Lock()


def feed(
    family: Family,
    key: str,
    size: int,
    constants: Constants,
    sizes: Sizes,
    consume: Callable[[Case], Fraction | None],
) -> None:
    """Make ``size`` cases. Hypothesis steers small ones toward a low score from ``consume``."""
    if family.build:
        for index in range(size):
            consume(family.build(Dice(f"{key}/{index}", sizes), constants))
        return
    assert family.draw

    @hypothesis.seed(key)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=size,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.target],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(family.draw(constants))
    def search(case: Case) -> None:
        try:
            score = consume(case)
        except Exception as error:  # Hypothesis would take it for a failure, and try it again
            raise _EscapeError(error) from None
        if score is not None:
            hypothesis.target(-float(score))

    try:
        with _repeatable():
            search()
    except _EscapeError as escape:
        raise escape.args[0] from None


class _EscapeError(BaseException):
    """Carries an error past Hypothesis."""


def _no_constant(*_: object, **__: object) -> None:
    return None


@contextmanager
def _repeatable() -> Iterator[None]:
    """Hypothesis mixes in numbers from whatever source files are imported, with no setting for it.

    Workers import different files, so that has to be off for a seed to fix the examples. Should the
    method be gone, the search still runs, and its findings are still replayed.
    """
    with _ONE_AT_A_TIME, mock.patch.object(*PATCHED, _no_constant, create=True):
        yield
