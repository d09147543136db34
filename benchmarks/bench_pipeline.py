"""Reading whole years from the live stage 04."""

import subprocess
import sys
from collections.abc import Iterator

from psycopg.rows import tuple_row

from app.db import Connection, connect
from app.model import scenarios
from app.model.scenarios import Scenario
from benchmarks import peer_pypsa
from benchmarks.common import Figure, add_site, new_database, plant, seconds, synthetic


def read_time(connection: Connection, scenario: Scenario, repeats: int = 9) -> float:
    """Every column of every step, into Python values."""
    cursor = connection.cursor(row_factory=tuple_row, binary=True)
    query = "select * from output.energy_store_summary where site = %s and scenario = %s"
    return seconds(lambda: cursor.execute(query, scenario.key).fetchall(), repeats)


def measure() -> Iterator[Figure]:
    with new_database() as url, connect(url, autocommit=True) as connection:
        hourly = add_site(connection, "hourly", plant())
        year = read_time(connection, hourly)
        site = peer_pypsa.site_frame(connection, hourly)
        peer = seconds(lambda: peer_pypsa.least_spot_cost_pln(site), 3)
        yield Figure(
            "Live hourly year, times faster than PyPSA",
            peer / year,
            at_least=10,
            detail=f"{year:.3f} s, {peer:.2f} s",
        )

        quarters = read_time(connection, add_site(connection, "quarters", plant(15)), 5)
        yield Figure(
            "15-minute over hourly year", quarters / year, at_most=5, detail=f"{quarters:.2f} s"
        )

        for number in range(20):
            scenarios.copy(connection, hourly, f"other {number}")
        crowded = read_time(connection, hourly)
        yield Figure(
            "Beside 20 other scenarios", crowded / year, at_most=1.15, detail=f"{crowded:.3f} s"
        )

        one = read_time(connection, add_site(connection, "one", synthetic(1)))
        ten = read_time(connection, add_site(connection, "ten", synthetic(10)), 3)
        yield Figure(
            "Ten years over one", ten / one, at_most=13, detail=f"{ten:.2f} s, {one:.3f} s"
        )

    command = [sys.executable, "-m", "app", "--help"]
    start = seconds(lambda: subprocess.run(command, capture_output=True, check=True), 3)
    yield Figure("`energia --help`", start, "s")
