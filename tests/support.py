"""Small sites for tests."""

from contextlib import contextmanager
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from app.db import connect, scalar, translated_errors
from app.db.backup import contents
from app.model import scenarios
from app.model.scenarios import Scenario
from etl.errors import InputError

MONDAY = "2024-01-08 00:00"

# One MWh that charges and discharges in an hour without any loss, all of it in the OZE track.
IDEAL = {
    "emax": 1,
    "procent_arbitrazu": 0,
    "eta_ch": 1,
    "eta_dis": 1,
    "c_rate_ch": 1,
    "c_rate_dis": 1,
    "bess_lambda_month": 0,
    "soc_min": 0,
    "soc_max": 1,
}

_INSERTS = {
    "load": "input.konsumpcja (site, ts_utc, step_minutes, p_load_mw) select %(site)s,",
    "generation": "input.produkcja (site, series, ts_utc, step_minutes, p_mw_per_mw)"
    " select %(site)s, %(name)s,",
    "prices": "input.ceny_godzinowe (series, ts_utc, step_minutes, price_pln_mwh) select %(name)s,",
}


def utc(wall_clock):
    local = datetime.fromisoformat(wall_clock).replace(tzinfo=ZoneInfo("Europe/Warsaw"))
    return local.astimezone(ZoneInfo("UTC"))


def put_series(db, name, values, start=MONDAY, step=60, site="default"):
    """Store `load`, a generation profile or a price series. None leaves its step out."""
    kind = {"load": "load", "pv_pp": "generation", "pv_wz": "generation", "wiatr": "generation"}
    present = [(i, float(value)) for i, value in enumerate(values) if value is not None]
    db.execute(
        f"insert into {_INSERTS[kind.get(name, 'prices')]} t, %(step)s, v"
        " from unnest(%(times)s::timestamptz[], %(values)s::float8[]) as u (t, v)",
        {
            "site": site,
            "name": name,
            "step": step,
            "times": [utc(start) + timedelta(minutes=step * i) for i, _ in present],
            "values": [value for _, value in present],
        },
    )


def put_site(db, load, pv=None, prices=None, start=MONDAY, step=60, **parameters):
    """Fill the site `default`: MW by step, prices of 100 unless given, and parameters."""
    put_series(db, "load", load, start, step)
    if pv is not None:
        put_series(db, "pv_pp", pv, start, step)
    put_series(db, "fixing_i", [100] * len(load) if prices is None else prices, start, step)
    scenarios.save(db, Scenario(), parameters)


def columns(db, view="energy_store_summary", scenario="default", site="default"):
    """A stage's live view as {column: [value for each step]}."""
    rows = db.execute(
        f"select * from output.{view} where site = %s and scenario = %s order by ts_utc",
        [site, scenario],
    ).fetchall()
    return {name: [row[name] for row in rows] for name in rows[0]}


def stored_rows(url=None, without=()):
    """A hash of each table that a backup would hold, to show that nothing has changed."""
    digest = "select md5(string_agg(t::text, '' order by t::text)) from {} as t"
    with connect(url) as db:
        names = {str(table) for table in contents.tables(db)} - set(without)
        return {name: scalar(db, digest.format(name)) for name in names}


@contextmanager
def refused(db, match):
    """The block must be refused with this message; the transaction stays usable."""
    with pytest.raises(InputError, match=match), translated_errors(), db.transaction():
        yield
