"""The same site and default battery in PyPSA with HiGHS: a yardstick that shares no code."""

import logging
import warnings

import pandas as pd

from app.db import Connection
from app.model.scenarios import Scenario


def site_frame(connection: Connection, scenario: Scenario) -> pd.DataFrame:
    rows = connection.execute(
        "select dt_h, p_load_mw as load, e_gen_mwh / dt_h as generation, price_tge_pln as price"
        " from output.energy_base where site = %s and scenario = %s order by ts_utc",
        scenario.key,
    ).fetchall()
    return pd.DataFrame(rows)


def least_spot_cost_pln(site: pd.DataFrame, emax: float = 2, *, curtails: bool = True) -> float:
    """A plain linear programme, free to charge and discharge at once: a bound on any dispatch."""
    import pypsa

    logging.disable(logging.WARNING)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        network = pypsa.Network()
        network.set_snapshots(site.index)
        network.snapshot_weightings.loc[:, :] = site["dt_h"].iloc[0]
        network.add("Bus", ["ac", "cells"])
        network.add("Load", "load", bus="ac", p_set=site["load"])
        least = 0 if curtails else site["generation"]
        network.add(
            "Generator", "own", bus="ac", p_nom=1, p_min_pu=least, p_max_pu=site["generation"]
        )
        network.add(
            "Generator", "grid", bus="ac", p_nom=1000, p_min_pu=-1, marginal_cost=site["price"]
        )
        network.add(
            "Store",
            "battery",
            bus="cells",
            e_nom=emax,
            e_min_pu=0.1,
            e_max_pu=0.9,
            e_initial=0.1 * emax,
            standing_loss=1 - 0.97 ** (1 / 732),
        )
        network.add("Link", "in", bus0="ac", bus1="cells", p_nom=emax / 2, efficiency=0.95)
        network.add("Link", "out", bus0="cells", bus1="ac", p_nom=emax / 2 / 0.95, efficiency=0.95)
        network.optimize(solver_name="highs", log_to_console=False, progress=False)
    logging.disable(logging.NOTSET)
    return float(network.objective)
