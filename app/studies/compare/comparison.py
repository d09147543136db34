"""Making, storing and reading a comparison."""

from collections.abc import Mapping, Sequence
from typing import Any

from psycopg.types.json import Jsonb

from app.core import progress
from app.db import Connection, scalar
from app.model import evaluator, scenarios
from app.model.evaluator import WITHOUT_ARBI, Model, facts
from app.model.scenarios import Scenario
from app.studies.compare import wording
from etl import messages
from etl.errors import InputError, Refusal

Line = dict[str, Any]

_FIGURES = (
    "annual_savings_pln",
    "share_of_optimum_pct",
    "annual_savings_without_arbi_pln",
    "annual_savings_persistence_pln",
    "npv_pln",
    "npv_without_other_income_pln",
    "payback_years",
    "cycles_per_year",
    "peak_import_mw",
    "curtailed_mwh",
    "unserved_mwh",
    "solver",
)
_OF_ECONOMICS = (
    *("annual_savings_pln", "npv_pln", "npv_without_other_income_pln", "payback_years"),
    "cycles_per_year",
)
_OF_TOTALS = {
    "peak_import_mw": "peak_import_without_battery_mw",
    "curtailed_mwh": "curtailed_without_battery_mwh",
    "unserved_mwh": "unserved_without_battery_mwh",
}


def compare(
    connection: Connection,
    scenario: Scenario,
    changes: Mapping[str, object] | None = None,
    only: Sequence[str] = (),
    url: str | None = None,
) -> dict[str, Any]:
    """Return what `energia compare --json` prints.

    It is stored only when it is the scenario's own: with no `changes`, and of all strategies.
    With the database's `url` the strategies are tried on several connections.
    """
    offered = connection.execute("select strategy, description from params.strategy").fetchall()
    asked = {
        scalar(connection, "select params.parse(%s) ->> 'strategy'", [Jsonb({"strategy": name})])
        for name in only
    }
    with evaluator.of_scenario(connection, scenario, changes, url) as model:
        if model.parameters["emax"] == 0:
            raise Refusal("no_battery_to_steer", "There is no battery to steer: emax is 0.")
        inputs = facts.basis(model) | {"changed_parameters": facts.changed_parameters(model)}
        wanted = [entry for entry in offered if not asked or entry["strategy"] in asked]
        # The planned strategies come last and take longest, so they are started first.
        lines = model.map(lambda entry: entry | _line(model, entry["strategy"]), wanted[::-1])[::-1]
    result: dict[str, Any] = {"site": scenario.site, "scenario": scenario.name}
    result |= _put_together(lines, inputs["parameters"]) | inputs
    if not changes and not only:
        keep(connection, scenario, result)
    return result


def keep(connection: Connection, scenario: Scenario, result: dict[str, Any]) -> None:
    connection.execute(
        """
        insert into output.comparison (site, scenario, result) values (%s, %s, %s)
        on conflict (site, scenario)
        do update set result = excluded.result, finished_at = excluded.finished_at
        """,
        [*scenario.key, Jsonb(messages.packed(result))],
    )


def stored(connection: Connection, scenario: Scenario) -> dict[str, Any]:
    """The newest comparison, with `out_of_date` saying why it no longer holds, or null."""
    scenarios.require(connection, scenario)
    row = connection.execute(
        """
        select result, s.finished_at, record as out_of_date
        from output.comparison join output.comparison_status as s using (site, scenario)
        where site = %s and scenario = %s
        """,
        scenario.key,
    ).fetchone()
    if row is None:
        raise Refusal(
            "no_comparison_yet",
            'There is no comparison of site "{site}", scenario "{name}" yet; "energia compare" '
            "makes one.",
            **vars(scenario),
        )
    row["out_of_date"] = row["out_of_date"] and messages.Message.from_record(row["out_of_date"])
    return {**messages.unpacked(row.pop("result")), **row}


def _line(site: Model, strategy: str) -> Line:
    line: Line = dict.fromkeys(_FIGURES) | {
        "is_chosen": strategy == site.parameters["strategy"],
        "cannot_run": None,
        **messages.reply([]),
    }
    progress.report(messages.Message("trying_strategy", "Trying {strategy}", strategy=strategy))
    try:
        model = site.changed({"strategy": strategy})
        run = model.evaluate()
        for key, changes in _variants(strategy, site.parameters).items():
            line[key] = model.changed(changes).bill().savings_pln
    except InputError as error:
        return line | {"cannot_run": error.message}
    figures = {**run["totals"], **run["economics"]}
    return line | {
        **{name: figures[name] for name in (*_OF_ECONOMICS, *_OF_TOTALS)},
        "solver": run["solver"],
        "warnings": run["warnings"],
        "without_battery": {name: figures[before] for name, before in _OF_TOTALS.items()},
    }


def _variants(strategy: str, parameters: Mapping[str, Any]) -> dict[str, dict[str, object]]:
    """The saving without what may flatter a strategy: its key, and the changes that give it."""
    if strategy not in WITHOUT_ARBI and parameters["procent_arbitrazu"] > 0:
        return {"annual_savings_without_arbi_pln": {"procent_arbitrazu": 0}}
    if strategy == "day_ahead" and parameters["forecast"] == "perfect":
        return {"annual_savings_persistence_pln": {"forecast": "persistence"}}
    return {}


def _put_together(lines: list[Line], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Best first. A warning that every strategy has is said once."""
    ran = [line for line in lines if not line["cannot_run"]]
    if not ran:
        raise InputError(lines[0]["cannot_run"])
    ran.sort(key=lambda line: -round(line["annual_savings_pln"], 2))
    shared = [text for text in ran[0]["warnings"] if all(text in line["warnings"] for line in ran)]
    without_battery = ran[0]["without_battery"]
    optimum_pln = next((x["annual_savings_pln"] for x in ran if x["strategy"] == "optimal"), 0)
    for line in ran:
        del line["without_battery"]
        line |= messages.reply(text for text in line["warnings"] if text not in shared)
        if optimum_pln > 0:
            line["share_of_optimum_pct"] = 100 * line["annual_savings_pln"] / optimum_pln
    return {
        "summary": wording.summary(ran),
        "strategies": ran + [line for line in lines if line["cannot_run"]],
        "without_battery": without_battery,
        "notes": list(wording.notes(ran, parameters)),
        **messages.reply(shared),
    }
