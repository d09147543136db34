"""New study: files, a tariff and one button, then the advice.

The page is one form. Each button posts all of it into the draft, so nothing typed is ever lost.
"""

import re
import secrets
from dataclasses import asdict

from fastapi import Response
from fastapi.responses import JSONResponse

from app.core.language import said
from app.panels import Field
from app.web import activity, forms
from app.web.activity import Activity
from app.web.dashboard import whole_period
from app.web.forms import FormError
from app.web.study import start
from app.web.study.draft import Draft
from app.web.study.questions import Questions
from app.web.visit import Page, Visit, address, redirect
from etl.options import Kind


def show(visit: Visit, refusal: FormError | None = None) -> Response:
    if not visit.may_write:
        return redirect("/app")
    if not (draft := _draft(visit)):
        return redirect(address("study", study=secrets.token_hex(8)))
    if job := draft.job():
        if job["status"] == "done":
            return redirect(address("advice", site=draft.site))
        return visit.render("study_job.html", draft=draft, activity=_activity(visit, draft))
    asked = Questions(visit, draft)
    selection = whole_period(visit)

    def controls(fields: list[Field]) -> list[forms.Control]:
        return forms.controls(visit.connection, fields, selection, draft.typed, refusal)

    values = {
        "draft": draft,
        "read": list(asked.read.values()),
        "asked": asked,
        "controls": controls,
    }
    return visit.render("study.html", 422 if refusal else 200, refusal=refusal, **values)


def update(visit: Visit) -> Response:
    if not (draft := _draft(visit)):
        return redirect("/app/study")
    draft.lock()
    here, anchor = address("study", study=draft.name), ""
    typed = forms.texts_of(visit.posted)
    action, _equals, subject = typed.pop("action", "").partition("=")
    if job := draft.job():  # a second click must not start a second job
        if action == "back" and job["status"] == "failed":
            draft.started(None, None)
        return redirect(here)
    draft.keep(typed)
    for kind in Kind:
        for name, content in forms.files_of(visit.posted, kind):
            draft.add_file(kind, name, content)
            anchor = "" if kind is Kind.LOAD else f"#{kind}"  # the load is in view as it is
    if action == "start":
        try:
            start.start(visit, draft)
        except FormError as refusal:
            return show(visit, refusal)
    elif action == "remove":
        draft.remove_file(*subject.partition("/")[::2])
    elif action == "answer":
        name, has_value, value = subject.partition("=")
        draft.keep({name: value} if has_value else {})
        anchor = "#" + name.partition(".")[0]
    return redirect(here + anchor)


def watch(visit: Visit) -> Response:
    status = _activity(visit, draft) if (draft := _draft(visit)) else Activity("current", "")
    return JSONResponse(asdict(status), headers={"Cache-Control": "no-store"})


def _draft(visit: Visit) -> Draft | None:
    name = visit.request.query_params.get("study", "")
    return Draft.load(visit.connection, name) if re.fullmatch("[0-9a-f]{16}", name) else None


def _activity(visit: Visit, draft: Draft) -> Activity:
    job = draft.job()
    if job and job["status"] in ("queued", "running"):
        busy = activity.of_job(visit.connection, draft.job_id)
        return busy or Activity("busy", "")  # It has just ended; the next request shows how.
    if job and job["status"] == "failed":
        return Activity("failed", said(job["message"]))
    return Activity("current", "")


PAGES: list[Page] = [
    ("GET", "/study", show),
    ("POST", "/study", update),
    ("GET", "/study.json", watch),
]
