"""From the list of sites to orders."""

import io
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

from app.studies.advice.request import AdviceRequest
from app.studies.portfolio.listing import read_listing
from app.studies.portfolio.orders import Common, order_of
from etl.errors import InputError

KINDS = {
    **dict.fromkeys(("moc_pv_pp", "discount_rate_pct", "contracted_power_mw"), "number"),
    **{"vat_recoverable": "boolean", "period_start": "date", "bonus_hrs_dis": "integers"},
}
POLISH = (
    "Portfel klienta;;;;;;\r\n\r\n"
    "Obiekt;Zużycie;Moc umowna [kW];moc_pv_pp;vat_recoverable;period_start;Uwagi\r\n;;;;;;\r\n"
    "Młyn Łódź;small.csv|large.csv;1\xa0450,5;1,250;FAŁSZ;07.04.2025;dzwonić, 8-16\r\n"
)
ENGLISH = (
    "site,load,contracted_kw,moc_pv_pp,vat_recoverable,period_start\n"
    "Młyn Łódź,small.csv|large.csv,1450.5,1.250,no,2025-04-07\n"
)


def workbook():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd.mm.yyyy"}) as book:
        book.add_worksheet().write(0, 0, "Read me")
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ENGLISH.splitlines()[0].split(","))
        cells = ["Młyn Łódź", "small.csv\nlarge.csv", 1450.5, 1.25, False, date(2025, 4, 7)]
        sheet.write_row(1, 0, cells)
    return content.getvalue()


def orders(content, common=None):
    Path("sites.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    listing = read_listing(Path("sites.csv"), KINDS)
    return [order_of(row, listing, common or Common(), KINDS) for row in listing.rows]


@pytest.mark.parametrize(
    "content",
    [*(POLISH.encode(each) for each in ("cp1250", "utf-8-sig", "utf-16")), ENGLISH, workbook()],
    ids=["cp1250", "bom", "utf-16", "commas", "xlsx"],
)
def test_a_list_is_read_as_excel_saved_it(folder, content):
    [order] = orders(content)
    assert order.site == "Młyn Łódź"
    assert [name for name, _ in order.files["load"]] == ["small.csv", "large.csv"]
    assert order.changes == {
        **{"contracted_power_mw": 1.4505, "moc_pv_pp": "1.25"},
        **{"vat_recoverable": "false", "period_start": "2025-04-07"},
    }


def test_a_row_overrides_the_options(folder):
    (folder / "a [1]").mkdir()
    for month in ("02", "01"):
        (folder / "a [1]" / f"{month}.csv").write_text(month)
    asked = {"pv_max_kwp": 5, "fetch_prices": True}
    asked["constraints"] = [{"constraint_type": "max_capex", "value": 1, "hard": False}]
    common = Common(AdviceRequest.parse(asked), {"moc_pv_pp": "3", "discount_rate_pct": "9"})
    own, plain = orders(
        "site;load;prices;max_capex;unit;settings\n"
        "A;a [1]\\*.csv;prices.csv;500 000;kWh;"
        "discount_rate_pct=7,5% bonus_hrs_dis=18, 19 pv_max_kwp = 20\n"
        "B;small.csv\n",
        common,
    )
    assert own.files["load"] == [("01.csv", b"01"), ("02.csv", b"02")]
    assert own.changes == {"moc_pv_pp": "3", "discount_rate_pct": "7.5", "bonus_hrs_dis": "18, 19"}
    assert (own.request.pv_max_kwp, own.options.unit) == (20, "kWh")
    assert [(each.value, each.hard) for each in own.request.constraints] == [(500_000, False)]
    assert (plain.request.pv_max_kwp, plain.changes) == (5, common.changes)
    assert plain.request.fetch_prices and not own.request.fetch_prices


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("site;load\nŁódź  1;small.csv\n\nłódź 1;large.csv", "rows 2 and 4 both name the site"),
        ("site;load;tarif\nA;small.csv;x", 'Did you mean "tariff"'),
        ("site;load;NIP\nA;small.csv;1", "begin its header with #"),
        ("site;load;Taryfa;tariff\nA;small.csv;a;b", '"tariff" is there twice'),
        ("site;load\n;\n", "no site below the header"),
        ("a;b\n1;2", '"site" and "load" are needed'),
        ("site,load,contracted_kw\nA,small.csv,450,5", "'5' stands under no header"),
        ("site;load;contracted_kw\nA;small.csv;1.500", "decimal mark or a thousands mark"),
        ('site,load,contracted_kw\nA,small.csv,"1,500"', "decimal mark or a thousands mark"),
        ("site;load;contracted_kw\nA;small.csv;1,5 MW", "must be a number of kW"),
        ("site;load;moc_pv_pp;settings\nA;small.csv;1;moc_pv_pp=2", "given twice"),
        ("site;load;step_minutes\nA;small.csv;long", "step_minutes: Input should be"),
        ("site;load\nA;none*.csv", "No file matches"),
        ("site;load\nA;|", "names no load file"),
        ("site;load\n;small.csv", "does not name its site"),
    ],
)
def test_a_fault_names_its_cause(folder, content, message):
    with pytest.raises(InputError) as refusal:
        orders(content)
    assert message in str(refusal.value)


def test_the_fingerprint_follows_the_row_its_files_and_the_engine(folder):
    text = "site;load;batteries;moc_pv_pp;unit;# NIP\nA;small.csv;offers.toml;1;kW;1\n"
    [first] = orders(text)
    assert orders("\n" + text.replace("kW;1", "kW;2"))[0].fingerprint == first.fingerprint
    others = [replace(first, engine="0.0.1")]
    others += orders(text.replace(";1;", ";2;")) + orders(text.replace("kW", "kWh"))
    for name in ("small.csv", "offers.toml"):
        (folder / name).write_bytes((folder / name).read_bytes().replace(b"20", b"21"))
        others += orders(text)
    assert len({order.fingerprint for order in [first, *others]}) == 6
