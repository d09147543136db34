"""Seeded problems that need no database."""

import numpy as np

from app.planner.problem import Battery, DispatchProblem, Fees, StepArrays


def site(seed, days=2, minutes=60, *, strategy="optimal", classes=True, plain=False):
    """A day-shift plant from a Thursday on. Unless `plain`, the seed also picks its limits."""
    random, dt_h = np.random.default_rng(seed), minutes / 60
    hours = np.arange(0, 24 * days, dt_h)
    count, day, hour = len(hours), 3 + (hours // 24).astype(int), (hours % 24).astype(int)
    is_working = day % 7 < 5
    sun = np.maximum(0, np.sin((hour - 6) / 12 * np.pi))
    load = 0.4 + 0.5 * ((hour >= 7) & (hour < 17) & is_working) + 0.4 * random.random(count)
    spot = 400 - 500 * sun + 400 * (abs(hour - 19) < 2) + random.normal(0, 80, count)

    def pick(*choices):
        return choices[0 if plain else random.integers(len(choices))]

    is_peak = classes & is_working & (hour >= 7) & (hour < 22)
    export_limit = np.full(count, pick(np.inf, np.inf, 0.3, 0) * dt_h)
    steps = StepArrays(
        load_mwh=load * dt_h,
        generation_mwh=pick(0.5, 0, 1.5) * sun * random.random(count) * dt_h,
        import_price_pln_mwh=spot + 100,
        export_price_pln_mwh=pick(spot, spot, np.full(count, 350.0)),
        import_limit_mwh=np.full(count, pick(np.inf, np.inf, 1.2) * dt_h),
        export_limit_mwh=export_limit,
        charging_import_limit_mwh=np.zeros(count),
        battery_export_limit_mwh=export_limit if pick(True, True, False) else np.zeros(count),
        retention=np.full(count, 1 - 1e-4 * dt_h),
        day=day,
        local_hour=hour,
        is_working_day=is_working,
        month=np.zeros(count, int),
        hour=hours.astype(int),
        is_capacity_peak=is_peak,
        capacity_period=np.where(classes & is_working, day, -1),
    )
    battery = Battery(pick(2, 1, 0.4), 0.6, 0.7, 0.93, 0.95, 0, 1, pick(0, 0.5), 0, True)
    vat = pick(1, 1.23)
    fees = Fees(
        vat,
        vat,
        False,
        pick(0, 80),
        5000,
        None,
        20_000,
        220,
        [0.05, 0.1, 0.15],
        [0.17, 0.5, 0.83, 1],
    )
    problem = DispatchProblem(strategy, "perfect", 300, dt_h, days / 365, battery, fees, steps)
    return problem.with_contract(pick(1.2, 1.0, 2))
