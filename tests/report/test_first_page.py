"""The advice is printed on one sheet, also where it is long, as it is in Polish."""

import re
from pathlib import Path

import pytest

from app.report import pdf

FOLDER = Path(pdf.__file__).parent


@pytest.mark.skipif(not pdf.browser(), reason="needs Chromium, Chrome or Edge")
def test_an_advice_that_is_longer_than_a_sheet_is_made_to_fit():
    lines = "<p>Składnik zmienny stawki sieciowej.</p>" * 80  # about 1,350 of a sheet's 1,200 px
    page = f"""<!doctype html><meta charset="utf-8">
        <style>{(FOLDER / "page.css").read_text("utf-8")}</style>
        <header><h1>Zakład</h1></header>
        <section class="first-page"><div style="grid-column: span 24">{lines}</div></section>
        <h2>The details</h2>
        <script>{(FOLDER / "first_page.js").read_text("utf-8")}
        fitFirstPage(document.querySelector(".first-page"))</script>"""
    assert len(re.findall(rb"/Type /Page\b", pdf.printed(page.encode()))) == 2
