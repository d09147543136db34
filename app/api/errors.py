"""Every failure is `{"detail": a sentence}`, and bad input is a 4xx."""

import json
from typing import Any

import psycopg
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel

from etl.errors import InputError, OperationError

MAX_LISTED = 10  # an array of bad values has an error for each


class Problem(BaseModel):
    detail: str


RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "Refused; `detail` says why."},
    422: {"model": Problem, "description": "Bad input; `detail` names the field."},
    503: {"model": Problem, "description": "The database is not available."},
}


def problem(status: int, detail: str, headers: dict[str, str] | None = None) -> Response:
    return Response(json.dumps({"detail": detail}), status, headers, "application/json")


def handle(api: FastAPI) -> None:
    @api.exception_handler(InputError)
    async def bad_input(_: Request, error: InputError) -> Response:
        return problem(422, str(error))

    @api.exception_handler(RequestValidationError)
    async def bad_fields(_: Request, error: RequestValidationError) -> Response:
        return problem(422, " ".join(map(_sentence, error.errors()[:MAX_LISTED])))

    @api.exception_handler(UnicodeEncodeError)
    async def bad_text(_: Request, error: UnicodeEncodeError) -> Response:
        return problem(422, f"The text {error.object[:80]!a} is not valid Unicode.")

    @api.exception_handler(psycopg.errors.ForeignKeyViolation)
    async def deleted_meanwhile(_: Request, error: psycopg.Error) -> Response:
        return problem(409, "What the request refers to was deleted meanwhile.")

    @api.exception_handler(OperationError)
    async def failed(_: Request, error: OperationError) -> Response:
        if isinstance(error.__cause__, psycopg.OperationalError):
            return problem(503, "The database is not available. Try again.", {"Retry-After": "5"})
        return problem(500, str(error))

    @api.exception_handler(Exception)
    async def unforeseen(_: Request, error: Exception) -> Response:
        return problem(500, "An internal error; the service's log has the details.")


def _sentence(error: dict[str, Any]) -> str:
    if error["type"] == "json_invalid":
        return f"body: Not valid JSON at character {error['loc'][-1]}."
    field = ".".join(map(str, error["loc"][1:] or error["loc"]))
    return f"{field}: {error['msg'].removeprefix('Value error, ').rstrip('.')}."
