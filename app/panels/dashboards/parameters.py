"""A form for each of the catalogue's, and in the report what the run assumed."""

from itertools import groupby
from typing import Any

from app.db import Connection
from app.panels import THIS, Dashboard, Field, Form, Kind, Panel
from app.panels.status import STATUS

_ASSUMPTIONS = Panel(
    "What the run assumed",
    "The main parameters, and every other one that is not at its default. "
    "The workbook lists them all.",
    Kind.TABLE,
    f"""
    select form_title as "Group", label as "Parameter",
        concat_ws(' ', value_text, case when value <> 'null' then unit end) as "Value",
        case when is_default then '' else default_text end as "Default, if other"
    from output.latest_parameter
    where {THIS} and (not is_default or is_main) order by position
    """,
    in_grafana=False,
)

_HISTORY = Panel(
    "Changes",
    "The last 50 changes of this scenario's parameters.",
    Kind.TABLE,
    f"""
    select saved_at as "Saved", saved_by as "By", name as "Parameter", old_value as "From",
        new_value as "To"
    from params.history where {THIS} order by saved_at desc, name limit 50
    """,
    if_empty="All parameters are at their defaults.",
    in_report=False,
)


def _field(entry: dict[str, Any]) -> Field:
    name, choices_sql = entry["name"], None
    if entry["choices"] is not None:  # read when the form opens: users can add to some
        none = " union all select 'none'" if entry["is_optional"] else ""
        choices_sql = (
            f"select unnest(choices) as choice from params.catalogue where name = '{name}'{none}"
        )
    allowed = "" if choices_sql else f" Enter {entry['allowed']}."
    return Field(
        f"values.{name}",
        entry["label"],
        help=f"{entry['meaning']}{allowed} Default: {entry['default_text'] or 'empty'}. ({name})",
        unit=entry["unit"] or "",
        choices=("true", "false") if entry["kind"] == "boolean" else (),
        choices_sql=choices_sql,
    )


def _form(title: str, entries: list[dict[str, Any]]) -> Form:
    values = ",\n".join(
        f"params.value_text(p -> '{entry['name']}') as \"values.{entry['name']}\""
        for entry in entries
    )
    return Form(
        title,
        "Save one form at a time: saving reloads the others.",
        "params.submit_parameters",
        "Save",
        [_field(entry) for entry in entries],
        f"select {values}\n"
        f"from params.scenario, to_jsonb(params.of_scenario(site, scenario)) as p where {THIS}",
    )


def _dashboard(connection: Connection) -> Dashboard:
    catalogue = connection.execute(
        "select *, params.value_text(default_value) as default_text from params.catalogue"
        " order by form_position, position"
    )
    forms = [
        _form(title, list(entries))
        for title, entries in groupby(catalogue, lambda entry: entry["form_title"])
    ]
    return Dashboard(
        name="parameters",
        title="Parameters",
        position=90,
        description="The settings of the scenario.",
        panels=[STATUS, *forms, _HISTORY, _ASSUMPTIONS],
    )


DASHBOARD = _dashboard
