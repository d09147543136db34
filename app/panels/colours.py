"""One colour for each flow, wherever it is drawn. A column gets its colour by its name."""

from itertools import cycle

from app.panels.model import Panel

SLATE = "#64748b"
GREY = "#a8b2c1"
AMBER = "#eaa421"
BLUE = "#3478c6"
SKY = "#6cc0e5"
GREEN = "#2a9d78"
MINT = "#8ccf9f"
PURPLE = "#8e63c7"
BROWN = "#b08968"
RED = "#d1495b"

BY_NAME = {
    "Load": SLATE,
    "Generation": AMBER,
    "Used on site": AMBER,
    "Import": BLUE,
    "Import limit": BLUE,
    "Import without battery": GREY,
    "Export": SKY,
    "Export limit": SKY,
    "Battery": GREEN,
    "Discharge": GREEN,
    "Charge": MINT,
    "OZE track": GREEN,
    "ARBI track": PURPLE,
    "Curtailed": BROWN,
    "Unserved": RED,
    "Price": SLATE,
    "Grid only": SLATE,
    "Without battery": AMBER,
    "With battery": GREEN,
}
_OTHERS = [BLUE, AMBER, GREEN, PURPLE, RED, SKY, BROWN, SLATE, MINT, GREY]


def of_series(panel: Panel) -> dict[str, str]:
    """Return a colour for each of a chart's columns after the first."""
    named = {label: panel.colours.get(label, BY_NAME.get(label)) for label in panel.labels[1:]}
    spare = cycle([colour for colour in _OTHERS if colour not in named.values()] or _OTHERS)
    return {label: colour or next(spare) for label, colour in named.items()}
