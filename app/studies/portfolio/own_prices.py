"""A row's price files, under names that no other prices have."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from etl.errors import InputError
from etl.series import Reading


def kept_apart(
    readings: Sequence[Reading], changes: Mapping[str, object]
) -> tuple[list[Reading], dict[str, object]]:
    """Each series gets a hash of the prices in its name, and the parameters follow it.

    Prices belong to no site. Named so, they replace nothing, and rows with equal files share them.
    """
    digest = hashlib.sha256()
    for reading in readings:
        for series in reading.series:
            if series.is_reserve_price:
                raise InputError(
                    f"{reading.source} holds reserve prices, which all sites share. Store them "
                    'once with "energia import prices".'
                )
            digest.update(series.name.encode())
            digest.update(pd.util.hash_pandas_object(series.rows).to_numpy().tobytes())
    names = {
        series.name: f"{re.sub(r'-[0-9a-f]{8}$', '', series.name)[:50]}-{digest.hexdigest()[:12]}"
        for reading in readings
        for series in reading.series
    }
    chosen = dict(changes)
    is_net_billed = str(changes.get("export_contract")).lower() == "net_billing"
    if is_net_billed and "rce" in names:
        chosen.setdefault("export_price_series", "rce")
    for parameter in ("price_series", "export_price_series"):
        if chosen.get(parameter) in names:
            chosen[parameter] = names[str(chosen[parameter])]
    renamed = [
        replace(reading, series=[replace(each, name=names[each.name]) for each in reading.series])
        for reading in readings
    ]
    return renamed, chosen
