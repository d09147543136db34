"""What the planner reads: a plain value, apart from any database."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

PLANNING_HOUR = 14  # local; by then the next day's prices are published


@dataclass(frozen=True)
class Battery:
    """Rated values. The properties leave out what is withheld, as 18_withheld.sql does."""

    capacity_mwh: float
    charge_mw: float
    discharge_mw: float
    eta_ch: float
    eta_dis: float
    soc_min: float
    soc_max: float
    soc_initial: float
    aux_mw: float
    charges_from_grid: bool
    reserve_mw: float = 0
    reserve_hours: float = 1
    backup_fraction: float = 0
    self_discharge_per_h: float = 0

    @property
    def held_reserve_mw(self) -> float:
        most_mw = self._without_backup_mwh / (2 * self.reserve_hours)
        return min(self.reserve_mw, self.charge_mw, self.discharge_mw, most_mw)

    @property
    def free_charge_mw(self) -> float:
        return self.charge_mw - self.held_reserve_mw

    @property
    def free_discharge_mw(self) -> float:
        return self.discharge_mw - self.held_reserve_mw

    @property
    def _without_backup_mwh(self) -> float:
        return (self.soc_max - self.soc_min) * self.capacity_mwh * (1 - self.backup_fraction)

    @property
    def _topped_up_mwh(self) -> float:
        held_mwh = (self.soc_max - self.soc_min) * self.capacity_mwh * self.backup_fraction
        held_mwh += self.held_reserve_mw * self.reserve_hours
        return held_mwh and held_mwh + self.soc_min * self.capacity_mwh

    @property
    def drawn_mw(self) -> float:
        """Return the whole auxiliary load in MW, which the steps' load includes."""
        return self.aux_mw + self._topped_up_mwh * self.self_discharge_per_h / self.eta_ch

    @property
    def floor_mwh(self) -> float:
        """Return the charge in MWh below the floor that self-discharge draws on."""
        return 0 if self._topped_up_mwh else self.soc_min * self.capacity_mwh

    @property
    def usable_mwh(self) -> float:
        left_mwh = self._without_backup_mwh - 2 * self.held_reserve_mw * self.reserve_hours
        return left_mwh if left_mwh > 1e-9 * self.capacity_mwh else 0

    @property
    def initial_mwh(self) -> float:
        """Return the initial charge in MWh above the floor. It is negative below it."""
        if self._topped_up_mwh:
            above_mwh = self.soc_initial * self.capacity_mwh - self._topped_up_mwh
            return min(max(0, above_mwh), self.usable_mwh)
        return (self.soc_initial - self.soc_min) * self.capacity_mwh


@dataclass(frozen=True)
class Fees:
    """The rates, net of VAT. `excess_pln_mw` is 0 where no excess-power fee is charged."""

    vat_factor: float  # what 1 PLN of a charge costs the site
    export_vat_factor: float  # what 1 PLN of the export price is worth to it
    nets_hourly: bool
    wear_pln_mwh: float
    unserved_pln_mwh: float
    contracted_mw: float | None
    excess_pln_mw: float
    capacity_pln_mwh: float
    class_limits: list[float]
    class_factors: list[float]


@dataclass(frozen=True)
class StepArrays:
    """An array for each column. Days count from a Monday; months, hours and periods only group."""

    load_mwh: Floats
    generation_mwh: Floats
    import_price_pln_mwh: Floats
    export_price_pln_mwh: Floats
    import_limit_mwh: Floats
    export_limit_mwh: Floats
    charging_import_limit_mwh: Floats
    battery_export_limit_mwh: Floats
    retention: Floats
    day: Integers
    local_hour: Integers
    is_working_day: Flags
    month: Integers
    hour: Integers
    is_capacity_peak: Flags
    capacity_period: Integers  # -1 where the step has no part in a capacity class

    def __len__(self) -> int:
        return len(self.load_mwh)

    def __getitem__(self, part: slice) -> Self:
        return replace(self, **{name: values[part] for name, values in vars(self).items()})

    @property
    def net_load_mwh(self) -> Floats:
        return self.load_mwh - self.generation_mwh

    @property
    def time_of_day(self) -> Integers:
        """Return each step's place in its day, from 0 to 95: four for each local hour."""
        return self.local_hour * 4 + np.arange(len(self)) - np.searchsorted(self.hour, self.hour)


@dataclass(frozen=True)
class DispatchProblem:
    strategy: str
    forecast: str
    time_limit_s: float
    dt_h: float
    years: float
    battery: Battery
    fees: Fees
    steps: StepArrays
    month_shares: Sequence[float] = ()  # of the whole period's months; empty where all are whole

    def __getitem__(self, part: slice) -> Self:
        return replace(self, steps=self.steps[part])

    @property
    def has_classes(self) -> bool:
        return self.fees.capacity_pln_mwh > 0 and bool(self.steps.is_capacity_peak.any())

    @property
    def contracted_mwh(self) -> float:
        contracted_mw = self.fees.contracted_mw
        return np.inf if contracted_mw is None else contracted_mw * self.dt_h

    def with_battery(self, **changes: Any) -> Self:
        """Return the problem with other fields of `Battery`. A new capacity keeps the power."""
        battery = replace(self.battery, **changes)
        more_mwh = (battery.drawn_mw - self.battery.drawn_mw) * self.dt_h
        steps = replace(self.steps, load_mwh=self.steps.load_mwh + more_mwh)
        return replace(self, battery=battery, steps=steps).with_contract(self.fees.contracted_mw)

    def without_battery(self) -> Self:
        return self.with_battery(capacity_mwh=0, charge_mw=0, discharge_mw=0, aux_mw=0)

    def with_contract(self, contracted_mw: float | None) -> Self:
        """Return the problem with another contracted power, and the same tariff and fee form."""
        changed = replace(self, fees=replace(self.fees, contracted_mw=contracted_mw))
        limit_mwh = np.minimum(self.steps.import_limit_mwh, changed.contracted_mwh)
        if not self.battery.charges_from_grid:
            limit_mwh[:] = 0
        return replace(changed, steps=replace(self.steps, charging_import_limit_mwh=limit_mwh))

    def with_wear(self, wear_pln_mwh: float) -> Self:
        return replace(self, fees=replace(self.fees, wear_pln_mwh=wear_pln_mwh))

    def with_generation(self, generation_mwh: Floats) -> Self:
        return replace(self, steps=replace(self.steps, generation_mwh=generation_mwh))


def of_row(row: dict[str, Any]) -> DispatchProblem:
    """Return the problem in a row with the columns of util.dispatch_problem."""
    steps = StepArrays(**{column.name: np.array(row[column.name]) for column in fields(StepArrays)})
    terms = row["terms"]
    parts = {"battery": Battery(**terms["battery"]), "fees": Fees(**terms["fees"]), "steps": steps}
    return DispatchProblem(**terms | parts)


def runs_of(keys: NDArray[Any]) -> list[slice]:
    """Return the slices over which the key stays the same."""
    edges = [0, *(np.flatnonzero(keys[1:] != keys[:-1]) + 1).tolist(), len(keys)]
    return [slice(start, stop) for start, stop in pairwise(edges)]
