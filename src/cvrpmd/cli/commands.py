"""From parsed options to library calls and an exit status."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from cvrpmd import api, formats
from cvrpmd.builtin import example
from cvrpmd.cli.console import lp_progress, notice, wants_colour, working
from cvrpmd.cli.outputs import deliver
from cvrpmd.cli.status import FALSE_CLAIM, HOLDS, UNDECIDED
from cvrpmd.constants import PRESETS, Constants
from cvrpmd.errors import InputError
from cvrpmd.instance import Instance
from cvrpmd.plugins import load_stages
from cvrpmd.report import terminal
from cvrpmd.report.document import optimum_document
from cvrpmd.report.numbers import short


def run(options: Namespace) -> int:
    """Run the command, and return its exit status."""
    commands: dict[str, Callable[[Namespace], int]] = {
        "solve": _solve,
        "verify": _verify,
        "exact": _exact,
        "prove": _prove,
        "falsify": _falsify,
        "check": _check,
    }
    return commands[options.command](options)


def _solve(options: Namespace) -> int:
    result = _solved(api.solve, _instance(options), options)
    return _deliver(result, terminal.solution_text, options)


def _verify(options: Namespace) -> int:
    instance = _instance(options)
    given = formats.read_solution(instance, options.solution) if options.solution else None
    result = _solved(api.verify, instance, options, exact=not options.no_exact, solution=given)
    if result.failures and not options.save:
        notice("--save FILE keeps this run with each stage's input, and --report draws it")
    return _deliver(result, _verdict_text, options)


def _exact(options: Namespace) -> int:
    from cvrpmd.exact import solve_exactly

    instance = _instance(options)
    optimum = solve_exactly(instance, time_limit=options.time_limit, stated=True)
    return deliver(
        options,
        HOLDS,
        partial(terminal.optimum_text, instance, optimum),
        partial(optimum_document, instance, optimum),
        output=partial(formats.write_solution, instance, optimum),
    )


def _prove(options: Namespace) -> int:
    from cvrpmd.proofs import prove
    from cvrpmd.report.proofs import proof_json, proof_text

    proof = prove(constants_from(options), time_limit=options.time_limit)
    status = HOLDS if proof.holds else UNDECIDED if proof.undecided else FALSE_CLAIM
    return deliver(options, status, partial(proof_text, proof), partial(proof_json, proof))


def _falsify(options: Namespace) -> int:
    from cvrpmd.cli.falsify import falsify

    return falsify(options, constants_from(options))


def _check(options: Namespace) -> int:
    tours = options.tours or options.solution
    if not tours:
        if options.capacity or options.distances:
            raise InputError("a saved run fixes its own capacity and distances")
        result = api.check(options.file)
        return _deliver(result, _verdict_text, options)
    instance = _instance(options)
    result = api.check_solution(instance, formats.read_solution(instance, tours))
    stated = formats.read_stated_cost(tours)
    if stated is not None and result.cost is not None and short(stated) != short(result.cost):
        notice(f"{tours} states the cost {short(stated, 9)}, not {short(result.cost, 9)}")
    return _deliver(result, terminal.feasibility_text, options)


def constants_from(options: Namespace) -> Constants:
    """The chosen preset with any values that were changed.

    A preset's Δ belongs to its α and β. If only our analysis supports the new ones, it is dropped.
    """
    names = ("alpha", "beta", "gamma", "big_delta", "short_rule")
    constants = PRESETS[options.constants].but(**{name: getattr(options, name) for name in names})
    if (options.alpha or options.beta) and constants.big_delta and not options.big_delta:
        from cvrpmd.proofs import prove

        without = replace(constants, big_delta=None)
        if not prove(constants).holds and "ours" in prove(without).supported_by:
            notice("the paper's Δ does not fit these constants: using our analysis, which has none")
            return without
    return constants


def _instance(options: Namespace) -> Instance:
    if options.file is None:
        if options.distances:
            raise InputError("--distances needs a file")
        return example(options.capacity) if options.capacity else example()
    instance = formats.read_instance(
        options.file, capacity=options.capacity, distances=options.distances
    )
    for text in instance.notices:
        notice(text)
    return instance


def _solved(
    function: Callable[..., api.Result], instance: Instance, options: Namespace, **extra: Any
) -> api.Result:
    with working("rounding the best solution so far") as stop, lp_progress(instance) as progress:
        return function(
            instance,
            algorithm=options.algorithm,
            constants=constants_from(options),
            seed=options.seed,
            time_limit=options.time_limit,
            polish=options.polish,
            stages=load_stages(options.stage),
            progress=progress,
            stop=stop,
            **extra,
        )


def _deliver(result: api.Result, text: Callable[[api.Result], str], options: Namespace) -> int:
    return deliver(
        options,
        HOLDS if result.holds else FALSE_CLAIM,
        partial(text, result),
        result.as_json,
        save=result.save,
        output=partial(_write_tours, result),
        report=result.write_report,
    )


def _verdict_text(result: api.Result) -> str:
    return terminal.verdict_text(result, colour=wants_colour())


def _write_tours(result: api.Result, path: str) -> None:
    if result.run.solution and result.cost is not None:
        formats.write_solution(result.run.instance, result.run.solution, path)
    else:
        notice(f"there are no feasible tours to write to {path}")
