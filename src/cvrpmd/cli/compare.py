"""The ``compare`` command."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

from cvrpmd.cli.campaign_folder import saved_in_new_folder
from cvrpmd.cli.console import notice, progress_bar, working
from cvrpmd.cli.inputs import constants_from, file_options, instance_from, sizes_from
from cvrpmd.cli.outputs import deliver
from cvrpmd.cli.plugged import plugged
from cvrpmd.cli.status import STATUS_OF
from cvrpmd.comparing import Comparison, compare
from cvrpmd.comparing.contest import DEFAULT_EXAMPLES, DEFAULT_SEEDS, SIZES
from cvrpmd.constants import PRESETS
from cvrpmd.errors import InputError
from cvrpmd.plugins import Plugins


def run(options: Namespace) -> int:
    """Exit 1 if the change breaks a guarantee or exceeds a threshold, or the baseline is broken."""
    if not options.files and (options.capacity or file_options(options)):
        raise InputError("the options for reading need a file; --max-capacity limits the cases")
    instances = [instance_from(options, path) for path in options.files]
    usual = DEFAULT_SEEDS if instances else DEFAULT_EXAMPLES
    total = (options.examples or usual) * (len(instances) or 1)
    with working("stopping, with the cases so far") as stop, progress_bar("compare") as show:
        comparison = plugged(
            _compared,
            options,
            instances=instances,
            constants=constants_from(options),
            progress=lambda done: show(done / total, f"{done} cases"),
            stop=stop,
        )
    comparison = replace(comparison, max_mean=options.max_mean, max_worst=options.max_worst)
    kept = comparison.regression
    saved = options.save if kept else None
    if kept and not saved:
        saved = saved_in_new_folder({"worst-regression": kept}).get("worst-regression")

    def save(path: str) -> None:
        if kept:
            comparison.save(path)
        else:
            notice(f"there is no regression to write to {path}")

    return deliver(
        options,
        STATUS_OF[comparison.decision.outcome],
        partial(comparison.summary, every_claim=options.all, saved=saved),
        lambda: {**comparison.as_json(), "file": saved and str(saved)},
        save=save,
        report=comparison.write_report,
    )


def _compared(options: Namespace, plugins: Plugins, **further: Any) -> Comparison:
    return compare(
        stages=plugins.stages(options.stage),
        algorithm=plugins.algorithm(options.algorithm),
        baseline=plugins.algorithm(options.baseline),
        baseline_stages=plugins.stages(options.baseline_stage),
        baseline_constants=PRESETS[options.baseline_constants],
        claims=plugins.claims(options.claims),
        examples=options.examples,
        seed=options.seed,
        time_limit=inf if options.time_limit is None else options.time_limit,
        sizes=sizes_from(options, SIZES),
        **further,
    )
