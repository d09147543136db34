"""What the bill and the investment case add to a run."""

from collections.abc import Iterator
from statistics import median

from app.db import Connection, connect, scalar
from benchmarks.common import Figure, add_site, new_database, plant

# Timed on the server, so that no part includes handing its input over.
_PARTS = """
create function pg_temp.parts(site text) returns jsonb language plpgsql as $$
declare
    p params.parameter_set := params.of_scenario(site, 'default');
    steps util.base_step[] := util.energy_base(site, p);
    result util.summary_step[] := util.simulate(steps, p);
    bill util.bill_row[];
    at timestamptz[] := array[clock_timestamp()];
begin
    bill := util.bill(result, p);
    at := at || clock_timestamp();
    perform util.battery_year_of(result, p, 0);
    at := at || clock_timestamp();
    perform util.appraise(steps, p, result, bill);
    at := at || clock_timestamp();
    perform output.run_scenario(site);
    at := at || clock_timestamp();
    return jsonb_object_agg(name, extract(epoch from at[i + 1] - at[i]))
    from unnest(array['bill', 'candidate', 'appraisal', 'run']) with ordinality as part (name, i);
end $$
"""


def part_times(connection: Connection, site: str) -> dict[str, float]:
    runs = [scalar(connection, "select pg_temp.parts(%s)", [site]) for _ in range(3)]
    return {name: median(run[name] for run in runs) for name in runs[0]}


def measure() -> Iterator[Figure]:
    with new_database() as url, connect(url, autocommit=True) as connection:
        connection.execute(_PARTS)
        for site, minutes in [("hourly", 60), ("15-minute", 15)]:
            add_site(connection, site, plant(minutes), tariff="pge_b23", contracted_power_mw=1.5)
            took = part_times(connection, site)
            bare = took["run"] - took["bill"] - took["appraisal"]
            yield Figure(
                f"Bill of three cases over a run without bill and appraisal, {site} year",
                took["bill"] / bare,
                at_most=0.5,
                detail=f"{took['bill']:.3f} s, {bare:.3f} s",
            )
            yield Figure(f"Bill of one candidate, {site} year", took["candidate"], "s")
            yield Figure(
                f"Appraisal with simulated degradation, {site} year", took["appraisal"], "s"
            )
            yield Figure(f"Whole run with pge_b23, {site} year", took["run"], "s")
