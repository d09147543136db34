"""Sizing an hourly year, against PySAM."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

from app.db import Connection, connect, scalar
from app.model import evaluator
from app.model.evaluator import facts
from app.model.scenarios import Scenario
from app.studies.ranking import Ranking
from app.studies.sensitivity.declaration import SensitivityRequest
from app.studies.sensitivity.study import sensitivity
from app.studies.sizing.declaration import SizingRequest
from app.studies.sizing.methods import sizes_to_try
from app.studies.sizing.search import SizeSearch
from app.studies.sizing.study import size
from benchmarks import peer_pypsa, peer_pysam
from benchmarks.common import Figure, add_site, new_database, plant, seconds

Profiles = tuple[list[float], list[float]]


def measure() -> Iterator[Figure]:
    with new_database() as url, connect(url, autocommit=True) as connection:
        site = add_site(connection, "hourly", plant(), tariff="pge_b23", contracted_power_mw=1.5)
        profiles = peer_pysam.kilowatts(peer_pypsa.site_frame(connection, site))
        yield from _speed(connection, url, site, profiles)
        yield from _agreement(connection, site, profiles)


def _speed(
    connection: Connection, url: str, site: Scenario, profiles: Profiles
) -> Iterator[Figure]:
    def over(
        connections: int, work: Callable[[evaluator.Model], object], **changes: object
    ) -> None:
        """Stage 00, opening the connections and copying it to them all count."""
        with evaluator.of_scenario(connection, site, changes, url, connections) as model:
            work(model)

    def screen(model: evaluator.Model) -> None:
        SizeSearch(model, Ranking("npv"), {}).add(sizes)

    def battwatts() -> None:
        for each in sizes:
            peer_pysam.battwatts(*profiles, each.power_kw, each.energy_kwh)

    with evaluator.of_scenario(connection, site) as one:
        powers = facts.site_powers(one) | {"reserve_kw": 0}
        sizes = sizes_to_try(one, SizingRequest(), "grid", powers).sizes
    ours, peer = seconds(lambda: over(2, screen), 3), seconds(battwatts, 3)
    yield Figure(
        f"{len(sizes)} candidates with bills on two connections, over as many Battwatts runs",
        ours / peer,
        at_most=2,
        detail=f"{ours:.2f} s, {peer:.2f} s",
    )

    stat = Path(f"/proc/{scalar(connection, 'select pg_backend_pid()')}/schedstat")
    if stat.exists():  # on Linux; unlike the times above, this hardly depends on other load
        before_ns, before_s = int(stat.read_text().split()[0]), time.process_time()
        over(1, screen)
        ours = (int(stat.read_text().split()[0]) - before_ns) / 1e9 + time.process_time() - before_s
        before_s = time.process_time()
        battwatts()
        peer = time.process_time() - before_s
        yield Figure(
            "Processor time of a candidate, over a Battwatts run's",
            ours / peer,
            detail=f"{ours / len(sizes):.3f} s, {peer / len(sizes):.3f} s",
        )

    for name, work in {
        "A whole sizing in which a battery pays": lambda s: size(s, SizingRequest()),
        "A sensitivity analysis": lambda s: sensitivity(s, SensitivityRequest()),
    }.items():
        started = time.perf_counter()
        over(2, work, capex_per_kwh=400)
        yield Figure(f"{name}, on two connections", time.perf_counter() - started, "s")


def _agreement(connection: Connection, site: Scenario, profiles: Profiles) -> Iterator[Figure]:
    """1 MW and 2 MWh storing surplus for the site's own use, over the year's first 8,760 hours."""
    peer = peer_pysam.self_consumption(*profiles, 1000, 2000)
    alike = {"period_end": "2024-12-30", "procent_arbitrazu": 0, "bess_lambda_month": 0}
    with evaluator.of_scenario(connection, site, alike) as model:
        for name, emax, eta in [
            ("the same nameplate", 2, peer_pysam.CONVERTER_PCT / 100),
            ("PySAM's effective capacity and efficiency", peer.capacity_mwh, peer.efficiency),
        ]:
            rates = dict.fromkeys(["c_rate_ch", "c_rate_dis"], 1 / emax)
            totals = (
                model.changed({"emax": emax, "eta_ch": eta, "eta_dis": eta} | rates)
                .bill(with_totals=True)
                .totals
            )
            yield Figure(
                f"Discharge under greedy over PySAM's self-consumption, at {name}",
                totals["discharge_mwh"] / peer.discharge_mwh,
                detail=f"{totals['discharge_mwh']:.1f} and {peer.discharge_mwh:.1f} MWh; import "
                f"{totals['import_mwh']:.1f} and {peer.import_mwh:.1f} MWh; "
                f"{emax:.3f} MWh at {eta:.3f} each way",
            )
