"""What the phases of a time budget share: telling what can still end in time."""

from __future__ import annotations

import time
from abc import abstractmethod
from collections.abc import Iterable

from skswarm.search._records import Candidate
from skswarm.search.steering._board import Entry
from skswarm.search.steering._time_budget import TimeBudget
from skswarm.search.steering.phases._phase import Phase
from skswarm.search.steering.phases._racing import Racing

# Where every candidate would overrun, one that needs only this share of the time is preferred.
_FAR_QUICKER = 0.5


class TimedPhase(Phase):
    def __init__(self, racing: Racing, budget: TimeBudget) -> None:
        super().__init__(racing.board)
        self.racing, self.budget = racing, budget

    @abstractmethod
    def folds_of_a_newcomer(self) -> tuple[list[int], list[int]]:
        """Return the folds that a new candidate runs at once, and those it runs if it leads."""

    def waiting(self) -> list[Entry]:
        """Return the candidates that have a score, and wait to hear of their other folds."""
        return []

    def stranded(self) -> Candidate | None:
        """Return a candidate if all so far are too slow, and a quicker one is worth looking for."""
        return None

    def leader(self) -> Candidate | None:
        return self.judge.best

    def held(self) -> float:
        """Return the seconds that must be left when the last new candidate has been scored."""
        best = self.judge.best
        return self.budget.reserve(best) + self.budget.reserve_for_members(best) if best else 0.0

    def deadline(self, limit: float) -> float:  # noqa: ARG002
        return time.monotonic() + self.budget.left() - self.held()

    def may_end(self) -> bool:
        return self.has_a_result() if self.waiting() else super().may_end()

    def missing_folds(self, candidate: Candidate) -> list[int]:
        return [fold for fold in range(self.ledger.n_splits) if fold not in candidate.outcomes]

    def affords_the_rest(self, candidate: Candidate) -> bool:
        folds = self.missing_folds(candidate)
        return self.budget.affords_more(candidate, folds, self.held(), len(self.board.queue))

    def is_too_slow(self, candidate: Candidate) -> bool:
        """Tell whether it would overrun as the winner, while another would not, or far less."""
        if not self.overruns(candidate):
            return False
        far_less = _FAR_QUICKER * self._seconds_to_win(candidate)
        return any(
            not self.overruns(other) or self._seconds_to_win(other) < far_less
            for other in self._contenders()
        )

    def _seconds_to_win(self, candidate: Candidate) -> float:
        return self.budget.reserve(candidate, self.missing_folds(candidate))

    def _contenders(self) -> Iterable[Candidate]:
        return filter(None, (self.leader(), *(entry.candidate for entry in self.waiting())))

    def overruns(self, candidate: Candidate) -> bool:
        return self.budget.rules_out(candidate, self.missing_folds(candidate))
