"""The same site in NREL's PySAM: a yardstick that shares no code. It takes 8,760 hours."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

HOURS = 8760
CONVERTER_PCT = 95


@dataclass(frozen=True)
class Year:
    """The last two are what its flows show: the capacity and one-way efficiency in effect."""

    discharge_mwh: float
    import_mwh: float
    capacity_mwh: float
    efficiency: float


def kilowatts(site: pd.DataFrame) -> tuple[list[float], list[float]]:
    """The load and the generation of peer_pypsa.site_frame."""
    return (1000 * site["load"][:HOURS]).tolist(), (1000 * site["generation"][:HOURS]).tolist()


def battwatts(
    load_kw: list[float], generation_kw: list[float], power_kw: float, energy_kwh: float
) -> float:
    """One year of the simple model under its default dispatch, with no bill; MWh discharged."""
    from PySAM import Battwatts

    model = Battwatts.new()
    model.Lifetime.assign({"system_use_lifetime_output": 0, "analysis_period": 1})
    watts = (1000 * np.array(generation_kw)).tolist()
    model.Battery.assign(
        {
            "batt_simple_enable": 1,
            "batt_simple_chemistry": 1,
            "batt_simple_kw": power_kw,
            "batt_simple_kwh": energy_kwh,
            "ac": watts,
            "dc": watts,
            "load": load_kw,
            "inverter_efficiency": 96,
        }
    )
    model.execute()
    return float(np.clip(model.Outputs.batt_power, 0, None).sum() / 1000)


def self_consumption(
    load_kw: list[float],
    generation_kw: list[float],
    power_kw: float,
    energy_kwh: float,
) -> Year:
    """The detailed model's self-consumption dispatch, between 10% and 90% of charge.

    Its cells keep their defaults: a voltage curve, internal resistance, heat and ageing.
    """
    from PySAM import Battery, BatteryTools

    model = Battery.default("CustomGenerationBatteryCommercial")
    model.Lifetime.assign({"system_use_lifetime_output": 0, "analysis_period": 1})
    model.BatterySystem.assign(
        {
            "batt_replacement_option": 0,
            "batt_ac_dc_efficiency": CONVERTER_PCT,
            "batt_dc_ac_efficiency": CONVERTER_PCT,
        }
    )
    # Its sizing takes the capacity on the AC side; energia's is that of the cells.
    BatteryTools.battery_model_sizing(model, power_kw, energy_kwh * CONVERTER_PCT / 100, 500)
    model.BatterySystem.batt_power_charge_max_kwac = power_kw
    model.BatteryCell.assign(
        {"batt_minimum_SOC": 10, "batt_maximum_SOC": 90, "batt_initial_SOC": 10}
    )
    model.BatteryDispatch.batt_dispatch_choice = 5
    model.Load.assign({"load": load_kw, "crit_load": [0] * HOURS})
    model.SystemOutput.gen = generation_kw
    model.execute()
    flow_kw = np.array(model.Outputs.batt_power)
    soc_change = np.diff(model.Outputs.batt_SOC, prepend=10) / 100
    charge_kw, discharge_kw = np.clip(-flow_kw, 0, None), np.clip(flow_kw, 0, None)
    filling_kwh = charge_kw.sum() / soc_change[flow_kw < 0].sum()
    emptying_kwh = discharge_kw.sum() / -soc_change[flow_kw > 0].sum()
    return Year(
        discharge_mwh=float(discharge_kw.sum() / 1000),
        import_mwh=float(
            np.clip(np.subtract(load_kw, generation_kw) - flow_kw, 0, None).sum() / 1000
        ),
        capacity_mwh=float(np.sqrt(filling_kwh * emptying_kwh) / 1000),
        efficiency=float(np.sqrt(emptying_kwh / filling_kwh)),
    )
