"""`optimal`: the whole period, known in advance."""

from app.planner import excess, records, stretches
from app.planner.pricing import price
from app.planner.problem import DispatchProblem
from app.planner.records import EXACT
from app.planner.schedule import Schedule

WIDE_GAP = 0.01  # A gap above this share of the saving is worth the slow, exact sweeps.


def solve(problem: DispatchProblem, deadline: stretches.Deadline, with_bound: bool) -> Schedule:
    """Return the cheapest schedule found, and with `with_bound` a lower bound on any other."""
    unit_mwh = problem.battery.usable_mwh
    steps, constants = records.packed(problem, unit_mwh), records.constants_of(problem, unit_mwh)
    excess_hours = excess.ExcessHours(steps, constants)
    ceilings, prices = excess_hours.settle()
    excess_hours.charge_above(ceilings)
    flows, bound = stretches.planned(steps, constants, deadline)
    objective_pln = price(problem, flows * unit_mwh).objective_pln
    if not with_bound:
        return Schedule(flows * unit_mwh, objective_pln)

    if excess_hours.exist:
        excess_hours.charge_at(prices)
        bound = stretches.planned(steps, constants, deadline, bound_only=True)[1]
    if constants["shape"] != EXACT:
        saving_pln = price(problem).cost_pln - objective_pln
        if objective_pln - bound * unit_mwh > WIDE_GAP * saving_pln:
            constants["shape"] = EXACT
            bound = max(bound, stretches.planned(steps, constants, deadline, bound_only=True)[1])
    bound_pln = float(bound * unit_mwh - _room_below_floor_pln(problem))
    return Schedule(flows * unit_mwh, objective_pln, bound_pln)


def _room_below_floor_pln(problem: DispatchProblem) -> float:
    """Return the most PLN that refilling from below the floor can earn, at a negative price.

    The sweeps let nothing leak from under the floor, which otherwise only lowers their cost.
    """
    battery, steps, fees = problem.battery, problem.steps, problem.fees
    room_mwh = max(0, -battery.initial_mwh) + battery.floor_mwh * (1 - steps.retention).sum()
    lowest = min(
        0,
        steps.import_price_pln_mwh.min() * fees.vat_factor,
        steps.export_price_pln_mwh.min() * fees.export_vat_factor,
    )
    return float(-lowest * room_mwh / battery.eta_ch)
