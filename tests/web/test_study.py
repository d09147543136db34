"""New study up to its queued job, without a browser."""

import re

import pytest

from app.db import connect, scalar
from app.model import scenarios
from app.model.scenarios import Scenario
from tests.web.conftest import SITE, hours_csv, text_of

STUDY = "/app/study?study=0123456789abcdef"
LOAD = ("load.csv", hours_csv("Pobór [kW]", lambda hour: 100))
PV = ("pv.csv", hours_csv("PV 1MW PP", lambda hour: 0.5 if hour == 12 else 0))
TYPED = {"site": "Młyn", "tariff": "pge_b23", "contracted_kw": "1 500", "price_series": "fixing_i"}


def start(client, typed, **files):
    return client.post(STUDY, data=TYPED | typed | {"action": "start"}, files=files or None)


def refused_fields(reply):
    return re.findall(r'name="([^"]*)"[^>]*aria-invalid', reply.text)


def stored(url):
    with connect(url) as db:
        values = {row["name"]: row["value"] for row in scenarios.parameters(db, Scenario("Młyn"))}
        jobs = db.execute("select arguments from output.recalc_queue where kind = 'advice'")
        load = "select sum(p_load_mw) from input.konsumpcja where site = 'Młyn'"
        return values | {"jobs": [job["arguments"] for job in jobs], "mwh": scalar(db, load)}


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
    typed |= {"tariff": "+invoice", "price_series": "+fetch"}
    for _ in range(2):
        assert "data-watch" in start(client, typed, load=LOAD).text
    site = stored(url)
    assert (site["tariff"], site["contracted_power_mw"], site["emax"]) == ("own_b21", 1.5, 0)
    assert [job["fetch_prices"] for job in site["jobs"]] == [True]


@pytest.mark.parametrize(
    ("typed", "pv_mw", "mwh"),
    [
        ({"plant_is": "planned", "load_is": "import", "values.moc_pv_pp": "2"}, 0, 7.2),
        ({"plant_is": "installed", "load_is": "consumption", "values.moc_pv_pp": "2"}, 2, 7.2),
        ({"plant_is": "installed", "load_is": "import", "values.moc_pv_pp": "2"}, 2, 7.2 + 3),
    ],
)
def test_nothing_is_assumed_of_a_plant(client, url, typed, pv_mw, mwh):
    assert refused_fields(start(client, {}, load=LOAD, generation=PV)) == ["plant_is"]
    assert refused_fields(start(client, {"plant_is": "installed"})) == ["load_is"]
    assert refused_fields(start(client, {"load_is": "import"})) == ["values.moc_pv_pp"]
    start(client, typed)
    site = stored(url)
    assert (site["moc_pv_pp"], site["mwh"]) == (pv_mw, pytest.approx(mwh))


def test_a_failed_study_says_why_and_can_be_started_again(client, url):
    start(client, {}, load=LOAD)
    with connect(url) as db:
        db.execute("update output.recalc_queue set status = 'failed', message = 'PSE is away.'")
    assert "PSE is away." in client.get(STUDY).text
    assert 'value="Młyn"' in client.post(STUDY, data={"action": "back"}).text
    assert "data-watch" in start(client, {"contracted_kw": "900"}).text
    site = stored(url)
    assert (site["contracted_power_mw"], len(site["jobs"])) == (0.9, 2)
