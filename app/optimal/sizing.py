"""Power and capacity as variables of the optimal dispatch."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from app.errors import OperationError
from app.optimal.problem import DispatchProblem, Floats
from app.optimal.solver import solve


@dataclass(frozen=True)
class Size:
    """An estimate, to be confirmed by a run.

    With `holds_classes`, each day was billed in the capacity class that it has without a battery,
    so what a better class would earn is missing, and a larger battery may be better.
    """

    power_mw: float
    capacity_mwh: float
    holds_classes: bool


def best_size(
    problem: DispatchProblem,
    *,
    power_pln_mw_year: float,
    capacity_pln_mwh_year: float,
    power_mw: tuple[float, float],
    capacity_mwh: tuple[float, float],
    duration_h: tuple[float, float] = (0, 1000),
) -> Size:
    """The size whose bill and yearly cost are least. Each pair is the least and the most.

    With the classes held, that sum is all but convex in the size, so a local search finds it. One
    power serves both directions. Read the problem with any `emax` above 0, which decides whether
    the auxiliary load and the battery's own contracted power apply.
    """
    if (
        power_mw[0] * duration_h[0] > capacity_mwh[1]
        or power_mw[1] * duration_h[1] < capacity_mwh[0]
    ):
        raise OperationError("No power and capacity fit the bounds given.")
    held = _with_classes_held(replace(problem, strategy="optimal"))

    def size_at(point: Floats) -> tuple[float, float]:
        """Any point gives a size within the bounds, and small sizes get more of the plane."""
        power_share, capacity_share = np.sin(point) ** 4
        power = power_mw[0] + power_share * (power_mw[1] - power_mw[0])
        least = max(capacity_mwh[0], power * duration_h[0])
        most = min(capacity_mwh[1], power * duration_h[1])
        return float(power), float(least + capacity_share * (most - least))

    def total_pln(point: Floats) -> float:
        from app.planner.pricing import price

        power, capacity = size_at(point)
        sized = held.with_battery(capacity_mwh=capacity, charge_mw=power, discharge_mw=power)
        yearly_pln = power * power_pln_mw_year + capacity * capacity_pln_mwh_year
        flow_mwh = solve(sized, with_bound=False).flow_mwh
        return price(sized, flow_mwh).objective_pln + yearly_pln * problem.years

    simplex = [[0.6, 0.6], [0.9, 0.6], [0.6, 0.9]]
    options = {"initial_simplex": simplex, "xatol": 2e-3, "fatol": np.inf, "maxfev": 120}
    found = minimize(total_pln, simplex[0], method="Nelder-Mead", options=options)
    return Size(*size_at(found.x), problem.has_classes)


def _with_classes_held(problem: DispatchProblem) -> DispatchProblem:
    """Each period's capacity fee becomes a price, at the factor that it has without a battery."""
    steps, fees = problem.steps, problem.fees
    drawn_mwh = np.clip(steps.net_load_mwh, 0, steps.import_limit_mwh)
    period = np.unique(steps.capacity_period, return_inverse=True)[1]
    peak_mwh, other_mwh = (
        np.bincount(period, drawn_mwh * counts) / np.maximum(1, np.bincount(period, counts))
        for counts in (steps.is_capacity_peak, ~steps.is_capacity_peak)
    )
    delta = peak_mwh / np.maximum(other_mwh, 1e-12) - 1
    factors = np.take(fees.class_factors, np.searchsorted(fees.class_limits, delta, side="right"))
    fee_pln_mwh = fees.capacity_pln_mwh * factors[period] * steps.is_capacity_peak
    return replace(
        problem,
        steps=replace(steps, import_price_pln_mwh=steps.import_price_pln_mwh + fee_pln_mwh),
        fees=replace(fees, capacity_pln_mwh=0),
    )
