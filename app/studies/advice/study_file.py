"""A study as a TOML file. Its paths start at the file's folder."""

import os
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

import tomli_w
from pydantic import ValidationError

from app import db
from app.core.files import replacing
from app.core.language import N_, _, said
from app.core.toml_files import read_toml
from app.core.validation import refusal
from app.model import scenarios
from app.studies.advice.request import AS_PARAMETER, Question
from etl.errors import InputError, InputErrors, Refusal
from etl.messages import Message
from etl.text import printable

AnyStudy = TypeVar("AnyStudy", bound=Question)

_ADVICE = N_('Its keys are the options of "energia advise", with _ for -.')
_PATHS = ("load", "generation", "prices", "batteries", "report", "xlsx")


def read(model: type[AnyStudy], path: Path, overrides: Mapping[str, Any]) -> AnyStudy:
    """Return the file's study under the overrides, or refuse it with every cause and its key."""
    if not (table := read_toml(path, Message("study_file_keys", _ADVICE))):
        raise Refusal("empty_study", "{file} is empty.", file=path.name)
    table = _without(table, overrides)
    causes: list[InputError] = []
    try:
        own = model.model_validate(table, context={"folder": path.parent})
    except ValidationError as error:
        causes += _causes(error, list(model.model_fields))
    if isinstance(settings := table.get("set"), dict) and settings:
        causes += _bad_settings(settings)
    if causes:
        raise InputErrors(causes).about(path.name)
    given = own.model_dump(exclude_unset=True)
    return model.parse({**given, **overrides, "set": own.set | overrides.get("set", {})})


def write(path: Path, study: Question, result: Mapping[str, Any]) -> None:
    """Write what was given, now or earlier, and as comments what the answer has assumed."""
    table = study.model_dump(mode="json", exclude_defaults=True)
    if table.pop("again", False):
        reused = keys_of(result["request"])
        table = reused | table | ({"battery": []} if "batteries" in table else {})
    for key in table.keys() & _PATHS:
        paths = table[key]
        is_one = isinstance(paths, str)
        table[key] = _from(path, paths) if is_one else [_from(path, each) for each in paths]
    profiles = [named_path(each) for each in table.get("pv_profile", [])]
    table["pv_profile"] = [f"{name}=" * bool(name) + _from(path, each) for name, each in profiles]
    earlier = [fact["value"] for fact in result["facts"] if fact["name"] == "stored_parameters"]
    settings = (dict(*earlier) | table.pop("set", {})).items()
    table["set"] = {name: "none" if value is None else value for name, value in settings}
    offers = table.pop("battery", [])
    text = tomli_w.dumps({key: value for key, value in table.items() if value not in ([], {})})
    text += "".join(f"\n[[battery]]\n{tomli_w.dumps(offer)}" for offer in offers)
    with replacing(path) as temporary:
        temporary.write_text("".join(_comments(result["facts"])) + text, encoding="utf-8")


def named_path(text: str) -> tuple[str, Path]:
    """Return the name and the path of [NAME=]FILE. The name may be empty."""
    name, _, path = text.partition("=")
    if not path or os.path.exists(text):  # noqa: PTH110 - it never raises
        name, path = "", text
    return name.strip(), Path(path)


def keys_of(request: Mapping[str, Any]) -> dict[str, Any]:
    """Return a stored or a parsed request as the keys of a study."""
    keys = {name: value for name, value in request.items() if name != "keep"}
    if "batteries" in keys:
        keys["battery"] = keys.pop("batteries")
    for constraint in keys.pop("constraints", ()):
        keys[constraint["constraint_type"]] = constraint["value"]
        if not constraint.get("hard", True):
            keys.setdefault("soft", []).append(constraint["constraint_type"])
    return keys


def _without(table: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return the table without what the overrides give, in whichever way they give it."""
    keys, parameters = {*overrides} - {"set"}, {*overrides.get("set", {})}
    keys |= {key for key, parameter in AS_PARAMETER.items() if parameter in parameters}
    parameters |= {AS_PARAMETER[key] for key in keys & AS_PARAMETER.keys()}
    for pair in ({"battery", "batteries"}, {"prices", "fetch_prices"}):
        keys |= pair if pair & keys else set()
    if isinstance(settings := table.get("set"), dict):
        table = table | {"set": {n: value for n, value in settings.items() if n not in parameters}}
    return {key: value for key, value in table.items() if key not in keys}


def _causes(error: ValidationError, keys: list[str]) -> Iterator[InputError]:
    for problem in error.errors():
        place = problem["loc"]
        if place[0] == "set" and len(place) > 1:
            continue  # The database says it better.
        key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in place)
        if problem["type"] != "extra_forbidden" or len(place) > 1:
            yield refusal(problem, key)
        elif close := get_close_matches(key, keys, 1):
            yield Refusal(
                "unknown_key", 'There is no key "{key}". Did you mean {name}?', key, key=key,
                name=close[0],
            )  # fmt: skip
        else:
            yield Refusal(
                "unknown_key",
                'There is no key "{key}". A parameter goes under [set].',
                key,
                key=key,
            )


def _bad_settings(settings: Mapping[str, Any]) -> Iterator[InputError]:
    as_json = {n: v if isinstance(v, bool | int) else _as_text(v) for n, v in settings.items()}
    with db.connect() as connection:
        refused = scenarios.refusals(connection, as_json)
    for name, error in refused.items():
        yield InputError(error.message, f"set.{name}").about(f"set.{name}")


def _as_text(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


def _from(file: Path, path: str | Path) -> str:
    """Return a path as it is written in a study file."""
    with suppress(ValueError):  # On Windows, another drive has no relative path.
        return Path(os.path.relpath(path, file.parent.resolve())).as_posix()
    return Path(path).resolve().as_posix()


def _comments(facts: list[Mapping[str, Any]]) -> Iterator[str]:
    assumed = [f"{f['name']}: {said(f['statement'])}" for f in facts if f["source"] == "assumed"]
    for line in (
        [_("These facts were not given, so they are assumed:"), *assumed] if assumed else []
    ):
        yield from (f"# {part}\n" for part in textwrap.wrap(printable(line), 98))
    yield "\n" * bool(assumed)
