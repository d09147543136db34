"""A study of a stored scenario: doing it, keeping its result, and reading that back."""

import pkgutil
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import UTC
from functools import cached_property
from typing import Any

from psycopg.types.json import Jsonb

from app import studies
from app.db import Connection, scalar
from app.model import evaluator, scenarios
from app.model.evaluator import Model, facts
from app.model.scenarios import Scenario
from app.studies.request import Request
from etl import messages
from etl.errors import Refusal

_STORE = """
    insert into output.analysis (
        kind, site, scenario, started_at, engine_version, request, parameters, rates,
        input_fingerprint, inputs, result
    )
    values (
        %(kind)s, %(site)s, %(name)s, transaction_timestamp(), %(engine_version)s, %(request)s,
        %(parameters)s, %(rates)s, %(input_fingerprint)s, %(inputs)s, %(result)s
    )
"""
_LOCK = "select from params.scenario where site = %s and scenario = %s for no key update"
_READ = """
    select analysis_id, site, scenario, finished_at, request, inputs,
        params.changed_from_defaults(parameters) as changed_parameters, input_fingerprint,
        engine_version, record as outdated, result
    from output.latest_analysis where site = %s and scenario = %s and kind = %s
"""


@dataclass
class Context:
    """What a study's function works with. The snapshot is taken when it first asks for `model`."""

    connection: Connection
    scenario: Scenario
    url: str | None
    threads: int | None
    open_models: ExitStack = field(default_factory=ExitStack)

    @cached_property
    def model(self) -> Model:
        opened = evaluator.of_scenario(self.connection, self.scenario, {}, self.url, self.threads)
        return self.open_models.enter_context(opened)


def perform(
    connection: Connection,
    scenario: Scenario,
    request: Request,
    url: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Do the study that the request asks for, and return what `latest` then would.

    All that it stores is in the caller's transaction, and a failure stores nothing. With the
    database's `url`, it works on several connections at once.
    """
    function = pkgutil.resolve_name(studies.of(request).function)
    request = _completed(connection, scenario, request)
    context = Context(connection, scenario, url, threads)
    with connection.transaction(), context.open_models:
        result = function(context, request)
        keep(context.model, scenario, request, result)
    return latest(connection, scenario, studies.of(request).kind) | dict(result)


def keep(model: Model, scenario: Scenario, request: Request, result: Mapping[str, Any]) -> None:
    """Store a result beside the model that it rests on."""
    connection, basis = model.connections.caller, facts.basis(model)
    values = {
        "kind": studies.of(request).kind,
        "request": _as_json(request),
        "parameters": Jsonb(basis["parameters"]),
        "rates": Jsonb(basis["rates"]),
        "inputs": Jsonb(facts.inputs(model)),
        "result": Jsonb(messages.packed(result)),
    }
    # The lock lasts until the commit, so that `latest` finds this result in the same transaction.
    # It is the one that saving a parameter takes, so the two cannot deadlock.
    connection.execute(_LOCK, scenario.key)
    connection.execute(_STORE, vars(scenario) | basis | values)


def latest(connection: Connection, scenario: Scenario, kind: str) -> dict[str, Any]:
    """Return the newest result, what it rested on, and whether that has changed (`outdated`)."""
    scenarios.require(connection, scenario)
    row = connection.execute(_READ, [*scenario.key, kind]).fetchone()
    if row is None:
        raise Refusal(
            "no_result_yet",
            'There is no {kind} of site "{site}", scenario "{name}" yet; "energia {command}" makes '
            "one.",
            kind=kind,
            command=studies.declared()[kind].command,
            **vars(scenario),
        )
    result = messages.unpacked(row.pop("result"))
    row["outdated"] = row["outdated"] and messages.Message.from_record(row["outdated"])
    row["finished_at"] = f"{row['finished_at'].astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
    return row | result


def enqueue(connection: Connection, scenario: Scenario, request: Request) -> int:
    """Queue the study, unless its check refuses it, and return the job's id."""
    study, request = studies.of(request), _completed(connection, scenario, request)
    if study.check:
        pkgutil.resolve_name(study.check)(connection, scenario, request)
    query = "select output.enqueue_analysis(%s, %s, %s, %s)"
    return int(scalar(connection, query, [study.kind, *scenario.key, _as_json(request)]))


def apply(connection: Connection, scenario: Scenario, choice: str, target: str | None) -> str:
    """Save a battery of the newest sizing to the scenario or to `target`, and return a sentence."""
    query = "select params.apply_sizing(%s, %s, %s, %s)"
    return str(scalar(connection, query, [*scenario.key, choice, target]))


def _completed(connection: Connection, scenario: Scenario, request: Request) -> Request:
    query = "select request from util.newest_analysis where (site, scenario, kind) = (%s, %s, %s)"
    return request.completed(scalar(connection, query, [*scenario.key, studies.of(request).kind]))


def _as_json(request: Request) -> Jsonb:
    return Jsonb(request.model_dump(mode="json", exclude_defaults=True))
