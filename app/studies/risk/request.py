"""What can be asked of a risk analysis."""

import re
from typing import Annotated

from pydantic import Field, field_validator

from app.studies.request import Request, option

Year = Annotated[int, Field(ge=1991, le=2059)]


class RiskRequest(Request):
    KIND = "risk"

    years: tuple[Year, ...] | None = option(
        "Price years",
        "Such as 2019,2021 or 2019-2023. By default every whole year that is stored.",
        min_length=1,
        max_length=70,
    )
    seed: int = option("Seed", "The same seed draws the same futures.", default=0, ge=0, le=10**9)
    quick: bool = option(
        "Quick",
        "Simulate the aged battery only for the scenario as it is, and use that in every case.",
        default=False,
    )

    @field_validator("years", mode="before")
    @classmethod
    def _read_years(cls, given: object) -> object:
        if not isinstance(given, str):
            return given
        years: set[int] = set()
        for part in given.split(","):
            found = re.fullmatch(r" *([0-9]{4})(?: *- *([0-9]{4}))? *", part)
            if not found or found[1] > (last := found[2] or found[1]):
                raise ValueError(f'must be like 2019,2021 or 2019-2023; got "{given[:80]}"')
            years.update(range(int(found[1]), int(last) + 1))
        if not all(1991 <= year <= 2059 for year in years):
            raise ValueError("must be from 1991 to 2059")
        return sorted(years)
