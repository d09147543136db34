"""A request's fields as the options of a command."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from app.studies.request import LIMITS, LIMITS_GROUP, Constrained, Option, Request, constraints_of

_SOFT = typer.Option(
    metavar="NAME",
    help="Let this constraint only lower the score. Repeatable.",
    rich_help_panel=LIMITS_GROUP,
)


def with_request(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command options in place of its parameter `request`, whose type declares them."""
    signature = inspect.signature(command, eval_str=True)
    model: type[Request] = signature.parameters["request"].annotation
    options = model.options()
    added = {name: _declared(option) for name, option in options.items()}
    if issubclass(model, Constrained):
        for name, limit in LIMITS.items():
            option = Option(limit.label, f"{limit.label}.", limit.unit, LIMITS_GROUP, None, ())
            added[name] = _declared(option)
        added["soft"] = Annotated[list[str] | None, _SOFT]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        given = {name: value for name in added if (value := arguments.pop(name)) is not None}
        asked = {name: given.pop(name) for name in options if name in given}
        if "durations_h" in asked:
            asked["durations_h"] = asked["durations_h"].split(",")
        soft = given.pop("soft", [])
        if given or soft:
            asked["constraints"] = constraints_of(given, soft)
        command(**arguments, request=model.parse(asked))

    parameters = [each for each in signature.parameters.values() if each.name != "request"]
    parameters += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in added.items()
    ]
    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper


def _declared(option: Option) -> Any:
    """Values stay text: the request reads and checks them."""
    is_switch = isinstance(option.default, bool)
    sentences = [f"{', '.join(option.choices)}."] if option.choices else []
    sentences.append(option.help)
    if option.default is not None and not is_switch:
        sentences.append(f"Default: {option.default}.")
    placeholder = "NAME" if option.choices else option.unit.upper().replace("A YEAR", "") or "N"
    shown = typer.Option(
        metavar=None if is_switch else placeholder,
        help=" ".join(sentences),
        rich_help_panel=option.group or None,
    )
    return Annotated[bool | None, shown] if is_switch else Annotated[str | None, shown]
