"""A command does all of its work or none, its imports included, and keeps to its own client."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import psycopg
import pytest

from app.db import connect, scalar, sources
from app.model import intake, scenarios
from app.model.scenarios import Scenario
from etl.options import Kind, ReadOptions
from etl.reader import read_file
from tests.advice.sites import START, series
from tests.support import stored_rows

OFFERS = '[[battery]]\nname = "Żubr"\npower_kw = 200\nenergy_kwh = 400\nprice_pln = 200000\n'
TERMS = ["--tariff", "pge_b21", "--batteries", "offers.toml"]
FIRST = ["run", "--load", "small.csv", "--generation", "pv.csv", "--prices", "prices.csv"]
OTHER_FILES = ["--prices", "dear.csv", "--set", "eta_ch=0.9"]
ADVISE = ["advise", "large.csv", *OTHER_FILES, *TERMS, "--contracted-kw", "500"]
ADVISE += ["--pv-profile", "pv.csv", "--pv-max-kwp", "50"]


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    load, pv, prices = series(2, 60, 0.2)
    hours = pd.date_range(START, periods=len(load), freq="h", name="Timestamp")
    tables = {
        "small": {"Load [kW]": 1000 * load},
        "large": {"Load [kW]": 2000 * load},
        "pv": {"PV 1MW PP": pv},
        "prices": {"Fixing I [PLN/MWh]": prices},
        "dear": {"Fixing I [PLN/MWh]": 2 * prices},
    }
    for name, columns in tables.items():
        pd.DataFrame(columns, hours).to_csv(tmp_path / f"{name}.csv", float_format="%.4f")
    (tmp_path / "offers.toml").write_text(OFFERS, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(sources.ROOT))


def start(*arguments):
    command = [sys.executable, "-m", "app", *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def wait_for_waiters(db, count, is_alive=lambda: True):
    waiters = """
        select count(*) from pg_locks
        where not granted and database = (select oid from pg_database where datname = current_database())
    """  # noqa: E501
    deadline = time.monotonic() + 600
    while scalar(db, waiters) < count:
        assert is_alive() and time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("site", ["default", "works"])
def test_a_refused_command_changes_nothing(energia, site):
    assert energia(*FIRST, "--site", site).status == 0
    with connect() as db:
        scenarios.copy(db, Scenario(site), "advice-pv")
    before = stored_rows()
    run = ["run", "--load", "large.csv", *OTHER_FILES]
    for cause, command in [
        ("advice-pv", ADVISE),
        ("max_steps", [*ADVISE, "--scenario", "other", "--set", "max_steps=10"]),
        ("max_steps", [*run, "--set", "max_steps=10"]),
    ]:
        refusal = energia(*command, "--site", site)
        assert refusal.status == 2 and cause in refusal.err
        assert stored_rows() == before


@pytest.mark.parametrize(
    "command", [ADVISE, ["run", "--load", "large.csv", *OTHER_FILES], ["demo"]], ids=lambda c: c[0]
)
def test_a_command_that_is_interrupted_at_its_report_changes_nothing(energia, monkeypatch, command):
    def interrupt(*_):
        raise KeyboardInterrupt

    assert energia(*FIRST).status == 0
    before = stored_rows()
    monkeypatch.setattr("app.report.write", interrupt)
    assert energia(*command, "--report", "r.html").status == 130
    assert stored_rows() == before


def test_an_advice_that_is_killed_changes_nothing(energia):
    assert energia(*FIRST).status == 0
    before = stored_rows()
    with connect() as db:
        db.execute("lock output.run_step in share mode")
        with start(*ADVISE) as process:
            try:
                wait_for_waiters(db, 1, lambda: process.poll() is None)
            finally:
                process.kill()
    with connect() as db:
        intake.lock_site(db, "default")  # The killed command's transaction has then ended.
    assert stored_rows() == before


def test_two_advices_on_the_scratch_site_each_print_their_own_answer(energia):
    clients = {"small.csv": 250, "large.csv": 500}
    commands = [
        ["advise", load, "--prices", "prices.csv", *TERMS, f"--contracted-kw={kw}", "--json"]
        for load, kw in clients.items()
    ]
    alone = [energia(*command).json for command in commands]
    with connect() as db:
        intake.lock_site(db, "default")
        processes = [start(*command) for command in commands]
        wait_for_waiters(db, 2, lambda: all(each.poll() is None for each in processes))
    printed = [process.communicate(timeout=600) for process in processes]
    for (out, err), own in zip(printed, alone, strict=True):
        assert "Waiting for another command" in err
        assert json.loads(out)["total"] == own["total"]
    assert alone[0]["total"]["npv_pln"] < alone[1]["total"]["npv_pln"]


def give(db, site, prices, name=None):
    readings = {
        Kind.LOAD: [read_file(Kind.LOAD, "small.csv")],
        Kind.PRICES: [read_file(Kind.PRICES, prices, ReadOptions(as_series=name))],
    }
    intake.take_in(db, intake.Intake(Scenario(site), readings))


def test_two_clients_wait_for_each_other_only_to_change_the_others_prices(energia):
    assert energia("import", "prices", "prices.csv").status == 0
    with connect() as first, connect() as second:
        second.execute("set lock_timeout = '200ms'")
        give(first, "a", "prices.csv")
        give(first, "a", "prices.csv", "own_a")
        give(second, "b", "prices.csv")
        give(second, "b", "dear.csv", "own_b")
        with pytest.raises(psycopg.errors.LockNotAvailable):
            give(second, "b", "dear.csv")


def test_clients_that_bring_the_same_new_prices_share_them_once_they_are_stored(database_url):
    with connect() as first, connect() as second, connect() as third, ThreadPoolExecutor() as pool:
        give(first, "a", "prices.csv")
        waiting = [
            pool.submit(give, db, n, "prices.csv") for db, n in ((second, "b"), (third, "c"))
        ]
        try:
            wait_for_waiters(first, 2, lambda: not any(each.done() for each in waiting))
        finally:
            first.commit()
        for each in waiting:
            each.result(timeout=600)
        assert scalar(third, "select count(*) from input.import where kind = 'prices'") == 1
