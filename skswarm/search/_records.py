"""The unit of work, one candidate on one fold, and the records of what came of it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from skswarm.space._space import Key, Params

# One number, or one per metric; None where a fit or a scorer raised.
Scores = float | dict[str, float | None] | None
FitId = tuple[Key, int]
Status = Literal["running", "complete", "stopped", "failed", "timeout", "crashed"]
StopReason = Literal["n_iter", "max_time", "patience", "callback", "exhausted", "interrupted"]


def pick(scores: Scores, metric: str) -> float | None:
    return scores.get(metric) if isinstance(scores, dict) else scores


@dataclass(frozen=True, slots=True)
class Task:
    key: Key
    params: Params
    fold: int
    row: int
    iteration: int

    @property
    def id(self) -> FitId:
        return self.key, self.fold


@dataclass(frozen=True, slots=True)
class Outcome:
    status: Literal["ok", "failed", "timeout", "crashed"]
    test: Scores = None
    train: Scores = None
    fit_time: float = 0.0
    score_time: float = 0.0
    error: str = ""
    # What fitting the reused pipeline steps would have added to `fit_time`.
    spared_time: float = 0.0
    # For the fold's test rows; only on the way from a worker to the ensemble's store.
    predictions: Any = field(default=None, compare=False)
    # What the task took beyond the fit and its test score, as for a train score.
    other_time: float = field(default=0.0, compare=False)

    @property
    def seconds(self) -> float:
        return self.fit_time + self.score_time + self.other_time

    @property
    def lost_worker(self) -> bool:
        return self.status in ("timeout", "crashed")


@dataclass(slots=True, eq=False)
class Candidate:
    key: Key
    params: Params
    # Its place among the proposals; once the search has ended, in `cv_results_`.
    row: int
    iteration: int
    outcomes: dict[int, Outcome] = field(default_factory=dict)
    status: Status = "running"
    # The mean over all folds if complete, an estimate of it if stopped.
    score: float = math.nan

    def task(self, fold: int) -> Task:
        return Task(self.key, self.params, fold, self.row, self.iteration)


class Ledger:
    """Every candidate of a search, in the order proposed."""

    def __init__(self, n_splits: int) -> None:
        self.n_splits = n_splits
        self.candidates: dict[Key, Candidate] = {}
        self.best: Candidate | None = None
        self.n_fits = 0
        self.n_finished = 0
        self.n_complete = 0

    def add(self, key: Key, params: Params, iteration: int) -> Candidate:
        candidate = Candidate(key, params, len(self.candidates), iteration)
        self.candidates[key] = candidate
        return candidate

    def record(self, candidate: Candidate, fold: int, outcome: Outcome) -> None:
        candidate.outcomes[fold] = outcome
        self.n_fits += 1

    def inherit(self, fits: Iterable[tuple[Task, Outcome]]) -> None:
        for task, outcome in fits:
            known = self.candidates.get(task.key)
            self.record(
                known or self.add(task.key, task.params, task.iteration), task.fold, outcome
            )

    def finish(self, candidate: Candidate, status: Status, score: float) -> None:
        """Close a candidate, or revise the verdict on one that is not complete."""
        self.n_finished += candidate.status == "running"
        candidate.score, candidate.status = score, status
        if status == "complete":
            self.n_complete += 1
            best = self.best
            if (score, -candidate.row) > (best.score, -best.row) if best else not math.isnan(score):
                self.best = candidate

    def reopen(self, candidate: Candidate) -> None:
        candidate.status = "running"
        self.n_finished -= 1

    def rows(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates.values() if candidate.outcomes]

    def renumber(self) -> None:
        """Give each candidate its row in the results, which lack those with no finished fit."""
        for row, candidate in enumerate(self.rows()):
            candidate.row = row


@dataclass(frozen=True)
class Findings:
    """What a search has found when it ends."""

    rows: list[Candidate]
    n_splits: int
    # Candidates that ran every fold, or lost on those they ran.
    n_compared: int
    # Folds on which even the best candidates have no score of their own.
    excused_folds: list[int]
    # The fold on which candidates were compared, if the time did not pay for a race.
    screen: int | None
    # Rows that scored better than the winner, but could not have been refitted in time.
    passed_over: list[int]
    # In words, how much validation a time budget paid for.
    validation: str = ""
