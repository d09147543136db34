"""Health, for monitors and for people. Neither route needs a token."""

import asyncio
from dataclasses import asdict
from html import escape

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse

from app.service import health
from app.service.health import Check

DEADLINE_S = 3

_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>energia is {status}</title>
<link rel="icon" href="data:,">
<style>body {{ font: 16px system-ui; margin: 2em }} td {{ padding: .3em 1.5em .3em 0 }}</style>
<h1>energia is {status}</h1><table>{rows}</table></html>"""

router = APIRouter(tags=["health"])


@router.api_route("/_health/status.json", methods=["HEAD"], include_in_schema=False)
@router.get("/_health/status.json")
async def status(request: Request) -> Response:
    """`up` with 200, or `down` with 503 when the database is gone or not migrated."""
    [database] = await _checks(request, in_full=False)
    word, code = _verdict(database)
    return JSONResponse({"status": word}, code)


@router.get("/_health")
async def details(request: Request) -> Response:
    """The status, with checks of workers, queue, runs and prices. A browser gets a page."""
    checks = await _checks(request, in_full=True)
    word, code = _verdict(checks[0])
    if "text/html" not in request.headers.get("accept", ""):
        return JSONResponse({"status": word, "checks": [asdict(check) for check in checks]}, code)
    rows = "".join(
        f"<tr><td>{escape(check.name)}<td>{'ok' if check.ok else '<b>needs attention</b>'}"
        f"<td>{escape(check.message)}"
        for check in checks
    )
    return HTMLResponse(_PAGE.format(status=word, rows=rows), code)


def _verdict(database: Check) -> tuple[str, int]:
    return ("up", 200) if database.ok else ("down", 503)


async def _checks(request: Request, *, in_full: bool) -> list[Check]:
    # Not in the routes' own pool of threads, which long computations may fill.
    state = request.app.state
    checking = asyncio.to_thread(
        health.check, state.database_url, in_full=in_full, price_sources=state.settings.sources
    )
    try:
        return await asyncio.wait_for(checking, DEADLINE_S)
    except TimeoutError:
        return [health.UNREACHABLE]
