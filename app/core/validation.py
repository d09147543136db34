"""Pydantic's errors as refusals."""

from collections.abc import Mapping
from typing import Any

from etl.errors import BrokenRule, InputError, Refusal
from etl.messages import N_

_NUMBER, _WHOLE = N_("Input should be a valid number."), N_("Input should be a valid integer.")
# By the type of the error. The values are those of its context.
_TEMPLATES = {
    "missing": N_("Field required."),
    "extra_forbidden": N_("Extra inputs are not permitted."),
    "literal_error": N_("Input should be {expected}."),
    "greater_than": N_("Input should be greater than {gt}."),
    "greater_than_equal": N_("Input should be greater than or equal to {ge}."),
    "less_than": N_("Input should be less than {lt}."),
    "less_than_equal": N_("Input should be less than or equal to {le}."),
    "finite_number": N_("Input should be a finite number."),
    "too_short": N_("The number of values should be at least {min_length}, not {actual_length}."),
    "too_long": N_("The number of values should be at most {max_length}."),
    **dict.fromkeys(("float_parsing", "float_type"), _NUMBER),
    **dict.fromkeys(("int_parsing", "int_type", "int_from_float"), _WHOLE),
}


def refusal(problem: Mapping[str, Any], field: str) -> InputError:
    """Return one entry of `ValidationError.errors()` as a refusal that begins with `field`.

    `field` is the entry's place, as the caller writes it. It is empty for the whole model.
    """
    context = problem.get("ctx", {})
    if isinstance(rule := context.get("error"), BrokenRule):
        error = InputError(rule.message, ".".join(filter(None, (field, rule.field))) or None)
    elif template := _TEMPLATES.get(problem["type"]):
        values = {name: _plain(value) for name, value in context.items()}
        error = Refusal("bad_field", template, field or None, **values)
    else:
        cause = problem["msg"].removeprefix("Value error, ").rstrip(".")
        error = Refusal("bad_field", "{cause}.", field or None, cause=cause)
    return error.about(field) if field else error


def _plain(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value
