"""Each form's scripts run in Node, and what they make goes to the database as the forms role."""

import base64
import json
from dataclasses import replace
from datetime import timedelta

import pytest
from psycopg.errors import UndefinedFunction

from app.core import language
from app.db import scalar
from app.model import scenarios
from app.model.intake.files import OPTION_NAMES
from app.model.scenarios import Scenario
from app.panels.grafana.forms import form as generated
from app.panels.grafana.forms import period_buttons
from app.service.jobs import Job, upload
from tests.panels.grafana import as_json, interpolate, query, run_script, submit

# What a form needs besides its defaults.
TYPED = {
    "params.submit_site": {"site": 'Młyn "Pod Lipą"'},
    "params.submit_scenario_copy": {"target": "Większy 'magazyn'"},
    "params.submit_upload": {
        "content": "Czas;Pobór [kW]\n2024-01-08 00:00;1\n2024-01-08 01:00;2\n".encode()
    },
    "params.submit_sizing": {"durations_h": "2,4", "max_capex": "2000000"},
    "params.submit_invoice": {
        **{"tariff": "tauron_b23", "network_fixed_pln_kw_month": "20,5"},
        **{"zone_1": "60", "zone_2": "120,5", "zone_3": "20"},
    },
}


@pytest.fixture
def press(filled, dashboards, selection):
    forms = {form.title: form for dashboard in dashboards for form in dashboard.forms}

    def press(title, typed, at=selection):
        return submit(filled, as_json(generated(forms[title])), at, typed)

    return press


def values(connection, scenario):
    return {row["name"]: row["value"] for row in scenarios.parameters(connection, scenario)}


def test_every_form_is_accepted_with_its_examples(filled, dashboards, selection, subtests):
    for form in (form for dashboard in dashboards for form in dashboard.forms):
        with subtests.test(form.title), filled.transaction(force_rollback=True):
            typed = TYPED.get(form.function, {})
            shown = submit(filled, as_json(generated(form)), selection, typed, send_all=True)
            assert shown.startswith("Done: ")
            if form.function == "params.submit_parameters" and not typed:
                assert shown == "Done: Nothing changed."  # each value reads back as itself


def test_typed_values_are_saved_and_no_others_change(filled, selection, press):
    before = values(filled, selection.scenario)
    typed = {
        "values.bonus_hrs_dis": "18,19,20",
        "values.cycles_per_day": "2,5",
        "values.arbi_dis_to_load": "false",
    }
    assert "queued" in press("Arbitrage", typed)
    name = 'ceny "żółte" \'); -- \\ ${site} 🔋'
    press("Main parameters", {"values.price_series": name})
    assert values(filled, selection.scenario) == before | {
        "bonus_hrs_dis": [18, 19, 20],
        "cycles_per_day": 2.5,
        "arbi_dis_to_load": False,
        "price_series": name,
    }


def test_only_what_was_changed_is_sent(dashboards, selection):
    form = next(form for d in dashboards for form in d.forms if form.title == "Grid connection")
    code = as_json(generated(form))["options"]["update"]["getPayload"]
    elements = [{"id": "values.kept", "value": "1"}, {"id": "values.cleared", "value": ""}]
    initial = {"values.kept": "1", "values.cleared": "2"}
    sent = run_script(code, selection, elements=elements, initial=initial)["returned"]["base64"]
    assert json.loads(base64.b64decode(sent))["values"] == {"cleared": ""}


def test_a_refusal_is_shown_in_plain_words_and_saves_nothing(filled, selection, press):
    before = values(filled, selection.scenario)
    shown = press("Battery", {"values.eta_ch": "0.9", "values.soc_min": "0.95"})
    assert shown == "Not done: soc_min (0.95) must be below soc_max (0.9)."
    assert values(filled, selection.scenario) == before


def test_a_blank_name_or_a_missing_file_is_refused(press):
    assert press("Create a site", {}) == 'Not done: The form needs a value for "site".'
    assert press("Upload a file to the chosen site", {}) == "Not done: Choose a file to upload."


def test_a_refusal_reaches_a_polish_form_in_polish(press):
    with language.using("pl"):
        shown = press("Battery", {"values.eta_ch": "1.5"})
    assert shown == (
        "Nie wykonano: eta_ch (Sprawność ładowania): podaj liczbę od 0,1 do 1; wpisano „1.5”."
    )


def test_a_request_that_a_proxy_rejects_gets_a_short_alert(dashboards, selection):
    """The plugin has by then put the whole request in its alert, and passes no response."""
    code = as_json(generated(dashboards[-1].forms[0]))["options"]["update"]["code"]
    for response in (None, {"state": "Error", "data": []}):
        shown = run_script(code, selection, response=response)
        assert shown["calls"] == []
        assert "proxy" in shown["thrown"] and len(shown["thrown"]) < 200


def test_the_status_is_refreshed_after_a_save_until_something_is_typed(dashboards, selection):
    form = next(form for d in dashboards for form in d.forms if form.title == "Main parameters")
    options = as_json(generated(form))["options"]
    saved = {"data": [{"fields": [{"values": ["Saved."]}, {"values": [False]}]}]}
    for then, refreshes in (("", 60), (options["elementValueChanged"], 0)):
        done = run_script(options["update"]["code"], selection, then=then, response=saved)
        assert done["later"] == refreshes


def test_a_site_is_started_without_a_terminal(filled, selection, press):
    new = Scenario('Młyn "Pod Lipą"')
    there = replace(selection, scenario=new)
    press("Create a site", {"site": new.site})
    press("Copy a scenario", {"target": "Większy 'magazyn'"}, there)
    scenarios.require(filled, Scenario(new.site, "Większy 'magazyn'"))

    content = "Czas;Pobór\n08.01.2024 00:00;1500\n08.01.2024 01:00;2500\n".encode("cp1250")
    typed = {"content": content, "options.unit": "kW", "options.date_order": "dmy"}
    assert "Łódź" in press("Upload a file to the chosen site", typed, there)
    [job] = filled.execute("select * from output.recalc_queue where site = %s", [new.site])
    upload.perform(filled, Job(job["job_id"], "upload", new, job["arguments"], ""))
    stored = "select array_agg(p_load_mw order by ts_utc) from input.konsumpcja where site = %s"
    assert scalar(filled, stored, [new.site]) == [1.5, 2.5]


def test_the_upload_form_offers_only_options_that_the_import_knows(dashboards):
    names = [field.name for d in dashboards for form in d.forms for field in form.fields]
    offered = {name.removeprefix("options.") for name in names if name.startswith("options.")}
    assert "unit" in offered
    assert offered <= set(OPTION_NAMES)


def test_dispatch_opens_on_the_run_and_leaves_a_chosen_range_alone(filled, selection):
    panel = as_json(period_buttons())
    sql = interpolate(panel["targets"][0]["rawSql"], selection)
    data = {"series": [query(filled, "energia_reader", sql)[1]]}
    start, end = (round(moment.timestamp() * 1000) for moment in (selection.start, selection.end))

    def moves(script, at, chosen):
        done = run_script(panel["options"][script]["code"], at, {"from": chosen}, data=data)
        return [(int(call[1]["from"]), int(call[1]["to"])) for call in done["calls"]]

    a_day = replace(selection, end=selection.start + timedelta(days=1))
    later = replace(selection, start=selection.end, end=selection.end + timedelta(days=1))
    assert moves("initial", selection, "now-10y") == [(start, end)]
    assert moves("initial", later, "chosen") == [(start, end)]
    assert moves("initial", a_day, "chosen") == []
    assert moves("update", a_day, "chosen") == [(start, end)]
    assert moves("resetAction", a_day, "chosen") == [(start, start + 7 * 86_400_000)]


def test_the_forms_role_reaches_only_form_functions(db):
    for name in ("delete_site", "site($1), params.delete_site"):
        with pytest.raises(UndefinedFunction):
            query(db, "energia_forms", f"select params.submit_form('{name}', 'default')")
