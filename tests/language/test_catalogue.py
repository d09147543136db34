"""The extractor, and the Polish catalogue against the code."""

import pytest

from app.core import language
from app.core.language import catalogue
from app.core.language.catalogue import PLACEHOLDER
from app.language import extract
from app.panels import all_dashboards, translated


def test_no_translation_is_missing(db):
    entries = catalogue.load("pl").entries
    missing = [text for text in extract.texts(db) if text not in entries]
    assert not missing, 'run "python -m app.language", and fill in app/core/language/pl.po'


def test_a_translation_shows_the_values_of_its_template_with_the_same_digits():
    def shown(text):
        found = PLACEHOLDER.findall(text)
        return {(name, "" if spec == "t" else spec) for name, spec in found if "|" not in spec}

    for english, polish in catalogue.load("pl").entries.items():
        assert shown(polish) == shown(english), english
        assert {name for name, _ in PLACEHOLDER.findall(polish)} <= set(dict(shown(english)))
        assert "{" not in PLACEHOLDER.sub("", polish) or "{" in PLACEHOLDER.sub("", english)


def test_translated_labels_can_be_the_columns_of_a_query(db):
    with language.using("pl"):
        for panel in (panel for dashboard in all_dashboards(db) for panel in dashboard.views):
            labels = [language._(label) for label in panel.labels]
            assert translated.panel(panel).labels == labels, panel.title
            assert all(len(label.encode()) <= 63 and "$" not in label for label in labels), labels


@pytest.mark.parametrize(
    ("find", "source", "texts"),
    [
        (extract.in_python, 'Message("code", "Has {n:,} " "steps.", n=1)', ["Has {n:,} steps."]),
        (extract.in_python, 'InputError(f"{a.name} has {b + 1:,}.")', ["{name} has {2}."]),
        (extract.in_python, '_("One" if x else "Two"); ValueError("No")', ["One", "Two"]),
        (extract.in_template, "{{ _('Run {id}', id=1) }}{{ _(title) }}", ["Run {id}"]),
        (extract.in_sql, "util.message('a_b', 'It''s {x}.'\n ' Yes.')", ["It's {x}. Yes."]),
        (extract.in_sql, "format('No \"%s\" at 5%%.%s', a, b)", ['No "{1}" at 5%.{2}']),
        (extract.in_sql, "values (1, 'total_net', 'Net total') -- 'Not this'", ["Net total"]),
        (extract.in_sql, "-- shown: done, failed\nto_char(a, 'Mon YY')", ["done", "failed"]),
        (extract.in_sql, "comment on view a is 'A row.'; raise exception 'A bug.'", []),
    ],
)
def test_the_extractor_finds_what_is_shown(find, source, texts):
    assert list(find(source)) == texts


def test_texts_come_from_dashboards_forms_parameters_and_views(db):
    found = extract.texts(db)
    for text in ("Key figures", "Self-consumption, %", "Upload", "Charge efficiency", "Net total"):
        assert text in found
