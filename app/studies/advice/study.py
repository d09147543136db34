"""The study: all that an adviser knows of one client, as one value. Its keys are the options."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, create_model

from app.studies.advice import study_file
from app.studies.advice.request import AdviceRequest, Offers, Question, read_offers
from app.studies.advice.study_file import named_path
from app.studies.request import LIMITS, Constrained, ConstraintType, Request, constraints_of
from etl.errors import BrokenRule, Refusal
from etl.options import READ_OPTIONS, Kind, ReadOptions

if TYPE_CHECKING:
    from app.model.intake import Intake
    from app.model.intake.files import Reader

# The key of each option that says how the load file is read.
READING_KEYS = {
    name: flag.name.partition("/")[0].removeprefix("--").replace("-", "_")
    for name, (_, flag) in READ_OPTIONS.items()
    if name != "as_series"
}


def _from_folder(path: Path, info: ValidationInfo) -> Path:
    """Return a path of a study file, which starts at that file's folder."""
    return Path(info.context["folder"], path.expanduser()) if info.context else path


def _existing(path: Path, info: ValidationInfo) -> Path:
    if info.context and not os.path.isfile(path):  # noqa: PTH113 - it never raises
        raise BrokenRule("no_such_file", "There is no file {path}.", path=str(path))
    return path


def _profile(text: str, info: ValidationInfo) -> str:
    name, path = named_path(text)
    return f"{name}={_existing(_from_folder(path, info), info)}" if info.context else text


def _listed(given: object) -> object:
    return [given] if isinstance(given, str | Path) else given


def _as_text(given: object) -> object:
    """Return a path, a number or a date as text, since TOML has types for the last two."""
    return given if given is None or isinstance(given, bool | list | dict) else str(given)


Output = Annotated[Path, AfterValidator(_from_folder)]
Input = Annotated[Output, AfterValidator(_existing)]
Inputs = Annotated[tuple[Input, ...], BeforeValidator(_listed)]
Text = Annotated[str, BeforeValidator(_as_text)]

_OPTIONS: dict[str, Any] = {
    **{
        key: (Text | None if READ_OPTIONS[name][0] == str | None else READ_OPTIONS[name][0], None)
        for name, key in READING_KEYS.items()
    },
    **dict.fromkeys(LIMITS, (float | None, None)),
    "constraint_penalty_weight": (float, Constrained.model_fields["constraint_penalty_weight"]),
}
if TYPE_CHECKING:
    _MoreOptions = Request
else:
    _MoreOptions = create_model("_MoreOptions", __base__=Request, **_OPTIONS)


class Study(Question, _MoreOptions):
    """A client's files, facts, offers and pins. `energia advise --help` describes each key."""

    site: Text = "default"
    scenario: Text = "default"
    load: Inputs = ()
    generation: Inputs = ()
    prices: Inputs = ()
    pv_profile: Annotated[
        tuple[Annotated[Text, AfterValidator(_profile)], ...], BeforeValidator(_listed)
    ] = ()
    pv_profile_kwp: float | None = Field(default=None, ge=0.001)
    load_is: Literal["import", "consumption"] | None = None
    batteries: Input | None = Field(default=None, description="A file of offers.")
    battery: Offers = Field(default=(), description="Offers, beside those of that file.")
    soft: Annotated[tuple[ConstraintType, ...], BeforeValidator(_listed)] = ()
    report: Output | None = None
    xlsx: Output | None = None
    lang: Literal["en", "pl"] | None = None
    connections: int | None = Field(default=None, ge=1, le=32)

    @classmethod
    def from_toml(cls, path: str | Path, **overrides: Any) -> Self:
        """Return the study of a file, with some keys replaced. Every fault is refused at once."""
        return study_file.read(cls, Path(path), overrides)

    @property
    def input_paths(self) -> Iterator[Path]:
        yield from (*self.load, *self.generation, *self.prices, *filter(None, [self.batteries]))
        yield from (named_path(each)[1] for each in self.pv_profile)

    def request(self) -> AdviceRequest:
        """Return the study without its files, as it is stored with the answer."""
        if self.prices and self.fetch_prices:
            raise Refusal(
                "prices_twice", "Give the prices in one way: with --prices or with --fetch-prices."
            )
        given = self.model_dump(exclude_unset=True)
        asked = {n: given[n] for n in AdviceRequest.model_fields if n in given}
        asked.pop("batteries", None)
        if offers := [*(read_offers(self.batteries) if self.batteries else ()), *self.battery]:
            asked["batteries"] = offers
        limits = {name: given[name] for name in LIMITS if given.get(name) is not None}
        if limits or self.soft:
            asked["constraints"] = constraints_of(limits, self.soft)
        request = AdviceRequest.parse(asked)
        return request.model_copy(update={"keep": tuple(request.changes)})

    def intake(self, reader: "Reader | None" = None) -> "Intake":
        """Return the files as they are read, with the parameters to save. Nothing is stored yet."""
        from app.model.intake.files import ClientFiles
        from app.model.scenarios import Scenario
        from etl.reader import read_uploads

        profiles: dict[str, list[Path]] = {}
        for name, path in map(named_path, self.pv_profile):
            profiles.setdefault(name, []).append(path)
        files = ClientFiles(
            {Kind.LOAD: self.load, Kind.GENERATION: self.generation, Kind.PRICES: self.prices},
            profiles,
            ReadOptions(**{name: getattr(self, key) for name, key in READING_KEYS.items()}),
            self.pv_profile_kwp,
            self.load_is,
        )
        return files.read(Scenario(self.site, self.scenario), self.changes, reader or read_uploads)
