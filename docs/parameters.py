"""Writes parameters.md from the database's catalogue: `python -m docs.parameters`."""

from itertools import groupby
from pathlib import Path

from app.db import Connection, connect

PAGE = Path(__file__).with_suffix(".md")

_INTRODUCTION = """\
# Parameters

Made from `params.catalogue` by `python -m docs.parameters`. `energia params show` lists a
scenario's values; `energia params set NAME=VALUE` and `energia run --set NAME=VALUE` change them.
Type a list as `18,19,20`, a switch as `true` or `false`, and no value as `none`.
"""


def page(connection: Connection) -> str:
    entries = connection.execute(
        "select *, params.value_text(default_value) as default_text from params.catalogue"
        " order by form_position, position"
    ).fetchall()
    lines = [_INTRODUCTION]
    for (title, form), group in groupby(entries, lambda e: (e["form_title"], e["form"])):
        lines += [f"## {title}: `params.{form}`\n", "| Name | Default | Unit | Meaning | Takes |"]
        lines.append("|---|---|---|---|---|")
        for entry in group:
            allowed = "see `energia tariff list`" if entry["name"] == "tariff" else entry["allowed"]
            cells = [f"`{entry['name']}`", entry["default_text"] or "empty", entry["unit"] or ""]
            lines.append(f"| {' | '.join([*cells, entry['meaning'], allowed])} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    with connect() as database:
        PAGE.write_text(page(database), encoding="utf-8")
