"""What the advice takes in, on clients' files."""

import pytest

from tests.advice.sites import rungs

pytestmark = pytest.mark.realdata

CONTRACT = ["--tariff", "pge_c21", "--contracted-kw", 200, "--batteries", "advice/offers.toml"]
SMALL = ["advice/small_plant.csv", *CONTRACT]
FIXED = ["--set", "contract=fixed", "--set", "fixed_price_pln_mwh=600"]
PRICES = ["--prices", "plant-2024/ceny_rdn.csv"]
B21 = ["--tariff", "pge_b21", "--contracted-kw", 500]
WEEK = ["--generation", "field-files/20_pv_200kwp.csv", "--prices", "field-files/20_prices.csv"]


@pytest.fixture(autouse=True)
def _beside_the_files(real_data, monkeypatch):
    monkeypatch.chdir(real_data)


def test_the_size_of_a_plant_is_asked_for_and_can_follow_its_file(energia):
    plant = ["--generation", "advice/pv_100kwp.csv"]
    done = energia("advise", *SMALL, *FIXED, *PRICES, *plant, "--pv-max-kwp", 200)
    assert done.status == 2 and "--capacity-mw" in done.err and "moc_pv_pp" not in done.err
    assert energia("import", "generation", plant[1], "--site", "Mill").status == 0
    command = ["advise", *SMALL, *FIXED, *PRICES, "--pv-max-kwp", 200, "--site", "Mill"]
    assert "--capacity-mw" in energia(*command).err
    result = energia(*command, "--capacity-mw", 0.1, "--set", "pcc_export_mw=none", "--json").json
    pv = rungs(result)["pv"]
    assert (pv["pv_kwp"], pv["npv_pln"]) == (200, pytest.approx(715_528, rel=0.01))
    assert "moc_pv_pp" not in " ".join(result["answer"])


def test_a_meter_with_an_export_of_zeros(energia):
    command = ["advise", "field-files/20_meter.csv", *WEEK, *B21, "--capacity-mw", 0.2]
    result = energia(*command, "--json").json
    told = energia(*command, "--load-is", "import", "--json").json
    bill_pln = rungs(result)["today"]["annual_bill_pln"]
    assert bill_pln == pytest.approx(rungs(told)["today"]["annual_bill_pln"], abs=1)
    assert bill_pln == pytest.approx(1_651_072, abs=1)
    assert result["recommended"]["measure"] == "contract"


def test_new_pv_beside_a_week_of_a_plant(energia):
    command = ["advise", "field-files/20_consumption.csv", *WEEK, *B21, "--pv-max-kwp", 100]
    for more in ([], ["--set", "moc_pv_pp=0.2"]):
        assert "--capacity-mw" in energia(*command, *more).err
    pv = rungs(energia(*command, "--capacity-mw", 0.2, "--json").json)["pv"]
    assert (pv["pv_kwp"], pv["annual_savings_pln"]) == (100, pytest.approx(114_635, rel=0.01))


def test_eighteen_months_count_one_summer(energia):
    for prices in (PRICES[1], "prices/instrat_2023.csv"):
        assert energia("import", "prices", prices).status == 0
    new_pv = ["--pv-profile", "advice/pv_per_mw.csv", "--pv-max-kwp", 300]
    command = ["advise", "advice/eighteen_months.csv", *CONTRACT, *FIXED, *new_pv]
    result = energia(*command, "--set", "pcc_export_mw=none", "--json").json
    assert rungs(result)["pv"]["annual_savings_pln"] == pytest.approx(237_700, rel=0.01)
    assert "2023-10-01 to 2024-09-30" in " ".join(result["answer"])


def test_fourteen_months_with_twelve_of_prices(energia):
    done = energia("advise", "field-files/22_fourteen_months.csv.gz", *PRICES, *B21, "--json")
    assert "months that have prices are used: 2024-01-01 to 2024-12-31" in done.out, done.err
    run = energia("run", "--scenario", "advice-today", "--json").json
    assert run["totals"]["steps"] == 8784


def test_a_fixed_price_with_no_prices_stored(energia, tmp_path):
    outputs = ["--report", tmp_path / "r.html", "--xlsx", tmp_path / "r.xlsx"]
    today = rungs(energia("advise", *SMALL, *FIXED, *outputs, "--json").json)["today"]
    assert today["annual_bill_pln"] == pytest.approx(670_712, abs=1)
    done = energia("run", "--load", SMALL[0], *FIXED, "--set", "pcc_export_mw=0")
    assert done.status == 0 and "spot prices" not in done.out, done.err


def test_a_connection_below_the_metered_peak(energia):
    small = [SMALL[0], "--tariff", "pge_c21", "--contracted-kw", 150]
    done = energia("advise", *small, *PRICES, "--set", "pcc_import_mw=0.15")
    assert done.status == 2 and "is 150 kW, but the site imported" in done.err
