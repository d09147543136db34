"""Numbers, dates and other values of a table, as the current language writes them."""

from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from app.core.language import ENGLISH, _, current
from app.core.language.sentences import POLISH_MARKS

WARSAW = ZoneInfo("Europe/Warsaw")


def shown(value: object) -> str:
    day = "%Y-%m-%d" if current() == ENGLISH else "%d.%m.%Y"
    match value:
        case None:
            return "–"
        case bool():
            return _("yes") if value else _("no")
        case datetime():
            return f"{value.astimezone(WARSAW) if value.tzinfo else value:{day} %H:%M}"
        case date():
            return f"{value:{day}}"
        case float():
            return _marked(f"{value:z,.3f}".rstrip("0").rstrip("."))
        case int() | Decimal():
            return _marked(f"{Decimal(value):z,f}")
    return str(value)


def number(value: float | Decimal, spec: str) -> str:
    """As `format`, with the current language's marks."""
    text = format(value, spec)
    return text if current() == ENGLISH else text.translate(POLISH_MARKS)


def long_date(day: date) -> str:
    from babel.dates import format_date

    return format_date(day, "d MMMM y", locale=current())


def _marked(figure: str) -> str:
    return (figure if current() == ENGLISH else figure.translate(POLISH_MARKS)).replace("-", "−")
