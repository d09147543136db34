"""Numbers in sentences."""

import math


def amount_text(value: float) -> str:
    """Whole, with a half rounded away from zero as util.amount_text and the dashboards do."""
    return f"{math.copysign(math.floor(abs(value) + 0.5), value):z,.0f}"


def size_value(value: float) -> float:
    """Six significant digits, and an `int` where that is whole, for the format `{name:,}`."""
    shown = float(f"{value:.6g}") if abs(value) < 1e6 else round(value, 0)
    return int(shown) if shown.is_integer() else shown
