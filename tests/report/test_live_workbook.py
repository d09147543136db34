"""The workbook's formulas, recalculated by LibreOffice, against the cash flow in SQL."""

import io
import re
import shutil
import subprocess
import zipfile

import pytest

from app.db import connect
from app.model import scenarios
from app.model.scenarios import Scenario
from app.report import render_workbook
from tests.bill.helpers import run
from tests.report.test_files import sheets
from tests.support import IDEAL, put_site

CHANGES = {
    "discount_rate": 0.1,
    "capex_per_kwh": 700,
    "capex_per_kw": 200,
    "capex_fixed_pln": 20_000,
    "grant_pct": 20,
    "opex_pct": 2,
    "price_growth_pct": 3,
    "replacement_cost_pct": 30,
    "residual_value_pct": 80,
    "income_tax_pct": 19,
    "depreciation_pct": 7,
    "loan_share_pct": 60,
    "loan_rate_pct": 9,
    "loan_years": 5,
}


def edited(content, changes):
    """The workbook with other values in its named cells, and no results stored with formulas."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    inputs = f"xl/worksheets/sheet{list(sheets(content)).index('Assumptions') + 1}.xml"
    for name, value in changes.items():
        cell = re.search(rf'"{name}">Assumptions!([^<]+)', parts["xl/workbook.xml"])[1]
        pattern = rf'(<c r="{cell.replace("$", "")}"[^>]*><v>)[^<]*'
        parts[inputs] = re.sub(pattern, rf"\g<1>{value}", parts[inputs])
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, re.sub("</f><v>[^<]*</v>", "</f>", xml))
    return result.getvalue()


def recalculated(folder, *workbooks):
    files = [folder / f"{number}.xlsx" for number in range(len(workbooks))]
    for file, content in zip(files, workbooks, strict=True):
        file.write_bytes(content)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run(["soffice", profile, *convert, *files], check=True, timeout=300)
    return [sheets((folder / "out" / file.name).read_bytes()) for file in files]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_the_formulas_give_the_runs_cash_flow_also_after_a_change(db, tmp_path):
    site = IDEAL | {"pcc_export_mw": 0, "calendar_life_years": 6.5, "price_growth_pct": 1}
    site |= {"new_pv_mw": 0.2, "pv_degradation_pct_per_year": 0.5}
    put_site(db, [0.3] * 23 + [1], [1] + [0] * 23, [900] * 24, **site)
    first, before = run(db)["economics"], render_workbook(db, Scenario())
    second, after = run(db, **CHANGES)["economics"], render_workbook(db, Scenario())
    books = recalculated(tmp_path, edited(before, {}), edited(before, CHANGES), edited(after, {}))

    for book, stored, battery in zip(
        books, [before, after, after], [first, second, second], strict=True
    ):
        for row, expected in zip(book["Cash flow"], sheets(stored)["Cash flow"], strict=True):
            assert row == pytest.approx(expected, abs=1e-4)
        figures = {row[0]: row[1] for row in book["Assumptions"]}
        for investment, case in [("battery", battery), ("project", battery["project"])]:
            for key in ("npv_pln", "irr_pct", "equity_irr_pct"):
                expected = "" if case[key] is None else case[key]
                assert figures[f"{investment}_{key}"] == pytest.approx(expected, abs=1e-4)
    assert second["equity_irr_pct"] and second["residual_value_pln"]


def test_the_workbook_says_when_its_run_is_out_of_date(database_url):
    def first_rows():
        book = sheets(render_workbook(connection, Scenario()))
        return [str(book[title][1]) for title in ("Summary", "Assumptions")]

    with connect(autocommit=True) as connection:
        put_site(connection, [1, 2])
        run(connection)
        assert not any("Out of date" in row for row in first_rows())
        scenarios.save(connection, Scenario(), {"emax": 7})
        assert all("Out of date" in row for row in first_rows())
