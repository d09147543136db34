"""A battery's timer: its hours, and the table to type into an inverter."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field
from typing_extensions import TypedDict

from app.core import progress
from app.core.language import N_
from app.core.wording import size_value
from app.model.evaluator import OF_TIMER, Model, facts
from etl.messages import Message

HEADINGS = (N_("Days"), N_("From"), N_("To"), N_("Action"), N_("Power, kW"))
_WORDS = {
    "every_day": Message("timer_every_day", "Every day"),
    "working_days": Message("timer_working_days", "Working days"),
    "charge": Message("timer_charge", "Charge from the grid"),
    "discharge": Message("timer_discharge", "Discharge to the load"),
}


class TimerRow(TypedDict):
    """A row of an inverter's time-of-use table. None passes midnight."""

    days: Literal["every_day", "working_days"]
    from_hour: Annotated[int, Field(description="The local hour at which it starts, 0 to 23.")]
    to_hour: Annotated[int, Field(description="The local hour at which it ends, 1 to 24.")]
    action: Literal["charge", "discharge"]
    power_kw: Annotated[float, Field(description="The most that the battery takes or gives.")]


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

    with announcing(progress.report):
        best = best_setting(model.problem().with_wear(0), [Setting.of(model.parameters)])
    return of(model.changed(best.changes))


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
                limit_kw=size_value(round(1000 * contract_mw, 1)),
            )
        )
    return said
