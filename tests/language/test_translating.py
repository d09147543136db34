"""Each kind of text in Polish, from Python and from SQL alike."""

import json
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from psycopg.types.json import Jsonb

from app.cli.console import print_json
from app.core import language
from app.core.language import catalogue
from app.core.language.sentences import Translator
from app.core.language.values import long_date, shown
from app.db import scalar
from etl import messages
from etl.messages import Message

POLISH = catalogue.Catalogue(
    "pl",
    {
        "Jan": "sty",
        "Battery": "Magazyn",
        "It pays.": "Opłaca się.",
        "It saves {pln:,.0f} PLN at {pct:.1f}%.": "Daje {pln:,.0f} PLN przy {pct:.1f}%.",
        "It lasts {n} years.": "Działa {n} {n:rok|lata|lat|roku}.",
        'Site "{site}" has {things}.': "Obiekt „{site}” ma {things}.",
        "{label} changed on {day}.": "{label:t}: zmiana {day}.",
        "In short: {verdict}": "Krótko: {verdict}",
        "Up {share:.0%}, by {mw:+.2f} in {h:g} h.": "O {share:.0%}, {mw:+.2f} w {h:g} h.",
        "{kind} from {least}": "{kind} od {least}",
    },
)
NBSP = "\N{NO-BREAK SPACE}"


def lasts(n):
    return Message("c", "It lasts {n} years.", n=n)


CASES = [
    ("Battery", "Magazyn"),
    ("Jan 25", "sty 25"),
    ("-1,305.5", f"-1{NBSP}305,5"),
    ("18,19,20", "18,19,20"),
    ("2024-03-31 02:00", "31.03.2024 02:00"),
    ("", ""),
    (
        "It pays. Nobody knows this. It lasts 2 years.",
        "Opłaca się. Nobody knows this. Działa 2 lata.",
    ),
    ("It comes from afar.", "It comes from afar."),
    ("a: b.csv: It pays.", "a: b.csv: Opłaca się."),
    (
        Message("c", "It saves {pln:,.0f} PLN at {pct:.1f}%.", pln=1234567.4, pct=7),
        f"Daje 1{NBSP}234{NBSP}567 PLN przy 7,0%.",
    ),
    *(
        (lasts(n), f"Działa {words}.")
        for n, words in {
            1: "1 rok",
            3: "3 lata",
            12: "12 lat",
            22: "22 lata",
            1.5: "1,5 roku",
        }.items()
    ),
    *(
        (
            Message("c", 'Site "{site}" has {things}.', site=name, things="Battery"),
            f"Obiekt „{name}” ma Battery.",
        )
        for name in ("Battery", "1.5", "Sp. z o.o. It pays.", "{things} \\1 %s <b>")
    ),
    (
        Message("c", "{label} changed on {day}.", label="Battery", day=date(2024, 1, 2)),
        "Magazyn: zmiana 02.01.2024.",
    ),
    (Message("c", "In short: {verdict}", verdict=lasts(5)), "Krótko: Działa 5 lat."),
    (
        Message("c", "Up {share:.0%}, by {mw:+.2f} in {h:g} h.", share=0.25, mw=1.5, h=2.0),
        "O 25%, +1,50 w 2 h.",
    ),
    (Message("c", "No entry for {n:,}.", n=1000), "No entry for 1,000."),
]


@pytest.fixture
def in_sql(db, monkeypatch):
    monkeypatch.setattr(catalogue, "load", lambda _: POLISH)
    db.execute("delete from util.translation")
    catalogue.install(db)
    db.execute("set local role energia_reader")
    return lambda value, chosen="pl": scalar(db, "select util.said(%s, %s)", [Jsonb(value), chosen])


def test_a_message_and_its_bare_text_are_translated_alike(in_sql, subtests):
    for english, polish in CASES:
        with subtests.test(str(english)):
            forms = [str(english), *([english.record] if isinstance(english, Message) else [])]
            for form in forms:
                assert Translator(POLISH).said(form) == polish
                assert in_sql(form) == polish
                assert in_sql(form, "en") == english


def test_a_list_of_fractions_is_parted_by_semicolons(in_sql):
    message = Message("c", 'Site "{site}" has {things}.', site="a", things=[0.5, 2])
    assert Translator(POLISH).said(message) == in_sql(message.record) == "Obiekt „a” ma 0,5; 2."


def test_numbers_and_dates():
    values = [Decimal("-1305.50"), 1.305, datetime(2024, 7, 1, 10, tzinfo=UTC), True]
    assert [shown(value) for value in values] == ["−1,305.50", "1.305", "2024-07-01 12:00", "yes"]
    with language.using("pl"):
        assert [shown(v) for v in values] == [f"−1{NBSP}305,50", "1,305", "01.07.2024 12:00", "tak"]
        assert long_date(date(2024, 10, 5)) == "5 października 2024"


def test_the_option_overrides_the_variable_for_one_command(energia, monkeypatch):
    missing = ["report", "--site", "defualt"]
    polish = "Błąd: Nie ma obiektu „defualt”. Czy chodziło o default?"
    assert polish in energia(*missing, "--lang", "pl").err
    assert "Error: There is no site" in energia(*missing).err
    monkeypatch.setenv("ENERGIA_LANG", "pl")
    assert polish in energia(*missing).err
    assert "Error: There is no site" in energia(*missing, "--lang", "en").err
    monkeypatch.setenv("ENERGIA_LANG", "de")
    refused = energia(*missing)
    assert (refused.status, refused.err) == (2, 'Error: ENERGIA_LANG must be en or pl; got "de".\n')


def test_json_keeps_its_keys_and_codes(capsys):
    stored = Message(
        "steps_stored",
        "Stored {steps:,} steps of {file} as {series}.",
        steps=2,
        file="a",
        series="b",
    )
    with language.using("pl"):
        print_json({"site": "Bill", **messages.reply([stored])})
    polish = "Zapisano 2 kroki z pliku a jako b."
    assert json.loads(capsys.readouterr().out) == {
        "site": "Bill",
        "warnings": [polish],
        "findings": [{"code": "steps_stored", "message": polish}],
    }
