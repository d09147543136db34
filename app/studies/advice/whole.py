"""Advising on a study with its files, all or none."""

from typing import Any

from app.core import progress
from app.db import Connection, scalar
from app.model import intake, scenarios
from app.model.intake import Intake
from app.model.intake.imports import Imported
from app.studies import stored
from app.studies.advice.request import AdviceRequest

# The parameters that the scenario's earlier studies have set.
_SET_BEFORE = """select array(
    select distinct jsonb_array_elements_text(request -> 'keep') from output.analysis
    where site = %s and scenario = %s and kind = 'advice'
)"""


def advise(
    connection: Connection,
    given: Intake,
    request: AdviceRequest,
    url: str,
    threads: int | None,
    *,
    is_whole: bool,
) -> tuple[dict[str, Any], Imported]:
    """Take in the files and advise, in the caller's transaction. Return the answer and the notes.

    A whole study withdraws each parameter that an earlier study set, and that it does not set.
    """
    if is_whole:
        intake.lock_site(connection, given.scenario.site, progress.report)
        if names := set(scalar(connection, _SET_BEFORE, given.scenario.key)) - given.changes.keys():
            scenarios.reset(connection, given.scenario, names)
    imported = intake.take_in(connection, given, progress.report)
    return stored.perform(connection, given.scenario, request, url, threads), imported
