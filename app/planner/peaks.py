"""What an excess over the contracted power is likely to cost, from the meter's past alone.

Only a month's ten largest hourly excesses are charged. A battery that shaves every small one is
empty when a large one comes, so the controller estimates where the tenth will lie.
"""

import numpy as np

from app.planner.compiled import kernel
from app.planner.pricing import note_excess
from app.planner.records import LARGEST_EXCESSES, Record, Records

DAYS = 28  # This many past days stand for the days to come.
LIKELY = 40  # This many of their largest excesses are used.

# Three guesses at the month's tenth excess: how often the past's excesses come again in the rest of
# the month, and the share of the fee that import above the resulting level is charged.
RECURRENCES = (0.0, 0.3, 0.7)
CHANCES = (0.1, 0.3, 0.6)
LEVELS = len(CHANCES)

# `metered` is the month's largest excesses and `unavoidable` each past day's, least first.
PEAKS = np.dtype(
    [
        ("metered", "f8", LARGEST_EXCESSES),
        ("unavoidable", "f8", (DAYS, LARGEST_EXCESSES)),
        ("likely", "f8", LIKELY),
        ("level", "f8", LEVELS),
        ("hours_highest", "f8"),
        ("days", "i8"),
    ],
    align=True,
)


def new_peaks() -> Record:
    return np.zeros(1, PEAKS)[0]


@kernel
def _can_hold(constants: Record, day: Records, ceiling: float) -> bool:
    """Return whether a full battery that only shaves peaks can keep import below `ceiling`."""
    level = 1.0
    for t in range(len(day)):
        net = day[t].net
        if net > ceiling:
            level -= min(net - ceiling, constants.discharge) / constants.eta_dis
            if level < 0:
                return False
        else:
            room = max(0.0, day[t].charging_import_limit - net)
            level = min(1.0, level + min(room, constants.charge) * constants.eta_ch)
    return True


@kernel
def end_day(constants: Record, peaks: Record, day: Records) -> None:
    """Note the excesses that would have remained if the day had been known in advance."""
    low = high = constants.contracted
    if not _can_hold(constants, day, low):
        for t in range(len(day)):
            high = max(high, day[t].net)
        for _ in range(10):
            middle = (low + high) / 2
            low, high = (low, middle) if _can_hold(constants, day, middle) else (middle, high)
    largest, highest = peaks.unavoidable[peaks.days % DAYS], 0.0
    for place in range(LARGEST_EXCESSES):
        largest[place] = 0
    for t in range(len(day)):
        highest = max(highest, min(day[t].net, high), day[t].net - constants.discharge)
        if t + 1 == len(day) or day[t + 1].hour != day[t].hour:
            note_excess(largest, highest - constants.contracted)
            highest = 0.0
    peaks.days += 1
    for place in range(LIKELY):
        peaks.likely[place] = 0
    for past in range(DAYS):
        for place in range(LARGEST_EXCESSES):
            note_excess(peaks.likely, peaks.unavoidable[past, place])


@kernel
def start_month(peaks: Record) -> None:
    for place in range(LARGEST_EXCESSES):
        peaks.metered[place] = 0


@kernel
def start_hour(constants: Record, peaks: Record, days_left: int) -> None:
    """Set the levels: the month's tenth excess, if its other days add none, some or many."""
    for level in range(LEVELS):
        weight = RECURRENCES[level] * days_left / min(DAYS, max(7, peaks.days))
        i, j, count, excess = LARGEST_EXCESSES - 1, LIKELY - 1, 0.0, 0.0
        while count < LARGEST_EXCESSES:
            if j < 0 or peaks.metered[i] >= peaks.likely[j]:
                excess, count, i = peaks.metered[i], count + 1, i - 1
            else:
                excess, count, j = peaks.likely[j], count + weight, j - 1
        peaks.level[level] = constants.contracted + excess


@kernel
def end_hour(constants: Record, peaks: Record) -> None:
    note_excess(peaks.metered, peaks.hours_highest - constants.contracted)
    peaks.hours_highest = 0


@kernel
def charge_excess(
    constants: Record, peaks: Record, step: Record, free: float, hours: float
) -> None:
    """Price a step's excess as if it set the fee for so many hours. Up to `free` it is free."""
    step.hinges = 0
    if constants.excess_price == 0 or constants.contracted == np.inf:
        return
    for level in range(LEVELS):
        knot, price = max(free, peaks.level[level]), constants.excess_price * hours * CHANCES[level]
        if step.hinges and knot == step.knot[step.hinges - 1]:
            step.knot_price[step.hinges - 1] += price
        else:
            step.knot[step.hinges], step.knot_price[step.hinges] = knot, price
            step.hinges += 1
