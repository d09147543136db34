import base64
import json
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from psycopg.types.json import Jsonb

from app.api import create_app
from app.db import connect, install, scalar
from app.model import scenarios, tariffs
from app.model.scenarios import Scenario
from tests.bill.helpers import bill_of, codes, run
from tests.support import put_site, refused

OWN = """
tariff = "own_b22"
operator = "Zakład \\"Łódź\\""
tariff_group = "B22"

[[zone_hours]]
zone = 1
start_hour = 1
end_hour = 2

[[rates]]
valid_from = 2025-01-01
valid_to = 2025-12-31
source = "made up"
network_fixed_pln_kw_month = 20
network_variable_pln_mwh = [100, 10]
subscription_pln_month = 15
transition_fee_pln_kw_month = 0.31
"""
WITHOUT_HOURS = OWN.replace("[[zone_hours]]\nzone = 1\nstart_hour = 1\nend_hour = 2\n", "")


@pytest.fixture
def save(db, tmp_path):
    def from_text(text):
        (tmp_path / "own.toml").write_text(text, encoding="utf-8")
        return tariffs.save(db, tariffs.read_tariff(tmp_path / "own.toml"))

    return from_text


def test_an_own_tariff_bills_with_its_years_national_rates(db, save):
    assert save(OWN) == []
    bill = bill_of(db, [1] * 24, tariff="own_b22", contracted_power_mw=1)
    assert bill["network_variable_pln"] == 330
    assert (bill["oze_fee_pln"], bill["transition_fee_pln"]) == (24 * 3.5, 10)
    assert "own_b22" in scalar(db, "select choices from params.catalogue where name = 'tariff'")


def test_replacing_a_tariff_queues_its_scenarios_and_deleting_waits_for_them(db, save):
    save(OWN)
    bill_of(db, [1], tariff="own_b22")
    save(OWN.replace("[100, 10]", "[100, 20]"))
    assert scalar(db, "select status from output.scenario_status") == "queued"
    assert run(db)["bill"]["grid_only"]["network_variable_pln"] == 20
    with refused(db, "in use by default/default"):
        tariffs.delete(db, "own_b22")


def test_without_zone_hours_the_groups_usual_ones_are_taken(db, save):
    assert "usual hours of B22" in save(WITHOUT_HOURS)[0]
    hours = tariffs.definition(db, "own_b22").zone_hours
    assert hours == tariffs.definition(db, "pge_b22").zone_hours


def test_a_name_that_was_free_in_the_first_release_can_still_be_taken(db, save):
    first = (Path(__file__).parents[2] / "migrations/versions/0004_tariffs.sql").read_text(
        encoding="utf-8"
    )
    later = [each["tariff"] for each in tariffs.listing(db) if f"'{each['tariff']}'" not in first]
    assert len(later) == 11
    for name in later:
        assert "replaces the built-in one" in save(OWN.replace("own_b22", name))[0]
        assert tariffs.definition(db, name).rates[0].network_variable_pln_mwh == [100, 10]


def test_every_built_in_tariff_survives_its_file(db, save):
    built_in = [entry["tariff"] for entry in tariffs.listing(db)]
    assert len(built_in) == 47
    for name in built_in:
        save(tariffs.to_toml(tariffs.definition(db, name)).replace(name, "copy"))
        assert tariffs.rates(db, "copy") == tariffs.rates(db, name) | {"tariff": "copy"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tariff: x", "is not TOML"),
        (OWN.replace("own_b22", "pge_b22"), "is built in"),
        (OWN.replace("own_b22", "none"), "stands for no tariff"),
        (OWN.replace("subscription_pln_month", "abonament"), "rates 1 abonament: unknown key"),
        (OWN.replace("network_fixed_pln_kw_month = 20", ""), "need network_fixed_pln_kw_month"),
        (OWN.replace("= 20\n", "= -20\n"), "greater than or equal to 0"),
        (OWN.replace("= 20\n", "= nan\n"), "finite"),
        (OWN.replace("end_hour = 2", "end_hour = 1"), "must be below end_hour"),
        (OWN.replace("end_hour = 2", 'end_hour = 2\ndays = ["monday"]'), "'saturday' or 'sunday'"),
        (OWN.replace("zone = 1", "zone = 3"), "every zone below 2"),
        (OWN.replace("[100, 10]", "[100, 10, 5]"), "every zone below 3"),
        (WITHOUT_HOURS.replace("[100, 10]", "[100, 10, 5]"), "no usual hours for B22 with 3"),
        (OWN + OWN[OWN.index("[[rates]]") :], "overlap"),
        (OWN.replace("2025", "2027"), "no national rates for 2027.*capacity_fee_pln_mwh"),
        (OWN.replace("2025", "2020"), "no national rates and rules for 2020"),
    ],
)
def test_a_bad_file_leaves_the_old_tariff(db, save, text, message):
    save(OWN)
    before = tariffs.definition(db, "own_b22")
    with refused(db, message):
        save(text)
    assert tariffs.definition(db, "own_b22") == before


def test_a_future_year_brings_its_own_national_rates(db, save):
    fees = ("quality", "oze", "cogeneration", "capacity")
    save(OWN.replace("2025", "2027") + "".join(f"{fee}_fee_pln_mwh = 7\n" for fee in fees))
    assert bill_of(db, [1], tariff="own_b22")["quality_fee_pln"] == 7


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tariff": "pge_b32"}, "pge_b23.*pge_b32"),
        ({"tariff": "pge_b23", "tariff_year": 2024}, "no rates for 2024, only for 2026"),
        ({"tariff": "pge_b23", "network_variable_pln_mwh": "1,2"}, "has 3, and got 2"),
        ({"phases": 2}, "1 or 3"),
        ({"contract": "zones"}, "needs zone_prices_pln_mwh"),
    ],
)
def test_a_save_is_refused_at_once(db, changes, message):
    with refused(db, message):
        scenarios.save(db, Scenario(), changes)


def test_the_last_rates_of_the_year_count_and_a_form_can_replace_them(db):
    assert bill_of(db, [1], tariff="PGE_B21")["quality_fee_pln"] == 33.16
    bill = run(db, quality_fee_pln_mwh=30, network_variable_pln_mwh="50", vat_pct=0)["bill"]
    lines = [
        bill["grid_only"][f"{line}_pln"] for line in ("quality_fee", "network_variable", "vat")
    ]
    assert lines == [30, 50, 0]


def test_an_own_zone_tells_saturday_from_sunday(db, save):
    save(OWN.replace("end_hour = 2", 'end_hour = 24\ndays = ["saturday"]'))
    bill = bill_of(db, [1] * 24 + [2] * 24, start="2025-01-11 00:00", tariff="own_b22")
    assert bill["network_variable_pln"] == 23 * 100 + 10 + 48 * 10


def test_an_own_tariff_keeps_a_name_that_becomes_built_in(new_database):
    with new_database(empty=True) as url:
        with install.engine(url).begin() as transaction:
            install.migrate(transaction, "0007")
            install.driver_connection(transaction).execute(
                "insert into input.tariff values ('pge_b24', 'Mine', 'B24', 1, true);"
                "insert into input.tariff_rate values"
                " ('pge_b24', '2026-01-01', '2026-12-31', 'made up', 1, 0, 0, '{7}', null, 2)"
            )
        with connect(url) as connection:
            own = tariffs.definition(connection, "pge_b24")
            assert (own.operator, own.zone_hours) == ("Mine", [])
            assert [rates.network_variable_pln_mwh for rates in own.rates] == [[7]]
            assert tariffs.rates(connection, "pge_c24")["zones"] == 4
            tariffs.delete(connection, "pge_b24")


@pytest.mark.parametrize(
    ("changes", "others"),
    [
        ({"tariff": "pge_b23"}, ["pge_b21", "pge_b22", "pge_b24"]),
        ({"tariff": "enea_c11"}, ["enea_c12a", "enea_c12b"]),
        ({"tariff": "energa_c21"}, ["energa_c22a", "energa_c22b", "energa_c23"]),
        ({"tariff": "tauron_g12"}, ["tauron_g11", "tauron_g12w", "tauron_g13"]),
        ({"tariff": "pge_b21", "tariff_year": 2025}, ["pge_b22"]),
        ({"tariff": "pge_b21", "network_variable_pln_mwh": [50]}, []),
        ({"tariff": "pge_b21", "contract": "zones", "zone_prices_pln_mwh": [500]}, []),
        ({}, []),
    ],
)
def test_the_groups_that_a_site_could_change_to(db, changes, others):
    db.execute("update input.tariff_rate set valid_from = '2025-01-01' where tariff ~ 'b2[12]'")
    query = (
        "select array(select util.alternative_tariffs(params.with_changes(params.defaults(), %s)))"
    )
    assert scalar(db, query, [Jsonb(changes)]) == others


def test_the_newest_rates_expire_with_their_year(db, save):
    query = (
        "select count(*) from util.expired_rates("
        """params.with_changes(params.defaults(), '{"tariff": "pge_b23"}'), %s::date)"""
    )
    assert [scalar(db, query, [day]) for day in ("2026-12-31", "2027-01-01")] == [0, 1]
    save(OWN.replace("from = 2025", "from = 2024"))
    put_site(db, [1], tariff="own_b22")
    assert "rates_expired" in codes(run(db))
    assert "rates_expired" not in codes(run(db, tariff_year=2024))


INVOICE = {
    "site": "default",
    "scenario": "default",
    "tariff": "Tauron_B22",
    "operator": "Tauron 'Dystrybucja'",
    "tariff_group": "b22",
    "network_fixed_pln_kw_month": "31,0",
    "zone_1": "100,5",
    "zone_2": "10",
}


def submit_invoice(db, **changes):
    payload = base64.b64encode(json.dumps(INVOICE | changes).encode()).decode()
    return scalar(db, "select params.submit_invoice(%s)", [payload])


def test_the_rates_of_an_invoice_make_a_tariff(db):
    assert "usual hours of B22" in submit_invoice(db)
    bill = bill_of(db, [1] * 24, contracted_power_mw=1)
    assert (bill["network_fixed_pln"], bill["network_variable_pln"]) == (1000, 8 * 100.5 + 16 * 10)
    assert tariffs.definition(db, "tauron_b22").has_excess_power_fee


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tariff": "pge_b22"}, "is built in"),
        ({"tariff": "my tariff"}, "small letters"),
        ({"operator": " "}, "operator must be"),
        ({"tariff_group": "G12"}, "one of A23, .*G12"),
        ({"network_fixed_pln_kw_month": ""}, "is missing"),
        ({"network_fixed_pln_kw_month": "20000"}, "looks like PLN/MW"),
        ({"zone_1": "0,1005"}, "looks like PLN/kWh"),
        ({"zone_1": "-5"}, "from 0"),
        ({"zone_1": "cheap"}, "zone_1 must be a number"),
        ({"zone_1": ""}, 'a value for "zone_1"'),
        ({"zone_3": "20"}, "B22 has 2, and got 3"),
        ({"site": "nowhere"}, "no site"),
    ],
)
def test_a_slip_in_the_invoice_form_saves_nothing(db, changes, message):
    with refused(db, message):
        submit_invoice(db, **changes)
    assert scalar(db, "select bool_and(is_built_in) from input.tariff")


def test_the_commands(energia, database_url, tmp_path):
    (tmp_path / "own.toml").write_text(OWN, encoding="utf-8")
    assert "Saved the tariff own_b22" in energia("tariff", "import", tmp_path / "own.toml").out
    assert "your own" in energia("tariff", "list").out
    assert "100 / 10" in energia("tariff", "show", "own_b22").out
    assert energia("tariff", "show", "own_b22", "--json").json["billed_rates"]["zones"] == 2
    typed = ["tariff", "add", "own_b22", "--group", "B24", "--fixed", "20", "--variable"]
    assert energia(*typed, "60,150").status == 2
    assert energia(*typed, "60,150,20,15").status == 0
    assert "Sundays and holidays" in energia("tariff", "show", "own_b22").out
    unknown = energia("tariff", "show", "pge_b233")
    assert (unknown.status, "Did you mean pge_b23?" in unknown.err) == (2, True)
    assert energia("tariff", "delete", "pge_b23").status == 2
    assert energia("tariff", "delete", "own_b22").status == 0
    assert len(energia("tariff", "list", "--json").json["tariffs"]) == 47

    with connect(database_url) as connection:
        put_site(connection, [1] * 24, tariff="pge_b23")
    printed = energia("run").out
    for words in ("pge_b23, rates of 2026", "Capacity fee", "Net total", "does not pay"):
        assert words in printed


def test_the_routes(database_url):
    api = TestClient(create_app(database_url), base_url="http://localhost")
    body = api.get("/api/tariffs/pge_b23").json()
    assert api.post("/api/tariffs", json=body).status_code == 422
    assert api.post("/api/tariffs", json=body | {"tariff": "own"}).status_code == 201
    assert api.get("/api/tariffs").json()[0]["tariff"] == "own"
    assert api.get("/api/tariffs/own/rates").json()["capacity_fee_pln_mwh"] == 219.4
    assert api.get("/api/tariffs/own/rates?year=2024").status_code == 404
    assert api.delete("/api/tariffs/own").status_code == 204
    assert api.delete("/api/tariffs/own").status_code == 404

    with connect(database_url) as connection:
        put_site(connection, [1] * 24, tariff="pge_b23")
        first, *_, last = [run(connection) for _ in range(4)]
    path = f"/api/runs/{last['run_id']}"
    net = [
        row["amount_pln"]
        for row in api.get(f"{path}/bill").json()
        if (row["bill_case"], row["kind"]) == ("with_battery", "net")
    ]
    assert sum(net) == pytest.approx(last["bill"]["with_battery"]["total_net_pln"])
    assert len(api.get(f"{path}/capacity-days").json()) == 3
    npv = api.get(f"{path}/cash-flow").json()[-1]["cumulative_discounted_pln"]
    assert npv == pytest.approx(last["economics"]["npv_pln"])
    assert "pruned" in api.get(f"/api/runs/{first['run_id']}/capacity-days").json()["detail"]
    assert api.get("/api/runs/999/bill").status_code == 404
