"""What the service does once the database can be reached."""

import logging

from app import db
from app.core.settings import ServiceSettings
from app.db import scalar
from app.service import roles

log = logging.getLogger("energia.service")

# Runs of another version may not be what this one would compute.
_QUEUE_OUTDATED = """
    select util.outdate(s.site, s.scenario, 'energia was upgraded')
    from output.scenario_status as s
    cross join util.installation
    left join output.run on run.run_id = s.run_id
    where s.status not in ('queued', 'running')
        and run.engine_version is distinct from installation.engine_version
        and not (s.status = 'failed' and s.finished_at > installation.installed_at)
"""


def prepare(url: str, settings: ServiceSettings, *, demo: bool = False) -> None:
    roles.end_lock_holders(url)
    with db.connect(url) as connection:
        connection.execute("select pg_advisory_xact_lock(hashtextextended('startup', 3))")
        roles.open_roles(connection, settings)
        if demo and not scalar(connection, "select exists (select from input.konsumpcja)"):
            from app.model.demo import demo_intake
            from app.model.intake import take_in_and_run

            take_in_and_run(connection, demo_intake())
            log.info('Loaded the synthetic site "demo".')
        connection.execute(_QUEUE_OUTDATED)
