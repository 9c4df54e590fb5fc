"""CBC, in a process of its own.

CBC prints even when told not to, and cannot be interrupted. In a child process its output never
meets the caller's, it can be stopped at any moment, and a crash is only an error. Starting one
costs far more than a small solve, so an idle child is kept for the next call.
"""

import atexit
import json
import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread

from cvrpmd.errors import UndecidedError
from cvrpmd.exact import cbc_worker
from cvrpmd.exact.limits import Deadline

_POLL_SECONDS = 0.05


class SolverUnavailableError(UndecidedError):
    """CBC could not be loaded, or it crashed. The dynamic programme does not need it."""


class _Worker:
    """A child that answers each line of JSON with another. It serves one thread at a time."""

    def __init__(self) -> None:
        search_path = os.pathsep.join(os.fspath(entry) or os.curdir for entry in sys.path)
        try:
            self._process = subprocess.Popen(
                [sys.executable or "", "-P", Path(cbc_worker.__file__)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                bufsize=0,  # a buffer's lock, held by a thread, would block a fork's exit
                env={**os.environ, "PYTHONPATH": search_path},
                start_new_session=True,  # what Ctrl-C means is for the caller to decide
            )
        except OSError as error:
            raise SolverUnavailableError(f"CBC could not be started: {error}") from error

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, question: str, deadline: Deadline) -> str:
        answers: SimpleQueue[bytes] = SimpleQueue()
        try:
            Thread(target=lambda: answers.put(self._exchange(question)), daemon=True).start()
        except RuntimeError as error:
            raise SolverUnavailableError(f"CBC could not be run: {error}") from error
        answer = None
        while answer is None:
            deadline.check()
            with suppress(Empty):
                answer = answers.get(timeout=_POLL_SECONDS)
        if not answer:
            raise SolverUnavailableError("CBC could not be run: its process ended with no answer")
        return answer.decode()

    def close(self) -> None:
        with self._process:  # closes the pipes, and waits
            self._process.kill()

    def _exchange(self, question: str) -> bytes:
        """The answer, or nothing if the child has ended."""
        questions, answers = self._process.stdin, self._process.stdout
        assert questions is not None
        assert answers is not None
        with suppress(OSError, ValueError):
            unsent = f"{question}\n".encode()
            while unsent:
                unsent = unsent[questions.write(unsent) :]
            for line in answers:  # Python's start-up files may have printed something first
                if line.startswith(cbc_worker.MARK) and line.endswith(b"\n"):
                    return line.removeprefix(cbc_worker.MARK)
        return b""


_idle: dict[int, list[_Worker]] = {}
"""By the process that started them, as a fork must leave its parent's workers alone."""


def solve(problem: Mapping[str, object], deadline: Deadline) -> tuple[str, list[int]]:
    """CBC's status and chosen sets, for the arguments of :func:`cbc_worker.partition`."""
    worker = _idle_worker() or _Worker()
    try:
        answer = json.loads(worker.ask(json.dumps(problem), deadline))
        if "error" in answer:
            raise SolverUnavailableError(f"CBC could not be run: {answer['error']}")
    except BaseException:
        worker.close()
        raise
    _idle.setdefault(os.getpid(), []).append(worker)
    return answer["status"], answer["chosen"]


@atexit.register
def close_idle_workers() -> None:
    """End the children that wait for work. A later call starts another."""
    while worker := _idle_worker():
        worker.close()


def _idle_worker() -> _Worker | None:
    with suppress(KeyError, IndexError):  # pop is atomic, so no two threads get the same one
        while not (worker := _idle[os.getpid()].pop()).alive:
            worker.close()
        return worker
    return None
