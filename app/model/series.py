"""A site given as arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from etl.errors import Refusal


@dataclass(frozen=True)
class SiteArrays:
    """Mean power and price by step, without gaps. No generation is None."""

    load_mw: Sequence[float]
    generation_mw: Sequence[float] | None
    price_pln_mwh: Sequence[float]
    start: datetime
    step_minutes: int = 60

    def __post_init__(self) -> None:
        if self.step_minutes not in (15, 30, 60):
            raise Refusal(
                "bad_step_minutes",
                "A step is 15, 30 or 60 minutes; got {step_minutes}.",
                step_minutes=self.step_minutes,
            )
        if self.start.tzinfo is None or self.start.timestamp() % (60 * self.step_minutes):
            raise Refusal(
                "bad_series_start",
                "The start needs a time zone and must begin a step of {step_minutes} minutes; got "
                "{start}.",
                step_minutes=self.step_minutes,
                start=self.start.isoformat(),
            )
        if len(self.load_mw) == 0:
            raise Refusal("empty_load", "The load is empty.")
        self._check("load", self.load_mw, least=0)
        self._check("price", self.price_pln_mwh, least=-math.inf)
        if self.generation_mw is not None:
            self._check("generation", self.generation_mw, least=0)

    def _check(self, name: str, values: Sequence[float], least: float) -> None:
        if len(values) != len(self.load_mw):
            raise Refusal(
                "series_length",
                "The {name} has {count} steps, but the load has {steps}.",
                name=name,
                count=len(values),
                steps=len(self.load_mw),
            )
        for index, value in enumerate(values):
            if not math.isfinite(value) or value < least:
                wanted = "a number, 0 or more" if least == 0 else "a number"
                raise Refusal(
                    "bad_series_value",
                    "The {name} at index {index} must be {wanted}; got {value}.",
                    name=name,
                    index=index,
                    wanted=wanted,
                    value=value,
                )
