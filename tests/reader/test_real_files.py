import pytest

from etl.describe import describe
from etl.options import Kind
from etl.reader import read_columns, read_file

pytestmark = pytest.mark.realdata


@pytest.mark.parametrize(
    ("pattern", "position", "steps", "missing", "mean_pln_mwh"),
    [
        ("plant-2024/ceny_rdn.csv", 0, 8784, 1, 416.11),
        ("prices/instrat_2023.csv", 0, 8760, 24, 512.92),
        ("prices/RCE_2024*", 0, 3076, 0, 438.20),
        ("prices/pse_rce*", 0, 100, 0, 165.29),
        ("prices/PL_CENY*", 0, 73, 0, 384.04),
        ("prices/tge_delivery*", 0, 25, 0, 307.17),
        ("prices/Raport_RDN*", 0, 25, 0, 139.64),
        ("prices/Raport_RDN*", 1, 100, 0, 226.85),
        ("prices/tge_page_2025*", 0, 1, 0, 479.99),
    ],
)
def test_prices(real_data, pattern, position, steps, missing, mean_pln_mwh):
    series = describe(read_file(Kind.PRICES, next(real_data.glob(pattern))))["series"][position]
    assert (series["steps"], series["missing_steps"]) == (steps, missing)
    assert series["mean_pln_mwh"] == pytest.approx(mean_pln_mwh, abs=0.005)


def test_the_old_tge_page(real_data):
    rows = read_file(Kind.PRICES, real_data / "prices/tge_page_2023-01-02.html").series[0].rows
    assert (len(rows), rows["value"]["2023-01-01 23:00Z"]) == (24, 478.89)


def test_the_reply_of_instrat_equals_its_export(real_data):
    reply = read_file(Kind.PRICES, real_data / "prices/instrat_api_2024.json").series[0].rows
    export = read_file(Kind.PRICES, real_data / "plant-2024/ceny_rdn.csv").series[0].rows
    assert reply.equals(export[:5855])


@pytest.mark.parametrize(
    ("name", "first_start", "steps", "missing", "energy_kwh"),
    [
        ("tauron_week", "2021-10-14T22", 168, 0, 51.509),
        ("tauron_week_missing_hour", "2021-10-14T22", 168, 1, 51.348),
        ("tauron_dst_autumn_2022-10-30", "2022-10-29T22", 25, 0, 3.791),
        ("tauron_dst_spring_2022-03-27", "2022-03-26T23", 23, 0, 4.650),
        ("enea_layout_synthetic_values", "2024-05-01T02", 79, 74, 6.2),
        ("metal_works_2018", "2017-12-31T23", 35040, 0, 1000.0),
        ("steel_plant_2018-01", "2017-12-31T23", 2976, 0, 126238.29),
        ("pvgis_20kwp_2020", "2020-01-01T00", 8784, 0, 22840.898 * 50),
    ],
)
def test_profiles(real_data, name, first_start, steps, missing, energy_kwh):
    kind = Kind.GENERATION if "pvgis" in name else Kind.LOAD
    facts = describe(read_file(kind, real_data / f"profiles/{name}.csv"))
    assert facts["first_start_utc"] == f"{first_start}:00:00Z"
    assert (facts["steps"], facts["missing_steps"]) == (steps, missing)
    assert facts["series"][0]["energy_mwh"] * 1000 == pytest.approx(energy_kwh, rel=5e-5)


def test_weather(real_data):
    typical = read_columns(real_data / "pv/pvgis_tmy_warsaw.csv").frame
    assert len(typical) == 8760
    assert typical["G(h)"].sum() / 1000 == pytest.approx(1141.36, abs=0.005)
    assert read_columns(real_data / "pv/cacak.csv").frame.shape == (10200, 7)
