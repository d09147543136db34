"""Tariffs in the database."""

from typing import Any

from psycopg.types.json import Jsonb

from app.db import Connection, scalar, translated_errors
from app.model.tariffs.definition import Tariff
from etl import messages
from etl.errors import Refusal
from etl.messages import Message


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


def save(connection: Connection, tariff: Tariff) -> list[Message]:
    """Add a tariff, or replace the user's own of that name. Returns what is to be said of it."""
    with translated_errors(), connection.transaction():
        given = Jsonb(tariff.model_dump(mode="json"))
        return messages.read(scalar(connection, "select util.save_tariff(%s)", [given]))


def save_invoice(connection: Connection, typed: dict[str, Any]) -> list[Message]:
    """The same from the few rates of an invoice, which util.save_invoice_tariff checks."""
    with translated_errors(), connection.transaction():
        query = "select util.save_invoice_tariff(%s)"
        return messages.read(scalar(connection, query, [Jsonb(typed)]))


def delete(connection: Connection, name: str) -> None:
    found = connection.execute("select * from util.required_tariff(%s)", [name]).fetchall()[0]
    name = found["tariff"]
    if found["is_built_in"]:
        raise Refusal(
            "built_in_tariff_stays",
            "The tariff {name} is built in; it cannot be deleted.",
            name=name,
        )
    users = scalar(
        connection,
        "select string_agg(site || '/' || scenario, ', ' order by site, scenario)"
        " from params.value_by_scenario('tariff') where value = %s",
        [name],
    )
    if users:
        raise Refusal(
            "tariff_in_use",
            "The tariff {name} is in use by {users}; give them another first.",
            name=name,
            users=users,
        )
    connection.execute("delete from input.tariff where tariff = %s", [name])
