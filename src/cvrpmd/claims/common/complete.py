"""A run holds the records that were due, and no record that nothing judges."""

from dataclasses import fields

from cvrpmd.claims.language import Checks, claim, equal
from cvrpmd.claims.scope import Scope
from cvrpmd.run import GIVEN, POLISHED, Run

_RECORDS = {part.name for part in fields(Run) if part.default is None} - {"fault", "ratio"}


@claim("stages.input", "Algorithm 1", "No stage changes what it is given")
def inputs_are_left_alone(run: Run) -> Checks:
    culprits = "".join(f": {stage}" for stage in run.changed_input)
    yield equal(len(run.changed_input), 0, f"stages that changed their input{culprits}")


@claim("run.complete", "Algorithm 1", "The run has just the records that were due", gate=True)
def is_complete(run: Run, scope: Scope) -> Checks:
    if not scope.startable:
        yield equal(1, 0, f"{run.algorithm} cannot start at the stage {run.start}")
    present = {name for name in _RECORDS if getattr(run, name) is not None}
    present |= {record.name for record in run.records}
    yield equal(len(run.records), len({record.name for record in run.records}), "further records")
    optional = {"optimum", "setbacks"} if scope.answers else set()
    optional |= {"coins"} if "paths" in scope.stages.intersection(run.replaced) else set()
    surplus = present - scope.made - scope.given - optional
    named = {*scope.answers, *scope.extras, POLISHED, GIVEN} if scope.answers else set()
    surplus |= {f"solutions[{name}]" for name in run.solutions.keys() - named}
    surplus |= {"ratio"} if run.ratio is not None and run.start != "lp" else set()
    yield equal(len(surplus), 0, " ".join(["records that nothing judges:", *sorted(surplus)]))
    if run.fault is None:
        missing = {*(scope.made | scope.given) - present}
        missing |= {f"solutions[{name}]" for name in scope.answers.keys() - run.solutions.keys()}
        yield equal(len(missing), 0, " ".join(["records missing", *sorted(missing)]))
