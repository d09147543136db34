"""The parameters that the run had."""

from app.panels import THIS
from app.report.sheets import Sheet

SHEET = Sheet(
    "Parameters",
    90,
    f"""
    select name,
        case when jsonb_typeof(value) in ('number', 'boolean') then value
            else to_jsonb(value_text) end as value,
        unit, is_default, label, form_title as form, meaning
    from output.latest_parameter where {THIS} order by position
    """,
)
