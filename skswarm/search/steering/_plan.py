"""The settings that decide which fits a search asks for."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, cast

import numpy as np
from sklearn.base import clone

from skswarm.algorithms import GuidedPSO, SwarmAlgorithm
from skswarm.search._records import Ledger, Outcome, Task
from skswarm.search.checks._initial_params import nearest_to_own
from skswarm.search.checks._settings import Settings, Switch
from skswarm.search.steering._board import Board
from skswarm.search.steering._branches import Branch, Branches
from skswarm.search.steering._budgets import FitBudget
from skswarm.search.steering._depth import NOISY_ROWS, Depth
from skswarm.search.steering._helm import Helm, Proposals
from skswarm.search.steering._judge import Judge
from skswarm.search.steering._loop import SearchLoop
from skswarm.search.steering._metric import Objective
from skswarm.search.steering._outlook import Outlook, Weigh
from skswarm.search.steering._pace import Pace
from skswarm.search.steering._time_budget import TimeBudget
from skswarm.search.steering._window import FixedWindow, Window, WorkerWindow
from skswarm.search.steering._workload import Workload
from skswarm.search.steering.phases._heats import Heats
from skswarm.search.steering.phases._probe import Probe
from skswarm.search.steering.phases._racing import Racing
from skswarm.search.steering.phases._timed import TimedPhase
from skswarm.search.steering.proposers._ladder import ladder
from skswarm.search.steering.proposers._opening import opening, with_rescue
from skswarm.search.steering.proposers._portfolio import Arm, Portfolio
from skswarm.search.steering.proposers._strides import strides
from skswarm.search.steering.proposers._swarms import Proposer, Starts
from skswarm.space._space import Space

_FEWEST_SPLITS_TO_RACE = 3
# Fits in flight while a space is enumerated. A race needs recent results; otherwise any will do.
_RACING_WINDOW, _FULL_WINDOW = 16, 2048
_STREAM_WINDOW = 8
# With a time budget: the candidates that an algorithm's "auto" settings expect, and the largest
# space that is simply listed.
_NOMINAL_CANDIDATES, _LISTED_CANDIDATES = 30, 8
# In a smaller space, long steps would soon find nothing new.
_FEWEST_TO_STRIDE = 200


def size_algorithm(settings: Settings, n_workers: int) -> SwarmAlgorithm:
    """Replace the "auto" settings. Only an asynchronous search lets the workers have a say."""
    algorithm, n_dims = settings.algorithm, settings.space.n_dims
    budget = settings.n_iter or _NOMINAL_CANDIDATES
    resolved = algorithm.resolve(n_dims, budget, tuning=True)
    if settings.asynchronous and getattr(algorithm, "n_particles", None) == "auto":
        # Twice the workers, so that half of the opening has scores before a worker needs a move.
        size = min(2 * n_workers, settings.n_iter or math.inf)
        if size > resolved.get_params()["n_particles"]:
            return (
                clone(algorithm).set_params(n_particles=size).resolve(n_dims, budget, tuning=True)
            )
    return resolved


@dataclass(frozen=True)
class Plan:
    settings: Settings
    algorithm: SwarmAlgorithm
    objective: Objective
    workload: Workload
    seed: int
    # Only with an ensemble.
    weigh: Weigh | None = None

    @property
    def space(self) -> Space:
        return self.settings.space

    @property
    def n_splits(self) -> int:
        return len(self.workload.fold_rows)

    @property
    def replayable(self) -> bool:
        """Whether the same outcomes always lead to the same requests."""
        return self.settings.n_iter is not None and not self.settings.asynchronous

    @property
    def workers_filled(self) -> float:
        """About how many workers the search can keep busy."""
        if self.settings.asynchronous:
            return math.inf
        if self._is_listed(self.space):
            return _RACING_WINDOW if self._racing else _FULL_WINDOW
        return self._swarm_size * (1 if self._racing else max(self.n_splits / 2, 1))

    def start(self, inherited: Sequence[tuple[Task, Outcome]] = ()) -> SearchLoop:
        """Return a loop at its beginning, which takes the `inherited` fits as given."""
        settings, ledger = self.settings, Ledger(self.n_splits)
        ledger.inherit(inherited)
        judge = Judge(ledger, self.objective)
        helm = self._by_time(judge) if settings.n_iter is None else self._by_fits(judge)
        return SearchLoop(helm, settings.error_score)

    def _by_fits(self, judge: Judge) -> Helm:
        settings = self.settings
        [branch] = Branches(self.space, judge.ledger).all
        first = [] if settings.untuned is None else [settings.untuned]
        starts = [(params, True) for params in (*first, *settings.initial)]
        proposer = Proposer(branch, judge, np.random.default_rng(self.seed), starts)
        proposals, in_flight = self._swarm(proposer, self.space)
        max_fits = (settings.n_iter or 0) * self.n_splits
        board = Board(judge, max_fits, self._window(in_flight))
        budget = FitBudget(board, max_fits, covers_the_space=self._is_listed(self.space))
        racing = Racing(board, self._racing_switch, budget.share_spent)
        return Helm(board, budget, racing, proposals, settings.patience or math.inf)

    def _by_time(self, judge: Judge) -> Helm:
        settings, workload = self.settings, self.workload
        board = Board(judge, math.inf, self._window(workload.n_workers))
        branches = Branches(self.space, judge.ledger, self._parts, settings.guide)
        for branch, seconds in zip(branches.all, settings.first_seconds, strict=False):
            branch.expected_seconds = seconds
        outlook = Outlook(branches, self.weigh)
        budget = TimeBudget(settings.started, settings.max_time or 0.0, workload, branches, outlook)
        pace = Pace(budget, lambda: cast(TimedPhase, helm.phase))
        racing = Racing(board, self._racing_switch, pace.share_spent)
        if self._parts and outlook.blends and self._may_race_in_heats:
            racing = Heats(board, pace.share_spent, branches)
        rng = np.random.default_rng(self.seed)
        arms = [self._arm(branch, branches, judge, pace, rng) for branch in branches.all]
        proposals = chain(
            opening(self._timed_starts(branches), branches, pace),
            Portfolio(arms, branches, judge, pace, outlook).proposals(),
        )
        # A start that is sized to the time is likelier to win than the untuned model.
        fewest = 2 if branches.all[0].knows_the_work else 1
        probe, patience = Probe(racing, budget, self._depth, fewest), settings.patience or math.inf
        helm = Helm(board, budget, probe, with_rescue(proposals, branches, pace), patience)
        return helm

    def _window(self, in_flight: float) -> Window:
        if self.settings.asynchronous:
            return WorkerWindow(self.workload.n_workers, self.workload.round_trip)
        return FixedWindow(in_flight)

    def _swarm(self, proposer: Proposer, space: Space) -> tuple[Proposals, float]:
        """Return the candidates, and how many of their fits can be in flight."""
        if self._is_listed(space):
            return proposer.everything(), _RACING_WINDOW if self._racing else _FULL_WINDOW
        if (stream := self.algorithm.open_stream(proposer.cube)) is not None:
            return proposer.streamed(stream), self._swarm_size
        budget = self.settings.n_iter or _NOMINAL_CANDIDATES * self._swarm_size
        return proposer.in_batches(self.algorithm, budget), math.inf

    def _arm(
        self, branch: Branch, branches: Branches, judge: Judge, pace: Pace, rng: np.random.Generator
    ) -> Arm:
        swarm, _ = self._swarm(Proposer(branch, judge, rng, pace=pace), branch.space)
        # Whoever names another algorithm means it to choose every candidate.
        may_stride = type(self.algorithm) is GuidedPSO and branch.space.size > _FEWEST_TO_STRIDE
        long_steps = strides(branch, judge, pace, rng) if may_stride else None
        if branch.guide:
            return Arm(branch, ladder(branch, branch.guide, judge, pace), swarm, long_steps)
        starts = [(p, False) for p in self.settings.later_starts if branches.of(p) is branch]
        return Arm(branch, opening(starts, branches, pace), swarm, long_steps)

    def _timed_starts(self, branches: Branches) -> Starts:
        settings = self.settings
        starts = [(params, True) for params in settings.initial]
        if settings.untuned is not None:
            starts.insert(0, (settings.untuned, self._guards_the_untuned))
        if self._parts:
            started = {branches.of(params) for params, _ in starts}
            others = (branch.space for branch in branches.all if branch not in started)
            starts += [(nearest_to_own(settings.estimator, space), False) for space in others]
        return starts

    @property
    def _parts(self) -> Sequence[Mapping[str, Any]]:
        """The subspaces that a timed search gives a swarm each; none if there is only one."""
        written = self.settings.param_distributions
        if isinstance(written, Mapping) or len(written) == 1 or self._is_listed(self.space):
            return ()
        return written

    @property
    def _guards_the_untuned(self) -> bool:
        return self.settings.untuned is not None and self.workload.n_rows < NOISY_ROWS

    @property
    def _depth(self) -> Depth:
        blends = self.workload.n_refits > 1
        return Depth(
            n_rows=self.workload.n_rows,
            n_splits=self.n_splits,
            n_candidates=self.space.size,
            may_drop_folds=self.settings.cv is None,
            may_screen=self._racing and not blends,
            distrusts_one_split=self._guards_the_untuned or (blends and bool(self._parts)),
        )

    @property
    def _may_race_in_heats(self) -> bool:
        return self.settings.racing == "auto" and not callable(self.settings.refit)

    @property
    def _swarm_size(self) -> int:
        return getattr(self.algorithm, "n_particles", _STREAM_WINDOW)

    def _is_listed(self, space: Space) -> bool:
        return space.size <= (self.settings.n_iter or _LISTED_CANDIDATES)

    @property
    def _racing(self) -> bool:
        settings = self.settings
        if settings.racing != "auto":
            return bool(settings.racing) and self.n_splits > 1
        paid_in_full = self._is_listed(self.space) and settings.n_iter is not None
        # A blend gains more from varied complete rows than from a wider search.
        reads_all_rows = callable(settings.refit) or settings.most_members > 1
        return self.n_splits >= _FEWEST_SPLITS_TO_RACE and not (paid_in_full or reads_all_rows)

    @property
    def _racing_switch(self) -> Switch:
        return self._racing and ("auto" if self.settings.racing == "auto" else True)
