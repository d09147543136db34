"""`energia pv simulate` and `energia pv calibrate`."""

import functools
import inspect
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from app.cli.console import print_json, print_table, progress, say, warn
from app.cli.options import AsJson, ScenarioName, Site
from app.cli.reading import with_read_options
from app.files import replacing
from app.pv.options import NETWORK_STEPS, Fit, Method, Period, Plan, Profile
from etl.errors import InputError
from etl.options import ReadOptions

PlantFile = Annotated[
    Path, typer.Argument(metavar="PLANT.toml", help="The plant's place, size and orientation.")
]
Command = Callable[..., None]


def simulate(
    plant_file: PlantFile,
    options: ReadOptions,
    weather: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A PVGIS typical year, or a table of GHI, DNI, DHI and air temperature. "
            "Default: fetch the typical year from PVGIS.",
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="CSV", help="Write AC kW by step.")] = None,
    store: Annotated[
        Profile | None,
        typer.Option(help="Replace this profile of the site, and set its moc_* to the plant."),
    ] = None,
    site: Site = "default",
    scenario: ScenarioName = "default",
    as_json: AsJson = False,
) -> None:
    """Compute a plant's generation from weather."""
    from app.pv import simulate as simulation
    from app.pv.plant import read_plant
    from app.pv.sources import read_weather

    if not store and (site, scenario) != ("default", "default"):
        raise InputError("--site and --scenario say where to store: add --store pv_pp or pv_wz.")
    if not weather and options != ReadOptions():
        raise InputError("--tz, --stamp and the like describe a file: give it with --weather.")
    _keep_apart(plant_file, weather, out)
    plant = read_plant(plant_file)
    with progress("Simulating"), ExitStack() as outputs:
        result = simulation.simulate(plant, read_weather(weather, options) if weather else None)
        if out:
            outputs.enter_context(replacing(out)).write_text(result.to_csv(), encoding="utf-8")
        if store:
            from app.pv.store import store_profile
            from app.scenarios import Scenario

            result = store_profile(result, store, Scenario(site, scenario))
    facts = result.summary()
    if as_json:
        print_json(facts)
        return
    say(f"{plant.capacity_kwp:,g} kWp on {result.weather_source}", style="bold")
    for note in result.notes:
        say(f"  {note}")
    print_table(
        ["Month (UTC)", "MWh", "kWh/kWp"],
        (
            [month, f"{mwh:,.3f}", f"{mwh * 1000 / plant.capacity_kwp:,.1f}"]
            for month, mwh in ((row["month"], row["energy_mwh"]) for row in facts["months"])
        ),
    )
    days = facts["steps"] * result.step_minutes / 1440
    say(
        f"{facts['energy_mwh']:,.3f} MWh, or {facts['yield_kwh_kwp']:,.1f} kWh/kWp, in "
        f"{'a year' if facts['full_year'] else f'{days:,.1f} days'}. "
        f"Peak {facts['peak_kw']:,.1f} kW."
    )
    _finish([out], result.warnings)


def calibrate(
    plant_file: PlantFile,
    options: ReadOptions,
    weather: Annotated[
        Path, typer.Option(metavar="FILE", help="Weather, with measured AC kW in the column P.")
    ],
    train: Annotated[str, typer.Option(metavar="DAY..DAY", help="The days to fit on.")],
    test: Annotated[str, typer.Option(metavar="DAY..DAY", help="Other days, to judge the fit.")],
    fit: Annotated[
        Fit | None,
        typer.Option(help="An AC loss factor or SAPM's a. Default: loss; with pinn, a."),
    ] = None,
    method: Annotated[
        Method, typer.Option(help="pinn is a physics-informed network and needs JAX.")
    ] = Method.LEAST_SQUARES,
    train_steps: Annotated[
        int, typer.Option(min=1, max=1_000_000, help="Adam steps of the network.")
    ] = NETWORK_STEPS,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the network.")] = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="TOML", help="Write the fitted plant.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="HTML", help="Plot measured, plain and calibrated power.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Fit a plant to its measured power, and test the fit on other days."""
    from app.pv import calibrate as calibration
    from app.pv.plant import read_plant
    from app.pv.sources import read_measured
    from etl.reader.zones import DEFAULT_ZONE, find_zone

    _keep_apart(weather, out, report)
    _keep_apart(plant_file, report)
    fit = fit or (Fit.A if method is Method.PINN else Fit.LOSS)
    zone = find_zone(options.tz or DEFAULT_ZONE)
    plan = Plan(Period.parse(train), Period.parse(test), fit, method, zone, train_steps, seed)
    plant = read_plant(plant_file)
    with progress("Fitting"), ExitStack() as outputs:
        result = calibration.calibrate(plant, *read_measured(weather, options), plan)
        if out:
            outputs.enter_context(replacing(out)).write_text(result.to_toml(), encoding="utf-8")
        if report:
            from app.pv.page import render

            page = render(result, weather.name)
            outputs.enter_context(replacing(report)).write_text(page, encoding="utf-8")
    if as_json:
        print_json(result.summary())
        return
    say(f"{plant.capacity_kwp:,g} kWp on {weather.name}", style="bold")
    for note in result.notes:
        say(f"  {note}")
    say(f"\n{result.headline}\n")
    print_table(
        ["Over", *result.models.values()], result.errors(), title="RMSE in kW (error in energy)"
    )
    _finish([out, report], result.warnings)


def _keep_apart(*paths: Path | None) -> None:
    """An output must not take the place of an input, or of another output."""
    files = [path.resolve() for path in paths if path]
    for file in files:
        if files.count(file) > 1:
            raise InputError(f"{file.name} is named twice. Give each file a name of its own.")


def _finish(written: list[Path | None], warnings: list[str]) -> None:
    for path in filter(None, written):
        say(f"Wrote {path}.")
    for warning in warnings:
        warn(warning)


def _reading_weather(command: Command, *unused: str) -> Command:
    """Add the reading options, less those that mean nothing for a weather table."""
    hidden = dict.fromkeys(("as_series", "capacity_mw", "cumulative", *unused))
    full = with_read_options(command)

    @functools.wraps(full)
    def wrapper(**arguments: object) -> None:
        full(**arguments, **hidden)

    signature = inspect.signature(full)
    shown = [p for p in signature.parameters.values() if p.name not in hidden]
    wrapper.__signature__ = signature.replace(parameters=shown)  # type: ignore[attr-defined]
    return wrapper


def register(cli: typer.Typer) -> None:
    group = typer.Typer(help="Model a PV plant that has no generation file.", no_args_is_help=True)
    group.command()(_reading_weather(simulate, "column", "unit"))
    group.command()(_reading_weather(calibrate))
    cli.add_typer(group, name="pv")
