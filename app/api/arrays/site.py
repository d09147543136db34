"""The fields that every analysis has, and the site that they describe."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, JsonValue

from app.api.arrays import timeline
from app.api.arrays.fields import BY_STEP, Amount, Prices
from app.api.arrays.parameters import FieldSetting, mw
from app.api.arrays.timeline import Stamp, Timeline
from app.api.dependencies import Body
from app.api.errors import at_field
from app.model.series import SiteArrays
from etl.messages import Message


@dataclass(frozen=True)
class Pv:
    """Mean power by step. `source_minutes` is the step it had, where it was repeated."""

    power_kw: Sequence[float]
    capacity_kwp: float | None = None
    source_minutes: int | None = None
    warnings: list[str] = field(default_factory=list)


class Fields(Body):
    """Fields that stand for parameters of the catalogue."""

    def sets(self, name: str, values: Mapping[str, object] | None = None) -> FieldSetting:
        """By default the parameter of the field's own name."""
        given = {name: getattr(self, name)} if values is None else values
        return FieldSetting(name, name in self.model_fields_set, given)


class SiteRequest(Fields):
    LOAD: ClassVar[str]  # the field that holds the load

    timestamps: Annotated[list[Stamp], BY_STEP] | None = Field(
        default=None,
        description="The start of each step, without gaps. Polish time unless it has an offset.",
    )
    start: Stamp | None = Field(
        default=None, description="Instead of timestamps: the start of the first step."
    )
    interval_minutes: Literal[15, 30, 60] = Field(
        default=60, description="If left out, timestamps decide."
    )
    profile_unit: Literal["kW_avg", "kWh"] = Field(
        default="kW_avg", description="Of load and generation: mean power, or energy in a step."
    )
    energy_price_plnmwh: Prices = Field(default=800, description="Flat, or one for each step.")
    export_limit_kw: Amount | None = Field(default=0, description="null is no limit.")
    parameters: dict[str, JsonValue] = Field(
        default={},
        max_length=200,
        description="Any other parameter of `GET /api/parameters`, in its own unit.",
        examples=[{"tariff": "pge_b23", "contracted_power_mw": 0.5}],
    )

    def settings(self) -> Iterator[FieldSetting]:
        yield self.sets("export_limit_kw", {"pcc_export_mw": mw(self.export_limit_kw)})

    def pv(self, when: Timeline) -> Pv | None:
        return None

    def check(self, p: Mapping[str, Any]) -> None:
        """Refuse what is wrong only beside the parameters `p` that the request comes to."""

    def remarks(self, p: Mapping[str, Any]) -> Iterator[str]:
        """Warnings about the request itself. `p` is its parameters."""
        if isinstance(self.energy_price_plnmwh, list):
            return
        if p["pcc_export_mw"] != 0 and p["export_contract"] != "fixed":
            yield Message(
                "flat_export_price",
                "Export is paid from the same flat energy_price_plnmwh as import. Give a price "
                "for each step, or export_contract=fixed and export_price_pln_mwh in parameters.",
            )

    def option_fields(self) -> dict[str, str]:
        """The field for each option of the analysis that a refusal may name."""
        return {}

    @property
    def load(self) -> list[float]:
        return list(getattr(self, self.LOAD))

    def timeline(self) -> Timeline:
        steps = len(self.load)
        if self.timestamps and self.start:
            raise at_field("start", "start_given_twice", "Give timestamps or start, not both.")
        if self.timestamps:
            self.check_length("timestamps", self.timestamps)
            is_given = "interval_minutes" in self.model_fields_set
            return timeline.from_stamps(self.timestamps, self.interval_minutes * is_given or None)
        if self.start:
            return timeline.from_start(self.start, steps, self.interval_minutes)
        return timeline.undated(steps, self.interval_minutes)

    def check_length(self, name: str, values: Sequence[object]) -> None:
        if len(values) != len(self.load):
            raise at_field(
                name,
                "lengths_differ",
                "It has {count:,} values, but {load} has {steps:,}.",
                count=len(values),
                load=self.LOAD,
                steps=len(self.load),
            )

    def power_kw(self, name: str, values: Sequence[float], when: Timeline) -> list[float]:
        self.check_length(name, values)
        steps_an_hour = 60 // when.step_minutes if self.profile_unit == "kWh" else 1
        return [value * steps_an_hour for value in values]

    def series(self, when: Timeline, pv: Pv | None) -> SiteArrays:
        """Generation is for each MW installed, as in a stored site. An unknown size counts as 1."""
        prices = self.energy_price_plnmwh
        prices = prices if isinstance(prices, list) else [prices] * when.steps
        self.check_length("energy_price_plnmwh", prices)
        return SiteArrays(
            _divided(self.power_kw(self.LOAD, self.load, when), 1000),
            _divided(pv.power_kw, pv.capacity_kwp or 1000) if pv else None,
            _divided(prices, 1),
            when.start,
            when.step_minutes,
        )


def _divided(values: Sequence[float], divisor: float) -> list[float]:
    """Dust becomes zero: PostgreSQL refuses a product that underflows."""
    return [value / divisor if abs(value) > 1e-12 else 0 for value in values]
