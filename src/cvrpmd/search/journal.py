"""A campaign's folder: its plan, each batch as it ends, and its findings as saved runs."""

import json
from collections.abc import Mapping
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

from cvrpmd import codec
from cvrpmd.errors import InputError
from cvrpmd.formats import write_instance
from cvrpmd.formats.atomic import write_atomically
from cvrpmd.formats.saved_run import read_json, save_run
from cvrpmd.search.batch import Batch, Finding, Record
from cvrpmd.search.plan import Plan

FORMAT = "cvrpmd-campaign"
RECORD_FILES = {
    "E[cost]/opt": "record-expected-cost.json",
    "E[Φ]/opt": "record-expected-bound.json",
    "opt/opt_LP": "record-integrality-gap.json",
}


class Journal:
    """Opens or starts the campaign in ``folder``. Every write is atomic."""

    def __init__(self, folder: str | PathLike[str], plan: Plan) -> None:
        self.folder = Path(folder)
        try:
            (self.folder / "batches").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot hold a campaign: {error.strerror}") from None
        path = self.folder / "campaign.json"
        if not path.exists():
            _write(path, plan)
        stored = _read(path, Plan)
        for part in fields(Plan):
            if getattr(stored, part.name) != getattr(plan, part.name):
                raise InputError(
                    f"{folder} holds a campaign that differs in its {part.name}: "
                    "resume it with the same options and code, or choose another folder"
                )

    def batches(self) -> dict[int, Batch]:
        """The batches done so far, by number."""
        stored = (_read(path, Batch) for path in (self.folder / "batches").glob("[0-9]*.json"))
        return {batch.number: batch for batch in stored}

    def add(self, batch: Batch) -> None:
        """Keep a batch, in place of any earlier attempt at it."""
        _write(self.folder / "batches" / f"{batch.number:06}.json", batch)

    def publish(self, finding: Finding) -> Path:
        """Write a finding where ``cvrpmd check`` can read it."""
        path = self.folder / f"{finding.claim}.json"
        save_run(finding.run, path)
        return path

    def publish_records(self, records: Mapping[str, Record]) -> None:
        """Write each record's instance where ``cvrpmd verify`` can read it."""
        for name, record in records.items():
            write_instance(record.instance, self.folder / RECORD_FILES[name])


def _write(path: Path, value: object) -> None:
    write_atomically(
        path, json.dumps({"format": FORMAT, "version": codec.VERSION, **codec.encode(value)})
    )


def _read(path: Path, kind: type) -> Any:
    try:
        document = read_json(path)
        if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
            raise InputError("this is not a campaign's file")
        version = codec.known_version(document.pop("version", None))
        return codec.decode(kind, document, kind.__name__.lower(), version)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
