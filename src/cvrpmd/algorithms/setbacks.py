"""What a run went on without, because a solver gave up or the machine failed it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from frozendict import frozendict

from cvrpmd.algorithms.definition import Algorithm
from cvrpmd.errors import UndecidedError
from cvrpmd.records import AlgorithmRecord
from cvrpmd.run import Run
from cvrpmd.running.bench import Bench, StoppedError
from cvrpmd.running.guests import described


@dataclass(frozen=True)
class Setbacks(AlgorithmRecord):
    """The cause for each solution that was not reached: an algorithm's, or the polished one."""

    name = "setbacks"

    causes: Mapping[str, str]


def setbacks_of(run: Run) -> Mapping[str, str]:
    """The solutions that the run did not reach, each with the cause. Mostly there are none."""
    record: Setbacks | None = run.record(Setbacks.name)
    return record.causes if record else {}


def with_setback(run: Run, name: str, cause: str) -> Run:
    """The run, with a note that it did not reach this solution."""
    others = (record for record in run.records if not isinstance(record, Setbacks))
    setbacks = Setbacks(frozendict({**setbacks_of(run), name: cause}))
    return replace(run, records=(*others, setbacks))


def run_all_that_can(members: Sequence[Algorithm], bench: Bench) -> None:
    """Run our own algorithms in turn. One that fails leaves nothing behind but its setback.

    Raises:
        UndecidedError: None of them made tours.
    """
    for member in members:
        lost = [part.name for part in member.each if part.name in setbacks_of(bench.run)]
        run_before, bound_before = bench.run, bench.bound
        cause = f"it builds on {lost[0]}" if lost else _failure(member, bench)
        if cause:
            bench.run, bench.bound = with_setback(run_before, member.name, cause), bound_before
    if bench.run.solution is None and (causes := setbacks_of(bench.run)):
        raise UndecidedError(next(iter(causes.values())))


def _failure(member: Algorithm, bench: Bench) -> str:
    """Run the algorithm, and say why it failed, if it did."""
    try:
        member.run(bench)
    except StoppedError:
        fault = bench.run.fault
        assert fault is not None
        return f"the stage {fault.stage} could not be run: {fault.message}"
    except UndecidedError as error:
        return str(error) or described(error)
    except MemoryError:
        return "out of memory"
    except Exception as error:
        return f"{member.name} could not be run: {described(error)}"
    return ""
