"""A battery's figures from the planner's own price, with no replay. They only guide a search.

One plan at the capacity that the battery has on average stands for all its years.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from psycopg.types.json import Jsonb

from app.db import Connection, scalar
from app.model.sizes import Size
from app.planner.pricing import Priced, price
from app.planner.problem import DispatchProblem
from app.planner.solver import solve

# Savings and discharge grow about as this power of the capacity. It only leads from the mean
# capacity to the others, so the NPV hardly depends on it.
ELASTICITY = 0.7

_P = "jsonb_populate_record(null::params.parameter_set, %(p)s)"
_MEAN_SHARE = f"""
    select sum(capacity_share / (1 + p.discount_rate) ^ year)
        / sum(1 / (1 + p.discount_rate) ^ year)
    from {_P} as p, util.battery_life(p, 400 * p.emax * (p.soc_max - p.soc_min))
"""
_FIGURES = f"""
    select util.added_figures(
        {_P}, %(savings_pln)s, %(discharge_mwh)s, util.battery_years(%(degraded)s),
        %(pv_kwp)s, %(other_pln)s, %(earning)s
    )
"""


@dataclass(frozen=True)
class Estimator:
    """`parameters` are all those of the scenario. `earning` is from util.income_figures."""

    parameters: Mapping[str, Any]
    capacity_share: float
    earning: Mapping[str, Any] | None = None

    @classmethod
    def of(cls, connection: Connection, parameters: Mapping[str, Any]) -> "Estimator":
        share = scalar(connection, _MEAN_SHARE, {"p": Jsonb({**parameters, "emax": 1})})
        return cls(parameters, max(0.1, share))

    def planned(self, problem: DispatchProblem, size: Size) -> Priced:
        power_mw = size.power_kw / 1000
        aged = problem.with_battery(
            capacity_mwh=self.capacity_share * size.energy_kwh / 1000,
            charge_mw=power_mw,
            discharge_mw=power_mw,
        )
        return price(aged, solve(aged, with_bound=False).flow_mwh)

    def figures(
        self,
        connection: Connection,
        changes: Mapping[str, object],
        problem: DispatchProblem,
        priced: Priced,
        savings_pln: float,
        pv_kwp: float = 0,
        other_pln: float = 0,
    ) -> dict[str, Any]:
        """The two amounts are yearly: the battery's saving, and that of all else that is added."""
        discharge_mwh = priced.discharge_mwh / problem.years
        called_mwh = self.earning["annual_activation_mwh"] if self.earning else 0
        years = []
        for share in (1, self.capacity_share, self.capacity_share**3):
            by = (share / self.capacity_share) ** ELASTICITY
            scaled = {
                "savings_pln": by * savings_pln,
                "discharge_mwh": by * discharge_mwh + called_mwh,
            }
            years.append({"capacity_share": share, **scaled})
        parameters = {**self.parameters, **changes}
        found = added_figures(connection, parameters, years, pv_kwp, other_pln, self.earning)
        return found | {"self_consumption_pct": _self_consumption_pct(problem, priced)}


def added_figures(
    connection: Connection,
    parameters: Mapping[str, Any],
    years: list[dict[str, float]],
    pv_kwp: float,
    other_pln: float,
    earning: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """util.added_figures. The first of `years` is that of the new battery."""
    values = {"p": Jsonb(parameters), "degraded": Jsonb(years[1:]), **years[0]}
    values |= {"pv_kwp": float(pv_kwp), "other_pln": float(other_pln), "earning": Jsonb(earning)}
    return dict(scalar(connection, _FIGURES, values))


def _self_consumption_pct(problem: DispatchProblem, priced: Priced) -> float:
    net_mwh, generation_mwh = problem.steps.net_load_mwh, problem.steps.generation_mwh
    stored_mwh = np.clip(priced.flow_mwh, 0, np.maximum(0, -net_mwh)).sum()
    to_load_mwh = np.clip(-priced.flow_mwh, 0, np.maximum(0, net_mwh)).sum()
    used_mwh = np.minimum(generation_mwh, problem.steps.load_mwh).sum()
    used_mwh += stored_mwh * to_load_mwh / (priced.discharge_mwh or 1)
    return float(100 * used_mwh / (generation_mwh.sum() or 1))
