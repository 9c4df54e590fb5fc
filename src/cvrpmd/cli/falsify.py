"""The ``falsify`` command."""

import json
from argparse import Namespace
from datetime import datetime
from itertools import count
from pathlib import Path
from time import monotonic

from cvrpmd import api, testing
from cvrpmd.cli.console import notice, progress_bar, wants_colour, working
from cvrpmd.constants import Constants
from cvrpmd.plugins import load_stages
from cvrpmd.search.campaign import DEFAULT_SECONDS
from cvrpmd.search.summary import findings_document, findings_text


def falsify(options: Namespace, constants: Constants) -> int:
    """Exit 1 on a counterexample, and 3 if the search was interrupted or tested nothing."""
    folder = options.campaign or _new_folder()
    started = monotonic()
    with working("stopping, with all findings kept") as stop, progress_bar("falsify") as show:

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
    notice(f"to resume or extend this campaign, add --campaign {folder}")
    try:
        if options.json:
            print(json.dumps(findings_document(findings, stages)), flush=True)
        else:
            print(findings_text(findings, stages, colour=wants_colour()), flush=True)
    finally:
        _write_files(findings, options)
    if findings.counterexamples:
        return 1
    if not any(findings.arose.values()):
        notice("no chosen claim's premise ever arose, so nothing was tested")
        return 3
    return 3 if findings.interrupted else 0


def _write_files(findings: testing.Findings, options: Namespace) -> None:
    if findings.counterexamples:
        result = api.check(findings.counterexamples[0].run)
        if options.save:
            result.save(options.save)
        if options.report:
            result.write_report(options.report)
    elif options.save or options.report:
        notice("there is no counterexample to save or draw")


def _new_folder() -> Path:
    stamp = datetime.now().strftime("%Y%m%d-%H%M%S")
    names = (Path("cvrpmd-findings", f"{stamp}-{number}") for number in count(1))
    return next(path for path in names if not path.exists())
