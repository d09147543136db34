"""What can be asked of a sensitivity analysis, and what it answers."""

from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from app.model.figures import Economics
from app.studies import Declaration, Warned
from app.studies.request import Request, option


class SensitivityRequest(Request):
    change_pct: float = option(
        "Change", "Each input moves by this, both ways.", "%", default=20, gt=0, le=90
    )


class TornadoRow(TypedDict):
    parameter: str
    label: str
    base_value: float
    low_value: float
    high_value: float
    npv_low_pln: float
    npv_high_pln: float
    swing_pln: float
    break_even_value: float | None
    range_text: str
    break_even_text: str | None
    reversals: list[str]


class Sensitivity(Warned):
    change_pct: float
    strategy: str
    summary: str
    base: Economics
    tornado: Annotated[list[TornadoRow], Field(description="The widest swing first.")]
    break_evens: Annotated[
        dict[str, float | None], Field(description="Where each input makes the NPV 0.")
    ]


STUDY = Declaration(
    kind="sensitivity",
    command="sensitivity",
    summary="Show how the battery's NPV moves with prices, costs and efficiency, and the "
    "break-evens.",
    request=SensitivityRequest,
    result=Sensitivity,
    function="app.studies.sensitivity.study:perform",
)
