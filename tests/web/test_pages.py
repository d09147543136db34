"""The dashboards and forms as pages, without a browser."""

import html
import re

import pytest

from app.db import connect, scalar
from app.model import scenarios
from app.panels import all_dashboards
from app.service.jobs import Job
from etl.messages import Message
from tests.api.conftest import client_for
from tests.web.conftest import SITE, WHERE, text_of


def post(client, page, form, typed, **more):
    return client.post(f"/app/{page}", params=WHERE, data={"form": form} | typed, **more)


def saved(url, name):
    with connect(url) as connection:
        return {row["name"]: row["value"] for row in scenarios.parameters(connection, SITE)}[name]


def test_every_dashboard_shows_its_forms_with_a_label_for_each_field(client, url, subtests):
    with connect(url) as connection:
        dashboards = all_dashboards(connection)
    for dashboard in dashboards:
        for query in (WHERE | {"lang": "pl"}, {"site": "default", "lang": "en"}):
            with subtests.test(dashboard.name, **query):
                reply = client.get(f"/app/{dashboard.name}", params=query)
                assert reply.status_code == 200
                assert "<b>" not in reply.text and "http" not in reply.text
                ids = re.findall(
                    r'<(?:select|input type="(?:text|file)")[^>]* id="(.*?)"', reply.text
                )
                assert len(ids) == 2 + sum(len(form.fields) for form in dashboard.forms)
                assert len(ids) == len(set(ids))
                assert all(f'<label for="{each}">' in reply.text for each in ids)


def test_the_language_is_remembered_and_names_are_not_translated(client, monkeypatch):
    assert "All sites" in client.get("/app").text
    monkeypatch.setenv("ENERGIA_LANG", "pl")
    assert "Wszystkie obiekty" in client.get("/app").text
    client.get("/app?lang=en")
    assert "All sites" in client.get("/app?lang=xx").text
    client.get("/app?lang=pl")
    for page in ("scenarios", "sites"):
        main = client.get(f"/app/{page}", params=WHERE).text.partition("<main")[2]
        assert ">Bill<" in main and ">Rachunek<" not in main


def test_only_changed_values_are_saved_and_the_reply_is_shown_once(client, url):
    typed = {"values.emax": "3,5", "was.values.emax": "2"}
    stale = {"values.discount_rate": "0.2", "was.values.discount_rate": "0.2"}
    reply = post(client, "parameters", "main-parameters", typed | stale)
    assert "Saved. The scenario is queued" in reply.text
    assert (saved(url, "emax"), saved(url, "discount_rate")) == (3.5, 0.07)
    assert "Saved. The scenario" not in client.get("/app/parameters", params=WHERE).text


@pytest.mark.parametrize(
    ("page", "form", "typed", "field"),
    [
        (
            "parameters",
            "battery",
            {"values.eta_ch": "0.9", "values.eta_dis": "<i>"},
            "values.eta_dis",
        ),
        (
            "parameters",
            "battery",
            {"values.eta_ch": "0.9", "values.soc_max": "0.05"},
            "values.soc_max",
        ),
        ("sizing", "size-the-battery", {"min_power_kw": "1", "max_capex": "method"}, "max_capex"),
        ("sites", "create-a-site", {"site": "a/b"}, "site"),
        ("sites", "copy-a-scenario", {"source": "default", "target": "Bill"}, "target"),
        ("sites", "upload-a-file-to-the-chosen-site", {"options.unit": "kW"}, "content"),
    ],
)
def test_a_refusal_stands_beside_its_field_and_keeps_what_was_typed(
    client, url, page, form, typed, field
):
    reply = post(client, page, form, typed)
    assert reply.status_code == 422
    assert re.findall(r'name="([^"]*)"[^>]*aria-invalid', reply.text) == [field]
    assert re.search(rf'id="{form}-{field}-said">\s*<p class="refusal"', reply.text)
    assert all(f'value="{html.escape(value)}"' in reply.text for value in typed.values())
    assert saved(url, "eta_ch") == 0.95


def test_a_new_site_is_opened_and_takes_an_upload(client, url):
    reply = post(client, "sites", "create-a-site", {"site": "Młyn & syn"})
    assert reply.url.params["site"] == "Młyn & syn"
    data = {"form": "upload-a-file-to-the-chosen-site", "kind": "load", "options.unit": "kW"}
    client.post(reply.url, data=data, files={"content": ("Pobór.csv", b"\x00\xff")})
    with connect(url) as connection:
        [job] = connection.execute("select * from output.recalc_queue natural join util.upload")
    assert (job["site"], job["content"]) == ("Młyn & syn", b"\x00\xff")
    assert job["arguments"] == {"kind": "load", "file_name": "Pobór.csv", "options": {"unit": "kW"}}


@pytest.mark.parametrize(
    ("first", "last", "shown"),
    [
        ("2024-01-10", "2024-01-11", ["2024-01-10", "2024-01-11"]),
        ("2023-01-01", "2024-01-09", ["2024-01-08", "2024-01-09"]),
        ("2030-01-01", "9999-12-31", ["2024-01-08", "2024-01-28"]),
        ("soon", "", ["2024-01-08", "2024-01-28"]),
    ],
)
def test_dispatch_shows_the_chosen_days_of_the_run(client, first, last, shown):
    page = client.get("/app/dispatch", params=WHERE | {"from": first, "to": last}).text
    times = re.findall(r"<td[^>]*>(2024-\S+ \S+?)</td>", page)
    assert [times[0], times[-1]] == [f"{shown[0]} 00:00", f"{shown[1]} 23:00"]
    assert re.findall(r'type="date" value="(.*?)"', page) == shown


def test_a_page_follows_a_job_from_the_queue_to_its_failure(client, url):
    def activity():
        return client.get("/app/activity.json", params=WHERE).json()

    assert activity()["state"] == "current"
    with connect(url, autocommit=True) as connection:
        job_id = scalar(connection, "select output.enqueue('compare', %s, %s)", SITE.key)
        assert "None runs" in activity()["text"]
        connection.execute("select util.claim_job('a worker')")
        for share in (0.1, 0.25):
            Job(job_id, "compare", SITE, {}, url).progress(Message("c", "Step {n}.", n=2), share)
        assert activity() == {"state": "busy", "text": "Step 2.", "share": 0.25, "link": None}
        connection.execute("select util.finish_job(%s, 'failed', 'No prices.', null)", [job_id])
    failed = {"state": "failed", "text": "Not done: No prices.", "share": None, "link": None}
    assert activity() == failed


def test_a_download_is_named_after_the_site_and_in_the_pages_language(client):
    reply = client.get("/app/report.html", params=WHERE | {"lang": "pl"})
    name = "Raport-Huta-%C5%81%C3%B3d%C5%BA-d-Or-b-x-1-5-Bill.html"
    assert reply.headers["content-disposition"].endswith(f"filename*=UTF-8''{name}")
    assert '<html lang="pl">' in reply.text
    assert client.get("/app/report.xlsx", params=WHERE).content.startswith(b"PK")


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/app/nowhere", 404, "There is no such page."),
        ("/app/bill?site=%3Cb%3E", 404, 'There is no site "<b>".'),
        ("/app/bill?site=%00", 404, "NUL"),
        ("/app/report.exe", 404, "There is no such file."),
        ("/app/report.html?site=default", 422, "no run"),
    ],
)
def test_a_wrong_address_gets_a_page_that_says_why(client, path, status, words):
    reply = client.get(path)
    assert (reply.status_code, words in text_of(reply)) == (status, True), text_of(reply)


def test_the_token_host_and_origin_checks_cover_the_pages(client, url):
    typed = {"values.emax": "9"}
    assert client.get("/app", headers={"Host": "example.com"}).status_code == 403
    foreign = {"Origin": "https://example.com"}
    assert post(client, "parameters", "main-parameters", typed, headers=foreign).status_code == 403
    guarded = client_for(url, api_token="owner", view_token="guest")
    for path in ("/app", "/app/bill", "/app/static/app.js", "/app/report.html"):
        assert guarded.get(path).status_code == 401
    assert "<button class" in guarded.get("/app/parameters", auth=("", "owner")).text

    guarded.auth = ("", "guest")
    assert 'method="post"' not in guarded.get("/app/parameters", params=WHERE).text
    assert guarded.get("/app/report.html", params=WHERE).status_code == 200
    assert post(guarded, "parameters", "main-parameters", typed).status_code == 403
    assert guarded.delete("/api/sites/default").status_code == 403
    assert saved(url, "emax") == 2
