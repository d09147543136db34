"""Reading a client's files, from paths or from uploads, and the options that go with them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.db import Connection
from app.model.intake import Intake, LoadIs, new_pv
from app.model.intake.imports import import_readings
from app.model.scenarios import Scenario
from etl.errors import InputErrors, Refusal
from etl.options import READ_OPTIONS, Kind, ReadOptions
from etl.reader import read_uploads
from etl.series import Reading

OPTION_NAMES = [*READ_OPTIONS, "replace"]

File = Path | tuple[str, bytes]  # a path, or a name with its content
Reader = Callable[[Kind, Sequence[File], ReadOptions], list[Reading]]


@dataclass(frozen=True)
class ClientFiles:
    """A client's files, with one set of options for them all.

    `options.capacity_mw` is for the generation, `options.eur_pln` for the prices, and the other
    options are for the load. `pv_profiles` are by name; those under "" are named after their first
    file. `pv_profile_kwp` is the size of the plant in each of them. Where no generation is given,
    `options.capacity_mw` serves as that too, or else as the size of the stored plant.
    """

    by_kind: Mapping[Kind, Sequence[File]] = field(repr=False)
    pv_profiles: Mapping[str, Sequence[File]] = field(default_factory=dict, repr=False)
    options: ReadOptions = field(default_factory=ReadOptions)
    pv_profile_kwp: float | None = None
    load_is: LoadIs | None = None

    def read(
        self, scenario: Scenario, changes: Mapping[str, object], reader: Reader = read_uploads
    ) -> Intake:
        """Return the intake of these files and parameters. Nothing is stored yet."""
        options = {
            Kind.LOAD: replace(self.options, capacity_mw=None, eur_pln=None),
            Kind.GENERATION: ReadOptions(capacity_mw=self.options.capacity_mw),
            Kind.PRICES: ReadOptions(eur_pln=self.options.eur_pln),
        }
        readings = {
            kind: reader(kind, files, options[kind])
            for kind, files in self.by_kind.items()
            if files
        }
        sized = ReadOptions(capacity_mw=self._profile_mw)
        profiles: dict[str, list[Reading]] = {}
        for given_name, files in self.pv_profiles.items():
            found = reader(Kind.GENERATION, files, sized)
            name = given_name or new_pv.name_after(found[0].source)
            if name in profiles:
                raise Refusal("pv_profile_twice", 'Two PV profiles are named "{name}".', name=name)
            profiles[name] = found
        is_spent = Kind.GENERATION in readings or (profiles and not self.pv_profile_kwp)
        plant_mw = None if is_spent else self.options.capacity_mw
        return Intake(scenario, readings, changes, profiles, self.load_is, plant_mw=plant_mw)

    @property
    def _profile_mw(self) -> float | None:
        if self.pv_profile_kwp:
            return self.pv_profile_kwp / 1000
        return None if self.by_kind.get(Kind.GENERATION) else self.options.capacity_mw


def import_uploads(
    connection: Connection,
    scenario: Scenario,
    kind: Kind,
    files: Sequence[tuple[str, bytes]],
    options: Mapping[str, object],
) -> dict[str, Any]:
    """Store all the files or none; return what `energia import --json` prints."""
    read_options, replaces = parse_options(options)
    readings = read_uploads(kind, files, read_options)
    return import_readings(connection, scenario, readings, replace=replaces).reply()


def parse_options(options: Mapping[str, object]) -> tuple[ReadOptions, bool]:
    """Return the reading options and `replace` from a form's texts. An empty text is left open."""
    if unknown := sorted(set(options) - set(OPTION_NAMES)):
        raise Refusal(
            "unknown_option",
            'There is no option "{name}". There are: {names}.',
            name=unknown[0],
            names=OPTION_NAMES,
        )
    given = {name: str(value) for name, value in options.items() if value not in (None, "")}
    try:
        flags = TypeAdapter(dict[str, bool]).validate_python(
            {"replace": given.pop("replace", "no")}
        )
        return TypeAdapter(ReadOptions).validate_python(given), flags["replace"]
    except ValidationError as error:
        causes = [
            Refusal("bad_option", "{name}: {cause}.", name, name=name, cause=each["msg"])
            for each in error.errors()
            for name in [str(each["loc"][0])]
        ]
        raise InputErrors(causes) from None
