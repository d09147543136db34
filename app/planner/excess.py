"""The excess-power fee, as prices on single steps.

The sum of a month's ten largest hourly excesses is the least, over a threshold, of ten times the
threshold plus all that lies above it. The threshold is right where the shadow prices of the
month's steps add up to ten times the fee's rate.
"""

from typing import Any

import numpy as np

from app.planner import stretches
from app.planner.compiled import entry, kernel
from app.planner.problem import Floats
from app.planner.records import HINGES, LARGEST_EXCESSES, RELAXED, Array, Record, Records
from app.planner.step import cost_pln, excess_pln, flow_for, flow_limits, import_of, stored_by

BISECTIONS = 11
_NUDGE = 1e-6


class ExcessHours:
    """The hours whose load goes above the contracted power: a row each, the highest step first.

    The battery never charges above the contracted power, so no other hour can have an excess.
    """

    def __init__(self, steps: Records, constants: Record) -> None:
        self.steps, self.constants, self.rate = steps, constants, constants["excess_price"]
        drawn = np.minimum(steps["net"], steps["import_limit"])
        over = np.flatnonzero((drawn > constants["contracted"]) & (self.rate > 0))
        self.over = over[np.lexsort((-drawn[over], steps["hour"][over]))]
        self.exist = len(over) > 0
        hours = steps["hour"][self.over]
        _, tops, row = np.unique(hours, return_index=True, return_inverse=True)
        self.cells = row, np.arange(len(over)) - tops[row]
        self.drawn = self._table(drawn[self.over])
        self.months, self.month = np.unique(steps["month"][self.over[tops]], return_inverse=True)
        self.metered = np.zeros((len(self.months), LARGEST_EXCESSES))
        unshavable = np.minimum(steps["net"] - constants["discharge"], drawn)
        self.lowest = self._table(unshavable[self.over]).max(axis=1)

    def remember(self, month: int, highest: Floats) -> None:
        """Note the highest hourly imports that a month had before these steps."""
        self.metered[self.months == month, : len(highest)] = highest

    def settle(self) -> tuple[Floats, Floats]:
        """Return the import to hold in each hour, and prices of its steps that give a bound."""
        if not self.exist:
            return np.zeros(0), self.drawn
        low = np.maximum(self.metered[:, -1], self.constants["contracted"])
        ceilings, low_prices = self._try(low)
        is_open = self._is_too_low(low, low_prices)
        high = np.where(is_open, np.maximum.reduceat(self.drawn[:, 0], self._month_starts()), low)
        high_prices = np.where(is_open[self.month, None], 0, low_prices)
        ceilings = np.where(is_open[self.month], high[self.month], ceilings)
        for _ in range(BISECTIONS if is_open.any() else 0):
            middle = (low + high) / 2
            held, prices = self._try(middle)
            is_low = is_open & self._is_too_low(middle, prices)
            is_high = is_open & ~is_low
            low, high = np.where(is_low, middle, low), np.where(is_high, middle, high)
            low_prices = np.where(is_low[self.month, None], prices, low_prices)
            high_prices = np.where(is_high[self.month, None], prices, high_prices)
            ceilings = np.where(is_high[self.month], held, ceilings)
        prices = self._spend(high_prices, low_prices)
        return ceilings, self._spend(prices, self._with_whole_rate(prices))

    def charge_above(self, ceilings: Floats) -> None:
        self._set_hinges(ceilings[self.cells[0], None], np.full((len(self.over), 1), self.rate))

    def charge_at(self, prices: Floats) -> None:
        knots = np.full((len(self.over), 1), self.constants["contracted"])
        self._set_hinges(knots, prices[self.cells][:, None])

    def _try(self, thresholds: Floats) -> tuple[Floats, Floats]:
        """Return ceilings and shadow prices from a plan with these thresholds and no classes.

        An hour pays for its highest step, so n steps that reach a height share the rate there.
        """
        free = np.maximum(thresholds[self.month], self.lowest)
        counts = np.arange(1, HINGES + 1)
        knots = np.maximum(free[:, None], np.pad(self.drawn[:, 1:], ((0, 0), (0, 1))))
        shares = 1 / counts - np.append(1 / counts[1:], 0)
        self._set_hinges(knots[self.cells[0]], np.tile(self.rate * shares, (len(self.over), 1)))

        constants = np.array([self.constants])[0]
        constants["shape"], constants["floor"] = RELAXED, 0
        constants["initial"] = max(0, constants["initial"])
        classless = self.steps.copy()
        classless["period"], classless["is_peak"] = -1, False
        flows = stretches.planned(classless, constants, stretches.Deadline())[0]
        shadow = np.zeros((3, len(flows)))
        _shadow_prices(constants, self.steps, flows, shadow)
        # An hour has only its rate to share out, and its highest steps come first.
        prices = np.minimum(self._table(shadow[0, self.over]).cumsum(axis=1), self.rate)
        prices = np.diff(prices, prepend=0)
        is_forced = self.lowest > thresholds[self.month]
        prices[is_forced, 0] += self.rate - prices[is_forced].sum(axis=1)
        if self.constants["dt_h"] == 1:
            return free, prices

        # The energy that the plan gave an hour, spread so that the hour's highest step is lowest.
        left = np.maximum(free[:, None], self._table((self.steps["net"] + flows)[self.over]))
        given = np.maximum(0, self.drawn - left).sum(axis=1, keepdims=True)
        return np.maximum(free, ((self.drawn.cumsum(axis=1) - given) / counts).max(axis=1)), prices

    def _is_too_low(self, thresholds: Floats, prices: Floats) -> Any:
        metered_above = (self.metered > thresholds[:, None]).sum(axis=1)
        return self._by_month(prices) > (LARGEST_EXCESSES - metered_above + 1e-6) * self.rate

    def _spend(self, prices: Floats, wanted: Floats) -> Floats:
        """Move the prices towards higher ones, as far as each month's ten hours allow."""
        spent = self._by_month(prices)
        more = np.maximum(self._by_month(wanted) - spent, 1e-9)
        share = np.clip((LARGEST_EXCESSES * self.rate - spent) / more, 0, 1)
        return np.asarray(prices + share[self.month, None] * (wanted - prices))

    def _with_whole_rate(self, prices: Floats) -> Floats:
        """Return the prices with each hour's whole rate shared out. That never lowers the bound."""
        is_over = self.drawn > 0
        left = (self.rate - prices.sum(axis=1)) / is_over.sum(axis=1)
        return np.asarray(prices + is_over * left[:, None])

    def _month_starts(self) -> Any:
        return np.flatnonzero(np.diff(self.month, prepend=-1))

    def _by_month(self, prices: Floats) -> Any:
        return np.bincount(self.month, prices.sum(axis=1))

    def _table(self, values: Floats) -> Floats:
        table = np.zeros((self.cells[0].max(initial=-1) + 1, HINGES))
        table[self.cells] = values
        return table

    def _set_hinges(self, knots: Floats, prices: Floats) -> None:
        self.steps["hinges"][self.over] = count = knots.shape[1]
        self.steps["knot"][self.over, :count] = knots
        self.steps["knot_price"][self.over, :count] = prices


@kernel
def _marginal_pln(constants: Record, step: Record, stored: float, nudge: float) -> Any:
    """Return the slope of a step's cost to one side; infinite at a limit."""
    least, most = flow_limits(constants, step)
    flow = flow_for(constants, stored + nudge)
    if not least <= flow <= most:
        return nudge * np.inf
    return (
        cost_pln(constants, step, flow) - cost_pln(constants, step, flow_for(constants, stored))
    ) / nudge


@entry
def _shadow_prices(constants: Record, steps: Records, flows: Array, out: Array) -> None:
    """Write to out[0] the price on each step's excess at which the plan would be the same.

    Stored energy is worth what its step pays at the margin, and keeps its worth from step to step
    unless the battery is full or empty. Backward that gives a range, and forward a value in it.
    """
    levels, lows, highs = out[0], out[1], out[2]
    level = constants.initial
    for t in range(len(steps)):
        level = levels[t] = level * steps[t].retention + stored_by(constants, flows[t])
    low = high = 0.0
    for t in range(len(steps) - 1, -1, -1):
        low = -np.inf if levels[t] > 1 - _NUDGE else low
        high = np.inf if levels[t] < _NUDGE else high
        stored = stored_by(constants, flows[t])
        left = _marginal_pln(constants, steps[t], stored, -_NUDGE)
        right = max(left, _marginal_pln(constants, steps[t], stored, _NUDGE))
        lows[t], highs[t] = min(max(low, left), right), min(max(high, left), right)
        low, high = lows[t] * steps[t].retention, highs[t] * steps[t].retention
    worth = 0.0
    for t in range(len(steps)):
        step, imported = steps[t], import_of(steps[t], flows[t])
        worth = min(max(worth / step.retention, lows[t]), highs[t])
        here_pln = excess_pln(step, imported)
        least = (here_pln - excess_pln(step, imported - _NUDGE)) / _NUDGE
        most = (excess_pln(step, imported + _NUDGE) - here_pln) / _NUDGE
        wanted = worth / constants.eta_dis - step.import_price + constants.wear_price
        out[0, t] = min(max(wanted, least), most)
