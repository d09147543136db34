"""The solver on whole years: its result against PyPSA and its own bound, its time and memory."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

from app import runs, scenarios
from app.analysis import session
from app.db import Connection, connect
from app.scenarios import Scenario
from benchmarks import peer_pypsa
from benchmarks.common import Figure, add_site, new_database, plant, seconds

B23 = {"tariff": "pge_b23", "contracted_power_mw": 1.5}

# Run apart, so that the peak is that of one command.
_MEASURED_RUN = """
import json, resource, runpy, sys
try:
    runpy.run_module("app", run_name="__main__")
finally:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps(peak / (1e9 if sys.platform == "darwin" else 1e6)), file=sys.stderr)
"""


def solved_and_replayed(connection: Connection, scenario: Scenario) -> dict[str, Any]:
    """From the stored inputs to the replay's totals."""
    with session.of_scenario(connection, scenario, {"strategy": "optimal"}) as held:
        return dict(held.simulated("util.totals(result, p)", {}, {}))


def timed_run(
    connection: Connection, scenario: Scenario, **changes: object
) -> tuple[dict[str, Any], float, str]:
    scenarios.save(connection, scenario, changes)
    started, cpu_started = time.perf_counter(), time.process_time()
    run_id = runs.run_scenario(connection, scenario)
    taken, cpu = time.perf_counter() - started, time.process_time() - cpu_started
    return runs.summary(connection, run_id), taken, f"{cpu:.1f} s of the solver's CPU"


def at_spot_prices(connection: Connection) -> Iterator[Figure]:
    """Without curtailment, as PyPSA could otherwise curtail and import in the same hour."""
    scenario = add_site(connection, "spot", plant(), curtail_at_negative_price=False)
    site = peer_pypsa.site_frame(connection, scenario)
    totals = solved_and_replayed(connection, scenario)
    peer_cost_pln = peer_pypsa.least_spot_cost_pln(site, curtails=False)
    peer_pln = totals["spot_cost_without_battery_pln"] - peer_cost_pln
    yield Figure(
        "`optimal` at spot prices, share of PyPSA's saving",
        100 * totals["spot_saving_pln"] / peer_pln,
        "%",
        at_least=99,
        detail=f"{totals['spot_saving_pln']:,.0f} PLN, {peer_pln:,.0f} PLN",
    )
    own = seconds(lambda: solved_and_replayed(connection, scenario), 3)
    peer = seconds(lambda: peer_pypsa.least_spot_cost_pln(site, curtails=False), 3)
    yield Figure(
        "Solved and replayed, times faster than PyPSA",
        peer / own,
        at_least=3,
        detail=f"{own:.2f} s, {peer:.2f} s",
    )


def under_a_tariff(connection: Connection) -> Iterator[Figure]:
    scenario = add_site(connection, "tariff", plant(), **B23)
    best, taken, cpu = timed_run(connection, scenario, strategy="optimal")
    solver, saving_pln = best["solver"], best["economics"]["annual_savings_pln"]
    yield Figure("`optimal` with `pge_b23`, whole run", taken, "s", at_most=30, detail=cpu)
    yield Figure(
        "Its gap",
        solver["gap_pct"],
        "%",
        at_most=1,
        detail=f"{solver['gap_pln']:,.0f} of {saving_pln:,.0f} PLN",
    )
    missed_pct = 100 * abs(solver["replayed_pln"] / solver["objective_pln"] - 1)
    yield Figure("Its replayed bill against its objective", missed_pct, "%", at_most=0.1)

    planned, taken, cpu = timed_run(connection, scenario, strategy="day_ahead")
    share_pct = 100 * planned["economics"]["annual_savings_pln"] / saving_pln
    detail = f"{cpu}; {share_pct:.1f}% of the optimum"
    yield Figure("`day_ahead` with `pge_b23`, whole run", taken, "s", at_most=30, detail=detail)


def memory(connection: Connection, url: str) -> Figure:
    add_site(connection, "quarters", plant(15), **B23)
    arguments = ["run", "--json", "--site=quarters", "--set=strategy=optimal"]
    done = subprocess.run(
        [sys.executable, "-c", _MEASURED_RUN, *arguments],
        env=os.environ | {"ENERGIA_DATABASE_URL": url},
        capture_output=True,
        text=True,
        check=True,
    )
    solver = json.loads(done.stdout)["solver"]
    return Figure(
        "`optimal` with `pge_b23` on a 15-minute year, peak memory",
        json.loads(done.stderr.splitlines()[-1]),
        "GB",
        at_most=2,
        detail=f"{solver['seconds']:.0f} s, gap {solver['gap_pct']:.2f}%",
    )


def measure() -> Iterator[Figure]:
    with new_database() as url, connect(url, autocommit=True) as connection:
        yield from at_spot_prices(connection)
        yield from under_a_tariff(connection)
        yield memory(connection, url)
