"""Making a few fits count: more cores for each, and a sample of the rows if that is not enough."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from skswarm.search._trial import Trial
from skswarm.search.checks._settings import Settings
from skswarm.search.fitting._data import Folds, count_rows
from skswarm.search.fitting._job import Job
from skswarm.search.steering._workload import LARGE_TABLE
from skswarm.search.workers._backend import Backend
from skswarm.search.workers._threads import spreads_over_cores
from skswarm.space._space import Params

# A fit gets cores until it takes only this share of the limit. The best model takes many times as
# long as the first, and with one core it would not end in time.
_QUICK_SHARE = 0.01
# Threads save time by about this power of their number, up to so many.
_THREAD_POWER, _MOST_WORKERS_PER_FIT = 0.8, 8
# Above this share of the limit for one fit, two candidates and a refit would not end in time.
# Below it a sample does harm, as it favours smaller models than all the rows want.
_SLOW_SHARE = 0.25
# The share of the limit that a fit on the sample should take.
_SAMPLE_SHARE = 0.05
_SMALLEST_SAMPLE = 10_000


class Sample(NamedTuple):
    folds: Folds
    growth: float
    relative_growth: Callable[[Params], float] | None = None


def start_workers_early(search: Any, X: Any) -> None:
    """Call this before the arguments are checked. It leaves bad ones for the checks to name."""
    with contextlib.suppress(Exception):
        is_large = search.n_iter is None and search.cv is None and _is_large(X)
        if not (is_large and spreads_over_cores(search.estimator)):  # which may need no workers
            Backend.of(search).warm_up()


def adapt_to_large_table(
    settings: Settings, job: Job, backend: Backend
) -> tuple[Settings, Sample | None]:
    """Return the settings for a timed search, and a smaller split if all rows take too long."""
    X, limit = job.data.X, settings.max_time or math.inf
    # A trial here could not be ended at a timeout.
    if not _is_large(X) or settings.fit_timeout:
        return settings, None
    searched = {name for subspace in settings.space.subspaces for name in subspace}
    spreads = spreads_over_cores(settings.estimator, searched)
    widest = min(backend.most_workers_per_fit(X), _MOST_WORKERS_PER_FIT) if spreads else 1
    # A checkpoint's folds must not depend on a clock.
    may_sample = settings.may_sample and not settings.checkpoint
    if widest == 1 and not may_sample:
        return settings, None
    trial = Trial(settings, job)
    if (timing := trial.timing(limit * (_QUICK_SHARE if widest > 1 else _SLOW_SHARE))) is None:
        return settings, None
    width = min(math.ceil(timing.seconds / (_QUICK_SHARE * limit)), widest)
    settings = dataclasses.replace(settings, workers_per_fit=width)
    seconds = timing.seconds / width**_THREAD_POWER
    if not may_sample or seconds < _SLOW_SHARE * limit:
        return settings, None
    share = (_SAMPLE_SHARE * limit / seconds) ** (1 / timing.growth)
    n_rows = max(int(share * (count_rows(X) or 0)), _SMALLEST_SAMPLE)
    folds, guide = trial.split(n_rows), settings.guide
    if guide is None:
        return settings, Sample(folds, timing.growth)
    timed = guide.growth(trial.task.params, n_rows)
    sample = Sample(folds, timing.growth, lambda params: guide.growth(params, n_rows) / timed)
    return dataclasses.replace(settings, guide=guide.on_a_sample(n_rows)), sample


def _is_large(X: Any) -> bool:
    return (count_rows(X) or 0) >= LARGE_TABLE
