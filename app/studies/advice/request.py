"""What can be asked of the advice, and the offers of batteries among which it chooses."""

import math
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field

from app.core.toml_files import read_toml
from app.core.wording import size_value
from app.model.sizes import Size
from app.studies.request import Constrained, Request, option
from etl.errors import BrokenRule, InputError, Refusal
from etl.messages import Message

_ONE_LINE = r"^[^\x00-\x1f\x7f]+$"
Price = Annotated[float, Field(ge=0, le=1e10)]


class Offer(Request):
    """One unit of a battery. What an offer leaves out is taken from the scenario."""

    name: str = Field(min_length=1, max_length=80, pattern=_ONE_LINE)
    power_kw: float = Field(ge=0.1, le=1e5)
    energy_kwh: float = Field(ge=0.1, le=1e6, description="Nameplate capacity.")
    efficiency: float | None = Field(default=None, ge=0.3, le=1, description="Round trip.")
    price_pln: Price = Field(description="Of one unit.")
    fixed_cost_pln: Price | None = Field(default=None, description="Paid once, for all units.")
    cycle_life: float | None = Field(default=None, ge=100, le=1e6)

    def size(self, count: int) -> Size:
        return Size(round(count * self.power_kw, 6), round(count * self.energy_kwh, 6))

    @property
    def changes(self) -> dict[str, object]:
        """The parameters that give a scenario this make of battery, apart from its size."""
        changes: dict[str, object] = {
            "capex_per_kwh": round(self.price_pln / self.energy_kwh, 9),
            "capex_per_kw": 0,
        }
        if self.fixed_cost_pln is not None:
            changes["capex_fixed_pln"] = self.fixed_cost_pln
        if self.efficiency:
            changes |= dict.fromkeys(("eta_ch", "eta_dis"), round(math.sqrt(self.efficiency), 12))
        if self.cycle_life:
            changes["cycle_life"] = self.cycle_life
        return changes


class Generic(Offer):
    """A usual size at the scenario's prices. A continuous one is a step of size, not a unit."""

    name: str = "generic"
    price_pln: Price = 0
    is_continuous: bool = False

    @property
    def changes(self) -> dict[str, object]:
        return {}


CABINETS = [
    Generic(power_kw=kw, energy_kwh=kwh)
    for kw, kwh in [(50, 100), (100, 215), (125, 261), (250, 1000), (2500, 5000)]
]
SMALL_SIZES = [
    Generic(power_kw=kw, energy_kwh=0.5, is_continuous=True) for kw in (0.25, 0.125, 0.5)
]


def _with_own_names(offers: tuple[Offer, ...]) -> tuple[Offer, ...]:
    if len({offer.name for offer in offers}) < len(offers):
        raise BrokenRule("same_offer_name", "Two offers have the same name.")
    return offers


Offers = Annotated[tuple[Offer, ...], Field(max_length=50), AfterValidator(_with_own_names)]
Setting = bool | int | float | str | date | list[float] | None

_TODAY, _PINS = "Today", "Variants"
# These options are parameters too. A parameter's power is in MW.
AS_PARAMETER = {
    "tariff": "tariff",
    "contracted_kw": "contracted_power_mw",
    "connection_kw": "pcc_import_mw",
    "export_kw": "pcc_export_mw",
}
_REUSED = ("batteries", "pv_max_kwp", "units", "offer", "pv_kwp", "controller", "constraints")


class Question(Request):
    """The part of a study that names no file. Its facts are saved as the scenario's parameters."""

    tariff: str | None = option(
        "Tariff", "Today's, such as pge_b23.", "NAME", _TODAY, min_length=1, max_length=80
    )
    contracted_kw: float | None = option(
        "Contracted power", "Today's contracted power.", "kW", _TODAY, ge=0.001, le=1e8
    )
    connection_kw: float | None = option(
        "Connection", "The most that the connection can import.", "kW", _TODAY, ge=0.001, le=1e8
    )
    export_kw: float | None = option(
        "Export limit", "The most that the site may export; 0 is none.", "kW", _TODAY, ge=0, le=1e8
    )
    pv_max_kwp: float | None = option(
        "Room for new PV",
        "The most new PV that the site has room for. By default none is tried.",
        "kWp",
        ge=0,
        le=1e6,
    )
    fetch_prices: bool = option(
        "Fetch prices", "Get the prices from PSE. This needs the internet.", default=False
    )
    controller: Literal["mpc", "timer"] = option(
        "Controller", "The battery is sized for this controller.", default="mpc"
    )
    units: int | None = option(
        "Units", "Pin the battery to this many units; 0 is none.", "", _PINS, ge=0, le=10_000
    )
    offer: str | None = option(
        "Offer to use",
        "Try this offer alone. Without offers, it is a cabinet in kW/kWh, such as 100/215.",
        "NAME",
        _PINS,
        min_length=1,
        max_length=80,
    )
    pv_kwp: float | None = option(
        "New PV", "Pin new PV to this size; 0 is none.", "kWp", _PINS, ge=0, le=1e6
    )
    variant: str | None = option(
        "Keep as a variant",
        "Keep the result under this name, beside the others.",
        "NAME",
        _PINS,
        max_length=80,
        pattern=_ONE_LINE,
    )
    again: bool = option(
        "Again",
        "Take the offers, the room for PV, the pins and the limits from the last advice.",
        group=_PINS,
        default=False,
    )
    set: dict[str, Setting] = Field(default={}, max_length=200, description="Any parameters.")

    @property
    def changes(self) -> dict[str, Any]:
        """Return the parameters to save: those of `set`, and the facts of today."""
        facts = {
            parameter: round(value / 1000, 12) if name.endswith("_kw") else value
            for name, parameter in AS_PARAMETER.items()
            if (value := getattr(self, name)) is not None
        }
        for name in facts.keys() & self.set.keys():
            raise Refusal(
                "given_twice",
                "{name} is given twice: in the contract and as a parameter.",
                name=name,
            )
        return {n: str(v) if isinstance(v, date) else v for n, v in self.set.items()} | facts


class AdviceRequest(Question, Constrained):
    """A study whose files are stored already. It is kept with its answer."""

    batteries: Offers = Field(
        default=(), description="By default usual sizes at the scenario's CAPEX."
    )
    keep: tuple[str, ...] = Field(
        default=(),
        max_length=200,
        description="Parameters that stay as the scenario has them, even at their defaults.",
    )

    def completed(self, last: Mapping[str, object] | None) -> Self:
        if not self.again:
            return self
        if last is None:
            raise Refusal("no_advice_yet", "There is no advice here yet to ask again.", "again")
        reused = {name: last[name] for name in _REUSED if name in last}
        if self.batteries and reused.get("offer") not in [each.name for each in self.batteries]:
            reused.pop("offer", None)
        return self.parse(reused | self.model_dump(exclude_unset=True, exclude={"again"}))

    @property
    def pv_room_kwp(self) -> float:
        """Return the most new PV that is tried: the pin, or else the room."""
        return (self.pv_max_kwp or 0) if self.pv_kwp is None else self.pv_kwp

    def chosen_offer(self) -> Offer | None:
        """Return the one offer that may be bought, if that is settled. Refuse impossible pins."""
        if self.pv_max_kwp is not None and self.pv_room_kwp > self.pv_max_kwp:
            raise Refusal(
                "pin_above_room",
                "New PV is pinned to {kwp:,} kWp, but there is room for {room_kwp:,} kWp.",
                "pv_kwp",
                kwp=size_value(self.pv_room_kwp),
                room_kwp=size_value(self.pv_max_kwp),
            )
        named = {offer.name: offer for offer in self.batteries}
        if self.offer is None and (len(named) == 1 or not self.units):
            return self.batteries[0] if len(named) == 1 else None
        if not named:
            return _cabinet(self.offer or "")
        if self.offer not in named:
            raise Refusal(
                "which_offer",
                "Name one of the offers with {option}: {names}.",
                "offer",
                names=[f'"{name}"' for name in named],
            )
        return named[self.offer]


def _cabinet(typed: str) -> Generic:
    """Return the generic cabinet that a text such as 100/215 names."""
    with suppress(ValueError):
        power_kw, energy_kwh = (float(part.replace(",", ".")) for part in typed.split("/"))
        usual = {(each.power_kw, each.energy_kwh): each for each in SMALL_SIZES}
        return usual.get((power_kw, energy_kwh), Generic(power_kw=power_kw, energy_kwh=energy_kwh))
    raise Refusal(
        "which_cabinet",
        "There are no offers, so give the size of one cabinet in kW/kWh, as in {option} 100/215.",
        "offer",
    )


def read_offers(path: Path) -> tuple[Offer, ...]:
    advice = Message(
        "offers_file",
        "Each offer is a table [[battery]] with name, power_kw, energy_kwh and price_pln, and "
        "optionally efficiency, fixed_cost_pln and cycle_life.",
    )
    content = read_toml(path, advice)
    tables = content.get("battery")
    if set(content) != {"battery"} or not tables or not isinstance(tables, list):
        raise Refusal(
            "not_offers", "{file} is not a list of offers. {advice}", file=path.name, advice=advice
        )
    offers = []
    for number, table in enumerate(tables, 1):
        try:
            offers.append(Offer.parse(table))
        except InputError as error:
            place = Message("offer_number", "{file}, offer {number}", file=path.name, number=number)
            raise error.about(place) from None
    return tuple(offers)
