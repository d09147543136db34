"""One step: what the battery may do in it, and what that costs.

A flow is on the AC side, and `stored` is what it adds to the cells. Both are positive to charge.
"""

from typing import Any

from app.planner.compiled import kernel
from app.planner.curves import DUST
from app.planner.records import Record


@kernel
def stored_by(terms: Record, flow: float) -> Any:
    return flow * terms.eta_ch if flow > 0 else flow / terms.eta_dis


@kernel
def flow_for(terms: Record, stored: float) -> Any:
    return stored / terms.eta_ch if stored > 0 else stored * terms.eta_dis


@kernel
def kept_of(terms: Record, step: Record, level: float) -> Any:
    """The level after self-discharge, which may take it below the floor."""
    return (level + terms.floor) * step.retention - terms.floor


@kernel
def flow_limits(terms: Record, step: Record) -> tuple[float, float]:
    """The least and the most that stage 01 lets a step ask for."""
    surplus, deficit = max(0.0, -step.net), max(0.0, step.net)
    to_give = deficit + max(0.0, step.battery_export_limit - surplus)
    to_take = surplus + max(0.0, step.charging_import_limit - deficit)
    return -min(terms.discharge, to_give), min(terms.charge, to_take)


@kernel
def granted(terms: Record, step: Record, kept: float, stored: float) -> Any:
    """What the replay makes of a wish. It always covers load that the connection cannot."""
    least, most = flow_limits(terms, step)
    if step.net > step.import_limit:
        most = max(least, step.import_limit - step.net)
    stored = min(max(stored, stored_by(terms, least)), stored_by(terms, most))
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
def cost_pln(terms: Record, step: Record, flow: float) -> Any:
    """All but the capacity fee."""
    need, imported = step.net + flow, import_of(step, flow)
    return (
        imported * step.import_price
        - min(max(0.0, -need), step.export_limit) * step.export_price
        + max(0.0, need - step.import_limit) * terms.unserved_price
        + max(0.0, -flow) * terms.wear_price
        + excess_pln(step, imported)
    )


@kernel
def _insert(slot: Record, flow: float) -> None:
    """Among the corners, if it lies between two of them."""
    for place in range(1, slot.corners):
        if slot.stored[place - 1] + 100 * DUST < flow < slot.stored[place] - 100 * DUST:
            for later in range(slot.corners, place, -1):
                slot.stored[later] = slot.stored[later - 1]
            slot.stored[place] = flow
            slot.corners += 1
            return


@kernel
def find_corners(terms: Record, step: Record, slot: Record) -> None:
    """The flows between which the step's cost and its import are linear."""
    least, most = flow_limits(terms, step)
    slot.corners, slot.stored[0], slot.stored[1] = 2, least, max(most, least + 100 * DUST)
    _insert(slot, 0.0)
    _insert(slot, -step.net)
    _insert(slot, -step.export_limit - step.net)
    _insert(slot, step.import_limit - step.net)
    for hinge in range(step.hinges):
        _insert(slot, step.knot[hinge] - step.net)
    for corner in range(slot.corners):
        flow = slot.stored[corner]
        slot.stored[corner] = stored_by(terms, flow)
        slot.cost[corner] = cost_pln(terms, step, flow)
        slot.imported[corner] = import_of(step, flow)
