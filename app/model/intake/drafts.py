"""A new site from a draft of the web app. Its files wait in the draft until its job runs."""

import base64
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app.db import Connection
from app.model.intake import Intake, LoadIs, Report, lock_site, new_pv, take_in
from app.model.intake.files import parse_options
from app.model.scenarios import Scenario
from etl.errors import Refusal
from etl.options import Kind
from etl.reader import read_uploads
from etl.series import Reading


@dataclass(frozen=True)
class NewSite:
    """What a draft asks for, apart from its files. All of it can be stored as JSON.

    `options` are the reading options for each kind of file. `invoice` has the fields of
    `params.submit_invoice`, if the tariff is typed from an invoice. Unless `has_plant`, the
    generation files are a profile of new PV.
    """

    site: str
    draft: str
    options: dict[str, dict[str, str]]
    changes: dict[str, object]
    invoice: dict[str, str] | None
    has_plant: bool
    load_is: LoadIs | None

    def intake(self, readings: Mapping[Kind, Sequence[Reading]]) -> Intake:
        """Return the intake of the draft's files, given as they were read."""
        installed, profiles = dict(readings), {}
        if not self.has_plant and (planned := installed.pop(Kind.GENERATION, None)):
            profiles[new_pv.name_after(planned[0].source)] = planned
        return Intake(Scenario(self.site), installed, self.changes, profiles, self.load_is)

    def create(self, connection: Connection, report: Report) -> Scenario:
        """Make the site in the caller's transaction, and return its scenario."""
        readings = {
            kind: read_uploads(kind, files, parse_options(self.options[kind])[0])
            for kind in Kind
            if (files := draft_files(connection, self.draft, kind))
        }
        if Kind.LOAD not in readings:
            raise Refusal(
                "draft_is_gone", "The files of this study are no longer stored. Start a new study."
            )
        create_site(connection, self.site, report)
        if self.invoice:
            payload = base64.b64encode(json.dumps(self.invoice).encode()).decode()
            connection.execute("select params.submit_invoice(%s)", [payload])
        take_in(connection, self.intake(readings), report)
        return Scenario(self.site)


def create_site(connection: Connection, site: str, report: Report = lambda _: None) -> None:
    """Make an empty site. A name that is taken is refused, so a draft never changes a site."""
    lock_site(connection, site, report)
    connection.execute("select params.create_site(%s)", [site])


def draft_files(connection: Connection, draft: str, kind: Kind) -> list[tuple[str, bytes]]:
    """Return the names and contents of a draft's files of one kind."""
    rows = connection.execute(
        "select name, content from util.study_file where study = %s and kind = %s order by 1",
        [draft, kind.value],
        binary=True,
    )
    return [(row["name"], row["content"]) for row in rows]
