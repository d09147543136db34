"""The catalogue's parameters as forms, and in the report what the run assumed."""

from itertools import groupby
from typing import Any

from app.db import Connection
from app.panels import THIS, Dashboard, Field, Form, Kind, Panel
from app.panels.status import STATUS
from etl.messages import Message

# What every study needs. The others are folded away, in the catalogue's groups.
MAIN = [
    "tariff",
    "contracted_power_mw",
    "contract",
    "price_series",
    "moc_pv_pp",
    "emax",
    "c_rate_ch",
    "c_rate_dis",
    "strategy",
    "capex_per_kwh",
    "capex_per_kw",
    "discount_rate",
]

_ASSUMPTIONS = Panel(
    "What the run assumed",
    "The main parameters, and every other one that is not at its default. "
    "The workbook lists them all.",
    Kind.TABLE,
    f"""
    select form_title as "Group", label as "Parameter",
        replace(value_text, ',', ', ') as "Value", coalesce(unit, '') as "Unit",
        case when is_default then '' else replace(default_text, ',', ', ') end
            as "Default, if other"
    -- shown: none, true, false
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
    select saved_at as "Saved", saved_by as "By", name as "Parameter", old_value as "Before",
        new_value as "After"
    from params.history where {THIS} order by saved_at desc, name limit 50
    """,
    if_empty="All parameters are at their defaults.",
    verbatim=["Parameter", "Before", "After"],
    folded="Changes",
    in_report=False,
)


def parameter_field(entry: dict[str, Any]) -> Field:
    name, choices_sql, sentences = entry["name"], None, [entry["meaning"]]
    if entry["choices"] is not None:  # read when the form opens: users can add to some
        none = " union all select 'none'" if entry["is_optional"] else ""
        choices_sql = (
            f"select unnest(choices) as choice from params.catalogue where name = '{name}'{none}"
        )
    elif entry["kind"] != "boolean":
        sentences.append(Message("allowed", "Enter {allowed}.", allowed=entry["allowed"]))
    default = entry["default_text"] or "none"
    sentences.append(
        Message("default", 'Default: "{default}" ({name}).', default=default, name=name)
    )
    return Field(
        f"values.{name}",
        entry["label"],
        help=sentences,
        unit=entry["unit"] or "",
        choices=("true", "false") if entry["kind"] == "boolean" else (),
        choices_sql=choices_sql,
    )


def parameter_form(title: str, entries: list[dict[str, Any]], folded: str = "") -> Form:
    values = ",\n".join(
        f"params.value_text(p -> '{entry['name']}') as \"values.{entry['name']}\""
        for entry in entries
    )
    return Form(
        title,
        "Save one form at a time: saving reloads the others.",
        "params.submit_parameters",
        "Save",
        [parameter_field(entry) for entry in entries],
        f"select {values}\n"
        f"from params.scenario, to_jsonb(params.of_scenario(site, scenario)) as p where {THIS}",
        width=24,
        folded=folded,
    )


def catalogue(connection: Connection) -> dict[str, dict[str, Any]]:
    entries = connection.execute(
        "select *, params.value_text(default_value) as default_text from params.catalogue"
        " order by form_position, position"
    )
    return {entry["name"]: entry for entry in entries}


def _dashboard(connection: Connection) -> Dashboard:
    entries = catalogue(connection)
    main = parameter_form("Main parameters", [entries.pop(name) for name in MAIN])
    others = [
        parameter_form(title, list(group), folded=title)
        for title, group in groupby(entries.values(), lambda entry: entry["form_title"])
    ]
    return Dashboard(
        name="parameters",
        title="Parameters",
        position=90,
        description="The settings of the scenario.",
        panels=[STATUS, main, *others, _HISTORY, _ASSUMPTIONS],
    )


DASHBOARD = _dashboard
