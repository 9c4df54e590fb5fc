"""Telling a false lemma from a failed proof, by building an instance from a counter-model.

A counter-model is a few numbers: a group's load, its cost and its mean distance from the depots.
They are laid out as places whose tours meet the proof's bounds, and are pressed from there.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from math import ceil, floor, gcd

from frozendict import frozendict

from cvrpmd.algorithms.pipeline import complete
from cvrpmd.constants import Constants
from cvrpmd.judging import judge
from cvrpmd.proofs.statements import Proof, Statement
from cvrpmd.run import Run, StageName
from cvrpmd.search.batch import run_batch
from cvrpmd.search.campaign import planned
from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.cases.few_places import few_places
from cvrpmd.search.cases.metrics import graph_metric
from cvrpmd.search.families import NOWHERE
from cvrpmd.search.results import Finding
from cvrpmd.search.shrinking import shrunk
from cvrpmd.search.sketch import Sketch

# For each step that `prove` decides, the claim that states the lemma which the step serves.
_LEMMA_OF = {
    "claim-1.size": "claim-1.size",
    "claim-1.cost": "lemma-6.share",
    "claim-3": "claim-3",
    "case-1": "lemma-6.size",
    "case-2": "lemma-6.size",
    # These two are about the corrected sum, so no instance of theirs refutes the paper's Lemma 8.
    "lemma-8.short": "lemma-7",
    "lemma-8.tall": "lemma-7",
    "lemma-7.term": "lemma-7",
    "lemma-7.charge": "lemma-7",
    "ours.stuck-group": "tight.stuck",
    "ours.stuck-pair": "lemma-6.size",
    "ours.one-group": "lemma-6.size",
    "ours.charge": "lemma-7",
    "theorem-1": "theorem-1.lp",
    "theorem-1.radial": "theorem-1.lp",
}
_UNITS = 10**7  # for the longest length of a model
_SECONDS = 20
_MOST_COMBS = 3
_COMB_CLIENTS = 2000


@dataclass(frozen=True)
class Attempt:
    """The search for an instance behind some failed steps of a proof.

    Attributes:
        claim: The lemma that those steps serve.
        finding: A run on which it is false. Without one, only the proof is known to fail.
    """

    steps: tuple[str, ...]
    claim: str
    examples: int
    finding: Finding | None


def find_instances(proof: Proof, stop: Callable[[], bool] = lambda: False) -> tuple[Attempt, ...]:
    """For each lemma whose proof fails, an instance that refutes it, if one can be found."""
    failed: dict[str, list[Statement]] = {}
    for step in proof.statements if not proof.holds else ():
        if step.counter_model and step.needed_by and step.id in _LEMMA_OF:
            failed.setdefault(_LEMMA_OF[step.id], []).append(step)
    return tuple(_attempts(proof.constants, failed, stop))


def _attempts(
    constants: Constants, failed: Mapping[str, list[Statement]], stop: Callable[[], bool]
) -> Iterator[Attempt]:
    for claim, steps in failed.items():
        names = tuple(step.id for step in steps)
        if "lemma-8.tall" in names and (attempt := _with_combs(constants, names, stop)):
            yield attempt
            continue
        search = planned(constants, claims=[claim])
        # The name also selects the steps of the lemma's proof, and those are known to fail.
        search = replace(search, plan=replace(search.plan, claims=frozenset([claim])))
        if stop() or not search.goals:  # these constants do not promise that lemma
            continue
        turn = search.pressing(goal := search.goals[0])
        models = [step.counter_model or {} for step in steps]

        def origin(
            dice: Dice, start: StageName = goal.start, models: list[Mapping[str, Fraction]] = models
        ) -> Sketch:
            model = dice.choice(models)
            if "cost" in model and dice.chance(0.7):
                return _laid_out(model, start, dice)
            return few_places(dice, constants, start, 16)

        batch = run_batch(search, 0, turn.size, _SECONDS, stop, turn=turn, origin=origin)
        finding = batch.finding and shrunk(search, batch.finding, _SECONDS, stop)
        yield Attempt(names, claim, batch.tried, finding)


def _with_combs(
    constants: Constants, steps: tuple[str, ...], stop: Callable[[], bool]
) -> Attempt | None:
    """Refute Lemma 7 by trees that the printed rule calls tall too soon, if a comb does that.

    One such tree is not enough, since the best offset leaves it whole. A comb is a path with so
    many equal trees that every offset splits them.
    """
    like = Run(NOWHERE, constants)
    for tried, sketch in enumerate(islice(_combs(constants), _MOST_COMBS), 1):
        if stop():
            break
        if case := sketch.case(like):
            verdict = judge(complete(case), only=["lemma-7"])
            if verdict.failures:
                finding = Finding.of(verdict, verdict.failures[0], sketch)
                return Attempt(steps, "lemma-7", tried, finding)
    return None


def _combs(constants: Constants) -> Iterator[Sketch]:
    """Paths of k clients with a tree on each, the smallest first, that may cost too much.

    All clients are equally far from the depot. A tree is a stem with ``size`` clients at its end.
    Costs below are in units of a link, which is twice that distance.
    """
    shapes = [(k, size) for k in range(3, _COMB_CLIENTS) for size in range(1, _COMB_CLIENTS // k)]
    for capacity, size in sorted(shapes, key=lambda shape: shape[0] * (shape[1] + 1)):
        load = Fraction(size, capacity)
        stem = load**2 / 2  # anything longer makes the tree tall
        survives_pruning = constants.alpha * stem + load / constants.beta < 1
        # Then each offset meets every place in a tree once, in one tree or another.
        splits_evenly = gcd(capacity, size + 1) == 1
        # A split takes two links, but at a tree's first client one. A link may save a stem.
        links = (2 * size - 1) * (1 - stem)
        paid = size / constants.beta + (constants.alpha - 2) * stem * capacity
        if survives_pruning and splits_evenly and links > paid + 1:
            yield _comb(capacity, size, floor(2 * _UNITS * stem) + 1)


def _comb(capacity: int, size: int, stem: int) -> Sketch:
    path = range(1, capacity + 1)
    forest = {capacity + root: root for root in path}
    roads = [(0, place, _UNITS) for place in (*path, *forest)]
    roads += [(path[0], root, 0) for root in path[1:]]
    roads += [(root, end, stem) for end, root in forest.items()]
    counts = (1, *[1] * capacity, *[size] * capacity)
    sketch = Sketch(graph_metric(len(counts), roads), counts, (0,), capacity, "pruning")
    return replace(sketch, paths=((0, *path),), forest=frozendict(forest))


def _laid_out(model: Mapping[str, Fraction], start: StageName, dice: Dice) -> Sketch:
    """Depot 0, a covered hub 1, and for each group one client at the hub and the rest afar.

    Such a group has a depot of its own, and its tour walks each of its edges twice.
    """
    capacity = dice.spread(3, 40 if start == "splitting" else 400)
    lengths = [value for name, value in model.items() if name.endswith(("cost", "mean"))]
    unit = _UNITS / (max(lengths) or Fraction(1))
    counts, depots, roads, forest = [1, 1], [0], [(0, 1, int(unit * model["mean"] / 2))], {}

    def hang(above: int, length: Fraction, clients: int) -> int:
        forest[len(counts)] = above
        roads.append((above, len(counts), int(unit * length)))
        counts.append(max(1, clients))
        return len(counts) - 1

    for prefix in ("", "other_"):
        if f"{prefix}cost" in model:
            cost, load = model[f"{prefix}cost"], model.get(f"{prefix}size", 1 - model["size"])
            size = dice.choice([floor, ceil])(load * capacity)
            trunk = model.get("trunk", cost)
            top = hang(1, Fraction(0), 1) if size > 1 else 1
            if trunk < cost:
                hang(top, min(cost - trunk, trunk), 1)
                size -= 1
            far = hang(top, trunk, size - 1)
            roads.append((far, len(counts), int(unit * model[f"{prefix}mean"] / 2)))
            depots.append(len(counts))
            counts.append(1)
    sketch = Sketch(graph_metric(len(counts), roads), tuple(counts), tuple(depots), capacity, start)
    return replace(sketch, paths=((0, 1),), forest=frozendict(forest))
