"""The main job in one transaction: files in, parameters saved, a run out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from app.db import Connection
from app.model import scenarios
from app.model.intake import imports
from app.model.runs.stored import run_scenario
from app.model.scenarios import Scenario
from etl.options import Kind
from etl.series import Reading

SCRATCH_SITE = "default"


@dataclass(frozen=True)
class RunRequest:
    scenario: Scenario
    readings: Mapping[Kind, Sequence[Reading]]
    changes: Mapping[str, object]
    afresh: bool = False


def perform(
    connection: Connection, job: RunRequest, report: Callable[[str], None] = lambda _: None
) -> tuple[int, imports.Imported]:
    """Return the run's id and what is to be said of the imports."""
    with connection.transaction():
        said = store(connection, job, report)
        report("Computing")
        return run_scenario(connection, job.scenario, report), said


def store(
    connection: Connection, job: RunRequest, report: Callable[[str], None] = lambda _: None
) -> imports.Imported:
    """Import the files and save the parameters.

    A new load on the scratch site starts from nothing, so one command has one result.
    """
    said, changes = imports.Imported(), dict(job.changes)
    with connection.transaction():
        if (job.readings or changes) and scenarios.ensure(connection, job.scenario):
            said.notes.append(imports.created(job.scenario))
        if job.afresh or (job.scenario.site == SCRATCH_SITE and Kind.LOAD in job.readings):
            imports.start_afresh(connection, job.scenario)
        for readings in job.readings.values():
            report("Storing the files")
            imported = imports.import_readings(connection, job.scenario, readings)
            said.notes += imported.notes
            said.warnings += imported.warnings
        if Kind.PRICES in job.readings:
            changes.setdefault("price_series", job.readings[Kind.PRICES][0].series[0].name)
        if changes:
            scenarios.save(connection, job.scenario, changes)
    return said
