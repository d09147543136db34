"""Starting a site or a scenario, and getting files in, without a terminal."""

from app.panels import Dashboard, Field, Form
from app.panels.model import SITE
from app.panels.status import QUEUE, STATUS

_SCENARIOS = f"select scenario as choice from params.scenario where site = {SITE} order by 1"
_NAME = "Up to 63 characters, without a slash."
_KINDS = {"load": "Load", "generation": "Generation", "prices": "Prices"}
_GUESSED = "Blank takes it from the file."


def _option(name: str, label: str, meaning: str, unit: str = "") -> Field:
    return Field(f"options.{name}", label, meaning, unit, is_rare=True)


DASHBOARD = Dashboard(
    name="sites",
    title="Sites and files",
    position=95,
    description="Create a site, upload its files, and copy scenarios.",
    panels=[
        STATUS,
        Form(
            "Create a site",
            "A site has its own profiles. Choose it in the picker above once it is created.",
            "params.submit_site",
            "Create",
            [Field("site", "Name", _NAME, is_required=True)],
            width=8,
        ),
        Form(
            "Copy a scenario",
            "The copy starts with the same parameters.",
            "params.submit_scenario_copy",
            "Copy",
            [
                Field("source", "Scenario to copy", default="default", choices_sql=_SCENARIOS),
                Field(
                    "target",
                    "Name of the copy",
                    _NAME,
                    is_required=True,
                ),
            ],
            width=8,
        ),
        Form(
            "Compute again",
            "Changes are computed by themselves; this is for a run that failed.",
            "params.submit_run",
            "Compute",
            width=8,
        ),
        Form(
            "Upload a file to the chosen site",
            "CSV, Excel or ZIP as the operator or the exchange sends it, up to 50 MB.",
            "params.submit_upload",
            "Upload",
            [
                Field("kind", "It holds", default="load", choices=_KINDS),
                Field(
                    "content",
                    "File",
                    is_file=True,
                    is_required=True,
                ),
                Field(
                    "options.replace",
                    "Replace what is stored",
                    "Yes deletes the stored series first; no adds to it.",
                    default="false",
                    choices=("false", "true"),
                ),
                _option("column", "Column", f"Its header. {_GUESSED}"),
                _option("unit", "Unit", f"Such as kW, kWh or PLN/MWh. {_GUESSED}"),
                _option("tz", "Time zone", f"Such as Europe/Warsaw or UTC. {_GUESSED}"),
                _option("stamp", "A time marks the step's", f"start or end. {_GUESSED}"),
                _option("date_order", "Order of a date", f"dmy or mdy. {_GUESSED}"),
                _option("sheet", "Sheet", f"Of a workbook. {_GUESSED}"),
                _option(
                    "capacity_mw",
                    "Size of the plant",
                    "For generation measured at a real plant: its profile is scaled to 1 MW.",
                    "MW",
                ),
                _option("eur_pln", "Price of one euro", "For prices that are in EUR.", "PLN"),
                _option(
                    "as_series",
                    "Store as",
                    "pv_pp, pv_wz or wiatr for generation; a name for a price series.",
                ),
            ],
            width=24,
        ),
        QUEUE,
    ],
)
