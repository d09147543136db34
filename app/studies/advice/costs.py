"""What a design would cost and be worth, by the planner's price. This only guides the search."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from psycopg.types.json import Jsonb

from app.db import Connection, scalar
from app.model import problems
from app.model.estimates import Estimator
from app.model.session import of_scenario
from app.model.workers import Workers
from app.planner.pricing import Priced, price
from app.planner.problem import DispatchProblem, Floats
from app.studies.advice.design import Design
from app.studies.advice.terms import Terms

LARGEST_EXCESSES = 10

_BILLED = """
    select util.cost_pln(util.bill(result, p, '{with_battery}'), p, 'with_battery')
    from jsonb_populate_record(null::params.parameter_set, %(p)s) as given,
        lateral (select util.required_base(%(site)s, given) as steps offset 0) as base,
        util.resolved(steps, util.degraded(given, %(share)s)) as p,
        lateral (select util.replay(steps, p, %(flow_mwh)b::float8[]) as result offset 0) as run
"""
_FLAT_FEE = """
    select util.flat_capacity_fee_pln(r, %(kwh)s)
    from jsonb_populate_record(null::util.rates, %(rates)s) as r
    where not util.has_capacity_classes(r, %(contracted_kw)s::float8 / 1000)
"""


@dataclass(frozen=True)
class Group:
    """The site under one tariff group, with no new PV. `pv_mwh` is the output of 1 MW more."""

    problem: DispatchProblem
    pv_mwh: Floats
    rates: dict[str, Any]


class Costs:
    def __init__(self, connection: Connection, workers: Workers[Connection], terms: Terms) -> None:
        self.terms, tariffs = terms, [terms.parameters["tariff"], *terms.other_tariffs]
        self.groups = dict(zip(tariffs, workers.map(self._group, tariffs), strict=True))
        self.estimator = Estimator.of(connection, terms.parameters)
        self.today = Design(tariffs[0], terms.contracted_kw)
        self._yearly_pln: dict[Design, float] = {}
        self._bare: dict[tuple[str, float], Design] = {}

    def _group(self, connection: Connection, tariff: str) -> Group:
        pv_mw = int(bool(self.terms.request.pv_max_kwp))
        changes = {"tariff": tariff, "strategy": "mpc", "emax": 1, "new_pv_mw": pv_mw}
        with of_scenario(connection, self.terms.scenario, self.terms.changes | changes) as session:
            problem = problems.read(connection, session.case({}).query)
            query = "array(select p_new_pv_mw * dt_h from unnest(steps) order by step_no)"
            pv_mwh = np.array(session.select(query))
            without = problem.with_generation(np.maximum(0, problem.steps.generation_mwh - pv_mwh))
            return Group(without, pv_mwh, session.select("rates"))

    @property
    def steps(self) -> int:
        return len(self.groups[self.today.tariff].problem.steps)

    def problem(self, design: Design) -> DispatchProblem:
        group = self.groups[design.tariff]
        generation_mwh = group.problem.steps.generation_mwh + design.pv_kwp / 1000 * group.pv_mwh
        problem = group.problem.with_generation(generation_mwh).with_wear(design.wear_pln_mwh)
        if design.offer and design.offer.efficiency:
            one_way = math.sqrt(design.offer.efficiency)
            one_way *= 1 - self.terms.parameters["cooling_pct"] / 100
            problem = problem.with_battery(eta_ch=one_way, eta_dis=one_way)
        if design.contracted_kw is None:
            return problem
        return problem.with_contract(design.contracted_kw / 1000)

    def bare(self, tariff: str, pv_kwp: float) -> Design:
        """This group and this much new PV without a battery, at the cheapest whole contract."""
        if (tariff, pv_kwp) not in self._bare:
            design = Design(tariff, self.today.contracted_kw, pv_kwp)
            if allowed := self.terms.contract_range_kw:
                cheapest_kw = self._cheapest_contract_kw(design)
                design = replace(
                    design, contracted_kw=min(max(cheapest_kw, allowed[0]), allowed[1])
                )
            self._bare[tariff, pv_kwp] = design
        return self._bare[tariff, pv_kwp]

    def _cheapest_contract_kw(self, design: Design) -> int:
        """As util.cheapest_contracts finds it, to which a test holds this."""
        problem, rates = self.problem(design), self.groups[design.tariff].rates
        import_kw = 1000 * price(problem).import_mwh / problem.dt_h
        if not rates["has_excess_power_fee"]:
            return math.ceil(float(import_kw.max()) - 1e-6)
        starts = np.unique(problem.steps.hour, return_index=True)[1]
        hourly_kw, month = np.maximum.reduceat(import_kw, starts), problem.steps.month[starts]
        tops = [np.sort(hourly_kw[month == each])[-LARGEST_EXCESSES:] for each in np.unique(month)]
        charged_kw = np.sort(np.concatenate(tops))[::-1]
        ratio = _monthly_pln_kw(rates) / rates["network_fixed_pln_kw_month"]
        place = min(len(charged_kw) - 1, math.floor(12 * problem.years * ratio + 1e-6))
        return math.ceil(float(charged_kw[place]) - 1e-6)

    def yearly_pln(self, connection: Connection, design: Design) -> float:
        """Of a design without a battery."""
        if design not in self._yearly_pln:
            priced = price(self.problem(design))
            self._yearly_pln[design] = self._cost_pln(connection, design, priced)
        return self._yearly_pln[design]

    def figures(self, connection: Connection, design: Design, baseline: Design) -> dict[str, Any]:
        """What the design adds to the baseline. `capex_pln` is all that it invests."""
        problem, savings_pln = self.problem(design), 0.0
        without = self.bare(design.tariff, design.pv_kwp) if design.offer else design
        without_pln = self.yearly_pln(connection, without)
        if design.offer:
            priced = self.estimator.planned(problem, design.size)
            savings_pln = without_pln - self._cost_pln(connection, design, priced)
        else:
            priced = price(problem)
        figures = self.estimator.figures(
            connection,
            design.changes,
            problem,
            priced,
            savings_pln,
            design.pv_kwp - baseline.pv_kwp,
            self.yearly_pln(connection, baseline) - without_pln,
        )
        return as_ranked(figures)

    def _cost_pln(self, connection: Connection, design: Design, priced: Priced) -> float:
        """A year's. Under net-billing only the bill knows how much of the deposit lapses."""
        p, group = self.terms.parameters, self.groups[design.tariff]
        if p["export_contract"] == "net_billing":
            values = {
                "site": self.terms.scenario.site,
                "p": Jsonb(p | design.changes),
                "share": self.estimator.capacity_share,
                "flow_mwh": priced.flow_mwh.tolist(),
            }
            return float(scalar(connection, _BILLED, values)) / group.problem.years
        monthly_pln = (design.contracted_kw or 0) * _monthly_pln_kw(group.rates)
        monthly_pln += (
            group.rates["network_fixed_pln_month"] + group.rates["subscription_pln_month"]
        )
        if not group.problem.has_classes:
            kwh = 1000 * float(priced.import_mwh.sum()) / group.problem.years
            meter = {"rates": Jsonb(group.rates), "kwh": kwh, "contracted_kw": design.contracted_kw}
            monthly_pln += scalar(connection, _FLAT_FEE, meter) or 0
        fixed_pln: float = 12 * self.terms.vat_factor * monthly_pln
        return priced.cost_pln / group.problem.years + fixed_pln


def as_ranked(figures: dict[str, Any]) -> dict[str, Any]:
    """A limit on CAPEX binds the whole investment; the other limits bind what a rung adds."""
    return figures | {"capex_pln": figures["total_capex_pln"]}


def _monthly_pln_kw(rates: dict[str, Any]) -> float:
    return float(rates["network_fixed_pln_kw_month"] + rates["transition_fee_pln_kw_month"])
