"""What claims may ask for by name: a run's records, and facts that are worked out once."""

from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from cvrpmd.claims.dual_bound import certified_bound
from cvrpmd.claims.facts.expectations import Expectations, expectations, listed_expectations
from cvrpmd.claims.facts.graphs import minimum_forest, tour_cost
from cvrpmd.claims.facts.layouts import Layout
from cvrpmd.claims.facts.optimum_bounds import NO_OPTIMUM, OptimumBounds
from cvrpmd.claims.facts.replay import Cut, replay
from cvrpmd.claims.language import SkipError
from cvrpmd.claims.scope import Scope
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Tree
from cvrpmd.run import Run, StageName
from cvrpmd.verdict import UNKNOWN_LAW

_Record = TypeVar("_Record")


class Need(NamedTuple):
    """What it takes for a user's claim to be given some fact.

    Attributes:
        records: The fields of the run that it is read from.
        stage: The stage that makes it, if any.
        real_from: It bears on the other facts only if the stages really ran from this one on.
    """

    records: tuple[str, ...] = ()
    stage: StageName | None = None
    real_from: StageName | None = None


NEEDS = {
    name: need
    for names, need in {
        "instance constants radial_bound": Need(),
        "forest_bound depot_forest": Need(real_from="forest"),
        "run evidence opt optimum optimum_bounds proven_bound": Need(real_from="lp"),
        "solution solutions bound": Need(real_from="lp"),
        "lp lp_value delta": Need(("lp",), "lp"),
        "preflows branchings candidates": Need(("lp", "branchings"), "branchings"),
        "draws expected expected_total": Need(("lp", "draws"), "paths"),
        "sampling": Need(("sampling",), "paths"),
        "forest": Need(("forest",), "forest"),
        "pruning leftover": Need(("pruning",), "pruning"),
        "cuts": Need(("forest", "pruning"), "pruning"),
        "splitting layouts": Need(("splitting",), "splitting"),
    }.items()
    for name in names.split()
}
"""What a claim's parameters may name, beside the record of each other algorithm."""


class Evidence:
    """A run as the claims see it."""

    def __init__(
        self, run: Run, scope: Scope | None = None, reference: Instance | None = None
    ) -> None:
        self.run = run
        self.scope = scope or Scope()
        self.reference = reference
        self.instance = run.instance
        self._got: dict[str, Any] = {}

    def get(self, name: str) -> Any:
        """The fact or record of this name."""
        if name == "evidence":
            return self
        if name not in self._got:
            is_fact = hasattr(type(self), name) or name in vars(self)
            self._got[name] = self._made(getattr(self, name) if is_fact else self.run.record(name))
        return self._got[name]

    @cached_property
    def radial_bound(self) -> Fraction:
        """lb = Σ 2·c(v, R)/k, each term times its demand."""
        instance = self.instance
        nearest = instance.distances[list(instance.depots)].min(axis=0).tolist()
        weighted = (instance.demand(client) * nearest[client] for client in instance.clients)
        return Fraction(2 * sum(weighted), instance.capacity)

    @cached_property
    def depot_forest(self) -> list[tuple[int, Node, Node]]:
        """The edges of a cheapest forest rooted at the depots, ascending by length."""
        return minimum_forest(self.instance, self.instance.clients)

    @cached_property
    def forest_bound(self) -> int:
        """c_R, that forest's cost."""
        return sum(length for length, _, _ in self.depot_forest)

    @cached_property
    def proven_bound(self) -> Fraction:
        """The best of the radial bound, the forest bound and what the duals prove."""
        duals = self.run.lp.duals if self.run.lp else None
        by_duals = 0 if duals is None else certified_bound(self.instance, duals)
        return Fraction(max(self.radial_bound, self.forest_bound, by_duals))

    @cached_property
    def lp_value(self) -> Fraction:
        """The true cost of the LP solution."""
        flows = (item for block in self._made(self.run.lp).blocks for item in block.flow.items())
        return sum((self.instance.cost(*arc) * amount for arc, amount in flows), Fraction(0))

    @cached_property
    def delta(self) -> Fraction:
        """The true δ."""
        trips = sum(
            2 * self.instance.cost(block.depot, block.farthest) * block.visits[block.farthest]
            for block in self._made(self.run.lp).blocks
            if block.farthest in block.visits
        )
        return 1 - trips / self.lp_value if self.lp_value else Fraction(0)

    @cached_property
    def opt(self) -> int:
        """The optimum."""
        if self.run.optimum is None:
            raise SkipError(NO_OPTIMUM)
        return sum(tour_cost(self.instance, tour) for tour in self.run.optimum.tours)

    @cached_property
    def best_bound(self) -> Fraction:
        """The best lower bound on the optimum that the records prove."""
        return max([self.proven_bound, *(bound.value(self) for bound in self.scope.bounds)])

    @cached_property
    def optimum_bounds(self) -> OptimumBounds:
        """The optimum, or else bounds on it."""
        return OptimumBounds(self.run, lambda: self.best_bound)

    @property
    def law(self) -> str:
        """How the ``paths`` stage samples: see :class:`cvrpmd.records.Coins`."""
        if "paths" not in self.run.replaced:
            return "independent"
        return self.run.coins.law if self.run.coins else "unknown"

    @cached_property
    def expected(self) -> Expectations:
        """The exact expectations over the sampling."""
        paths = self._made(self.run.sampling).candidate_paths
        candidates = self.get("candidates")
        if self.law == "independent":
            return expectations(self.instance, candidates, paths, self.depot_forest)
        if self.law == "unknown":
            raise SkipError(UNKNOWN_LAW)
        groups = self._made(self.run.coins).groups
        return listed_expectations(self.instance, candidates, paths, groups, self.depot_forest)

    @cached_property
    def expected_total(self) -> Fraction:
        """E[Φ], where Φ is the total of §2.6 and so at least the cost of every outcome."""
        constants, expected = self.run.constants, self.expected
        return (
            2 * expected.paths
            + self.radial_bound
            + constants.alpha * expected.forest
            + (1 / constants.beta - 1) * expected.share
        )

    @cached_property
    def cuts(self) -> tuple[Cut, ...]:
        """The pruning steps, replayed."""
        return replay(
            self.instance, self._made(self.run.forest), self._made(self.run.pruning).steps
        )

    @property
    def leftover(self) -> tuple[Tree, ...]:
        """The forest F′."""
        return self._made(self.run.pruning).leftover

    @cached_property
    def layouts(self) -> list[Layout]:
        """Each split path with the trees that it owns."""
        trees = {tree.root: tree for tree in self.leftover}
        return [
            Layout(self.instance, number, path, [trees[trunk.nodes[0]] for trunk in path.trunks])
            for number, path in enumerate(self._made(self.run.splitting).paths, 1)
        ]

    def _made(self, record: _Record | None) -> _Record:
        if record is None:
            fault = self.run.fault
            raise SkipError(f"the stage {fault.stage} failed" if fault else "its record is missing")
        return record
