"""`python docs/screenshot.py` makes docs/report.png anew. It needs Chromium on PATH."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parent
ADVISE = """
    advise licznik.csv --site "Synthetic bakery" --tariff pge_b23 --contracted-kw 400
    --prices ceny_rdn.csv --pv-profile pvgis.csv --pv-max-kwp 400 --batteries offers.toml
    --report report.html
"""

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    report = Path(folder, "report.html")
    environment = os.environ | {"ENERGIA_HOME": folder, "PYTHONPATH": str(DOCS.parent)}
    environment.pop("ENERGIA_DATABASE_URL", None)
    for arguments in ("demo --files .", ADVISE):
        command = [sys.executable, "-m", "app", *shlex.split(arguments)]
        subprocess.run(command, cwd=folder, env=environment, check=True)
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 900, "height": 600})
    page.goto(report.as_uri())
    sheet = page.locator(".first-page").bounding_box()
    clip = {"x": 0, "y": 0, "width": 900, "height": sheet["y"] + sheet["height"] + 10}
    page.screenshot(path=DOCS / "report.png", full_page=True, clip=clip)
