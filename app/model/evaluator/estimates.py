"""A year's figures by the planner's own price, with no bill. They only guide a search.

One plan, for the capacity that the battery has on average, stands for all its years.
"""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from psycopg.types.json import Jsonb

from app.core import progress
from app.model.evaluator.model import OF_BATTERY, OF_TIMER, Changes, Memo, Model
from app.model.figures import Baseline, Figures, Year
from app.planner import timer
from app.planner.compiled import announcing
from app.planner.pricing import Priced, counted_hours, price, yearly_cost_pln
from app.planner.problem import DispatchProblem, Floats, StepArrays
from app.planner.solver import solve

# A change of these is made in the planner's problem. Any other change needs a new one from SQL.
_CHEAP = (
    *(*OF_BATTERY, "strategy", *OF_TIMER),
    *("new_pv_mw", "contracted_power_mw", "contracted_power_with_battery_mw"),
)
_RESOLVED = """jsonb_build_object(
    'eta_ch', util.eta_ch(p), 'eta_dis', util.eta_dis(p),
    'contracted_mw', util.battery_contract_mw(p),
    'pv_sizes_mw', array(select size_mw from util.new_pv_sizes(p) order by place)
)"""
_NEW_PV = """array(
    select mw_per_mw from util.new_pv_parts(%(site)s, p, util.time_axis(%(site)s, p)) order by place
)"""
_BILLED = """(
    select util.cost_pln(
        util.bill(util.replay(steps, aged, %(flow_mwh)b::float8[]), aged, '{with_battery}'),
        aged, 'with_battery'
    )
    from util.degraded(p, %(share)s) as aged
)"""
_FLAT_FEE = """(
    select util.flat_capacity_fee_pln(r, %(kwh)s) from util.rates(p) as r
    where not util.has_capacity_classes(r, util.battery_contract_mw(p))
)"""
_YEAR = """to_jsonb(util.estimated_year(
    p, (%(share)s, %(savings_pln)s, %(discharge_mwh)s)::util.battery_year, %(bare_cost_pln)s,
    %(earning)s
))"""


@dataclass(frozen=True)
class _Site:
    """The site with no new PV, under one tariff and all else that is not cheap to change."""

    problem: DispatchProblem
    rates: dict[str, Any]

    @property
    def monthly_pln_kw(self) -> float:
        return float(
            self.rates["network_fixed_pln_kw_month"] + self.rates["transition_fee_pln_kw_month"]
        )


class Estimator:
    """A battery has a planned strategy or the timer. `earning` is from util.income_figures."""

    def __init__(self, model: Model, earning: Figures | None = None) -> None:
        self.model, self.earning = model, earning
        self.capacity_share: float = model.ask("util.mean_capacity_share(p)")
        self._sites, self._bare_costs_pln, self._new_pv = Memo(16), Memo(1000), Memo(1)

    def value(
        self, changes: Changes, baseline: Baseline | None = None, *, hourly: bool = False
    ) -> Figures:
        """Return the figures of util.valued for the model with these changes.

        With `hourly` the battery is planned on whole hours. That is up to four times as quick, and
        misses what a battery earns within an hour. A timer is quick without that.
        """
        model, site = self.model.changed(changes), self._site(changes)
        problem, savings_pln = self._problem(site, model), 0.0
        bare_cost_pln = self.bare_cost_pln(changes)
        if not model.parameters["emax"]:
            priced = price(problem)
        elif problem.strategy == "timer":
            priced = timer.follower(problem)(timer.Setting.of(model.parameters))
            savings_pln = bare_cost_pln - self._cost_pln(site, model, problem, priced)
        elif hourly and problem.dt_h < 1 and not problem.fees.nets_hourly:
            problem, priced, savings_pln = self._planned_hourly(site, model, problem, changes)
        else:
            priced = _planned(problem)
            savings_pln = bare_cost_pln - self._cost_pln(site, model, problem, priced)
        year = model.ask(
            _YEAR,
            share=self.capacity_share,
            savings_pln=savings_pln,
            discharge_mwh=priced.discharge_mwh / problem.years,
            bare_cost_pln=bare_cost_pln,
            earning=Jsonb(self._earning(model, problem, priced)),
        )
        figures = model.value(Year.of(year).against(baseline))
        return {**figures, "self_consumption_pct": _self_consumption_pct(problem, priced)}

    def best_timer(self, changes: Changes) -> Changes:
        """Return the parameters of the best timer with these changes. It minds the cost of wear."""
        return timer.best_setting(self.problem(changes)).changes

    def bare_cost_pln(self, changes: Changes) -> float:
        """Return the yearly cost in PLN with these changes, but with no battery."""
        bare = _bare(changes)

        def cost_pln() -> float:
            model, site = self.model.changed(bare), self._site(bare)
            problem = self._problem(site, model)
            return self._cost_pln(site, model, problem, price(problem))

        return self._bare_costs_pln.get(_key(bare), cost_pln)

    def cheapest_contract_kw(self, changes: Changes) -> int:
        """Return the cheapest whole contracted power with these changes, but with no battery."""
        return _cheapest_contract_kw(self._site(changes), self.problem(_bare(changes)))

    def problem(self, changes: Changes) -> DispatchProblem:
        return self._problem(self._site(changes), self.model.changed(changes))

    def rates(self, changes: Changes) -> dict[str, Any]:
        return self._site(changes).rates

    def _earning(self, model: Model, problem: DispatchProblem, priced: Priced) -> Figures | None:
        """Return the other income's figures, with the import that this battery leaves."""
        if not (self.earning and model.parameters["dsr_pln_kw_year"]):
            return self.earning
        import_kw, steps = 1000 * priced.import_mwh / problem.dt_h, problem.steps
        hours = (import_kw[steps.is_working_day & (steps.local_hour == h)] for h in range(24))
        hourly_kw = [float(kw.mean()) if len(kw) else None for kw in hours]
        query = "util.import_left_kw(util.rates(p), %(kw)s::float8[])"
        return {**self.earning, "import_left_kw": model.ask(query, kw=hourly_kw)}

    def _site(self, changes: Changes) -> _Site:
        own = self.model.parameters
        dear = {n: value for n, value in changes.items() if n not in _CHEAP and value != own[n]}

        def read() -> _Site:
            model = self.model.changed({**dear, "emax": 1, "reserve_mw": 0, "new_pv_mw": 0})
            return _Site(model.problem(), model.ask("to_jsonb(util.rates(p))"))

        return self._sites.get(_key(dear), read)

    def _problem(self, site: _Site, model: Model) -> DispatchProblem:
        p, resolved, problem = model.parameters, model.ask(_RESOLVED), site.problem
        problem = replace(problem, strategy=p["strategy"])
        if p["new_pv_mw"]:
            added_mwh = np.dot(resolved["pv_sizes_mw"], self._parts_mw()) * problem.dt_h
            problem = problem.with_generation(problem.steps.generation_mwh + added_mwh)
        problem = problem.with_wear(p["wear_cost_pln_mwh"]).with_battery(
            capacity_mwh=self.capacity_share * p["emax"],
            charge_mw=p["c_rate_ch"] * p["emax"],
            discharge_mw=p["c_rate_dis"] * p["emax"],
            eta_ch=resolved["eta_ch"],
            eta_dis=resolved["eta_dis"],
            reserve_mw=p["reserve_mw"],
        )
        contracted_mw = resolved["contracted_mw"]
        return problem if contracted_mw is None else problem.with_contract(contracted_mw)

    def _parts_mw(self) -> Floats:
        """Return the output of 1 MW of each part of new PV, with a row for each part."""
        return self._new_pv.get(None, lambda: np.array(self.model.ask(_NEW_PV)))

    def _planned_hourly(
        self, site: _Site, model: Model, problem: DispatchProblem, changes: Changes
    ) -> tuple[DispatchProblem, Priced, float]:
        """Return the hourly problem, its plan and the yearly saving in PLN.

        Hourly means have lower peaks, so both contracts are lowered by as much as the cheapest is.
        """
        bare_model = self.model.changed(_bare(changes))
        bare = self._problem(site, bare_model)
        problem, hourly_bare = _by_hour(problem), _by_hour(bare)
        if site.rates["has_excess_power_fee"] and bare.fees.contracted_mw:
            cut_kw = _cheapest_contract_kw(site, bare) - _cheapest_contract_kw(site, hourly_bare)
            problem, hourly_bare = (
                each.with_contract(max(0.001, (each.fees.contracted_mw or 0) - cut_kw / 1000))
                for each in (problem, hourly_bare)
            )
        priced = _planned(problem)
        bare_pln = self._cost_pln(site, bare_model, hourly_bare, price(hourly_bare))
        return problem, priced, bare_pln - self._cost_pln(site, model, problem, priced)

    def _cost_pln(
        self, site: _Site, model: Model, problem: DispatchProblem, priced: Priced
    ) -> float:
        """Return the yearly cost in PLN. Only the bill knows how much of a deposit lapses."""
        if model.parameters["export_contract"] == "net_billing":
            flow_mwh = priced.flow_mwh.tolist()
            cost_pln = model.select(_BILLED, share=self.capacity_share, flow_mwh=flow_mwh)
            return float(cost_pln) / problem.years
        monthly_pln = 1000 * (problem.fees.contracted_mw or 0) * site.monthly_pln_kw
        monthly_pln += site.rates["network_fixed_pln_month"] + site.rates["subscription_pln_month"]
        if not problem.has_classes and model.parameters["tariff"] != "none":
            kwh = 1000 * float(priced.import_mwh.sum()) / problem.years
            monthly_pln += model.ask(_FLAT_FEE, kwh=kwh) or 0
        fees_pln = _months(problem) / problem.years * problem.fees.vat_factor * monthly_pln
        return float(yearly_cost_pln(problem, priced) + fees_pln)


def _months(problem: DispatchProblem) -> float:
    """Return the number of monthly fees in the period."""
    return sum(problem.month_shares) or 12 * problem.years


def _bare(changes: Changes) -> Changes:
    kept = ("new_pv_mw", "contracted_power_mw")
    return {n: value for n, value in changes.items() if n in kept or n not in _CHEAP} | {"emax": 0}


def _key(changes: Changes) -> str:
    return repr(sorted(changes.items()))


def _planned(problem: DispatchProblem) -> Priced:
    with announcing(progress.report):
        return price(problem, solve(problem, with_bound=False).flow_mwh)


def _by_hour(problem: DispatchProblem) -> DispatchProblem:
    """Return the problem with one step for each hour."""
    steps = problem.steps
    _, starts, counts = np.unique(steps.hour, return_index=True, return_counts=True)
    columns: dict[str, Any] = {}
    for name in (column.name for column in fields(StepArrays)):
        values = getattr(steps, name)
        if name.endswith("_pln_mwh"):
            columns[name] = np.add.reduceat(values, starts) / counts
        elif name.endswith("_mwh"):
            columns[name] = np.add.reduceat(values, starts)
        elif name == "retention":
            columns[name] = np.multiply.reduceat(values, starts)
        else:
            columns[name] = values[starts]
    return replace(problem, dt_h=1.0, steps=StepArrays(**columns))


def _cheapest_contract_kw(site: _Site, problem: DispatchProblem) -> int:
    """Return the whole kW that util.cheapest_contracts finds. A test holds the two together."""
    import_mw, weights = counted_hours(problem, price(problem).import_mwh)
    if not site.rates["has_excess_power_fee"] or not site.rates["network_fixed_pln_kw_month"]:
        return math.ceil(1000 * float(import_mw.max()) - 1e-6)
    ratio = site.monthly_pln_kw / site.rates["network_fixed_pln_kw_month"]
    order = np.argsort(-import_mw)
    place = np.searchsorted(weights[order].cumsum(), _months(problem) * ratio + 1e-6, "right")
    return math.ceil(1000 * float(import_mw[order[min(place, len(order) - 1)]]) - 1e-6)


def _self_consumption_pct(problem: DispatchProblem, priced: Priced) -> float:
    net_mwh, generation_mwh = problem.steps.net_load_mwh, problem.steps.generation_mwh
    stored_mwh = np.clip(priced.flow_mwh, 0, np.maximum(0, -net_mwh)).sum()
    to_load_mwh = np.clip(-priced.flow_mwh, 0, np.maximum(0, net_mwh)).sum()
    used_mwh = np.minimum(generation_mwh, problem.steps.load_mwh).sum()
    used_mwh += stored_mwh * to_load_mwh / (priced.discharge_mwh or 1)
    return float(100 * used_mwh / (generation_mwh.sum() or 1))
