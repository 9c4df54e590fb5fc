"""A run holds the records that were due."""

from cvrpmd.claims.language import Checks, claim, equal
from cvrpmd.claims.scope import records_due
from cvrpmd.run import Run


@claim("run.complete", "Algorithm 1", "Each stage that was due left its record", gate=True)
def is_complete(run: Run) -> Checks:
    startable = run.start == "lp" or (run.start != "tsp" and "splitting" not in run.algorithm)
    if not startable:
        yield equal(1, 0, f"{run.algorithm} cannot start at the stage {run.start}")
    if run.fault is None:
        missing = [name for name in records_due(run) if getattr(run, name) is None]
        yield equal(len(missing), 0, " ".join(["records missing", *missing]))
