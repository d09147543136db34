"""Known sources, told by their headers, and what they leave unsaid."""

import re
from dataclasses import replace

from etl.messages import Message
from etl.options import Kind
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
_PLANT_SIZE = re.compile(
    r"(?:nominal power|system size|peak power|installed (?:capacity|power)|pnom"
    r"|moc (?:zainstalowana|instalacji|szczytowa))[^\d\n]*?"
    r"(?:[\[(](?P<unit>[km])wp?[\])]\W*(?P<size>\d+(?:[.,]\d+)?)"
    r"|(?P<number>\d+(?:[.,]\d+)?) ?(?P<suffix>[km])wp?\b)",
    re.IGNORECASE,
)
_HOME_ASSISTANT_ENERGY = Hints(
    "Home Assistant",
    stamp="start",
    prefer=(
        (Kind.LOAD, "calculated total consumption"),
        (Kind.LOAD, "grid consumption kwh"),
        (Kind.GENERATION, "solar production kwh"),
    ),
)
_BY_HEADERS: list[tuple[set[str], Hints]] = [
    ({"timestamp", "zuzycie"}, Hints(BASE_LAYOUT, unit="MW", column="Zużycie")),
    ({"dtime utc"}, Hints("PSE", stamp="end", step_minutes=15)),
    ({"date", "fixing i price"}, _INSTRAT),
    ({"date", "fixing ii price"}, _INSTRAT),
    (
        {"date", "price", "indeks"},
        Hints(FLAT_INSTRAT, unit="PLN/MWh", column="price"),
    ),
    ({"entity id type unit"}, _HOME_ASSISTANT_ENERGY),
    (
        {"entity id", "state", "last changed"},
        Hints("Home Assistant", stamp="start", state_changes=True),
    ),
    ({"rodzaj energii", "data i godzina"}, Hints("Tauron", usual_stamp="end")),
    ({"data", "wartosc kwh", "rodzaj"}, Hints("Tauron eLicznik", usual_stamp="end")),
]


def recognise(table: Table, remarks: Remarks) -> Table:
    hints = table.hints if table.hints.origin else _hints(table)
    hints = replace(
        hints,
        stacked_by=table.hints.stacked_by,
        standard_time=hints.standard_time or table.hints.standard_time,
        capacity_mw=hints.capacity_mw or _plant_size_mw(table.preamble),
    )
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
                "The clock of instrat's flat list is not documented. Its stamps were read as they "
                "are written, as UTC; compare a day with another source.",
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
    if any(header.startswith(("e grid", "eoutinv")) for header in headers):
        return _pvsyst(headers)
    if "ac system output w" in headers:
        return Hints("PVWatts", stamp="start", prefer=((Kind.GENERATION, "ac system output"),))
    if any(re.match(r"mtu\b", header) for header in headers):
        return Hints("ENTSO-E")
    if any(plain(cell).startswith(("en czynna", "en bierna")) for cell in first_row):
        return Hints("PGE", unit="kWh")
    if any(header.startswith("wolumen energii elektrycznej pobranej") for header in headers):
        return Hints("Enea", unit="kWh")
    return Hints()


def _plant_size_mw(preamble: list[str]) -> float | None:
    found = _PLANT_SIZE.search("\n".join(line[:200] for line in preamble))
    if found is None:
        return None
    size = float((found["size"] or found["number"]).replace(",", "."))
    return (size / 1000 if (found["unit"] or found["suffix"]).lower() == "k" else size) or None


def _pvsyst(headers: set[str]) -> Hints:
    """Where the model has a load of its own (`E_Solar`), `E_Grid` is only the surplus."""
    has_load = any(header.startswith(("e solar", "e user")) for header in headers)
    outputs = ("e avail", "eoutinv") if has_load else ("e grid", "eoutinv")
    prefer = tuple((Kind.GENERATION, output) for output in outputs)
    return Hints("PVsyst", stamp="start", standard_time=True, prefer=prefer)


def _pvgis(table: Table, *, typical_year: bool) -> Hints:
    return Hints(
        "PVGIS",
        "UTC",
        stamp="start",
        unit="W",
        column="P",
        typical_year=typical_year,
        stamps_inside_step=True,
    )
