"""Telling a false lemma from a failed proof, by building an instance from a counter-model.

A counter-model is a few numbers: a group's load, its cost and its mean distance from the depots.
They are laid out as places whose tours meet the proof's bounds, and are pressed from there.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor

from frozendict import frozendict

from cvrpmd.constants import Constants
from cvrpmd.proofs.statements import Proof, Statement
from cvrpmd.run import StageName
from cvrpmd.search.batch import run_batch
from cvrpmd.search.campaign import planned
from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.cases.few_places import few_places
from cvrpmd.search.cases.metrics import graph_metric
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
    "lemma-8.short": "lemma-8",
    "lemma-8.tall": "lemma-8",
    "lemma-7.charge": "lemma-7",
    "ours.stuck-group": "tight.leftover",
    "ours.stuck-pair": "lemma-6.size",
    "ours.one-group": "lemma-6.size",
    "ours.charge": "lemma-7",
    "theorem-1": "theorem-1.lp",
    "theorem-1.radial": "theorem-1.lp",
}
_UNITS = 10**7  # for the longest length of a model
_SECONDS = 20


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
        search = planned(constants, claims=[claim])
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
        yield Attempt(tuple(step.id for step in steps), claim, batch.tried, finding)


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
