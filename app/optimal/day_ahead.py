"""`day_ahead`: a new plan each day, from only what is known by then."""

from dataclasses import replace

import numpy as np

from app.optimal.model import Model, Setting, every_class
from app.optimal.problem import Floats, Integers, Problem, Steps, runs_of
from app.optimal.schedule import Report, Schedule
from app.optimal.search import search
from app.optimal.tariff import History

PLANNING_HOUR = 14  # local; by then the next day's prices are published
MOST_SOLVES = 40  # for one plan


def solve(problem: Problem, deadline: float, report: Report) -> Schedule:
    steps = problem.steps
    last_known_day = steps.day + (steps.local_hour >= PLANNING_HOUR)
    plans = runs_of(last_known_day)
    flow_mwh, history = np.zeros(len(steps)), History()
    level_mwh = problem.battery.initial_mwh
    for number, part in enumerate(plans):
        report(f"Planning day {number + 1} of {len(plans)}")
        stop = int(np.searchsorted(steps.day, last_known_day[part.start], side="right"))
        ahead = problem[part.start : stop]
        if problem.forecast == "persistence":
            ahead = replace(ahead, steps=guessed(steps, part.start, stop))
        start_mwh = max(0, level_mwh)
        setting = Setting(every_class(problem), (start_mwh, start_mwh), history=history)
        found = search(Model(ahead, setting, deadline), MOST_SOLVES)

        until_next_plan = slice(0, part.stop - part.start)
        wanted_mwh = found.flow_mwh[until_next_plan]
        if problem.forecast == "persistence":
            wanted_mwh = _corrected(problem[part], ahead[until_next_plan], wanted_mwh)
        flow_mwh[part], level_mwh = problem[part].followed(wanted_mwh, level_mwh)
        history.record(problem[part], flow_mwh[part])
    return Schedule(flow_mwh)


def guessed(steps: Steps, now: int, stop: int) -> Steps:
    """The steps from `now` on, with load and generation taken from before `now`.

    Load is that of the same hour on the last day of the same kind, working or free; generation
    that of the last day. An hour that has never been seen is taken to have neither.
    """
    first = int(np.searchsorted(steps.day, steps.day[now] - 14))
    seen = steps[first:stop]
    place_in_hour = np.arange(len(seen)) - np.searchsorted(seen.hour, seen.hour)
    time_of_day = seen.local_hour * 4 + place_in_hour
    last_day = _last_seen(time_of_day, now - first)
    like_day = _last_seen(time_of_day * 2 + seen.is_working_day, now - first)
    like_day = np.where(like_day >= 0, like_day, last_day)
    return replace(
        steps[now:stop],
        load_mwh=np.where(like_day >= 0, seen.load_mwh[like_day], 0),
        generation_mwh=np.where(last_day >= 0, seen.generation_mwh[last_day], 0),
    )


def _last_seen(keys: Integers, now: int) -> Integers:
    """For each key from `now` on, where it last stood before `now`, or -1."""
    last = np.full(keys.max() + 1, -1)
    np.maximum.at(last, keys[:now], np.arange(now))
    return last[keys[now:]]


def _corrected(real: Problem, expected: Problem, planned_mwh: Floats) -> Floats:
    """What a controller that reads the meter makes of a plan that rests on a guess.

    It does not buy where it planned only to store surplus, does not sell where it planned only to
    cover load, and shaves an excess over the contracted power that it did not plan to pay for.
    """
    net_mwh, planned_need = real.steps.net_load_mwh, expected.steps.net_load_mwh + planned_mwh
    most = np.where(planned_need < 1e-7, np.maximum(0, -net_mwh), np.inf)
    least = np.where(planned_need > -1e-7, np.minimum(0, -net_mwh), -np.inf)
    ceiling_mwh = np.maximum(real.contracted_mwh, planned_need)
    return np.minimum(np.clip(planned_mwh, least, most), ceiling_mwh - net_mwh)
