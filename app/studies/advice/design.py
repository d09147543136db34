"""One choice of tariff, contract, new PV and battery."""

import json
from dataclasses import dataclass, replace
from typing import Any

from app.model.sizes import NO_BATTERY, Size
from app.studies.advice.declaration import DescribedDesign
from app.studies.advice.request import Generic, Offer
from etl.messages import Message


@dataclass(frozen=True)
class Design:
    """`bare_kw` is the contract that the same site would have without the battery.

    `timer` has the parameters of the timer that controls the battery. With None, `mpc` does.
    """

    tariff: str
    contracted_kw: float | None
    pv_kwp: float = 0
    offer: Offer | None = None
    count: int = 0
    wear_pln_mwh: float = 0
    bare_kw: float | None = None
    timer: str | None = None  # as JSON, so that a design can be a key

    @property
    def size(self) -> Size:
        return self.offer.size(self.count) if self.offer else NO_BATTERY

    @property
    def changes(self) -> dict[str, Any]:
        """Return the parameters that turn today's rung into this."""
        changes = {"tariff": self.tariff, "new_pv_mw": _mw(self.pv_kwp), **self.contract_changes}
        if self.offer:
            changes |= self.offer.changes | self.size.changes
            changes |= {"strategy": "mpc", "wear_cost_pln_mwh": self.wear_pln_mwh}
            if self.timer is not None:
                changes |= {**json.loads(self.timer), "strategy": "timer"}
        return changes

    @property
    def contract(self) -> dict[str, Any]:
        """Return the parameters of the tariff and of the contracted power."""
        return {"tariff": self.tariff, "contracted_power_mw": _mw(self.contracted_kw)}

    @property
    def contract_changes(self) -> dict[str, Any]:
        """Return the parameters of the contracted power, without the battery and with it."""
        is_own = self.offer and self.bare_kw != self.contracted_kw
        return {
            "contracted_power_mw": _mw(self.bare_kw if is_own else self.contracted_kw),
            "contracted_power_with_battery_mw": _mw(self.contracted_kw) if is_own else None,
        }

    def within(self, most_kw: float) -> "Design":
        """Return the design with no contracted power above a limit."""
        contracted_kw, bare_kw = (
            kw and min(kw, most_kw) for kw in (self.contracted_kw, self.bare_kw)
        )
        return replace(self, contracted_kw=contracted_kw, bare_kw=bare_kw)

    @property
    def bought(self) -> list[str]:
        """Return the measures that the design buys: pv, battery, both or none."""
        return [name for name, has in (("pv", self.pv_kwp), ("battery", self.offer)) if has]

    @property
    def is_investment(self) -> bool:
        return bool(self.bought)

    @property
    def battery(self) -> Message:
        if self.offer is None or (isinstance(self.offer, Generic) and self.offer.is_continuous):
            return self.size.in_words
        if isinstance(self.offer, Generic):
            unit = self.offer.size(1).in_words
            return Message("cabinets", "{count} × {unit}", count=self.count, unit=unit)
        return Message("offered", '{count} × "{name}"', count=self.count, name=self.offer.name)

    @property
    def described(self) -> DescribedDesign:
        return {
            "tariff": self.tariff,
            "contracted_kw": self.contracted_kw,
            "pv_kwp": self.pv_kwp,
            "power_kw": self.size.power_kw,
            "energy_kwh": self.size.energy_kwh,
            "battery": self.battery if self.offer else None,
            "offer": self.offer.name if type(self.offer) is Offer else None,
            "units": self.count if self.battery.code in ("cabinets", "offered") else None,
            "wear_cost_pln_mwh": self.wear_pln_mwh if self.offer else None,
        }


def _mw(kw: float | None) -> float | None:
    return None if kw is None else round(kw / 1000, 12)
