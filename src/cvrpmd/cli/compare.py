"""The ``compare`` command."""

from argparse import Namespace
from math import inf

from cvrpmd.cli.campaign_folder import saved_in_new_folder
from cvrpmd.cli.console import notice, progress_bar, working
from cvrpmd.cli.inputs import constants_from, file_options, instance_from, sizes_from
from cvrpmd.cli.outputs import deliver
from cvrpmd.cli.status import FALSE_CLAIM, HOLDS, UNDECIDED
from cvrpmd.comparing import Comparison, compare
from cvrpmd.comparing.contest import DEFAULT_EXAMPLES, DEFAULT_SEEDS, SIZES
from cvrpmd.constants import PRESETS
from cvrpmd.errors import InputError
from cvrpmd.plugins import load_algorithm, load_claims, load_stages
from cvrpmd.report.numbers import short


def run(options: Namespace) -> int:
    """Exit 1 if the change breaks a guarantee or exceeds a threshold."""
    if not options.files and (options.capacity or file_options(options)):
        raise InputError("the options for reading need a file; --max-capacity limits the cases")
    instances = [instance_from(options, path) for path in options.files]
    usual = DEFAULT_SEEDS if instances else DEFAULT_EXAMPLES
    total = (options.examples or usual) * (len(instances) or 1)
    with working("stopping, with the cases so far") as stop, progress_bar("compare") as show:
        comparison = compare(
            instances,
            stages=load_stages(options.stage),
            algorithm=options.algorithm and load_algorithm(options.algorithm),
            constants=constants_from(options),
            baseline=options.baseline and load_algorithm(options.baseline),
            baseline_stages=load_stages(options.baseline_stage),
            baseline_constants=PRESETS[options.baseline_constants],
            claims=load_claims(options.claims),
            examples=options.examples,
            seed=options.seed,
            time_limit=inf if options.time_limit is None else options.time_limit,
            sizes=sizes_from(options, SIZES),
            progress=lambda done: show(done / total, f"{done} cases"),
            stop=stop,
        )
    kept = comparison.regression
    saved = options.save if kept else None
    if kept and not saved:
        saved = saved_in_new_folder({"worst-regression": kept}).get("worst-regression")
    exceeded = comparison.exceeds(options.max_mean, options.max_worst)

    def text() -> str:
        *figures, headline = comparison.summary(every_claim=options.all).split("\n\n")
        figures += [f"To see the worst case again:  cvrpmd check {saved} --guarantees"] * bool(
            saved
        )
        limits = {"mean": options.max_mean, "worst": options.max_worst}
        over = [
            f"ABOVE THE THRESHOLD --max-{name} {short(limit)}."
            for name, limit in limits.items()
            if comparison.exceeds(**{name: limit})
        ]
        return "\n\n".join([*figures, "\n".join([headline, *over])])

    def save(path: str) -> None:
        if kept:
            comparison.save(path)
        else:
            notice(f"there is no regression to write to {path}")

    return deliver(
        options,
        _status(comparison, exceeded),
        text,
        lambda: {**comparison.as_json(), "above_threshold": exceeded, "file": saved and str(saved)},
        save=save,
        report=comparison.write_report,
    )


def _status(comparison: Comparison, exceeded: bool) -> int:
    broken = comparison.first_broken
    if exceeded or (broken is not None and broken.refutations):
        return FALSE_CLAIM
    undecided = broken is not None or comparison.interrupted or not comparison.matches
    return UNDECIDED if undecided else HOLDS
