"""Files in."""

from typing import Annotated, Any

from fastapi import APIRouter, Form, UploadFile
from pydantic import Field, create_model

from app.api.dependencies import Body, Database, KnownSite
from app.model import scenarios
from app.model.intake.files import OPTION_NAMES, import_uploads
from app.model.scenarios import Scenario
from etl.options import READ_OPTIONS, Kind

router = APIRouter(tags=["uploads"])


class Files(Body):
    kind: Kind
    file: list[UploadFile] = Field(description="Repeatable; where files overlap, a later one wins.")
    scenario: str = Field(default="default", description="Gets the size of a single plant.")
    replace: bool = Field(default=False, description="First delete the same series.")


_OPTIONS: dict[str, Any] = {
    name: (kind, Field(default=None, description=flag.help))
    for name, (kind, flag) in READ_OPTIONS.items()
}
Upload = create_model(
    "Upload",
    __base__=Files,
    __doc__="The options are those of `energia import`, for what a file leaves open.",
    **_OPTIONS,
)


@router.post("/api/sites/{site}/uploads")
def upload(
    connection: Database,
    name: KnownSite,
    form: Annotated[Upload, Form(media_type="multipart/form-data")],  # type: ignore[valid-type]
) -> dict[str, Any]:
    """Store all the files or none, say how they were read, and queue the scenarios affected.

    Prices belong to no site: every site can use them.
    """
    given: Files = form
    scenario = Scenario(name, given.scenario)
    scenarios.require(connection, scenario)
    files = [(file.filename or "upload", file.file.read()) for file in given.file]
    options = given.model_dump(include=set(OPTION_NAMES))
    return import_uploads(connection, scenario, given.kind, files, options)
