"""The local search of `size --method lp` and of `advise`.

NPV is a low, broad hill over a battery's size and settings. So a few coarse tries find the hill,
and steps that shrink find its top.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Generic, TypeVar

from app.studies.ranking import Ranking

Point = TypeVar("Point", bound=Hashable)
Figures = Mapping[str, Any]
# A point's neighbours in one direction. A step of 0.2 asks for a change of about 20%.
Move = Callable[[Point, float], Iterable[Point]]


class Walk(Generic[Point]):
    """`estimate` gives the figures of several points at once. No point is estimated twice."""

    def __init__(
        self, estimate: Callable[[list[Point]], Sequence[Figures]], ranking: Ranking
    ) -> None:
        self._estimate, self._ranking = estimate, ranking
        self.tried: dict[Point, Figures] = {}

    def ranked(self, points: Iterable[Point]) -> list[Point]:
        """The best first. Of equals, the one that was named first."""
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
