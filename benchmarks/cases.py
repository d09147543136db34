"""Whole measured years, and the commands that study them. The files are in ENERGIA_REAL_DATA."""

import csv
from dataclasses import dataclass
from pathlib import Path

STUDIES = ("run", "size", "compare", "sensitivity", "risk", "advise")
PRICES = "ceny_rdn.csv"
PRICE_YEARS = (PRICES, "tge_fixing_2022.csv", "instrat_2023.csv")
_COPIED = (
    "plant-2024/profil_kons.csv",
    "plant-2024/profil_kons_15min.csv",
    "plant-2024/profil_prod.csv",
    "plant-2024/ceny_rdn.csv",
    "markets/tge_fixing_2022.csv",
    "prices/instrat_2023.csv",
    "advice/pv_per_mw.csv",
    "advice/offers.toml",
)
_PORTFOLIO = """\
site;load;tariff;contracted_kw;generation;pv_profile;pv_max_kwp;batteries
Plant;profil_kons.csv;pge_b23;1500;profil_prod.csv;;2000;
Factory;de10_one_shift.csv;pge_b23;320;;pv_per_mw.csv;300;
Bakery;bakery.csv;pge_c21;100;;;;offers.toml
"""


@dataclass(frozen=True)
class Site:
    """A site's files, the parameters of its battery, and the options of its advice."""

    files: str
    parameters: str
    advice: str
    studies: tuple[str, ...] = STUDIES

    @property
    def run(self) -> str:
        """Return the command that stores the site, on which all studies but `advise` work."""
        settings = " ".join(f"--set {assignment}" for assignment in self.parameters.split())
        return f"run --load {self.files} {settings}"

    @property
    def advise(self) -> str:
        """Return the command that advises the site from its files."""
        return f"advise {self.files} {self.advice}"


_PLANT = "tariff=pge_b23 contracted_power_mw=1.5 capex_per_kwh=700"
_PLANT_ADVICE = "--tariff pge_b23 --contracted-kw 1500 --pv-max-kwp 2000"
SITES = {
    "plant": Site("profil_kons.csv --generation profil_prod.csv", _PLANT, _PLANT_ADVICE),
    "plant_15min": Site(
        "profil_kons_15min.csv --generation profil_prod.csv",
        _PLANT,
        _PLANT_ADVICE,
        studies=("run", "advise"),
    ),
    "de10_one_shift": Site(
        "de10_one_shift.csv",
        "tariff=pge_b23 contracted_power_mw=0.26 emax=0.2 capex_per_kwh=900 strategy=mpc",
        "--tariff pge_b23 --contracted-kw 320 --pv-profile pv_per_mw.csv --pv-max-kwp 300",
    ),
    "bakery": Site(
        "bakery.csv",
        "tariff=pge_c21 contracted_power_mw=0.08 emax=0.07 strategy=peak_shaving"
        " contract=fixed fixed_price_pln_mwh=600",
        "--tariff pge_c21 --contracted-kw 100 --batteries offers.toml"
        " --set contract=fixed --set fixed_price_pln_mwh=600",
    ),
}


def write_files(real_data: Path, folder: Path) -> None:
    """Put every file that the commands name into the folder."""
    for name in _COPIED:
        (folder / Path(name).name).write_bytes((real_data / name).read_bytes())
    with (real_data / "fleet/loads_kw.csv").open(encoding="utf-8") as file:
        fleet = list(csv.DictReader(file))
    for site in SITES.keys() & fleet[0].keys():
        lines = ["Timestamp,Load [kW]", *(f"{row['start_utc']},{row[site]}" for row in fleet)]
        (folder / f"{site}.csv").write_text("\n".join(lines), encoding="utf-8")
    (folder / "sites.csv").write_text(_PORTFOLIO, encoding="utf-8")
