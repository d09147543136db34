"""Shorthands for tests of the reader."""

import io

import pandas as pd
import pytest
import xlsxwriter

from app.cli.hints import hinted
from etl.errors import Doubt, InputError
from etl.options import Kind, ReadOptions
from etl.reader import read_bytes


def read(content, kind="load", **options):
    data = content.encode() if isinstance(content, str) else content
    return read_bytes(Kind(kind), "sample.csv", data, ReadOptions(**options))


def refusal(content, kind="load", **options):
    with pytest.raises(InputError) as caught:
        read(content, kind, **options)
    return hinted(caught.value)


def codes(reading):
    return [warning.code for warning in reading.warnings]


def energy_kwh(reading):
    rows = reading.series[0].rows
    return pytest.approx((rows["value"] * rows["step_minutes"]).sum() / 60 * 1000)


def doubt(content, kind="load", **options):
    with pytest.raises(Doubt) as caught:
        read(content, kind, **options)
    return caught.value


def values(reading, position=0):
    return pytest.approx(reading.series[position].rows["value"].tolist(), nan_ok=True)


def starts(reading, position=0):
    return [f"{start:%m-%d %H:%M}" for start in reading.series[position].rows.index]


def from_utc(first, count, minutes=60):
    return [f"{t:%m-%d %H:%M}" for t in pd.date_range(first, periods=count, freq=f"{minutes}min")]


def table(header, rows):
    return "\n".join([header, *rows]) + "\n"


def counted(header, labels):
    """A file whose values count its rows from 1."""
    return table(header, (f"{label};{n}" for n, label in enumerate(labels, 1)))


def hourly(cells, header="Czas;Moc [MW]", separator=";"):
    return table(header, (f"2024-01-15 {h:02}:00{separator}{c}" for h, c in enumerate(cells)))


def workbook(**sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return stream.getvalue()
