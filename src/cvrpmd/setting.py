"""From what a caller asks for to the case and the functions that are run."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias

from cvrpmd.algorithms.catalogue import algorithm_of, default_for, named
from cvrpmd.algorithms.own import label
from cvrpmd.constants import Constants
from cvrpmd.errors import InputError
from cvrpmd.instance import Instance
from cvrpmd.rationals import Number, exact
from cvrpmd.run import Run
from cvrpmd.running.functions import Stages

AlgorithmLike: TypeAlias = str | Callable[[Instance], Any]
"""The name of one of our algorithms, or a user's function from an instance to tours."""


def require(value: object, kind: type, name: str) -> None:
    """Raise an ``InputError`` unless an argument is of one of our types."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a cvrpmd.{kind.__name__}, not {value!r:.60}")


def chosen(algorithm: AlgorithmLike, stages: Stages) -> tuple[str, Stages]:
    """The algorithm's name in a run, and the stages with a user's algorithm among them."""
    require(stages, Stages, "stages")
    if callable(algorithm):
        stages = replace(stages, algorithm=algorithm)
    if stages.algorithm is not None:
        if idle := [name for name in stages.replaced() if name != "algorithm"]:
            raise InputError(f"the stage {idle[0]} is replaced, but never runs in your algorithm")
        return label(stages.algorithm), stages
    if isinstance(algorithm, str) and ":" in algorithm:
        raise InputError(f"pass your algorithm as a function, not as the text {algorithm!r:.60}")
    return named(str(algorithm)).name, stages


def claimed(ratio: Number | None, algorithm: str | None) -> Fraction | None:
    """A claimed ratio as a fraction, if it is one that a single run can be held to."""
    if ratio is None:
        return None
    if (value := exact(ratio, "the ratio")) < 1:
        raise InputError(f"the ratio must be at least 1, not {ratio}")
    if algorithm is None:
        raise InputError("a ratio is claimed of one algorithm: name it")
    if named(algorithm).is_random and not named(algorithm).only_chooses:
        raise InputError(
            f"a ratio bounds every run, but {algorithm} has one only in expectation: claim it of "
            "a deterministic algorithm, or state it of expected_total in a claim of your own"
        )
    return value


def whole_seed(seed: int) -> int:
    """A seed, which must be a whole number from 0."""
    if not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"the seed must be a whole number from 0, not {seed!r}")
    return int(seed)


def case_for(
    instance: Instance,
    algorithm: AlgorithmLike | None,
    constants: Constants,
    seed: int,
    stages: Stages,
    ratio: Number | None,
) -> tuple[Run, Stages]:
    """The run before any stage, and its functions. A stage that would never run is refused."""
    require(instance, Instance, "instance")
    require(constants, Constants, "constants")
    name, stages = chosen(algorithm or default_for(instance), stages)
    case = Run(instance, constants, name, whole_seed(seed), ratio=claimed(ratio, name))
    called = algorithm_of(case).stages
    if idle := [stage for stage in stages.replaced() if stage not in called]:
        reason = "with k ≤ 2" if case.by_matching else f"in the algorithm {name}"
        reason += " with unequal demands; pass --capacity K" * (instance.demands is not None)
        raise InputError(f"the stage {idle[0]} is replaced, but never runs {reason}")
    return case, stages
