from app.db import scalar
from app.db.sources import engine_version
from app.model import runs, scenarios
from app.model.runs import steps
from app.model.scenarios import Scenario
from tests.support import columns, put_series, put_site, refused

DEFAULT = Scenario()


def run(db, scenario=DEFAULT):
    return runs.summary(db, runs.run_scenario(db, scenario))


def test_a_run_is_a_copy_of_the_live_view_with_its_audit(db):
    put_series(db, "load", [1, None, 3, 4], step=30)
    put_series(db, "fixing_i", [10, 900])
    put_series(db, "pv_pp", [0.5] * 8, step=15)
    scenarios.save(db, DEFAULT, {"emax": 3})
    summary = run(db)
    stored = columns(db, "latest_step")
    assert stored.pop("run_id") == [summary["run_id"]] * 4
    assert stored == columns(db)
    assert (summary["step_minutes"], summary["engine_version"]) == (30, engine_version())
    assert summary["changed_parameters"] == {"emax": 3}
    assert [(i["input"], i["resampling"], i["filled_steps"]) for i in summary["inputs"]] == [
        ("load", "none", 1),
        ("pv_pp", "averaged", 0),
        ("prices", "repeated", 0),
    ]


def test_the_fingerprint_follows_the_inputs(db):
    put_site(db, [1, 2])
    first = run(db)["input_fingerprint"]
    assert run(db)["input_fingerprint"] == first
    db.execute("update input.ceny_godzinowe set price_pln_mwh = 100.01")
    assert run(db)["input_fingerprint"] != first


def test_scenarios_and_sites_do_not_touch_each_other(db):
    put_site(db, [1, 1], prices=[0, 900])
    before, stored = columns(db), run(db)
    for other in (Scenario(name="big"), Scenario("elsewhere")):
        scenarios.ensure(db, other)
        scenarios.save(db, other, {"emax": 9})
    put_series(db, "load", [5, 5], site="elsewhere")
    assert run(db, Scenario(name="big"))["totals"]["charge_mwh"] > stored["totals"]["charge_mwh"]
    assert run(db, Scenario("elsewhere"))["totals"]["load_mwh"] == 10
    assert columns(db) == before
    assert runs.latest_run_id(db, DEFAULT) == stored["run_id"]


def test_a_filter_on_the_scenario_computes_that_one_alone(db):
    put_site(db, [1, 1])
    scenarios.ensure(db, Scenario(name="broken"))
    scenarios.save(db, Scenario(name="broken"), {"price_series": "absent"})
    for view in ("base", "broker_detail", "soc_oze", "soc_arbi", "store_summary"):
        assert len(columns(db, f"energy_{view}")["ts_utc"]) == 2
        with refused(db, "no prices"):
            columns(db, f"energy_{view}", scenario="broken")


def test_old_runs_keep_their_totals_and_lose_their_steps(db):
    put_site(db, [1, 1])
    first, *_ = [run(db) for _ in range(4)]
    assert runs.summary(db, first["run_id"])["totals"] == first["totals"]
    assert scalar(db, "select count(*) from output.run_step") == 6
    with refused(db, "pruned"):
        steps.rows(db, first["run_id"])


def test_deleting_a_site_leaves_nothing_of_it(db):
    site = Scenario("gone")
    scenarios.ensure(db, site)
    scenarios.save(db, site, {"emax": 1})
    for name in ("load", "pv_pp", "fixing_i"):
        put_series(db, name, [1], site="gone")
    run(db, site)
    scenarios.delete_site(db, "gone")
    for table in ("input.konsumpcja", "input.produkcja", "params.form_zmienne", "output.run_step"):
        assert scalar(db, f"select count(*) from {table}") == 0
