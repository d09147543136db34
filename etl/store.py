"""Readings into `input.*`, inside the caller's transaction.

New values replace the steps that they cover. A blank cell never erases a value, and a reading
that would change nothing leaves no trace.

Locks last until the transaction ends. One writer at a time has a site. A price series is shared by
those who bring the prices that it has already, and held alone by one who changes it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import psycopg
from psycopg import sql
from psycopg.rows import scalar_row, tuple_row
from psycopg.types.json import Jsonb

from etl import messages
from etl.options import Kind
from etl.series import NEW_PV, Reading, Series

if TYPE_CHECKING:  # Commands that read no file start without pandas.
    import pandas as pd

FINEST_STEP_MINUTES = 15

_TABLES = {
    Kind.LOAD: ("konsumpcja", "p_load_mw", ["site"]),
    Kind.GENERATION: ("produkcja", "p_mw_per_mw", ["site", "series"]),
    Kind.PRICES: ("ceny_godzinowe", "price_pln_mwh", ["series"]),
}
_NEW_PV_TABLE = ("new_pv_profile", "p_mw_per_mw", ["site", "series"])

_SITE_KEY = "hashtextextended(%s, 1)"
_PRICES_KEY = "hashtextextended(%s, 7)"

_INCOMING = """
    create temporary table if not exists incoming (
        series text, ts_utc timestamptz, step_minutes integer, value double precision
    ) on commit drop;
    truncate incoming
"""

# A step of 15, 30 or 60 minutes starts on its own boundary, so two steps overlap only within an
# hour. That gives the planner an equality to hash on.
_OVERLAP = """
    date_bin('1 hour', fresh.ts_utc, '1990-01-01Z') = date_bin('1 hour', held.ts_utc, '1990-01-01Z')
    and fresh.ts_utc < held.ts_utc + make_interval(mins => held.step_minutes)
    and held.ts_utc < fresh.ts_utc + make_interval(mins => fresh.step_minutes)
"""

_STORED = """
    select ts_utc, step_minutes, {value} as value, import_id from {table}
    where {is_series}
        and ts_utc > (select min(ts_utc) - interval '1 hour' from incoming)
        and ts_utc < (select max(ts_utc) + interval '1 hour' from incoming)
"""

_DROP_UNCHANGED = """
    delete from incoming as fresh using ({stored}) as held
    where fresh.series = %(series)s and {overlap} and (
        fresh.value is null
        or (fresh.ts_utc, fresh.step_minutes, fresh.value)
            = (held.ts_utc, held.step_minutes, held.value)
    )
"""

# What new steps leave of a longer old one is kept, as quarters.
_MAKE_ROOM = """
    with displaced as (
        delete from {table} as held using incoming as fresh
        where fresh.series = %(series)s and {is_old_series} and {overlap}
        returning held.ts_utc, held.step_minutes, held.{value} as value, held.import_id,
            fresh.step_minutes as new_step_minutes
    ),
    quarters as (
        select distinct quarter as ts_utc, 15 as step_minutes, value, import_id
        from displaced, generate_series(
            ts_utc, ts_utc + make_interval(mins => step_minutes - 1), interval '15 minutes'
        ) as quarter
        where new_step_minutes < step_minutes
    ),
    rest as (
        select * from quarters as held
        where not exists (
            select from incoming as fresh where fresh.series = %(series)s and {overlap}
        )
    )
    select (select count(*) from displaced where value is not null),
        (select jsonb_agg(rest) from rest)
"""

_INSERT = """
    insert into {table} ({keys}, ts_utc, step_minutes, {value}, import_id)
    select {key_values}, ts_utc, step_minutes, value, %(import_id)s
    from incoming where series = %(series)s
    union all
    select {key_values}, * from jsonb_to_recordset(%(rest)s) as rest (
        ts_utc timestamptz, step_minutes integer, value double precision, import_id bigint
    )
"""


@dataclass(frozen=True)
class Stored:
    """What a reading changed. `import_id` is None when that was nothing."""

    import_id: int | None
    written_steps: int
    replaced_steps: int


UNCHANGED = Stored(None, 0, 0)


def store(connection: psycopg.Connection[Any], reading: Reading, site: str | None = None) -> Stored:
    """Store one reading, as `store_all` does, and return what it changed."""
    return store_all(connection, [reading], site)[0]


def store_all(
    connection: psycopg.Connection[Any], readings: Sequence[Reading], site: str | None = None
) -> list[Stored]:
    """Store readings of one kind, all or none, and return what each changed.

    Profiles need the `site`, which must exist. Prices belong to no site.
    """
    if all(reading.kind is Kind.PRICES for reading in readings):
        return _store_prices(connection, readings)
    with connection.transaction():
        lock_site(connection, site)
        return [_write(connection, reading, site) for reading in readings]


def clear(
    connection: psycopg.Connection[Any], kind: Kind, site: str | None, series: list[str]
) -> None:
    """Delete whole series: a site's load, some of its generation profiles, or prices."""
    if kind is Kind.PRICES:
        _lock_prices(connection, series, shared=False)
    else:
        lock_site(connection, site)
    for name in series:
        connection.execute(
            _statement("delete from {table} where {is_series}", kind, name),
            {"site": site, "series": name},
        )


def clear_site(connection: psycopg.Connection[Any], site: str) -> None:
    """Delete the site's load and all its profiles."""
    lock_site(connection, site)
    for table, _, _ in (_TABLES[Kind.LOAD], _TABLES[Kind.GENERATION], _NEW_PV_TABLE):
        query = sql.SQL("delete from {} where site = %s").format(sql.Identifier("input", table))
        connection.execute(query, [site])


def lock_site(connection: psycopg.Connection[Any], site: str | None) -> None:
    connection.execute(f"select pg_advisory_xact_lock({_SITE_KEY})", [site])


def try_lock_site(connection: psycopg.Connection[Any], site: str) -> bool:
    """Lock the site if that needs no waiting, and return whether it is now locked."""
    with connection.cursor(row_factory=scalar_row) as cursor:
        [is_locked] = cursor.execute(f"select pg_try_advisory_xact_lock({_SITE_KEY})", [site])
    return bool(is_locked)


def _store_prices(connection: psycopg.Connection[Any], readings: Sequence[Reading]) -> list[Stored]:
    """Store prices, and keep the weakest lock under which they stay as they were given.

    A rollback releases the lock that proved to be the wrong one. Two holders of a shared lock
    would deadlock if both kept it while they waited for the exclusive one.
    """
    names = [series.name for reading in readings for series in reading.series]
    while True:
        with connection.transaction():
            _lock_prices(connection, names, shared=True)
            if not any(_stage_changes(connection, reading, None) for reading in readings):
                return [UNCHANGED] * len(readings)
            raise psycopg.Rollback
        with connection.transaction():
            _lock_prices(connection, names, shared=False)
            stored = [_write(connection, reading, None) for reading in readings]
            if any(each.import_id for each in stored):
                return stored
            raise psycopg.Rollback  # Another transaction has just stored the same prices.


def _lock_prices(connection: psycopg.Connection[Any], names: list[str], *, shared: bool) -> None:
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    for name in sorted(set(names)):
        connection.execute(f"select {function}({_PRICES_KEY})", [name])


def _write(connection: psycopg.Connection[Any], reading: Reading, site: str | None) -> Stored:
    if not (written := _stage_changes(connection, reading, site)):
        return UNCHANGED
    import_id, replaced = _record(connection, reading, site), 0
    with connection.cursor(row_factory=tuple_row) as cursor:
        for series in reading.series:
            key = {"site": site, "series": series.name}
            make_room = _statement(_MAKE_ROOM, reading.kind, series.name)
            [(displaced, rest)] = cursor.execute(make_room, key)
            replaced += displaced
            cursor.execute(
                _statement(_INSERT, reading.kind, series.name),
                key | {"import_id": import_id, "rest": Jsonb(rest or [])},
            )
    return Stored(import_id, written, replaced)


def _stage_changes(connection: psycopg.Connection[Any], reading: Reading, site: str | None) -> int:
    """Fill the table `incoming` with the steps that differ from the stored, and count them."""
    with connection.cursor(row_factory=scalar_row) as cursor:
        _stage(cursor, reading)
        for series in reading.series:
            statement = _statement(_DROP_UNCHANGED, reading.kind, series.name)
            cursor.execute(statement, {"site": site, "series": series.name})
        [count] = cursor.execute("select count(*) from incoming")
    return int(count)


def _stage(cursor: psycopg.Cursor[Any], reading: Reading) -> None:
    import pandas as pd

    cursor.execute(_INCOMING)
    with cursor.copy("copy incoming from stdin (format csv)") as copy:
        for series in reading.series:
            rows = _in_stored_steps(series)
            if reading.kind is Kind.PRICES:
                rows = rows.dropna()
            name = series.name.replace('"', '""')
            stamps = pd.DatetimeIndex(rows.index).tz_convert(None).to_numpy("datetime64[s]")
            columns = stamps.astype(str), rows["step_minutes"], rows["value"]
            copy.write(
                "".join(
                    f'"{name}",{stamp}Z,{step:.0f},{value if value == value else ""}\n'
                    for stamp, step, value in zip(*(c.tolist() for c in columns), strict=True)
                )
            )
    cursor.execute("analyze incoming")


def _in_stored_steps(series: Series) -> "pd.DataFrame":
    """Return the rows to store. Steps other than 15, 30 and 60 minutes become quarter-hours."""
    import pandas as pd

    rows = pd.concat([series.rows, series.dark_edges])
    is_usual = rows["step_minutes"].isin([15, 30, 60])
    if is_usual.all():
        return rows
    odd = rows[~is_usual]
    starts = pd.DatetimeIndex(odd.index)
    ends = starts + pd.to_timedelta(odd["step_minutes"].to_numpy(), unit="min")
    quarter = pd.Timedelta(minutes=FINEST_STEP_MINUTES)
    pieces = []
    for ahead in range(int(odd["step_minutes"].max()) // FINEST_STEP_MINUTES + 2):
        opens = starts.floor(quarter) + ahead * quarter
        closes = opens + quarter
        overlap = ends.where(ends < closes, closes) - starts.where(starts > opens, opens)
        piece = pd.DataFrame({"value": odd["value"].to_numpy(), "share": overlap / quarter}, opens)
        pieces.append(piece[piece["share"] > 0])
    parts = pd.concat(pieces)
    weighted = (parts["value"] * parts["share"]).groupby(level=0).sum(min_count=1)
    present = parts["share"].where(parts["value"].notna()).groupby(level=0).sum(min_count=1)
    quarters = pd.DataFrame({"step_minutes": FINEST_STEP_MINUTES, "value": weighted / present})
    return pd.concat([rows[is_usual], quarters]).sort_index()


def _record(connection: psycopg.Connection[Any], reading: Reading, site: str | None) -> int:
    from etl.describe import describe

    details = describe(reading) | {"findings": messages.records(reading.warnings)}
    if reading.series[0].is_import:
        details["is_import"] = True
    with connection.cursor(row_factory=scalar_row) as cursor:
        [import_id] = cursor.execute(
            """
            insert into input.import (site, kind, source, sha256, series, details)
            values (%s, %s, %s, %s, %s, %s) returning import_id
            """,
            [
                site,
                reading.kind.value,
                reading.source,
                reading.sha256,
                [series.name for series in reading.series],
                Jsonb(details),
            ],
        )
    return int(import_id)


def _statement(template: str, kind: Kind, series: str) -> sql.Composed:
    is_new_pv = kind is Kind.GENERATION and series.startswith(NEW_PV)
    table, value, keys = _NEW_PV_TABLE if is_new_pv else _TABLES[kind]

    def is_series(alias: str) -> sql.Composed:
        return sql.SQL(" and ").join(
            sql.SQL("{} = {}").format(sql.Identifier(alias, key), sql.Placeholder(key))
            for key in keys
        )

    parts: dict[str, sql.Composable] = {
        "table": sql.Identifier("input", table),
        "value": sql.Identifier(value),
        "keys": sql.SQL(", ").join(map(sql.Identifier, keys)),
        "key_values": sql.SQL(", ").join(map(sql.Placeholder, keys)),
        "is_series": is_series(table),
        "is_old_series": is_series("held"),
        "overlap": sql.SQL(_OVERLAP),
    }
    return sql.SQL(template).format(stored=sql.SQL(_STORED).format(**parts), **parts)
