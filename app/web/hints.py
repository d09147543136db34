"""What the web app adds to a refusal: a link to the page where its cause is mended."""

from typing import NamedTuple
from urllib.parse import urlencode

from app.core.language import N_, _
from app.db import Connection, scalar
from app.model.scenarios import Scenario
from etl.options import Kind

_UPLOAD, _PARAMETERS = (N_("Upload a file"), "sites"), (N_("Open the parameters"), "parameters")


class Link(NamedTuple):
    label: str
    address: str


def link(connection: Connection, field: str | None, scenario: Scenario) -> Link | None:
    """Return the link for a refusal's field, or None if no page has that field."""
    if field in tuple(Kind):
        label, page = _UPLOAD
    elif scalar(connection, "select name from params.parameter where name = %s", [field]):
        label, page = _PARAMETERS
    else:
        return None
    query = urlencode({"site": scenario.site, "scenario": scenario.name})
    return Link(_(label), f"/app/{page}?{query}")
