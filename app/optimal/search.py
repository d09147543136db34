"""Branch and bound: from the relaxed programme to a solution that a battery can follow.

HiGHS's own search spends about half a second on a hard day. Re-solving one small programme from
its last basis takes a fraction of that, and a year has hundreds of days.
"""

import heapq
from dataclasses import dataclass
from itertools import count

import numpy as np

from app.optimal.model import Model
from app.optimal.problem import Flags, Floats
from app.optimal.programme import out_of_proportion

# A branch that cannot gain this much for each usable MWh is not searched.
GOOD_ENOUGH_PLN_MWH = 4


@dataclass(frozen=True)
class Found:
    """The best solution, and the programme's objective: relaxed, at the least, and in it."""

    flow_mwh: Floats
    relaxed_pln: float
    bound_pln: float
    objective_pln: float


def search(
    model: Model, most_solves: int, part: slice | None = None, to_beat: Found | None = None
) -> Found:
    """Decide a `part` of the steps, by default all; the others stay relaxed.

    `most_solves` is for hourly steps, and does not hold until there is a solution. Shorter steps
    get fewer, as each solve is dearer and the relaxation is closer to the truth.
    """
    lp, order = model.lp, count()
    tolerance = GOOD_ENOUGH_PLN_MWH * model.problem.battery.usable_mwh
    part = part or slice(0, len(model.problem.steps))
    lp.solve()
    relaxed_pln, best_pln, passed_over_pln = lp.objective, np.inf, np.inf
    flow_mwh, solves = None, 0
    if to_beat:
        best_pln, flow_mwh = to_beat.objective_pln, to_beat.flow_mwh
    waiting = [(relaxed_pln, next(order), np.zeros(len(model.switches), bool))]
    while waiting and waiting[0][0] < best_pln - tolerance:
        is_last_try = solves >= most_solves * model.problem.dt_h**2
        if is_last_try and flow_mwh is not None:
            break
        # The last try starts afresh and gives up a class in doubt, so it cannot fail.
        forbidden = np.zeros_like(waiting[0][2]) if is_last_try else heapq.heappop(waiting)[2]
        while True:
            model.forbid(forbidden)
            solves += 1
            if not lp.try_to_solve() or lp.objective >= best_pln - tolerance:
                passed_over_pln = min(passed_over_pln, lp.objective)
                break
            if is_last_try:
                branches = _by_flow(model, part) or _by_class(model, part)[::-1]
            else:
                branches = _by_class(model, part) or _by_flow(model, part)
            if not branches:
                best_pln, flow_mwh = lp.objective, model.flow_mwh()
                break
            heapq.heappush(waiting, (lp.objective, -next(order), forbidden | branches[1]))
            forbidden = forbidden | branches[0]
    if flow_mwh is None:
        raise out_of_proportion()
    bound_pln = min(best_pln, passed_over_pln, *(node[0] for node in waiting))
    return Found(flow_mwh, relaxed_pln, bound_pln, best_pln)


def round_off(model: Model) -> None:
    """The quick way for a long programme without classes: many steps at once, and no way back."""
    forbidden = np.zeros(len(model.switches), bool)
    while True:
        weights = model.weights()
        impossible = np.flatnonzero(model.corners.misfit(weights))
        if not len(impossible):
            return
        # The later of two neighbours waits a round, so that it can make up for the first.
        run_starts = np.where(np.diff(impossible, prepend=-2) > 1, impossible, 0)
        now = impossible[(impossible - np.maximum.accumulate(run_starts)) % 2 == 0]
        corners = np.zeros(weights.shape, bool)
        for step in now:
            corners[:, step] = model.corners.sides(weights, step)[0]
        forbidden |= corners[model.corner, model.step]
        model.forbid(forbidden)
        model.lp.solve()


def _by_class(model: Model, part: slice) -> list[Flags]:
    """What to forbid in two branches: the classes after the best one in use, or the others."""
    for first_step, shares in model.choices:
        values = model.lp.values[shares]
        if part.start <= first_step < part.stop and values.max() < 1 - 1e-7:
            up_to = int(np.argmax(values > 1e-8)) + 1
            return [np.isin(model.switches, some) for some in (shares[up_to:], shares[:up_to])]
    return []


def _by_flow(model: Model, part: slice) -> list[Flags]:
    weights = model.weights()
    misfit = model.corners.misfit(weights)[part]
    if not misfit.any():
        return []
    step = part.start + int(misfit.argmax())
    here = np.flatnonzero(model.step == step)
    branches = [np.zeros(len(model.switches), bool) for _ in range(2)]
    for branch, side in zip(branches, model.corners.sides(weights, step), strict=True):
        branch[here] = side[model.corner[here]]
    return branches
