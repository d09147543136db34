"""The report of every dashboard, in a browser."""

import re
import shutil
import subprocess
from datetime import UTC, datetime

import pytest

from app.core import language
from app.panels import Dashboard, Kind, Panel
from app.report import page as report_page
from app.report import render_html, render_pdf

MARKUP = "</script><img src=//127.0.0.1:1/x><b>x</b>"
SAMPLES = {
    "text": f"select '{MARKUP}' || n",
    "time": f"select '{datetime(2024, 1, 1, tzinfo=UTC)}'::timestamptz + n * interval '1 hour'",
    "number": "select n",
}


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report; a console error or a request for anything else fails the test."""
    page, faults, file = browser.new_page(offline=True), [], tmp_path / "report.html"
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda sent: sent.url == file.as_uri() or faults.append(sent.url))

    def open_report(html):
        file.write_bytes(html)
        page.goto(file.as_uri())
        page.wait_for_function(
            "() => [...document.querySelectorAll('.chart')]"
            ".every(c => c.querySelector('.trace, .hm'))"
        )
        return page

    yield open_report
    page.close()
    assert faults == []


def test_the_report_draws_every_chart_and_opens_with_the_answer(opened, filled, selection):
    page = opened(render_html(filled, selection.scenario))
    assert page.locator(".chart").count() >= 14
    assert page.inner_text("h1") == selection.scenario.site
    assert selection.scenario.name in page.inner_text("#advice + h2")
    assert "synthetic data" in page.inner_text(".period")
    assert page.inner_text(".answer").startswith("The battery")
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_every_kind_is_drawn_and_text_stays_text(opened, filled, selection, monkeypatch):
    def sample(kind):
        first = {Kind.TIME_LINES: "time", Kind.LINES: "number", Kind.SCATTER: "number"}
        rest = {
            Kind.TEXT: "",
            Kind.SCATTER: f""", n * 2 as "Y", '{MARKUP}' as "Name" """,
            Kind.HEAT_MAP: """, 'row' as "Row", n as "Value" """,
        }.get(kind, ', n * 2 as "Up", -n as "Down"')
        x = SAMPLES[first.get(kind, "text")]
        return Panel(kind, "", kind, f'{x} as "X"{rest} from generate_series(1, 3) as n')

    kinds = Dashboard("kinds", "Kinds", 1, "", [sample(kind) for kind in Kind])
    monkeypatch.setattr(report_page, "all_dashboards", lambda _: [kinds])
    page = opened(render_html(filled, selection.scenario))
    assert page.locator(".chart").count() == len(Kind) - 3
    for kind in set(Kind) - {Kind.TIME_LINES, Kind.LINES, Kind.SCATTER}:
        assert f"{MARKUP}1" in page.text_content(f".block.{kind} :is(.chart, dl, ul, table)"), kind
    assert page.locator("img, b").count() == 0


def test_the_polish_report_has_polish_words_numbers_and_dates(opened, filled, selection):
    with language.using("pl"):
        page = opened(render_html(filled, selection.scenario))
    assert page.inner_text("h1") == selection.scenario.site
    assert "1 stycznia 2025 – 31 grudnia 2025 · krok co 60 minut" in page.inner_text(".period")
    assert re.search(r"Razem netto\s+\d\xa0\d{3}\xa0\d{3}", page.inner_text("tr.total"))
    assert "sty 25" in page.text_content("#overview .chart")
    assert re.search(r"pon\. \d+ [a-zź]{3}", page.text_content("#dispatch .chart"))


def test_the_pdf_holds_the_text_and_the_charts(browser, filled, selection):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH")
    pdf = render_pdf(filled, selection.scenario)
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True).stdout.decode()
    assert "Łódź" in text
    assert "Used on site" in text  # a chart's legend
