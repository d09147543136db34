"""Starting a draft: a trial that is rolled back, then the job that makes the site.

The trial lets the page show each refusal at its field, before anything is queued.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import Any

from psycopg.types.json import Jsonb

from app import db
from app.db import Connection, scalar
from app.model import intake, scenarios
from app.model.intake.drafts import NewSite, create_site
from app.model.scenarios import Scenario
from app.studies.advice import inputs
from app.studies.advice.request import AdviceRequest
from app.web import forms
from app.web.forms import FormError
from app.web.study.draft import Draft
from app.web.study.questions import FETCH, INVOICE, Questions
from app.web.study.readings import as_options
from app.web.visit import Visit
from etl.errors import InputError, Refusal
from etl.messages import Message
from etl.options import Kind

_IS_BEING_MADE = """
    select true from output.recalc_queue
    where kind = 'new_site' and status in ('queued', 'running')
        and arguments #>> '{new_site,site}' = %s
"""
_CHANGED = "select params.changed_from_defaults(to_jsonb(params.of_scenario(%s, %s)))"
_REQUEST = "select arguments from output.recalc_queue where site = %s and kind = 'advice'"
_ENQUEUE = "select output.enqueue('new_site', 'default', 'default', %s, %s)"

# What the advice may lack, with the field of this page that supplies it.
_MISSING = {
    "contracted_power_mw": (
        "contracted_kw",
        Message("add_contracted_power", "This tariff needs the contracted power."),
    ),
    "pv_profile": (
        "advice.pv_max_kwp",
        Message(
            "add_pv_profile",
            "New PV needs a PV profile, such as an hourly file of PVGIS. Add it as Generation.",
        ),
    ),
    "capacity_mw": (
        "generation.capacity_mw",
        Message("add_plant_size", "The advice needs the size of the installed plant."),
    ),
}
_FIELD_ON_PAGE = {"pv_profile": "generation", "pv_profile_kwp": "generation.capacity_mw"}


def start(visit: Visit, draft: Draft) -> None:
    connection, asked = visit.connection, Questions(visit, draft)
    _check_answered(draft, asked)
    scenario = Scenario(draft.typed["site"].strip())
    if scalar(connection, _IS_BEING_MADE, [scenario.site]):
        busy = Message(
            "site_being_made", 'Another study is making the site "{site}".', site=scenario.site
        )
        raise FormError(busy, "site")
    with connection.transaction(force_rollback=True):
        with _concerning("site"):
            create_site(connection, scenario.site)
        new_site = _new_site(connection, draft, asked, scenario)
        readings = {kind: each.readings for kind, each in asked.read.items() if each.readings}
        with _concerning(None):
            intake.take_in(connection, new_site.intake(readings))
        request = _request(connection, draft, asked, scenario)
    arguments = Jsonb({"new_site": asdict(new_site), "request": request})
    draft.started(scenario.site, scalar(connection, _ENQUEUE, [arguments, scenario.site]))


def _check_answered(draft: Draft, asked: Questions) -> None:
    if not asked.read[Kind.LOAD].files:
        raise FormError(Message("add_load", "Add the meter's file first."), Kind.LOAD)
    for kind, each in asked.read.items():
        if each.files and not each.readings:
            raise FormError(Message("not_read", "These files are not read yet: see below."), kind)
    for field in [*asked.main, *(asked.plant if asked.has_plant else [])]:
        if field.is_required and not draft.typed.get(field.name, field.default).strip():
            raise FormError(Message("blank_field", "Fill in this field."), field.name)


def _new_site(
    connection: Connection, draft: Draft, asked: Questions, scenario: Scenario
) -> NewSite:
    """Save the typed fields to the trial's site, and return them as the job takes them."""
    with _concerning("contracted_kw"):
        contract = AdviceRequest.parse({"contracted_kw": _contracted_kw(connection, draft)}).changes
        scenarios.save(connection, scenario, contract)
    invoice = draft.under("invoice") if draft.typed["tariff"] == INVOICE else None
    if invoice is None:
        with _concerning("tariff"):
            scenarios.save(connection, scenario, {"tariff": draft.typed["tariff"]})
    else:
        forms.submit(connection, asked.form("invoice"), invoice, scenario, "invoice.")
    _save_assumptions(connection, draft, asked, scenario)
    changes = scalar(connection, _CHANGED, scenario.key) | {"emax": 0}  # the site as it is today
    if (series := _price_series(draft, asked)) not in (None, FETCH):
        changes["price_series"] = series
    load_is = (
        draft.typed.get("load_is", asked.load_is.default) if asked.has_plant else "consumption"
    )
    return NewSite(
        scenario.site,
        draft.name,
        {kind: as_options(draft.under(kind)) for kind in Kind},
        changes,
        invoice,
        asked.has_plant,
        "consumption" if load_is == "consumption" else "import",
    )


def _contracted_kw(connection: Connection, draft: Draft) -> float | None:
    if not (typed := "".join(draft.typed.get("contracted_kw", "").split())):
        return None
    kw = scalar(connection, "select params.parse_number(%s)", [typed])
    if kw is None or kw <= 0 or re.fullmatch(r"\d+\.\d{3}", typed):  # 1.500 may mean 1500
        raise Refusal(
            "bad_contracted_kw",
            "Enter a number above zero, without a thousands mark, such as 1500.",
        )
    return float(kw)


def _save_assumptions(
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


def _price_series(draft: Draft, asked: Questions) -> str | None:
    """Return the stored series that was chosen, FETCH, or None if the draft has price files."""
    return None if asked.read[Kind.PRICES].files else draft.typed.get("price_series", FETCH)


def _request(
    connection: Connection, draft: Draft, asked: Questions, scenario: Scenario
) -> dict[str, Any]:
    """Return the advice's request as its form makes it. Refuse for what the advice would lack."""
    is_fetched = _price_series(draft, asked) == FETCH
    sent = draft.under("advice") | {"fetch_prices": str(is_fetched).lower()}
    forms.submit(connection, asked.form("advice"), sent, scenario, "advice.")
    request: dict[str, Any] = scalar(connection, _REQUEST, [scenario.site])
    try:
        with db.translated_errors():
            inputs.check(connection, scenario, AdviceRequest.parse(request))
    except InputError as error:
        for name, (field, message) in _MISSING.items():
            if any(name == each.field for each in error.causes):
                raise FormError(message, field) from error
        on_page = "values.pcc_import_mw" if error.field == "pcc_import_mw" else None
        raise FormError(error.message, on_page) from error
    return request


@contextmanager
def _concerning(field: str | None) -> Iterator[None]:
    """Show a refusal from the block at this field of the page."""
    try:
        with db.translated_errors():
            yield
    except InputError as error:
        raise FormError(error.message, field or _FIELD_ON_PAGE.get(error.field or "")) from error
