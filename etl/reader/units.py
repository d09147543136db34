"""Units, as headers and users write them."""

import re
from dataclasses import dataclass
from enum import StrEnum

from etl.reader.words import unaccented


class Quantity(StrEnum):
    POWER = "power"
    ENERGY = "energy"
    PRICE = "price"


@dataclass(frozen=True)
class Unit:
    """`factor` leads to MW, MWh or `currency` a MWh; with `per_capacity`, for each MW installed."""

    name: str
    quantity: Quantity
    factor: float
    per_capacity: bool = False
    currency: str | None = None


_PREFIX = {"": 1e-6, "k": 1e-3, "m": 1.0}
_PER = r"[ _]?(?:/|_|per|za|na| )[ _]?"
_CURRENCIES = {"zl": "PLN", "euro": "EUR", "€": "EUR", "$": "USD", "£": "GBP"}
_HUNDREDTHS = {"gr": "PLN", "ct": "EUR", "p": "GBP", "ore": "öre"}
_CENTS = re.compile(
    r"(?<![a-z])((euro?|€)[ _-]?)?(ct|cents?|snt|c(?= ?(/ ?kwh|€|eur)))( ?€|eur)?(?![a-z])"
)
_PRICE = re.compile(
    r"(?<![a-z])(pln|zl|gr|euro?|[€$£]|usd|gbp|czk|chf|sek|nok|dkk|ct|ore|p(?=/kwh))"
    rf"(?:[ _]netto)?(?:{_PER})?([km])whe?(?![a-z])"
)
_PHYSICAL = re.compile(
    r"(?<![a-z\d])([km]?)w(h?)(?:[ _]?(?:/|per)[ _]?([km]?)wp?)?(?![a-z\d]| ?/ ?m|%2f)"
)
_RATING = re.compile(r"(?<![a-z\d])\d+([.,]\d+)? ?[km]?w[ph]?(?![a-z])")


def find_units(text: str) -> list[Unit]:
    """The distinct units in a header. A rating (`PV 50 kW`) and the words `w` and `w/` are none."""
    text = unaccented(re.sub(r"(?<=[a-z]{3})(?=[kKM]W|(?<![km])Wh)", " ", text))
    text = re.sub(r"(?<![a-z\d])([km])[ _.-]+(?=w[ph]?(?![a-z]))", r"\1", text)  # `k Wh`
    text = re.sub(r"(?<![a-z])([km]w)[ _.·*-]+h(?![a-z])", r"\1h", text)
    text = re.sub(r"(?<![a-z])([km]?w)h ?/ ?h(?![a-z])", r"\1", text)
    text = re.sub(r"(?<![a-z])tys\.? ?kwh", "mwh", text)
    text = re.sub(r"(?<![a-z])([km]w) ?/ ?h(?![a-z])", r"\1 ; \1h", text)  # Either may be meant.
    text = re.sub(
        r"(stref[ay]|zone|tariff|taryfa) ?\d", r"\1", text
    )  # `Strefa 1 kWh` is no rating.
    text = _CENTS.sub("ct", text)
    units = [_price(*match) for match in _PRICE.findall(text)]
    text = _RATING.sub(" ", _PRICE.sub(" ", text))
    for match in _PHYSICAL.finditer(text):
        if match[0] != "w" or not re.match(r"/ |[ _]+[a-z\d]|[ _]*[\[(]\w", text[match.end() :]):
            units.append(_physical(match[1], match[2], match[3]))
    return list(dict.fromkeys(units))


def is_unit(text: str, *, anywhere: bool = False) -> bool:
    """Whether the text is a unit and nothing else or, with `anywhere`, holds one."""
    if anywhere:
        return bool(find_units(text))
    bare = unaccented(text).strip("[]() ")
    return bool(_PRICE.fullmatch(bare) or _PHYSICAL.fullmatch(bare))


def _price(money: str, prefix: str) -> Unit:
    per, factor = ("kWh", 1000.0) if prefix == "k" else ("MWh", 1.0)
    if money in _HUNDREDTHS:
        return Unit(f"{money}/{per}", Quantity.PRICE, factor / 100, currency=_HUNDREDTHS[money])
    currency = _CURRENCIES.get(money, money.upper())
    return Unit(f"{currency}/{per}", Quantity.PRICE, factor, currency=currency)


def _physical(prefix: str, hour: str, per: str | None) -> Unit:
    name = f"{prefix.replace('m', 'M')}W{hour}"
    quantity = Quantity.ENERGY if hour else Quantity.POWER
    if per is None:
        return Unit(name, quantity, _PREFIX[prefix])
    return Unit(f"{name}/{per.replace('m', 'M')}W", quantity, _PREFIX[prefix] / _PREFIX[per], True)
