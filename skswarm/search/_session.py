"""One call of `fit`: checking the arguments, running the loop, and collecting what it found."""

from __future__ import annotations

import contextlib
import dataclasses
import time
import warnings
from typing import Any

from sklearn import get_config
from sklearn.base import clone

from skswarm.search._finisher import Ending, Finisher
from skswarm.search._folds import choose_folds
from skswarm.search._large_table import Sample, adapt_to_large_table
from skswarm.search._mlflow import autolog_paused
from skswarm.search._records import Candidate, Findings, Ledger, Outcome, StopReason, Task
from skswarm.search.checks._settings import Settings, draw_seed
from skswarm.search.checks._validation_sets import warn_of_raw_validation_sets
from skswarm.search.fitting._data import Route, count_rows, draw_folds, note_time_order, route_data
from skswarm.search.fitting._job import Job
from skswarm.search.fitting._scoring import Scoring
from skswarm.search.fitting._step_cache import plan_step_cache
from skswarm.search.fitting.reuse._winner import check_winner
from skswarm.search.journal._resume import Checkpoint
from skswarm.search.report._constant import constant_advice
from skswarm.search.report._failures import EarlyAlarm
from skswarm.search.report._progress import Callbacks, ProgressBar
from skswarm.search.report._validation import describe_validation
from skswarm.search.steering._loop import Observer
from skswarm.search.steering._metric import Objective
from skswarm.search.steering._plan import Plan, size_algorithm
from skswarm.search.steering._workload import Workload, usual_growth
from skswarm.search.workers._backend import Backend
from skswarm.search.workers._inbox import Inbox, Intake

# As many workers as the default swarm is built for.
_USUAL_WORKERS = 8
# As many members of an ensemble as a time budget plans for.
_USUAL_MEMBERS = 5


class Session:
    """Building one refuses bad input. `run` leaves its findings here even if it raises."""

    def __init__(
        self, settings: Settings, route: Route, X: Any, y: Any, params: dict[str, Any]
    ) -> None:
        self._backend = Backend.of(settings)
        self.algorithm = size_algorithm(settings, self._backend.n_concurrent)
        self.scoring = Scoring(
            settings.estimator, settings.scoring, raise_errors=settings.raise_errors
        )
        self.objective = _read_objective(settings, self.scoring)
        self._step_cache = plan_step_cache(settings, self.scoring)
        self.data = route_data(route, self.scoring, X, y, params)
        warn_of_raw_validation_sets(settings.estimator, settings.space, self.data.fit_params)
        self._settings = settings
        self._sample: Sample | None = None
        if settings.cv is None and settings.n_iter is None:
            self._folds = choose_folds(settings.estimator, self.data)
            settings, self._sample = adapt_to_large_table(settings, self._bare_job(), self._backend)
            self._settings, self._backend = settings, Backend.of(settings)
            self._folds = self._sample.folds if self._sample else self._folds
        else:
            self._folds = draw_folds(settings.cv, settings.estimator, self.data)
            self.data = note_time_order(self.data, self._folds)
        self.max_fits = settings.n_iter and settings.n_iter * len(self._folds)
        self.findings: Findings | None = None
        self.finisher = Finisher(settings, self._bare_job(), self.objective)

    def run(self, observer: Observer) -> StopReason:
        settings, seed = self._settings, draw_seed(self._settings.random_state)
        inbox, checkpoint = Inbox(), None
        with contextlib.ExitStack() as stack:
            if folder := settings.checkpoint:
                metric = self.objective.named_metric
                checkpoint = Checkpoint(folder, settings, self.data, self._folds, seed, metric)
                self._folds, seed = stack.enter_context(checkpoint).folds, checkpoint.seed
            with self._backend.open(self._job(), inbox) as pool:
                workload = self._workload(can_abandon=pool.can_abandon_fits)
                blender = self.finisher.blender
                weigh = blender.weights_so_far if blender else None
                plan = Plan(settings, self.algorithm, self.objective, workload, seed, weigh)
                _warn_of_idle_workers(plan, settings)
                loop, stored = (
                    checkpoint.resume(plan, pool.run_alone, settings.deadline)
                    if checkpoint
                    else (plan.start(), {})
                )
                if checkpoint:
                    self.finisher.resume(checkpoint, self._job(), loop.ledger.rows(), pool)
                inbox.restock(stored, self._intake(checkpoint, loop.ledger))
                observers = [*self._reporters(stack, len(inbox.outcomes)), observer]
                observers += self.finisher.observers
                reason: StopReason = "interrupted"
                try:
                    reason = loop.run(pool, observers, settings.deadline, pool.next_arrival)
                finally:
                    # Which later fits have finished depends on the workers, so only stops that
                    # depend on the clock anyway may count them.
                    by_clock = reason in ("interrupted", "max_time")
                    self.findings = self._described(
                        loop.wind_up(inbox.outcomes if by_clock else {})
                    )
                    if checkpoint:
                        checkpoint.note_depth(self.findings.n_splits)
        check_winner(self._job(), self.findings.rows, self.objective, self._run_again)
        return reason

    def _run_again(self, job: Job, row: Candidate, tasks: list[Task]) -> dict[int, Outcome]:
        """Run fits once more, while there is time for one of them and for the refits."""
        workload = self._workload()
        deadline = self._settings.deadline - (workload.n_refits + 1) * workload.refit_seconds(row)
        if time.monotonic() >= deadline:
            return {}
        with Backend.of(self._settings, refits=True).open(job, Inbox()) as pool:
            return {task.fold: outcome for task, outcome in pool.run_all(tasks, deadline)}

    def ending(self, findings: Findings) -> Ending:
        backends = self._backend, Backend.of(self._settings, refits=True)
        return Ending(self._job(), findings.rows, self._workload(), *backends)

    def advice_on_constants(self, findings: Findings) -> list[str]:
        job, metric = self._bare_job(), self.objective.deciding
        with autolog_paused():
            return constant_advice(self._settings, findings, job, metric)

    def _described(self, findings: Findings) -> Findings:
        validation = describe_validation(
            self._settings,
            findings,
            grouped=self.data.split_params.get("groups") is not None,
            sample_rows=len(self._folds[0][0]) if self._sample else None,
        )
        return dataclasses.replace(findings, validation=validation)

    def _intake(self, checkpoint: Checkpoint | None, ledger: Ledger) -> Intake:
        def intake(task: Task, outcome: Outcome) -> Outcome:
            # Predictions come first, so that a fit in the journal always has them.
            outcome = self.finisher.take(task, outcome)
            if checkpoint:
                checkpoint.note_depth(ledger.n_splits)
                checkpoint.record(task, outcome)
            return outcome

        return intake

    def _workload(self, *, can_abandon: bool = False) -> Workload:
        settings, n_rows = self._settings, count_rows(self.data.X) or 0
        return Workload(
            n_rows=n_rows,
            fold_rows=[len(train) for train, _ in self._folds],
            can_abandon=can_abandon,
            round_trip=self._backend.round_trip,
            growth=self._sample.growth if self._sample else usual_growth(n_rows),
            relative_growth=self._sample.relative_growth if self._sample else None,
            n_workers=self._backend.n_concurrent,
            n_refits=int(min(settings.most_members, _USUAL_MEMBERS) or bool(settings.refit)),
            estimate_seconds=self.finisher.estimate_seconds,
        )

    def _job(self) -> Job:
        return self.finisher.equip(self._bare_job())

    def _bare_job(self) -> Job:
        settings = self._settings
        return Job(
            estimator=clone(settings.estimator),
            data=self.data,
            folds=self._folds,
            scoring=self.scoring,
            train_scores=settings.train_scores,
            raise_errors=settings.raise_errors,
            sklearn_config=get_config(),
            step_cache=self._step_cache,
        )

    def _reporters(self, stack: contextlib.ExitStack, n_stored: int) -> list[Observer]:
        settings = self._settings
        reporters: list[Observer] = [EarlyAlarm(ready_made=settings.ready_made)]
        if settings.verbose:
            reporters.append(stack.enter_context(ProgressBar(settings, self.max_fits, n_stored)))
        if settings.callbacks:
            reporters.append(Callbacks(settings.callbacks, self.max_fits, settings.started))
        return reporters


def _read_objective(settings: Settings, scoring: Scoring) -> Objective:
    objective = Objective(settings.objective, settings.refit)
    if scoring.by_metric:
        objective.learn(list(scoring.by_metric))
        steered = settings.space.size > (settings.n_iter or 1)
        if objective.named_metric is None and len(scoring.by_metric) > 1 and steered:
            warnings.warn(
                f"scoring has several metrics, so the first, {objective.steering!r}, steers "
                "the search. Set objective to choose.",
                stacklevel=2,
            )
    elif not callable(settings.scoring) and settings.objective not in (None, settings.scoring):
        raise ValueError(
            f"objective={settings.objective!r} picks one of several metrics, but scoring is "
            f"{settings.scoring!r}. Remove objective, or list it in scoring."
        )
    return objective


def _warn_of_idle_workers(plan: Plan, settings: Settings) -> None:
    n_workers, filled = plan.workload.n_workers, max(plan.workers_filled, _USUAL_WORKERS)
    if settings.asynchronous_was_auto and n_workers > filled:
        warnings.warn(
            f"This search keeps about {filled:.0f} of its {n_workers} workers busy, because its "
            "result must not depend on n_jobs. Set asynchronous=True to use them all, or "
            "asynchronous=False to keep it repeatable without this warning.",
            stacklevel=2,
        )
