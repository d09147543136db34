"""What the extractor cannot see: English that is glued together, or comes out of the database."""

import re

import pytest
from python_calamine import CalamineWorkbook

from app.cli.hints import hinted
from app.core import language
from app.db import connect, translated_errors
from etl.errors import InputError
from etl.options import Kind, ReadOptions
from etl.reader import read_bytes
from tests.advice.sites import put_works

ENGLISH = re.compile(
    r"(?i)(?<![-_])\b(the|of|and|is|with|without|for|not|at|in|from|or|years?|battery|never|best)\b"
)
ENGLISH_MARKS = re.compile(r"\d,\d{3},\d|\d\.\d+ ?(%|PLN|[kM]W)|\d,000 kW|\d{4}-\d\d-\d\d")


def test_the_commands_and_their_files_are_polish(energia, database_url, tmp_path):
    with connect(database_url) as connection:
        put_works(connection, days=2, step=60, emax=2, loan_share_pct=50, critical_load_pct=30)
    html, xlsx = tmp_path / "r.html", tmp_path / "r.xlsx"
    one = ["--connections", 1]
    for command in (
        ["size", "--durations-h", 2, "--min-power-kw", 1000, "--max-power-kw", 1000, *one],
        ["compare", "--strategy", "greedy"],
        ["run", "--report", html, "--xlsx", xlsx],
    ):
        done = energia(*command, "--lang", "pl")
        assert done.status == 0, done.err
        said = re.sub(r"Parametry: .*", "", done.out + done.err)
        assert not ENGLISH.search(said) and not ENGLISH_MARKS.search(said), said

    page = html.read_text("utf-8").partition("</footer>")[0]
    words = re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", page)
    assert "Składnik zmienny stawki sieciowej" in words
    assert not re.findall(f".*{ENGLISH.pattern.removeprefix('(?i)')}.*", words)

    book = CalamineWorkbook.from_path(xlsx)
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    labels = [cell for rows in sheets.values() for cell in rows[0]]
    labels += [row[0] for name in ("Podsumowanie", "Założenia") for row in sheets[name]]
    assert not [label for label in labels if not label[0].isupper()], "add them to report/names.py"
    cells = {cell for rows in sheets.values() for row in rows for cell in row}
    assert not [cell for cell in cells if " " in str(cell) and ENGLISH.search(str(cell))]


@pytest.mark.parametrize(
    ("header", "second_row", "polish"),
    [
        ("Moc czynna [kW]", "2024-01-01 01:00;abc", "w kolumnie 'Moc czynna [kW]' nie jest liczbą"),
        ("Moc [kW]", "2024-01-01 01:00;-5", "wartość -5 jest ujemna"),
        ("Moc [kW]", "2024-13-45 01:00;5", "nie jest datą"),
        ("Moc [furlong]", "2024-01-01 01:00;5", "Podaj --unit"),
    ],
)
def test_a_refusal_of_a_file_is_polish_as_a_whole(header, second_row, polish):
    rows = [f"2024-01-01 {hour:02}:00;{hour % 3}" for hour in range(24)]
    text = "\n".join([f"Data;{header}", rows[0], second_row, *rows[2:]])
    with pytest.raises(InputError) as refused:
        read_bytes(Kind.LOAD, "a.csv", text.encode(), ReadOptions())
    with language.using("pl"):
        said = language.said(hinted(refused.value))
    assert polish in said and not ENGLISH.search(said), said


def test_the_refusal_of_every_parameter_is_polish_with_its_label(db):
    for entry in db.execute(
        "select * from params.catalogue where kind <> 'text' or choices <> '{}'"
    ):
        with pytest.raises(InputError) as refused, translated_errors(), db.transaction():
            db.execute("select params.parse(jsonb_build_object(%s::text, '#'))", [entry["name"]])
        with language.using("pl"):
            said = language.said(str(refused.value))
            assert language.said(entry["label"]) in said and not ENGLISH.search(said), said
