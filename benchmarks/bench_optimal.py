"""The planner on whole years: its result against PyPSA and its own bound, its time and memory."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from app.db import Connection, connect
from app.model import evaluator, runs, scenarios
from app.model.scenarios import Scenario
from app.planner.problem import DispatchProblem
from app.planner.solver import solve
from benchmarks import peer_pypsa
from benchmarks.common import Figure, add_site, new_database, plant, seconds, synthetic

B23 = {"tariff": "pge_b23", "contracted_power_mw": 1.5, "allow_night_export": False}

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
    with evaluator.of_scenario(connection, scenario, {"strategy": "optimal"}) as held:
        return dict(held.simulate("util.totals(result, p)", with_bound=True))


def posed(connection: Connection, scenario: Scenario, **changes: object) -> DispatchProblem:
    with evaluator.of_scenario(connection, scenario, changes) as held:
        return held.problem()


def timed_run(
    connection: Connection, scenario: Scenario, **changes: object
) -> tuple[dict[str, Any], float]:
    scenarios.save(connection, scenario, changes)
    started = time.perf_counter()
    run_id = runs.run_scenario(connection, scenario)
    taken = time.perf_counter() - started
    return runs.summary(connection, run_id), taken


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
    problem = posed(connection, scenario, strategy="optimal")
    planned = seconds(lambda: solve(problem))
    own = seconds(lambda: solved_and_replayed(connection, scenario), 3)
    peer = seconds(lambda: peer_pypsa.least_spot_cost_pln(site, curtails=False), 3)
    for name, taken, least in (("Planned", planned, 200), ("Planned and replayed", own, 5)):
        detail = f"{taken:.3f} s, {peer:.2f} s"
        yield Figure(
            f"{name}, times faster than PyPSA", peer / taken, at_least=least, detail=detail
        )


def under_a_tariff(connection: Connection, step_minutes: int) -> Iterator[Figure]:
    year, site = ("Hourly", "hours") if step_minutes == 60 else ("15-minute", "quarters")
    scenario = add_site(connection, site, plant(step_minutes), **B23)
    greedy_s = timed_run(connection, scenario, strategy="greedy")[1]
    problem = posed(connection, scenario, strategy="optimal")
    planned_s = seconds(lambda: solve(problem, with_bound=False), 3)
    yield Figure(f"{year} year with classes, planned", planned_s, "s", at_most=0.35)

    best, taken = timed_run(connection, scenario, strategy="optimal")
    solver, saving_pln = best["solver"], best["economics"]["annual_savings_pln"]
    detail = f"{taken:.1f} s, {greedy_s:.1f} s"
    yield Figure("Its whole run against `greedy`", taken / greedy_s, at_most=3, detail=detail)
    detail = f"{solver['gap_pln']:,.0f} of {saving_pln:,.0f} PLN"
    yield Figure("Its gap", solver["gap_pct"], "%", at_most=1, detail=detail)
    missed_pct = 100 * abs(solver["replayed_pln"] / solver["objective_pln"] - 1)
    yield Figure("Its replayed bill against its objective", missed_pct, "%", at_most=0.1)

    for strategy, most_s in (("day_ahead", None), ("mpc", 0.1 if step_minutes == 60 else 0.6)):
        taken = seconds(partial(solve, replace(problem, strategy=strategy)), 3)
        run = timed_run(connection, scenario, strategy=strategy)[0]
        detail = f"{run['economics']['annual_savings_pln'] / saving_pln:.1%} of the optimum"
        yield Figure(f"{year} year, `{strategy}` planned", taken, "s", most_s, detail=detail)


def ten_years(connection: Connection) -> Iterator[Figure]:
    """Against the mean of the same ten years, each planned on its own."""
    scenario = add_site(connection, "decade", synthetic(10), emax=0, **B23)
    for strategy in ("optimal", "mpc"):
        whole = posed(connection, scenario, strategy=strategy, emax=2)
        years = [whole[start : start + 8760] for start in range(0, 87600, 8760)]
        one_s = sum(seconds(partial(solve, year), 1) for year in years) / 10
        ten_s = seconds(partial(solve, whole), 1)
        detail = f"{ten_s:.2f} s, {one_s:.2f} s"
        yield Figure(
            f"`{strategy}`, ten years against one", ten_s / one_s, at_most=11, detail=detail
        )


def memory(url: str) -> Figure:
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
        detail=f"{solver['seconds']:.1f} s, gap {solver['gap_pct']:.2f}%",
    )


def measure() -> Iterator[Figure]:
    with new_database() as url, connect(url, autocommit=True) as connection:
        yield from at_spot_prices(connection)
        yield from under_a_tariff(connection, 60)
        yield from under_a_tariff(connection, 15)
        yield from ten_years(connection)
        yield memory(url)
