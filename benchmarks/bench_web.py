"""Each page of the web app on a 15-minute year, in Chromium, with its scripts cached."""

import socket
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

import uvicorn
from playwright.sync_api import sync_playwright

from app.api import create_app
from app.db import connect
from app.model.intake import Intake
from app.model.scenarios import Scenario
from app.panels import all_dashboards
from app.report.pdf import require_browser
from benchmarks.common import Figure, new_database, plant
from tests.panels import example

# Seconds from the request to the reply, to the first screen with its charts, and to the last chart.
_TIMES = """addEventListener("DOMContentLoaded", function look() {
    const waiting = [...document.querySelectorAll(".chart")]
        .filter(chart => !chart.querySelector(".hm, .trace"));
    const isInView = chart => chart.getBoundingClientRect().top < innerHeight;
    if (!waiting.some(isInView)) window.firstScreen ??= performance.now();
    const [page] = performance.getEntriesByType("navigation");
    const times = [page.responseEnd, window.firstScreen, performance.now()];
    if (waiting.length) setTimeout(look, 20);
    else window.times = times.map(ms => ms / 1000);
})"""


def measure() -> Iterator[Figure]:
    with new_database() as url:
        with connect(url) as connection:
            example.make(
                connection,
                Intake(
                    Scenario("plant"), plant(15), {"tariff": "pge_b23", "contracted_power_mw": 2}
                ),
            )
            pages = {each.title: f"{each.name}?" for each in all_dashboards(connection)}
        pages["Dispatch, two weeks in Polish"] = "dispatch?from=2024-06-03&to=2024-06-16&lang=pl&"
        with (
            _serving(url) as address,
            sync_playwright() as driver,
            tempfile.TemporaryDirectory() as profile,
        ):
            browser = driver.chromium.launch_persistent_context(
                profile, executable_path=require_browser()
            )
            page = browser.new_page()
            page.add_init_script(_TIMES)
            for title, path in pages.items():
                times = []
                for _ in range(4):
                    page.goto(f"{address}/app/{path}site=plant&scenario=default")
                    times.append(page.wait_for_function("() => window.times").json_value())
                reply, loaded, drawn = map(median, zip(*times[1:], strict=True))
                detail = f"reply after {reply:.2f} s, the last chart after {drawn:.2f} s"
                yield Figure(f"Page {title}, first screen", loaded, "s", at_most=1, detail=detail)
            browser.close()


@contextmanager
def _serving(url: str) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(create_app(url), log_level="warning"))
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()
