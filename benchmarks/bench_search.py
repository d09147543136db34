"""The advice against a brute force over cabinets, PV and contract, on whole measured years."""

import csv
import os
import sys
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

from app.db import connect
from app.model import intake
from app.model.evaluator import facts
from app.studies import stored
from app.studies.advice.decision import decide
from app.studies.advice.design import Design
from app.studies.advice.ladder import Ladder
from app.studies.advice.request import Offer
from app.studies.advice.search import DesignSearch
from app.studies.advice.setup import prepare
from app.studies.advice.study import Study
from benchmarks.common import Figure, new_database

EVERY_NTH_SITE = 3  # of the 18
CABINET = Offer(name="Cabinet", power_kw=50, energy_kwh=100, price_pln=100_000)
# The grid does not depend on the advice. Its sizes and contracts are shares of the site's peak.
HOURS_OF_PEAK = (0.15, 0.3, 0.6, 1, 1.6, 2.4)
PV_SHARES = (0, 0.5, 1)  # of the room
CONTRACT_SHARES = (0.55, 0.7, 0.85, 1)
AGED_IN_FULL = 4


def measure() -> Iterator[Figure]:
    if not (real_data := os.environ.get("ENERGIA_REAL_DATA")):
        print("The search is not measured: set ENERGIA_REAL_DATA.", file=sys.stderr)
        return
    for site in fleet(Path(real_data))[::EVERY_NTH_SITE]:
        with new_database() as url:
            yield against_brute_force(url, Path(real_data), site)


def fleet(real_data: Path) -> list[dict[str, str]]:
    with (real_data / "fleet/sites.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def against_brute_force(
    url: str, real_data: Path, site: dict[str, str], hours: Sequence[float] = HOURS_OF_PEAK
) -> Figure:
    """Return by how much the grid's best NPV exceeds the advice's, in percent of its CAPEX."""
    peak_kw = float(site["peak_kw"])
    study = Study.parse(
        {
            **{"load": real_data / "fleet/loads_kw.csv", "column": site["site"], "unit": "kW"},
            **{"tariff": site["tariff"], "contracted_kw": site["contracted_kw"]},
            "prices": real_data / "plant-2024/ceny_rdn.csv",
            "pv_profile": real_data / "advice/pv_per_mw.csv",
            **{"pv_max_kwp": round(2 * peak_kw), "battery": [CABINET]},
        }
    )
    with connect(url) as connection:
        given = study.intake()
        intake.take_in(connection, given)
        context = stored.Context(connection, given.scenario, url, None)
        with context.open_models:
            ladder = decide(prepare(context, study.request())).ladder
            advised, grid = ladder.recommended.design, list(_grid(ladder, peak_kw, hours))
            npv_pln, best = _best(ladder, grid)
            found = ladder.investment or {"npv_pln": 0, "capex_pln": CABINET.price_pln}
    return Figure(
        f"{site['site']}: the brute force's gain, of CAPEX",
        100 * (max(0, npv_pln) - found["npv_pln"]) / found["capex_pln"],
        "%",
        at_most=1,
        detail=f"{len(grid)} points; {_in_words(best)}, for the advised {_in_words(advised)}",
    )


def _grid(ladder: Ladder, peak_kw: float, hours: Sequence[float]) -> Iterator[Design]:
    """Yield the designs, on the tariff of the last rung and with its cost of wear."""
    setup, last = ladder.setup, ladder.rungs[-1].design
    search = DesignSearch(setup, ladder.ranking)
    lowest_kw, _ = setup.contract_range_kw or (0, 0)
    counts = {max(1, round(each * peak_kw / CABINET.energy_kwh)) for each in hours}
    kws = {max(lowest_kw, round(share * peak_kw)) for share in CONTRACT_SHARES}
    for count, share, kw in product(sorted(counts), PV_SHARES, sorted(kws)):
        kwp = share * setup.pv_most_kwp
        # Without the battery the site has its own contract, as in a rung.
        bare_kw = search.bare(last.tariff, kwp).contracted_kw
        yield Design(last.tariff, kw, kwp, CABINET, count, last.wear_pln_mwh, bare_kw)


def _best(ladder: Ladder, grid: list[Design]) -> tuple[float, Design]:
    """Bill every design under mpc, and simulate the ageing of the best few too."""
    today, known = ladder.setup.today, ladder.rungs[-1].year
    baseline = ladder.invested(ladder.free).baseline

    def npv_pln(design: Design, *, in_full: bool = False) -> float:
        model = today.changed(design.changes)
        year = model.bill()
        year = model.aged(year) if in_full else facts.degrading_like(model, year, known)
        return float(model.value(year.against(baseline))["npv_pln"])

    rough = dict(zip(grid, today.map(npv_pln, grid), strict=True))
    finalists = sorted(grid, key=rough.__getitem__)[-AGED_IN_FULL:]
    exact = today.map(lambda design: npv_pln(design, in_full=True), finalists)
    return max(zip(exact, finalists, strict=True), key=lambda each: each[0])


def _in_words(design: Design) -> str:
    return f"{design.count} cabinets, {design.pv_kwp:g} kWp and {design.contracted_kw:g} kW"
