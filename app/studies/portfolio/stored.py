"""A stored portfolio, as a JSON reply."""

from datetime import UTC
from typing import Any

from app.db import Connection
from etl import messages
from etl.errors import InputError
from etl.messages import Message

_RANKING = "select * from output.portfolio_ranking where portfolio = %s order by rank, file_row"


def totals(connection: Connection, name: str | None = None) -> list[dict[str, Any]]:
    """Of one portfolio or of all, the newest first."""
    rows = connection.execute(
        "select * from output.portfolio_total where portfolio = coalesce(%s, portfolio)"
        " order by listed_at desc",
        [name],
    )
    return [
        row | {"listed_at": f"{row['listed_at'].astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"}
        for row in rows
    ]


def portfolio(connection: Connection, name: str) -> dict[str, Any]:
    if not (found := totals(connection, name)):
        raise InputError(f'There is no portfolio "{name}"; "energia portfolio" makes one.')
    [total] = found
    about = {key: total.pop(key) for key in ("portfolio", "listed_at")}
    sites = [_site(row) for row in connection.execute(_RANKING, [name])]
    return about | {"total": total, "sites": sites}


def _site(row: dict[str, Any]) -> dict[str, Any]:
    del row["portfolio"]
    sentences = {key: row[key] and Message.from_record(row[key]) for key in ("problem", "outdated")}
    answer = messages.read(row["answer"])
    return row | sentences | {"answer": answer} | messages.reply(row["warnings"])
