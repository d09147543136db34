"""Power and capacity as variables of the optimal dispatch."""

import time
from dataclasses import dataclass, replace

import numpy as np

from app.errors import OperationError
from app.optimal.model import Model, Option, Setting
from app.optimal.problem import Problem
from app.optimal.programme import OutOfTimeError
from app.optimal.solver import out_of_time
from app.optimal.tariff import History


@dataclass(frozen=True)
class Size:
    """An estimate, to be confirmed by a run: the programme is relaxed and starts empty.

    With `holds_classes`, each day was billed in the capacity class that it has without a battery,
    so what a better class would earn is missing, and a larger battery may be better.
    """

    power_mw: float
    capacity_mwh: float
    holds_classes: bool


def best_size(
    problem: Problem,
    *,
    power_pln_mw_year: float,
    capacity_pln_mwh_year: float,
    power_mw: tuple[float, float],
    capacity_mwh: tuple[float, float],
    duration_h: tuple[float, float] = (0, 1000),
) -> Size:
    """The size whose bill and yearly cost are least. Each pair is the least and the most.

    One power serves both directions. Read the problem with any `emax` above 0, which decides
    whether the standing draw and the battery's own contracted power apply.
    """
    unit = max(min(capacity_mwh[1], power_mw[1] * problem.dt_h), 1e-9)
    usable_share = problem.battery.soc_max - problem.battery.soc_min
    largest = replace(
        problem.battery,
        capacity_mwh=capacity_mwh[1],
        charge_mw=power_mw[1],
        discharge_mw=power_mw[1],
        soc_min=0,
        soc_max=usable_share,
    )
    factors = _factors_without_battery(problem)
    model = Model(
        replace(problem, battery=largest).in_units_of(unit),
        Setting(lambda period: [Option(factors[period])], (0, 0)),
        time.monotonic() + problem.time_limit_s,
    )
    lp, count = model.lp, len(problem.steps)
    power = lp.columns(1, power_pln_mw_year * problem.years, *np.divide(power_mw, unit))
    capacity = lp.columns(1, capacity_pln_mwh_year * problem.years, *np.divide(capacity_mwh, unit))

    inverter, cells = lp.rows(count, upper=0), lp.rows(count, upper=0)
    moved_mwh = np.abs(model.corners.flow_mwh[model.corner, model.step])
    lp.terms(inverter[model.step], model.weight, moved_mwh)
    lp.terms(inverter, power, -problem.dt_h)
    lp.terms(cells, model.level, 1)
    lp.terms(cells, capacity, -usable_share)
    duration = lp.rows(2, [0, -np.inf], [np.inf, 0])
    lp.terms(duration, capacity, 1)
    lp.terms(duration, power, np.negative(duration_h))
    try:
        if not lp.try_to_solve():
            raise OperationError("No power and capacity fit the bounds given.")
    except OutOfTimeError:
        raise out_of_time(problem) from None
    found = np.maximum(0, lp.values[[power[0], capacity[0]]] * unit)
    return Size(float(found[0]), float(found[1]), problem.has_classes)


def _factors_without_battery(problem: Problem) -> dict[int, float]:
    history, fees = History(), problem.fees
    history.record(problem, np.zeros(len(problem.steps)))
    return {
        period: fees.class_factors[metered.class_no(fees.class_limits)]
        for period, metered in history.periods.items()
    }
