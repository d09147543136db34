"""Small synthetic sites for the advice."""

import numpy as np

from app.model.scenarios import Scenario
from app.studies import stored
from app.studies.advice.request import AdviceRequest
from tests.support import put_series, put_site

START = "2025-04-07 00:00"
CABINET = {"name": "Small", "power_kw": 50, "energy_kwh": 100, "price_pln": 110_000}
CONTAINER = {
    **{"name": 'Large <b>"4 h"', "power_kw": 60, "energy_kwh": 240, "price_pln": 230_000},
    **{"fixed_cost_pln": 30_000, "efficiency": 0.88, "cycle_life": 8000},
}


def series(days, step, peak_mw):
    """Load in MW, PV for each MW, and prices with a solar dip and an evening peak."""
    random = np.random.default_rng(7)
    hour = np.arange(days * 1440 // step) * step / 60 % 24
    load = 0.45 + 0.35 * ((hour >= 6) & (hour < 18)) + 0.2 * random.random(len(hour)) ** 4
    sun = np.maximum(0, np.sin((hour - 6.5) / 12 * np.pi)) ** 2
    pv = sun * np.repeat(random.uniform(0.3, 0.7, days), 1440 // step)
    prices = (
        480 - 330 * sun + 450 * np.exp(-(((hour - 20) / 2) ** 2)) + random.normal(0, 15, len(hour))
    )
    return peak_mw * load, pv, prices


def put_works(db, days=3, step=15, peak_mw=0.4, pv=True, **parameters):
    load, profile, prices = series(days, step, peak_mw)
    given = {"tariff": "pge_b23", "contracted_power_mw": 1.2 * peak_mw, "moc_pv_pp": 0}
    put_site(db, load, profile if pv else None, prices, START, step, **given | parameters)
    put_series(db, "rce", prices, START, step)


def advised(db, **request):
    return stored.perform(db, Scenario(), AdviceRequest.parse(request))


def rungs(result):
    return {rung["measure"]: rung for rung in result["ladder"]}


def codes(result):
    return [sentence.code for sentence in result["answer"]]
