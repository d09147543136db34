"""The battery that holds import under a limit: by rule of thumb, or at the least CAPEX."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from app.core.wording import size_value
from app.model.evaluator import Model, facts
from app.model.sizes import NO_BATTERY, Size, rounded
from app.studies.sizing import words
from app.studies.sizing.candidates import as_simulated
from app.studies.sizing.declaration import PeakShavingRequest
from etl.errors import OperationError, Refusal
from etl.messages import Message, joined

SAFETY_FACTOR = 1.2
TIME_LIMIT_S = 120


@dataclass(frozen=True)
class Demand:
    """By step: the energy above the limit, the room to recharge, and the share of charge kept."""

    excess_kwh: NDArray[np.float64]
    headroom_kwh: NDArray[np.float64]
    retention: NDArray[np.float64]
    dt_h: float
    eta_ch: float
    eta_dis: float

    @property
    def largest_excess_kw(self) -> float:
        return float(self.excess_kwh.max() / self.dt_h)

    @property
    def blocks_kwh(self) -> NDArray[np.float64]:
        """The energy of each run of consecutive steps above the limit."""
        starts = np.flatnonzero(np.diff((self.excess_kwh > 0).astype(int), prepend=0) == 1)
        return np.add.reduceat(self.excess_kwh, starts)


@dataclass(frozen=True)
class HoldingBattery:
    """`changes` are the parameters, besides the size, under which it holds the limit."""

    size: Size
    limit_kw: float
    changes: dict[str, object]
    rationale: Message


def size_for_peak(model: Model, request: PeakShavingRequest) -> dict[str, Any]:
    """Size the battery and simulate it."""
    made = holding_battery(model, request)
    changes = made.changes | made.size.changes
    run = model.changed(as_simulated(made.size, changes)).evaluate()
    peak_kw = 1000 * run["totals"]["peak_import_mw"]
    return {
        "method": request.method,
        "power_kw": made.size.power_kw,
        "energy_kwh": made.size.energy_kwh,
        "peak_limit_kw": made.limit_kw,
        "holds_limit": words.holds(peak_kw, made.limit_kw),
        "rationale": made.rationale,
        "changes": changes,
        "totals": run["totals"],
        "economics": run["economics"],
        "warnings": words.limit_warnings(made.size, peak_kw, made.limit_kw, request.method)
        + run["warnings"],
    }


def holding_battery(model: Model, request: PeakShavingRequest) -> HoldingBattery:
    p = model.parameters
    if p["reserve_mw"] or p["backup_reserve_fraction"]:
        raise Refusal(
            "peak_needs_whole_battery",
            "Sizing for a peak gives the whole battery to it: set reserve_mw and "
            "backup_reserve_fraction to 0, or use grid with the objective peak_reduction.",
        )
    limit_kw = _limit_kw(p, request)
    changes: dict[str, object] = {
        "strategy": "peak_shaving",
        "peak_limit_mw": limit_kw / 1000,
        "procent_arbitrazu": 0,
        "soc_initial": p["soc_max"],  # it stands ready before the first peak
    }
    read = facts.peak_demand(model.changed(changes | {"emax": 1}))
    arrays: dict[str, Any] = {
        name: np.array(v, float) for name, v in read.items() if isinstance(v, list)
    }
    demand = Demand(**read | arrays)
    limit = size_value(limit_kw)
    if not demand.excess_kwh.any():
        never = Message("limit_never_exceeded", "Import never exceeds {limit:,} kW.", limit=limit)
        return HoldingBattery(NO_BATTERY, limit_kw, {}, never)
    exceeded = Message(
        "limit_exceeded",
        "Blocks of import above {limit:,} kW: {blocks:,}. The excess is up to {excess_kw:,.1f} kW, "
        "and the largest block holds {block_kwh:,.1f} kWh.",
        limit=limit,
        blocks=len(demand.blocks_kwh),
        excess_kw=demand.largest_excess_kw,
        block_kwh=float(demand.blocks_kwh.max()),
    )
    method = _by_heuristic if request.method == "heuristic" else _by_programme
    size, how = method(demand, p, request)
    return HoldingBattery(size, limit_kw, changes, joined(exceeded, how))


def _limit_kw(p: dict[str, Any], request: PeakShavingRequest) -> float:
    if request.peak_limit_kw is not None:
        return request.peak_limit_kw
    for name in ("peak_limit_mw", "contracted_power_with_battery_mw", "contracted_power_mw"):
        if p[name] is not None:
            return round(1000 * float(p[name]), 9)
    raise Refusal(
        "peak_limit_missing",
        "The method {method} needs a limit to hold: give peak_limit_kw, or set "
        "peak_limit_mw or contracted_power_mw.",
        "peak_limit_kw",
        method=request.method,
    )


def _by_heuristic(
    demand: Demand, p: dict[str, Any], request: PeakShavingRequest
) -> tuple[Size, Message]:
    efficiency, depth = demand.eta_ch * demand.eta_dis, p["soc_max"] - p["soc_min"]
    power_kw = _up(demand.largest_excess_kw * SAFETY_FACTOR)
    energy_kwh = demand.blocks_kwh.max() / efficiency / depth * SAFETY_FACTOR
    how = Message(
        "sized_by_largest_block",
        "Capacity is that block / {efficiency} round-trip efficiency / {depth} depth of discharge "
        "× {margin}, and power is the largest excess × {margin}.",
        efficiency=size_value(rounded(efficiency)),
        depth=size_value(rounded(depth)),
        margin=SAFETY_FACTOR,
    )
    if power_kw > request.max_c_rate * energy_kwh:
        energy_kwh = power_kw / request.max_c_rate
        raised = Message(
            "raised_for_c_rate",
            "Capacity is then raised to keep the C-rate within {c_rate}.",
            c_rate=size_value(request.max_c_rate),
        )
        how = joined(how, raised)
    return Size(power_kw, _up(energy_kwh)), how


def _by_programme(
    demand: Demand, p: dict[str, Any], request: PeakShavingRequest
) -> tuple[Size, Message]:
    """The variables are the usable charge after each step, then capacity and power in units."""
    is_whole = request.method == "mip_full"
    unit = np.array([request.module_kwh, request.module_kw] if is_whole else [1.0, 1.0])
    steps = len(demand.excess_kwh)
    # A grosz each keeps a part that costs nothing from being sized at random.
    cost = (np.array([p["capex_per_kwh"], p["capex_per_kw"]]) + 0.01) * unit
    least = np.array([0, demand.largest_excess_kw]) / unit
    if is_whole:
        least = np.maximum(1, np.ceil(least - 1e-9))
    solved = milp(
        np.r_[np.zeros(steps), cost],
        constraints=_rules(demand, p, request.max_c_rate, unit),
        integrality=np.r_[np.zeros(steps), [is_whole] * 2],
        bounds=Bounds(np.r_[np.zeros(steps), least], np.inf),
        options={"time_limit": TIME_LIMIT_S, "mip_rel_gap": 0},
    )
    if solved.status == 2:
        raise Refusal(
            "peak_limit_too_low",
            "No battery can hold this peak limit: there is too little room under it to recharge "
            "what the peaks take. Raise the limit.",
        )
    if not solved.success:
        raise OperationError(f"The solver found no size within {TIME_LIMIT_S} s: {solved.message}")
    energy, power = solved.x[-2:]
    how = Message(
        "sized_by_programme",
        "This is the least CAPEX that holds the limit while recharging under it, with no margin.",
    )
    if not is_whole:
        power_kw = _up(power)
        return Size(power_kw, _up(max(energy, power_kw / request.max_c_rate))), how
    energy, power = round(energy), round(power)
    modules = Message(
        "in_modules",
        "It is built of {energy} × {module_kwh} kWh and {power} × {module_kw} kW.",
        energy=energy,
        power=power,
        module_kwh=size_value(request.module_kwh),
        module_kw=size_value(request.module_kw),
    )
    size = Size(round(power * request.module_kw, 9), round(energy * request.module_kwh, 9))
    return size, joined(how, modules)


def _rules(
    demand: Demand, p: dict[str, Any], max_c_rate: float, unit: NDArray[np.float64]
) -> LinearConstraint:
    """The step before the first is the last, so the state of charge is cyclic."""
    steps = len(demand.excess_kwh)
    now = sparse.eye_array(steps, format="csr")
    gain = now - sparse.diags_array(demand.retention) @ now[np.roll(np.arange(steps), 1)]
    leak = (1 - demand.retention) * p["soc_min"]  # of the charge that is never used
    most_gain = demand.eta_ch * demand.headroom_kwh - demand.excess_kwh / demand.eta_dis

    def sizes(energy: Any, power: Any, rows: int = steps) -> Any:
        return np.c_[np.full(rows, energy), np.full(rows, power)] * unit

    rows = sparse.block_array(
        [
            [gain, sizes(leak, 0)],
            [gain, sizes(leak, -demand.eta_ch * demand.dt_h)],
            [now, sizes(p["soc_min"] - p["soc_max"], 0)],
            [None, sizes(-max_c_rate, 1, rows=1)],
        ]
    )
    return LinearConstraint(rows, ub=np.r_[most_gain, np.zeros(2 * steps + 1)])


def _up(value: float) -> float:
    """Up to the next tenth, or to three digits of a size below 10."""
    digits = max(1, 2 - math.floor(math.log10(value)))
    return float(math.ceil(round(value * 10**digits, 6)) / 10**digits)
