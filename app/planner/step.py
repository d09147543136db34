"""One step: what the battery may do in it, and what that costs.

A flow is on the AC side, and `stored` is what it adds to the cells. Both are positive to charge.
"""

from typing import Any

from app.planner.compiled import kernel
from app.planner.curves import EPSILON
from app.planner.records import Record


@kernel
def stored_by(constants: Record, flow: float) -> Any:
    return flow * constants.eta_ch if flow > 0 else flow / constants.eta_dis


@kernel
def flow_for(constants: Record, stored: float) -> Any:
    return stored / constants.eta_ch if stored > 0 else stored * constants.eta_dis


@kernel
def kept_of(constants: Record, step: Record, level: float) -> Any:
    """Return the level after self-discharge, which may take it below the floor."""
    return (level + constants.floor) * step.retention - constants.floor


@kernel
def flow_limits(constants: Record, step: Record) -> tuple[float, float]:
    """Return the least and the most flow that stage 01 lets a step ask for."""
    surplus, deficit = max(0.0, -step.net), max(0.0, step.net)
    to_give = deficit + max(0.0, step.battery_export_limit - surplus)
    to_take = surplus + max(0.0, step.charging_import_limit - deficit)
    return -min(constants.discharge, to_give), min(constants.charge, to_take)


@kernel
def granted(constants: Record, step: Record, kept: float, stored: float) -> Any:
    """Return `stored` as the replay limits it. Load above the connection is always covered."""
    least, most = flow_limits(constants, step)
    if step.net > step.import_limit:
        most = max(least, step.import_limit - step.net)
    stored = min(max(stored, stored_by(constants, least)), stored_by(constants, most))
    return min(max(stored, min(0.0, -kept)), 1 - kept)


@kernel
def import_of(step: Record, flow: float) -> Any:
    return min(max(0.0, step.net + flow), step.import_limit)


@kernel
def excess_pln(step: Record, imported: float) -> float:
    total_pln = 0.0
    for hinge in range(step.hinges):
        total_pln += step.knot_price[hinge] * max(0.0, imported - step.knot[hinge])
    return total_pln


@kernel
def cost_pln(constants: Record, step: Record, flow: float) -> Any:
    """Return the step's cost in PLN, without the capacity fee."""
    need, imported = step.net + flow, import_of(step, flow)
    return (
        imported * step.import_price
        - min(max(0.0, -need), step.export_limit) * step.export_price
        + max(0.0, need - step.import_limit) * constants.unserved_price
        + max(0.0, -flow) * constants.wear_price
        + excess_pln(step, imported)
    )


@kernel
def _insert(slot: Record, flow: float) -> None:
    """Add the flow as a corner, if it lies between two corners."""
    for place in range(1, slot.corners):
        if slot.stored[place - 1] + 100 * EPSILON < flow < slot.stored[place] - 100 * EPSILON:
            for later in range(slot.corners, place, -1):
                slot.stored[later] = slot.stored[later - 1]
            slot.stored[place] = flow
            slot.corners += 1
            return


@kernel
def find_corners(constants: Record, step: Record, slot: Record) -> None:
    """Fill the slot with the corners between which the step's cost and import are linear."""
    least, most = flow_limits(constants, step)
    slot.corners, slot.stored[0], slot.stored[1] = 2, least, max(most, least + 100 * EPSILON)
    _insert(slot, 0.0)
    _insert(slot, -step.net)
    _insert(slot, -step.export_limit - step.net)
    _insert(slot, step.import_limit - step.net)
    for hinge in range(step.hinges):
        _insert(slot, step.knot[hinge] - step.net)
    for corner in range(slot.corners):
        flow = slot.stored[corner]
        slot.stored[corner] = stored_by(constants, flow)
        slot.cost[corner] = cost_pln(constants, step, flow)
        slot.imported[corner] = import_of(step, flow)
