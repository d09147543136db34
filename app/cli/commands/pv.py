"""`energia pv simulate` and `energia pv calibrate`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.console import print_json, print_table, progress, say, warn
from app.cli.options import AsJson, ScenarioName, Site
from app.cli.reading import with_read_options
from app.core.files import replacing
from app.model.pv.options import NETWORK_STEPS, Fit, Method, Period, Plan, Profile
from etl.errors import Refusal
from etl.options import ReadOptions
from etl.text import printable

PlantFile = Annotated[
    Path, typer.Argument(metavar="PLANT.toml", help="The plant's place, size and orientation.")
]
_NOT_FOR_WEATHER = ("as_series", "capacity_mw", "cumulative", "eur_pln")


def simulate(
    plant_file: PlantFile,
    options: ReadOptions,
    weather: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="From PVGIS, Open-Meteo, NASA POWER or NSRDB, an EPW or TMY3 file, or a table of "
            "irradiance and air temperature. Three years or more give P50 and P90. "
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
    from app.model.pv import simulate as simulation
    from app.model.pv import years
    from app.model.pv.plant import read_plant
    from app.model.pv.sources import read_weather

    if not store and (site, scenario) != ("default", "default"):
        raise Refusal(
            "nowhere_to_store",
            "--site and --scenario say where to store: add --store pv_pp or pv_wz.",
        )
    if not weather and options != ReadOptions():
        raise Refusal(
            "no_weather_file", "--tz, --stamp and the like describe a file: give it with --weather."
        )
    _keep_apart(plant_file, weather, out)
    plant = read_plant(plant_file)
    with progress("Simulating"), ExitStack() as outputs:
        result = simulation.simulate(plant, read_weather(weather, options) if weather else None)
        if out:
            outputs.enter_context(replacing(out)).write_text(result.to_csv(), encoding="utf-8")
        if store:
            from app.model.pv.store import store_profile
            from app.model.scenarios import Scenario

            result = store_profile(result, store, Scenario(site, scenario))
    facts = result.summary()
    if as_json:
        print_json(facts)
        return
    say(f"{plant.capacity_kwp:,g} kWp on {result.weather_source}", style="bold")
    for note in result.notes:
        say(f"  {note}")
    if len(facts["years"]) > 1:
        _print_energy("Year", [(row["year"], row) for row in facts["years"]], plant.capacity_kwp)
    else:
        _print_energy(
            "Month (UTC)", [(row["month"], row) for row in facts["months"]], plant.capacity_kwp
        )
    days = facts["steps"] * result.step_minutes / 1440
    say(
        f"{facts['energy_mwh']:,.3f} MWh, or {facts['yield_kwh_kwp']:,.1f} kWh/kWp, in "
        f"{'a year' if facts['full_year'] else f'{days:,.1f} days'}. "
        f"Peak {facts['peak_kw']:,.1f} kW."
    )
    if verdict := years.verdict(facts):
        say(verdict)
    _finish([out], result.warnings)


def _print_energy(
    title: str, rows: list[tuple[object, dict[str, Any]]], capacity_kwp: float
) -> None:
    print_table(
        [title, "MWh", "kWh/kWp"],
        (
            [period, f"{row['energy_mwh']:,.3f}", f"{row['energy_mwh'] * 1000 / capacity_kwp:,.1f}"]
            for period, row in rows
        ),
    )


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
    from app.model.pv import calibrate as calibration
    from app.model.pv.plant import read_plant
    from app.model.pv.sources import read_measured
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
            from app.model.pv.page import render

            page = render(result, printable(weather.name))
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
            raise Refusal(
                "file_named_twice",
                "{name} is named twice. Give each file a name of its own.",
                name=file.name,
            )


def _finish(written: list[Path | None], warnings: list[str]) -> None:
    for path in filter(None, written):
        say(f"Wrote {path}.")
    for warning in warnings:
        warn(warning)


def register(cli: typer.Typer) -> None:
    group = typer.Typer(help="Model a PV plant that has no generation file.", no_args_is_help=True)
    group.command()(with_read_options(simulate, *_NOT_FOR_WEATHER, "column", "unit"))
    group.command()(with_read_options(calibrate, *_NOT_FOR_WEATHER))
    cli.add_typer(group, name="pv")
