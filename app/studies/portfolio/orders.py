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

from pydantic import TypeAdapter, ValidationError

import app
import etl
from app.db.sources import engine_version
from app.model import scenarios
from app.model.intake.client import with_contract
from app.studies.advice.request import AdviceRequest, read_offers
from app.studies.portfolio.cells import typed
from app.studies.portfolio.listing import FILES, READING, Listing, Row
from app.studies.request import LIMITS
from etl.errors import InputError
from etl.options import READ_OPTIONS, ReadOptions
from etl.reader import limits
from etl.reader.remarks import quote

_NEXT_SETTING = re.compile(r"[\s;,|]+(?=[A-Za-z_]\w*\s*=)")


class OutputIsInput(InputError):
    """It stops the portfolio, where any other fault of a row fails that row alone."""


@dataclass(frozen=True)
class Common:
    """What holds for every row that says nothing else. `files` are by their column.

    `output` is a file that will be written, so no row may read it.
    """

    request: AdviceRequest = field(default_factory=AdviceRequest)
    changes: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, list[tuple[str, bytes]]] = field(default_factory=dict)
    output: Path | None = None


@dataclass(frozen=True)
class Order:
    site: str
    files: dict[str, list[tuple[str, bytes]]] = field(repr=False)
    options: ReadOptions
    load_is: str | None
    changes: dict[str, object]
    request: AdviceRequest
    engine: str

    @property
    def fingerprint(self) -> str:
        """Of all that the advice is made from, but for what the database holds."""
        files = {
            column: [(name, hashlib.sha256(content).hexdigest()) for name, content in each]
            for column, each in self.files.items()
        }
        given = [asdict(self.options), self.load_is, self.changes, self.request.model_dump()]
        text = json.dumps([self.site, files, given, self.engine], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()


@cache
def engine() -> str:
    """The engine's version covers the SQL and the planner. The reader and the search count too."""
    digest = hashlib.sha256()
    for package in (app, etl):
        folder = Path(package.__path__[0])
        for path in sorted(folder.rglob("*.py"), key=lambda each: each.parts):
            if "_bundled" not in path.relative_to(folder).parts:
                digest.update(path.read_text(encoding="utf-8").encode())
    return f"{engine_version()}.{digest.hexdigest()[:12]}"


def order_of(row: Row, listing: Listing, common: Common, kinds: Mapping[str, str]) -> Order:
    """`kinds` has the kind of each parameter."""
    _check(row)
    all_kinds = {**kinds, **_own_kinds()}
    cells = {
        name: typed(all_kinds.get(name, "text"), name, cell, listing.separator)
        for name, cell in _with_settings(row).items()
    }
    paths = {name: _paths(listing, cells.pop(name), common) for name in FILES if name in cells}
    if not paths.get("load"):
        raise InputError("The row names no load file.")
    asked = _asked(cells, common.request)
    if offers := paths.pop("batteries", None):
        asked["batteries"] = [offer for path in offers for offer in read_offers(path)]
    files = {**common.files, **{n: list(map(named_content, each)) for n, each in paths.items()}}
    if files.get("prices"):  # Fetching would put PSE's prices in the place of the row's own.
        asked["fetch_prices"] = False
    options, load_is = _read_options(cells), cells.pop("load_is", None)
    if load_is not in (None, "import", "consumption"):
        raise InputError(f"load_is must be import or consumption; got {quote(load_is)}.")
    contracted_kw = _contracted_kw(cells)
    changes = {**common.changes, **with_contract(cells, None, contracted_kw)}
    request = AdviceRequest.parse(asked | {"keep": sorted(changes)})
    return Order(row.site, files, options, load_is, changes, request, engine())


def _check(row: Row) -> None:
    if row.stray:
        raise InputError(
            f"The cell {quote(row.stray)} stands under no header. The separator may occur inside "
            "a cell: save the list with semicolons or as xlsx."
        )
    if not row.site:
        raise InputError("The row does not name its site.")


@cache
def _own_kinds() -> dict[str, str]:
    """Of the columns that are no parameters."""

    def kind(annotation: Any) -> str:
        types = {annotation, *get_args(annotation)}
        return "boolean" if bool in types else "number" if types & {int, float} else "text"

    return {
        **{name: kind(each.annotation) for name, each in AdviceRequest.model_fields.items()},
        **{name: kind(READ_OPTIONS[name][0]) for name in READING},
        **dict.fromkeys([*LIMITS, "contracted_kw"], "number"),
    }


def _with_settings(row: Row) -> dict[str, str]:
    """The cell `settings` holds more columns, as NAME=VALUE."""
    cells = dict(row.cells)
    pairs = _NEXT_SETTING.split(cells.pop("settings").rstrip(";")) if "settings" in cells else []
    for pair in pairs:
        [(name, value)] = scenarios.parse_assignments([pair]).items()
        if name in cells:
            raise InputError(f"{name} is given twice in the row.")
        cells[name] = value.strip()
    return cells


def _asked(cells: dict[str, str], common: AdviceRequest) -> dict[str, Any]:
    """Takes the request's cells out of `cells`."""
    asked = common.model_dump()
    asked |= {name: cells.pop(name) for name in AdviceRequest.options() if name in cells}
    constraints = {each["constraint_type"]: each for each in asked["constraints"]}
    for name in LIMITS:
        if name in cells:
            own = {"constraint_type": name, "value": cells.pop(name)}
            constraints[name] = constraints.get(name, {}) | own
    return asked | {"constraints": list(constraints.values())}


def _read_options(cells: dict[str, str]) -> ReadOptions:
    values = {}
    for name in READING:
        if cell := cells.pop(name, None):
            try:
                values[name] = TypeAdapter(READ_OPTIONS[name][0]).validate_python(cell)
            except ValidationError as error:
                raise InputError(f"{name}: {error.errors()[0]['msg']}.") from None
    return ReadOptions(**values)


def _contracted_kw(cells: dict[str, str]) -> float | None:
    if (cell := cells.pop("contracted_kw", None)) is None:
        return None
    if "contracted_power_mw" in cells:
        raise InputError("Give contracted_kw or contracted_power_mw, not both.")
    if not re.fullmatch(r"\d+(\.\d+)?", cell) or not float(cell):
        raise InputError(f"contracted_kw must be a number of kW above zero; got {quote(cell)}.")
    return float(cell)


def _paths(listing: Listing, cell: str, common: Common) -> list[Path]:
    """Names are set apart by a bar or a line break, start at the list's folder, and may have *."""
    paths = []
    for name in filter(None, (each.strip(' "') for each in re.split(r"[|\n]", cell))):
        # Windows writes folders with a backslash.
        path = listing.folder / name.replace("\\", "/")
        if "*" not in name:
            paths.append(path)
            continue
        pattern = "*".join(map(glob.escape, str(path).split("*")))
        if not (found := sorted(glob.glob(pattern))):  # noqa: PTH207 - the pattern may be absolute
            raise InputError(f"No file matches {path}.")
        paths += map(Path, found)
    if common.output and common.output.resolve() in map(Path.resolve, paths):
        raise OutputIsInput(f"{common.output} is one of the input files; write to another.")
    return paths


def named_content(path: Path) -> tuple[str, bytes]:
    try:
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as stream:
            return path.name, stream.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from error
