"""Panels that say whether what a dashboard shows is up to date."""

from app.panels.model import SITE, THIS, Kind, Panel

STATUS = Panel(
    "Is this up to date?",
    "The dashboards show the newest finished run. A change of data or parameters queues another.",
    Kind.TEXT,
    f"""
    select said as "Status" from output.scenario_status, lateral (values
        (1, util.out_of_date_notice(util.run_out_of_date(site, scenario))),
        (2, util.joined(util.uncoded(
            case status when 'current' then 'Current.' when 'queued' then 'Queued.'
                when 'running' then 'Running.' when 'failed' then 'Failed.' else 'No data.'
            end
        ), util.job_message(job_id, message)))
    ) as lines (position, said)
    where {THIS} and said is not null order by position
    """,
    height=4,
    in_report=False,
)

QUEUE = Panel(
    "Queue",
    "The site's last 50 jobs. An upload's message says how the file was read, or why it was not.",
    Kind.TABLE,
    f"""
    select job_id::text as "Job", requested_at as "Asked at", scenario as "Scenario",
        kind as "Kind", status as "Status", reason as "Reason",
        util.job_message(job_id, message) as "Message"
    -- shown: queued, running, done, failed, recalculate, upload, compare, sizing, sensitivity
    -- shown: advice, risk
    from output.recalc_queue where site = {SITE} order by job_id desc limit 50
    """,
    if_empty="No jobs yet.",
    in_report=False,
)
