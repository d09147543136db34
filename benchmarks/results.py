"""List every figure and sentence of the whole-year studies that differs from the last release's.

    python -m benchmarks.results record FOLDER [--site NAME]… [--command NAME]…
    python -m benchmarks.results compare FOLDER [--site NAME]… [--command NAME]…
    python -m benchmarks.results headlines FOLDER

`record` stores the release's replies in FOLDER/release, unless they are there. `compare` stores
this checkout's in FOLDER/checkout, and exits with 1 if any differs. Both need ENERGIA_REAL_DATA.
`headlines` writes the release's main figures for the hourly plant, which a test checks.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from benchmarks import cases
from benchmarks.differences import differences
from tests.product import releases

PORTFOLIO = "portfolio"  # both a site and its only command
ALL = [(name, study) for name, site in cases.SITES.items() for study in site.studies]
ALL.append((PORTFOLIO, PORTFOLIO))

# The advice now assumes otherwise where these are not given.
NOT_ASSUMED = "--set pcc_export_mw=none --set allow_battery_export=true"

HEADLINES = releases.CHECKOUT / "tests/product/released_results.json"
_HEADLINE_KEYS = {
    *("totals", "import_mwh", "export_mwh", "discharge_mwh"),
    *("bill", "grid_only", "without_battery", "with_battery", "total_net_pln"),
    *("economics", "base", "total", "recommended", "variants", "S", "M", "L", "risk"),
    *("strategies", "strategy", "tornado", "parameter", "npv_low_pln", "npv_high_pln"),
    *("years", "year", "stresses", "name", "npv_p10_pln", "npv_p50_pln", "npv_p90_pln"),
    *("ladder", "measure", "tariff", "contracted_kw", "pv_kwp", "power_kw", "energy_kwh"),
    *("controllers", "mpc_savings_pln", "best_rule_savings_pln", "ceiling_savings_pln"),
    *("capex_pln", "annual_bill_pln", "annual_savings_pln", "npv_pln"),
}

Energia = Callable[[str], Any]  # runs a command line with --json, and returns the reply


def replies(energia: Energia, site: str, commands: Collection[str]) -> Iterator[tuple[str, Any]]:
    """Yield each command with its reply. The database must be new, and the files at hand."""
    energia(f"import prices {' '.join(cases.PRICE_YEARS)}")
    if site == PORTFOLIO:
        yield PORTFOLIO, energia("portfolio sites.csv")
        return
    if set(commands) - {"advise"}:
        run = energia(cases.SITES[site].run)
    for command in commands:
        if command == "advise":
            yield command, energia(f"{cases.SITES[site].advise} {NOT_ASSUMED} --site advised")
        else:
            yield command, run if command == "run" else energia(command)


def _replies_of(source: Path, site: str, commands: Collection[str]) -> Iterator[tuple[str, Any]]:
    """Yield the replies of the energia in `source`, on a temporary data folder."""
    with tempfile.TemporaryDirectory(prefix="energia-results-") as temporary:
        folder = Path(temporary).resolve()
        cases.write_files(Path(os.environ["ENERGIA_REAL_DATA"]), folder)

        def energia(line: str) -> Any:
            finished = subprocess.run(
                [sys.executable, "-m", "app", *line.split(), "--json"],
                cwd=folder,
                env=releases.environment(source, folder / "home"),
                capture_output=True,
                text=True,
                check=False,
            )
            if finished.returncode:
                sys.exit(f"energia {line}\n{finished.stdout[-2000:]}{finished.stderr[-2000:]}")
            return json.loads(finished.stdout)

        yield from replies(energia, site, commands)


def _store(source: Path, folder: Path, chosen: list[tuple[str, str]]) -> None:
    folder.mkdir(exist_ok=True)
    for site in dict.fromkeys(site for site, _ in chosen):
        for command, reply in _replies_of(source, site, [c for s, c in chosen if s == site]):
            _file(folder, site, command).write_text(json.dumps(reply, indent=1), encoding="utf-8")
            print(f"Stored {_file(folder, site, command)}", file=sys.stderr)


def _file(folder: Path, site: str, command: str) -> Path:
    return folder / f"{site}.{command}.json"


def _headlines(value: Any) -> Any:
    """Return the reply with only its main figures."""
    if isinstance(value, dict):
        return {key: _headlines(item) for key, item in value.items() if key in _HEADLINE_KEYS}
    if isinstance(value, list):
        return [_headlines(item) for item in value]
    return round(value, 3) if isinstance(value, float) else value


def _load(folder: Path, site: str, command: str) -> Any:
    return json.loads(_file(folder, site, command).read_bytes())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("action", choices=["record", "compare", "headlines"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--site", action="append", choices=[*cases.SITES, PORTFOLIO])
    parser.add_argument("--command", action="append", choices=[*cases.STUDIES, PORTFOLIO])
    parser.add_argument("--stored", action="store_true", help="compare without running again")
    arguments = parser.parse_args()
    chosen = [
        (site, command)
        for site, command in ALL
        if site in (arguments.site or [site]) and command in (arguments.command or [command])
    ]
    if not chosen:
        parser.error("none of these sites has one of these commands")
    if not os.environ.get("ENERGIA_REAL_DATA"):
        parser.error("set ENERGIA_REAL_DATA to the folder of real files")
    old, new = arguments.folder / "release", arguments.folder / "checkout"
    missing = [case for case in chosen if not _file(old, *case).exists()]
    if arguments.action == "record":
        _store(releases.unpack(releases.LAST, arguments.folder / "source"), old, missing)
        return
    if missing:
        parser.error(f"{_file(old, *missing[0])} is missing: run `record` first")
    if arguments.action == "headlines":
        figures = {study: _headlines(_load(old, "plant", study)) for study in cases.STUDIES}
        HEADLINES.write_text(json.dumps(figures, indent=1) + "\n", encoding="utf-8")
        return
    if not arguments.stored:
        _store(releases.CHECKOUT, new, chosen)
    moved = 0
    for site, command in chosen:
        lines = list(differences(_load(old, site, command), _load(new, site, command)))
        print(f"{site} {command}: {len(lines)} differences", *lines, sep="\n  ")
        moved += len(lines)
    sys.exit(1 if moved else 0)


if __name__ == "__main__":
    main()
