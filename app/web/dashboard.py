"""Any dashboard as a page: the panels that Grafana shows, and its forms."""

import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import groupby

from fastapi import HTTPException, Response
from fastapi.responses import JSONResponse

from app.core.language import _
from app.core.language.values import WARSAW
from app.db import scalar
from app.panels import Dashboard, Form, queries, translated
from app.panels.queries import Selection
from app.panels.status import STATUS
from app.report import pdf
from app.report.blocks import Block, block
from app.report.one_run import out_of_date
from app.web import activity, forms
from app.web.forms import Control, FormError
from app.web.visit import Page, Visit, address, redirect

DAY = timedelta(days=1)

_RECOMMENDED = """
    select recommended_scenario from output.latest_advice as a
    where site = %s and scenario = %s and recommended_scenario <> scenario
        and (site, recommended_scenario) in (select site, scenario from params.scenario)
"""


@dataclass(frozen=True)
class ShownForm:
    key: str
    form: Form
    controls: list[Control]
    was: forms.Typed  # the values that it opened with: only what differs from them is saved
    refusal: FormError | None


def show(visit: Visit, refused: tuple[Form, FormError] | None = None) -> Response:
    dashboard, run = _dashboard(visit), whole_period(visit)
    has_time = any("$__time" in panel.sql for panel in dashboard.views if panel.in_grafana)
    has_run = run.end > run.start
    selection = _chosen_period(visit, run) if has_time and has_run else run
    status = activity.of_scenario(visit.connection, run)  # first, so that no change goes unseen
    groups = groupby(_items(visit, dashboard, selection, refused), lambda item: item[0])
    return visit.render(
        "dashboard.html",
        422 if refused else 200,
        dashboard=dashboard,
        groups=[(_(heading), [item for _heading, item in items]) for heading, items in groups],
        scenarios=queries.fetch(visit.connection, queries.SCENARIOS, run).column("scenario"),
        activity=status,
        zoom=_zoom(visit, dashboard.name, run, selection) if has_time and has_run else None,
        has_run=has_run,
        outdated=STATUS in dashboard.panels and out_of_date(visit.connection, visit.scenario),
        recommended=scalar(visit.connection, _RECOMMENDED, visit.scenario.key),
        has_pdf=pdf.browser() is not None,
    )


def submit(visit: Visit) -> Response:
    dashboard = _dashboard(visit)
    form = next((each for each in dashboard.forms if _key(each) == visit.posted.get("form")), None)
    if form is None:
        raise HTTPException(404, _("There is no such form."))
    try:
        sent = forms.payload_of(form, visit.posted)
        if form.initial_sql and not sent:
            return redirect(visit.link(dashboard.name), _("Nothing changed."))
        reply = forms.submit(visit.connection, form, sent, visit.scenario)
    except FormError as refusal:
        return show(visit, (form, refusal))
    if "site" in sent:  # a site that was just made is the one to go on with
        return redirect(address(dashboard.name, site=sent["site"]), reply)
    return redirect(visit.link(dashboard.name), reply)


def watch(visit: Visit) -> Response:
    status = activity.of_scenario(visit.connection, whole_period(visit))
    return JSONResponse(asdict(status), headers={"Cache-Control": "no-store"})


def choose(visit: Visit) -> Response:
    """Redirect to what the pickers chose. Another site opens on its usual scenario."""
    asked = visit.request.query_params
    scenario = asked.get("scenario", "") if asked.get("site") == asked.get("was") else ""
    return redirect(address(_dashboard(visit).name, site=asked.get("site", ""), scenario=scenario))


def whole_period(visit: Visit) -> Selection:
    """Return the period of the scenario's newest run, or an empty period if there is no run."""
    now = datetime.now(UTC)
    run = visit.connection.execute(
        "select start_utc, end_utc from output.latest_run where site = %s and scenario = %s",
        visit.scenario.key,
    ).fetchone()
    return Selection(visit.scenario, *(run.values() if run else (now, now)))


def _dashboard(visit: Visit) -> Dashboard:
    for dashboard in visit.dashboards:
        if dashboard.name == visit.request.path_params["name"]:
            return dashboard
    raise HTTPException(404, _("There is no such page."))


def _key(form: Form) -> str:
    return "-".join(re.findall(r"\w+", form.title.lower()))


def _items(
    visit: Visit, dashboard: Dashboard, selection: Selection, refused: tuple[Form, FormError] | None
) -> Iterator[tuple[str, Block | ShownForm]]:
    """Yield each panel and form with its fold's heading. The page itself shows the status."""
    said_of_empty: set[str | None] = {None, ""}
    for each in dashboard.panels:
        if isinstance(each, Form):
            if visit.may_write:
                refusal = refused[1] if refused and refused[0] is each else None
                yield each.folded, _shown_form(visit, each, selection, refusal)
        elif each.in_grafana and each is not STATUS:
            shown = block(visit.connection, each, selection)
            if not shown.is_empty or each.if_empty not in said_of_empty:
                yield each.folded, shown
            if shown.is_empty:  # "Not sized yet" is said once
                said_of_empty.add(each.if_empty)


def _shown_form(
    visit: Visit, form: Form, selection: Selection, refusal: FormError | None
) -> ShownForm:
    was = typed = forms.current_values(visit.connection, form, selection)
    if refusal:
        typed = forms.texts_of(visit.posted)
        was = {name: typed.get(f"was.{name}", value) for name, value in was.items()}
    controls = forms.controls(visit.connection, form.fields, selection, typed, refusal)
    return ShownForm(_key(form), translated.form(form), controls, was, refusal)


def _chosen_period(visit: Visit, run: Selection) -> Selection:
    """`from` and `to` are the first and the last day. A range that misses the run is all of it."""

    def midnight(name: str, days_later: int, default: datetime) -> datetime:
        try:
            day = date.fromisoformat(visit.request.query_params.get(name, ""))
            return datetime.combine(day + timedelta(days_later), time(), WARSAW).astimezone(UTC)
        except (ValueError, OverflowError):
            return default

    start = max(midnight("from", 0, run.start), run.start)
    end = min(midnight("to", 1, run.end), run.end)
    return replace(run, start=start, end=end) if start < end else run


def _days(selection: Selection) -> tuple[date, date]:
    last = selection.end - timedelta(seconds=1)
    return selection.start.astimezone(WARSAW).date(), last.astimezone(WARSAW).date()


def _zoom(visit: Visit, name: str, run: Selection, shown: Selection) -> dict[str, object]:
    (earliest, latest), (first, last) = _days(run), _days(shown)

    def link(start: date, length: timedelta) -> str:
        start = max(earliest, min(start, latest + DAY - length))
        return visit.link(name, **{"from": start, "to": start + length - DAY})

    length = last + DAY - first
    middle = first + length / 2
    links = [
        (_("Earlier"), first > earliest and link(first - length, length)),
        (_("Later"), last < latest and link(last + DAY, length)),
        (_("One week"), link(middle - middle.weekday() * DAY, 7 * DAY)),
        (_("Whole period"), shown != run and visit.link(name)),
    ]
    return {"start": first, "end": last, "links": links}


PAGES: list[Page] = [
    ("GET", "/activity.json", watch),
    ("GET", "/{name}/choose", choose),
    ("GET", "/{name}", show),
    ("POST", "/{name}", submit),
]
