"""What a user can ask of the PV commands. Light to import: the command line's help uses it."""

from dataclasses import dataclass
from datetime import UTC, date, tzinfo
from enum import StrEnum

from etl.errors import Refusal

NETWORK_STEPS = 20_000


class Fit(StrEnum):
    LOSS = "loss"
    A = "a"

    @property
    def parameter(self) -> str:
        """The key of the plant that is fitted."""
        return "loss_factor" if self is Fit.LOSS else "sapm_a"


class Method(StrEnum):
    LEAST_SQUARES = "least-squares"
    PINN = "pinn"


class Profile(StrEnum):
    PV_PP = "pv_pp"
    PV_WZ = "pv_wz"


@dataclass(frozen=True)
class Period:
    """Whole days, both ends included."""

    first: date
    last: date

    def __str__(self) -> str:
        return f"{self.first}..{self.last}"

    @classmethod
    def parse(cls, text: str) -> "Period":
        try:
            first, last = (date.fromisoformat(day.strip()) for day in text.split(".."))
        except ValueError as error:
            raise Refusal(
                "bad_period",
                "{text} is not a period. Write its first and last day: 2024-05-01..2024-05-31.",
                text=repr(text),
            ) from error
        if last < first:
            raise Refusal(
                "period_ends_first", "The period {text} ends before it starts.", text=text
            )
        return cls(first, last)


@dataclass(frozen=True)
class Plan:
    """How to calibrate. The days of both periods are those of the zone `tz`."""

    train: Period
    test: Period
    fit: Fit = Fit.LOSS
    method: Method = Method.LEAST_SQUARES
    tz: tzinfo = UTC
    steps: int = NETWORK_STEPS
    seed: int = 0

    def __post_init__(self) -> None:
        if self.train.first <= self.test.last and self.test.first <= self.train.last:
            raise Refusal(
                "periods_overlap",
                "The test period {test} overlaps the training period {train}. A fit must be "
                "tested on days that it has not seen.",
                test=self.test,
                train=self.train,
            )
