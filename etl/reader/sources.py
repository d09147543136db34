"""Known sources, told by their headers, and what they leave unsaid."""

import re
from dataclasses import replace

from etl.messages import Message
from etl.reader.grid import Hints
from etl.reader.remarks import Remarks
from etl.reader.table import Table
from etl.reader.words import plain

BASE_LAYOUT = Message("source_base_layout", "the base layout")
FLAT_INSTRAT = Message("source_flat_instrat", "instrat's flat list")

_INSTRAT = Hints("instrat", "Europe/Warsaw", false_offsets=True, stamp="start", step_minutes=60)
_ZONE_LINE = re.compile(
    r"(?:time ?zone|strefa czasowa|(?:times?|timestamps?)(?: are)? in|czas(?:y|ie)?(?: w)?)[ :=]+"
    r"((?:utc|gmt)(?: ?[-+]\d\d?(?::\d\d)?)?|europe/\w+)\b",
    re.IGNORECASE,
)
_BY_HEADERS: list[tuple[set[str], Hints]] = [
    ({"timestamp", "zuzycie"}, Hints(BASE_LAYOUT, unit="MW", column="Zużycie")),
    ({"dtime utc"}, Hints("PSE", stamp="end", step_minutes=15)),
    ({"date", "fixing i price"}, _INSTRAT),
    ({"date", "fixing ii price"}, _INSTRAT),
    (
        {"date", "price", "indeks"},
        Hints(FLAT_INSTRAT, false_offsets=True, unit="PLN/MWh", column="price"),
    ),
    ({"rodzaj energii", "data i godzina"}, Hints("Tauron", usual_stamp="end")),
    ({"data", "wartosc kwh", "rodzaj"}, Hints("Tauron eLicznik", usual_stamp="end")),
]


def recognise(table: Table, remarks: Remarks) -> Table:
    hints = table.hints if table.hints.origin else _hints(table)
    if stated := _ZONE_LINE.search("\n".join(table.preamble)):
        hints = replace(hints, zone=stated[1])
        remarks.note(
            Message(
                "zone_above", "The lines above the table give the zone: {zone}.", zone=stated[1]
            )
        )
    if hints.origin:
        remarks.note(Message("recognised", "Recognised as: {source}.", source=hints.origin))
    if hints.origin == FLAT_INSTRAT:
        remarks.warn(
            Message(
                "instrat_flat_clock",
                "The clock of instrat's flat list is not documented. It was read as wall-clock "
                "time, like instrat's other data; compare a day with another source.",
            )
        )
    return replace(table, hints=hints)


def _hints(table: Table) -> Hints:
    headers = {plain(header) for header in table.headers}
    for needed, hints in _BY_HEADERS:
        if needed <= headers:
            return hints
    first_row = table.cells[0].tolist()
    pvgis_columns = headers & {"g i", "gb i", "g h", "h sun", "t2m"}
    if any(re.fullmatch(r"\d{8}:\d{4}", cell) for cell in first_row) or (
        {"h sun", "t2m"} <= headers or (pvgis_columns and "time utc" in headers)
    ):
        return _pvgis(table, typical_year="time utc" in headers)
    if any(plain(cell).startswith(("en czynna", "en bierna")) for cell in first_row):
        return Hints("PGE", unit="kWh")
    if any(header.startswith("wolumen energii elektrycznej pobranej") for header in headers):
        return Hints("Enea", unit="kWh")
    return Hints()


def _pvgis(table: Table, *, typical_year: bool) -> Hints:
    rating = re.search(
        r"nominal power.*\(kWp\):?\s*(\d+(?:[.,]\d+)?)", "\n".join(table.preamble), re.I
    )
    return Hints(
        "PVGIS",
        "UTC",
        stamp="start",
        unit="W",
        column="P",
        capacity_mw=float(rating[1].replace(",", ".")) / 1000 if rating else None,
        typical_year=typical_year,
        stamps_inside_step=True,
    )
