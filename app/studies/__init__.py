"""The studies. Each is a package with a module `declaration`, which names it in `STUDY`.

Its job, its routes, its command and its storage follow from that. A declaration imports nothing
heavy, since every command reads them all.
"""

import importlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, cast

from pydantic import Field
from typing_extensions import TypedDict

from app.studies.request import Request
from etl import messages


@dataclass(frozen=True)
class Declaration:
    """One kind of question about a stored scenario.

    kind       The name of its job, its routes and its rows in output.analysis.
    command    Its command, unless a module of app/cli/commands has that name and does more.
    summary    What it answers, for the command's help and the API.
    result     The typed dictionary that `function` returns.
    function   "module:name" of `function(context, request)`; see `stored.Context`.
    headline   Returns a result's main sentence.
    check      "module:name" of `check(connection, scenario, request)`, which refuses before a job
               is queued.
    """

    kind: str
    command: str
    summary: str
    request: type[Request]
    result: type
    function: str
    headline: Callable[[Mapping[str, Any]], str] = lambda result: result["summary"]
    check: str | None = None


@cache
def declared() -> dict[str, Declaration]:
    """Return every study by its kind."""
    paths = sorted(path for folder in __path__ for path in Path(folder).glob("*/declaration.py"))
    modules = (importlib.import_module(f"{__name__}.{p.parent.name}.declaration") for p in paths)
    return {module.STUDY.kind: module.STUDY for module in modules}


def of(request: Request) -> Declaration:
    """Return the study that a request asks for."""
    return next(study for study in declared().values() if isinstance(request, study.request))


class Finding(TypedDict):
    code: Annotated[str, Field(description="The stable name of this kind of warning.")]
    message: str


class Warned(TypedDict):
    warnings: list[str]
    findings: list[Finding]


def warned(warnings: Iterable[str]) -> Warned:
    return cast(Warned, messages.reply(warnings))
