"""The ranking of a portfolio. It is never in a report, which goes to the owner of one site."""

from functools import partial

from app.panels import Dashboard, Kind, Panel
from app.panels.fields import columns, unless_zero
from app.panels.model import SITE

_SHOWN = f"""portfolio = (
    select portfolio from output.portfolio_row order by site = {SITE} desc, listed_at desc limit 1
)"""
_NONE_YET = 'No portfolio yet: "energia portfolio SITES.csv" makes one.'
_NONE_ADVISED = "No site is advised yet."

_Panel = partial(Panel, in_report=False)


DASHBOARD = Dashboard(
    name="portfolio",
    title="Portfolio",
    position=93,
    description="Many sites, ranked by what their advice is worth.",
    panels=[
        _Panel(
            "The portfolio",
            "That of the chosen site, or else the newest. The sums are over its advised sites.",
            Kind.TABLE,
            f"""
            select portfolio as "Portfolio", listed_at as "Started at",
                {columns("sites", "advised_sites", "capex_pln", "annual_savings_pln", "npv_pln")}
            from output.portfolio_total where {_SHOWN}
            """,
            height=4,
            if_empty=_NONE_YET,
            verbatim=["Portfolio"],
        ),
        _Panel(
            "Ranking",
            "The first 200 by NPV and any that is out of date. Each is compared with today, so its "
            "figures count the free measures too. "
            "The workbook has all sites.",
            Kind.TABLE,
            f"""
            select {columns("rank", "site", "npv_pln", "capex_pln", "annual_savings_pln")},
                {columns("tariff", "contracted_kw")}, {unless_zero("pv_kwp", "energy_kwh")},
                {columns("period_days", "outdated")}
            from output.portfolio_ranking
            where {_SHOWN} and (rank <= 200 or outdated is not null) order by rank
            """,
            height=12,
            if_empty=_NONE_ADVISED,
            verbatim=["Tariff"],
        ),
        _Panel(
            "The twenty best sites",
            "What each is worth, beside what it costs.",
            Kind.HORIZONTAL_BARS,
            f"""
            select site as "Site", round(npv_pln::numeric) as "NPV",
                round(capex_pln::numeric) as "CAPEX"
            from output.portfolio_ranking where {_SHOWN} and rank <= 20 order by rank
            """,
            unit="PLN",
            height=12,
            if_empty=_NONE_ADVISED,
        ),
        _Panel(
            "Not advised",
            "Correct these rows and run the command again. The other sites are not computed again.",
            Kind.TABLE,
            f"""
            select file_row::text as "Row", site as "Site",
                coalesce(problem, 'It is not advised yet.') as "Why"
            from output.portfolio_ranking where {_SHOWN} and rank is null
            order by problem is null, file_row limit 200
            """,
            if_empty="None.",
        ),
        _Panel(
            "Warnings",
            "Of the twenty best sites. Check these before deciding.",
            Kind.TABLE,
            f"""
            select site as "Site", said as "Warning"
            from output.portfolio_ranking,
                jsonb_array_elements(warnings) with ordinality as w (said, place)
            where {_SHOWN} and rank <= 20 order by rank, place
            """,
            if_empty="None.",
        ),
    ],
)
