"""Schedules for the battery's later years, when it has less capacity and the same power."""

import numpy as np

from app.planner.problem import DispatchProblem
from app.planner.schedule import Report
from app.planner.solver import solve

# Fixed, so that a schedule does not depend on the investment's parameters. Years in between are
# interpolated.
SHARES = [0.85, 0.7]


def degraded_plans(problem: DispatchProblem, report: Report) -> dict[str, list[float] | None]:
    """Return the arguments `shares` and `flow_mwh` of util.degraded_years."""
    if not (capacity_mwh := problem.battery.capacity_mwh):
        return {"shares": [], "flow_mwh": None}
    aged = [problem.with_battery(capacity_mwh=share * capacity_mwh) for share in SHARES]
    flows = [solve(each, report, with_bound=False).flow_mwh for each in aged]
    return {"shares": SHARES, "flow_mwh": np.concatenate(flows).tolist()}
