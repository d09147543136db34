"""Trying sizes: screen them all, and simulate degradation wherever it could change the order."""

from collections.abc import Callable, Iterable, Sequence

from app.model.session import Changes, Session
from app.model.sizes import Size, rounded
from app.studies import withheld
from app.studies.ranking import Ranking
from app.studies.sizing import candidates
from app.studies.sizing.candidates import Candidate

BATCH = 2  # fixed, so that the result does not depend on the number of connections
REFINING_ROUNDS = 5
FINEST_STEP = 0.02  # of the power


def ladder(low_kw: float, high_kw: float, count: int) -> list[float]:
    """Evenly spaced powers; over a wide range evenly in ratio, so small sizes are not skipped."""
    shares = [step / (count - 1) for step in range(1, count - 1)]
    if high_kw <= count * low_kw:
        inner = [low_kw + share * (high_kw - low_kw) for share in shares]
    else:
        inner = [low_kw * (high_kw / low_kw) ** share for share in shares]
    return sorted({low_kw, high_kw, *(p for p in map(rounded, inner) if low_kw < p < high_kw)})


class Search:
    """`changes` apply to every battery tried. Sizes too small for the reserve are skipped."""

    def __init__(
        self,
        session: Session,
        ranking: Ranking,
        changes: Changes,
        report: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.session, self.ranking, self.changes, self.report = session, ranking, changes, report
        self.tried: dict[Size, Candidate] = {}
        self.least = withheld.least_size(session.parameters)

    @property
    def batteries(self) -> list[Candidate]:
        return [self.tried[size] for size in sorted(self.tried) if size]

    @property
    def by_duration(self) -> list[list[Candidate]]:
        """Shortest first; each list by rising power."""
        durations = sorted({candidate.size.duration_h or 0 for candidate in self.batteries})
        return [[c for c in self.batteries if c.size.duration_h == d] for d in durations]

    def add(self, sizes: Iterable[Size], *, is_refinement: bool = False) -> None:
        def screen(session: Session, size: Size) -> Candidate:
            self.report(f"Simulating {size}")
            return candidates.screened(session, size, self.changes)

        asked = [size for size in dict.fromkeys(sizes) if size not in self.tried]
        new = [size for size in asked if withheld.holds(size, self.least)]
        if asked and not new and not self.batteries:
            raise withheld.none_holds(self.least)
        for candidate in self.session.map(screen, new):
            candidate.is_refinement = is_refinement
            self.tried[candidate.size] = candidate

    def finalise(self, wanted: Iterable[Candidate | None]) -> bool:
        """Say whether any of them was not final yet."""
        waiting = {c.size: c for c in wanted if c and not c.is_final}
        if waiting:
            self.report(f"Simulating the degradation of {next(iter(waiting))}")
        self.session.map(candidates.finalise, waiting.values())
        return bool(waiting)

    def finalise_contenders(self) -> None:
        """Go on until the best of each duration is final and no scaled NPV could overtake it."""
        while self.finalise(c for group in self.by_duration for c in self._contenders(group)):
            pass

    def _contenders(self, group: Sequence[Candidate]) -> list[Candidate]:
        key, best = self.ranking.key, self.ranking.best(group)
        if not best.is_final:
            return [best]
        hopeful = [c for c in group if not c.is_final and key(c.at_best) > key(best.figures)]
        return sorted(hopeful, key=lambda candidate: key(candidate.figures))[-BATCH:]

    def refine(self, rounds: int = REFINING_ROUNDS, *, best_duration_only: bool = False) -> None:
        """Halve the steps on both sides of the best power, in each duration that could win."""
        for _ in range(rounds):
            self.finalise_contenders()
            best = self.ranking.best(self.batteries)
            groups = [
                group for group in self.by_duration if best in group or not best_duration_only
            ]
            sizes = [size for group in groups for size in self._between(group)]
            self.add(sizes, is_refinement=True)

    def _between(self, group: list[Candidate]) -> list[Size]:
        centre = self.ranking.best(group)
        place = group.index(centre)
        if not self._could_win(centre, group[max(0, min(place - 1, len(group) - 3)) :][:3]):
            return []
        power_kw, duration_h = centre.size.power_kw, centre.size.duration_h or 0
        return [
            Size.lasting(rounded((power_kw + other.size.power_kw) / 2), duration_h)
            for other in group[max(0, place - 1) : place + 2]
            if abs(other.size.power_kw - power_kw) > FINEST_STEP * power_kw
        ]

    def _could_win(self, centre: Candidate, nearby: list[Candidate]) -> bool:
        """Between its neighbours a concave score rises by no more than it varies across them."""
        best = self.ranking.best(list(self.tried.values()))
        if not (
            self.ranking.is_feasible(centre.figures) and self.ranking.is_feasible(best.figures)
        ):
            return True  # the sizes that are allowed may all lie between two that were tried
        scores = [self.ranking.score(candidate.figures) for candidate in nearby]
        reach = self.ranking.score(centre.figures) + 2 * (max(scores) - min(scores))
        return reach >= self.ranking.score(best.figures)
