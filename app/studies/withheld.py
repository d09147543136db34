"""What reserves, demand response and backup mean for an analysis."""

import math
from collections.abc import Mapping
from typing import Any

from app.core.wording import size_value
from app.model.sizes import Size
from etl.errors import Refusal
from etl.messages import Message

Values = Mapping[str, Any]


def least_size(p: Values) -> Size:
    """The smallest battery that holds reserve_mw. It has no size where there is no reserve."""
    power_kw = round(1000 * p["reserve_mw"], 9)
    free_share = (p["soc_max"] - p["soc_min"]) * (1 - p["backup_reserve_fraction"])
    if power_kw and not free_share:
        raise Refusal(
            "backup_takes_all", "No battery can hold reserve_mw while backup_reserve_fraction is 1."
        )
    return Size(power_kw, power_kw and round(2 * power_kw * p["reserve_hours"] / free_share, 9))


def holds(size: Size, least: Size) -> bool:
    return not size or (size.power_kw >= least.power_kw and size.energy_kwh >= least.energy_kwh)


def none_holds(least: Size) -> Refusal:
    return Refusal(
        "no_size_holds_reserve",
        "None of the sizes to try can hold reserve_mw, which needs at least {least}. Raise "
        "max_power_kw or durations_h, or lower reserve_mw.",
        least=_rounded(least).in_words,
    )


def sizing_notes(p: Values) -> list[Message]:
    if not (least := least_size(p)):
        return []
    return [
        Message(
            "sizes_hold_reserve",
            "Every battery withholds a reserve of {reserve_kw:,} kW, so sizes below {least} are "
            "not tried.",
            reserve_kw=size_value(least.power_kw),
            least=_rounded(least).in_words,
        )
    ]


def without_other_income(figures: Values) -> Message | None:
    """What follows a sentence with an NPV, where that counts other income."""
    if figures["npv_pln"] == figures["npv_without_other_income_pln"]:
        return None
    return Message(
        "npv_without_other_income",
        "That NPV counts income from reserves or demand response; without it, the NPV is "
        "{npv_pln:,.0f} PLN.",
        npv_pln=figures["npv_without_other_income_pln"],
    )


def _rounded(least: Size) -> Size:
    return Size(least.power_kw, math.ceil(least.energy_kwh))
