"""The files that Grafana is provisioned from."""

import itertools
import json
from decimal import Decimal

import pytest
import yaml

from app.core import language
from app.core.language.values import shown
from app.panels import Kind
from app.panels.dashboards.parameters import MAIN
from app.panels.grafana import FOLDER, files, folder
from app.report.blocks import block
from tests.panels.grafana import all_panels, interpolate, query

# The classic format is what file provisioning takes in every Grafana from 12 on.
pytestmark = pytest.mark.filterwarnings("ignore:Prefer using dashboardv2")


@pytest.fixture(scope="module", params=language.LANGUAGES)
def _generated(request, _filled):
    with language.using(request.param):
        return request.param, {name: json.loads(text) for name, text in files(_filled[0]).items()}


@pytest.fixture
def generated(_generated):
    """The dashboards of each language in turn, which is also made the current one."""
    with language.using(_generated[0]):
        yield _generated[1]


def forms_of(generated):
    panels = (panel for dashboard in generated.values() for panel in all_panels(dashboard))
    return [panel["options"] for panel in panels if "elements" in panel["options"]]


def test_the_committed_dashboards_are_current(generated):
    committed = {path.name: json.loads(path.read_bytes()) for path in folder().glob("*.json")}
    stale = [name for name in committed | generated if committed.get(name) != generated.get(name)]
    assert not stale, 'run "python -m app.panels"'


def test_panels_read_as_the_reader_and_forms_save_as_the_forms_role(generated):
    text = (FOLDER.parent / "provisioning/datasources/energia.yaml").read_text()
    sources = yaml.safe_load(text)["datasources"]
    assert all(source["jsonData"]["database"] for source in sources)
    user = {source["uid"]: source["user"] for source in sources}
    for dashboard in generated.values():
        for part in all_panels(dashboard) + dashboard["templating"]["list"]:
            assert user[part["datasource"]["uid"]] == "energia_reader"
        for panel in all_panels(dashboard):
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
    panels = all_panels(json.loads(files(db)["parameters.json"]))
    ids = {element["id"] for panel in panels for element in panel["options"].get("elements", [])}
    names = {row["name"] for row in db.execute("select name from params.parameter")}
    assert "values.cable_mm2" in ids
    assert ids == {f"values.{name}" for name in names}


def test_no_alert_covers_a_button_and_no_unit_is_cut(generated):
    """The plugin floats buttons that are set left or right, and gives a unit 32 pixels."""
    forms = forms_of(generated)
    assert {form["buttonGroup"]["orientation"] for form in forms} == {"center"}
    elements = {element["id"]: element for form in forms for element in form["elements"]}
    assert not any(element["unit"] for element in elements.values())
    assert elements["values.wear_cost_pln_mwh"]["title"].endswith("/MWh")
    assert all(8 * each["labelWidth"] > 7 * len(each["title"]) for each in elements.values())


def test_parameters_open_on_the_main_ones_and_fold_the_rest_away(generated):
    panels = generated["parameters.json"]["panels"]
    in_view = [e["id"] for panel in panels for e in panel.get("options", {}).get("elements", [])]
    assert in_view == [f"values.{name}" for name in MAIN]
    assert len(MAIN) == 12
    rows = [panel for panel in panels if panel["type"] == "row"]
    assert len(rows) > 5 and all(row["collapsed"] and row["panels"] for row in rows)
    ids = [panel["id"] for panel in rows + all_panels(generated["parameters.json"])]
    assert len(ids) == len(set(ids))


def test_no_number_is_written_in_the_browsers_own_format(generated):
    assert '"locale"' not in json.dumps(generated)


def test_grafana_shows_the_same_words_and_numbers_as_the_report(
    generated, filled, dashboards, selection
):
    """The site's name holds both kinds of quote and a backslash."""
    for dashboard in dashboards:
        made = generated[f"{dashboard.name}.json"]
        sent = [each["targets"][0]["rawSql"] for each in all_panels(made) if "fieldConfig" in each]
        panels = [panel for panel in dashboard.views if panel.in_grafana]
        for panel, sql in zip(panels, sent, strict=True):
            rows, _ = query(filled, "energia_reader", interpolate(sql, selection))
            expected = block(filled, panel, selection).result
            assert len(rows) == len(expected.rows), panel.title
            for row, cells in zip(rows, expected.rows, strict=True):
                assert list(row) == expected.columns, panel.title
                for got, cell in zip(row.values(), cells, strict=True):
                    if isinstance(cell, str):
                        assert got == cell, panel.title
                    elif type(cell) in (int, Decimal) and panel.kind in (Kind.STAT, Kind.TABLE):
                        assert got == shown(cell).replace("−", "-"), panel.title
    for picker in made["templating"]["list"]:
        rows, _ = query(filled, "energia_reader", interpolate(picker["query"], selection))
        assert {row[picker["name"]] for row in rows} & set(selection.scenario.key)
