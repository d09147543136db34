"""Tariffs in the database."""

from typing import Any

from psycopg.types.json import Jsonb

from app.db import Connection, scalar
from app.tariffs.definition import Tariff, ZoneHours
from etl.errors import InputError

USUAL_HOURS = "energa"  # the built-in operator whose zone hours are the usual ones in every group


def listing(connection: Connection) -> list[dict[str, Any]]:
    return connection.execute(
        "select *, util.tariff_years(tariff) as years from input.tariff"
        " order by is_built_in, tariff"
    ).fetchall()


def definition(connection: Connection, name: str) -> Tariff:
    stored = connection.execute(
        """
        select t.tariff, t.operator, t.tariff_group, t.has_excess_power_fee,
            array(select to_jsonb(z) - 'tariff' from input.tariff_zone as z
                  where z.tariff = t.tariff order by zone, start_hour, months) as zone_hours,
            array(select to_jsonb(r) - 'tariff' from input.tariff_rate as r
                  where r.tariff = t.tariff order by valid_from) as rates
        from util.required_tariff(%s) as t
        """,
        [name],
    ).fetchone()
    return Tariff.model_validate(stored)


def rates(connection: Connection, name: str, year: int | None = None) -> dict[str, Any]:
    """All that a run with this tariff and `tariff_year` is billed by, national rates included."""
    resolved = scalar(
        connection,
        """
        select to_jsonb(util.rates(params.with_changes(params.defaults(), jsonb_build_object(
            'tariff', (util.required_tariff(%s)).tariff, 'tariff_year', %s::text
        ))))
        """,
        [name, year],
    )
    return dict(resolved)


def save(connection: Connection, tariff: Tariff) -> list[str]:
    """Add a tariff, or replace the user's own of that name. Returns what is to be said of it."""
    notes, zone_hours = [], tariff.zone_hours
    with connection.transaction():
        connection.execute("lock table input.tariff in share row exclusive mode")
        _refuse_built_in(connection, tariff.tariff, "give yours another name")
        if tariff.zones > 1 and not zone_hours:
            zone_hours = _usual_hours(connection, tariff)
            notes.append(
                f"No zone_hours are given, so the usual hours of {tariff.tariff_group} are taken. "
                "Check them against the operator's tariff."
            )
        values = tariff.model_dump(mode="json")
        values |= {"zones": tariff.zones, "is_built_in": False}
        if tariff.has_excess_power_fee is None:
            values["has_excess_power_fee"] = tariff.tariff_group[:2] in ("A2", "B2", "C2")
        connection.execute("delete from input.tariff where tariff = %s", [tariff.tariff])
        for table, rows in [
            ("tariff", [values]),
            ("tariff_zone", [hours.model_dump() for hours in zone_hours]),
            ("tariff_rate", values["rates"]),
        ]:
            connection.execute(
                f"insert into input.{table}"
                f" select * from jsonb_populate_recordset(null::input.{table}, %s)".encode(),
                [Jsonb([row | {"tariff": tariff.tariff} for row in rows])],
            )
        rates(connection, tariff.tariff)  # refuses a tariff that could not bill by default
    return notes


def delete(connection: Connection, name: str) -> None:
    name = scalar(connection, "select (util.required_tariff(%s)).tariff", [name])
    _refuse_built_in(connection, name, "it cannot be deleted")
    users = scalar(
        connection,
        "select string_agg(site || '/' || scenario, ', ' order by site, scenario)"
        " from params.value_by_scenario('tariff') where value = %s",
        [name],
    )
    if users:
        raise InputError(f"The tariff {name} is in use by {users}; give them another first.")
    connection.execute("delete from input.tariff where tariff = %s", [name])


def _refuse_built_in(connection: Connection, name: str, consequence: str) -> None:
    if scalar(connection, "select is_built_in from input.tariff where tariff = %s", [name]):
        raise InputError(f"The tariff {name} is built in; {consequence}.")


def _usual_hours(connection: Connection, tariff: Tariff) -> list[ZoneHours]:
    usual = f"{USUAL_HOURS}_{tariff.tariff_group.lower()}"
    zones = scalar(connection, "select zones from input.tariff where tariff = %s", [usual])
    if zones != tariff.zones:
        raise InputError(
            f"There are no usual hours for {tariff.tariff_group} with {tariff.zones} zones: "
            "give zone_hours."
        )
    return definition(connection, usual).zone_hours
