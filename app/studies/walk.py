"""The local search of `size --method lp` and of `advise`.

NPV is a low, broad hill over a battery's size and settings. So a few coarse tries find the hill,
and steps that shrink find its top.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, TypeVar

from app.model.figures import Figures
from app.model.sizes import rounded
from app.studies.ranking import Ranking

Point = TypeVar("Point", bound=Hashable)
# A point's neighbours in one direction. A step of 0.2 asks for a change of about 20%.
Move = Callable[[Point, float], Iterable[Point]]


def spaced(low: float, high: float, count: int) -> list[float]:
    """Return evenly spaced sizes. A wide range is spaced by ratio, so that it has small ones."""
    shares = [step / (count - 1) for step in range(1, count - 1)]
    if high <= count * low:
        inner = [low + share * (high - low) for share in shares]
    else:
        inner = [low * (high / low) ** share for share in shares]
    return sorted({low, high, *(p for p in map(rounded, inner) if low < p < high)})


class Walk(Generic[Point]):
    """`estimate` gives the figures of several points at once. No point is estimated twice."""

    def __init__(
        self, estimate: Callable[[list[Point]], Sequence[Figures]], ranking: Ranking
    ) -> None:
        self._estimate, self._ranking = estimate, ranking
        self.tried: dict[Point, Figures] = {}

    def ranked(self, points: Iterable[Point]) -> list[Point]:
        """Return the points, the best first. Equal ones keep their order."""
        points = list(dict.fromkeys(points))
        new = [point for point in points if point not in self.tried]
        self.tried.update(zip(new, self._estimate(new), strict=True))
        return sorted(points, key=lambda point: self._ranking.key(self.tried[point]), reverse=True)

    def climb(
        self, start: Point, moves: Sequence[Move[Point]], steps: Iterable[float], sweeps: int = 1
    ) -> Point:
        """At each step, follow each move while it gains, up to `sweeps` times round."""
        best = start
        for step in steps:
            for _ in range(sweeps):
                before = best
                for move in moves:
                    while (better := self.ranked([best, *move(best, step)])[0]) != best:
                        best = better
                if best == before:
                    break
        return best
