"""Small synthetic sites as request bodies."""

import numpy as np
import pandas as pd


def arrays(days=3, step_minutes=60, start="2025-06-02"):
    """Timestamps, load and PV in kW, and prices. The PV exceeds the load at noon."""
    stamps = pd.date_range(
        start, periods=days * 1440 // step_minutes, freq=f"{step_minutes}min", tz="Europe/Warsaw"
    )
    hour, noise = stamps.hour + stamps.minute / 60, np.random.default_rng(3).random
    load = 80 + 100 * ((hour >= 7) & (hour < 20)) + 60 * noise(len(stamps))
    pv = 420 * np.sin((hour.to_numpy() - 6) / 13 * np.pi).clip(min=0)
    price = 450 - pv + 500 * (hour >= 18) + 40 * noise(len(stamps))
    return [at.isoformat() for at in stamps], *(a.round(2).tolist() for a in (load, pv, price))


def site(**shape):
    stamps, load, pv, price = arrays(**shape)
    return {
        "timestamps": stamps,
        "load_kw": load,
        "pv_generation_kw": pv,
        "energy_price_plnmwh": price,
    }


STAMPS, LOAD, PV, PRICES = arrays()
BATTERY = {"battery_power_kw": 100, "battery_energy_kwh": 200}
PLANT = {"latitude": 52.2, "longitude": 21, "capacity_kwp": 400, "tilt_deg": 35, "azimuth_deg": 180}
FEW = {"power_steps": 3, "refine": False}
BODIES = {
    "/dispatch": site() | BATTERY,
    "/sizing": site() | {"optimization": FEW},
    "/sensitivity": site() | BATTERY,
    "/bess/optimize": {"load_profile_kw": LOAD, "peak_shaving_threshold_kw": 210},
    "/analyze": {"timestamps": STAMPS, "consumption": LOAD, "pv_config": PV},
    "/api/profile/analyze": {"timestamps": STAMPS, "load_kwh": LOAD, "pv_generation_kwh": PV},
}
