import gzip
import io
import json
import zipfile
from datetime import date, datetime, time
from pathlib import Path

import pytest
import xlsxwriter

from etl.errors import InputError
from etl.options import Kind
from etl.reader import limits, read_file
from tests.reader.helpers import from_utc, hourly, read, refusal, starts, values, workbook

NAN = float("nan")
BASE = "Timestamp;Zużycie\n15.01.2024 00:00;0,5\n15.01.2024 01:00;1,25\n"
SHEET = [["Data", "Moc [MW]"], [datetime(2024, 1, 15, 0), 0.5], [datetime(2024, 1, 15, 1), 1.25]]


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def ods(rows):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    content = (
        f'<office:document-content xmlns:office="{space}:office:1.0" xmlns:text="{space}:text:1.0"'
        f' xmlns:table="{space}:table:1.0"><office:body><office:spreadsheet>'
        f'<table:table table:name="Dane">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        mimetype="application/vnd.oasis.opendocument.spreadsheet",
        **{"content.xml": content, "META-INF/manifest.xml": "<manifest/>"},
    )


def ods_row(line, attributes=""):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    cells = "".join(map(cell.format, line.split(";")))
    padding = '<table:table-cell table:number-columns-repeated="16000"/>'
    return f"<table:table-row{attributes}>{cells}{padding}</table:table-row>"


SAME = {
    **{c: BASE.encode(c) for c in ("utf-8-sig", "utf-16", "utf-16-be", "cp1250", "cp852")},
    "crlf": BASE.replace("\n", "\r\n"),
    "cr": BASE.replace("\n", "\r"),
    "tabs": BASE.replace(";", "\t"),
    "bars": BASE.replace(";", "|"),
    "spaces": BASE.replace(";", "  "),
    "sep line": "sep=!\n" + BASE.replace(";", "!"),
    "titles": f'Raport "Zakład\x22\nOkres;15.01.2024;16.01.2024\n# 5" rura\n\n{BASE}',
    "totals and legend": f"{BASE};;\nRazem;1,75\n\nLegenda: dane z licznika\n",
    "empty rows": BASE.replace("\n", "\n;\n\n"),
    "repeated header": BASE.replace("0,5\n", "0,5\nTimestamp;Zużycie\n"),
    "nul and formulas": 'Czas;MW\n="2024-01-15 00:00";\x000,5\n="2024-01-15 01:00";="1,25"',
    "upper case": BASE.upper(),
    "row of units": "Czas;Moc\n;[MW]\n2024-01-15 00:00;0,5\n2024-01-15 01:00;1,25",
    "gzip": gzip.compress(BASE.encode()),
    "zip": zipped(a=BASE),
    "xlsx": workbook(Opis=[["Raport"], ["z dnia", date(2024, 2, 1)]], Dane=[[], *SHEET]),
    "xls": Path(__file__).with_name("synthetic_load.xls").read_bytes(),
    "monthly sheets": workbook(A=SHEET[:2], B=SHEET[::2]),
    "ods": ods("".join(map(ods_row, BASE.splitlines()))),
    "html": "<table><tr><td>"
    + BASE.strip().replace(";", "<td>").replace("\n", "<tr><td>")
    + "</table>",
    "json": json.dumps(
        [{"time": f"2024-01-15T0{h}:00", "mw": v} for h, v in ((0, 0.5), (1, 1.25))]
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_every_container_gives_the_same_series(form):
    reading = read(SAME[form])
    assert values(reading) == [0.5, 1.25]
    assert starts(reading) == from_utc("2024-01-14 23:00", 2)
    assert reading.warnings == []


def test_different_sheets_need_a_choice():
    book = workbook(A=SHEET, B=[["Data", "Moc [kW]"], *SHEET[1:]])
    assert "--sheet" in refusal(book)
    assert values(read(book, sheet="b")) == [0.0005, 0.00125]


def test_typed_times_and_numbers_in_a_workbook():
    day = date(2024, 1, 15)
    rows = [["Data", "Godzina", "MW"], [day, time(22), 2], [day, time(23), 1.234]]
    rows.append([day, time(0), 512])
    reading = read(workbook(A=rows))
    assert values(reading) == [2, 1.234, 512]
    assert starts(reading) == from_utc("2024-01-15 20:00", 3)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1 234,5", "1\xa0000", "2\u202f000,25"], [1234.5, 1000, 2000.25]),
        (["1.234,5", "1.870", "950,1"], [1234.5, 1870, 950.1]),
        (["1,234.5", "1,870", "950.1"], [1234.5, 1870, 950.1]),
        (["1,234", "2,500"], [1.234, 2.5]),
        (["123,456", "120", "98,765"], [123.456, 120, 98.765]),
        (["1,5", "-", "---", "", "n/a", "#N/D!", "2E+01"], [1.5, *[NAN] * 5, 20]),
        (["1,5 MW", "2 MW"], [1.5, 2]),
    ],
)
def test_spellings_of_numbers(cells, expected):
    assert values(read(hourly(cells))) == expected


def test_negative_prices():
    cells = ["-2 087", "−1,5", "(3,5)", "4,5-"]
    assert values(read(hourly(cells, "Czas;PLN/MWh"), "prices")) == [-2087, -1.5, -3.5, -4.5]


def test_a_mark_that_could_be_thousands_is_asked_about():
    text = hourly(["950", "1.020", "1.100"])
    assert "row 3" in refusal(text) and "--decimal" in refusal(text)
    assert values(read(text, decimal="comma")) == [950, 1020, 1100]
    assert values(read(text, decimal="point")) == [950, 1.02, 1.1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Timestamp;Zużycie\n", "no rows of data"),
        (b"%PDF-1.7 x", "not a table"),
        (SAME["xlsx"][:900], "damaged"),
        (zipped(a=BASE, b=BASE), "Unpack"),
        ('[{"time": "2024', "cut off"),
        (hourly([1, "12x", 3]), "row 3: '12x'"),
        (hourly([1, "inf", 3]), "row 3"),
        (hourly([1, "1e999", 3]), "row 3"),
        (hourly([1, '"2', 3, 4]), "row 3 opens a quotation mark"),
        (hourly(["1,5", "2,5"], "time,MW", ","), "more cells than the header"),
        (hourly([1, 2, 3]).replace("2024-01-15 01", "wczoraj 01"), "row 3"),
        (hourly([1, 2, 3]).replace("2024-01-15 00", "2024-O1-15 00"), "row 2"),
        (hourly([1, 2, 3]) + "2024-01", "row 5"),
    ],
    ids=lambda value: value if len(value) < 32 and isinstance(value, str) else "",
)
def test_damage_is_refused_with_its_cause(content, cause):
    assert cause in refusal(content)


def test_too_large_a_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="200 MB"):
        read_file(Kind.LOAD, tmp_path / "big.csv")


def test_too_many_rows():
    assert "5,000,000 rows" in refusal(b"1\n" * 5_000_002)


def test_the_unpacked_size_counts(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10**6)
    for packed in (gzip.compress(b"0" * 2 * 10**6), zipped(**{"xl/workbook.xml": "0" * 2 * 10**6})):
        assert "when unpacked" in refusal(packed)


def test_a_far_cell_does_not_take_all_memory():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(1_000_000, 1_500, 1)
    assert "limit" in refusal(stream.getvalue())
    assert "limit" in refusal(ods(ods_row("1;2", ' table:number-rows-repeated="900000000"')))
