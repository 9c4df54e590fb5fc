"""A campaign's folder: its plan, each batch as it ends, and its findings as saved runs."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

from cvrpmd import codec
from cvrpmd.errors import InputError
from cvrpmd.formats import write_instance, write_solution
from cvrpmd.formats.atomic import write_atomically
from cvrpmd.formats.saved_run import read_json, save_run
from cvrpmd.isolation.fingerprint import fingerprints, first_fingerprints
from cvrpmd.judging import judge
from cvrpmd.search import outcomes
from cvrpmd.search.plan import Plan, Search
from cvrpmd.search.results import Batch, Finding, WorstRatio

FORMAT = "cvrpmd-campaign"
RECORD_FILES = {
    outcomes.EXPECTED_COST: "record-expected-cost",
    outcomes.EXPECTED_BOUND: "record-expected-bound",
    outcomes.INTEGRALITY_GAP: "record-integrality-gap",
}


class Journal:
    """Opens or starts the campaign in ``folder``. Every write is atomic.

    Attributes:
        trouble: Why something could not be written. The search goes on without it.
        has_old_batches: Whether an earlier release ran some, and so gave the campaign no opening.
    """

    def __init__(self, folder: str | PathLike[str], search: Search) -> None:
        self.folder, self.trouble, self._plan = Path(folder), "", search.plan
        self.has_old_batches = False
        try:
            (self.folder / "batches").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot hold a campaign: {error.strerror}") from None
        path = self.folder / "campaign.json"
        stored, version = _read(path, Plan) if path.exists() else (search.plan, 0)
        if 0 < version < 4 and stored.code == _old_fingerprints(search, version):
            stored = replace(stored, code=search.plan.code)
        for part in fields(Plan):
            if getattr(stored, part.name) != getattr(search.plan, part.name):
                raise InputError(
                    f"{folder} holds a campaign that differs in its {part.name}: "
                    "resume it with the same options and code, or choose another folder"
                )
        if version != codec.VERSION:
            with self._trying():
                _write(path, search.plan)

    def batches(self) -> dict[int, Batch]:
        """The batches done so far, by number."""
        batches = {}
        for pattern in ("[0-9]*.json", "opening-[0-9]*.json"):
            for path in (self.folder / "batches").glob(pattern):
                batch, version = _read(path, Batch)
                self.has_old_batches |= version < 4
                batches[batch.number] = self._migrated(batch, version)
        return batches

    def add(self, batch: Batch) -> None:
        """Keep a batch, in place of any earlier attempt at it."""
        name = f"{batch.number:06}" if batch.number >= 0 else f"opening-{-batch.number}"
        with self._trying():
            _write(self.folder / "batches" / f"{name}.json", batch)

    def publish(self, finding: Finding) -> Path | None:
        """Write a finding where ``cvrpmd check`` can read it."""
        name = _file_name(finding.claim)
        path = self.folder / f"{name}{'-finding' * (name == 'campaign')}.json"
        with self._trying():
            save_run(finding.run, path)
            return path
        return None

    def publish_records(self, records: Mapping[str, WorstRatio]) -> None:
        """Write each worst ratio's instance where ``cvrpmd verify`` can read it."""
        for name, worst in records.items():
            stem = record_stem(name)
            with self._trying():
                write_instance(worst.instance, self.folder / f"{stem}.json")
                if worst.tours:
                    write_solution(worst.instance, worst.tours, self.folder / f"{stem}-tours.json")

    def _migrated(self, batch: Batch, version: int) -> Batch:
        """Before version 4, a batch may have run stale code of a user's, and so is run again.

        Version 1 knew no departures.
        """
        if version < 4 and (self._plan.replaced or self._plan.own_claims):
            batch = replace(batch, finished=False)
        if version == 1 and (old := batch.finding):
            verdict = judge(old.run)
            for result in verdict.failures:
                if result.id == old.claim:
                    new = replace(Finding.of(verdict, result, None), shrunk=old.shrunk)
                    return replace(batch, finding=None).with_finding(new)
        return batch

    @contextmanager
    def _trying(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.trouble = self.trouble or str(error)


def record_stem(ratio: str) -> str:
    """The name of the file for a ratio's worst instance, without its ending."""
    return RECORD_FILES.get(ratio) or f"record-{_file_name(ratio.removeprefix(outcomes.COST_OF))}"


def _old_fingerprints(search: Search, version: int) -> tuple[str, ...]:
    if version == 1:
        return first_fingerprints(search.stages)
    return fingerprints(search.stages, search.own, version)


def _file_name(name: str) -> str:
    return re.sub(r"[^\w.-]|^\.", "_", name)[:80]


def _write(path: Path, value: object) -> None:
    write_atomically(
        path, json.dumps({"format": FORMAT, "version": codec.VERSION, **codec.encode(value)})
    )


def _read(path: Path, kind: type) -> tuple[Any, int]:
    try:
        document = read_json(path)
        if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
            raise InputError("this is not a campaign's file")
        version = codec.known_version(document.pop("version", None))
        if kind is Batch and version < 4:  # it named the function that kept it from finishing
            document.pop("blocked", None)
        return codec.decode(kind, document, kind.__name__.lower(), version), version
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
