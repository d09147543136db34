"""Which battery to buy, and how sure that is."""

from typing import get_args

from app.panels import THIS, Dashboard, Field, Form, Kind, Panel
from app.panels.analyses import VIOLATIONS, answer, asked_for, notes, request_fields
from app.panels.colours import AMBER, BLUE, GREEN, GREY, RED
from app.panels.fields import column, columns
from app.studies.sensitivity.declaration import SensitivityRequest
from app.studies.sizing.declaration import Choice, SizingRequest

_CANDIDATES = f"from output.latest_candidate where {THIS}"
_TORNADO = f"from output.latest_tornado where {THIS} order by swing_pln desc"
_SEVERAL = f"(select count(*) {_CANDIDATES} and energy_kwh > 0) > 1"
_NOT_SIZED = "Not sized yet: use the form below."
_NOT_VARIED = "No sensitivity analysis yet: use the form below."

_VIOLATIONS = column("violations", VIOLATIONS)
_PAYS_AT = "case when break_even_capex_per_kwh >= 0 then floor(break_even_capex_per_kwh) end"
_FIGURES = f"""
    {columns("capex_pln", "annual_savings_pln", "npv_pln", "payback_years", "cycles_per_year")},
    {column("break_even_capex_per_kwh", _PAYS_AT)}
"""


_FORMS = [
    Form(
        "Size the battery",
        "Each size is simulated and billed under this scenario. Leave a limit blank for none.",
        "params.submit_sizing",
        "Size",
        request_fields(
            SizingRequest,
            *("method", "objective", "min_power_kw", "max_power_kw", "durations_h"),
            "peak_limit_kw",
        ),
    ),
    Form(
        "Use a size",
        "Saves it to this scenario, which is then computed again.",
        "params.submit_sizing_choice",
        "Save",
        [Field("choice", "Choice", default="recommended", choices=get_args(Choice))],
        width=6,
    ),
    Form(
        "Test the sensitivity",
        "Of the battery that the scenario has now.",
        "params.submit_sensitivity",
        "Test",
        request_fields(SensitivityRequest, "change_pct"),
        width=6,
    ),
]

_ALL = Panel(
    "All candidates",
    "Best first. Degradation is simulated wherever it could change the order at the top.",
    Kind.TABLE,
    f"""
    select {column("size_text")}, {_FIGURES},
        {columns("self_consumption_pct", "peak_reduction_kw", "cheapest_contract_kw")},
        {column("fade_method")}, {_VIOLATIONS}
    {_CANDIDATES} order by rank
    """,
    height=14,
    if_empty=_NOT_SIZED,
    in_report=False,
)

_RECOMMENDATION = Panel(
    "Recommendation",
    "From the scenario's newest sizing.",
    Kind.TEXT,
    answer("sizing", "Recommendation", "$.recommendation"),
    if_empty=_NOT_SIZED,
)

_SIZING_PANELS = [
    _RECOMMENDATION,
    Panel(
        "What the sizing assumes",
        "Warnings, the range searched, and the limits of the strategy.",
        Kind.TEXT,
        notes("sizing", "Note", "$.warnings[*]", "$.notes[*]"),
        height=7,
        if_empty=_NOT_SIZED,
    ),
    Panel(
        "Variants and picks",
        "S, M and L are the best of each duration. The picks have the highest NPV, the most "
        "cycles, and the highest NPV at a moderate number of cycles.",
        Kind.TABLE,
        f"""
        select {column("size_text")},
            util.listed(array[case when rank = 1 then 'best' end, variant] || picks) as "Role",
            {_FIGURES}, {_VIOLATIONS}
        {_CANDIDATES} and (rank = 1 or variant is not null or picks <> '{{}}') order by rank
        """,
        if_empty=_NOT_SIZED,
    ),
    Panel(
        "NPV by power and duration",
        "The first grid, before it is refined. Away from the best, degradation is scaled, "
        "which usually understates the NPV.",
        Kind.HEAT_MAP,
        f"""
        select util.size_text(duration_h) || ' h' as "Duration",
            util.size_text(power_kw) || ' kW' as "Power", round(npv_pln::numeric) as "NPV"
        -- shown: {{power}} kW
        {_CANDIDATES} and energy_kwh > 0 and not is_refinement
            and exists (select {_CANDIDATES} and variant is not null)
        order by power_kw, duration_h
        """,
        unit="PLN",
        width=12,
        height=16,
        if_empty="Needs a sizing by the method grid or light.",
    ),
    Panel(
        "NPV against cycles",
        "No allowed size beats one on the Pareto front in both.",
        Kind.SCATTER,
        f"""
        select round(cycles_per_year::numeric, 1) as "Cycles a year",
            case when not is_feasible then round(npv_pln::numeric) end as "Ruled out",
            case when is_feasible and not is_pareto then round(npv_pln::numeric) end as "Others",
            case when is_pareto then round(npv_pln::numeric) end as "Pareto front",
            case when picks <> '{{}}' then round(npv_pln::numeric) end as "Picks",
            {column("size_text")}
        {_CANDIDATES} and energy_kwh > 0 and {_SEVERAL} order by cycles_per_year
        """,
        unit="PLN",
        width=12,
        height=16,
        colours={"Ruled out": RED, "Others": GREY, "Pareto front": BLUE, "Picks": GREEN},
        if_empty="Needs a sizing that tried several batteries.",
    ),
]

_SENSITIVITY_PANELS = [
    Panel(
        "Sensitivity",
        "Of the battery that the scenario had, which need not be the one recommended.",
        Kind.TEXT,
        answer("sensitivity", "Finding", "$.summary", "$.tornado[*].reversals[*]"),
        height=6,
        if_empty=_NOT_VARIED,
    ),
    Panel(
        "Change of the NPV",
        "With one input lower or higher, and all others as they are.",
        Kind.TORNADO,
        f"""
        select label as "Input", round((npv_low_pln - npv_base_pln)::numeric) as "Input lower",
            round((npv_high_pln - npv_base_pln)::numeric) as "Input higher"
        {_TORNADO}
        """,
        unit="PLN",
        width=10,
        colours={"Input lower": AMBER, "Input higher": BLUE},
        if_empty=_NOT_VARIED,
    ),
    Panel(
        "Break-evens",
        "The value of each input at which the NPV is zero.",
        Kind.TABLE,
        f"""
        select label as "Input", {columns("range_text", "npv_low_pln", "npv_high_pln")},
            {column("break_even_text", "coalesce(break_even_text, 'never')")}
        {_TORNADO}
        """,
        width=14,
        if_empty=_NOT_VARIED,
    ),
]


DASHBOARD = Dashboard(
    name="sizing",
    title="Sizing",
    position=40,
    description="Which battery to buy, and how sure that is.",
    panels=[
        *_SIZING_PANELS,
        *_SENSITIVITY_PANELS,
        asked_for("Analyses asked for", "sizing", "sensitivity"),
        *_FORMS,
        _ALL,
    ],
)
