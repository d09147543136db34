"""Forms as Business Forms panels.

Grafana fills its variables into the scripts before they run, so a script may hold no template
literal and no pair of opening square brackets.
"""

import json
import math
from pathlib import Path
from typing import Any

from grafana_foundation_sdk.models import dashboard as sdk

from app.core import language
from app.core.language import _
from app.panels import translated
from app.panels.grafana.sources import FORMS_UID, READER, target
from app.panels.model import THIS, Field, Form

PLUGIN = "volkovlabs-form-panel"
PLUGIN_VERSION = "6.3.5"
OPENING_FROM = "now-10y"  # wide enough to show the data even before open_period.js has run

_PERIOD = f"""
    select extract(epoch from start_utc)::float8 * 1000 as start_ms,
        extract(epoch from end_utc)::float8 * 1000 as end_ms
    from output.latest_run where {THIS}
"""


def _script(name: str, first_line: str = "") -> str:
    return first_line + Path(__file__).with_name(name).read_text(encoding="utf-8")


def form(english: Form) -> Any:
    """Return the form as a panel of Grafana, in the current language."""
    form = translated.form(english)
    # The plugin starts a form once its queries have answered, so it always has one.
    targets = [target(form.initial_sql or "select 1 as ready")] + [
        target(field.choices_sql, field.name) for field in form.fields if field.choices_sql
    ]
    name = form.function.removeprefix("params.submit_")
    has_values = form.initial_sql is not None
    # In units of 8 pixels, of which a letter takes less than one; 5 more for the tooltip's icon.
    label_width = 5 + math.ceil(0.85 * max((len(field.label) for field in form.fields), default=0))
    call = f"params.submit_form_in('{language.current()}', '{name}', '${{payload.base64}}')"
    words = {
        "done": _("Done"),
        "notDone": _("Not done"),
        "notSent": _(
            "The form did not reach the database. A proxy in front of Grafana may limit the size "
            "of a file, or this Grafana may be read-only."
        ),
    }
    options = {
        "sync": has_values,
        "layout": {"variant": "single" if form.fields else "none", "padding": 10},
        "elements": [_element(field, has_values, label_width) for field in form.fields],
        "initial": {
            "method": "query" if has_values else "-",
            "code": "context.panel.enableSubmit();",
            "highlight": has_values,
        },
        "updateEnabled": "auto" if has_values else "manual",
        "update": {
            "method": "datasource",
            "datasource": FORMS_UID,
            "payloadMode": "custom",
            "getPayload": _script(
                "payload.js", f"const changedOnly = {str(has_values).lower()};\n"
            ),
            "payload": target(f"select * from {call}"),
            "code": _script("submitted.js", f"const words = {json.dumps(words)};\n"),
        },
        "elementValueChanged": "clearInterval(window.energiaRefresh);",  # see submitted.js
        "submit": {"variant": "primary", "text": form.button, "icon": "check"},
        "reset": {"variant": "secondary" if has_values else "hidden", "text": _("Undo")},
    }
    # Room for the title, the button and a refusal, which appears below the button.
    pixels = 220 + sum(170 if field.is_file else 40 for field in form.fields)
    place = sdk.GridPos(w=form.width, h=math.ceil(pixels / 38))
    return _panel(form.title, form.explanation, place, targets, options)


def period_buttons() -> Any:
    """Return buttons that move the time range onto the run, which is usually of a past year."""
    options = {
        "sync": True,
        "layout": {"variant": "none", "padding": 0},
        "elements": [],
        "initial": {
            "method": "query",
            "code": _script("open_period.js", f'const openingFrom = "{OPENING_FROM}";\n'),
        },
        "updateEnabled": "auto",
        "update": {"method": "-", "code": _script("zoom.js", "const days = Infinity;\n")},
        "resetAction": {"mode": "custom", "code": _script("zoom.js", "const days = 7;\n")},
        "submit": {"variant": "secondary", "text": _("Whole period"), "icon": "search-minus"},
        "reset": {"variant": "secondary", "text": _("One week"), "icon": "search-plus"},
    }
    return _panel("", "", sdk.GridPos(w=24, h=2), [target(_PERIOD)], options)


def _panel(
    title: str, description: str, place: Any, targets: list[Any], options: dict[str, Any]
) -> Any:
    return sdk.Panel(
        type_val=PLUGIN,
        plugin_version=PLUGIN_VERSION,
        title=title,
        description=description,
        datasource=READER,
        targets=targets,
        grid_pos=place,
        options=options
        | {
            # Set left or right the buttons float, and the alert of a refusal lies over them.
            "buttonGroup": {"orientation": "center", "size": "md"},
            "saveDefault": {"variant": "hidden"},
        },
    )


def _element(field: Field, has_values: bool, label_width: int) -> dict[str, Any]:
    """Return a form's input. A number is text too, as a number input would turn "none" into 0."""
    element: dict[str, Any] = {
        "uid": field.name,
        "id": field.name,
        "type": "string",
        "title": field.label,
        "tooltip": " ".join(field.help_sentences),
        "unit": "",  # it is in the label: the plugin would cut it at 32 pixels
        "value": field.default,
        "labelWidth": label_width,
        "width": None,
        "section": "",
    }
    if has_values:
        element["queryField"] = {"refId": "A", "value": field.name, "label": field.name}
    if field.is_file:
        element |= {"type": "file", "value": [], "accept": "", "multiple": False}
    elif field.choices_sql:
        source = {"source": field.name, "value": "choice", "label": "label"}
        element |= {"type": "select", "optionsSource": "Query", "queryOptions": source}
    elif field.choices:
        options = [
            {"id": choice, "type": "string", "value": choice, "label": label}
            for choice, label in field.choice_labels.items()
        ]
        element |= {"type": "select", "optionsSource": "Custom", "options": options}
    return element
