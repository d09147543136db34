"""Analyses of stored scenarios: making one, keeping it, and reading it back."""

import os
from collections.abc import Callable
from datetime import UTC
from typing import Any

from psycopg import sql
from psycopg.types.json import Jsonb

from app.db import Connection, scalar
from app.model import scenarios
from app.model import session as sessions
from app.model.scenarios import Scenario
from app.model.session import Session
from app.studies.request import Request, SensitivityRequest, SizingRequest
from etl import messages
from etl.errors import InputError

CONNECTIONS = min(4, os.cpu_count() or 1)

_STORE = """
    insert into output.analysis (
        kind, site, scenario, started_at, engine_version, request, parameters, rates,
        input_fingerprint, inputs, result
    )
    select %(kind)s, %(site)s, %(scenario)s, transaction_timestamp(),
        (select engine_version from util.installation), %(request)s, to_jsonb(p), rates,
        util.fingerprint(steps, p), %(inputs)s, %(result)s
    from {}
"""
_READ = """
    select analysis_id, site, scenario, finished_at, request, inputs,
        params.changed_from_defaults(parameters) as changed_parameters, input_fingerprint,
        engine_version, record as outdated, result
    from output.latest_analysis where site = %s and scenario = %s and kind = %s
"""
_COMMANDS = {"sizing": "size", "advice": "advise"}


def analyse(
    session: Session,
    scenario: Scenario,
    request: SizingRequest | SensitivityRequest,
    report: Callable[[str], None] = lambda _: None,
) -> dict[str, Any]:
    """Compute and store in the session's transaction; return what `latest` would."""
    from app.studies.sensitivity import sensitivity
    from app.studies.sizing.study import size

    if isinstance(request, SizingRequest):
        return keep(session, scenario, request, lambda: size(session, request, report))
    return keep(session, scenario, request, lambda: sensitivity(session, request, report))


def keep(
    session: Session, scenario: Scenario, request: Request, work: Callable[[], dict[str, Any]]
) -> dict[str, Any]:
    """Do the work and store its result beside the session's inputs; return what `latest` would."""
    inputs = session.select("util.input_audit(%(site)s, p, steps)", {"site": scenario.site})
    result = work()
    values = {
        "kind": request.KIND,
        "site": scenario.site,
        "scenario": scenario.name,
        "request": _as_json(request),
        "inputs": Jsonb(inputs),
        "result": Jsonb(messages.packed(result)),
    }
    # Held to the commit, so that the newest analysis is this one for the rest of the transaction.
    session.connection.execute(
        "select pg_advisory_xact_lock(hashtextextended(%s, 3))", [str(scenario)]
    )
    session.connection.execute(sql.SQL(_STORE).format(session.table), values)
    return latest(session.connection, scenario, request.KIND) | result


def perform(
    connection: Connection,
    scenario: Scenario,
    request: SizingRequest | SensitivityRequest,
    url: str,
    connections: int | None = None,
    report: Callable[[str], None] = lambda _: None,
) -> dict[str, Any]:
    """Analyse the scenario as it stands now, over several connections."""
    with (
        sessions.of_scenario(connection, scenario) as session,
        session.spread(url, connections or CONNECTIONS),
    ):
        return analyse(session, scenario, request, report)


def latest(connection: Connection, scenario: Scenario, kind: str) -> dict[str, Any]:
    """The newest result, beside what it rested on and whether that has changed (`outdated`)."""
    scenarios.require(connection, scenario)
    row = connection.execute(_READ, [*scenario.key, kind]).fetchone()
    if row is None:
        command = _COMMANDS.get(kind, kind)
        raise InputError(f'There is no {kind} of {scenario} yet; "energia {command}" makes one.')
    result = messages.unpacked(row.pop("result"))
    row["outdated"] = row["outdated"] and messages.Message.from_record(row["outdated"])
    row["finished_at"] = f"{row['finished_at'].astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
    return row | result


def enqueue(connection: Connection, scenario: Scenario, request: Request) -> int:
    query = "select output.enqueue_analysis(%s, %s, %s, %s)"
    return int(scalar(connection, query, [request.KIND, *scenario.key, _as_json(request)]))


def apply(connection: Connection, scenario: Scenario, choice: str, target: str | None) -> str:
    """Save a battery of the newest sizing to the scenario, or to another; return a sentence."""
    query = "select params.apply_sizing(%s, %s, %s, %s)"
    return str(scalar(connection, query, [*scenario.key, choice, target]))


def _as_json(request: Request) -> Jsonb:
    return Jsonb(request.model_dump(mode="json", exclude_defaults=True))
