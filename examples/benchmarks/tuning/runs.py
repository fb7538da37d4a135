"""Make the runs that the cache lacks, one JSON file each, and read them back."""

from __future__ import annotations

import json
import os
import sys
import time
import warnings
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from joblib import Parallel, delayed, parallel_config
from threadpoolctl import threadpool_limits

from .problem import N_FITS
from .tasks import TASKS
from .tuners import TUNERS

FORMAT_VERSION = 1
# Past every tuner's random start, so that lazily imported models are loaded too.
WARM_UP_FITS = 60


class Run(NamedTuple):
    """One tuner on one task with one seed."""

    tuner: str
    task: str
    seed: int

    def path(self, folder: Path) -> Path:
        """Return this run's file in the cache."""
        return folder / self.tuner / f"{self.task}-{self.seed}.json"


@cache
def _warm_up(tuner: str) -> None:
    TUNERS[tuner].search(TASKS["tree-segment"], 0, WARM_UP_FITS)


def _measure(run: Run) -> dict[str, Any]:
    task = TASKS[run.task]
    _warm_up(run.tuner)
    task.fold_score({}, 0)  # loads the data before the clock starts
    # After the warm-up, so that the limit reaches the libraries which that loaded (torch).
    with threadpool_limits(1):
        wall, cpu = time.perf_counter(), time.process_time()
        outcome = TUNERS[run.tuner].search(task, run.seed, N_FITS)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    if outcome.n_fits > N_FITS:
        raise RuntimeError(f"{run} made {outcome.n_fits} fits; the budget is {N_FITS}")
    return {
        "format_version": FORMAT_VERSION,
        **run._asdict(),
        **vars(outcome),
        "unseen_score": task.unseen_score(outcome.params),
        "wall_seconds": wall,
        "cpu_seconds": cpu,
    }


def _make(run: Run, folder: Path, deadline: float) -> None:
    if time.time() > deadline:
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the spaces hold settings that do not converge
        record = _measure(run)
    path = run.path(folder)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}.tmp")
    draft.write_text(json.dumps(record, default=lambda number: number.item()))
    draft.replace(path)
    print(f"{run.tuner} {run.task} {run.seed}: {record['wall_seconds']:.1f} s", file=sys.stderr)


def missing(runs: Iterable[Run], folder: Path) -> list[Run]:
    """Return the runs that are not cached yet."""
    return [run for run in runs if not run.path(folder).exists()]


def make_missing(runs: Iterable[Run], folder: Path, n_jobs: int, max_minutes: float) -> None:
    """Make the uncached runs in order, starting none after `max_minutes`."""
    deadline = time.time() + 60 * max_minutes
    with parallel_config("loky", inner_max_num_threads=1):
        Parallel(n_jobs, batch_size=1)(
            delayed(_make)(run, folder, deadline) for run in missing(runs, folder)
        )


def read_cached(folder: Path) -> Iterator[dict[str, Any]]:
    """Yield the record of every cached run, tuner by tuner."""
    for tuner in TUNERS:
        for path in sorted((folder / tuner).glob("*.json")):
            record = json.loads(path.read_text())
            if record.get("format_version") != FORMAT_VERSION:
                raise ValueError(f"{path} is in another format; delete it to repeat the run")
            yield record
