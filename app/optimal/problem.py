"""What the solver reads: a plain value, apart from any database."""

from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from psycopg import sql
from psycopg.abc import Params

from app.db import Connection

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Battery:
    capacity_mwh: float
    charge_mw: float
    discharge_mw: float
    eta_ch: float
    eta_dis: float
    soc_min: float
    soc_max: float
    soc_initial: float

    @property
    def floor_mwh(self) -> float:
        return self.soc_min * self.capacity_mwh

    @property
    def usable_mwh(self) -> float:
        return (self.soc_max - self.soc_min) * self.capacity_mwh

    @property
    def initial_mwh(self) -> float:
        """Above the floor, like every level in this package; negative below it."""
        return (self.soc_initial - self.soc_min) * self.capacity_mwh

    def stored_mwh(self, flow_mwh: Floats) -> Floats:
        """What a flow on the AC side, positive to charge, adds to the cells."""
        return np.where(flow_mwh > 0, flow_mwh * self.eta_ch, flow_mwh / self.eta_dis)

    def flow_mwh(self, stored_mwh: Floats) -> Floats:
        return np.where(stored_mwh > 0, stored_mwh / self.eta_ch, stored_mwh * self.eta_dis)


@dataclass(frozen=True)
class Fees:
    """Net of VAT. `contracted_mw` is None where no excess-power fee is charged."""

    vat_factor: float
    wear_pln_mwh: float
    unserved_pln_mwh: float
    contracted_mw: float | None
    excess_pln_mw: float
    capacity_pln_mwh: float
    class_limits: list[float]
    class_factors: list[float]


@dataclass(frozen=True)
class Steps:
    """An array for each column. Days, months, hours and periods are numbers that only group."""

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


@dataclass(frozen=True)
class Problem:
    strategy: str
    forecast: str
    time_limit_s: float
    dt_h: float
    years: float
    battery: Battery
    fees: Fees
    steps: Steps

    def __getitem__(self, part: slice) -> Self:
        return replace(self, steps=self.steps[part])

    @property
    def has_classes(self) -> bool:
        return self.fees.capacity_pln_mwh > 0 and bool(self.steps.is_capacity_peak.any())

    @property
    def contracted_mwh(self) -> float:
        contracted_mw = self.fees.contracted_mw
        return np.inf if contracted_mw is None else contracted_mw * self.dt_h

    def flow_limits_mwh(self) -> tuple[Floats, Floats]:
        """The least and the most that stage 01 lets each step ask for."""
        steps, net = self.steps, self.steps.net_load_mwh
        surplus, deficit = np.maximum(0, -net), np.maximum(0, net)
        to_give = deficit + np.maximum(0, steps.battery_export_limit_mwh - surplus)
        to_take = surplus + np.maximum(0, steps.charging_import_limit_mwh - deficit)
        return (
            -np.minimum(self.battery.discharge_mw * self.dt_h, to_give),
            np.minimum(self.battery.charge_mw * self.dt_h, to_take),
        )

    def import_mwh(self, flow_mwh: Floats) -> Floats:
        return np.clip(self.steps.net_load_mwh + flow_mwh, 0, self.steps.import_limit_mwh)

    def step_cost_pln(self, flow_mwh: Floats) -> Floats:
        """All that is charged step by step: not the capacity fee or the excess-power fee."""
        steps, fees = self.steps, self.fees
        need = steps.net_load_mwh + flow_mwh
        billed = self.import_mwh(flow_mwh) * steps.import_price_pln_mwh
        billed -= np.clip(-need, 0, steps.export_limit_mwh) * steps.export_price_pln_mwh
        unserved = np.maximum(0, need - steps.import_limit_mwh) * fees.unserved_pln_mwh
        wear = np.maximum(0, -flow_mwh) * fees.wear_pln_mwh
        return billed * fees.vat_factor + unserved + wear

    def followed(self, wanted_mwh: Floats, level_mwh: float) -> tuple[Floats, float]:
        """The flows that the replay will grant, and the level after them."""
        battery, steps = self.battery, self.steps
        lacking_mwh = steps.net_load_mwh - steps.import_limit_mwh
        wanted_mwh = np.where(lacking_mwh > 0, np.minimum(wanted_mwh, -lacking_mwh), wanted_mwh)
        stored_mwh = battery.stored_mwh(np.clip(wanted_mwh, *self.flow_limits_mwh()))
        for step, retention in enumerate(steps.retention):
            kept = (level_mwh + battery.floor_mwh) * retention - battery.floor_mwh
            level_mwh = min(battery.usable_mwh, max(min(0, kept), kept + stored_mwh[step]))
            stored_mwh[step] = level_mwh - kept
        return battery.flow_mwh(stored_mwh), level_mwh

    def in_units_of(self, unit_mwh: float) -> Self:
        """Solver tolerances are absolute, so a house must look to it as large as a factory."""
        energies = {
            name: values / unit_mwh
            for name, values in vars(self.steps).items()
            if name.endswith("_mwh") and "_pln_" not in name
        }
        battery, contracted_mw = self.battery, self.fees.contracted_mw
        return replace(
            self,
            steps=replace(self.steps, **energies),
            battery=replace(
                battery,
                capacity_mwh=battery.capacity_mwh / unit_mwh,
                charge_mw=battery.charge_mw / unit_mwh,
                discharge_mw=battery.discharge_mw / unit_mwh,
            ),
            fees=replace(self.fees, contracted_mw=contracted_mw and contracted_mw / unit_mwh),
        )


def read(connection: Connection, case: sql.Composable, values: Params | None = None) -> Problem:
    """`case` is a query whose one row has `steps` (stage 00) and `p` (settled parameters)."""
    query = sql.SQL("select d.* from ({}) as c, util.dispatch_problem(steps, p) as d").format(case)
    return of_row(connection.execute(query, values, binary=True).fetchall()[0])


def of_row(row: dict[str, Any]) -> Problem:
    """From a row with the columns of util.dispatch_problem."""
    steps = Steps(**{column.name: np.array(row[column.name]) for column in fields(Steps)})
    terms = row["terms"]
    parts = {"battery": Battery(**terms["battery"]), "fees": Fees(**terms["fees"]), "steps": steps}
    return Problem(**terms | parts)


def runs_of(keys: NDArray[Any]) -> list[slice]:
    """The stretches over which the key stays the same."""
    edges = [0, *(np.flatnonzero(keys[1:] != keys[:-1]) + 1).tolist(), len(keys)]
    return [slice(start, stop) for start, stop in pairwise(edges)]
