"""What the reader and the feeds hand to the store."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from etl.errors import Doubt
from etl.options import Kind

if TYPE_CHECKING:  # Commands that read no file start without pandas.
    import pandas as pd

MARKET_SERIES = ("fixing_i", "fixing_ii", "rce")
GENERATION_SERIES = ("pv_pp", "pv_wz", "wiatr")
NEW_PV = "new_pv:"  # begins the name of a profile of PV that is still to be bought
RESERVE_SERIES = ("fcr_up", "fcr_down", "afrr_up", "afrr_down", "mfrr_up", "mfrr_down")


@dataclass(frozen=True)
class Series:
    """One quantity over time.

    `name` is `load`, one of GENERATION_SERIES or the name of a price series. `rows` is indexed by
    the UTC start of each step, ascending and without overlap, with the columns `step_minutes` and
    `value`: MW, MW for each MW installed, or PLN/MWh. A blank cell is NaN; an absent row is absent.
    `capacity_mw` is set when the file described one plant in absolute units; with
    `is_capacity_assumed`, nobody has stated its size. `dark_edges` are rows of zeros for the
    nights before and after a PV file that has daytime only. They are stored with it. A load
    `is_import` if its header says so, or if the file has export beside it.
    """

    name: str
    rows: "pd.DataFrame"
    capacity_mw: float | None = None
    is_capacity_assumed: bool = False
    dark_edges: "pd.DataFrame | None" = None
    is_import: bool = False

    @property
    def is_reserve_price(self) -> bool:
        return self.name in RESERVE_SERIES


@dataclass(frozen=True)
class Reading:
    """A file or a feed's reply, as it was understood. The main series comes first.

    `export` is what a site sent to the grid, in MW, where its load is a meter's import and the file
    has both. It is not stored. `doubts` are those of the warnings that an option settles.
    `eur_pln` is the rate at which prices in euro were converted.
    """

    kind: Kind
    source: str
    sha256: str
    series: list[Series]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    export: Series | None = None
    doubts: list[Doubt] = field(default_factory=list)
    eur_pln: float | None = None
