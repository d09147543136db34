"""The first page: the sites, each with its advice, or else what its newest run comes to."""

from fastapi import Response

from app.web.visit import Page, Visit

_SITES = """
    select site, run.finished_at, advice.decision is not null as is_advised,
        (select count(*) from params.scenario as s where s.site = site.site) as scenarios,
        coalesce(advice.decision, (
            select record from output.latest_answer as a
            where (a.site, a.scenario) = (site.site, 'default') order by position limit 1
        )) as answer,
        util.out_of_date_notice(case
            when advice.decision is null then util.run_out_of_date(site, 'default')
            else util.analysis_out_of_date(advice.analysis_id)
        end) as outdated
    from input.site
    cross join lateral (
        select max(finished_at) as finished_at from output.run where run.site = site.site
    ) as run
    left join lateral (
        select analysis_id,
            util.message_in(result, result #>> '{answer_parts,decision,0}') as decision
        from output.latest_advice as a where a.site = site.site order by analysis_id desc limit 1
    ) as advice on true
    where site <> 'default' or input.has_load(site)
    order by run.finished_at desc nulls first, site
"""


def show(visit: Visit) -> Response:
    return visit.render("home.html", sites=visit.connection.execute(_SITES).fetchall())


PAGES: list[Page] = [("GET", "", show)]
