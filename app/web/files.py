"""The report and the workbook to download, in the page's language and named after the site."""

import re
from urllib.parse import quote

from fastapi import HTTPException, Response

from app import report
from app.core.language import _
from app.web.visit import Page, Visit

_KINDS = {
    "html": (report.render_html, "text/html"),
    "pdf": (report.render_pdf, "application/pdf"),
    "xlsx": (report.render_workbook, report.XLSX),
}


def download(visit: Visit) -> Response:
    kind, scenario = visit.request.path_params["kind"], visit.scenario
    if kind not in _KINDS:
        raise HTTPException(404, _("There is no such file."))
    render, media_type = _KINDS[kind]
    parts = [_("Report"), scenario.site, scenario.name if scenario.name != "default" else ""]
    name = "-".join(re.findall(r"\w+", " ".join(parts)))
    disposition = f"attachment; filename=\"report.{kind}\"; filename*=UTF-8''{quote(name)}.{kind}"
    content = render(visit.connection, scenario)
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


PAGES: list[Page] = [("GET", "/report.{kind}", download)]
