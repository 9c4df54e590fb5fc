"""Test cases: runs that hold only the input of their first stage. They come in families."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from cvrpmd.claims.scope import parts_due
from cvrpmd.constants import PAPER, Constants
from cvrpmd.instance import Instance
from cvrpmd.records import LpSolution, Path, Preflow, PrunedTour, Pruning, Sampling, Tree
from cvrpmd.run import Algorithm, Run, StageName, require_stage
from cvrpmd.search.cases.flows import lp_solutions, preflows
from cvrpmd.search.cases.metrics import instances
from cvrpmd.search.cases.trees import forests, paths_on, paths_with_trees
from cvrpmd.solution import Tour

_SEEDS = st.integers(0, 1000)


@dataclass(frozen=True)
class Family:
    """One way to draw test cases.

    Attributes:
        start: The first stage that its cases run.
        algorithms: The algorithms that it can run.
        stages: The stages that it is a good test of.
        steered: The claims whose slack a search tries to squeeze, one in each batch.
    """

    name: str
    draw: Callable[[Constants], st.SearchStrategy[Run]]
    start: StageName
    algorithms: tuple[Algorithm, ...]
    stages: tuple[StageName, ...]
    steered: tuple[str, ...]

    def cases(
        self, constants: Constants, algorithm: Algorithm | None = None
    ) -> st.SearchStrategy[Run]:
        """Its cases, for one algorithm or for all that it can run."""
        algorithms = st.sampled_from((algorithm,) if algorithm else self.algorithms)
        return st.builds(replace, self.draw(constants), algorithm=algorithms)

    def parts(self, algorithm: Algorithm | None = None) -> set[str]:
        """The parts of the analysis whose claims are judged on its cases."""
        lp = None if self.draw is _preflows else LpSolution((), Fraction(0), Fraction(0))
        return {
            part
            for name in ((algorithm,) if algorithm else self.algorithms)
            for capacity in ((2, 3) if self.draw is _larger else (3,))
            for part in parts_due(
                Run(_uniform(1, capacity), algorithm=name, start=self.start, lp=lp)
            )
        }


def _uniform(size: int, capacity: int = 3) -> Instance:
    return Instance(1 - np.eye(size, dtype=np.int64), (0,), capacity)


def _whole(constants: Constants) -> st.SearchStrategy[Run]:
    return st.builds(Run, instances(max_capacity=7), st.just(constants), seed=_SEEDS)


def _larger(constants: Constants) -> st.SearchStrategy[Run]:
    drawn = instances(max_clients=9, min_capacity=1) | instances(min_clients=13, max_clients=24)
    return st.builds(Run, drawn, st.just(constants))


def _preflows(constants: Constants) -> st.SearchStrategy[Run]:
    def case(preflow: Preflow) -> Run:
        size = 1 + max((node for arc in preflow.flow for node in arc), default=0)
        return Run(_uniform(size), constants, start="branchings", preflows=(preflow,))

    return preflows().map(case)


@st.composite
def _perhaps_nearly_tied(draw: st.DrawFn, max_clients: int) -> Instance:
    """Now and then all distances are raised alike, until a float cannot tell them apart."""
    instance = draw(instances(max_clients=max_clients))
    rise = draw(st.sampled_from([0, 0, 0, 0, 10**17])) * _uniform(len(instance.ids)).distances
    return replace(instance, distances=instance.distances + rise)


@st.composite
def _lp_solutions(draw: st.DrawFn, constants: Constants) -> Run:
    instance = draw(_perhaps_nearly_tied(max_clients=10))
    lp = draw(lp_solutions(instance))
    return Run(instance, constants, seed=draw(_SEEDS), start="branchings", lp=lp)


@st.composite
def _samples(draw: st.DrawFn, constants: Constants) -> Run:
    instance = draw(_perhaps_nearly_tied(max_clients=16))
    sampling = sampling_of(instance, draw(paths_on(instance)))
    return Run(instance, constants, start="forest", sampling=sampling)


@st.composite
def _forests(draw: st.DrawFn, constants: Constants) -> Run:
    instance, paths, forest = draw(forests(constants))
    return Run(
        instance, constants, start="pruning", sampling=sampling_of(instance, paths), forest=forest
    )


@st.composite
def _paths_with_trees(draw: st.DrawFn, constants: Constants) -> Run:
    instance, paths, trees = draw(paths_with_trees(constants))
    sampling, pruning = sampling_of(instance, paths), leftover_pruning(instance, trees)
    return Run(instance, constants, start="splitting", sampling=sampling, pruning=pruning)


def leftover_pruning(instance: Instance, trees: tuple[Tree, ...]) -> Pruning:
    """A record that leaves just these trees. Their covered clients get a tour each."""
    served = tuple(
        PrunedTour(Tour.through(instance, instance.nearest_depot(node), [node]), above, ())
        for tree in trees
        for node, above in tree.parent.items()
        if node not in tree.uncovered
    )
    return Pruning(served, trees)


def sampling_of(instance: Instance, paths: Sequence[Path]) -> Sampling:
    """A record of just these paths."""
    uncovered = frozenset(instance.clients).difference(*(path.clients for path in paths))
    return Sampling(tuple(paths), uncovered)


_ROUNDING: tuple[Algorithm, ...] = ("lp-rounding", "derandomized")
FAMILIES = (
    Family(
        "forests",
        _forests,
        "pruning",
        _ROUNDING[:1],
        ("pruning", "splitting"),
        (
            "case-1",
            "case-2",
            "tight.two-groups",
            "lemma-6.share",
            "lemma-7.tree",
            "claim-3",
            "total",
        ),
    ),
    Family(
        "paths-with-trees",
        _paths_with_trees,
        "splitting",
        _ROUNDING[:1],
        ("splitting",),
        ("lemma-7", "lemma-8", "lemma-7.tree"),
    ),
    Family(
        "lp-solutions",
        _lp_solutions,
        "branchings",
        _ROUNDING,
        ("branchings", "paths", "forest", "pruning", "splitting"),
        ("theorem-1.lp", "lemma-4", "lemma-5", "derandomized.cost"),
    ),
    Family("preflows", _preflows, "branchings", _ROUNDING[:1], ("branchings",), ()),
    Family("samples", _samples, "forest", _ROUNDING[:1], ("forest",), ("total",)),
    Family(
        "instances",
        _whole,
        "lp",
        (*_ROUNDING, "best"),
        ("lp", "branchings", "paths"),
        ("opt/opt_LP", "E[cost]/opt", "E[Φ]/opt"),
    ),
    Family(
        "rivals",
        _larger,
        "lp",
        ("tree-splitting", "tour-splitting"),
        ("forest", "tsp"),
        ("tree-splitting.cost", "tour-splitting.cost"),
    ),
)


def cases(stage: StageName | None = None, constants: Constants = PAPER) -> st.SearchStrategy[Run]:
    """Test cases for one stage, or for all. Hand them to :func:`cvrpmd.testing.assert_holds`."""
    if stage is not None:
        require_stage(stage)
    fitting = [family for family in FAMILIES if stage is None or stage in family.stages]
    return st.one_of([family.cases(constants) for family in fitting])
