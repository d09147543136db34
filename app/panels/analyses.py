"""What the dashboards of stored analyses share: their forms' fields, jobs and sentences."""

from app.panels.model import THIS, Field, Kind, Panel
from app.studies.request import LIMITS, Constrained, Request

# The constraints that a row of output.latest_candidate breaks, as a message.
VIOLATIONS = "util.listed(regexp_split_to_array(violations, '; (?=[A-Z])'))"

_HARD = "A hard limit rules a size out; a soft one lowers its score."


def option_fields(model: type[Request], *names: str) -> list[Field]:
    """Return a form's fields for some options of a request."""
    fields = []
    for name in names:
        option = model.options()[name]
        choices = ("default", *option.choices) if option.choices else ()
        if isinstance(option.default, bool):
            choices = ("false", "true")
        default = "default" if option.choices else "" if option.default is None else option.default
        text = str(default).lower()
        fields.append(Field(name, option.label, option.help, option.unit, text, choices))
    return fields


def request_fields(model: type[Request], *names: str) -> list[Field]:
    """Return a form's fields for some options of a request, and for its constraints."""
    fields = option_fields(model, *names)
    for name, limit in LIMITS.items() if issubclass(model, Constrained) else []:
        kinds = ("hard", "soft")
        fields.append(Field(name, limit.label, unit=limit.unit, is_rare=True))
        fields.append(Field(f"{name}_is", "That limit is", _HARD, "", "hard", kinds, is_rare=True))
    return fields


def asked_for(title: str, *kinds: str, width: int = 24) -> Panel:
    """Return a table of the scenario's newest jobs of these kinds."""
    kind = 'kind as "Kind", ' if len(kinds) > 1 else ""
    return Panel(
        title,
        "The last five, and how each ended.",
        Kind.TABLE,
        f"""
        select requested_at as "Asked at", {kind}status as "Status", message as "Message"
        from output.recalc_queue where {THIS} and kind = any('{{{",".join(kinds)}}}')
        order by job_id desc limit 5
        """,
        width=width,
        if_empty="None yet.",
        in_report=False,
    )


def notes(kind: str, label: str, *paths: str) -> str:
    """Return a query for the sentences at these JSON paths of the scenario's newest analysis."""
    return _sentences("output.analysis", kind, label, paths, "")


def answer(kind: str, label: str, *paths: str) -> str:
    """Return the query of `notes`, with a notice first if the analysis is out of date."""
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


def advice_sentences(label: str, *parts: str, with_notice: bool = False) -> str:
    """Return a query for some parts of the advice's answer, after a notice if it is out of date."""
    notice = "select 0, 0, util.out_of_date_notice(util.advice_out_of_date(a)) union all"
    return f"""
    select said as "{label}" from output.latest_advice as a, lateral (
        {notice if with_notice else ""}
        select part, place, util.message_in(result, sentence)
        from unnest('{{{", ".join(parts)}}}'::text[]) with ordinality as p (name, part),
            jsonb_array_elements_text(result -> 'answer_parts' -> name)
                with ordinality as s (sentence, place)
    ) as sentences (part, place, said)
    where {THIS} and said is not null order by part, place
    """
