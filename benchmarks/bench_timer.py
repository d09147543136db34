"""What the chosen timer keeps of mpc's saving on the measured fleet. It needs real data."""

import csv
import os
import sys
import time
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from statistics import median

import numpy as np

from app.db import connect
from app.model import evaluator
from app.model.series import SiteArrays
from app.studies import timer
from benchmarks.common import Figure, new_database, plant
from etl.options import Kind

MWH_A_YEAR_FOR_EACH_KWH = 3
# Each contract's parameters, and the least share in percent at the median.
CONTRACTS: dict[str, tuple[dict[str, object], float]] = {
    "spot prices": ({}, 45),
    "a fixed price": ({"contract": "fixed", "fixed_price_pln_mwh": 600}, 62),
}


def measure() -> Iterator[Figure]:
    if not (real_data := os.environ.get("ENERGIA_REAL_DATA")):
        print("The timer is not measured: set ENERGIA_REAL_DATA.", file=sys.stderr)
        return
    shares_pct: dict[str, list[float]] = {name: [] for name in CONTRACTS}
    time_ratios = []
    with new_database() as url, connect(url, autocommit=True) as connection:
        for series, parameters in _fleet(Path(real_data, "fleet")):
            with evaluator.of_arrays(connection, series, parameters) as site:
                for name, (contract, _) in CONTRACTS.items():
                    model = site.changed(contract)
                    mpc_pln = model.bill().savings_pln
                    started = time.perf_counter()
                    timed = model.changed(timer.choose(model).changes)
                    chosen = time.perf_counter()
                    shares_pct[name].append(100 * timed.bill().savings_pln / mpc_pln)
                    time_ratios.append((chosen - started) / (time.perf_counter() - chosen))
    for name, shares in shares_pct.items():
        yield Figure(
            f"The timer's share of mpc's saving at {name}, median",
            median(shares),
            "%",
            at_least=CONTRACTS[name][1],
            detail=f"{min(shares):.0f} to {max(shares):.0f}% on {len(shares)} sites",
        )
    yield Figure("Choosing its hours, against billing it once", median(time_ratios), at_most=3)


def _fleet(folder: Path) -> Iterator[tuple[SiteArrays, dict[str, object]]]:
    """Yield each site's 15-minute year at the prices of 2024, and its parameters."""
    with (folder / "loads_kw.csv").open(encoding="utf-8") as file:
        steps = list(csv.DictReader(file))
    with (folder / "sites.csv").open(encoding="utf-8") as file:
        sites = list(csv.DictReader(file))
    start = datetime.fromisoformat(steps[0]["start_utc"])
    hourly = plant()[Kind.PRICES][0].series[0].rows["value"].asfreq("h").interpolate()
    prices = np.repeat(hourly.to_numpy(), 4).tolist()
    for site in sites:
        load_mw = [float(step[site["site"]]) / 1000 for step in steps]
        parameters: dict[str, object] = {
            "tariff": site["tariff"],
            "contracted_power_mw": float(site["contracted_kw"]) / 1000,
            "emax": float(site["energy_mwh"]) / MWH_A_YEAR_FOR_EACH_KWH / 1000,
            "strategy": "mpc",
        }
        yield SiteArrays(load_mw, None, prices, start, 15), parameters
