"""A site's inputs as they were at one moment. See also sql/20_inputs/15_snapshot.sql."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from psycopg import sql
from psycopg.types.json import Jsonb

from app.db import Connection, scalar
from app.model import scenarios
from app.model.scenarios import Scenario
from app.model.series import SiteArrays

_STORED_STEPS = "util.required_base(%(site)s, p)"
_ARRAY_STEPS = """util.array_base(
    %(start)s, %(step_minutes)s, p, %(load)b::float8[], %(generation)b::float8[],
    %(prices)b::float8[]
)"""
# The site and the scenario cannot be deleted until the study's transaction ends.
_KEEP = """
    select util.start_reading() from input.site join params.scenario using (site)
    where site = %s and scenario = %s for key share
"""
_COPY_IN = """
    copy util.snapshot (site, name, ts_utc, step_minutes, value, import_id, header)
    from stdin (format binary)
"""


@dataclass(frozen=True)
class Snapshot:
    """`steps` is the SQL that makes stage 00 under the parameters `p`, with `values`.

    `rows` are those of util.snapshot in COPY's binary format, and `source` is the query that gave
    them. Arrays and the live tables have neither. `parameters` is None where `rows` have them.
    """

    site: str | None
    parameters: dict[str, Any] | None
    steps: str = _STORED_STEPS
    values: Mapping[str, Any] = field(default_factory=dict)
    source: sql.Composed | None = None
    rows: bytes | None = field(default=None, repr=False)
    number: int = field(default_factory=lambda: 1 + secrets.randbits(62))

    def start_reading(self, connection: Connection) -> None:
        """Make the connection's transaction read this snapshot, and copy it there if need be."""
        if self.rows is None:
            return
        connection.execute("select set_config('energia.snapshot', %s, true)", [str(self.number)])
        if not scalar(connection, "select true from util.snapshot_header"):
            with connection.cursor().copy(_COPY_IN) as copy:
                copy.write(self.rows)

    def stop_reading(self, connection: Connection) -> None:
        if self.rows is not None:
            connection.execute("select set_config('energia.snapshot', '', true)")

    def is_current(self, connection: Connection) -> bool:
        """Return whether the stored data and parameters are still those that were copied."""
        return self.source is None or _copied(connection, self.source) == self.rows


def take(connection: Connection, scenario: Scenario, changes: Mapping[str, object]) -> Snapshot:
    if connection.execute(_KEEP, scenario.key).fetchone() is None:
        scenarios.require(connection, scenario)
    source = sql.SQL(
        "copy (select * from util.snapshot_rows({}, {}, {})) to stdout (format binary)"
    ).format(*scenario.key, Jsonb(dict(changes)))
    return Snapshot(scenario.site, None, source=source, rows=_copied(connection, source))


def uncopied(connection: Connection, scenario: Scenario) -> Snapshot:
    query = "select to_jsonb(params.of_scenario(%s, %s))"
    return Snapshot(scenario.site, scalar(connection, query, scenario.key))


def of_arrays(
    connection: Connection, series: SiteArrays, changes: Mapping[str, object]
) -> Snapshot:
    query = "select to_jsonb(params.with_changes(params.defaults(), %s))"
    generation = [0] * len(series.load_mw) if series.generation_mw is None else series.generation_mw
    values = {
        "start": series.start,
        "step_minutes": series.step_minutes,
        "load": list(map(float, series.load_mw)),
        "generation": list(map(float, generation)),
        "prices": list(map(float, series.price_pln_mwh)),
    }
    return Snapshot(None, scalar(connection, query, [Jsonb(dict(changes))]), _ARRAY_STEPS, values)


def _copied(connection: Connection, source: sql.Composed) -> bytes:
    rows = bytearray()
    with connection.cursor().copy(source) as copy:
        for row in copy:
            rows += row
    return bytes(rows)
