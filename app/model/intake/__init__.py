"""The one way in for a client's files and parameters.

`take_in` writes in the caller's transaction and commits nothing. The run or the study then works
in that same transaction, so a command that is refused, interrupted or killed changes nothing.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from app.db import Connection
from app.model import runs, scenarios
from app.model.intake import imports, new_pv
from app.model.intake.imports import Imported
from app.model.scenarios import Scenario
from etl import store
from etl.errors import Refusal
from etl.messages import Message
from etl.options import Kind
from etl.series import Reading

SCRATCH_SITE = "default"

LoadIs = Literal["import", "consumption"]
Report = Callable[[str], None]


@dataclass(frozen=True)
class Intake:
    """What a command gives for one scenario.

    `changes` are parameters to save. `pv_profiles` are for PV that is still to be bought, by name
    and in the order in which they are filled. `load_is` says what the load files show. With None,
    a file that also has export is a meter's import, and one that is only headed so is asked about.
    With "unasked", the load is used as it is. `plant_mw` is the size of a plant that was stored
    without one. `afresh` first deletes the site's profiles and resets the scenario's parameters.
    """

    scenario: Scenario
    readings: Mapping[Kind, Sequence[Reading]] = field(default_factory=dict)
    changes: Mapping[str, object] = field(default_factory=dict)
    pv_profiles: Mapping[str, Sequence[Reading]] = field(default_factory=dict)
    load_is: LoadIs | Literal["unasked"] | None = "unasked"
    afresh: bool = False
    plant_mw: float | None = None


def take_in(connection: Connection, given: Intake, report: Report = lambda _: None) -> Imported:
    """Store the files and save the parameters. Return the notes and warnings for the user.

    The site stays locked until the caller's transaction ends. A new load on the scratch site
    starts from nothing, so that the same command always has the same result.
    """
    scenario, imported = given.scenario, Imported()
    loads = given.readings.get(Kind.LOAD, [])
    if given.load_is == "import" and not loads:
        raise Refusal(
            "import_needs_load_file",
            "A meter's import can be turned into consumption only from its file. A stored load "
            "is not changed.",
            "load_is",
        )
    if not (given.readings or given.changes or given.pv_profiles or given.afresh or given.plant_mw):
        _settle_load(connection, given)
        return imported
    with connection.transaction():
        lock_site(connection, scenario.site, report)
        if scenarios.ensure(connection, scenario):
            imported.notes.append(imports.created(scenario))
        if given.afresh or (loads and scenario.site == SCRATCH_SITE):
            store.clear_site(connection, scenario.site)
            scenarios.reset(connection, scenario)
        if given.readings:
            report(Message("storing", "Storing the files"))
        for readings in given.readings.values():
            imported.add(imports.import_readings(connection, scenario, readings))
        if given.plant_mw:
            imported.add(imports.size_stored_plant(connection, scenario, given.plant_mw))
        implied: dict[str, object] = {}
        if given.pv_profiles:
            imported.add(new_pv.store_profiles(connection, scenario.site, given.pv_profiles))
            implied |= new_pv.parameters(connection, scenario, list(given.pv_profiles))
        if prices := given.readings.get(Kind.PRICES):
            implied["price_series"] = prices[0].series[0].name
        if changes := {**implied, **given.changes}:
            scenarios.give(connection, scenario, changes)
        _settle_load(connection, given)
    return imported


def _settle_load(connection: Connection, given: Intake) -> None:
    if given.load_is != "unasked":
        from app.model.intake.metered_load import settle

        settle(connection, given.scenario, given.readings.get(Kind.LOAD, []), given.load_is)


def take_in_and_run(
    connection: Connection, given: Intake, report: Report = lambda _: None
) -> tuple[int, Imported]:
    """Take in the inputs and compute the scenario, all or none. Return the run's id and notes."""
    with connection.transaction():
        imported = take_in(connection, given, report)
        report(Message("computing", "Computing"))
        return runs.run_scenario(connection, given.scenario, report), imported


def lock_site(connection: Connection, site: str, report: Report = lambda _: None) -> None:
    """Wait until no other transaction writes to the site, and keep it so until this one ends."""
    if not store.try_lock_site(connection, site):
        report(Message("site_busy", 'Waiting for another command on site "{site}"', site=site))
        store.lock_site(connection, site)
