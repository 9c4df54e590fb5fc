"""From parsed options to library calls and an exit status."""

from argparse import Namespace
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from importlib import import_module
from typing import Any

from cvrpmd import api, formats
from cvrpmd.cli.console import lp_progress, notice, wants_colour, working
from cvrpmd.cli.inputs import constants_from, file_options, instance_from, rounding_hint
from cvrpmd.cli.outputs import deliver
from cvrpmd.cli.plugged import plugged
from cvrpmd.cli.status import HOLDS, STATUS_OF
from cvrpmd.errors import InputError
from cvrpmd.formats.saved_run import is_saved_run, load_run
from cvrpmd.instance import Instance
from cvrpmd.plugins import Plugins
from cvrpmd.report import terminal
from cvrpmd.report.document import optimum_document
from cvrpmd.report.facts import cost_text
from cvrpmd.report.numbers import short

_LARGE_GAP = 0.1


def run(options: Namespace) -> int:
    """Run the command, and return its exit status."""
    here = {"solve": _solve, "verify": _verify, "exact": _exact, "check": _check}
    if options.command in here:
        return here[options.command](options)
    status: int = import_module(f"cvrpmd.cli.{options.command}").run(options)  # slow to load
    return status


def _solve(options: Namespace) -> int:
    result = _solved(api.solve, instance_from(options, options.file), options)
    if not options.polish and (result.gap or 0) > _LARGE_GAP and not result.run.by_matching:
        notice("the gap is large: --polish 10 improves the tours for 10 s, and keeps the bound")
    return _deliver(result, terminal.solution_text, options)


def _verify(options: Namespace) -> int:
    instance = instance_from(options, options.file)
    given = formats.read_solution(instance, options.solution) if options.solution else None
    judging = {"guarantees": options.guarantees, "exact": not options.no_exact}
    result = _solved(api.verify, instance, options, solution=given, **judging)
    if (result.failures or result.errors) and not options.save:
        notice("--save FILE keeps this run with each stage's input, and --report draws it")
    return _deliver(result, partial(_verdict_text, options), options)


def _exact(options: Namespace) -> int:
    from cvrpmd.exact import SolverUnavailableError, solve_exactly
    from cvrpmd.exact.dynamic_programme import optimal_solution
    from cvrpmd.exact.limits import require_size

    instance, by_cbc = instance_from(options, options.file, admit=require_size), True
    with working("stopping") as stop:
        how = {"time_limit": options.time_limit, "stated": True, "stop": stop}
        try:
            optimum = solve_exactly(instance, **how)
        except SolverUnavailableError as error:
            notice(f"{error}; the dynamic programme goes on alone")
            optimum, by_cbc = optimal_solution(instance, **how), False
    return deliver(
        options,
        HOLDS,
        partial(terminal.optimum_text, instance, optimum, by_cbc=by_cbc),
        partial(optimum_document, instance, optimum),
        output=partial(formats.write_solution, instance, optimum),
    )


def _check(options: Namespace) -> int:
    tours = options.tours or options.solution
    saved, reference = options.file, options.instance
    if tours and reference:
        raise InputError("--instance goes with a saved run, not with tours")
    if tours and is_saved_run(tours):
        saved, reference, tours = tours, options.file, None
    if not tours:
        if (options.capacity or file_options(options)) and not reference:
            raise InputError("a saved run fixes its own capacity and distances, and its depots")
        instance = instance_from(options, reference) if reference else None
        result = plugged(_checked, options, saved=load_run(saved), instance=instance)
        return _deliver(result, partial(_verdict_text, options), options)
    if options.claims or options.guarantees:
        raise InputError("--claims and --guarantees go with a saved run, not with tours")
    shows_closure = bool(options.json or options.report)  # they name legs with a shorter way round
    instance = instance_from(options, options.file, closure=shows_closure)
    solution, stated = formats.read_solution_and_cost(instance, tours)
    result = api.check_solution(instance, solution)
    if stated is not None and result.cost is not None and not _agrees(stated, result.cost):
        notice(
            f"{tours} states the cost {short(stated, 9)}, not {cost_text(instance, solution, 9)}"
            + rounding_hint(instance, solution, stated)
        )
    return _deliver(result, terminal.feasibility_text, options)


def _checked(options: Namespace, plugins: Plugins, **further: Any) -> api.Result:
    claims = plugins.claims(options.claims)
    return api.check(claims=claims, guarantees=options.guarantees, **further)


def _agrees(stated: Fraction, cost: Fraction) -> bool:
    """Whether a file's cost is ours, to the digits that we show or the decimals that it gives."""
    return short(stated) == short(cost) or any(stated == round(cost, at) for at in range(2, 7))


def _solved(
    function: Callable[..., api.Result], instance: Instance, options: Namespace, **extra: Any
) -> api.Result:
    with working("rounding the best solution so far") as stop, lp_progress(instance) as progress:
        work = partial(_run, function, instance=instance, constants=constants_from(options))
        return plugged(work, options, progress=progress, stop=stop, **extra)


def _run(
    function: Callable[..., api.Result], options: Namespace, plugins: Plugins, **further: Any
) -> api.Result:
    if options.command == "verify":
        further["claims"] = plugins.claims(options.claims)
    return function(
        algorithm=plugins.algorithm(options.algorithm),
        ratio=options.ratio,
        seed=options.seed,
        time_limit=options.time_limit,
        polish=options.polish,
        stages=plugins.stages(options.stage),
        **further,
    )


def _deliver(result: api.Result, text: Callable[[api.Result], str], options: Namespace) -> int:
    return deliver(
        options,
        STATUS_OF[result.decision.outcome],
        partial(text, result),
        result.as_json,
        save=result.save,
        output=partial(_write_tours, result),
        report=result.write_report,
    )


def _verdict_text(options: Namespace, result: api.Result) -> str:
    return terminal.verdict_text(result, colour=wants_colour(), every_claim=options.all)


def _write_tours(result: api.Result, path: str) -> None:
    if result.run.solution and result.cost is not None:
        formats.write_solution(result.run.instance, result.run.solution, path)
    else:
        notice(f"there are no feasible tours to write to {path}")
