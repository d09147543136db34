"""A battery's size."""

from dataclasses import dataclass

from app.core.wording import size_value
from etl.messages import Message


def rounded(value: float) -> float:
    """To three significant digits, which is as fine as batteries are sold."""
    return float(f"{value:.3g}")


@dataclass(frozen=True, order=True)
class Size:
    power_kw: float
    energy_kwh: float

    @classmethod
    def lasting(cls, power_kw: float, duration_h: float) -> "Size":
        return cls(power_kw, round(power_kw * duration_h, 9))

    def __bool__(self) -> bool:
        return self.energy_kwh > 0

    def __str__(self) -> str:
        return self.in_words

    @property
    def in_words(self) -> Message:
        if not self:
            return Message("size_none", "no battery")
        kw, kwh = size_value(self.power_kw), size_value(self.energy_kwh)
        return Message("size", "{kw:,} kW / {kwh:,} kWh", kw=kw, kwh=kwh)

    @property
    def duration_h(self) -> float | None:
        return round(self.energy_kwh / self.power_kw, 4) if self else None

    @property
    def changes(self) -> dict[str, object]:
        """The parameters that give a scenario this battery."""
        if not self:
            return {"emax": 0}
        rate = float(f"{self.power_kw / self.energy_kwh:.12g}")
        return {"emax": round(self.energy_kwh / 1000, 12), "c_rate_ch": rate, "c_rate_dis": rate}


NO_BATTERY = Size(0, 0)
