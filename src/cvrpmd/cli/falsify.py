"""The ``falsify`` command."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from time import monotonic

from cvrpmd import api, testing
from cvrpmd.cli.campaign_folder import campaign_folder
from cvrpmd.cli.console import notice, progress_bar, wants_colour, working
from cvrpmd.cli.outputs import deliver
from cvrpmd.cli.status import FALSE_CLAIM, HOLDS, UNDECIDED
from cvrpmd.constants import Constants
from cvrpmd.plugins import load_stages
from cvrpmd.search.campaign import DEFAULT_SECONDS
from cvrpmd.search.summary import findings_document, findings_text


def falsify(options: Namespace, constants: Constants) -> int:
    """Exit 1 on a counterexample, and 3 if the search was interrupted or tested nothing."""
    started = monotonic()
    with (
        working("stopping, with all findings kept") as stop,
        campaign_folder(options.campaign) as folder,
        progress_bar("falsify") as show,
    ):

        def progress(tried: int) -> None:
            by_time = (monotonic() - started) / (options.time_limit or DEFAULT_SECONDS)
            show(tried / options.examples if options.examples else by_time, f"{tried} examples")

        stages = load_stages(options.stage)
        findings = testing.falsify(
            constants=constants,
            stages=stages,
            claims=options.claim,
            algorithm=options.algorithm,
            seed=options.seed,
            examples=options.examples,
            time_limit=options.time_limit,
            keep_going=options.keep_going,
            workers=options.workers,
            scheduler=options.scheduler,
            folder=folder,
            progress=progress,
            stop=stop,
        )
    if folder:
        notice(f"to resume or extend this campaign, add --campaign {folder}")
    return deliver(
        options,
        _status(findings),
        partial(findings_text, findings, stages, colour=wants_colour()),
        partial(findings_document, findings, stages),
        save=partial(_write_first, findings, api.Result.save),
        report=partial(_write_first, findings, api.Result.write_report),
    )


def _status(findings: testing.Findings) -> int:
    if findings.counterexamples:
        return FALSE_CLAIM
    if not any(findings.arose.values()):
        notice("no chosen claim's premise ever arose, so nothing was tested")
        return UNDECIDED
    return UNDECIDED if findings.interrupted else HOLDS


def _write_first(
    findings: testing.Findings, write: Callable[[api.Result, str], None], path: str
) -> None:
    if findings.counterexamples:
        write(api.check(findings.counterexamples[0].run), path)
    else:
        notice(f"there is no counterexample to write to {path}")
