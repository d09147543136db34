"""Every screen that shows a stored answer says so once the data under it has changed."""

import pytest

from app.core import language, progress
from app.db import connect
from app.model import runs
from app.model.scenarios import Scenario
from app.panels import all_dashboards
from app.panels.queries import fetch, whole_run
from app.service.worker import work_once
from app.studies import stored
from app.studies.advice.request import AdviceRequest
from tests.advice.sites import CABINET, put_works
from tests.api.conftest import client_for
from tests.report.test_files import sheets, words

NOTICE = "Out of date."
API = "/api/sites/default/scenarios/default"
OF_RUN = {"overview", "bill", "investment", "income", "dispatch", "profile", "data", "scenarios"}
OF_STUDY = {"advice", "risk", "sizing", "strategies"}
STUDY_ROUTES = {"advice/latest", "risk/latest", "sizing/latest", "sensitivity/latest", "compare"}
STUDIES = [
    ("advice", {"batteries": [CABINET]}),
    ("risk", {"quick": True}),
    ("sizing", {"power_steps": 2, "refine": False}),
    ("sensitivity", {}),
]


@pytest.fixture(scope="module")
def _studied(new_database):
    with new_database() as url:
        with connect(url) as connection:
            put_works(connection, step=60, pv=False, emax=0.1, capex_per_kwh=300)
        client = client_for(url)
        assert client.post(f"{API}/compare").is_success
        for kind, request in STUDIES:
            assert client.post(f"{API}/{kind}", json=request).is_success
        work(url)
        yield url.rpartition("/")[2]


@pytest.fixture
def url(new_database, _studied):
    """A database in which the default scenario has a current run and a study of each kind."""
    with new_database(template=_studied) as url:
        yield url


def work(url):
    with connect(url, autocommit=True) as connection:
        while work_once(connection, url, "test"):
            pass


def change_the_load(url):
    with connect(url) as connection:
        connection.execute("update input.konsumpcja set p_load_mw = p_load_mw * 0.9")


def notices(url):
    """Return, for each kind of screen, the parts that say that they are out of date."""
    client = client_for(url)
    with connect(url) as connection:
        selection = whole_run(connection, Scenario(), runs.latest_run_id(connection, Scenario()))
        grafana = {
            dashboard.name
            for dashboard in all_dashboards(connection)
            for panel in dashboard.views
            if panel.in_grafana and NOTICE in str(fetch(connection, panel.sql, selection).rows)
        }
    replies = {path: client.get(f"{API}/{path}").json() for path in {"runs/latest", *STUDY_ROUTES}}
    _header, *sections = words(client.get(f"{API}/report.html").content).split('<section id="')
    pages = {name: client.get(f"/app/{name}?scenario=default").text for name in OF_RUN | OF_STUDY}
    book = sheets(client.get(f"{API}/report.xlsx").content)
    return {
        "grafana": grafana & (OF_RUN | OF_STUDY),
        "web": {name for name, page in pages.items() if NOTICE in page},
        "home": NOTICE in client.get("/app").text,
        "routes": {
            p for p, got in replies.items() if got.get("outdated") or got.get("out_of_date")
        },
        "report": {
            part.partition('"')[0]: part.count(NOTICE) for part in sections if NOTICE in part
        },
        "workbook": {title for title, rows in book.items() if "changed since" in str(rows)},
    }


def test_no_screen_doubts_a_current_answer(url):
    assert not any(notices(url).values())


def test_every_screen_says_that_the_load_has_changed(url):
    change_the_load(url)
    assert notices(url) == {
        "grafana": OF_RUN | OF_STUDY,
        "web": OF_RUN | OF_STUDY,
        "home": True,
        "routes": {"runs/latest", *STUDY_ROUTES},
        # The run's notice follows the advice, and the sensitivity shares the sizing's section.
        "report": {"advice": 2, "risk": 1, "sizing": 2, "strategies": 1},
        "workbook": {"Summary", "Assumptions", "Sizing"},
    }


def test_an_upload_during_an_advice_gives_the_old_loads_answer_and_every_screen_says_so(url):
    request, uploads = AdviceRequest.parse(STUDIES[0][1]), [change_the_load]

    def upload_once(doing, _share):
        if doing.code == "advice_battery" and uploads:
            uploads.pop()(url)

    with connect(url) as connection:
        before = stored.latest(connection, Scenario(), "advice")
        with progress.listening(upload_once):
            during = stored.perform(connection, Scenario(), request, url, 2)
    assert not uploads and during["outdated"].code == "data_changed"
    for old, new in zip(before["ladder"], during["ladder"], strict=True):
        assert new | {"run_id": 0} == pytest.approx(old | {"run_id": 0})
    found = notices(url)
    assert "advice" in found["grafana"] & found["web"] & found["report"].keys() and found["home"]
    assert "advice/latest" in found["routes"]
    with connect(url) as connection:
        statuses = connection.execute("table output.scenario_status").fetchall()
    assert len(statuses) > 3 and "current" not in {row["status"] for row in statuses}


def test_a_new_run_leaves_the_studies_out_of_date(url):
    change_the_load(url)
    work(url)
    assert notices(url) == {
        "grafana": OF_STUDY,
        "web": OF_STUDY,
        "home": True,
        "routes": STUDY_ROUTES,
        "report": {"advice": 1, "risk": 1, "sizing": 2, "strategies": 1},
        "workbook": {"Sizing"},
    }


def test_the_recommended_scenario_shows_the_notice_of_its_advice_and_risk(url):
    change_the_load(url)
    work(url)
    client = client_for(url)
    recommended = client.get(f"{API}/advice/latest").json()["recommended"]["scenario"]
    for name in ("advice", "risk"):
        assert NOTICE in client.get(f"/app/{name}", params={"scenario": recommended}).text


def test_the_table_of_scenarios_names_the_others_that_are_out_of_date(url):
    change_the_load(url)
    with connect(url) as connection:
        runs.run_scenario(connection, Scenario())
    report = words(client_for(url).get(f"{API}/report.html").content)
    table = report.partition("Other scenarios that are out of date")[2].partition("</table>")[0]
    assert "advice-today" in table and ">default<" not in table


def test_the_notice_is_in_polish_too(url):
    change_the_load(url)
    with language.using("pl"):
        polish = language._("The data or parameters have changed since this run.")
    client = client_for(url)
    for path in (f"{API}/report.html", "/app/dispatch"):
        page = client.get(path, params={"lang": "pl"}).text
        assert polish in page and NOTICE not in page
