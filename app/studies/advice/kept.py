"""The variants of a study: answers that are kept under a name, side by side."""

from psycopg.types.json import Jsonb

from app.db import scalar
from app.model.intake import SCRATCH_SITE
from app.studies.advice.declaration import KeptVariant
from app.studies.advice.ladder import Ladder
from etl import messages

_SAVE = """
    insert into output.variant (site, scenario, name, today_cost_pln, figures)
    values (%(site)s, %(name)s, %(variant)s, %(today_pln)s, %(figures)s)
    on conflict (site, scenario, name) do update
    set today_cost_pln = excluded.today_cost_pln, figures = excluded.figures
"""
_OWN = "site = %(site)s and scenario = %(name)s"
_SAME_TODAY = "abs(today_cost_pln - %(today_pln)s) < 0.5"
_READ = f"""select array(
    select figures || jsonb_build_object('is_comparable', {_SAME_TODAY})
    from output.variant where {_OWN} order by saved_at, name
)"""


def variants(ladder: Ladder) -> list[KeptVariant]:
    """Keep this answer if the request names it, and return all that are kept, the oldest first."""
    setup = ladder.setup
    connection = setup.today.connections.caller
    values = vars(setup.scenario) | {"today_pln": ladder.rungs[0].year.cost_pln}
    if setup.scenario.site == SCRATCH_SITE:  # There another today may be another client.
        connection.execute(f"delete from output.variant where {_OWN} and not {_SAME_TODAY}", values)
    if name := setup.request.variant:
        figures = Jsonb(messages.packed(_variant(name, ladder)))
        connection.execute(_SAVE, values | {"variant": name, "figures": figures})
    return [messages.unpacked(each) for each in scalar(connection, _READ, values)]  # type: ignore[misc]


def _variant(name: str, ladder: Ladder) -> KeptVariant:
    investment = ladder.investment
    return {
        "name": name,
        "request": ladder.setup.request.model_dump(mode="json", exclude_defaults=True),
        **ladder.recommended.design.described,
        "free_savings_pln": ladder.free.figures["annual_savings_pln"],
        "capex_pln": investment["capex_pln"] if investment else 0,
        "annual_savings_pln": investment["annual_savings_pln"] if investment else 0,
        "npv_pln": investment["npv_pln"] if investment else 0,
        "irr_pct": investment["irr_pct"] if investment else None,
        "payback_years": investment["payback_years"] if investment else None,
        "investment": investment,
        "is_comparable": True,
    }
