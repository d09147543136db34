"""Turning a draft into a site and a queued job, all of it or none."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from app import db
from app.core.language import _
from app.db import Connection
from app.model import scenarios
from app.model.intake import imports
from app.model.intake.client import store_inputs
from app.model.runs.job import RunRequest
from app.model.scenarios import Scenario
from app.studies.advice import terms
from app.studies.advice.request import AdviceRequest
from app.web import forms
from app.web.forms import FormError
from app.web.study.draft import Draft
from app.web.study.questions import FETCH, INVOICE, Questions
from app.web.visit import Visit
from etl.errors import InputError
from etl.options import Kind

_JOB = """
    select job_id, arguments from output.recalc_queue where site = %s and kind = 'advice'
    order by job_id desc limit 1
"""


def start(visit: Visit, draft: Draft) -> None:
    connection, asked = visit.connection, Questions(visit, draft)
    _check_answered(draft, asked)
    scenario = Scenario(draft.typed["site"].strip())
    with connection.transaction():
        with _concerning("site"):
            if draft.site == scenario.site:  # made by an earlier try, which failed
                imports.start_afresh(connection, scenario)
            else:
                connection.execute("select params.create_site(%s)", [scenario.site])
        _save_contract(connection, draft, asked, scenario)
        _save_parameters(connection, draft, asked, scenario)
        is_fetched = _store_files(connection, draft, asked, scenario)
        sent = draft.under("advice") | {"fetch_prices": str(is_fetched).lower()}
        forms.submit(connection, asked.form("advice"), sent, scenario, "advice.")
        [job] = connection.execute(_JOB, [scenario.site])
        _check_complete(connection, scenario, job["arguments"])
        draft.started(scenario.site, job["job_id"])


def _check_answered(draft: Draft, asked: Questions) -> None:
    if not asked.read[Kind.LOAD].files:
        raise FormError(_("Add the meter's file first."), Kind.LOAD)
    for kind, each in asked.read.items():
        if each.files and not each.readings:
            raise FormError(_("These files are not read yet: see below."), kind)
    for field in [*asked.main, *(asked.plant if asked.has_plant else [])]:
        if field.is_required and not draft.typed.get(field.name, field.default).strip():
            raise FormError(_("Fill in this field."), field.name)


def _save_contract(
    connection: Connection, draft: Draft, asked: Questions, scenario: Scenario
) -> None:
    if typed := "".join(draft.typed.get("contracted_kw", "").split()):
        kw = db.scalar(connection, "select params.parse_number(%s)", [typed])
        if kw is None or kw <= 0 or re.fullmatch(r"\d+\.\d{3}", typed):  # 1.500 may mean 1500
            sentence = _("Enter a number above zero, without a thousands mark, such as 1500.")
            raise FormError(sentence, "contracted_kw")
        with _concerning("contracted_kw"):
            scenarios.save(connection, scenario, {"contracted_power_mw": round(kw / 1000, 12)})
    if draft.typed["tariff"] == INVOICE:
        rates = draft.under("invoice")
        forms.submit(connection, asked.form("invoice"), rates, scenario, "invoice.")
    else:
        with _concerning("tariff"):
            scenarios.save(connection, scenario, {"tariff": draft.typed["tariff"]})


def _save_parameters(
    connection: Connection, draft: Draft, asked: Questions, scenario: Scenario
) -> None:
    fields = [*(asked.sizes if asked.has_plant else []), *asked.assumptions]
    changed = {
        field.name: draft.typed[field.name]
        for field in fields
        if draft.typed.get(field.name, field.default) != field.default
    }
    if changed:
        forms.submit(
            connection, replace(asked.form("parameters"), fields=fields), changed, scenario
        )


def _store_files(
    connection: Connection, draft: Draft, asked: Questions, scenario: Scenario
) -> bool:
    """Says whether the prices are still to be fetched."""
    readings = {kind: each.readings for kind, each in asked.read.items() if each.readings}
    changes: dict[str, object] = {"emax": 0}  # the site as it is today
    if not asked.has_plant:
        changes |= {f"moc_{series.name}": 0 for series in asked.generation}
    series = None if Kind.PRICES in readings else draft.typed.get("price_series", FETCH)
    if series not in (None, FETCH):
        changes["price_series"] = series
    load_is = draft.typed.get("load_is") if asked.has_plant else "consumption"
    with _concerning(None):
        store_inputs(connection, RunRequest(scenario, readings, changes), load_is=load_is)
    return series == FETCH


def _check_complete(connection: Connection, scenario: Scenario, request: dict[str, object]) -> None:
    """The advice names the command line's options for what it lacks; here a field supplies it."""
    sentences = {
        "contracted_power_mw": ("contracted_kw", _("This tariff needs the contracted power.")),
        "pv_max_kwp": (
            "advice.pv_max_kwp",
            _("New PV needs a PV profile, such as an hourly file of PVGIS. Add it as Generation."),
        ),
    }
    try:
        with _concerning(None):
            terms.check(connection, scenario, AdviceRequest.parse(request))
    except FormError as refusal:
        for name, (field, sentence) in sentences.items():
            if f"({name})" in str(refusal):
                raise FormError(sentence, field) from refusal
        raise


@contextmanager
def _concerning(field: str | None) -> Iterator[None]:
    try:
        with db.translated_errors():
            yield
    except InputError as error:
        raise FormError(str(error), field) from error
