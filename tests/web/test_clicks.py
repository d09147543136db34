"""The web app in Chromium, against `energia serve`."""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.service.helpers import Process
from tests.web.conftest import SITE, WHERE, hours_csv

DRAWN = "() => [...document.querySelectorAll('.chart')].every(c => c.querySelector('.trace, .hm'))"


@pytest.fixture
def open_app(browser, tmp_path):
    """Serves a database. A script's error or a request to another address fails the test."""
    page, faults, started = browser.new_page(), [], []
    page.set_default_timeout(120_000)
    expect.set_options(timeout=120_000)
    page.on("pageerror", faults.append)
    page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))

    def open_app(database_url, path=""):
        environment = {"ENERGIA_DATABASE_URL": database_url}
        started.append(Process(tmp_path / "log", ["serve", "--port", "0"], environment))
        address = str(started[0].client().base_url).rstrip("/")
        page.on("request", lambda sent: sent.url.startswith(address) or faults.append(sent.url))
        page.goto(f"{address}/app{path}")
        return page

    yield open_app
    page.close()
    for process in started:
        process.popen.kill()
        process.popen.wait()
    assert faults == []


def drop(page, box, name, content):
    with page.expect_file_chooser() as chosen:
        page.get_by_label(box, exact=True).and_(page.locator("input")).click()
    chosen.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})
    expect(page.locator(".chip", has_text=name)).to_be_visible()


def test_from_an_empty_database_to_a_polish_report(open_app, database_url):
    page = open_app(database_url)
    page.get_by_label("Polski").click()
    page.get_by_role("link", name="Rozpocznij pierwszą analizę").click()

    drop(page, "Zużycie", "<i>Pobór.csv", hours_csv("Pobór", lambda hour: 300 + 10 * hour))
    expect(page.locator(".doubt h3")).to_have_text("W jakiej jednostce są wartości?")
    page.get_by_role("button", name="kW", exact=True).click()
    expect(page.locator("#load dl")).to_contain_text(re.compile(r"08\.01\.2024.*29,9.*530", re.S))
    prices = hours_csv("Cena [PLN/MWh]", lambda hour: 50 if hour < 12 else 1500)
    drop(page, "Ceny", "ceny.csv", prices)
    page.wait_for_function(DRAWN)

    page.get_by_label("Nazwa obiektu").fill(SITE.site)
    page.get_by_label("Operator i grupa taryfowa").select_option("pge_b23")
    contract = page.get_by_label("Moc umowna, kW")
    contract.fill("dużo")
    page.get_by_role("button", name="Sprawdź, co warto kupić").click()
    expect(contract).to_have_accessible_description(re.compile("^Podaj liczbę większą od zera"))
    expect(contract).to_be_focused()
    expect(contract).to_have_value("dużo")
    expect(page.get_by_label("Nazwa obiektu")).to_have_value(SITE.site)
    contract.fill("800")
    page.get_by_role("button", name="Sprawdź, co warto kupić").click()

    expect(page.get_by_role("progressbar")).to_be_visible()
    page.wait_for_url("**/app/advice?*")
    expect(page.locator("#site")).to_have_value(SITE.site)
    assert page.input_value("#scenario") != "default"  # but the recommended one
    advice = page.locator(".block.text li").first.inner_text()
    with page.expect_download() as downloaded:
        page.get_by_role("link", name="Raport").click()
    assert downloaded.value.suggested_filename.startswith("Raport-Huta-Łódź")
    assert page.locator("main :is(b, i)").count() == 0

    page.set_content(downloaded.value.path().read_text("utf-8").partition("<script>")[0])
    assert page.get_attribute("html", "lang") == "pl"
    assert page.inner_text("h1") == SITE.site
    assert "8 stycznia 2024" in page.inner_text(".period")
    assert advice in page.inner_text("#advice")
    assert "Opłata mocowa" in page.inner_text("#bill")


def test_zooming_picking_and_saving_by_keyboard(open_app, url):
    page = open_app(url, f"/dispatch?{urlencode(WHERE)}")
    page.wait_for_function(DRAWN)
    box = page.locator(".nsewdrag").first.bounding_box()
    x, y, day = box["x"], box["y"] + box["height"] / 2, box["width"] / 20
    page.mouse.move(x + 2.5 * day, y)
    page.mouse.down()
    page.mouse.move(x + 5.5 * day, y, steps=4)
    page.mouse.up()
    page.wait_for_url("**from=2024-01-10&to=2024-01-13")
    page.get_by_role("link", name="Later").click()
    expect(page.locator("#from")).to_have_value("2024-01-14")

    page.get_by_role("link", name="Parameters").click()
    page.wait_for_url("**/app/parameters?*")
    page.locator("#main-parameters-values\\.emax").focus()
    page.keyboard.press("Control+A")
    page.keyboard.type("3,5\n")
    expect(page.locator("#main-parameters-values\\.emax")).to_have_value("3.5")
    expect(page.locator(".status")).to_contain_text("Current.")

    page.locator("#scenario").focus()
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Enter")
    page.wait_for_url("**scenario=default")
    expect(page.locator("#site")).to_have_value(SITE.site)
