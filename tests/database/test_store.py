from dataclasses import replace

import pandas as pd
from pytest import approx

from app.db import scalar
from app.model import runs
from app.model.intake.imports import import_readings
from app.model.scenarios import Scenario
from etl.options import Kind
from etl.series import Reading, Series
from etl.store import Stored, store
from tests.support import MONDAY, put_series, utc

NAN = float("nan")


def reading(values, start=MONDAY, step=60, kind=Kind.LOAD, name="load", capacity=None):
    index = pd.date_range(utc(start), periods=len(values), freq=f"{step}min")
    rows = pd.DataFrame({"step_minutes": step, "value": pd.array(values, float)}, index)
    return Reading(kind, "file.csv", "0" * 64, [Series(name, rows, capacity)])


def stored_load(db):
    rows = db.execute("select step_minutes, p_load_mw from input.konsumpcja order by ts_utc")
    return [tuple(row.values()) for row in rows]


def test_a_repeated_import_changes_nothing(db):
    assert store(db, reading([1, NAN, 0.1 + 0.2]), "default").written_steps == 3
    assert store(db, reading([1, NAN, 0.1 + 0.2]), "default") == Stored(None, 0, 0)
    assert stored_load(db) == [(60, 1), (60, None), (60, 0.1 + 0.2)]
    assert scalar(db, "select count(*) from input.import") == 1


def test_a_later_import_replaces_what_it_covers_but_a_blank_erases_nothing(db):
    store(db, reading([1, 2, 3]), "default")
    assert store(db, reading([7, NAN, 9], "2024-01-08 01:00"), "default").replaced_steps == 1
    assert [value for _, value in stored_load(db)] == [1, 7, 3, 9]


def test_quarters_replace_their_part_of_an_hour_and_an_hour_its_quarters(db):
    store(db, reading([1, 2]), "default")
    store(db, reading([5], "2024-01-08 00:15", 15), "default")
    assert stored_load(db) == [(15, 1), (15, 5), (15, 1), (15, 1), (60, 2)]
    store(db, reading([8]), "default")
    assert stored_load(db) == [(60, 8), (60, 2)]


def test_finer_steps_are_averaged_to_quarters_by_time(db):
    store(db, reading([3, 6, 9], step=10), "default")
    assert stored_load(db) == [(15, approx(4)), (15, approx(8))]


def test_a_plant_sets_its_own_size(db):
    plant = reading([0.5], kind=Kind.GENERATION, name="pv_wz", capacity=0.02)
    said = import_readings(db, Scenario("farm"), [plant])
    assert any("moc_pv_wz=0.02" in note for note in said.notes)
    assert scalar(db, "select (params.of_scenario('farm', 'default')).moc_pv_wz") == 0.02


def test_replace_deletes_the_rest_of_the_series(db):
    import_readings(db, Scenario(), [reading([1, 2, 3])])
    import_readings(db, Scenario(), [reading([4])], replace=True)
    assert stored_load(db) == [(60, 4)]


def test_what_the_reader_said_stays_with_the_runs_of_that_site_alone(db):
    put_series(db, "fixing_i", [100])
    for site in ("a", "b"):
        import_readings(db, Scenario(site), [replace(reading([1]), warnings=[f"about {site}"])])
    warnings = runs.summary(db, runs.run_scenario(db, Scenario("a")))["warnings"]
    assert [warning for warning in warnings if "about" in warning[:16]] == ["file.csv: about a"]
