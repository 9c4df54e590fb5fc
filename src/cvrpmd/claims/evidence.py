"""What claims may ask for by name: a run's records, and facts that are worked out once."""

from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from cvrpmd.claims.dual_bound import certified_bound
from cvrpmd.claims.facts.expectations import Expectations, expectations
from cvrpmd.claims.facts.graphs import minimum_forest, tour_cost
from cvrpmd.claims.facts.layouts import Layout
from cvrpmd.claims.facts.replay import Cut, replay
from cvrpmd.claims.language import SkipError
from cvrpmd.instance import Node
from cvrpmd.records import Tree
from cvrpmd.run import Run

_Record = TypeVar("_Record")


class Evidence:
    """A run as the claims see it."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.instance = run.instance

    def get(self, name: str) -> Any:
        """The fact or record of this name."""
        if name == "evidence":
            return self
        return self._made(getattr(self.run if hasattr(self.run, name) else self, name))

    @cached_property
    def radial_bound(self) -> Fraction:
        """lb = Σ 2·c(v, R)/k."""
        instance = self.instance
        nearest = (min(instance.cost(v, r) for r in instance.depots) for v in instance.clients)
        return Fraction(2 * sum(nearest), instance.capacity)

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
            raise SkipError("the exact optimum was not computed")
        return sum(tour_cost(self.instance, tour) for tour in self.run.optimum.tours)

    @cached_property
    def expected(self) -> Expectations:
        """The exact expectations over the sampling."""
        paths = self._made(self.run.sampling).candidate_paths
        return expectations(
            self.instance, self._made(self.run.candidates), paths, self.depot_forest
        )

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
