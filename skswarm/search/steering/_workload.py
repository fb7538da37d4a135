"""The sizes of a search's fits, and the workers that share them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from skswarm.search._records import Candidate
from skswarm.space._space import Params

USUAL_GROWTH = 1.5
LARGE_TABLE = 50_000


def usual_growth(n_rows: int) -> float:
    """A model whose time grows much faster than the rows is not used on a large table."""
    return USUAL_GROWTH if n_rows < LARGE_TABLE else 1.0


@dataclass(frozen=True)
class Workload:
    n_rows: int
    # Training rows, by fold.
    fold_rows: Sequence[int]
    n_workers: int
    # Models to fit on all rows at the end: none, the winner, or an ensemble's members.
    n_refits: int
    # Whether the search can end while a fit runs. Then a fit that proves too long does no harm.
    can_abandon: bool = False
    # Seconds that a fit spends on its way to a worker and back.
    round_trip: float = 0.0
    # A fit's time grows with its rows to this power: about 1 for trees, and 2 for kernels.
    growth: float = USUAL_GROWTH
    # A factor on that for one candidate. The time of large trees depends less on the rows.
    relative_growth: Callable[[Params], float] | None = None
    # What follows the last refit: working out the score to expect.
    estimate_seconds: float = 0.0

    @cached_property
    def largest_fold(self) -> int:
        return max(range(len(self.fold_rows)), key=self.fold_rows.__getitem__)

    @cached_property
    def sizes(self) -> list[float]:
        """Each fold's training rows, as a share of the largest's."""
        most = max(*self.fold_rows, 1)
        return [max(rows, 1) / most for rows in self.fold_rows]

    @cached_property
    def _rows_of_a_refit(self) -> float:
        return self.n_rows / max(*self.fold_rows, 1)

    def refit_factor(self, params: Params, most_growth: float = math.inf) -> float:
        """Return how many times as long as the largest fold the refit takes."""
        usual: float = self._rows_of_a_refit ** min(self.growth, most_growth)
        return usual * self.relative_growth(params) if self.relative_growth else usual

    def refit_seconds(self, candidate: Candidate) -> float:
        fold, outcome = max(candidate.outcomes.items(), key=lambda fit: self.fold_rows[fit[0]])
        seconds = outcome.fit_time + outcome.spared_time
        return seconds * self.refit_factor(candidate.params) / self.sizes[fold] ** self.growth

    def span(self, seconds: float, folds: Sequence[int]) -> float:
        """Return how long the workers take over these folds, if the largest takes `seconds`."""
        if not folds:
            return 0.0
        size = sum(self.sizes[fold] for fold in folds) / len(folds)
        return seconds * size * math.ceil(len(folds) / self.n_workers)
