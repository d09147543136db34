"""Running the default site and reading what was stored."""

from app.model import runs, scenarios
from app.model.scenarios import Scenario
from tests.support import put_site


def run(db, **changes):
    scenarios.save(db, Scenario(), changes)
    return runs.summary(db, runs.run_scenario(db, Scenario()))


def bill_of(db, load, **site):
    """The bill of a site without a battery; loads are in MW."""
    put_site(db, load, **({"emax": 0} | site))
    return run(db)["bill"]["without_battery"]


def by_month(db, line, bill_case="without_battery"):
    rows = db.execute(
        "select amount_pln::float8 from output.latest_bill"
        " where line = %s and bill_case = %s order by month",
        [line, bill_case],
    )
    return [row["amount_pln"] for row in rows]


def working_day(peak_kwh, other_kwh):
    """24 hourly loads, flat within the capacity fee's peak hours and within the others."""
    return [peak_kwh / 15e3 if 7 <= hour < 22 else other_kwh / 9e3 for hour in range(24)]


def says(summary, words):
    return any(words in warning for warning in summary["warnings"])


def codes(summary):
    return [finding["code"] for finding in summary["findings"]]
