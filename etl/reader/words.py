"""What headers and labels mean, in Polish and English. Patterns match the output of `plain`."""

import re
import unicodedata

_METER_CODE = re.compile(r"(?<![\w-])(?:A|P|EA|EP)([-+])(?![\w-])")  # A+ is active import.


def plain(text: str) -> str:
    """Lower-case ASCII words with single spaces: `Zużycie_[kWh]` becomes `zuzycie kwh`."""
    return " ".join(re.findall(r"[a-z0-9]+", unaccented(text)))


def unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:500].lower().replace("ł", "l"))
    return "".join(c for c in letters if not unicodedata.combining(c))


def says(pattern: re.Pattern[str], text: str) -> bool:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", text)
    text = _METER_CODE.sub(lambda code: "import" if code[1] == "+" else "export", text)
    return pattern.search(plain(text)) is not None


TIME = re.compile(r"\b(dat[ae]|time|czas|doba|dzien|day|ts\b|epoch|unix|okres|period|start|od\b)")
HOUR = re.compile(r"\b(godz|hour|hr\b|h$|he$|czas|time|oreb|okres|period|interw|interv|kwadrans)")
OTHER_TIME = re.compile(r"publi[kc]|wygenerow|generated|created|updated|modyfik|aktualiz|exported")
START = re.compile(r"\b(od|from|start|begin|beginning|poczatek)\b")
END = re.compile(r"\b(do|to|end|ending|koniec|konca)\b")
TOTAL = re.compile(
    r"^(suma?|razem|lacznie|ogolem|(grand |sub ?)?totals?|srednia|average|mean|min|max|maks"
    r"|minimum|maximum|maksimum|podsumowanie)\b"
)

IMPORT = re.compile(r"\b(pobor|pobran|pobier|import)|\b1 8 0\b|\bfrom (the )?grid\b")
EXPORT = re.compile(r"\b(oddan|oddaw|e(ks|x)port|wprowadz|feed ?in)|\b2 8 0\b|\bto (the )?grid\b")
REACTIVE = re.compile(r"biern|reactive|indukc|pojemnosc|pozorn|apparent|\b[km]?va(r|rh|h)?\b")
NETTED = re.compile(
    r"(?<!przed )\bzbilans|\bpo (z?bilans|saldow)|\bsaldo|\bnetted|\bbalanced"
    r"|after netting|\bnet (im|ex)port"
)
LOAD = re.compile(r"zuzyci|konsump|obciazeni|zapotrzeb|\b(load|usage|consum|demand)")
GENERATION = re.compile(
    r"produk|generac|uzysk|fotowolt|wiatr|\b(pv|solar|wind|generat|produc|yield)"
)
WIND = re.compile(r"wiatr|\bwind")
PRICE = re.compile(r"\b(cen[ay]|prices?|kurs|rce|csdac|fixing|pln|zl|euro?)(\b|[km]wh)")
METER = re.compile(r"\bppe\b|punkt\w* poboru|\b(nr|numer|id) licznika|^(licznik|meter( id| no)?)$")
CUMULATIVE = re.compile(r"\bstan\b|odczyt|wskazani|narastaj|liczydl|reading|cumul|regist|\b1 8 0\b")
COMPLETENESS = re.compile(r"kompletnosc|completeness")
NOT_A_VALUE = re.compile(
    r"^(nr|numer|lp|l p|id|no|kod|index|rok|year|miesiac|month)\b|\b(status|strefa|kompletnosc)\b"
    r"|\bid$|\bppe$|^(godzina|hour|minuta|minute)$"
)
CURRENCY = re.compile(r"^(waluta|currency)$")
TARIFF_ZONE = re.compile(r"\b(stref|zone\b|(poza)?szczyt|t[123]\b)")
UNIT_LINE = re.compile(r"^(jednostka|unit|wartosci w|dane w|values in) [km]?wh?$")
# Not the whole, measured, mean flow: a forecast, an extreme, own use of PV, or one phase.
QUALIFIED = re.compile(
    r"prognoz|forecast|\bplan(owan\w*|ned)?\b|\b(maks|max|min(im\w*)?\b)|autokons|self ?consum"
    r"|\bl[123]\b"
)
WINTER_TIME = re.compile(r"\bczas\w* zimow|\bwinter time")
VOLUME = re.compile(r"wolumen|volume")
DIRECTIONS = (IMPORT, EXPORT, REACTIVE, NETTED)
