"""Turn the records of runs into figures that can be averaged over tasks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .problem import N_FITS
from .tuners import BASELINE


@dataclass(frozen=True)
class Result:
    """One run. Curves are indexed by the number of fits, and NaN before the first score.

    `regret` and `unseen` are in units of random search's mean final gap on the task.
    """

    score: np.ndarray
    regret: np.ndarray
    unseen: float
    wall_seconds: float
    cpu_seconds: float


# One tuner's runs, by task and then by seed.
Results = dict[str, dict[int, Result]]


def _curve(trace: list[tuple[int, float]]) -> np.ndarray:
    curve = np.full(N_FITS + 1, np.nan)
    for n_fits, score in trace:
        curve[n_fits:] = score
    return curve


def normalise(records: Iterable[dict[str, Any]]) -> tuple[dict[str, Results], list[str]]:
    """Return each tuner's results, and the tasks left out because regret has no unit there."""
    by_task = defaultdict(list)
    for record in records:
        by_task[record["task"]].append((record, _curve(record["trace"])))

    results: dict[str, Results] = {}
    left_out = []
    for task, runs in by_task.items():
        best = np.nanmax([curve[-1] for _, curve in runs])
        gaps = [best - curve[-1] for record, curve in runs if record["tuner"] == BASELINE]
        unit = float(np.mean(gaps)) if gaps else 0.0
        if np.isclose(unit, 0):
            left_out.append(task)
            continue
        for record, curve in runs:
            seeds = results.setdefault(record["tuner"], {}).setdefault(task, {})
            seeds[record["seed"]] = Result(
                score=curve,
                regret=(best - curve) / unit,
                unseen=record["unseen_score"] / unit,
                wall_seconds=record["wall_seconds"],
                cpu_seconds=record["cpu_seconds"],
            )
    return results, left_out


def on_tasks(results: dict[str, Results], tasks: list[str]) -> dict[str, Results]:
    """Keep only `tasks`, in their order, and only the tuners that ran any of them."""
    kept = {
        tuner: {task: runs[task] for task in tasks if task in runs}
        for tuner, runs in results.items()
    }
    return {tuner: runs for tuner, runs in kept.items() if runs}


def count_runs(results: Results) -> int:
    """Return the number of runs over all tasks."""
    return sum(map(len, results.values()))


def is_partial(tuner: str, results: dict[str, Results]) -> bool:
    """Tell whether `tuner` lacks any run that random search made."""
    return any(
        seeds.keys() - results[tuner].get(task, {}).keys()
        for task, seeds in results[BASELINE].items()
    )


def fits_to_reach(curve: np.ndarray, score: float) -> float:
    """Return the fewest fits after which `curve` is at `score` or above; infinity if never."""
    # Equal accuracies differ in their last bits when summed in another order.
    reached = np.flatnonzero(curve >= score - 1e-12)
    return float(reached[0]) if reached.size else np.inf
