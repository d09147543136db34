"""The types of the requests' fields. They are strict: true and "1,5" are not numbers."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator, TypeAdapter

MAX_STEPS = 366 * 96  # a leap year of quarters
MAX_KW = 1e7


def within(least: float, most: float) -> Any:
    return Field(ge=least, le=most, strict=True, allow_inf_nan=False)


def array_or(array: Any, other: Any) -> PlainValidator:
    """A union whose errors name the field alone, and not each alternative that failed."""
    as_array, as_other = TypeAdapter(array), TypeAdapter(other)
    return PlainValidator(
        lambda given: (as_array if isinstance(given, list) else as_other).validate_python(given),
        json_schema_input_type=array | other,
    )


BY_STEP = Field(min_length=1, max_length=MAX_STEPS, fail_fast=True)

Amount = Annotated[float, within(0, MAX_KW)]  # kW or kWh
Size = Annotated[float, within(0.001, MAX_KW)]
Capacity = Annotated[float, within(0.01, MAX_KW)]
Profile = Annotated[list[Amount], BY_STEP]
Share = Annotated[float, within(0, 1)]
Efficiency = Annotated[float, within(0.01, 1)]
UnitCost = Annotated[float, within(0, 1e6)]
Years = Annotated[int, Field(ge=1, le=50, strict=True)]
Cycles = Annotated[float, within(0, 1e5)]
Price = Annotated[float, within(-1e5, 1e5)]
Prices = Annotated[list[float] | float, array_or(Annotated[list[Price], BY_STEP], Price)]
