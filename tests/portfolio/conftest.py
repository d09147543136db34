"""Two synthetic days of some sites, and a portfolio that is advised within the test's process."""

from concurrent.futures import ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

import pandas as pd
import pytest

from app.studies.portfolio import executors
from tests.advice.sites import START, series

OFFERS = '[[battery]]\nname = "Żubr"\npower_kw = 200\nenergy_kwh = 400\nprice_pln = 200000\n'


@pytest.fixture(autouse=True)
def _no_cluster(monkeypatch):
    monkeypatch.delenv("ENERGIA_DASK_ADDRESS", raising=False)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    load, _, prices = series(2, 60, 0.2)
    hours = pd.date_range(START, periods=len(load), freq="h", name="Timestamp")
    tables = {
        "small": {"Load [kW]": 1000 * load},
        "large": {"Load [kW]": 2000 * load},
        "prices": {"Cena [PLN/MWh]": prices},
    }
    for name, columns in tables.items():
        pd.DataFrame(columns, hours).to_csv(tmp_path / f"{name}.csv", float_format="%.4f")
    (tmp_path / "offers.toml").write_text(OFFERS, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def in_process(monkeypatch):
    """Saves the seconds that a worker takes to start."""

    @contextmanager
    def open_pool(_url, _workers):
        with ThreadPoolExecutor(1) as thread:
            yield executors.Pool(thread, lambda: 1, BrokenProcessPool)

    monkeypatch.setattr(executors, "open_pool", open_pool)
