"""Trying sizes: screen them all, and simulate degradation wherever it could change the order."""

from collections.abc import Iterable, Sequence

from app.core import progress
from app.model.evaluator import Changes, Model
from app.model.sizes import Size, rounded
from app.studies import withheld
from app.studies.ranking import Ranking
from app.studies.sizing import candidates
from app.studies.sizing.candidates import Candidate
from etl.messages import Message

BATCH = 2  # fixed, so that the result does not depend on the number of connections
REFINING_ROUNDS = 5
FINEST_STEP = 0.02  # of the power


class SizeSearch:
    """`changes` apply to every battery tried. Sizes too small for the reserve are skipped."""

    def __init__(self, model: Model, ranking: Ranking, changes: Changes) -> None:
        self.model, self.ranking, self.changes = model, ranking, changes
        self.tried: dict[Size, Candidate] = {}
        self.least = withheld.least_size(model.parameters)

    @property
    def batteries(self) -> list[Candidate]:
        return [self.tried[size] for size in sorted(self.tried) if size]

    @property
    def by_duration(self) -> list[list[Candidate]]:
        """Return the batteries of each duration by rising power, the shortest duration first."""
        durations = sorted({candidate.size.duration_h or 0 for candidate in self.batteries})
        return [[c for c in self.batteries if c.size.duration_h == d] for d in durations]

    def best(self, among: Sequence[Candidate]) -> Candidate:
        return candidates.best_of(among, self.ranking)

    def add(self, sizes: Iterable[Size], *, is_refinement: bool = False) -> None:
        def screen(size: Size) -> Candidate:
            progress.report(Message("simulating", "Simulating {size}", size=size.in_words))
            return candidates.screened(self.model, size, self.changes)

        asked = [size for size in dict.fromkeys(sizes) if size not in self.tried]
        new = [size for size in asked if withheld.holds(size, self.least)]
        if asked and not new and not self.batteries:
            raise withheld.none_holds(self.least)
        for candidate in self.model.map(screen, new):
            candidate.is_refinement = is_refinement
            self.tried[candidate.size] = candidate

    def finalise(self, wanted: Iterable[Candidate | None]) -> bool:
        """Simulate the degradation of these, and return whether any of them still lacked it."""
        waiting = {c.size: c for c in wanted if c and not c.is_final}
        if waiting:
            size = next(iter(waiting)).in_words
            progress.report(Message("ageing", "Simulating the degradation of {size}", size=size))
        self.model.map(candidates.finalise, waiting.values())
        return bool(waiting)

    def finalise_contenders(self) -> None:
        """Simulating degradation is slow, so only candidates that could still win get it."""
        while self.finalise(c for group in self.by_duration for c in self._contenders(group)):
            pass

    def _contenders(self, group: Sequence[Candidate]) -> list[Candidate]:
        key, best = self.ranking.key, self.best(group)
        if not best.is_final:
            return [best]
        hopeful = [c for c in group if not c.is_final and key(c.at_best) > key(best.figures)]
        return sorted(hopeful, key=lambda candidate: key(candidate.figures))[-BATCH:]

    def refine(self, rounds: int = REFINING_ROUNDS, *, best_duration_only: bool = False) -> None:
        """Halve the steps on both sides of the best power, in each duration that could win."""
        for _ in range(rounds):
            self.finalise_contenders()
            best = self.best(self.batteries)
            groups = [
                group for group in self.by_duration if best in group or not best_duration_only
            ]
            sizes = [size for group in groups for size in self._between(group)]
            self.add(sizes, is_refinement=True)

    def _between(self, group: list[Candidate]) -> list[Size]:
        centre = self.best(group)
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
        """Return whether a size near `centre` could be the best.

        Between its neighbours, a concave score rises by no more than it varies across them.
        """
        best = self.best(list(self.tried.values()))
        if not (
            self.ranking.is_feasible(centre.figures) and self.ranking.is_feasible(best.figures)
        ):
            return True  # the sizes that are allowed may all lie between two that were tried
        scores = [self.ranking.score(candidate.figures) for candidate in nearby]
        reach = self.ranking.score(centre.figures) + 2 * (max(scores) - min(scores))
        return reach >= self.ranking.score(best.figures)
