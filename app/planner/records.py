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
TRIAL, FAILING, PASSING, BEST, ANCHOR, SECOND_ANCHOR = range(6)  # the rows of Workspace.plans


def _record(**kinds: str) -> np.dtype[Any]:
    shapes = {"floats": "f8", "integers": "i4", "flags": "?"}
    fields = [(name, shapes[kind]) for kind, names in kinds.items() for name in names.split()]
    return np.dtype(fields, align=True)


def _with_arrays(record: np.dtype[Any], length: int, names: str) -> np.dtype[Any]:
    arrays = [(name, "f8", length) for name in names.split()]
    return np.dtype([*((n, record[n]) for n in record.names or ()), *arrays], align=True)


# Import above each of the first `hinges` knots costs that knot's price more. This stands in for
# the excess-power fee.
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

# What holds in every step. A capacity class has its fee for an MWh of peak import, and the limit
# that delta must stay below.
CONSTANTS = _with_arrays(
    _record(
        floats="""dt_h charge discharge eta_ch eta_dis floor initial wear_price unserved_price
            contracted excess_price tolerance_pln""",
        integers="classes shape repairs",
    ),
    MOST_CLASSES,
    "class_price class_limit",
)

# A capacity period's import before the plan, and its number of steps up to the plan's end.
# The standard error is that of the planned peak import, which stays `margin` below a class's limit.
METER = _record(floats="peak other peak_steps other_steps standard_error margin")

# For one start level, the two plans between which a class's limit lies: the multiplier of each,
# its cost without that, and by how much its peak import is over the limit.
BRACKET = _record(
    floats="""level failing_multiplier failing_pln failing_over passing_multiplier passing_pln
        passing_over""",
    flags="is_done",
)

# The best plan so far, with its class and multiplier; the multiplier being tried, the one to try
# first and the highest to try; and the multiplier and the class of the last backward sweep.
SEARCH = _record(
    floats="cost_pln multiplier trying guess highest last",
    integers="class_no last_class_no",
)


class Workspace(NamedTuple):
    """The constants, and all the memory that planning one stretch needs."""

    constants: Record
    meter: Record
    search: Record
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
    to_beat: Curve  # the cost that a class must beat
    branch: Curve  # one convex stretch of the cost after the last step


def packed(problem: DispatchProblem, unit_mwh: float) -> Records:
    """Return the steps as STEP records, with energies in units of `unit_mwh`."""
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


def constants_of(problem: DispatchProblem, unit_mwh: float) -> Record:
    """Return the battery and the fees as one record, with energies in units of `unit_mwh`."""
    battery, fees, constants = problem.battery, problem.fees, np.zeros(1, CONSTANTS)[0]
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
        constants[name] = value
    class_prices = np.multiply(fees.class_factors, fees.capacity_pln_mwh * fees.vat_factor)
    constants["class_price"][: len(class_prices)] = class_prices
    constants["class_limit"][: len(fees.class_limits)] = fees.class_limits
    return constants


def new_workspace(constants: Record, longest: int, start_levels: int) -> Workspace:
    """Return room for up to `longest` steps. The cost to go is exact at the start levels."""
    brackets = np.zeros(start_levels, BRACKET)
    curves, search = np.zeros(8, CURVE), np.zeros(1, SEARCH)[0]
    search["guess"], search["highest"] = FIRST_MULTIPLIER, HIGHEST_MULTIPLIER
    return Workspace(
        constants,
        np.zeros(1, METER)[0],
        search,
        np.zeros(longest, SLOT),
        np.zeros(longest + 1, CURVE),
        np.zeros((SECOND_ANCHOR + 1, longest)),
        brackets,
        *curves,
    )


def stretch_edges(steps: Records) -> Array:
    """Return the step at which each stretch begins, and the end of the last.

    A stretch is a capacity period with the free days inside it, or else a day.
    """
    keys = -1 - steps["day"].astype(np.int64)
    firsts: dict[int, int] = {}
    for part in runs_of(steps["period"]):
        if (period := int(steps["period"][part.start])) >= 0:
            keys[firsts.setdefault(period, part.start) : part.stop] = period
    return np.array([*(part.start for part in runs_of(keys)), len(steps)])
