"""Files in."""

from typing import Annotated, Any

from fastapi import APIRouter, Form, UploadFile
from pydantic import Field

from app import scenarios
from app.api.dependencies import Body, Database, KnownSite
from app.scenarios import Scenario
from app.service.uploads import OPTION_NAMES, import_uploads
from etl.options import Kind

router = APIRouter(tags=["uploads"])


class Upload(Body):
    """The options are those of `energia import`, for what a file leaves open."""

    kind: Kind
    file: list[UploadFile] = Field(description="Repeatable; where files overlap, a later one wins.")
    scenario: str = Field(default="default", description="Gets the size of a single plant.")
    replace: bool = Field(default=False, description="First delete the same series.")
    column: str | None = None
    unit: str | None = None
    tz: str | None = None
    stamp: str | None = None
    as_series: str | None = None
    capacity_mw: float | None = None
    start: str | None = None
    step_minutes: int | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    cumulative: bool | None = None


@router.post("/api/sites/{site}/uploads")
def upload(
    connection: Database,
    name: KnownSite,
    form: Annotated[Upload, Form(media_type="multipart/form-data")],
) -> dict[str, Any]:
    """Store all the files or none, say how they were read, and queue the scenarios affected.

    Prices belong to no site: every site can use them.
    """
    scenario = Scenario(name, form.scenario)
    scenarios.require(connection, scenario)
    files = [(file.filename or "upload", file.file.read()) for file in form.file]
    options = form.model_dump(include=set(OPTION_NAMES))
    return import_uploads(connection, scenario, form.kind, files, options)
