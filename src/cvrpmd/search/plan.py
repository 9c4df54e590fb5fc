"""What a search looks at, and how that is dealt out to numbered batches."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from cvrpmd.algorithms.catalogue import ALGORITHMS, ON_ANY_TOURS, named, scope_of
from cvrpmd.algorithms.definition import Algorithm
from cvrpmd.claims.language import Claim
from cvrpmd.claims.paper import IN_PLAIN_WORDS
from cvrpmd.claims.scope import Scope
from cvrpmd.constants import Constants
from cvrpmd.errors import InputError
from cvrpmd.judging import CLAIMS, PART_OF
from cvrpmd.own_claims import concerns, since
from cvrpmd.records import LpSolution
from cvrpmd.run import STAGES, CallName, Run, StageName
from cvrpmd.running.functions import Stages
from cvrpmd.search.cases.runs import uniform
from cvrpmd.search.families import FAMILIES, NOWHERE, Family
from cvrpmd.search.outcomes import ratio_names
from cvrpmd.search.sizes import Sizes

_PRESS_SIZES: dict[StageName, int] = {"lp": 15, "branchings": 20, "pruning": 180}
_PRESS_SIZE = 60
_OPENING_SIZE = 24
_WITH_DELTA = {"lemma-6.share", "claim-1.share", "case-1", "case-2"}
_WITHOUT_DELTA = {"tight.leftover", "tight.stuck", "tight.two-groups"}


@dataclass(frozen=True)
class Plan:
    """Everything that decides a search's examples.

    Attributes:
        algorithm: ``None`` for all of ours.
        claims: The ids to judge. Empty for all.
        replaced: The user's stages. Only families that test one of them are drawn.
        code: Checksums of the user's code, so that resuming cannot mix two versions of it.
        own_claims: The ids of the user's claims.
        demands: Whether all cases have unequal demands. Otherwise a user's code gets none such.
    """

    constants: Constants
    algorithm: str | None
    claims: frozenset[str]
    replaced: tuple[CallName, ...]
    seed: int
    code: tuple[str, ...] = ()
    own_claims: tuple[str, ...] = field(default=(), metadata={"since": 2})
    guarantees: bool = field(default=False, metadata={"since": 2})
    ratio: Fraction | None = field(default=None, metadata={"since": 2})
    sizes: Sizes = field(default=Sizes(), metadata={"since": 2})
    demands: bool = field(default=False, metadata={"since": 2})


class Goal(NamedTuple):
    """A claim to squeeze or a ratio to raise, on cases that start at one stage."""

    name: str
    start: StageName
    algorithm: str


class Turn(NamedTuple):
    """What one batch does: draw from a family, perhaps steered by a goal, or else press a goal."""

    size: int
    family: Family | None
    algorithms: tuple[str, ...]
    goal: Goal | None


@dataclass(frozen=True)
class Search:
    """A plan, with the user's code that it names."""

    plan: Plan
    stages: Stages
    own: tuple[Claim, ...] = ()

    def __reduce__(self) -> tuple[type["Search"], tuple[object, ...]]:
        """What was worked out and cached stays behind."""
        return Search, (self.plan, self.stages, self.own)

    @property
    def has_guests(self) -> bool:
        """Whether any of the code that runs is the user's."""
        return bool(self.plan.replaced or self.own)

    @cached_property
    def claims(self) -> dict[str, Claim]:
        """The claims that it judges, by id. A stage that misbehaves is a finding in any search."""
        chosen = self.plan.claims and self.plan.claims | {"stages.return", "stages.input"}
        return {
            name: claim
            for name, claim in {claim.id: claim for claim in (*CLAIMS, *self.own)}.items()
            if (not chosen or name in chosen)
            and not (self.plan.guarantees and claim.kind == "method")
        }

    def header(self, algorithm: str, seed: int = 0) -> Run:
        """A run that says what to run a case with."""
        return Run(NOWHERE, self.plan.constants, algorithm, seed, ratio=self.plan.ratio)

    def turn(self, number: int) -> Turn:
        """Families and goals take turns from the number 0 on. The opening has the numbers below."""
        if number < 0:
            first = self.opening[number]
            return Turn(min(first.size, _OPENING_SIZE), first, self.families[first], None)
        cycle, index = divmod(number, len(self._cycle))
        if (family := self._cycle[index]) is None:
            earlier = cycle * self._cycle.count(None) + self._cycle[:index].count(None)
            return self.pressing(self.goals[earlier % len(self.goals)])
        algorithms = self.families[family]
        fitting = [
            goal
            for goal in self.goals
            if family.draw and goal.start == family.start and goal.algorithm in algorithms
        ]
        goal = fitting[cycle % len(fitting)] if fitting and not family.bare else None
        return Turn(family.size, family, algorithms, goal)

    def pressing(self, goal: Goal) -> Turn:
        """The batch that presses a goal."""
        slow = goal.start != "lp" or "lp" in named(goal.algorithm).stages
        size = _PRESS_SIZES.get(goal.start, _PRESS_SIZE) if slow else _PRESS_SIZE
        return Turn(size, None, (goal.algorithm,), goal)

    @cached_property
    def families(self) -> dict[Family, tuple[str, ...]]:
        """The families that can bear on the plan, each with the algorithms to run on it."""
        wanted = self.plan.claims & self.claims.keys()
        if self.plan.claims and not wanted:
            raise InputError("the chosen claims are all on the method, and so are no guarantees")
        pairs = [
            (family, algorithm)
            for family in FAMILIES
            if family.demands == self.plan.demands or not (self.plan.demands or self.has_guests)
            if family.start != "paths" or "preflow" not in self.plan.replaced  # those are γ·x
            for algorithm in self._algorithms
            if family.suits(algorithm) and (not wanted or wanted & self._due(family, algorithm))
        ]
        if not pairs:
            raise InputError("no test case reaches the chosen claims with the chosen algorithm")
        chosen = []
        for stage in self.plan.replaced:
            if not (running := [pair for pair in pairs if stage in self._scope(*pair).stages]):
                raise InputError(
                    f"the stage {stage} never runs for the chosen algorithm and claims"
                )
            chosen += [pair for pair in running if stage in pair[0].stages] or running
        for claim in (claim for claim in self.own if claim.id in self.claims):
            if not (judging := [pair for pair in pairs if claim.id in self._due(*pair)]):
                raise InputError(f"the chosen algorithm makes no run that {claim.id} speaks of")
            chosen += judging
        found: dict[Family, tuple[str, ...]] = {}
        for family, algorithm in pairs:
            if not chosen or (family, algorithm) in chosen:
                found[family] = (*found.get(family, ()), algorithm.name)
        return found

    @cached_property
    def opening(self) -> tuple[Family, ...]:
        """The families that get a short batch first, so that any budget reaches every statement."""
        due = {
            family: {name for each in names for name in self._due(family, named(each))}
            for family, names in self.families.items()
        }
        at_once = next(iter(due.values()))
        wanted = {*self.plan.claims, *self.plan.own_claims}
        for stage in self.plan.replaced:
            if not at_once & self.guarantees_of(stage):
                wanted |= self.guarantees_of(stage)
        if not (self.has_guests or self.plan.claims):
            wanted |= self.statements
        wanted = wanted.intersection(self.claims) - at_once
        chosen = []
        while wanted & due[family := max(due, key=lambda each: len(wanted & due[each]))]:
            chosen.append(family)
            wanted -= due[family]
        return tuple(chosen)

    @cached_property
    def statements(self) -> frozenset[str]:
        """The ids of the claims that keep their row in a report, even if no case reaches them."""
        if self.plan.claims:
            return self.plan.claims.intersection(self.claims)
        parts = (part for each in self._algorithms for m in each.each for part in m.parts)
        ours = {claim.id for part in (*parts, *ON_ANY_TOURS) for claim in part.claims}
        numbered = {name for name in ours & self.claims.keys() if _is_numbered(self.claims[name])}
        return frozenset({*numbered, *self.users_claims})

    @property
    def users_claims(self) -> tuple[str, ...]:
        """The ids of those that are judged, a claimed ratio among them."""
        names = [*self.plan.own_claims, *(["ratio"] if self.plan.ratio else [])]
        return tuple(name for name in dict.fromkeys(names) if name in self.claims)

    def guarantees_of(self, stage: CallName) -> set[str]:
        """The ids of the chosen guarantees on what this stage delivers."""
        return guarantees_of(stage).intersection(self.claims)

    @cached_property
    def goals(self) -> tuple[Goal, ...]:
        """What is worth pressing: the user's claims first, and ours on what the user changed."""
        skipped = _WITHOUT_DELTA if self.plan.constants.big_delta else _WITH_DELTA
        ours = [name for each in self._algorithms for m in each.each for name in m.pressed]
        if self.own and not self.plan.replaced and not self.plan.claims:
            ours = []
        names = [*(claim.id for claim in self.own), *filter(self._is_affected, ours)]
        goals = [
            self.goal_for(name)
            for name in dict.fromkeys(names)
            if name in self.claims and name not in skipped
        ]
        return tuple(filter(None, [*goals, *self._ratio_goals()]))

    def goal_for(self, claim_id: str) -> Goal | None:
        """The latest start, and so the smallest cases, at which the claim sees the user's code."""
        first = PART_OF[claim_id].since if claim_id in PART_OF else since(self.claims[claim_id])
        starts = [_start_for(first), *map(_start_for, self.plan.replaced)]
        earliest = min(map(STAGES.index, starts))
        fitting = (
            Goal(claim_id, family.start, name)
            for family, names in self.families.items()
            for name in names
            if not family.bare
            and STAGES.index(family.start) <= earliest
            and claim_id in self._due(family, named(name))
        )

        def ease(goal: Goal) -> tuple[int, bool]:
            return STAGES.index(goal.start), not named(goal.algorithm).only_chooses

        return max(fitting, key=ease, default=None)

    def _ratio_goals(self) -> Iterator[Goal]:
        changed_late = not {*self.plan.replaced} <= {"lp", "tsp", "algorithm"}
        unasked = (self.plan.claims and "ratio" not in self.plan.claims) or self.own or changed_late
        if self.plan.ratio is not None or not unasked:
            whole = (names for family, names in self.families.items() if family.start == "lp")
            for name in dict.fromkeys(chain.from_iterable(whole)):
                if self.plan.algorithm or not named(name).only_chooses:
                    yield from (Goal(ratio, "lp", name) for ratio in ratio_names(named(name)))

    def _is_affected(self, claim_id: str) -> bool:
        part, replaced = PART_OF[claim_id], self.plan.replaced
        if not replaced or self.plan.claims:
            return True
        if part.stages:
            return not set(part.stages).isdisjoint(replaced)
        return _start_for(part.since) in map(_start_for, replaced)

    @cached_property
    def _cycle(self) -> list[Family | None]:
        """The families, with goals to press in between."""
        families = list(self.families)
        each = max(2, len(families)) if self.own else 2  # a user's lemma is what it is for
        presses = min(each * len(self.goals), 3 * len(families) // 2)
        if self.plan.replaced and not (self.own or self.plan.ratio):
            # A stage mostly goes wrong on a rare shape of input, and not at a claim's boundary.
            families += 2 * [family for family in families if family.build]
            presses = min(presses, 2)
        cycle: list[Family | None] = []
        for index, family in enumerate(families):
            due = -(-presses * (index + 1) // len(families)) - cycle.count(None)
            cycle += [family, *[None] * due]
        return cycle

    @property
    def _algorithms(self) -> list[Algorithm]:
        return [named(self.plan.algorithm)] if self.plan.algorithm else list(ALGORITHMS.values())

    def _probe(self, family: Family, algorithm: Algorithm, capacity: int = 3) -> Run:
        given = family.start == "branchings" and not family.bare
        lp = LpSolution((), Fraction(0), Fraction(0)) if given else None
        ratio = self.plan.ratio if family.start == "lp" else None
        instance = replace(uniform(1, capacity), demands=(0,) if family.demands else None)
        return Run(instance, algorithm=algorithm.name, start=family.start, lp=lp, ratio=ratio)

    def _scope(self, family: Family, algorithm: Algorithm) -> Scope:
        return scope_of(self._probe(family, algorithm))

    def _due(self, family: Family, algorithm: Algorithm) -> set[str]:
        """The ids of the claims that are judged on the family's cases."""
        due = set()
        for capacity in (3, 2) if family.start == "lp" and not family.solves_lp else (3,):
            run = self._probe(family, algorithm, capacity)
            scope = scope_of(run)
            due |= {claim.id for part in scope.parts for claim in part.claims}
            due |= {c.id for c in self.own if c.id not in PART_OF and concerns(c, run, scope)}
        return due


def guarantees_of(stage: CallName) -> set[str]:
    """The ids of all guarantees on what a stage delivers."""
    if stage == "algorithm":
        return {"tours.feasible"}
    return {c.id for c in CLAIMS if c.kind == "guarantee" and stage in PART_OF[c.id].stages}


def _is_numbered(claim: Claim) -> bool:
    return claim.source in IN_PLAIN_WORDS


def _start_for(stage: CallName) -> StageName:
    """The latest start of a generated case at which the stage runs."""
    if stage in ("forest", "pruning", "splitting"):
        return stage
    return "branchings" if stage in ("preflow", "branchings", "paths") else "lp"
