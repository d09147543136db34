"""What every page has: a language, a connection, a chosen scenario, and the frame around it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlencode

import jinja2
from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException

from app import db
from app.core import language
from app.core.language import _
from app.model import scenarios
from app.model.scenarios import Scenario
from app.panels import Dashboard, all_dashboards, queries
from app.report.blocks import templates
from app.web import static
from etl.errors import InputError, OperationError

LANGUAGE_COOKIE, NOTICE_COOKIE = "energia_lang", "energia_notice"
HEADERS = {
    # Plotly sets styles inline. Nothing else is inline, and nothing comes from elsewhere.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}

_ADVISED = """
    select scenario from output.latest_advice join params.scenario using (site, scenario)
    where site = %s and scenario = recommended_scenario order by analysis_id desc limit 1
"""


@dataclass
class Visit:
    """One request, in one transaction."""

    request: Request
    posted: FormData
    connection: db.Connection

    @property
    def may_write(self) -> bool:
        return not getattr(self.request.state, "is_viewer", False)

    @cached_property
    def dashboards(self) -> list[Dashboard]:
        return all_dashboards(self.connection)

    @cached_property
    def sites(self) -> list[str]:
        return [row["site"] for row in self.connection.execute(queries.SITES.encode())]

    @cached_property
    def scenario(self) -> Scenario:
        """Unless they are named: the site that was computed last, and what is advised for it."""
        asked = self.request.query_params
        site = asked.get("site") or self.sites[0]
        try:
            with db.translated_errors(), self.connection.transaction():
                name = asked.get("scenario") or db.scalar(self.connection, _ADVISED, [site])
                chosen = Scenario(site, name or "default")
                scenarios.require(self.connection, chosen)
        except InputError as error:
            raise HTTPException(404, error.message) from error
        return chosen

    def link(self, page: str, **query: object) -> str:
        """The address of a page for the chosen scenario."""
        return address(page, **{"site": self.scenario.site, "scenario": self.scenario.name} | query)

    def render(self, template: str, status: int = 200, **values: Any) -> Response:
        notice = unquote(self.request.cookies.get(NOTICE_COOKIE, ""))
        values |= {"visit": self, "notice": notice}
        response = _page(self.request, template, status, values)
        if notice:
            response.delete_cookie(NOTICE_COOKIE, "/app")
        return response


Handler = Callable[[Visit], Response]
Page = tuple[str, str, Handler]  # method, path below /app


def address(page: str, **query: object) -> str:
    return f"/app/{page}?{urlencode(query)}" if query else f"/app/{page}"


def redirect(url: str, notice: str = "") -> Response:
    """The notice travels in a cookie, so that no link can put words on a page."""
    response = RedirectResponse(url, 303)
    if notice:
        value = quote(notice[:600], errors="replace")
        response.set_cookie(NOTICE_COOKIE, value, 60, path="/app", httponly=True, samesite="strict")
    return response


def router_of(pages: Iterable[Page]) -> APIRouter:
    router = APIRouter(include_in_schema=False)
    router.add_api_route("/app/static/{name}", static.serve)
    for method, path, handler in pages:
        router.add_api_route(f"/app{path}", _endpoint(handler), methods=[method])
    return router


def _endpoint(handler: Handler) -> Callable[[Request], Any]:
    async def endpoint(request: Request) -> Response:
        try:
            async with request.form() as posted:
                return await run_in_threadpool(
                    _in_language, request, partial(_run, handler, posted)
                )
        except HTTPException as error:
            work = partial(_problem, error.status_code, error.detail)
        except InputError as error:
            work = partial(_problem, 422, error.message)
        except OperationError as error:
            work = partial(_problem, 503, str(error))
        return _in_language(request, work)

    return endpoint


def _in_language(request: Request, work: Callable[[Request], Response]) -> Response:
    asked = request.query_params.get("lang")
    offered = (asked, request.cookies.get(LANGUAGE_COOKIE))
    with language.using(next((each for each in offered if each in language.LANGUAGES), None)):
        response = work(request)
    if asked in language.LANGUAGES:
        response.set_cookie(LANGUAGE_COOKIE, asked, 365 * 86400, path="/app", httponly=True)
    return response


def _run(handler: Handler, posted: FormData, request: Request) -> Response:
    with db.connect(request.app.state.database_url) as connection:
        return handler(Visit(request, posted, connection))


def _problem(status: int, detail: str, request: Request) -> Response:
    title = _("This page does not exist") if status == 404 else _("This could not be done")
    values = {"title": title, "detail": language.said(detail), "visit": None, "notice": ""}
    return _page(request, "problem.html", status, values)


def _page(request: Request, template: str, status: int, values: dict[str, Any]) -> Response:
    switch = {
        code: (name, "?" + urlencode({**request.query_params, "lang": code}))
        for code, name in language.LANGUAGES.items()
    }
    text = _templates().get_template(template).render(values, switch=switch, path=request.url.path)
    return HTMLResponse(text, status, HEADERS)


@cache
def _templates() -> jinja2.Environment:
    environment = templates(Path(__file__).with_name("templates"))
    environment.globals |= {"address": address, "static": static.address}
    return environment
