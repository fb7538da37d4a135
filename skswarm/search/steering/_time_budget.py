"""What still fits into a limit on the time of the whole call."""

from __future__ import annotations

import math
import statistics
import time
from collections.abc import Sequence
from typing import NamedTuple

from skswarm.search._records import Candidate, Outcome, StopReason, Task
from skswarm.search.steering._branches import Branch, Branches
from skswarm.search.steering._outlook import Outlook
from skswarm.search.steering._workload import Workload
from skswarm.space._space import Params

# Deviations of the cost model by which a new candidate may turn out slower and still end in time.
_CAUTION = 1.8
# The margin that is taken instead of leaving this share of the time unused.
_BOLD, _WASTED_SHARE = 0.9, 0.1
# How many times slower than foreseen a start may turn out. It was chosen to suit the data, so the
# cost model's doubt about so distant a point would wrong it.
_DOUBT_OF_A_START = 2.5
# The same if its work is known, with the margin that it keeps for a refit.
_DOUBT_OF_KNOWN_WORK, _MARGIN_OF_KNOWN_WORK = 1.3, 1.08
# The same for a model that has not run. It may be far better, which is worth a risk.
_DOUBT_OF_A_NEW_MODEL = 1.5
# No fit is taken to outlast the longest so far by more than this: at first, and after many.
_SURPRISE, _LEAST_SURPRISE = 200, 1.5
# A leader is passed over only if it would overrun the limit by more than this share.
_TOLERATED_SHARE = 0.06
# Part of a fit's time does not grow with the rows, so a refit may take only this share of its due.
_HOPE = 0.88
# Kept for ending the workers and building the results.
_CLOSING_SHARE, _CLOSING_SECONDS_PER_FIT = 0.005, 5e-5
# The share of the limit that is kept for choosing an ensemble, once there are so many fits.
CHOOSING_SHARE, _FITS_OF_A_FULL_CHOICE = 0.03, 20
# Time is kept for a member's refit if that takes at most this share of the limit, times its weight.
_WORTH_OF_A_MEMBER = 0.75


class Demand(NamedTuple):
    """What a new candidate has to do, and what stands in its way."""

    # The folds that it runs in any case, and those it runs if it leads.
    first: Sequence[int]
    later: Sequence[int]
    # Seconds that are kept for the present leader.
    held: float
    n_queued: int


class TimeBudget:
    name: StopReason = "max_time"
    covers_the_space = False

    def __init__(
        self,
        started: float,
        seconds: float,
        workload: Workload,
        branches: Branches,
        outlook: Outlook,
    ) -> None:
        self.started, self.seconds, self.workload = started, seconds, workload
        self._branches, self._outlook, self._sizes = branches, outlook, workload.sizes
        self.n_timings, self._total_seconds, self._caution = 0, 0.0, _CAUTION

    def learn(self, task: Task, outcome: Outcome) -> None:
        branch = self._branches.of(task.params, task.key)
        branch.seconds_spent += outcome.seconds
        # A fit that raised says little of what a good one costs; one that was ended says "more".
        if outcome.status in ("ok", "timeout"):
            seconds = outcome.seconds / self._sizes[task.fold]
            branch.costs.learn(task.params, seconds)
            branch.first_seconds = branch.first_seconds or seconds
            self.n_timings += 1
            self._total_seconds += seconds

    def is_spent(self) -> bool:
        return False  # that depends on the candidate

    @property
    def mean_seconds(self) -> float:
        return self._total_seconds / max(self.n_timings, 1)

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def left(self) -> float:
        """Seconds until the last refit has to be over."""
        closing = _CLOSING_SHARE * self.seconds + _CLOSING_SECONDS_PER_FIT * self.n_timings
        return self.seconds - closing - self.workload.estimate_seconds - self.elapsed()

    def fits_left(self) -> float:
        return self.left() * self.workload.n_workers / max(self.mean_seconds, 1e-9)

    def dare_more(self, held: float) -> bool:
        """Narrow the margin, once, if it would leave much of the time unused."""
        if self._caution == _BOLD or self.left() - held < _WASTED_SHARE * self.seconds:
            return False
        self._caution = _BOLD
        return True

    def reserve(self, candidate: Candidate, folds: Sequence[int] = ()) -> float:
        """Return the seconds that a winner needs: for its missing `folds`, and to be refitted."""
        fits, workload = candidate.outcomes.items(), self.workload
        each = max((o.seconds + o.spared_time) / self._sizes[fold] for fold, o in fits)
        return workload.span(each, folds) + self._ending(workload.refit_seconds(candidate))

    def reserve_for_members(self, winner: Candidate) -> float:
        """Return what the refits of a blend's likely members add to that of the winner."""
        workload = self.workload
        members = {m: w for m, w in self._outlook.members().items() if m is not winner}
        costs = {member: workload.refit_seconds(member) for member in members}
        worth = [s for m, s in costs.items() if s <= _WORTH_OF_A_MEMBER * members[m] * self.seconds]
        if not worth:
            return 0.0
        own = workload.refit_seconds(winner)
        return max(own, *worth, (own + sum(worth)) / workload.n_workers) - own

    def rules_out(self, candidate: Candidate, folds: Sequence[int]) -> bool:
        """Tell whether these folds and the refit would overrun, even on a hopeful reckoning."""
        fits, workload = candidate.outcomes.items(), self.workload
        each = min((o.fit_time + o.spared_time) / self._sizes[fold] for fold, o in fits)
        factor = workload.refit_factor(candidate.params, most_growth=1)
        if workload.growth <= 1:
            factor *= _HOPE
        needed = workload.span(each, folds) + (each * factor if workload.n_refits else 0.0)
        return needed > self.left() + _TOLERATED_SHARE * self.seconds

    def affords_more(
        self, candidate: Candidate, folds: Sequence[int], held: float, n_queued: int
    ) -> bool:
        """Tell whether a candidate can run these folds, with `held` seconds kept for the leader."""
        needed = self.reserve(candidate, folds) + max(held - self.reserve(candidate), 0)
        return self._wait(n_queued) + needed <= self.left()

    def affords(self, branch: Branch, params: Params, demand: Demand) -> bool:
        """Tell whether a new candidate can run, and be refitted should it win."""
        costs = branch.costs
        if not costs.n_timings:
            return self.affords_a_start(branch, params, demand)
        worst = costs.longest * (_LEAST_SURPRISE + _SURPRISE / costs.n_timings)
        if self._fits(params, worst, 1.0, demand):
            return True
        likely, deviation = costs.predict(params)
        return self._fits(params, likely, math.exp(self._caution * deviation), demand)

    def affords_a_start(self, branch: Branch, params: Params, demand: Demand) -> bool:
        if not branch.costs.n_timings:
            return self._fits(params, self._guess(branch), _DOUBT_OF_A_NEW_MODEL, demand)
        likely, _ = branch.costs.predict(params)
        if branch.knows_the_work:
            return self._fits(params, likely * _MARGIN_OF_KNOWN_WORK, _DOUBT_OF_KNOWN_WORK, demand)
        return self._fits(params, likely, _DOUBT_OF_A_START, demand)

    def _guess(self, branch: Branch) -> float:
        """Return the seconds of a branch's first fit. The others show how quick the machine is."""
        timed = [other for other in self._branches.all if other.first_seconds]
        if not (branch.expected_seconds and timed):
            return self.mean_seconds
        ratios = (other.first_seconds / other.expected_seconds for other in timed)
        return branch.expected_seconds * min(max(statistics.median(ratios), 0.5), 2)

    def _fits(self, params: Params, likely: float, doubt: float, demand: Demand) -> bool:
        workload, left = self.workload, self.left() - self._wait(demand.n_queued)
        # A slow candidate is dropped after one fit, so only that fit needs the full margin.
        if not workload.can_abandon and likely * doubt + demand.held > left:
            return False
        if demand.later or not workload.can_abandon:
            likely *= doubt**0.25
        as_winner = workload.span(likely, demand.later)
        as_winner += self._ending(likely * workload.refit_factor(params))
        return workload.span(likely, demand.first) + max(demand.held, as_winner) <= left

    def _wait(self, n_queued: int) -> float:
        n_workers = self.workload.n_workers
        return self.mean_seconds * max(n_queued + 1 - n_workers, 0) / n_workers

    def _ending(self, refit_seconds: float) -> float:
        n_refits = self.workload.n_refits
        share = CHOOSING_SHARE * min(self.n_timings / _FITS_OF_A_FULL_CHOICE, 1)
        choosing = share * self.seconds if n_refits > 1 else 0.0
        return refit_seconds + choosing if n_refits else 0.0
