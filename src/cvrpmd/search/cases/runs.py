"""Small test cases, drawn by Hypothesis: runs that hold only the input of their first stage."""

from dataclasses import replace
from functools import cache

import numpy as np
from hypothesis import strategies as st

from cvrpmd.constants import Constants
from cvrpmd.instance import Instance
from cvrpmd.records import Preflow
from cvrpmd.run import Run
from cvrpmd.search.cases.choices import pick
from cvrpmd.search.cases.flows import preflows, weighted_solutions
from cvrpmd.search.cases.inputs import leftover_pruning, sampling_of
from cvrpmd.search.cases.metrics import instances
from cvrpmd.search.cases.trees import forests, paths_on, paths_with_trees
from cvrpmd.search.sketch import Sketch


def uniform(size: int, capacity: int = 3) -> Instance:
    """Nodes at distance 1 from each other."""
    return Instance(1 - np.eye(size, dtype=np.int64), (0,), capacity)


def preflow_case(preflow: Preflow, constants: Constants) -> Run:
    """A preflow alone. Its instance serves only to name and draw its nodes."""
    size = 1 + max([preflow.root, *(node for arc in preflow.flow for node in arc)])
    instance = replace(uniform(size), depots=(preflow.root,))
    return Run(instance, constants, start="branchings", preflows=(preflow,))


def tiny(constants: Constants) -> st.SearchStrategy[Run]:
    """Whole instances whose optimum is known."""
    return st.builds(Run, instances(max_capacity=7), st.just(constants))


def larger(constants: Constants) -> st.SearchStrategy[Run]:
    """Whole instances for algorithms that solve no LP."""
    drawn = instances(max_clients=9, min_capacity=1) | instances(min_clients=13, max_clients=24)
    return st.builds(Run, drawn, st.just(constants))


def bare_preflows(constants: Constants) -> st.SearchStrategy[Run]:
    """Preflows that come from no LP."""
    return st.builds(preflow_case, preflows(), st.just(constants))


@cache
@st.composite
def _perhaps_nearly_tied(draw: st.DrawFn, max_clients: int) -> Instance:
    """Now and then all distances are raised alike, until a float cannot tell them apart."""
    instance = draw(instances(max_clients=max_clients))
    rise = pick(draw, [0, 0, 0, 0, 10**17]) * uniform(len(instance.ids)).distances
    return replace(instance, distances=instance.distances + rise)


@st.composite
def lp_mixtures(draw: st.DrawFn, constants: Constants) -> Sketch:
    """Feasible solutions of the LP."""
    instance = draw(_perhaps_nearly_tied(max_clients=10))
    routes = tuple(
        (share, tuple(node for tour in tours for node in (tour.depot, *tour.clients)))
        for share, tours in draw(weighted_solutions(instance))
    )
    return replace(Sketch.of(Run(instance)), start="branchings", mixture=routes)


@st.composite
def samples(draw: st.DrawFn, constants: Constants) -> Run:
    """Paths, for the forest to hang from."""
    instance = draw(_perhaps_nearly_tied(max_clients=16))
    sampling = sampling_of(instance, draw(paths_on(instance)))
    return Run(instance, constants, start="forest", sampling=sampling)


@st.composite
def hung_forests(draw: st.DrawFn, constants: Constants) -> Run:
    """Forests to prune."""
    instance, paths, forest = draw(forests(constants))
    sampling = sampling_of(instance, paths)
    return Run(instance, constants, start="pruning", sampling=sampling, forest=forest)


@st.composite
def leftovers(draw: st.DrawFn, constants: Constants) -> Run:
    """Paths and trees to split."""
    instance, paths, trees = draw(paths_with_trees(constants))
    sampling, pruning = sampling_of(instance, paths), leftover_pruning(instance, trees)
    return Run(instance, constants, start="splitting", sampling=sampling, pruning=pruning)
