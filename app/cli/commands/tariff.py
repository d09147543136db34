"""`energia tariff`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.console import print_json, print_table, say, warn
from app.cli.options import AsJson

if TYPE_CHECKING:
    from app.model.tariffs import Tariff

tariff = typer.Typer(help="List, show and add distribution tariffs.", no_args_is_help=True)

_DAYS = {"working": "working days", "saturday": "Saturdays", "sunday": "Sundays and holidays"}
_RATES = [
    ("Variable network, by zone", "network_variable_pln_mwh", "PLN/MWh"),
    ("  April to September", "network_variable_summer_pln_mwh", "PLN/MWh"),
    ("Fixed network", "network_fixed_pln_kw_month", "PLN/kW/month"),
    ("Fixed network, three phases", "network_fixed_pln_month", "PLN/month"),
    ("Subscription", "subscription_pln_month", "PLN/month"),
    ("Transition fee", "transition_fee_pln_kw_month", "PLN/kW/month"),
    ("Quality fee", "quality_fee_pln_mwh", "PLN/MWh"),
    ("OZE fee", "oze_fee_pln_mwh", "PLN/MWh"),
    ("Cogeneration fee", "cogeneration_fee_pln_mwh", "PLN/MWh"),
    ("Capacity fee, in peak hours", "capacity_fee_pln_mwh", "PLN/MWh"),
    ("Flat capacity fee, by yearly use", "capacity_flat_pln_month", "PLN/month"),
    ("Excise", "excise_pln_mwh", "PLN/MWh"),
    ("VAT", "vat_pct", "%"),
]


@tariff.command("list")
def list_tariffs(as_json: AsJson = False) -> None:
    """Each tariff, and the years that it has rates for."""
    from app import db
    from app.model import tariffs

    with db.connect() as connection:
        found = tariffs.listing(connection)
    if as_json:
        print_json({"tariffs": found})
        return
    rows = (
        [
            *(entry[key] for key in ("tariff", "operator", "tariff_group", "zones")),
            ", ".join(map(str, entry["years"])),
            "built in" if entry["is_built_in"] else "your own",
        ]
        for entry in found
    )
    print_table(["Tariff", "Operator", "Group", "Zones", "Years", "Origin"], rows, text_columns=6)
    say('Use one with --set tariff=NAME. For another operator, see "energia tariff add --help".')


@tariff.command()
def show(
    name: str,
    year: Annotated[int | None, typer.Option(help="By default the newest.")] = None,
    as_toml: Annotated[
        bool, typer.Option("--toml", help='Print it as a file for "tariff import".')
    ] = False,
    as_json: AsJson = False,
) -> None:
    """A tariff's rates, net of VAT, and its zone hours."""
    from app import db
    from app.model import tariffs

    with db.connect() as connection:
        found = tariffs.definition(connection, name)
        rates = tariffs.rates(connection, name, year)
    if as_json:
        print_json(found.model_dump() | {"billed_rates": rates})
        return
    if as_toml:
        print(tariffs.to_toml(found), end="")
        return
    say(f"{found.tariff}: {found.operator}, {found.tariff_group}", style="bold")
    say(f"  The last rates of {rates['tariff_year']}, net of VAT. Source: {rates['source']}")
    hidden = {"G": "capacity_fee_pln_mwh", "C": ""}.get(
        found.tariff_group[0], "capacity_flat_pln_month"
    )
    if rates["network_variable_summer_pln_mwh"] == rates["network_variable_pln_mwh"]:
        del rates["network_variable_summer_pln_mwh"]
    rows = (
        [label, unit, _numbers(rates[key])]
        for label, key, unit in _RATES
        if rates.get(key) and key != hidden
    )
    print_table(["", "Unit", "Rate"], rows, text_columns=2)
    _print_zones(found)


def _numbers(value: float | list[float]) -> str:
    return " / ".join(f"{number:g}" for number in (value if isinstance(value, list) else [value]))


def _print_zones(found: "Tariff") -> None:
    rows = [
        [
            hours.zone,
            f"{hours.start_hour}-{hours.end_hour}",
            "all" if len(set(hours.months)) == 12 else ", ".join(map(str, hours.months)),
            ", ".join(_DAYS[kind] for kind in _DAYS if kind in hours.kinds_of_day)
            if len(hours.kinds_of_day) < len(_DAYS)
            else "all",
        ]
        for hours in found.zone_hours
    ]
    if rows:
        rows.append([found.remaining_zone, "all others", "", ""])
        print_table(["Zone", "Hours", "Months", "Days"], rows, text_columns=4)


@tariff.command("import")
def import_tariff(file: Path) -> None:
    """Add your own tariff from a TOML file, or replace it.

    "energia tariff show pge_b23 --toml" prints a file to start from.
    """
    from app import db
    from app.model import tariffs

    own = tariffs.read_tariff(file)
    with db.connect() as connection:
        notes = tariffs.save(connection, own)
    _say_saved(own.tariff, notes)


@tariff.command()
def add(
    name: Annotated[str, typer.Argument(help="Such as tauron_b23.")],
    group: Annotated[str, typer.Option(help="The tariff group, such as B23.")],
    fixed: Annotated[str, typer.Option(help="The fixed network rate, in PLN/kW/month.")],
    variable: Annotated[
        str, typer.Option(help="The variable network rate of each zone, in PLN/MWh: 60,120,20.")
    ],
    subscription: Annotated[str, typer.Option(help="In PLN/month.")] = "0",
    operator: Annotated[str, typer.Option(help="The operator's name.")] = "My operator",
) -> None:
    """Add a business tariff from the net rates of an invoice, or replace it.

    It has the group's usual zone hours. For other hours, see "energia tariff import --help".
    """
    from app import db
    from app.model import tariffs

    typed = {
        "tariff": name,
        "operator": operator,
        "tariff_group": group,
        "network_fixed_pln_kw_month": fixed,
        "network_variable_pln_mwh": variable,
        "subscription_pln_month": subscription,
    }
    with db.connect() as connection:
        notes = tariffs.save_invoice(connection, typed)
    _say_saved(name, notes)


def _say_saved(name: str, notes: Sequence[str]) -> None:
    for note in notes:
        warn(note)
    say(f"Saved the tariff {name}. Use it with --set tariff={name}.")


@tariff.command()
def delete(name: str) -> None:
    """Delete a tariff of your own that no scenario uses."""
    from app import db
    from app.model import tariffs

    with db.connect() as connection:
        tariffs.delete(connection, name)
    say(f"Deleted the tariff {name}.")


def register(cli: typer.Typer) -> None:
    cli.add_typer(tariff, name="tariff")
