"""A stage must return its record."""

from cvrpmd.claims.language import Checks, claim, equal
from cvrpmd.run import Run


@claim("stages.return", "Algorithm 1", "Every stage returns its record without raising")
def stages_return(run: Run) -> Checks:
    if fault := run.fault:
        given = f", given {fault.given}" if fault.given else ""
        yield equal(1, 0, f"the stage {fault.stage} failed with {fault.message}{given}")
    else:
        yield equal(0, 0, "stages that failed")
