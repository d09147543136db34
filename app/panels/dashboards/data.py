"""What the results rest on, and whether the service is working."""

from app.panels import THIS, Dashboard, Kind, Panel
from app.panels.fields import column, columns
from app.panels.model import SITE
from app.panels.status import QUEUE, STATUS

DASHBOARD = Dashboard(
    name="data",
    title="Data and health",
    position=80,
    description="The series that these results rest on, and what was done to them.",
    panels=[
        STATUS,
        Panel(
            "Inputs of the run",
            "A coarser series is repeated over the run's steps and a finer one is averaged. "
            "A moved series comes from other dates than the run's.",
            Kind.TABLE,
            f"""
            select label as "Series", source as "Source", source_step_minutes as "Step, min",
                {columns("resampling", "filled_steps", "is_moved")}
            from output.latest_input where {THIS} order by position
            """,
            height=8,
        ),
        Panel(
            "Coverage",
            "What is stored now: this site's profiles and every price series. Gaps may lie within.",
            Kind.TABLE,
            f"""
            select case when site is null then format('Prices (%s)', series) else series end
                    as "Series",
                start_utc as "From", end_utc as "To"
            from output.coverage where site = {SITE} or site is null order by site, series
            """,
            width=12,
            in_report=False,
        ),
        Panel(
            "Filled gaps",
            "Where an input had no value and was interpolated; at most the 20 longest.",
            Kind.TABLE,
            f"""
            select start_utc as "From", end_utc as "To", {column("length_h")}
            from output.latest_gap where {THIS} order by length_h desc, start_utc limit 20
            """,
            width=12,
            if_empty="No gaps.",
        ),
        Panel(
            "Imports",
            "The last 50 files and feeds that changed this site's profiles or any prices.",
            Kind.TABLE,
            f"""
            select imported_at as "Imported", kind as "Kind", source as "Source",
                array_to_string(series, ', ') as "Series"
            from input.import where site = {SITE} or site is null order by import_id desc limit 50
            """,
            width=12,
            in_report=False,
        ),
        Panel(
            "Price fetches",
            "The last 50 attempts.",
            Kind.TABLE,
            f"""
            select fetched_at as "Fetched", source as "Source",
                first_day::text as "From", last_day::text as "To", status as "Status",
                {column("steps")}, message as "Message"
            -- shown: stored, not_published, failed
            from input.price_fetch order by fetch_id desc limit 50
            """,
            width=12,
            if_empty="No prices have been fetched.",
            in_report=False,
        ),
        Panel(
            "Service",
            "Jobs wait until a worker runs. The counts are of all sites.",
            Kind.STAT,
            """
            select coalesce((select util.local_text(max(seen_at)) from output.worker), 'none runs')
                    as "Worker last seen",
                count(*) filter (where status = 'queued') as "Queued",
                count(*) filter (where status = 'running') as "Running",
                count(*) filter (where status = 'failed' and finished_at > now() - interval '1 day')
                    as "Failed within a day"
            from output.recalc_queue
            """,
            in_report=False,
        ),
        QUEUE,
    ],
)
