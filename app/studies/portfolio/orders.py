"""A row of the list as an order: all that a worker needs, the files' content included."""

import glob
import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, get_args

import etl
from app.db.sources import engine_version
from app.model import scenarios
from app.model.intake import LoadIs
from app.model.intake.files import ClientFiles, parse_options
from app.studies.advice.request import AS_PARAMETER, AdviceRequest, Question, read_offers
from app.studies.portfolio.listing import FILES, READING, SIZES, Listing, Row, cell_value
from app.studies.request import LIMITS
from etl.errors import Refusal
from etl.options import READ_OPTIONS, Kind, ReadOptions
from etl.reader import named_content
from etl.reader.remarks import quote

_NEXT_SETTING = re.compile(r"[\s;,|]+(?=[A-Za-z_]\w*\s*=)")


class OutputIsInput(Refusal):
    """This stops the whole portfolio. Any other fault of a row fails only that row."""


@dataclass(frozen=True)
class Common:
    """What holds for every row that says nothing else. `files` are by their column.

    `output` is a file that will be written, so no row may read it.
    """

    request: AdviceRequest = field(default_factory=AdviceRequest)
    changes: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, list[tuple[str, bytes]]] = field(default_factory=dict)
    output: Path | None = None
    pv_profile_kwp: float | None = None


@dataclass(frozen=True)
class Order:
    """`files` are by their column, each with its name and content."""

    site: str
    files: dict[str, list[tuple[str, bytes]]] = field(repr=False)
    options: ReadOptions
    pv_profile_kwp: float | None
    load_is: LoadIs | None
    changes: dict[str, object]
    request: AdviceRequest
    engine: str

    @property
    def client_files(self) -> ClientFiles:
        by_kind = {kind: self.files.get(kind, []) for kind in Kind}
        profiles = {"": files} if (files := self.files.get("pv_profile")) else {}
        return ClientFiles(by_kind, profiles, self.options, self.pv_profile_kwp, self.load_is)

    @property
    def fingerprint(self) -> str:
        """A hash of all that the advice is made from, apart from what the database holds."""
        files = {
            column: [(name, hashlib.sha256(content).hexdigest()) for name, content in each]
            for column, each in self.files.items()
        }
        reading = [asdict(self.options), self.pv_profile_kwp, self.load_is]
        asked = [self.changes, self.request.model_dump()]
        text = json.dumps([self.site, files, reading, asked, self.engine], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()


@cache
def engine() -> str:
    """Return the engine's version with a hash of the file reader, which a worker also runs."""
    digest = hashlib.sha256()
    for path in sorted(Path(etl.__path__[0]).rglob("*.py"), key=lambda each: each.parts):
        digest.update(path.read_text(encoding="utf-8").encode())
    return f"{engine_version()}.{digest.hexdigest()[:12]}"


def order_of(row: Row, listing: Listing, common: Common, kinds: Mapping[str, str]) -> Order:
    """Return the row's order, or refuse the row. `kinds` has the kind of each parameter."""
    _check(row)
    all_kinds = {**kinds, **_own_kinds()}
    cells = {
        name: cell_value(all_kinds.get(name, "text"), name, cell, listing.separator)
        for name, cell in _with_settings(row).items()
    }
    paths = {name: _paths(listing, cells.pop(name), common) for name in FILES if name in cells}
    if not paths.get("load"):
        raise Refusal("row_without_load", "The row names no load file.")
    contracted_kw, profile_kwp = (_size(name, cells.pop(name, None)) for name in SIZES)
    facts = {name: cells.pop(name) for name in AS_PARAMETER if name in cells}
    asked = _asked(cells, common.request) | dict.fromkeys(AS_PARAMETER)
    if offers := paths.pop("batteries", None):
        asked["batteries"] = [offer for path in offers for offer in read_offers(path)]
    files = {**common.files, **{n: list(map(named_content, each)) for n, each in paths.items()}}
    if files.get("prices"):  # Fetching would put PSE's prices in the place of the row's own.
        asked["fetch_prices"] = False
    options, _ = parse_options({name: cells.pop(name) for name in READING if name in cells})
    load_is = _load_is(cells.pop("load_is", None))
    own = Question.parse(facts | {"contracted_kw": contracted_kw, "set": cells})
    changes = {**common.changes, **common.request.changes, **own.changes}
    request = AdviceRequest.parse(asked | {"set": changes, "keep": sorted(changes)})
    profile_kwp = profile_kwp or (None if "pv_profile" in paths else common.pv_profile_kwp)
    return Order(row.site, files, options, profile_kwp, load_is, changes, request, engine())


def _check(row: Row) -> None:
    if row.stray:
        raise Refusal(
            "stray_cell",
            "The cell {cell} stands under no header. The separator may occur inside a cell: save "
            "the list with semicolons or as xlsx.",
            cell=quote(row.stray),
        )
    if not row.site:
        raise Refusal("row_without_site", "The row does not name its site.")


@cache
def _own_kinds() -> dict[str, str]:
    """Return the kind of each column that is not a parameter."""

    def kind(annotation: Any) -> str:
        types = {annotation, *get_args(annotation)}
        return "boolean" if bool in types else "number" if types & {int, float} else "text"

    return {
        **{name: kind(each.annotation) for name, each in AdviceRequest.model_fields.items()},
        **{name: kind(READ_OPTIONS[name][0]) for name in READING},
        **dict.fromkeys([*LIMITS, *SIZES], "number"),
    }


def _with_settings(row: Row) -> dict[str, str]:
    """Return the row's cells, with each NAME=VALUE of the cell `settings` as one more."""
    cells = dict(row.cells)
    pairs = _NEXT_SETTING.split(cells.pop("settings").rstrip(";")) if "settings" in cells else []
    for pair in pairs:
        [(name, value)] = scenarios.parse_assignments([pair]).items()
        if name in cells:
            raise Refusal("given_twice", "{name} is given twice in the row.", name=name)
        cells[name] = value.strip()
    return cells


def _asked(cells: dict[str, str], common: AdviceRequest) -> dict[str, Any]:
    """Return the fields of the row's request, and remove their cells from `cells`."""
    asked = common.model_dump(exclude_unset=True)
    asked |= {name: cells.pop(name) for name in AdviceRequest.options() if name in cells}
    constraints = {each["constraint_type"]: each for each in asked.get("constraints", ())}
    for name in LIMITS:
        if name in cells:
            own = {"constraint_type": name, "value": cells.pop(name)}
            constraints[name] = constraints.get(name, {}) | own
    return asked | ({"constraints": list(constraints.values())} if constraints else {})


def _load_is(cell: str | None) -> LoadIs | None:
    choices: tuple[LoadIs | None, ...] = (None, *get_args(LoadIs))
    for choice in choices:
        if choice == cell:
            return choice
    raise Refusal(
        "bad_load_is", "load_is must be import or consumption; got {cell}.", cell=quote(str(cell))
    )


def _size(name: str, cell: str | None) -> float | None:
    """Return a cell's power in kW, or None for a blank cell."""
    if cell is None:
        return None
    if not re.fullmatch(r"\d+(\.\d+)?", cell) or not float(cell):
        raise Refusal(
            "bad_power",
            "{name} must be a number of kW above zero; got {cell}.",
            name=name,
            cell=quote(cell),
        )
    return float(cell)


def _paths(listing: Listing, cell: str, common: Common) -> list[Path]:
    """Return a cell's files. A bar or a line break separates names, which may have a *."""
    paths = []
    for name in filter(None, (each.strip(' "') for each in re.split(r"[|\n]", cell))):
        # Windows writes folders with a backslash.
        path = listing.folder / name.replace("\\", "/")
        if "*" not in name:
            paths.append(path)
            continue
        pattern = "*".join(map(glob.escape, str(path).split("*")))
        if not (found := sorted(glob.glob(pattern))):  # noqa: PTH207 - the pattern may be absolute
            raise Refusal("no_file_matches", "No file matches {path}.", path=str(path))
        paths += map(Path, found)
    if common.output and common.output.resolve() in map(Path.resolve, paths):
        raise OutputIsInput(
            "output_is_input",
            "{path} is one of the input files; write to another.",
            path=str(common.output),
        )
    return paths
