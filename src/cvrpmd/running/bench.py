"""What an algorithm works on: a run that grows by one record at a time."""

import errno
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from textwrap import shorten
from typing import Any, TypeAlias, TypeVar, cast

from frozendict import frozendict

from cvrpmd import codec
from cvrpmd.constants import Constants
from cvrpmd.errors import UndecidedError
from cvrpmd.instance import Instance
from cvrpmd.records import AlgorithmRecord
from cvrpmd.run import GIVEN, CallName, Fault, Run
from cvrpmd.running.functions import Stages
from cvrpmd.running.guard import AssumeError
from cvrpmd.running.guests import described, ending_of, private_copy, seeded, unchanged
from cvrpmd.solution import Solution, Tour

Watch: TypeAlias = Callable[[str], AbstractContextManager[None]]
"""Entered around each call of a user's function, with words for that function."""

_Record = TypeVar("_Record")
_SHOWN = 400  # characters of a failing stage's input; the run holds all of it
_MACHINE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EIO, errno.EMFILE, errno.ENOMEM, errno.EPIPE)


def unwatched(_: str) -> AbstractContextManager[None]:
    """Lets a function take as long as it likes."""
    return nullcontext()


class StoppedError(Exception):
    """Ends a run early. The bench holds all that came before, and any fault."""


class Bench:
    """Calls the stages for an algorithm, and blames the right one if something goes wrong.

    Attributes:
        bound: The best lower bound on the optimum that the algorithm has found.
    """

    def __init__(
        self,
        case: Run,
        functions: Stages,
        lp_options: Mapping[str, Any],
        watch: Watch = unwatched,
        until: str | None = None,
    ) -> None:
        replaced = functions.replaced()
        # A user's function may hold the caller's instance, so the run keeps one of its own.
        self.instance = private_copy(case.instance) if replaced else case.instance
        self.constants = case.constants
        self.run = replace(case, instance=self.instance, replaced=replaced)
        self.bound = Fraction(0)
        self._callers_instance = case.instance
        self._functions, self._lp_options = functions, lp_options
        self._watch, self._until = watch, until
        self._calls: Counter[CallName] = Counter()

    def call(self, stage: CallName, kind: type[_Record], *arguments: object) -> _Record:
        """The stage's record for these arguments, which must be of this kind."""
        function = getattr(self._functions, stage)
        with self.blaming(stage, arguments):
            if stage not in self.run.replaced:
                options = self._lp_options if stage == "lp" else {}
                return cast(_Record, function(*arguments, **options))
            copies = [private_copy(argument) for argument in arguments]
            try:
                with self._hosting(stage):
                    returned = function(*copies)
                    if kind is Solution and isinstance(returned, Iterable):
                        returned = Solution(tuple(returned))
                    encoded = codec.encode(returned)  # a lazy result runs the user's code here
            finally:
                self._note_changes(stage, copies, arguments)
            # Through its stored form: that checks every type, and freezes what was mutable.
            return cast(_Record, codec.decode(kind, encoded, "its result"))

    def probe(self, stage: CallName, *arguments: object) -> Any:
        """What a user's stage returns for the instance and further arguments, off the record."""
        with self._hosting(stage):
            return getattr(self._functions, stage)(self._scratch, *arguments)

    def keep(self, **records: Any) -> None:
        """Add records to the run."""
        self.run = replace(self.run, **records)
        if records.get(self._until or "") is not None:
            raise StoppedError

    def add(self, record: AlgorithmRecord) -> None:
        """Add a record for which the run has no field."""
        self.keep(records=(*self.run.records, record))

    def answer(self, name: str, tours: Iterable[Tour]) -> None:
        """Add a solution to the run."""
        self.run = with_solution(self.run, name, Solution(tuple(tours)))

    @contextmanager
    def blaming(self, stage: CallName, arguments: Sequence[object] = ()) -> Iterator[None]:
        """Whatever is raised inside ends the run as this stage's fault, unless the machine's."""
        try:
            yield
        except (UndecidedError, MemoryError, StoppedError, AssumeError):
            raise
        except (Exception, SystemExit) as error:
            if self._is_no_fault_of(stage, error):
                cause = described(error)
                raise UndecidedError(f"the stage {stage} could not be run: {cause}") from error
            shown = (repr(each) for each in arguments if not isinstance(each, Instance | Constants))
            given = shorten(", ".join(shown).replace("frozendict.", ""), _SHOWN, placeholder=" …")
            self.keep(fault=Fault(stage, described(error), given, ending_of(error)))
            raise StoppedError from error

    @cached_property
    def _scratch(self) -> Instance:
        return private_copy(self.instance)

    @contextmanager
    def _hosting(self, stage: CallName) -> Iterator[None]:
        """Around a user's function: its random numbers follow from the run's seed."""
        self._calls[stage] += 1
        key = f"{self.run.seed}/{stage}/{self._calls[stage]}"
        with seeded(key), self._watch(f"the stage {stage}"):
            yield

    def _note_changes(
        self, stage: CallName, copies: Sequence[object], originals: Sequence[object]
    ) -> None:
        pairs = [*zip(copies, originals, strict=True), (self._callers_instance, self.instance)]
        if not all(unchanged(*pair) for pair in pairs):
            self.keep(changed_input=tuple(dict.fromkeys([*self.run.changed_input, stage])))
            self._callers_instance = self.instance  # so that no later stage is blamed for it

    def _is_no_fault_of(self, stage: CallName, error: BaseException) -> bool:
        if stage in self.run.replaced:
            return isinstance(error, OSError) and error.errno in _MACHINE_FAULTS
        # Our own stages touch no file, and the LP rests on solvers that may fail.
        return stage == "lp" or isinstance(error, OSError | ImportError)


def with_solution(run: Run, name: str, solution: Solution) -> Run:
    """The run with one more solution. Its answer is the one for which the user pays least."""
    solutions = frozendict({**run.solutions, name: solution})
    own = [tours for label, tours in solutions.items() if label != GIVEN]
    if len(own) > 1:
        own.sort(key=lambda tours: (tours.stated_cost(run.instance), tours.cost))
    return replace(run, solutions=solutions, solution=own[0])
