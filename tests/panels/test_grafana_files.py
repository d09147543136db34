"""The files that Grafana is provisioned from."""

import itertools
import json

import pytest
import yaml

from app.panels.grafana import FOLDER, files
from app.panels.queries import fetch
from tests.panels.grafana import interpolate, query

# The classic format is what file provisioning takes in every Grafana from 12 on.
pytestmark = pytest.mark.filterwarnings("ignore:Prefer using dashboardv2")


@pytest.fixture
def generated(db):
    return {name: json.loads(text) for name, text in files(db).items()}


def test_the_committed_dashboards_are_current(generated):
    committed = {path.name: json.loads(path.read_bytes()) for path in FOLDER.glob("*.json")}
    stale = [name for name in committed | generated if committed.get(name) != generated.get(name)]
    assert not stale, 'run "python -m app.panels"'


def test_panels_read_as_the_reader_and_forms_save_as_the_forms_role(generated):
    text = (FOLDER.parent / "provisioning/datasources/energia.yaml").read_text()
    sources = yaml.safe_load(text)["datasources"]
    assert all(source["jsonData"]["database"] for source in sources)
    user = {source["uid"]: source["user"] for source in sources}
    for dashboard in generated.values():
        for part in dashboard["panels"] + dashboard["templating"]["list"]:
            assert user[part["datasource"]["uid"]] == "energia_reader"
        for panel in dashboard["panels"]:
            update = panel["options"].get("update", {})
            if update.get("method") == "datasource":
                assert user[update["datasource"]] == "energia_forms"


def test_panels_fit_the_grid_without_overlapping(generated):
    for name, dashboard in generated.items():
        cells = [
            cell
            for at in (panel["gridPos"] for panel in dashboard["panels"])
            for cell in itertools.product(
                range(at["x"], at["x"] + at["w"]), range(at["y"], at["y"] + at["h"])
            )
        ]
        assert len(cells) == len(set(cells)), name
        assert max(cells)[0] < 24, name


def test_dashboards_link_to_one_another_by_tag(generated):
    for dashboard in generated.values():
        [link] = dashboard["links"]
        assert (link["tags"], link["includeVars"]) == (dashboard["tags"], True)


def test_a_new_parameter_gets_a_field_by_itself(db):
    db.execute(
        "call params.add_parameter('form_grid', 'cable_mm2', 'Cable', 'number', '95', 'Its size.')"
    )
    panels = json.loads(files(db)["parameters.json"])["panels"]
    ids = {element["id"] for panel in panels for element in panel["options"].get("elements", [])}
    names = {row["name"] for row in db.execute("select name from params.parameter")}
    assert "values.cable_mm2" in ids
    assert ids == {f"values.{name}" for name in names}


def test_grafanas_own_quoting_finds_the_same_rows(generated, filled, dashboards, selection):
    """The site's name holds both kinds of quote and a backslash."""
    for dashboard in dashboards:
        made = generated[f"{dashboard.name}.json"]
        sent = {panel["title"]: panel["targets"][0]["rawSql"] for panel in made["panels"]}
        for panel in (panel for panel in dashboard.views if panel.in_grafana):
            sql = sent[f"{panel.title}, {panel.unit}" if panel.unit else panel.title]
            rows, _ = query(filled, "energia_reader", interpolate(sql, selection))
            assert len(rows) == len(fetch(filled, panel.sql, selection).rows), panel.title
    for picker in made["templating"]["list"]:
        rows, _ = query(filled, "energia_reader", interpolate(picker["query"], selection))
        assert {row[picker["name"]] for row in rows} & set(selection.scenario.key)
