"""The flows at which a step's cost changes its slope.

Between two neighbouring corners everything is linear, so a step is a weighted mean of its corners.
A mean of corners that are not neighbours may be what no battery can do, such as charging and
discharging at once. Allowing it gives a bound on the cost; `misfit` finds where to forbid it.
"""

import numpy as np

from app.optimal.problem import Flags, Floats, Problem

_DUST = 1e-8


class Corners:
    """Each array has a row for each corner, in ascending flow, and a column for each step."""

    def __init__(self, problem: Problem) -> None:
        steps, net = problem.steps, problem.steps.net_load_mwh
        least, most = problem.flow_limits_mwh()
        self.problem = problem
        self.is_metered = (steps.capacity_period >= 0) | (net > problem.contracted_mwh)
        bends = self.is_metered | (steps.import_price_pln_mwh != steps.export_price_pln_mwh)
        candidates = [
            least,
            most,
            np.zeros_like(net),
            np.where(bends, -net, 0),
            -steps.export_limit_mwh - net,
            steps.import_limit_mwh - net,
            problem.contracted_mwh - net,
        ]
        self.flow_mwh: Floats = np.sort(np.clip(candidates, least, most), axis=0)
        self.is_distinct: Flags = np.diff(self.flow_mwh, axis=0, prepend=-np.inf) > 1e-10
        self.stored_mwh = problem.battery.stored_mwh(self.flow_mwh)
        self.import_mwh = problem.import_mwh(self.flow_mwh)
        self.excess_mwh = np.maximum(0, self.import_mwh - problem.contracted_mwh)
        self.cost_pln = problem.step_cost_pln(self.flow_mwh)

    def flow_of(self, weights: Floats) -> Floats:
        """The one flow that leaves as much in the cells as the weighted corners do."""
        flow_mwh = self.problem.battery.flow_mwh((weights * self.stored_mwh).sum(axis=0))
        return np.where(np.abs(flow_mwh) > 1e-10, flow_mwh, 0)

    def misfit(self, weights: Floats) -> Floats:
        """About how many PLN each step gains by being impossible; 0 where a battery can do it."""
        flow_mwh = self.flow_of(weights)
        dearer = self.problem.step_cost_pln(flow_mwh) - (weights * self.cost_pln).sum(axis=0)
        misread = self.problem.import_mwh(flow_mwh) - (weights * self.import_mwh).sum(axis=0)
        gain = np.maximum(0, dearer) + 1000 * self.is_metered * np.abs(misread)
        return np.where((gain > 1e-4) & self._inside(weights, slice(None)).any(axis=0), gain, 0)

    def sides(self, weights: Floats, step: int) -> tuple[Flags, Flags]:
        """Two sets of a step's corners, of which a battery must give up one; the likelier first."""
        flows = self.flow_mwh[:, step]
        inside = flows[self._inside(weights, slice(step, step + 1))[:, 0]]
        # Importing and exporting at once gains far more than charging and discharging at once.
        cut = inside[np.argmin(np.abs(inside + self.problem.steps.net_load_mwh[step]))]
        below, above = flows < cut - _DUST / 2, flows > cut + _DUST / 2
        stored_mwh = weights[:, step] @ self.stored_mwh[:, step]
        is_above = stored_mwh >= self.problem.battery.stored_mwh(np.array(cut))
        return (below, above) if is_above else (above, below)

    def _inside(self, weights: Floats, part: slice) -> Flags:
        """The corners that lie strictly between two in use."""
        flows, used = self.flow_mwh[:, part], weights[:, part] > _DUST
        lowest = np.where(used, flows, np.inf).min(axis=0)
        highest = np.where(used, flows, -np.inf).max(axis=0)
        inside: Flags = (flows > lowest + _DUST) & (flows < highest - _DUST)
        return inside
