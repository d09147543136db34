"""What can be asked of the advice, and the offers of batteries among which it chooses."""

import math
from pathlib import Path
from typing import Annotated

from pydantic import Field, field_validator

from app.core.toml_files import read_toml
from app.model.sizes import Size
from app.studies.request import Constrained, Request, option
from etl.errors import InputError

Price = Annotated[float, Field(ge=0, le=1e10)]


class Offer(Request):
    """One unit of a battery. What an offer leaves out is taken from the scenario."""

    name: str = Field(min_length=1, max_length=80, pattern=r"^[^\x00-\x1f\x7f]+$")
    power_kw: float = Field(ge=0.1, le=1e5)
    energy_kwh: float = Field(ge=0.1, le=1e6, description="Nameplate capacity.")
    efficiency: float | None = Field(default=None, ge=0.3, le=1, description="Round trip.")
    price_pln: Price = Field(description="Of one unit.")
    fixed_cost_pln: Price = Field(default=0, description="Paid once, however many units.")
    cycle_life: float | None = Field(default=None, ge=100, le=1e6)

    def size(self, count: int) -> Size:
        return Size(round(count * self.power_kw, 6), round(count * self.energy_kwh, 6))

    @property
    def changes(self) -> dict[str, object]:
        """The parameters that give a scenario this make of battery, apart from its size."""
        changes: dict[str, object] = {
            "capex_per_kwh": round(self.price_pln / self.energy_kwh, 9),
            "capex_per_kw": 0,
            "capex_fixed_pln": self.fixed_cost_pln,
        }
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


class AdviceRequest(Constrained):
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
    batteries: tuple[Offer, ...] = Field(
        default=(), max_length=50, description="By default usual sizes at the scenario's CAPEX."
    )
    keep: tuple[str, ...] = Field(
        default=(),
        max_length=200,
        description="Parameters that stay as the scenario has them, even at their defaults.",
    )

    @field_validator("batteries")
    @classmethod
    def _names_differ(cls, offers: tuple[Offer, ...]) -> tuple[Offer, ...]:
        if len({offer.name for offer in offers}) < len(offers):
            raise ValueError("Two offers have the same name")
        return offers


def read_offers(path: Path) -> tuple[Offer, ...]:
    advice = (
        "Each offer is a table [[battery]] with name, power_kw, energy_kwh and price_pln, and "
        "optionally efficiency, fixed_cost_pln and cycle_life."
    )
    content = read_toml(path, advice)
    tables = content.get("battery")
    if set(content) != {"battery"} or not tables or not isinstance(tables, list):
        raise InputError(f"{path.name} is not a list of offers. {advice}")
    offers = []
    for number, table in enumerate(tables, 1):
        try:
            offers.append(Offer.parse(table))
        except InputError as error:
            raise InputError(f"{path.name}, offer {number}: {error}") from None
    return tuple(offers)
