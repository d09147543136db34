"""The strategy timer as 85_timer.sql has it, and a search for its hours. A test holds the copy."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any, Self

import numpy as np

from app.planner.pricing import Priced, price, pricer
from app.planner.problem import DispatchProblem, Floats

CHARGE, DISCHARGE, IDLE = "cd."
MOST_WINDOWS = 2  # of charging, and of discharging, so that the table fits an inverter
CLIMBS = 5  # the number of first timers that are improved
LONGEST_MOVE_H = 3  # of a window's edge at one time
LEAST_GAIN = 1e-4  # of the saving. A change that gains less is not made.

# The search starts from these. A letter is an hour, from midnight.
_FIRST_DAYS = (
    "cccccc.dddddddddddddddcc",  # night to day
    "cccccc...........dddddcc",  # night to evening
    "..cccc.ddddddddddddddd..",
    "..cccc.ddd.cccc..ddddd..",  # two cycles
    "cccccc.ddddddccddddddd..",
    "...........cccc..ddddd..",  # midday to evening
    "dddddd....cccccc.ddddddd",  # midday to a night shift
    ".................ddddd..",  # own surplus only
    "dddddddddddddddddddddddd",
    "cccccccccccccccccccccccc",  # always full, for peaks
)


@dataclass(frozen=True)
class Setting:
    """`day` has the action of each local hour: CHARGE, DISCHARGE or IDLE."""

    day: str
    is_even: bool
    charges_on_free_days: bool

    @classmethod
    def of(cls, parameters: Mapping[str, Any]) -> Self:
        actions = dict.fromkeys(parameters["timer_discharge_hours"], DISCHARGE)
        actions |= dict.fromkeys(parameters["timer_charge_hours"], CHARGE)
        day = "".join(actions.get(hour, IDLE) for hour in range(24))
        return cls(day, parameters["timer_spread_evenly"], parameters["timer_charge_on_free_days"])

    @property
    def changes(self) -> dict[str, Any]:
        """Return the parameters that make a model follow it."""
        return {
            "strategy": "timer",
            "timer_charge_hours": self.hours(CHARGE),
            "timer_discharge_hours": self.hours(DISCHARGE),
            "timer_spread_evenly": self.is_even,
            "timer_charge_on_free_days": self.charges_on_free_days,
        }

    def hours(self, action: str) -> list[int]:
        return [hour for hour in range(24) if self.day[hour] == action]

    def windows(self, action: str) -> int:
        """Return the number of separate stretches of an action. One may pass midnight."""
        return sum(self.day[hour - 1] != action for hour in self.hours(action))

    def discharge_shares(self) -> Floats:
        """Return the share of a full battery that each local hour may discharge."""
        charging, shares = self.hours(CHARGE), np.zeros(24)
        after_charge: dict[int, list[int]] = {}
        for hour in self.hours(DISCHARGE):
            last = min(charging, key=lambda earlier: (hour - earlier) % 24, default=0)
            after_charge.setdefault(last, []).append(hour)
        for hours in after_charge.values():
            shares[hours] = 1 / len(hours) if self.is_even else np.inf
        return shares


def follower(problem: DispatchProblem) -> Callable[[Setting], Priced]:
    """Return a function that gives a setting's flows and their cost on this problem."""
    steps, battery, priced = problem.steps, problem.battery, pricer(problem)
    net_mwh = steps.net_load_mwh
    excess_mwh = np.maximum(0, net_mwh - problem.contracted_mwh)
    most_mwh = np.where(excess_mwh > 0, -excess_mwh, np.inf)
    slot = steps.local_hour + 24 * steps.is_working_day  # a free day, then a working day
    full_mwh = (battery.usable_mwh or 1) * battery.eta_dis * problem.dt_h

    def follow(setting: Setting) -> Priced:
        given_mwh = np.concatenate([np.zeros(24), full_mwh * setting.discharge_shares()])
        free_day = setting.day if setting.charges_on_free_days else 24 * IDLE
        is_charging = np.array([action == CHARGE for action in free_day + setting.day])
        asked_mwh = np.where(is_charging, battery.charge_mw * problem.dt_h, -given_mwh)
        # A surplus is stored in any hour, and a discharge goes no further than the load.
        return priced(np.minimum(np.maximum(asked_mwh[slot], -net_mwh), most_mwh))

    return follow


def best_setting(problem: DispatchProblem, also_tried: Iterable[Setting] = ()) -> Setting:
    """Return the setting with the least cost, wear included, that a local search finds."""
    follow, bare_pln = follower(problem), price(problem).cost_pln

    @cache
    def saving_pln(setting: Setting) -> float:
        return bare_pln - follow(setting).objective_pln

    def climb(best: Setting) -> Setting:
        before = None
        while best != before:
            before = best
            for hour in range(24):
                enough_pln = saving_pln(best) + LEAST_GAIN * abs(saving_pln(best)) + 1e-6
                better = max(_near(best, hour), key=saving_pln)
                best = better if saving_pln(better) > enough_pln else best
        return best

    first = [
        max((Setting(day, *ways) for ways in product((False, True), repeat=2)), key=saving_pln)
        for day in dict.fromkeys([*_FIRST_DAYS, *(setting.day for setting in also_tried)])
    ]
    return max(map(climb, sorted(first, key=saving_pln, reverse=True)[:CLIMBS]), key=saving_pln)


def _near(setting: Setting, hour: int) -> Iterator[Setting]:
    """Yield the setting with either flag turned, and with any edge at `hour` moved."""
    yield replace(setting, is_even=not setting.is_even)
    yield replace(setting, charges_on_free_days=not setting.charges_on_free_days)
    before, after = setting.day[hour - 1], setting.day[hour]
    if before == after and len(set(setting.day)) > 1:
        return
    # Each edit gives one action to the hours from `start` up to `stop`.
    edits = [(hour, hour + 1, action) for action in (CHARGE, DISCHARGE, IDLE)]
    edits += [(hour - 1, hour, IDLE)]
    for length in range(1, LONGEST_MOVE_H + 1):
        edits += [(hour, hour + length, before), (hour - length, hour, after)]
    for start, stop, action in edits:
        hours = {each % 24 for each in range(start, stop)}
        day = "".join(action if each in hours else setting.day[each] for each in range(24))
        near = replace(setting, day=day)
        if max(near.windows(CHARGE), near.windows(DISCHARGE)) <= MOST_WINDOWS:
            yield near
