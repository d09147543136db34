"""The examples in OpenAPI: one synthetic summer day of a small works with PV."""

from typing import Any

from fastapi import Body

_LOAD = [60] * 6 + [120, 180, 200, 210, 260, 200, 190, 200, 250, 180, 150, 140, 130, 110] + [70] * 4
_PV = [0] * 5 + [10, 50, 130, 220, 300, 360, 390, 400, 380, 330, 260, 170, 80, 20] + [0] * 5
_PRICES = [420] * 6 + [520, 600, 480, 300] + [120] * 6 + [380, 560, 780, 950, 990, 800, 600, 480]

_DAY = {"start": "2025-06-17T00:00:00+02:00"}
_SITE = _DAY | {"load_kw": _LOAD, "pv_generation_kw": _PV}
_BATTERY = {"battery_power_kw": 100, "battery_energy_kwh": 200}
_PLANT = {"latitude": 52.2, "longitude": 21, "capacity_kwp": 500}


def _body(examples: dict[str, Any]) -> Any:
    return Body(openapi_examples={name: {"value": value} for name, value in examples.items()})


DISPATCH = _body(
    {
        "Store the PV surplus": _SITE | _BATTERY,
        "Shave peaks under a tariff": _DAY
        | _BATTERY
        | {
            "load_kw": _LOAD,
            "topology": "load_only",
            "mode": "load_only",
            "peak_limit_kw": 210,
            "energy_price_plnmwh": _PRICES,
            "parameters": {"tariff": "pge_b23", "contracted_power_mw": 0.21},
        },
    }
)
_CONSTRAINTS = [{"constraint_type": "max_capex", "value": 500_000, "hard": True}]
SIZING = _body(
    {
        "The best NPV within a budget": _SITE
        | {"optimization": {"objective": "npv", "constraints": _CONSTRAINTS, "power_steps": 5}}
    }
)
SENSITIVITY = _body({"A battery on the PV surplus": _SITE | _BATTERY})
PEAK = _body(
    {"Hold 200 kW": _DAY | {"load_profile_kw": _LOAD, "peak_shaving_threshold_kw": 200}},
)
ANALYZE = _body(
    {
        "Generation as an array": _DAY | {"consumption": _LOAD, "pv_config": _PV},
        "A plant under PVGIS's typical year": _DAY
        | {
            "consumption": _LOAD,
            "pv_config": _PLANT | {"tilt_deg": 35, "azimuth_deg": 180},
            "bess_config": {"enabled": True, "mode": "pro", "duration": 2},
        },
    }
)
PROFILE = _body(
    {"A day": _DAY | {"load_kwh": _LOAD, "pv_generation_kwh": _PV, "pv_capacity_kwp": 500}},
)
