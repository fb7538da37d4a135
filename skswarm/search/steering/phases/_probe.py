"""The first candidates run one fold, which shows how many folds the time pays for."""

from __future__ import annotations

from skswarm.search._records import Candidate, StopReason
from skswarm.search.steering._board import Entry
from skswarm.search.steering._depth import Depth
from skswarm.search.steering._time_budget import TimeBudget
from skswarm.search.steering.phases._phase import Phase
from skswarm.search.steering.phases._racing import Racing
from skswarm.search.steering.phases._screen import Screen
from skswarm.search.steering.phases._timed import TimedPhase
from skswarm.search.steering.phases._timed_racing import TimedRacing

# The depth is chosen after this many timings, or this share of the time.
_PROBES, _PROBING_SHARE = 4, 0.04
# If this many candidates fail on the fold and none scores, the fold may be at fault. Fewer are
# enough once that share of the time has gone.
_FAILED_PROBES, _FAILED_SLOW_PROBES = 6, 2


class Probe(TimedPhase):
    def __init__(self, racing: Racing, budget: TimeBudget, depth: Depth, fewest: int) -> None:
        """The `fewest` candidates run before any time is kept for a leader's refit."""
        super().__init__(racing, budget)
        self._depth, self._fewest, self._waiting = depth, fewest, list[Entry]()
        screens = depth.may_screen and not depth.may_drop_folds
        self._fold = budget.workload.largest_fold if screens else 0

    def waiting(self) -> list[Entry]:
        return self._waiting

    def folds_of_a_newcomer(self) -> tuple[list[int], list[int]]:
        others = [fold for fold in range(self.ledger.n_splits) if fold != self._fold]
        return [self._fold], [] if self._depth.may_drop_folds else others

    def first_fold(self, candidate: Candidate) -> int:  # noqa: ARG002
        return self._fold

    def open(self, entry: Entry) -> None:
        self.board.request(entry, 1)

    def review(self, entry: Entry) -> None:
        if self.judge.failure(entry.candidate):
            self.board.advance(entry, 0)
        else:
            self._waiting.append(entry)

    def missing_folds(self, candidate: Candidate) -> list[int]:
        return [] if self._depth.may_drop_folds else super().missing_folds(candidate)

    def stranded(self) -> Candidate | None:
        scored = [entry.candidate for entry in self._waiting]
        hopeless = scored and all(map(self.overruns, scored))
        return scored[0] if hopeless and self.budget.left() > 0 else None

    def on_resuming(self) -> Phase:
        return self._successor() if self.budget.n_timings else self

    def on_outcome(self) -> Phase:
        late = self.budget.elapsed() >= _PROBING_SHARE * self.budget.seconds
        if len(self._waiting) >= (self._fewest if late else _PROBES):
            return self if self.stranded() else self._successor()
        failed = self.ledger.n_finished >= (_FAILED_SLOW_PROBES if late else _FAILED_PROBES)
        return TimedRacing(self.racing, self.budget) if failed and not self._waiting else self

    def on_idle(self) -> Phase | None:
        return self._successor() if self._waiting else None

    def on_stop(self, reason: StopReason) -> Phase | None:
        return self._successor().on_stop(reason) if self._waiting else None

    def _successor(self) -> Phase:
        racing, budget, depth = self.racing, self.budget, self._depth
        waiting = sorted(self._waiting, key=lambda e: self.judge.rank_on(self._fold, e.candidate))
        n_fits = budget.fits_left()
        if depth.pays_for_a_grid(n_fits) and racing.switch == "auto":
            racing.switch = False
        if racing.is_on and depth.screens(n_fits):
            return Screen(racing, budget, self._fold, waiting)
        # Fits that a checkpoint holds are never thrown away.
        stored = (fold + 1 for c in self.ledger.candidates.values() for fold in c.outcomes)
        if (n_folds := max([depth.n_folds(n_fits), *stored])) < self.ledger.n_splits:
            self.board.use_first_folds_only(n_folds)
        following = TimedRacing(racing, budget, waiting)
        if n_folds == 1:
            following.release_all()
        return following
