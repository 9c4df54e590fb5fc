"""The ``falsify`` command."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import chdir
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from cvrpmd import api
from cvrpmd.cli.campaign_folder import campaign_folder
from cvrpmd.cli.console import notice, progress_bar, wants_colour, working
from cvrpmd.cli.inputs import constants_from, sizes_from
from cvrpmd.cli.outputs import deliver
from cvrpmd.cli.plugged import plugged
from cvrpmd.cli.status import STATUS_OF
from cvrpmd.constants import Constants
from cvrpmd.plugins import Plugins
from cvrpmd.search.campaign import DEFAULT_SECONDS, falsify, planned
from cvrpmd.search.results import Findings
from cvrpmd.search.sizes import Sizes
from cvrpmd.search.summary import findings_document, findings_text


class _Report(NamedTuple):
    """A pasted test names the user's functions, so the report is written where those are."""

    findings: Findings
    text: str
    document: dict[str, Any]


def run(options: Namespace) -> int:
    """Exit 1 on a counterexample, and 3 if the search was interrupted or left something open."""
    constants = constants_from(options)
    with (
        working("stopping, with all findings kept") as stop,
        campaign_folder(options.campaign) as folder,
        progress_bar("falsify") as show,
    ):
        started = monotonic()

        def progress(tried: int) -> None:
            by_time = (monotonic() - started) / (options.time_limit or DEFAULT_SECONDS)
            show(tried / options.examples if options.examples else by_time, f"{tried} examples")

        search = partial(_searched, constants=constants, folder=folder, colour=wants_colour())
        report = plugged(search, options, progress=progress, stop=stop)
    if folder:
        notice(f"to resume or extend this campaign, add --campaign {folder}")
    return deliver(
        options,
        STATUS_OF[report.findings.decision.outcome],
        lambda: report.text,
        lambda: report.document,
        save=partial(_write_first, report.findings, api.Result.save),
        report=partial(_write_first, report.findings, api.Result.write_report),
    )


def _searched(
    options: Namespace,
    plugins: Plugins,
    *,
    constants: Constants,
    folder: Path | None,
    colour: bool,
    progress: Callable[[int], None],
    stop: Callable[[], bool],
) -> _Report:
    with chdir(Path.cwd()):  # the campaign stays here, whatever an import does
        subject: dict[str, Any] = {
            "constants": constants,
            "stages": plugins.stages(options.stage),
            "claims": [*plugins.claims(options.claims), *options.claim],
            "algorithm": plugins.algorithm(options.algorithm),
            "seed": options.seed,
            "ratio": options.ratio,
            "guarantees": options.guarantees,
            "demands": options.demands,
            "sizes": sizes_from(options, Sizes()),
        }
    search = planned(**subject)
    findings = falsify(
        **subject,
        examples=options.examples,
        time_limit=options.time_limit,
        keep_going=options.keep_going,
        workers=options.workers,
        scheduler=options.scheduler,
        folder=folder,
        progress=progress,
        stop=stop,
        isolate=True,
    )
    if options.json:
        return _Report(findings, "", findings_document(findings, search))
    text = findings_text(
        findings, search, colour=colour, every_claim=options.all, modules=options.claims
    )
    return _Report(findings, text, {})


def _write_first(findings: Findings, write: Callable[[api.Result, str], None], path: str) -> None:
    if not (found := (*findings.refutations, *findings.errors, *findings.departures)):
        notice(f"there is no counterexample to write to {path}")
        return
    # This process does not have the user's claims, so their results are taken from the finding.
    own = {result.id: result for result in found[0].troubles if result.own}
    checked = api.check(found[0].run, guarantees=findings.plan.guarantees)
    left_out = set(found[0].run.own_claims)
    others = (result for result in checked.claims if result.id not in left_out)
    write(api.Result(checked.run, (*own.values(), *others)), path)
