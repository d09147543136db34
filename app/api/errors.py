"""Every failure is `{"detail": the sentences, "errors": the causes}`, and bad input is a 4xx."""

import json
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

import psycopg
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from app.core.validation import refusal
from etl.errors import InputError, InputErrors, OperationError, Refusal
from etl.messages import Message

MAX_LISTED = 10  # an array of bad values has an error for each
# Python renames some statuses from version to version, and a code must stay the same.
_STATUS_CODES = {status.value: status.name.lower() for status in HTTPStatus} | {
    413: "too_large",
    422: "bad_input",
}


class Cause(BaseModel):
    code: str
    field: str | None
    message: str
    values: dict[str, Any]


class Problem(BaseModel):
    detail: str
    errors: list[Cause]


RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "Refused; `detail` says why."},
    422: {"model": Problem, "description": "Bad input; `detail` names the field."},
    503: {"model": Problem, "description": "The database is not available."},
}


def problem(
    status: int, cause: InputError | str, headers: Mapping[str, str] | None = None
) -> Response:
    """Return the reply to a failure. A plain sentence gets the status's name as its code."""
    if not isinstance(cause, InputError | Message):
        cause = Message(_STATUS_CODES[status], "{text}", text=cause)
    error = cause if isinstance(cause, InputError) else InputError(cause)
    body = json.dumps({"detail": str(error), "errors": error.reply})
    return Response(body, status, headers, "application/json")


def at_field(field: str, code: str, template: str, /, **values: Any) -> Refusal:
    """Return a refusal of a request's field. Its message begins with the field's name."""
    return Refusal(code, template, field, **values).about(field)


def handle(api: FastAPI) -> None:
    @api.exception_handler(InputError)
    async def bad_input(_: Request, error: InputError) -> Response:
        return problem(422, error)

    @api.exception_handler(HTTPException)
    async def with_status(_: Request, error: HTTPException) -> Response:
        cause = error.__cause__ if isinstance(error.__cause__, InputError) else error.detail
        return problem(error.status_code, cause, error.headers)

    @api.exception_handler(RequestValidationError)
    async def bad_fields(_: Request, error: RequestValidationError) -> Response:
        return problem(422, InputErrors([_refusal(each) for each in error.errors()[:MAX_LISTED]]))

    @api.exception_handler(UnicodeEncodeError)
    async def bad_text(_: Request, error: UnicodeEncodeError) -> Response:
        text = ascii(error.object[:80])
        return problem(
            422, Refusal("bad_unicode", "The text {text} is not valid Unicode.", text=text)
        )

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


def _refusal(error: dict[str, Any]) -> InputError:
    """Return one of pydantic's errors as a refusal."""
    if error["type"] == "json_invalid":
        place = error["loc"][-1]
        return Refusal("not_json", "Not valid JSON at character {place}.", place=place).about(
            "body"
        )
    return refusal(error, ".".join(map(str, error["loc"][1:] or error["loc"])))
