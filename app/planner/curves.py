"""Continuous piecewise-linear functions of stored energy, which need not be convex.

A curve is a record with `n` points (`x`, `y`) in ascending `x`. Results are written into a curve
that the caller provides.
"""

from typing import Any

import numpy as np

from app.planner.compiled import kernel

Curve = Any
Curves = Any

MOST_POINTS = 120  # A curve keeps this many. An operation needs over four times the room.
CURVE = np.dtype(
    [("n", "i8"), ("is_convex", "?"), ("x", "f8", 550), ("y", "f8", 550)],
    align=True,
)
EPSILON = 1e-11  # an energy that counts as none
EPSILON_PLN = 1e-7
LOWER, UPPER = 1.0, -1.0


@kernel
def append(curve: Curve, x: float, y: float) -> None:
    curve.x[curve.n], curve.y[curve.n] = x, y
    curve.n += 1


@kernel
def set_flat(curve: Curve) -> None:
    """Make the curve zero at every level."""
    curve.n, curve.is_convex = 0, True
    append(curve, 0.0, 0.0)
    append(curve, 1.0, 0.0)


@kernel
def copy(curve: Curve, out: Curve, added_pln: float) -> None:
    out.n, out.is_convex = curve.n, curve.is_convex
    for i in range(curve.n):
        out.x[i], out.y[i] = curve.x[i], curve.y[i] + added_pln


@kernel
def slope(curve: Curve, i: int) -> Any:
    """Return the slope between the points i and i + 1."""
    return (curve.y[i + 1] - curve.y[i]) / (curve.x[i + 1] - curve.x[i])


@kernel
def on_segment(curve: Curve, i: int, x: float) -> Any:
    return curve.y[i] + slope(curve, i) * (x - curve.x[i])


@kernel
def segment_at(curve: Curve, x: float) -> int:
    """Return the number of the segment that holds `x`; outside the curve, of the nearest."""
    i = 0
    while i < curve.n - 2 and curve.x[i + 1] <= x:
        i += 1
    return i


@kernel
def value_at(curve: Curve, x: float) -> Any:
    return on_segment(curve, segment_at(curve, x), x)


@kernel
def above_chord_pln(curve: Curve, left: int, middle: int, right: int) -> Any:
    """Return how far a point lies above the line through two others."""
    share = (curve.x[middle] - curve.x[left]) / (curve.x[right] - curve.x[left])
    return curve.y[middle] - curve.y[left] - share * (curve.y[right] - curve.y[left])


@kernel
def convex_until(curve: Curve, first: int) -> Any:
    """Return the last point of the convex stretch that begins at `first`."""
    last = first + 1
    while last < curve.n - 1 and above_chord_pln(curve, last - 1, last, last + 1) <= EPSILON_PLN:
        last += 1
    return last


@kernel
def convex_stretches(curve: Curve) -> int:
    first = count = 0
    while first < curve.n - 1:
        first, count = convex_until(curve, first), count + 1
    return count


@kernel
def simplify(curve: Curve) -> None:
    """Drop the points that matter least, and lower the rest so that a bound stays a bound."""
    tolerance_pln = EPSILON_PLN
    while True:
        kept, moved_pln, raised_pln, most_raised_pln = 0, 0.0, 0.0, 0.0
        for i in range(1, curve.n - 1):
            above_pln = above_chord_pln(curve, kept, i, i + 1)
            if moved_pln + abs(above_pln) <= tolerance_pln:
                moved_pln += abs(above_pln)
                raised_pln += max(0.0, -above_pln)
                most_raised_pln = max(most_raised_pln, raised_pln)
            else:
                kept, moved_pln, raised_pln = kept + 1, 0.0, 0.0
                curve.x[kept], curve.y[kept] = curve.x[i], curve.y[i]
        curve.x[kept + 1], curve.y[kept + 1] = curve.x[curve.n - 1], curve.y[curve.n - 1]
        curve.n = kept + 2
        for i in range(curve.n):
            curve.y[i] -= most_raised_pln
        tolerance_pln = max(8 * tolerance_pln, 1e-4)
        if curve.n <= MOST_POINTS or tolerance_pln == np.inf:
            break
    curve.n = min(curve.n, MOST_POINTS)
    curve.is_convex = convex_until(curve, 0) == curve.n - 1


@kernel
def make_hull(curve: Curve) -> None:
    """Replace the curve with the highest convex one that is nowhere above it."""
    last = 0
    for i in range(1, curve.n):
        while last > 0 and above_chord_pln(curve, last - 1, last, i) >= 0:
            last -= 1
        last += 1
        curve.x[last], curve.y[last] = curve.x[i], curve.y[i]
    curve.n, curve.is_convex = last + 1, True


@kernel
def make_convex_around(curve: Curve, x: float) -> None:
    """Replace the curve with a convex one that is nowhere below it, and equals it around `x`."""
    middle = segment_at(curve, x)
    steepest, before = slope(curve, middle), curve.y[middle + 1]
    for i in range(middle + 2, curve.n):
        width = curve.x[i] - curve.x[i - 1]
        steepest, before = max(steepest, (curve.y[i] - before) / width), curve.y[i]
        curve.y[i] = curve.y[i - 1] + steepest * width
    steepest, before = slope(curve, middle), curve.y[middle]
    for i in range(middle - 1, -1, -1):
        width = curve.x[i + 1] - curve.x[i]
        steepest, before = min(steepest, (before - curve.y[i]) / width), curve.y[i]
        curve.y[i] = curve.y[i + 1] - steepest * width
    curve.is_convex = True


@kernel
def add_shortfall(curve: Curve, level: float, price: float) -> None:
    """Add price × max(0, level − x)."""
    i = segment_at(curve, level)
    if curve.x[i] + EPSILON < level < curve.x[i + 1] - EPSILON:
        y = on_segment(curve, i, level)
        for later in range(curve.n, i + 1, -1):
            curve.x[later], curve.y[later] = curve.x[later - 1], curve.y[later - 1]
        curve.x[i + 1], curve.y[i + 1] = level, y
        curve.n += 1
    for i in range(curve.n):
        curve.y[i] += price * max(0.0, level - curve.x[i])


@kernel
def _height(curve: Curve, coming: int, x: float) -> Any:
    """Return the value at an `x` before or at the point `coming`, or NaN outside the curve."""
    if coming < curve.n and curve.x[coming] <= x + EPSILON:
        return curve.y[coming]
    return on_segment(curve, coming - 1, x) if 0 < coming < curve.n else np.nan


@kernel
def take_envelope(curve: Curve, other: Curve, side: float, spare: Curve) -> None:
    """Make `curve` the LOWER or the UPPER envelope of both, wherever either is defined."""
    i = j = spare.n = 0
    last_x = last_y = last_lead = np.nan
    while i < curve.n or j < other.n:
        x = min(curve.x[i] if i < curve.n else np.inf, other.x[j] if j < other.n else np.inf)
        own, others = _height(curve, i, x), _height(other, j, x)
        lead = side * (others - own)
        if lead * last_lead < 0:
            share = last_lead / (last_lead - lead)
            crossing = last_x + share * (x - last_x)
            if last_x + EPSILON < crossing < x - EPSILON:
                append(spare, crossing, last_y + share * (own - last_y))
        append(spare, x, others if lead < 0 or own != own else own)
        last_x, last_y, last_lead = x, own, lead
        i += i < curve.n and not curve.x[i] > x + EPSILON
        j += j < other.n and not other.x[j] > x + EPSILON
    simplify(spare)
    copy(spare, curve, 0.0)
