"""A problem as the records that compiled code reads.

Every energy here is a share of the usable capacity, and a level is counted from the floor: 0 is
empty and 1 is full. So one tolerance suits a house and a factory. Prices stay in PLN/MWh, with VAT
where it is not recovered, and an amount is in PLN for each usable MWh.
"""

from typing import Any, NamedTuple

import numpy as np

from app.planner.curves import CURVE, Curve, Curves
from app.planner.problem import DispatchProblem, runs_of

Record = Any
Records = Any
Array = Any

HINGES = 4  # as many as an hour has steps
RESERVES = 3
LARGEST_EXCESSES = 10  # of a month, which the excess-power fee is charged on
MOST_CLASSES = 16
FIRST_MULTIPLIER, HIGHEST_MULTIPLIER = 300.0, 1e5  # PLN/MWh
EXACT, RELAXED, ANCHORED = range(3)  # how a sweep treats a cost that is not convex
TRIAL, MISSING, MEETING, BEST, ANCHOR, SECOND_ANCHOR = range(6)  # the rows of Desk.plans


def _record(**kinds: str) -> np.dtype[Any]:
    shapes = {"floats": "f8", "integers": "i4", "flags": "?"}
    fields = [(name, shapes[kind]) for kind, names in kinds.items() for name in names.split()]
    return np.dtype(fields, align=True)


def _with_arrays(record: np.dtype[Any], length: int, names: str) -> np.dtype[Any]:
    arrays = [(name, "f8", length) for name in names.split()]
    return np.dtype([*((n, record[n]) for n in record.names or ()), *arrays], align=True)


# Import above each of `hinges` knots costs that knot's price more: the excess-power fee's stand-in.
STEP = _with_arrays(
    _record(
        floats="""net import_price export_price import_limit export_limit charging_import_limit
            battery_export_limit retention""",
        integers="day hour month period hinges",
        flags="is_peak",
    ),
    HINGES,
    "knot knot_price",
)

# A step of the stretch being planned: the corners of its cost, and the levels that it should end
# above, each with a price for falling short.
SLOT = _with_arrays(
    _with_arrays(_record(integers="corners reserves"), 6 + HINGES, "stored cost imported"),
    RESERVES,
    "reserve reserve_price",
)

# A class has its fee for an MWh of peak import, and the limit that delta must stay below.
TERMS = _with_arrays(
    _record(
        floats="""dt_h charge discharge eta_ch eta_dis floor initial wear_price unserved_price
            contracted excess_price tolerance_pln""",
        integers="classes shape repairs",
    ),
    MOST_CLASSES,
    "class_price class_limit",
)

# What a capacity period has imported before the plan, and the steps that it has with the plan.
# `doubt` is the standard error of the plan's peak import, and `margin` is kept to a class's limit.
METER = _record(floats="peak other peak_steps other_steps doubt margin")

# For one start level, the two plans between which a class's limit lies: the multiplier of each,
# its cost without that, and by how much its peak import is over the limit.
BRACKET = _record(
    floats="""level missing_multiplier missing_pln missing_over meeting_multiplier meeting_pln
        meeting_over""",
    flags="is_done",
)

# The best plan so far, the multiplier being tried, the one to try first, and the highest to try.
FOUND = _record(floats="cost_pln multiplier trying guess highest", integers="class_no")


class Desk(NamedTuple):
    """The terms, and all the room that planning one stretch needs."""

    terms: Record
    meter: Record
    found: Record
    slots: Records
    values: Curves  # the cost to go before each step, and after the last
    plans: Array  # energy stored in each step
    brackets: Records
    cost: Curve  # of one step
    piece: Curve
    pieces: Curve
    whole: Curve
    spare: Curve
    of_class: Curve  # the bound of the class being searched
    rival: Curve
    branch: Curve


def packed(problem: DispatchProblem, unit_mwh: float) -> Records:
    steps, fees = problem.steps, problem.fees
    records = np.zeros(len(steps), STEP)
    records["net"] = steps.net_load_mwh / unit_mwh
    for name in ("import", "export", "charging_import", "battery_export"):
        records[f"{name}_limit"] = getattr(steps, f"{name}_limit_mwh") / unit_mwh
    records["import_price"] = steps.import_price_pln_mwh * fees.vat_factor
    records["export_price"] = steps.export_price_pln_mwh * fees.export_vat_factor
    for name in ("retention", "day", "hour", "month"):
        records[name] = getattr(steps, name)
    records["period"] = steps.capacity_period if problem.has_classes else -1
    records["is_peak"] = steps.is_capacity_peak & problem.has_classes
    return records


def terms_of(problem: DispatchProblem, unit_mwh: float) -> Record:
    battery, fees, terms = problem.battery, problem.fees, np.zeros(1, TERMS)[0]
    given = {
        "dt_h": problem.dt_h,
        "charge": battery.free_charge_mw * problem.dt_h / unit_mwh,
        "discharge": battery.free_discharge_mw * problem.dt_h / unit_mwh,
        "eta_ch": battery.eta_ch,
        "eta_dis": battery.eta_dis,
        "floor": battery.floor_mwh / unit_mwh,
        "initial": battery.initial_mwh / unit_mwh,
        "wear_price": fees.wear_pln_mwh,
        "unserved_price": fees.unserved_pln_mwh,
        "contracted": problem.contracted_mwh / unit_mwh,
        "excess_price": fees.excess_pln_mw * fees.vat_factor / problem.dt_h,
        "tolerance_pln": 0.05,
        "classes": len(fees.class_factors),
        # Short steps under classes are many, and their convex hull is close to the truth.
        "shape": RELAXED if problem.has_classes and problem.dt_h < 0.5 else EXACT,
        "repairs": 3,
    }
    for name, value in given.items():
        terms[name] = value
    class_prices = np.multiply(fees.class_factors, fees.capacity_pln_mwh * fees.vat_factor)
    terms["class_price"][: len(class_prices)] = class_prices
    terms["class_limit"][: len(fees.class_limits)] = fees.class_limits
    return terms


def new_desk(terms: Record, longest: int, start_levels: int) -> Desk:
    """For stretches of up to `longest` steps. A stretch's value is exact at the start levels."""
    brackets = np.zeros(start_levels, BRACKET)
    curves, found = np.zeros(8, CURVE), np.zeros(1, FOUND)[0]
    found["guess"], found["highest"] = FIRST_MULTIPLIER, HIGHEST_MULTIPLIER
    return Desk(
        terms,
        np.zeros(1, METER)[0],
        found,
        np.zeros(longest, SLOT),
        np.zeros(longest + 1, CURVE),
        np.zeros((SECOND_ANCHOR + 1, longest)),
        brackets,
        *curves,
    )


def stretch_edges(steps: Records) -> Array:
    """Where each stretch begins, and the last ends.

    A stretch is a capacity period with the free days inside it, or else a day.
    """
    keys = -1 - steps["day"].astype(np.int64)
    firsts: dict[int, int] = {}
    for part in runs_of(steps["period"]):
        if (period := int(steps["period"][part.start])) >= 0:
            keys[firsts.setdefault(period, part.start) : part.stop] = period
    return np.array([*(part.start for part in runs_of(keys)), len(steps)])
