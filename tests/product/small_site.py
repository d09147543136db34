"""Three synthetic days of a small works as files, and the commands that store a study of it."""

from datetime import datetime, timedelta

LOAD_KW = [60] * 6 + [120, 180, 200, 210, 260, 200, 190, 200, 250, 180, 150, 140, 130] + [70] * 5
PV_SHARE = [0] * 7 + [0.1, 0.3, 0.5, 0.7, 0.8, 0.8, 0.7, 0.5, 0.3, 0.1] + [0] * 7
PRICES = [420] * 6 + [520, 600, 480, 300] + [120] * 6 + [380, 560, 780, 950, 990, 800, 600, 480]

# The name is one that a later release ships too: the user's rates must keep it.
OWN_TARIFF = """
tariff = "pge_c23"
operator = "Synthetic operator"
tariff_group = "C22"

[[zone_hours]]
zone = 1
start_hour = 8
end_hour = 21
working_days_only = true

[[rates]]
valid_from = 2026-01-01
valid_to = 2026-12-31
source = "Synthetic rates"
network_fixed_pln_kw_month = 20.0
network_variable_pln_mwh = [90.0, 40.0]
subscription_pln_month = 15.0
"""

STUDY = [
    "tariff import own.toml",
    "run --site works --load load.csv --generation pv.csv --prices prices.csv --set emax=0.2"
    " --set tariff=pge_c23 --set contracted_power_mw=0.2 --set moc_pv_pp=0.3"
    " --set capex_pv_per_kwp=2500 --json",
    "run --site works --scenario planned --set strategy=optimal --json",
    "size --site works --power-steps 2 --no-refine --max-capex 100000 --json",
    "sensitivity --site works --json",
    "compare --site works --json",
]


def write_files(folder):
    hours = [datetime(2025, 6, 16) + timedelta(hours=hour) for hour in range(72)]
    for name, header, day in [
        ("load.csv", "Load [kW]", LOAD_KW),
        ("pv.csv", "PV 1MW PP", PV_SHARE),
        ("prices.csv", "Cena [PLN/MWh]", PRICES),
    ]:
        rows = [f"{at:%Y-%m-%d %H:%M};{day[at.hour]}" for at in hours]
        (folder / name).write_text("\n".join([f"Timestamp;{header}", *rows]), encoding="utf-8")
    (folder / "own.toml").write_text(OWN_TARIFF, encoding="utf-8")
