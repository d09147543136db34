"""Numbers in sentences."""

import math


def amount_text(value: float) -> str:
    """Whole, with a half rounded away from zero as util.amount_text and the dashboards do."""
    return f"{math.copysign(math.floor(abs(value) + 0.5), value):z,.0f}"


def size_text(value: float) -> str:
    return f"{value:,.6g}" if value < 1e6 else f"{value:,.0f}"
