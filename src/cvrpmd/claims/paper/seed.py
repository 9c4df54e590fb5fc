"""The coins of a run are those of the seed that it states, so that none was picked by hand."""

from collections.abc import Sequence
from fractions import Fraction
from random import Random

from cvrpmd.claims.language import Checks, claim, equal
from cvrpmd.records import Candidate
from cvrpmd.run import Run


@claim("paths.seed", "§2.1", "The draws are those of the seed")
def draws_are_the_seeds(
    run: Run, candidates: Sequence[Candidate], draws: Sequence[Fraction]
) -> Checks:
    steps, bits = Random(run.seed), Random(f"fine {run.seed}")
    wrong = abs(len(draws) - len(candidates))
    for candidate, number in zip(candidates, draws, strict=False):
        grid = candidate.branching.weight.denominator
        step, within = steps.randrange(grid), Fraction(bits.getrandbits(64), 2**64)
        wrong += number * grid not in (step + within, step)  # format version 1 has just the step
    yield equal(wrong, 0, f"draws that do not follow from the seed {run.seed}")
