"""The bill in its three cases, and where the saving comes from."""

from app.core.fields import CODES
from app.panels import THIS, Dashboard, Field, Form, Kind, Panel
from app.panels.colours import AMBER, GREEN, MINT, RED
from app.panels.fields import column
from app.panels.status import STATUS

_NET_TOTALS = ", ".join(
    column(name, f"sum({name})")
    for name in ("grid_only_pln", "without_battery_pln", "with_battery_pln", "battery_saving_pln")
)
_BY_CASE = ", ".join(
    f"round(sum(amount_pln) filter (where bill_case = '{case}')) as \"{label}\""
    for case, label in CODES["bill_case"].items()
)


_INVOICE = Form(
    "Add a tariff from an invoice",
    "For a business whose operator is not built in, such as Tauron or Stoen. Type the rates of the "
    "distribution invoice, net of VAT. The zones have the group's usual hours.",
    "params.submit_invoice",
    "Save and use",
    [
        Field("tariff", "Name", "Small letters, digits and _."),
        Field("operator", "Operator", default="Tauron Dystrybucja"),
        Field(
            "tariff_group",
            "Tariff group",
            default="B23",
            choices_sql="select distinct tariff_group as choice from input.tariff"
            " where is_built_in and tariff_group !~ '^G' order by 1",
        ),
        Field(
            "network_fixed_pln_kw_month",
            "Fixed network rate",
            "On the invoice: składnik stały stawki sieciowej.",
            unit="PLN/kW/month",
        ),
        *(
            Field(f"zone_{zone}", label, meaning, unit="PLN/MWh")
            for zone, label, meaning in [
                (1, "Variable rate, zone 1", "The only zone, the day or the (morning) peak."),
                (2, "Variable rate, zone 2", "Night, off-peak or the afternoon peak."),
                (3, "Variable rate, zone 3", "The other hours, with three or four zones."),
                (4, "Variable rate, zone 4", "The valley, with four zones."),
            ]
        ),
        Field(
            "subscription_pln_month",
            "Subscription",
            "On the invoice: opłata abonamentowa. Blank is none.",
            unit="PLN/month",
        ),
    ],
    width=24,
)

DASHBOARD = Dashboard(
    name="bill",
    title="Bill",
    position=12,
    description="What the site pays from the grid alone, with generation, and with the battery.",
    panels=[
        STATUS,
        Panel(
            "The net bill",
            'Over the period, without VAT. "Without battery" is the site with its generation.',
            Kind.STAT,
            f"""
            select {_NET_TOTALS}
            from output.latest_bill_by_line where {THIS} and kind = 'net' having count(*) > 0
            """,
        ),
        Panel(
            "The bill by line",
            "PLN over the whole period; what the site earns is negative. A line below the gross "
            "total is on no invoice, but counts in savings.",
            Kind.TABLE,
            f"""
            select label as "Line", round(grid_only_pln) as "Grid only",
                round(without_battery_pln) as "Without battery",
                round(with_battery_pln) as "With battery",
                round(battery_saving_pln) as "Battery saves"
            from output.latest_bill_statement where {THIS} order by position
            """,
            height=17,
        ),
        Panel(
            "What each line adds to the battery's saving",
            "A bar to the left is a line that the battery makes more expensive.",
            Kind.HORIZONTAL_BARS,
            f"""
            select label as "Line", round(battery_saving_pln) as "Saving"
            from output.latest_bill_by_line
            where {THIS} and is_in_savings and battery_saving_pln <> 0
            order by battery_saving_pln desc
            """,
            unit="PLN",
            width=12,
            colours={"Saving": GREEN},
            if_empty="The battery changes no line.",
        ),
        Panel(
            "Working days in each capacity class",
            "The flatter a day's import, the less of the capacity fee it pays: 17% in K1, 50% in "
            "K2, 83% in K3 and all of it in K4.",
            Kind.STACKED_BARS,
            f"""
            select {column("bill_case")},
                count(*) filter (where capacity_class = 'K1') as "K1",
                count(*) filter (where capacity_class = 'K2') as "K2",
                count(*) filter (where capacity_class = 'K3') as "K3",
                count(*) filter (where capacity_class = 'K4') as "K4"
            from output.latest_capacity_day join output.bill_case using (bill_case)
            where {THIS} group by bill_case, position order by position
            """,
            unit="days",
            width=12,
            colours={"K1": GREEN, "K2": MINT, "K3": AMBER, "K4": RED},
            if_empty="This meter pays no capacity fee by class.",
        ),
        Panel(
            "The net bill by month",
            "Fixed fees of a month that the period cuts short go by its days.",
            Kind.BARS,
            f"""
            select to_char(month, 'Mon YY') as "Month", {_BY_CASE}
            from output.latest_bill where {THIS} and kind = 'net' group by month order by month
            """,
            unit="PLN",
        ),
        _INVOICE,
    ],
)
