"""The risk of what `energia advise` recommends, from as much of its work as can be used again."""

from collections.abc import Mapping
from typing import Any

from psycopg.types.json import Jsonb

from app.db import Connection, scalar
from app.model.scenarios import Scenario
from app.model.session import Changes
from app.model.workers import Workers
from app.studies import controllers
from app.studies.risk import study
from app.studies.risk.cases import Case, Subject
from app.studies.risk.request import RiskRequest
from app.studies.risk.study import Simulated
from etl import messages

QUICK = RiskRequest(quick=True)

# The analysis rests on just what the rung's run rests on.
_STORE = """
    insert into output.analysis (
        kind, site, scenario, started_at, engine_version, request, parameters, rates,
        input_fingerprint, inputs, result
    )
    select 'risk', site, scenario, transaction_timestamp(), engine_version, %s, parameters, rates,
        input_fingerprint, inputs, %s
    from output.run where run_id = %s
"""
_PV_PRICE = """
    select case when util.pays_for_installed(p) then util.new_pv_price_pln_kwp(p) end
    from params.with_changes(params.of_scenario(%s, %s), %s) as p
"""


def simulate(workers: Workers[Connection], scenario: Scenario, changes: Changes) -> Simulated:
    """The cases of the rung that is `scenario` with `changes`. The rung need not be stored yet."""

    def subject(connection: Connection, _: None) -> tuple[Subject, dict[str, Case]]:
        price = scalar(connection, _PV_PRICE, [*scenario.key, Jsonb(dict(changes))])
        if price is None:
            return Subject.of(connection, scenario, changes), {}
        # The advice does not buy what is installed, so the rung's own project is not the base.
        owned = {"capex_pv_per_kwp": 0, "capex_wind_per_kw": 0, "capex_new_pv_per_kwp": price}
        return Subject.of(connection, scenario, {**changes, **owned}), {
            "base": Case(study.BASE.label)
        }

    [(assessed, more)] = workers.map(subject, [None])
    return study.simulate(workers, assessed, QUICK, more, lambda _: None)


def keep(
    connection: Connection, simulated: Simulated, run_id: int, tried: controllers.Tried
) -> dict[str, Any]:
    """Value the cases against the rung's run, and store the result as that rung's risk analysis."""
    base = scalar(connection, "select to_jsonb(util.stored_investment_year(%s))", [run_id])
    if "base" in simulated.found:
        base = simulated.found["base"] | {"degraded": base["degraded"]}
    rule = controllers.best_rule(tried) if tried else None
    if rule:
        simulated.found["simple_controller"] = base | _battery_year(tried[rule])
    result = study.valued(connection, simulated, base, rule)
    request = QUICK.model_dump(mode="json", exclude_defaults=True)
    connection.execute(_STORE, [Jsonb(request), Jsonb(messages.packed(result)), run_id])
    return result


def _battery_year(economics: Mapping[str, Any]) -> dict[str, float]:
    return {
        "savings_pln": economics["annual_savings_pln"],
        "discharge_mwh": economics["annual_discharge_mwh"],
    }
