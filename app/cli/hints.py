"""What the command line adds to a refusal: the flag or the command that settles it."""

from collections.abc import Mapping
from contextlib import suppress

from app.studies.advice.request import AS_PARAMETER
from etl.errors import InputError, OperationError
from etl.messages import N_, Message, joined
from etl.options import READ_OPTIONS

_FETCH_RESERVES = N_('Get the prices with "energia prices fetch --source pse_reserves".')
# By the code of a message, or else by its field.
_HINTS = {
    "load": N_('A load is stored with "energia import load FILE".'),
    "generation": N_("Give it with --generation FILE."),
    "prices": N_('Get prices with "energia prices fetch" or "energia import prices FILE".'),
    "pv_profile": N_('Give one with --pv-profile FILE, or make one with "energia pv simulate".'),
    "no_load": N_(
        'Store one with "energia import load FILE", or give it to "energia run" with --load FILE. '
        '"energia demo" shows a sample.'
    ),
    "advice_needs_load": N_('It is the first argument, as in "energia advise FILE".'),
    "advice_needs_tariff": N_('Give it with --tariff. "energia tariff list" shows the names.'),
    "advice_needs_prices": N_(
        "Give a file with --prices, or get them from PSE with --fetch-prices."
    ),
    "no_such_tariff": N_(
        '"energia tariff list" shows all, and "energia tariff import" adds your own.'
    ),
    "no_rates_for_year": N_('"energia tariff import" adds your own.'),
    "no_reserve_prices": _FETCH_RESERVES,
    "reserve_prices_too_short": _FETCH_RESERVES,
    "steps_overlap": N_("Import it again with --replace."),
}
_READ_FLAGS = {name: flag.name.partition("/")[0] for name, (_, flag) in READ_OPTIONS.items()}
_READ_FLAGS["no_cumulative"] = "--no-cumulative"
_SAME_OPTION = {parameter: option for option, parameter in AS_PARAMETER.items()}


def hinted(error: InputError, flags: Mapping[str, str] | None = None) -> Message:
    """Return the error's message with its options as flags, and a hint after each cause.

    `flags` has the flags of the running command, by the names of their fields.
    """
    known = _READ_FLAGS | dict(flags or {})

    def flag(option: Message) -> str:
        return known.get(option.values["name"], option)

    parts = []
    for cause in error.causes:
        message = cause.message.replacing("option", flag)
        names_option = message != cause.message
        parts.append(message if names_option else joined(message, _hint(cause, flags or {})))
    return joined(*parts)


def _hint(error: InputError, flags: Mapping[str, str]) -> Message | None:
    field = error.field or ""
    if template := _HINTS.get(error.code) or _HINTS.get(field):
        return Message("hint", template)
    if flag := flags.get(field) or flags.get(_SAME_OPTION.get(field, "")):
        return Message("see_flag", "The option is {flag}.", flag=flag)
    if field and error.code != "bad_parameter" and "set" in flags and _is_parameter(field):
        return Message("see_set", "Change it with --set {name}=VALUE.", name=field)
    return None


def _is_parameter(name: str) -> bool:
    from app import db

    with suppress(InputError, OperationError), db.connect() as connection:
        return bool(db.scalar(connection, "select 1 from params.parameter where name = %s", [name]))
    return False
