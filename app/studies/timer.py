"""A battery's timer: its hours, and the table to type into an inverter."""

from dataclasses import dataclass
from typing import Any

from app.core import progress
from app.core.language import N_
from app.core.wording import size_value
from app.model.evaluator import OF_TIMER, Model, facts
from app.model.figures import TimerRow
from etl.messages import Message

HEADINGS = (N_("Days"), N_("From"), N_("To"), N_("Action"), N_("Power, kW"))
_WORDS = {
    "every_day": Message("timer_every_day", "Every day"),
    "working_days": Message("timer_working_days", "Working days"),
    "charge": Message("timer_charge", "Charge from the grid"),
    "discharge": Message("timer_discharge", "Discharge to the load"),
}


@dataclass(frozen=True)
class Timer:
    """`changes` make a model follow it. `sentences` say what to set besides the table."""

    changes: dict[str, Any]
    table: list[TimerRow]
    sentences: list[Message]


def choose(model: Model) -> Timer:
    """Return the timer that saves most with the model's battery, as far as a search finds it."""
    from app.planner.compiled import announcing
    from app.planner.timer import Setting, best_setting

    def best() -> dict[str, Any]:
        with announcing(progress.report):
            start = [Setting.of(model.parameters)]
            return best_setting(model.problem().with_wear(0), start).changes

    return of(model.changed(model.remembered(["timer"], best)))


def of(model: Model) -> Timer:
    """Return the timer that the model's parameters set."""
    table: list[TimerRow] = []
    for hour, action, power_kw in facts.timer_hours(model):
        if table and (table[-1]["action"], table[-1]["to_hour"]) == (action, hour):
            table[-1]["to_hour"] += 1
            continue
        is_daily = action == "charge" and model.parameters["timer_charge_on_free_days"]
        table.append(
            {
                "days": "every_day" if is_daily else "working_days",
                "from_hour": hour,
                "to_hour": hour + 1,
                "action": action,
                "power_kw": round(power_kw, 1),
            }
        )
    changes = {"strategy": "timer"} | {name: model.parameters[name] for name in OF_TIMER}
    return Timer(changes, table, _sentences(model))


def cells(row: TimerRow) -> tuple[Message, str, str, Message, float]:
    """Return a row as it is shown under HEADINGS."""
    start, end = (f"{hour:02}:00" for hour in (row["from_hour"], row["to_hour"]))
    return _WORDS[row["days"]], start, end, _WORDS[row["action"]], size_value(row["power_kw"])


def _sentences(model: Model) -> list[Message]:
    p = model.parameters
    said = [
        Message(
            "timer_clock",
            "The timer's hours are local, with summer time, and a public holiday is no working "
            "day. At any hour the battery stores a surplus, and it never discharges to the grid.",
        )
    ]
    contract_mw = p["contracted_power_with_battery_mw"] or p["contracted_power_mw"]
    if contract_mw:
        said.append(
            Message(
                "timer_limit",
                "Set the inverter's import limit to {limit_kw:,} kW: the battery charges only "
                "below it, and shaves the load above it at any hour.",
                limit_kw=size_value(
                    round(1000 * min(contract_mw, p["pcc_import_mw"] or contract_mw), 1)
                ),
            )
        )
    return said
