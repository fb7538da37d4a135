"""Timing the first candidate on a few rows, to tell how long all the rows will take."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from skswarm.search._folds import class_codes
from skswarm.search._mlflow import autolog_paused
from skswarm.search._records import Task
from skswarm.search.checks._settings import Settings
from skswarm.search.fitting._data import Folds, Indices, count_rows
from skswarm.search.fitting._job import Job
from skswarm.search.steering._workload import USUAL_GROWTH
from skswarm.search.workers._threads import native_threads

# The shares of the rows that are timed.
_SMALL, _LARGE = 1 / 64, 1 / 16
# The power of the rows by which a fit's time is taken to grow, at the least and at the most.
_LEAST_GROWTH, _MOST_GROWTH = 0.8, 2.0
_TEST_ROWS_PER_TRAINING_ROW = 0.4
_ROWS_OF_EACH_CLASS = 5


@dataclasses.dataclass(frozen=True)
class Timing:
    """A fit on one thread takes `seconds` on all the rows, and less by this power of the rows."""

    seconds: float
    growth: float


class Trial:
    def __init__(self, settings: Settings, job: Job) -> None:
        self._job, self._n_rows = job, count_rows(job.data.X) or 0
        classes = class_codes(settings.estimator, job.data.y)
        self._train, self._test = (_in_drawing_order(rows, classes) for rows in job.folds[0])
        first = settings.untuned or next(iter(settings.initial), None)
        if first is None:
            first = settings.space.params_at(np.full(settings.space.n_dims, 0.5))
        self.task = Task(settings.space.key(first), first, 0, 0, 0)

    def split(self, n_rows: int) -> Folds:
        """Return part of the first fold, with so many training rows."""
        n_tested = int(n_rows * _TEST_ROWS_PER_TRAINING_ROW)
        return [(np.sort(self._train[:n_rows]), np.sort(self._test[:n_tested]))]

    def timing(self, negligible: float) -> Timing | None:
        """None if the candidate fails, or clearly takes less than `negligible` seconds."""
        small = self._seconds(_SMALL)
        if small is None or small / _SMALL**USUAL_GROWTH < negligible:
            return None
        if (large := self._seconds(_LARGE)) is None:
            return None
        if (power := math.log(large / small, _LARGE / _SMALL)) > 1:
            seconds = large / _LARGE ** min(power, _MOST_GROWTH)
        else:  # part of the time does not grow with the rows at all
            seconds = large + max(large - small, 0) / (_LARGE - _SMALL) * (1 - _LARGE)
        return Timing(seconds, max(math.log(seconds / large, 1 / _LARGE), _LEAST_GROWTH))

    def _seconds(self, share: float) -> float | None:
        folds = self.split(int(share * self._n_rows))
        # Several threads would wait for the core on which the workers are starting.
        with autolog_paused(), native_threads(1):
            outcome = dataclasses.replace(self._job, folds=folds, step_cache=None).run(self.task)
        return max(outcome.fit_time, 1e-6) if outcome.status == "ok" else None


def _in_drawing_order(rows: Indices, classes: Indices | None) -> Indices:
    """Shuffle the rows, and put a few of every class first."""
    rows = np.random.default_rng(0).permutation(rows)
    if classes is None:
        return rows
    by_class = np.argsort(classes[rows], kind="stable")
    ordered = classes[rows][by_class]
    early = np.zeros(len(rows), bool)
    early[by_class] = np.arange(len(rows)) - np.searchsorted(ordered, ordered) < _ROWS_OF_EACH_CLASS
    return np.concatenate([rows[early], rows[~early]])
