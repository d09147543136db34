"""The panels follow the catalogue of fields, and round as the terminal does."""

import re
from pathlib import Path

import pytest

from app import panels
from app.core import fields
from app.core.language.values import shown
from app.db import scalar
from app.panels.fields import value


@pytest.mark.parametrize(
    ("name", "given", "text"),
    [
        ("npv_pln", 1234.5, "1,235"),
        ("payback_years", 6.25, "6.3"),
        ("pv_kwp", 5.54, "5.5"),
        ("pv_kwp", 50.0, "50"),
        ("contracted_kw", 1578.6, "1,579"),
        ("peak_import_mw", 1.5, "1.500"),
    ],
)
def test_a_panel_and_the_terminal_round_alike(db, name, given, text):
    in_panel = scalar(db, f"select {value(name, f'{given}::float8')}")
    assert shown(in_panel) == fields.text(name, given) == text


def test_no_dashboard_types_the_heading_of_a_figure():
    headings = {each.heading for each in fields.FIELDS.values() if each.unit}
    typed = [
        (path.name, label)
        for path in Path(panels.__file__).parent.rglob("*.py")
        for label in re.findall(r'\) as "([^"]+)"', path.read_text("utf-8"))
        if label in headings
    ]
    assert not typed, "select these with app.panels.fields.columns"
