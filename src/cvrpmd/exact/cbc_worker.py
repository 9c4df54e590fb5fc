"""The program that :mod:`cvrpmd.exact.cbc` starts. It imports nothing of this package."""

import json
import os
import sys
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import Any

MARK = b"answer "


def partition(
    costs: list[float], sets: list[list[int]], elements: int, fewest: int
) -> dict[str, Any]:
    """The cheapest choice of ``fewest`` sets or more that holds each element exactly once."""
    import mip

    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    model.max_mip_gap = 0
    model.preprocess = 0
    used = [model.add_var(obj=cost, var_type=mip.BINARY) for cost in costs]
    for element in range(elements):
        holding = (use for use, members in zip(used, sets, strict=True) if element in members)
        model.add_constr(mip.xsum(holding) == 1)
    # Implied by the rows above, but CBC is slow to find it among many tied solutions.
    model.add_constr(mip.xsum(used) >= fewest)
    status = model.optimize()
    chosen = [index for index, use in enumerate(used) if (use.x or 0) > 0.5]
    return {"status": status.name, "chosen": chosen}


def serve() -> None:
    """Answer each line of standard input, on a standard output that CBC cannot write to."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    # On Windows, loading NumPy hangs while another thread waits for piped input (numpy#24290).
    with suppress(Exception):  # the first question meets the same error, and reports it
        partition(costs=[1], sets=[[0]], elements=1, fewest=1)
    questions: SimpleQueue[str] = SimpleQueue()
    Thread(target=_listen, args=(questions,), daemon=True).start()
    while True:
        problem = json.loads(questions.get())
        try:
            answer = partition(**problem)
        except Exception as error:  # python-mip has no common base for its errors
            answer = {"error": repr(error)}
        answers.write(b"\n" + MARK + json.dumps(answer).encode() + b"\n")
        answers.flush()


def _listen(questions: SimpleQueue[str]) -> None:
    for line in sys.stdin:
        questions.put(line)
    os._exit(0)  # the caller is gone, so even a solve in progress is of no use


if __name__ == "__main__":
    serve()
