"""New study up to its advice, without a browser."""

import re

import pytest

from app.db import connect, scalar
from app.model import scenarios
from app.model.scenarios import Scenario
from app.service.worker import work_once
from etl.errors import OperationError
from tests.support import put_series, stored_rows
from tests.web.conftest import SITE, hours_csv, text_of

STUDY = "/app/study?study=0123456789abcdef"
LOAD = ("load.csv", hours_csv("Pobór [kW]", lambda hour: 100))
PV = ("pv.csv", hours_csv("PV 1MW PP", lambda hour: 0.5 if hour == 12 else 0))
TYPED = {"site": "Młyn", "tariff": "pge_b23", "contracted_kw": "1 500", "price_series": "fixing_i"}


def start(client, typed, **files):
    return client.post(STUDY, data=TYPED | typed | {"action": "start"}, files=files or None)


def refused_fields(reply):
    return re.findall(r'name="([^"]*)"[^>]*aria-invalid', reply.text)


def work(url):
    """Do the next job, and return its row."""
    with connect(url, autocommit=True) as db:
        assert work_once(db, url, "test")
        query = "select * from output.recalc_queue where kind = 'new_site' order by job_id desc"
        return db.execute(query).fetchone()


def stored(url):
    with connect(url) as db:
        values = {row["name"]: row["value"] for row in scenarios.parameters(db, Scenario("Młyn"))}
        load = "select sum(p_load_mw) from input.konsumpcja where site = 'Młyn'"
        plants = "select array(select distinct name from util.series_step where site = 'Młyn')"
        return values | {"mwh": scalar(db, load), "series": set(scalar(db, plants))}


def test_a_refusal_names_its_field_and_leaves_nothing_behind(client, url, subtests):
    assert refused_fields(start(client, {})) == ["load"]
    client.post(STUDY, files={"load": LOAD})
    right = {"advice.pv_max_kwp": "", "values.grant_pct": "0"}
    invoice = {"tariff": "+invoice", "invoice.tariff": "own", "invoice.zone_1": "much"}
    for typed, field in [
        ({"site": SITE.site}, "site"),
        ({"tariff": ""}, "tariff"),
        ({"contracted_kw": "1,500"}, "contracted_kw"),
        ({"contracted_kw": "1.500"}, "contracted_kw"),
        ({"contracted_kw": ""}, "contracted_kw"),
        (invoice, "invoice.zone_1"),
        ({"values.grant_pct": "200"}, "values.grant_pct"),
        ({"advice.pv_max_kwp": "-1"}, "advice.pv_max_kwp"),
        ({"advice.pv_max_kwp": "100"}, "advice.pv_max_kwp"),
    ]:
        with subtests.test(**typed):
            reply = start(client, right | typed)
            assert (reply.status_code, refused_fields(reply)) == (422, [field])
            assert " --" not in text_of(reply) and "load.csv" in reply.text
    with connect(url) as db:
        assert scalar(db, "select count(*) from input.site") == 2
        assert scalar(db, "select count(*) from output.recalc_queue") == 0


def test_an_answer_settles_a_doubt_until_the_files_change(client):
    unclear = ("a.csv", hours_csv("Pobór", lambda hour: 100))
    assert "In which unit" in client.post(STUDY, files={"load": unclear}).text
    assert refused_fields(start(client, {})) == ["load"]
    page = text_of(client.post(STUDY, data={"action": "answer=load.unit=kW"}))
    assert "Energy, MWh 7.2 Peak, kW 100" in page and "In which unit" not in page
    page = client.post(STUDY, files={"load": ("b.csv", unclear[1])}).text
    assert "In which unit" in page and 'value="Młyn"' in page
    for name in ("a.csv", "b.csv"):
        page = client.post(STUDY, data={"action": f"remove=load/{name}"}).text
    assert 'class="read"' not in page
    assert "not a table" in client.post(STUDY, files={"load": ("a.pdf", b"%PDF-1.7 x")}).text


def test_an_invoices_rates_become_the_tariff_and_a_second_click_queues_nothing(client, url):
    rates = {"tariff": "own_b21", "operator": "Stoen", "tariff_group": "B21", "zone_1": "60,5"}
    rates |= {"network_fixed_pln_kw_month": "20"}
    typed = {f"invoice.{name}": value for name, value in rates.items()}
    typed |= {"tariff": "+invoice"}
    for _ in range(2):
        assert "data-watch" in start(client, typed, load=LOAD).text
    with connect(url) as db:
        assert scalar(db, "select count(*) from output.recalc_queue") == 1
    same_name = TYPED | {"action": "start"}
    rival = client.post("/app/study?study=" + "f" * 16, data=same_name, files={"load": LOAD})
    assert refused_fields(rival) == ["site"]
    assert work(url)["status"] == "done"
    site = stored(url)
    assert (site["tariff"], site["contracted_power_mw"], site["emax"]) == ("own_b21", 1.5, 0)


@pytest.mark.parametrize(
    ("typed", "series", "mwh"),
    [
        ({"plant_is": "planned", "load_is": "import", "values.moc_pv_pp": "2"}, "new_pv:pv", 7.2),
        (
            {"plant_is": "installed", "load_is": "consumption", "values.moc_pv_pp": "2"},
            "pv_pp",
            7.2,
        ),
        ({"plant_is": "installed", "load_is": "import", "values.moc_pv_pp": "2"}, "pv_pp", 7.2 + 3),
    ],
)
def test_nothing_is_assumed_of_a_plant(client, url, typed, series, mwh):
    assert refused_fields(start(client, {}, load=LOAD, generation=PV)) == ["plant_is"]
    assert refused_fields(start(client, {"plant_is": "installed"})) == ["load_is"]
    assert refused_fields(start(client, {"load_is": "import"})) == ["values.moc_pv_pp"]
    start(client, typed)
    assert work(url)["status"] == "done"
    site = stored(url)
    assert (site["series"], site["mwh"]) == ({"load", series}, pytest.approx(mwh))
    assert site["moc_pv_pp"] == 2 if series == "pv_pp" else site["new_pv_profiles"] == "pv"


def test_a_failed_study_leaves_nothing_says_why_and_can_be_started_again(client, url, monkeypatch):
    def fail(*_, **__):
        raise OperationError("PSE is away.")

    before = stored_rows(url, without=["output.recalc_queue"])
    start(client, {"price_series": "+fetch"}, load=LOAD)
    monkeypatch.setattr("app.model.prices.fetch_for_load", fail)
    assert work(url)["status"] == "failed"
    assert stored_rows(url, without=["output.recalc_queue"]) == before
    assert "PSE is away." in client.get(STUDY).text
    assert "PSE is away." not in client.get("/app/overview?site=default").text
    assert 'value="Młyn"' in client.post(STUDY, data={"action": "back"}).text
    assert "data-watch" in start(client, {"contracted_kw": "900"}).text
    assert work(url)["status"] == "done"
    assert stored(url)["contracted_power_mw"] == 0.9


def test_an_old_page_never_writes_to_a_later_site_of_the_same_name(client, url):
    start(client, {}, load=LOAD)
    assert work(url)["status"] == "done"
    assert client.get(STUDY).url.path == "/app/advice"
    with connect(url) as db:
        scenarios.delete_site(db, "Młyn")
        scenarios.ensure(db, Scenario("Młyn"))
        put_series(db, "load", [5] * 24, site="Młyn")
    before = stored_rows(url)
    reply = start(client, {})
    assert (reply.status_code, refused_fields(reply)) == (422, ["site"])
    assert stored_rows(url) == before


def test_a_site_that_is_made_while_the_job_waits_is_left_alone(client, url):
    start(client, {}, load=LOAD)
    with connect(url) as db:
        scenarios.ensure(db, Scenario("Młyn"))
    assert "already exists" in work(url)["message"]
    assert stored(url)["series"] == set()


def test_the_advices_questions_about_the_data_stand_at_their_fields(client):
    load = ("load.csv", hours_csv("Zużycie [kW]", lambda hour: 100))
    plant = ("pv.csv", hours_csv("Produkcja PV [kW]", lambda hour: 50 * (hour == 12)))
    typed = {"plant_is": "installed", "advice.pv_max_kwp": "100", "values.pcc_import_mw": "0.05"}
    reply = start(client, typed, load=load, generation=plant)
    assert refused_fields(reply) == ["generation.capacity_mw"] and "<details open>" in reply.text
    reply = start(client, {"generation.capacity_mw": "0,1"})
    assert refused_fields(reply) == ["values.pcc_import_mw"]
    unpriced = {"values.contract": "fixed", "values.pcc_export_mw": "0", "price_series": "none_yet"}
    assert "data-watch" in start(client, unpriced | {"values.pcc_import_mw": ""}).text
