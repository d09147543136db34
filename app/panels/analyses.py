"""What the dashboards of stored analyses share: their forms' fields, jobs and sentences."""

from app.panels.model import THIS, Field, Kind, Panel
from app.studies.request import LIMITS, Constrained, Request

_HARD = "A hard limit rules a size out; a soft one lowers its score."


def request_fields(model: type[Request], *names: str) -> list[Field]:
    """Those of a request's options that a form shows, and its constraints."""
    fields = []
    for name in names:
        option = model.options()[name]
        choices = ("default", *option.choices) if option.choices else ()
        if isinstance(option.default, bool):
            choices = ("false", "true")
        default = "default" if option.choices else "" if option.default is None else option.default
        fields.append(
            Field(
                name,
                option.label,
                option.help,
                option.unit,
                str(default).lower(),
                choices,
            )
        )
    for name, limit in LIMITS.items() if issubclass(model, Constrained) else []:
        kinds = ("hard", "soft")
        fields.append(Field(name, limit.label, unit=limit.unit, is_rare=True))
        fields.append(Field(f"{name}_is", "That limit is", _HARD, "", "hard", kinds, is_rare=True))
    return fields


def asked_for(title: str, kind: str) -> Panel:
    """The scenario's newest jobs of one kind, to stand beside the form that asks for them."""
    return Panel(
        title,
        "The last five, and how each ended.",
        Kind.TABLE,
        f"""
        select requested_at as "Asked at", status as "Status", message as "Message"
        from output.recalc_queue where {THIS} and kind = '{kind}' order by job_id desc limit 5
        """,
        width=12,
        if_empty="None yet.",
        in_report=False,
    )


def notes(kind: str, label: str, *paths: str) -> str:
    """A query for the sentences at these JSON paths of the scenario's newest analysis."""
    return _sentences("output.analysis", kind, label, paths, "")


def answer(kind: str, label: str, *paths: str) -> str:
    """The same, after a notice if the analysis is out of date."""
    notice = "select 0, 0, util.out_of_date_notice(a.record) where a.record is not null union all"
    return _sentences("output.latest_analysis", kind, label, paths, notice)


def _sentences(source: str, kind: str, label: str, paths: tuple[str, ...], first: str) -> str:
    listed = ", ".join(f"'{path}'" for path in paths)
    return f"""
    select s.said as "{label}"
    from (
        select * from {source} where {THIS} and kind = '{kind}' order by analysis_id desc limit 1
    ) as a, lateral (
        {first}
        select part, place, util.message_in(a.result, sentence #>> '{{}}')
        from unnest(array[{listed}]::jsonpath[]) with ordinality as p (path, part),
            jsonb_path_query(a.result, path) with ordinality as q (sentence, place)
    ) as s (part, place, said) order by part, place
    """
