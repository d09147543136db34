"""The first page: the sites, each with what its newest run comes to."""

from fastapi import Response

from app.web.visit import Page, Visit

_SITES = """
    select site, run.finished_at, coalesce(run.scenario, 'default') as scenario,
        (select count(*) from params.scenario as s where s.site = site.site) as scenarios,
        (
            select record from output.latest_answer as a
            where (a.site, a.scenario) = (site.site, run.scenario) order by position limit 1
        ) as answer
    from input.site
    left join lateral (
        select scenario, finished_at from output.latest_run as r where r.site = site.site
        order by scenario <> 'default', run_id desc limit 1
    ) as run on true
    where site <> 'default' or input.has_load(site)
    order by run.finished_at desc nulls first, site
"""


def show(visit: Visit) -> Response:
    return visit.render("home.html", sites=visit.connection.execute(_SITES).fetchall())


PAGES: list[Page] = [("GET", "", show)]
