"""Synthetic replies in the shapes of the three services."""

import re

import pandas as pd


def steps(first_day, last_day, minutes=60):
    end = pd.Timestamp(last_day) + pd.Timedelta(days=1)
    return pd.date_range(first_day, end, freq=f"{minutes}min", tz="Europe/Warsaw", inclusive="left")


def price(start):
    """Differs from hour to hour, so that a shift in time shows."""
    return 100.0 + int(start.timestamp() // 3600) * 37 % 211


def pse(path, query):
    field = path.rpartition("/")[2].replace("-", "_")
    rows = [
        {
            "dtime": "unused",
            "dtime_utc": f"{start.tz_convert('UTC') + pd.Timedelta(minutes=15):%Y-%m-%d %H:%M}",
            field: price(start),
        }
        for start in steps(*re.findall(r"'(.*?)'", query["$filter"]), 15)
    ]
    return {"value": rows}


def pse_reserves(_path, query):
    fields = ("fcr_g", "fcr_d", "afrr_g", "afrr_d", "mfrrd_g", "mfrrd_d", "rr_g")
    rows = [
        {
            "dtime_utc": f"{start.tz_convert('UTC') + pd.Timedelta(hours=1):%Y-%m-%d %H:%M:%S}",
            **{field: price(start) * number for number, field in enumerate(fields)},
            "rr_d": None,
        }
        for start in steps(*re.findall(r"'(.*?)'", query["$filter"]))
    ]
    return {"value": rows}


def instrat_days(query):
    return [pd.to_datetime(query[key][:10], format="%d-%m-%Y") for key in ("date_from", "date_to")]


def instrat(_path, query):
    rows = []
    for start in steps(*instrat_days(query)):
        label = f"{start:%Y-%m-%dT%H:%M}:00Z"
        if (start + pd.Timedelta(hours=1)).hour - start.hour == 2:
            label = label.replace("T01", "T02")
        elif start.fold:
            label = label.replace("T02:00", "T02:30")
        auction = {"price": price(start), "volume": 1.5}
        rows.append({"date": label, "fixing_i": auction, "fixing_ii": auction})
    return rows


def tge_page(day, *, held=True, fixing_i_in_quarters=False):
    def cell(start):
        return f"{price(start):.2f}".replace(".", ",") if held else "-"

    rows = []
    for start in steps(day, day, 15):
        end = start.hour * 60 + start.minute + 15
        hour = 2 if start.hour == 2 and len(steps(day, day)) == 25 and not start.fold else None
        if start.minute == 0:
            label = "H02a" if hour else f"H{start.hour + 1:02}"
            rows.append([f"{day}_{label}", 60, cell(start), "1", "-", "-"])
        label = f"{end // 60 - 1:02}a" if hour else f"{end // 60:02}"
        first = cell(start) if fixing_i_in_quarters else "-"
        rows.append([f"{day}_Q{label}:{end % 60:02}", 15, first, "-", "9,99", cell(start)])
    body = "".join("<tr>" + "".join(f"<td> {c} </td>" for c in row) + "</tr>" for row in rows)
    return (
        f"<html><h4>Kontrakty <small>dla dostawy w dniu {pd.Timestamp(day):%d-%m-%Y}</small></h4>"
        '<table id="rdn"><tr><th></th><th></th><th colspan="2">Fixing I</th>'
        '<th colspan="2">Fixing II</th></tr><tr><th>Data dostawy</th><th>Typ</th>'
        "<th>Kurs [PLN/MWh]</th><th>Wolumen [MW]</th><th>Kurs jednolity [EUR/MWh]</th>"
        f"<th>Kurs jednolity [PLN/MWh]</th></tr>{body}</table></html>"
    )


def tge(_path, query):
    auction_day = pd.to_datetime(query["dateShow"], format="%d-%m-%Y")
    return tge_page(f"{auction_day + pd.Timedelta(days=1):%Y-%m-%d}")
