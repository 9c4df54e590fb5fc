"""The families of test cases, and which stages and algorithms each is a good test of."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

from hypothesis import strategies as st

from cvrpmd.algorithms.catalogue import ALGORITHMS
from cvrpmd.algorithms.definition import Algorithm
from cvrpmd.constants import PAPER, Constants
from cvrpmd.run import CallName, Run, StageName, require_stage
from cvrpmd.search.cases import runs, wide, wide_flows, wide_trees
from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.sizes import Sizes
from cvrpmd.search.sketch import Sketch

Case: TypeAlias = Run | Sketch


@dataclass(frozen=True)
class Family:
    """One way to make test cases: small ones by Hypothesis, or else wide ones by dice.

    Attributes:
        start: The first stage that its cases run.
        stages: The stages that it is a good test of.
        size: The number of cases in a batch, which then takes a second or two.
        solves_lp: For whole instances: whether it is for the algorithms that solve the LP, or for
            those that do not.
        bare: Whether its cases are preflows alone.
        demands: Whether its clients have unequal demands.
    """

    name: str
    start: StageName
    stages: tuple[CallName, ...]
    size: int
    draw: Callable[[Constants], st.SearchStrategy[Case]] | None = None
    build: Callable[[Dice, Constants], Case] | None = None
    solves_lp: bool = False
    bare: bool = False
    demands: bool = False

    def suits(self, algorithm: Algorithm) -> bool:
        """Whether the algorithm can run on its cases in good time."""
        if self.demands and algorithm.with_demands:
            return False
        if self.start == "lp":
            return self.solves_lp == ("lp" in algorithm.stages)
        only_for_coins = self.bare or self.start == "paths"
        return self.start in algorithm.inputs and (algorithm.is_random or not only_for_coins)

    def cases(self, constants: Constants) -> st.SearchStrategy[Run]:
        """Its cases, for each of our algorithms that it suits."""
        names = [name for name, algorithm in ALGORITHMS.items() if self.suits(algorithm)]
        seeds = st.integers(0, 2**32)
        if self.build is not None:
            build, sizes = self.build, _FOR_AN_LP if self.solves_lp else _MODEST
            drawn = seeds.map(lambda seed: build(Dice(str(seed), sizes), constants))
        else:
            assert self.draw is not None
            drawn = self.draw(constants)
        headers = st.builds(
            Run, st.just(NOWHERE), st.just(constants), st.sampled_from(names), seeds
        )
        return st.builds(as_run, drawn, headers).filter(bool)  # type: ignore[return-value]


NOWHERE = runs.uniform(1)
"""The instance of a run that only says which constants, algorithm, seed and ratio to use."""

_MODEST = Sizes(clients=60, depots=20)  # Hypothesis cannot shrink what dice have made
_FOR_AN_LP = Sizes(clients=10, depots=4)


def as_run(case: Case, like: Run) -> Run | None:
    """A case with the constants, algorithm, seed and ratio of ``like``, if it is valid for them."""
    if isinstance(case, Sketch):
        return replace(case, seed=like.seed).case(like)
    ratio = like.ratio if case.start == "lp" else None
    return replace(
        case, constants=like.constants, algorithm=like.algorithm, seed=like.seed, ratio=ratio
    )


_SAMPLING: tuple[CallName, ...] = ("preflow", "branchings", "paths")
_WHOLE: tuple[CallName, ...] = ("forest", "tsp", "algorithm")
FAMILIES = (
    Family("forests", "pruning", ("pruning", "splitting"), 180, runs.hung_forests),
    Family("paths-with-trees", "splitting", ("splitting",), 150, runs.leftovers),
    Family("wide-forests", "pruning", ("pruning",), 130, build=wide_trees.forests),
    Family("wide-paths", "splitting", ("splitting",), 50, build=wide_trees.leftovers),
    Family(
        "lp-solutions",
        "branchings",
        (*_SAMPLING, "forest", "pruning", "splitting"),
        50,
        runs.lp_mixtures,
    ),
    Family("wide-lp-solutions", "branchings", _SAMPLING, 25, build=wide_flows.lp_mixtures),
    Family("wide-branchings", "paths", ("paths",), 40, build=wide_flows.given_branchings),
    Family("preflows", "branchings", ("branchings",), 200, runs.bare_preflows, bare=True),
    Family(
        "wide-preflows", "branchings", ("branchings",), 100, build=wide_flows.preflows, bare=True
    ),
    Family("samples", "forest", ("forest",), 100, runs.samples),
    Family("wide-samples", "forest", ("forest",), 80, build=wide.samples),
    Family("instances", "lp", ("lp", *_SAMPLING), 50, runs.tiny, solves_lp=True),
    Family("wide-instances", "lp", ("lp",), 15, build=wide.for_the_lp, solves_lp=True),
    Family("rivals", "lp", _WHOLE, 100, runs.larger),
    Family("planted", "lp", _WHOLE, 100, build=wide.planted),
    Family("staircases", "lp", ("algorithm",), 20, build=wide.staircases),
    Family("demands", "lp", _WHOLE, 100, build=wide.with_demands, demands=True),
    Family(
        "demands-with-lp",
        "lp",
        ("lp",),
        25,
        build=wide.with_demands_for_the_lp,
        solves_lp=True,
        demands=True,
    ),
)


def cases(stage: StageName | None = None, constants: Constants = PAPER) -> st.SearchStrategy[Run]:
    """Test cases for one stage, or for all. Hand them to :func:`cvrpmd.testing.assert_holds`."""
    if stage is not None:
        require_stage(stage)
    fitting = [family for family in FAMILIES if stage is None or stage in family.stages]
    return st.one_of([family.cases(constants) for family in fitting if not family.demands])
