"""The command, and what it leaves in the database."""

import json

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from app.db import connect, scalar
from app.model import scenarios
from app.model.scenarios import Scenario
from app.studies.portfolio import running, work
from tests.advice.sites import START, series
from tests.api.conftest import client_for
from tests.support import put_series, stored_rows

HEADER = "site;load;tariff;contracted_kw;prices\n"
SMALL, LARGE = "Młyn;small.csv;pge_b21;250;", "=Huta;large.csv;pge_b21;500;"
COMMAND = ["portfolio", "sites.csv", "--batteries", "offers.toml"]
PRICED = [*COMMAND, "--prices", "prices.csv"]


def write(folder, *rows):
    (folder / "sites.csv").write_text(HEADER + "\n".join(rows), encoding="cp1250")


def analyses(outcome):
    return {site["site"]: site["analysis_id"] for site in json.loads(outcome.out)["sites"]}


def test_sites_are_ranked_as_advise_values_them_and_bad_ones_stop_nothing(
    energia, folder, database_url
):
    write(folder, "Brak;none.csv;pge_b21;1;", SMALL, "Zły;offers.toml;pge_b21;1;", LARGE)
    done = energia(*PRICED, "--workers", 2, "--xlsx", "out.xlsx", "--json")
    result = json.loads(done.out)
    assert done.status == 1 and 'Row 2, "Brak": none.csv: cannot be read' in done.err
    assert [(site["rank"], site["site"], site["status"]) for site in result["sites"]] == [
        *[(1, "=Huta", "advised"), (2, "Młyn", "advised")],
        *[(None, "Brak", "failed"), (None, "Zły", "failed")],
    ]
    first, second, _, unreadable = result["sites"]
    assert unreadable["problem"].startswith("offers.toml: ")
    assert result["total"]["npv_pln"] == pytest.approx(first["npv_pln"] + second["npv_pln"])

    contract = ["--tariff", "pge_b21", "--contracted-kw", 500]
    alone = energia("advise", "large.csv", *PRICED[2:], *contract, "--json").json
    assert first["npv_pln"] == pytest.approx(alone["total"]["npv_pln"])
    assert first["energy_kwh"] == alone["recommended"]["energy_kwh"] > 0
    assert first["answer"] == alone["answer_parts"]["decision"]

    book = CalamineWorkbook.from_path(folder / "out.xlsx")
    ranking = book.get_sheet_by_name("Ranking").to_python()
    assert ranking[1][:3] == [1, "=Huta", pytest.approx(first["npv_pln"])]
    assert [row[1] for row in book.get_sheet_by_name("Not advised").to_python()][1:] == [
        "Brak",
        "Zły",
    ]

    client = client_for(database_url)
    assert client.get("/api/portfolios/sites").json()["sites"] == result["sites"]
    assert [each["failed_sites"] for each in client.get("/api/portfolios").json()] == [2]
    assert client.get("/api/portfolios/sites/ranking.xlsx").content.startswith(b"PK")
    assert client.get("/api/portfolios/other").status_code == 404
    with connect() as db:
        waiting = "select count(*) from output.recalc_queue where status = 'queued' and site <> %s"
        assert scalar(db, waiting, ["default"]) == 0


def test_an_interrupted_portfolio_resumes_and_redoes_what_has_changed(
    energia, folder, in_process, monkeypatch
):
    def until_the_second(batch, order):
        return None if order.site == "=Huta" else work.advise_site(batch, order)

    def interrupt(*_):
        raise KeyboardInterrupt

    write(folder, SMALL, LARGE)
    with monkeypatch.context() as patched:
        patched.setattr(running, "advise_site", until_the_second)
        patched.setattr(running._Run, "_finish", interrupt)
        assert energia(*PRICED).status == 130
    resumed = energia(*PRICED, "--json")
    assert resumed.json["unchanged_sites"] == 1 and resumed.json["total"]["advised_sites"] == 2
    printed = energia(*PRICED)
    assert "Unchanged: 2" in printed.err and printed.out.index("=Huta") < printed.out.index("Młyn")

    # A shorter file must leave nothing of the longer one.
    lines = (folder / "small.csv").read_text().splitlines()
    (folder / "small.csv").write_text("\n".join(lines[:25]))
    changed = energia(*PRICED, "--json")
    assert analyses(changed)["=Huta"] == analyses(resumed)["=Huta"]
    assert [site["period_days"] for site in changed.json["sites"] if site["site"] == "Młyn"] == [1]

    with connect() as db:
        scenarios.save(db, Scenario("Młyn"), {"capex_per_kwh": 1})
        why = "select outdated ->> 'code' from output.portfolio_ranking where site = 'Młyn'"
        assert scalar(db, why) == "parameters_changed"
    write(folder, SMALL)
    again = energia(*PRICED, "--json")
    assert again.json["unchanged_sites"] == 0 and list(analyses(again)) == ["Młyn"]


def test_a_price_file_replaces_no_other_prices(energia, folder, in_process):
    for name, price in (("a", 300), ("b", 900)):
        (folder / name).mkdir()
        rows = (f"2025-04-{7 + n // 24:02} {n % 24:02}:00;{price + n}" for n in range(48))
        (folder / name / "p.csv").write_text("\n".join(["date;Fixing I [PLN/MWh]", *rows]))
    with connect() as db:
        put_series(db, "fixing_i", [600.0 + n for n in range(48)], START, 60)
    assert energia("inspect", "prices", "a/p.csv", "--json").out.count('"fixing_i"')
    write(folder, f"A{SMALL}a/p.csv", f"B{SMALL}b/p.csv", SMALL)
    bills = {s["site"]: s["today_bill_pln"] for s in energia(*COMMAND, "--json").json["sites"]}
    assert bills["BMłyn"] - bills["Młyn"] == pytest.approx(bills["Młyn"] - bills["AMłyn"], 1e-4)
    assert bills["BMłyn"] > bills["Młyn"]
    with connect() as db:
        lowest = "select min(price_pln_mwh) from input.ceny_godzinowe group by series order by 1"
        assert [row["min"] for row in db.execute(lowest)] == [300, 600, 900]
    named = energia(*COMMAND, "--set", "price_series=fixing_i", "--json").json["sites"]
    assert {site["site"]: site["today_bill_pln"] for site in named} == bills


def test_what_is_stored_is_not_replaced_unasked(energia, folder, in_process):
    assert energia("import", "load", "large.csv", "--site", "Młyn").status == 0
    peak = "select max(p_load_mw) from input.konsumpcja where site = 'Młyn'"
    write(folder, SMALL)
    with connect(autocommit=True) as db:
        before = scalar(db, peak)
        assert "is stored already" in energia(*PRICED).err and scalar(db, peak) == before
        assert "day-ahead prices are missing" in energia(*COMMAND, "--replace").err
        assert scalar(db, peak) == before
        assert energia(*PRICED, "--replace").status == 0
        assert scalar(db, peak) == pytest.approx(before / 2, rel=1e-4)
        assert 'belongs to the portfolio "sites"' in energia(*PRICED, "--name", "other").err


def test_a_row_that_fails_in_its_advice_changes_nothing(energia, folder, in_process):
    assert energia("import", "load", "large.csv", "--site", "Młyn").status == 0
    with connect() as db:
        scenarios.copy(db, Scenario("Młyn"), "advice-today")
    before = stored_rows(without=["output.portfolio_row"])
    write(folder, SMALL)
    failed = energia(*PRICED, "--replace")
    assert failed.status == 1 and "advice-today" in failed.err
    assert stored_rows(without=["output.portfolio_row"]) == before


def test_a_rows_pv_profile_stands_beside_its_plant(energia, folder, in_process):
    hours = pd.date_range(START, periods=48, freq="h", name="Timestamp")
    sun = series(2, 60, 1)[1]
    pd.DataFrame({"Produkcja PV [kW]": 20 * sun}, hours).to_csv("pv.csv", float_format="%.6f")
    (folder / "sites.csv").write_text(
        "site;load;tariff;contracted_kw;generation;capacity_mw;pv_profile;pv_profile_kwp\n"
        "A;large.csv;pge_b21;500;pv.csv;0,02;pv.csv;10\n"
    )
    [site] = energia(*PRICED, "--pv-max-kwp", 30, "--json").json["sites"]
    run = energia("run", "--site", "A", "--scenario", "advice-pv", "--json").json
    assert site["pv_kwp"] == 30
    assert run["totals"]["generation_mwh"] == pytest.approx((0.02 + 2 * 0.03) * sun.sum(), 1e-4)


def test_a_fault_of_the_whole_list_is_refused_before_any_work(energia, folder):
    write(folder, SMALL, SMALL)
    refusals = {"both name the site": energia(*PRICED)}
    write(folder, SMALL.replace("small.csv", "out.xlsx"))
    refusals["one of the input files"] = energia(*PRICED, "--xlsx", "out.xlsx")
    refusals["no slash"] = energia(*PRICED, "--name", "a/b")
    refusals['no parameter "emaks"'] = energia(*PRICED, "--set", "emaks=1")
    for message, refusal in refusals.items():
        assert refusal.status == 2 and message in refusal.err
    with connect() as db:
        assert scalar(db, "select count(*) from output.portfolio_row") == 0
        db.execute("select pg_advisory_lock(hashtextextended('sites', 6))")
        assert "by another command" in energia(*PRICED).err


def test_a_row_is_asked_what_advise_asks_and_a_fixed_price_needs_no_prices(
    energia, folder, in_process
):
    load, pv, _ = series(2, 60, 0.2)
    hours = pd.date_range(START, periods=len(load), freq="h", name="Timestamp")
    pd.DataFrame({"Produkcja PV [kW]": 50 * pv}, hours).to_csv(folder / "pv.csv")
    pd.DataFrame({"Import [kW]": 1000 * load}, hours).to_csv(folder / "meter.csv")
    rows = ["site;load;generation;pv_max_kwp", "A;small.csv;;", "B;small.csv;pv.csv;50"]
    (folder / "sites.csv").write_text("\n".join([*rows, "C;meter.csv;pv.csv;"]))
    common = ["tariff=pge_b21", "contracted_power_mw=0.25", "contract=fixed", "pcc_export_mw=0"]
    done = energia(*COMMAND, *(part for each in common for part in ("--set", each)), "--json")
    advised, unsized, unclear = json.loads(done.out)["sites"]
    assert advised["status"] == "advised"
    assert "capacity_mw" in unsized["problem"] and "load_is" in unclear["problem"]
