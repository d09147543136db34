"""What headers and labels mean, in Polish and English. Patterns match the output of `plain`."""

import functools
import re
import unicodedata

_METER_CODE = re.compile(r"(?<![\w-])(?:A|P|EA|EP)([-+])(?![\w-])")  # A+ is active import.


def plain(text: str) -> str:
    """Lower-case ASCII words with single spaces: `Zużycie_[kWh]` becomes `zuzycie kwh`."""
    return " ".join(re.findall(r"[a-z0-9]+", unaccented(text)))


def unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:500].lower().replace("ł", "l"))
    return "".join(c for c in letters if not unicodedata.combining(c))


@functools.lru_cache(maxsize=4096)
def spoken(text: str) -> str:
    """As `plain`, with `camelCase` split and a meter's codes in words."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})|(?<=\b[AD]c)(?=[A-Z])", " ", text)
    return plain(_METER_CODE.sub(lambda code: "import" if code[1] == "+" else "export", text))


def says(pattern: re.Pattern[str], text: str) -> bool:
    return pattern.search(spoken(text)) is not None


def is_reactive(name: str) -> bool:
    return says(REACTIVE, re.sub(r"(?i)(k?wh?) ?/ ?k?varh?", r"\1", name))  # Tauron's `[kWh/kvar]`


TIME = re.compile(
    r"\b(dat[ae]|time|czas|doba|dzien|day|ts\b|tm\b|epoch|unix|okres|period|start|od\b)"
)
HOUR = re.compile(r"\b(godz|hour|hr\b|h$|he$|czas|time|oreb|okres|period|interw|interv|kwadrans)")
OTHER_TIME = re.compile(r"publi[kc]|wygenerow|generated|created|updated|modyfik|aktualiz|exported")
START = re.compile(r"\b(od|from|start|begin|beginning|poczatek)\b")
END = re.compile(r"\b(do|to|end|ending|koniec|konca)\b")
TOTAL = re.compile(
    r"^(suma?|razem|lacznie|ogolem|(grand |sub ?)?totals?|srednia|average|mean|min|max|maks"
    r"|minimum|maximum|maksimum|podsumowanie)\b"
)

IMPORT = re.compile(
    r"\b(pobor|pobran|pobier|import|zakup|purchased)|\b1 (8 [0-4]|29 0)\b"
    r"|\bfrom (the )?grid\b|\bgrid consum"
)
EXPORT = re.compile(
    r"\b(oddan|oddaw|e(ks|x)port|wprowadz|feed ?in|return|reverse|zwroc)|\b2 (8 [0-4]|29 0)\b"
    r"|\bto (the )?grid\b|\bdo sieci\b"
)
REACTIVE = re.compile(r"biern|reactive|indukc|pojemnosc|pozorn|apparent|\b[km]?va(r|rh|h)?\b")
NETTED = re.compile(
    r"(?<!przed )\bzbilans|\bpo (z?bilans|saldow)|\bsaldo|\bnetted|\bbalanced"
    r"|after netting|\bnet (im|ex)port"
)
LOAD = re.compile(r"zuzyci|konsump|obciazeni|zapotrzeb|\b(load|usage|consum|demand)")
GENERATION = re.compile(
    r"produk|generac|uzysk|fotowolt|wiatr|\b(pv|solar|wind|generat|produc|yield|pac\b)"
    r"|\bac ?(system |active )?(output|power|energy)|\b(moc|power) ac\b|\boutput power"
)
WIND = re.compile(r"wiatr|\bwind")
PRICE = re.compile(r"\b(cen[ay]|(market)?prices?|kurs|rce|csdac|fixing|pln|zl|euro?)(\b|[km]wh)")
METER = re.compile(r"\bppe\b|punkt\w* poboru|\b(nr|numer|id) licznika|^(licznik|meter( id| no)?)$")
SENSOR = re.compile(r"^(entity|statistic) id$")
CUMULATIVE = re.compile(
    r"\bstan\b|odczyt|wskazani|narastaj|liczydl|reading|cumul|regist|\b[12] 8 [0-4]\b"
)
# Words that a running total may have, and the energy of a step too.
RUNNING = re.compile(
    r"today|daily|\b(e ?)?day\b|dzis|dzienn|month|miesiecz|total|lifetime|calkowit|laczn"
    r"|counter|licznik|\b(meter|state|sum)\b"
)
COMPLETENESS = re.compile(r"kompletnosc|completeness")
NOT_A_VALUE = re.compile(
    r"^(nr|numer|lp|l p|id|no|kod|index|rok|year|miesiac|month)\b|\b(status|strefa|kompletnosc)\b"
    r"|\bid$|\bppe$|^(godzina|hour|minuta|minute)$"
    r"|^(unnamed|record|sn|serial|sequence|flag|quality|lat|lon|latitude|longitude)\b"
    r"|^(day|dzien|weekday|week|tydzien|zone|taryfa|tariff)$"
)
# Neither energy nor its price.
OTHER_QUANTITY = re.compile(
    r"speed|predkosc|\bwind ?(vel|dir)|kierunek wiatru|\btemp|irradia|radiation|naslonecz"
    r"|promieniow|humid|wilgot|pressure|cisnien|voltage|napieci|natezeni|frequen|czestotl|albedo"
    r"|power ?factor|\b(soc|co2|ghi|dni|dhi|cos|tg|ratio|efficiency|hz|mph|m3|m s|km h|wh? m2?)\b"
)
OTHER_UNIT = re.compile(r"°|%|[\[(](V|A|C|F|K)[\])]")
COST = re.compile(r"\b(cost|koszt|compensation|oplat|naleznosc|revenue|przychod)")
CURRENCY = re.compile(r"^(waluta|currency)$")
ZONE_COLUMN = re.compile(r"^(nr |numer )?(stref[ay]( czasowa| taryfowa)?|(tariff )?zone)$")
TARIFF_ZONE = re.compile(
    r"\b(w )?(stref\w*|zones?|taryf\w*|tariff?|rate) ?t?([1-4a-d]|i{1,3}|iv)\b|\bt[1-4]\b"
    r"|\b((w )?stref\w* )?(dzienn(a|ej)|nocn\w+|dzien|noc|(poza ?)?szczyt\w*|(przed|po)poludn\w*"
    r"|reszta doby|pozostal\w+( godzin\w*)?( doby)?)\b"
    r"|\b((off|on) ?peak|peak|day|night)( (zone|rate|tariff))?\b|\b[12] 8 [1-4]\b"
)
UNIT_LINE = re.compile(r"^(jednostka|unit|wartosci w|dane w|values in) [km]?wh?$")
# Not the whole, measured, mean flow: a forecast, an extreme, own use of PV, one phase, the DC side
# or a battery.
QUALIFIED = re.compile(
    r"prognoz|forecast|\bplan(owan\w*|ned)?\b|\b(maks|max|min(im\w*)?\b)|autokons|self ?consum"
    r"|\bl[123]\b|\bdc(power)?\b|\b(pv|mppt|string) ?\d\b|\bbatter|akumul"
    r"|\b(phase|faza) [123abc]\b|directly|bezposredni|theoret|teoret"
)
WINTER_TIME = re.compile(r"\bczas\w* zimow|\bwinter time")
VOLUME = re.compile(r"wolumen|volume")
DIRECTIONS = (IMPORT, EXPORT, REACTIVE, NETTED)
