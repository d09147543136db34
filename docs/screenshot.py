"""`python docs/screenshot.py` makes docs/report.png anew. It needs Chromium on PATH."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parent

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    report = Path(folder, "report.html")
    environment = os.environ | {"ENERGIA_HOME": folder}
    environment.pop("ENERGIA_DATABASE_URL", None)
    advise = ["advise", "--site", "demo", "--set", "capex_per_kwh=1000", "--pv-max-kwp", "1000"]
    for arguments in (["demo"], [*advise, "--report", str(report)]):
        command = [sys.executable, "-m", "app", *arguments]
        subprocess.run(command, cwd=DOCS.parent, env=environment, check=True)
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 900, "height": 600})
    page.goto(report.as_uri())
    sheet = page.locator(".first-page").bounding_box()
    clip = {"x": 0, "y": 0, "width": 900, "height": sheet["y"] + sheet["height"] + 10}
    page.screenshot(path=DOCS / "report.png", full_page=True, clip=clip)
