"""A simulated plant as one of a site's generation profiles."""

from dataclasses import replace

from app import db
from app.model.intake import SCRATCH_SITE
from app.model.intake.imports import import_readings
from app.model.pv.options import Profile
from app.model.pv.simulate import Generation
from app.model.scenarios import Scenario
from etl.messages import Message


def store_profile(generation: Generation, profile: Profile, scenario: Scenario) -> Generation:
    """Return the generation with what is to be said of storing it.

    The whole old profile goes. Left beside a typical year, it would be the one that a run picks
    for its own dates, multiplied by the new plant's size.
    """
    with db.connect() as connection:
        old_steps = db.scalar(
            connection,
            "select count(*) from input.produkcja where site = %s and series = %s",
            [scenario.site, profile.value],
        )
        reading = generation.to_reading(profile.value)
        said = import_readings(connection, scenario, [reading], replace=True)
    if old_steps:
        said.warnings.append(
            Message(
                "pv_profile_replaced",
                "The site's earlier {profile} ({steps:,.0f} steps) was replaced.",
                profile=profile.value,
                steps=old_steps,
            )
        )
    if scenario.site == SCRATCH_SITE:
        said.notes.append(
            Message(
                "pv_on_scratch_site",
                "`energia run --load` empties the default site, this profile included. "
                "Use `energia import load` and then `energia run`, or name a site with --site.",
            )
        )
    return replace(
        generation,
        notes=generation.notes + said.notes,
        warnings=generation.warnings + said.warnings,
    )
