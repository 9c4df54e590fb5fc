"""The ``falsify`` command."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any

from cvrpmd import api
from cvrpmd.cli.campaign_folder import campaign_folder
from cvrpmd.cli.console import notice, progress_bar, wants_colour, working
from cvrpmd.cli.inputs import constants_from, sizes_from
from cvrpmd.cli.outputs import deliver
from cvrpmd.cli.status import FALSE_CLAIM, HOLDS, UNDECIDED
from cvrpmd.plugins import load_algorithm, load_claims, load_stages
from cvrpmd.search.campaign import DEFAULT_SECONDS, falsify, planned
from cvrpmd.search.results import Findings
from cvrpmd.search.sizes import Sizes
from cvrpmd.search.summary import findings_document, findings_text


def run(options: Namespace) -> int:
    """Exit 1 on a counterexample, and 3 if the search was interrupted or left something open."""
    constants = constants_from(options)
    with (
        working("stopping, with all findings kept") as stop,
        campaign_folder(options.campaign) as folder,
        progress_bar("falsify") as show,
    ):
        subject: dict[str, Any] = {
            "constants": constants,
            "stages": load_stages(options.stage),
            "claims": [*load_claims(options.claims), *options.claim],
            "algorithm": options.algorithm and load_algorithm(options.algorithm),
            "seed": options.seed,
            "ratio": options.ratio,
            "guarantees": options.guarantees,
            "demands": options.demands,
            "sizes": sizes_from(options, Sizes()),
        }
        search, started = planned(**subject), monotonic()

        def progress(tried: int) -> None:
            by_time = (monotonic() - started) / (options.time_limit or DEFAULT_SECONDS)
            show(tried / options.examples if options.examples else by_time, f"{tried} examples")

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
    if folder:
        notice(f"to resume or extend this campaign, add --campaign {folder}")
    return deliver(
        options,
        _status(findings),
        partial(findings_text, findings, search, colour=wants_colour(), every_claim=options.all),
        partial(findings_document, findings, search),
        save=partial(_write_first, findings, api.Result.save),
        report=partial(_write_first, findings, api.Result.write_report),
    )


def _status(findings: Findings) -> int:
    if findings.counterexamples:
        return FALSE_CLAIM
    return UNDECIDED if findings.errors or findings.undecided or findings.interrupted else HOLDS


def _write_first(findings: Findings, write: Callable[[api.Result, str], None], path: str) -> None:
    if not (found := (*findings.counterexamples, *findings.errors)):
        notice(f"there is no counterexample to write to {path}")
        return
    # The user's claims are not run again here, where nothing could stop one that hangs.
    own = {result.id: result for result in found[0].troubles if result.own}
    checked = api.check(found[0].run, guarantees=findings.plan.guarantees)
    left_out = set(found[0].run.own_claims)
    others = (result for result in checked.claims if result.id not in left_out)
    write(api.Result(checked.run, (*own.values(), *others)), path)
