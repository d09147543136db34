"""What an import does with a reading, and what it hands back."""

import os
import pickle

import pytest

from app.cli.hints import hinted
from app.db import scalar
from app.model import runs, scenarios
from app.model.intake.files import import_uploads, parse_options
from app.model.intake.imports import import_readings
from app.model.scenarios import Scenario
from etl.errors import Doubt
from etl.options import Kind
from etl.reader import read_bytes
from tests.reader.helpers import hourly, read, table, values, workbook

FARM = Scenario("farm")


def sunny_day(day, header="PV [kW]", peak=300, **options):
    rows = (f"2024-06-0{day} {h:02}:00;{peak * (11 <= h <= 13)}" for h in range(24))
    return read(table(f"Czas;{header}", rows), "generation", **options)


def generated_mwh(db):
    return scalar(
        db,
        "select sum(p_mw_per_mw) * (params.of_scenario('farm', 'default')).moc_pv_pp"
        " from input.produkcja where site = 'farm'",
    )


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize("sizes", [(0.4, None), (None, 0.4), (None, None, 0.4, None), (None, None)])
def test_files_of_one_plant_keep_their_energy_whichever_states_its_size(db, sizes, together):
    readings = [sunny_day(day, capacity_mw=size) for day, size in enumerate(sizes, 1)]
    for batch in [readings] if together else [[reading] for reading in readings]:
        assert import_readings(db, FARM, batch).warnings == []
    assert generated_mwh(db) == pytest.approx(0.9 * len(sizes))
    assert "already stored" in import_readings(db, FARM, readings[-1:]).notes[0]


def test_a_further_file_leaves_the_size_that_the_scenario_tries(db):
    import_readings(db, FARM, [sunny_day(1, capacity_mw=4, peak=3000)])
    scenarios.save(db, FARM, {"moc_pv_pp": 8})
    [stored] = import_readings(db, FARM, [sunny_day(2, peak=3000)]).readings
    assert (stored.series[0].capacity_mw, stored.warnings) == (4, [])
    assert generated_mwh(db) == pytest.approx(36)


def test_a_plant_beside_a_profile_for_each_mw(db):
    import_readings(db, FARM, [sunny_day(1, "PV [kW/kWp]", peak=0.75)])
    scenarios.save(db, FARM, {"moc_pv_pp": 0.4})
    import_readings(db, FARM, [sunny_day(2)])
    assert generated_mwh(db) == pytest.approx(1.8)


def test_two_stated_sizes_are_pointed_out_unless_the_first_is_replaced(db):
    def codes(day, size):
        reply = import_readings(db, FARM, [sunny_day(day, capacity_mw=size)]).reply()
        return [finding["code"] for finding in reply["findings"]]

    assert codes(1, 0.5) == []
    assert codes(1, 0.4) == ["steps_replaced"]
    assert codes(2, 0.8) == ["plant_size_differs"]


def test_a_run_invents_no_pv_at_night(db):
    hours = [(day, hour) for day in (3, 4) for hour in range(24)]
    whole = [f"2024-06-0{day} {hour}:00;500" for day, hour in hours]
    daytime = [row for row, (_, hour) in zip(whole, hours, strict=True) if 9 <= hour < 15]
    for kind, header, rows in (
        ("load", "kW", whole),
        ("generation", "PV kW", daytime),
        ("prices", "Fixing I", whole),
    ):
        import_readings(db, FARM, [read(table(f"Czas;{header}", rows), kind)])
    totals = runs.summary(db, runs.run_scenario(db, FARM))["totals"]
    assert totals["generation_mwh"] == pytest.approx(6)


def test_a_file_name_that_is_not_utf_8(db):
    files = [(os.fsdecode(b"zu\xbfycie.csv"), hourly([2, 1]).encode())]
    import_uploads(db, FARM, Kind.LOAD, files, {})
    assert scalar(db, "select source from input.import") == r"zu\xbfycie.csv"


def test_findings_are_in_the_reply_and_kept_with_the_import(db):
    content = hourly([5, 3], "Mnożna: 40\nData;kWh").encode()
    [file] = import_uploads(db, FARM, Kind.LOAD, [("a.csv", content)], {})["files"]
    assert file["findings"] == [{"code": "multiplier", "message": file["warnings"][0]}]
    details = scalar(db, "select details from input.import")
    assert details["findings"][0]["values"] == {"factor": "40"}
    assert details["warnings"] == file["warnings"]


@pytest.mark.parametrize(
    ("content", "option", "answer"),
    [
        (hourly(["1;2", "3;4"], "Czas;Hala A [MW];Hala B [MW]"), "column", "Hala B [MW]"),
        (hourly([2, 1], "Czas;Moc"), "unit", "kW"),
        (hourly([2, 1]).replace("2024-01-15", "01/02/2024"), "date_order", "mdy"),
        (hourly(["950", "1.020"]), "decimal", "point"),
        (hourly([2]), "step_minutes", "15"),
        (
            workbook(
                **{u: [["t", u], *([f"2024-01-15 {h}:00", 1] for h in "01")] for u in ("W", "kW")}
            ),
            "sheet",
            "kW",
        ),
    ],
    ids=lambda value: value if len(value) < 14 else "",
)
def test_a_doubt_carries_the_option_and_the_answers_that_settle_it(content, option, answer):
    data = content.encode() if isinstance(content, str) else content
    with pytest.raises(Doubt) as caught:
        read_bytes(Kind.LOAD, "a.csv", data)
    doubt = pickle.loads(pickle.dumps(caught.value))
    assert (doubt.file, doubt.option) == ("a.csv", option)
    assert answer in doubt.candidates
    assert "--" in hinted(doubt) and "--" not in str(doubt)
    assert answer in doubt.reply[0]["values"]["candidates"]
    assert read_bytes(Kind.LOAD, "a.csv", data, parse_options({option: answer})[0]).series


def test_the_export_beside_an_import():
    reading = read(hourly(["2;0", "0;3"], "Czas;Pobór [MWh];Oddanie [MWh]"))
    assert (values(reading), reading.export.rows["value"].tolist()) == ([2, 0], [0, 3])
    assert read(hourly([2, 1])).export is None
