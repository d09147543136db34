"""Turning a draft into a site and a queued job, all of it or none."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from app import db, imports, scenarios
from app.language import _
from app.scenarios import Scenario
from app.web import forms
from app.web.forms import Refusal
from app.web.study.draft import Draft
from app.web.study.questions import FETCH, INVOICE, Questions
from app.web.visit import Visit
from etl.errors import InputError
from etl.options import Kind


def start(visit: Visit, draft: Draft) -> None:
    connection, asked = visit.connection, Questions(visit, draft)
    read = asked.read
    _check(draft, asked)
    scenario = Scenario(draft.typed["site"].strip())
    where = {"site": scenario.site, "scenario": scenario.name}
    with connection.transaction():
        with _concerning("site"):
            if draft.site == scenario.site:  # made by an earlier try, which failed
                imports.start_afresh(connection, scenario)
            else:
                connection.execute("select params.create_site(%s)", [scenario.site])
        _save_terms(visit, draft, asked, scenario)
        for kind, each in read.items():
            if each.readings:
                with _concerning(kind):
                    imports.import_readings(connection, scenario, each.readings)
        prices = read[Kind.PRICES].readings
        series = prices[0].series[0].name if prices else draft.typed.get("price_series", FETCH)
        if series != FETCH:
            with _concerning(Kind.PRICES if prices else "price_series"):
                scenarios.save(connection, scenario, {"price_series": series})
        sent = draft.under("advice") | {"fetch_prices": str(series == FETCH).lower()}
        forms.submit(connection, asked.form("advice"), sent, where, "advice.")
        job = "select max(job_id) from output.recalc_queue where site = %s and kind = 'advice'"
        draft.started(scenario.site, db.scalar(connection, job, [scenario.site]))


def _check(draft: Draft, asked: Questions) -> None:
    if not asked.read[Kind.LOAD].files:
        raise Refusal(_("Add the meter's file first."), Kind.LOAD)
    for kind, each in asked.read.items():
        if each.files and not each.readings:
            raise Refusal(_("These files are not read yet: see below."), kind)
    for field in asked.main:
        if field.is_required and not draft.typed.get(field.name, "").strip():
            raise Refusal(_("Fill in this field."), field.name)


def _save_terms(visit: Visit, draft: Draft, asked: Questions, scenario: Scenario) -> None:
    connection, where = visit.connection, {"site": scenario.site, "scenario": scenario.name}
    if typed := "".join(draft.typed.get("contracted_kw", "").split()):
        kw = db.scalar(connection, "select params.parse_number(%s)", [typed])
        if kw is None or kw <= 0:
            sentence = _("Enter a number above zero, without a thousands mark, such as 1500.")
            raise Refusal(sentence, "contracted_kw")
        with _concerning("contracted_kw"):
            scenarios.save(connection, scenario, {"contracted_power_mw": kw / 1000})
    if draft.typed["tariff"] == INVOICE:
        forms.submit(connection, asked.form("invoice"), draft.under("invoice"), where, "invoice.")
    else:
        with _concerning("tariff"):
            scenarios.save(connection, scenario, {"tariff": draft.typed["tariff"]})
    fields = asked.plants + asked.assumptions
    changed = {
        field.name: draft.typed[field.name]
        for field in fields
        if draft.typed.get(field.name, field.default) != field.default
    }
    if changed:
        form = replace(asked.form("parameters"), fields=fields)
        forms.submit(connection, form, changed, where)


@contextmanager
def _concerning(field: str) -> Iterator[None]:
    try:
        with db.translated_errors():
            yield
    except InputError as error:
        raise Refusal(str(error), field) from error
