"""The price years and the stresses of a scenario, and the simulation of each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from psycopg import sql
from psycopg.types.json import Jsonb

from app.db import Connection
from app.model.scenarios import Scenario
from app.model.session import Changes, of_scenario
from etl.messages import Message

InvestmentYear = dict[str, Any]  # as util.investment_year

CHANGE = 0.2  # of the load, of CAPEX and of a fixed price

_P = "params.with_changes(params.of_scenario(%(site)s, %(name)s), %(changes)s)"
_FACTS = f"""
    select to_jsonb(p) as parameters, util.is_scheduled(p) as is_planned,
        util.years(lower(axis.period), upper(axis.period)) as period_years,
        (lower(axis.period) at time zone 'Europe/Warsaw')::date as first_day,
        util.export_series(p) as export_series,
        p.new_pv_mw > 0 or util.pays_for_installed(p) as buys_generation,
        p.tariff <> 'none' and r.capacity_fee_pln_mwh > 0 and 1 > any(r.capacity_class_factors)
            and util.has_capacity_classes(
                r, greatest(p.contracted_power_mw, p.contracted_power_with_battery_mw)
            ) is not false as has_capacity_discount,
        (select jsonb_agg(y order by year) from util.price_years(%(site)s, p) as y) as price_years
    from {_P} as p, util.rates(p) as r, util.time_axis(%(site)s, p) as axis
"""
_HALVED_SPREADS = "steps = util.with_spreads(%(site)s, steps, p, 0.5)"
_LOWER_PRICES = f"(steps, p) = (select * from util.repriced(steps, p, {1 - CHANGE}))"
_SIMULATED = """to_jsonb(util.simulated_investment_year(
    steps, p, result, util.battery_years(%(degraded)s), %(is_checked)s
))"""


@dataclass(frozen=True)
class Case:
    """The scenario with other parameters. `repricing` is SQL that sets its `steps` and `p`."""

    label: Message
    changes: Changes = field(default_factory=dict)
    repricing: str | None = None


@dataclass(frozen=True)
class Subject:
    """What is analysed: a stored scenario with all of `parameters`, which need not be saved."""

    scenario: Scenario
    parameters: dict[str, Any]
    is_planned: bool
    period_years: float
    first_day: date
    export_series: str | None
    buys_generation: bool
    has_capacity_discount: bool
    price_years: list[dict[str, Any]]  # rows of util.price_years

    @classmethod
    def of(cls, connection: Connection, scenario: Scenario, changes: Changes) -> "Subject":
        values = {**vars(scenario), "changes": Jsonb(dict(changes))}
        return cls(scenario, **connection.execute(_FACTS, values).fetchall()[0])

    @property
    def has_controller(self) -> bool:
        return self.is_planned and self.parameters["emax"] > 0

    @property
    def stresses(self) -> dict[str, Case]:
        """Those that need a simulation, where the scenario has something for them to change."""
        p = self.parameters
        cases = {
            "load_down": Case(LABELS["load_down"], _scaled_load(p, 1 - CHANGE)),
            "load_up": Case(LABELS["load_up"], _scaled_load(p, 1 + CHANGE)),
        }
        if p["contract"] == "spot" or p["export_contract"] != "fixed":
            cases["spreads_halved"] = Case(LABELS["spreads_halved"], repricing=_HALVED_SPREADS)
        if p["contract"] != "spot":
            cases["energy_price_down"] = Case(LABELS["energy_price_down"], repricing=_LOWER_PRICES)
        if self.has_capacity_discount:
            cases["no_capacity_discount"] = Case(
                LABELS["no_capacity_discount"], {"capacity_discount": False}
            )
        return cases

    def simulated(self, connection: Connection, case: Case, *, quick: bool) -> InvestmentYear:
        """A quick one is a plan and a replay, with no aged battery and no check of invariants."""
        changes = self.parameters | dict(case.changes)
        with of_scenario(connection, self.scenario, changes) as on:
            if case.repricing:
                update = sql.SQL("update {} set {}").format(on.table, sql.SQL(case.repricing))
                connection.execute(update, {"site": self.scenario.site})
            degraded = None
            if quick:
                degraded = Jsonb([])
            elif on.case({}).is_scheduled:
                degraded = Jsonb(on.degraded_years({}, {}))
            # As for a screening, reference_pln spares the planner its lower bound.
            values = {"degraded": degraded, "is_checked": not quick, "reference_pln": 0}
            return dict(on.simulated(_SIMULATED, {}, values))


LABELS = {
    "load_down": Message("stress", "Load 20% lower"),
    "load_up": Message("stress", "Load 20% higher"),
    "spreads_halved": Message("stress", "Daily price spreads halved"),
    "no_capacity_discount": Message("stress", "No discount on the capacity fee"),
    "simple_controller": Message("stress", "A simple controller only"),
    "capex_up": Message("stress", "CAPEX 20% higher"),
    "no_other_income": Message("stress", "No other income"),
    "energy_price_down": Message("stress", "Energy prices 20% lower"),
}


def _scaled_load(p: Mapping[str, Any], factor: float) -> Changes:
    return {"zmiany_konsumpcji": round((100 + p["zmiany_konsumpcji"]) * factor - 100, 9)}
