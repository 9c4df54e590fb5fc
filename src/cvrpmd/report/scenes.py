"""All that can be drawn of a run, and charged to, gathered from the algorithms."""

from collections.abc import Iterator
from contextlib import suppress

from cvrpmd.algorithms.catalogue import ALGORITHMS, algorithm_of
from cvrpmd.drawing.charges import Account, Meter
from cvrpmd.drawing.records import tours_scene
from cvrpmd.drawing.scenes import Scene
from cvrpmd.run import GIVEN, Run


def scenes(run: Run) -> dict[str, Scene]:
    """A scene for each record that the run has, in order; the bare instance if it has none."""
    found: dict[str, Scene] = {}
    for scenes_of in dict.fromkeys(algorithm.scenes for algorithm in ALGORITHMS.values()):
        found.update(scenes_of(run))
    if run.solution:
        found["tours"] = tours_scene("Final tours", run.solution.tours)
    if (given := run.solutions.get(GIVEN)) and given != run.solution:
        found[GIVEN] = tours_scene("Given tours", given.tours)
    return found or {"instance": Scene("The instance", "No stage left a record.", ())}


def accounts(run: Run) -> Iterator[Account]:
    """An account for each algorithm whose records are complete and name only real nodes."""
    for member in algorithm_of(run).recorded:
        with suppress(IndexError):  # the claims report such a record
            if account := member.account(run, Meter(run.instance)):
                yield account
