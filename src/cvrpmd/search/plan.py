"""What a search looks at, and how that is dealt out to numbered batches."""

from dataclasses import dataclass

from cvrpmd.claims import CLAIMS
from cvrpmd.claims.scope import stages_due
from cvrpmd.constants import Constants
from cvrpmd.errors import InputError
from cvrpmd.run import Algorithm, StageName
from cvrpmd.search.cases.runs import FAMILIES, Family

BATCH_SIZE = 200


@dataclass(frozen=True)
class Plan:
    """Everything that decides a search's examples.

    Attributes:
        algorithm: ``None`` for all of them.
        claims: The ids to judge. Empty for all.
        replaced: The user's stages. Only families that test one of them are drawn.
        code: Their names and checksums, so that resuming cannot mix two versions of a stage.
    """

    constants: Constants
    algorithm: Algorithm | None
    claims: frozenset[str]
    replaced: tuple[StageName, ...]
    seed: int
    code: tuple[str, ...] = ()

    @property
    def judged(self) -> frozenset[str] | None:
        """The ids that each trial judges: a stage that raises is a finding in any search."""
        return self.claims | {"stages.return"} if self.claims else None

    @property
    def families(self) -> tuple[Family, ...]:
        """The families that can bear on the plan."""
        parts = {claim.part for claim in CLAIMS if claim.id in self.claims}
        fitting = [
            family
            for family in FAMILIES
            if self.algorithm in (None, *family.algorithms)
            and (not self.claims or parts & family.parts(self.algorithm))
        ]
        if not fitting:
            raise InputError("no test case reaches the chosen claims with the chosen algorithm")
        chosen: set[Family] = set()
        for stage in self.replaced:
            running = [f for f in fitting if stage in stages_due(f.parts(self.algorithm))]
            if not running:
                raise InputError(
                    f"the stage {stage} never runs for the chosen algorithm and claims"
                )
            chosen.update([family for family in running if stage in family.stages] or running)
        return tuple(family for family in fitting if family in chosen or not chosen)

    def batch(self, number: int) -> tuple[Family, str | None]:
        """The batch's family, and the claim or ratio that it steers by. Both take turns."""
        turn, index = divmod(number, len(self.families))
        family = self.families[index]
        unjudged = _OURS_ONLY if self.constants.big_delta else _PAPER_ONLY
        goals = [goal for goal in sorted(self.claims) or family.steered if goal not in unjudged]
        return family, goals[turn % len(goals)] if goals else None


_OURS_ONLY = {"tight.leftover", "tight.two-groups"}
_PAPER_ONLY = {"lemma-6.share", "claim-1.share", "case-1", "case-2"}
