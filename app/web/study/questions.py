"""The fields of New study. Most are those of other forms, whose functions then save them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from app.core.language import N_
from app.panels import Field, Form
from app.panels.dashboards import parameters
from app.web.study import readings
from app.web.study.draft import Draft
from app.web.visit import Visit
from etl.options import Kind
from etl.series import Series

# No tariff or price series can have a name that starts with a plus.
INVOICE, FETCH = "+invoice", "+fetch"

ASSUMPTIONS = [
    "contract",
    "fixed_price_pln_mwh",
    "pcc_import_mw",
    "pcc_export_mw",
    "capex_per_kwh",
    "capex_per_kw",
    "grant_pct",
    "discount_rate",
]

_TARIFFS = f"""
    select choice, label from (
        select 1, tariff,
            concat_ws(' · ', operator, tariff_group, case when not is_built_in then tariff end)
        from input.tariff
        union all
        select 2, '{INVOICE}', '{N_("Another: type the rates of an invoice")}'
    ) as offered (position, choice, label) order by position, label
"""
_PRICES = f"""
    select '{FETCH}' as choice, '{N_("Fetch them from PSE")}' as label
    union all
    select series, concat(series, ' (', extract(year from start_utc + '1 day'), '–',
        extract(year from end_utc - interval '1 day'), ')')
    from output.coverage where site is null and not util.is_reserve_series(series)
"""

SITE = Field("site", N_("Name of the site"), N_("It is the title of the report."), is_required=True)
TARIFF = Field("tariff", N_("Operator and tariff group"), choices_sql=_TARIFFS, is_required=True)
CONTRACT = Field(
    "contracted_kw",
    N_("Contracted power"),
    N_("As on the distribution invoice. A household leaves it blank."),
    unit="kW",
)
PLANT_IS = Field(
    "plant_is",
    N_("The generation files show"),
    choices={
        "installed": N_("A plant that the site has today"),
        "planned": N_("Only a profile for new PV"),
    },
    is_required=True,
)
LOAD_IS = Field(
    "load_is",
    N_("The load files show"),
    N_("The operator's meter shows import. The generation used on site is then added to it."),
    choices={
        "import": N_("Import from the grid"),
        "consumption": N_("All that the site uses"),
    },
    is_required=True,
)
PRICES = Field(
    "price_series",
    N_("Market prices"),
    N_("Fetching needs the internet. Only the dates are sent."),
    default=FETCH,
    choices_sql=_PRICES,
)


@dataclass
class Questions:
    visit: Visit
    draft: Draft

    @cached_property
    def read(self) -> dict[Kind, readings.Read]:
        return {kind: readings.read(self.draft, kind) for kind in Kind}

    def form(self, function: str) -> Form:
        forms = (form for dashboard in self.visit.dashboards for form in dashboard.forms)
        return next(form for form in forms if form.function == f"params.submit_{function}")

    @property
    def generation(self) -> list[Series]:
        return [series for each in self.read[Kind.GENERATION].readings for series in each.series]

    @property
    def has_plant(self) -> bool:
        return bool(self.generation) and self.draft.typed.get(PLANT_IS.name) == "installed"

    @property
    def main(self) -> list[Field]:
        return [SITE, TARIFF, CONTRACT, *([PLANT_IS] if self.generation else [])]

    @property
    def plant(self) -> list[Field]:
        """What is asked of a site that generates."""
        return [self.load_is, *self.sizes] if self.generation else []

    @property
    def load_is(self) -> Field:
        """A file with export is a meter's. The user must choose if only a header says import."""
        loads = self.read[Kind.LOAD].readings
        if any(each.export for each in loads):
            return replace(LOAD_IS, default="import")
        is_unclear = not loads or any(each.series[0].is_import for each in loads)
        return replace(LOAD_IS, default="" if is_unclear else "consumption")

    @property
    def sizes(self) -> list[Field]:
        """A profile for each MW installed does not say how many the site has."""
        sized = {series.name for series in self.generation if series.capacity_mw is not None}
        meaning = N_("What the site has installed today; 0 if it has none.")
        return [
            replace(self._parameter(f"moc_{name}"), default="", help=meaning, is_required=True)
            for name in dict.fromkeys(series.name for series in self.generation)
            if name not in sized
        ]

    @property
    def invoice(self) -> list[Field]:
        return [_under("invoice", field) for field in self.form("invoice").fields]

    @property
    def advice(self) -> list[Field]:
        own = [field for field in self.form("advice").fields if field.name != "fetch_prices"]
        prices = [] if self.read[Kind.PRICES].files else [PRICES]
        return [*prices, *(_under("advice", f) for f in own)]

    @property
    def assumptions(self) -> list[Field]:
        return [self._parameter(name) for name in ASSUMPTIONS]

    def reading(self, kind: Kind, asked: list[str]) -> list[Field]:
        """The upload form's options, but for those that a question on the page asks for."""
        left_out = {*asked, "replace"}
        left_out |= {"as_series"} if kind is Kind.LOAD else set()
        left_out |= {"capacity_mw"} if kind is not Kind.GENERATION else set()
        left_out |= {"eur_pln"} if kind is not Kind.PRICES else set()
        return [
            replace(field, name=f"{kind}.{option}")
            for field in self.form("upload").fields
            if (option := field.name.partition("options.")[2]) and option not in left_out
        ]

    @cached_property
    def _catalogue(self) -> dict[str, dict[str, Any]]:
        return parameters.catalogue(self.visit.connection)

    def _parameter(self, name: str) -> Field:
        entry = self._catalogue[name]
        return replace(parameters.parameter_field(entry), default=entry["default_text"])


def _under(prefix: str, field: Field) -> Field:
    return replace(field, name=f"{prefix}.{field.name}")
