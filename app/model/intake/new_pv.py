"""Profiles of PV that is still to be bought. They never touch the plant that a site has."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

from app.db import Connection, scalar
from app.model.intake.imports import Imported
from app.model.scenarios import Scenario
from etl import store
from etl.errors import Refusal
from etl.messages import Message
from etl.options import Kind
from etl.series import NEW_PV, Reading, Series

LONGEST_NAME = 40
LOWEST_YIELD, HIGHEST_YIELD = 600, 1500  # kWh/kWp in a Polish year
_WHOLE_YEAR_DAYS = 360


def name_after(file_name: str) -> str:
    """Return the name of a profile that was given none: its file's, without the suffix."""
    words = PurePath(file_name).stem.replace(",", " ").split()
    name = " ".join(words)[:LONGEST_NAME].strip()
    return name if _is_name(name) else "PV"


def store_profiles(
    connection: Connection, site: str, profiles: Mapping[str, Sequence[Reading]]
) -> Imported:
    """Store each profile in place of the site's profile of that name. Other profiles stay."""
    imported = Imported()
    for name, readings in profiles.items():
        if not _is_name(name):
            raise Refusal(
                "bad_pv_profile_name",
                "The name of a PV profile has 1 to {most} characters and no comma, and is not "
                '"none"; got {name}.',
                most=LONGEST_NAME,
                name=repr(name[:80]),
            )
        own = [_as_profile(name, reading) for reading in readings]
        own[0] = replace(own[0], warnings=[*own[0].warnings, *_check_size(own)])
        store.clear(connection, Kind.GENERATION, site, [NEW_PV + name])
        for reading, stored in zip(own, store.store_all(connection, own, site), strict=True):
            imported.record(reading, stored)
    return imported


def parameters(connection: Connection, scenario: Scenario, names: list[str]) -> dict[str, object]:
    """Return the changes with which a scenario uses these profiles.

    Room and prices are listed by position, so those of other profiles are dropped.
    """
    listed = ",".join(names)
    before = scalar(connection, "select (params.of_scenario(%s, %s)).new_pv_profiles", scenario.key)
    if before is not None and [name.strip() for name in before.split(",")] == names:
        return {}
    if before is None and len(names) == 1:  # One part, as before: its room and price still hold.
        return {"new_pv_profiles": listed}
    return {"new_pv_profiles": listed, "new_pv_room_kwp": [], "new_pv_prices_pln_kwp": []}


def _is_name(name: str) -> bool:
    """Return whether new_pv_profiles can list the name. There, "none" means no profile."""
    fits = 1 <= len(name) <= LONGEST_NAME and name == name.strip() and name.isprintable()
    return fits and "," not in name and name.lower() != "none"


def _as_profile(name: str, reading: Reading) -> Reading:
    """Return the reading with one series: pv_pp, or pv_wz if pv_pp generates nothing."""
    plants = [each for each in reading.series if each.name != "wiatr" and _yield(each) > 0]
    if not plants:
        raise Refusal(
            "no_pv_in_profile",
            "{file} has no PV that generates.",
            "pv_profile",
            file=reading.source,
        )
    plant, warnings = min(plants, key=lambda each: each.name), list(reading.warnings)
    if len(reading.series) > 1:
        warnings.append(
            Message(
                "one_of_several_profiles",
                "The file has several profiles. New PV follows {series}.",
                series=plant.name,
            )
        )
    return replace(reading, series=[replace(plant, name=NEW_PV + name)], warnings=warnings)


def _check_size(readings: Sequence[Reading]) -> list[Message]:
    """Refuse a plant of unknown size whose yearly yield shows that it is not the assumed 1 MW.

    Returns a warning where the files are too short to tell.
    """
    parts = [each.series[0] for each in readings if each.series[0].is_capacity_assumed]
    days = sum((part.rows.index[-1] - part.rows.index[0]).total_seconds() for part in parts) / 86400
    if not parts:
        return []
    if days < _WHOLE_YEAR_DAYS:
        return [
            Message(
                "pv_profile_size_assumed",
                "The file does not state the size of its plant, so it is taken as 1 MW. It then "
                "peaks at {peak:.2g} kW for each kWp, where PV reaches about 0.8 in summer.",
                peak=max(part.rows["value"].max() for part in parts),
            )
        ]
    yearly = sum(map(_yield, parts)) * 365 / days
    if not LOWEST_YIELD <= yearly <= HIGHEST_YIELD:
        raise Refusal(
            "pv_profile_size_unknown",
            "{file} does not state the size of its plant. Taken as 1 MW it would yield "
            "{yearly:,.0f} kWh/kWp a year, where PV yields {lowest:,} to {highest:,}. Give the "
            "plant's size with {option}.",
            "pv_profile_kwp",
            file=readings[0].source,
            yearly=yearly,
            lowest=LOWEST_YIELD,
            highest=HIGHEST_YIELD,
        )
    return []


def _yield(series: Series) -> float:
    """Return the energy over the whole series, in kWh for each kWp."""
    return float((series.rows["value"] * series.rows["step_minutes"] / 60).sum())
