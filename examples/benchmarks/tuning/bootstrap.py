"""Means over tasks and seeds, with 95% bootstrap intervals."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .regret import Result, Results

N_RESAMPLES = 4000
# One array a task, with one row a seed.
Sample = list[np.ndarray]
Measure = Callable[[Result], Any]


class Estimate(NamedTuple):
    """A figure and the ends of its interval; each an array if the measure is one."""

    value: Any
    low: Any
    high: Any


def sample(results: Results, measure: Measure) -> Sample:
    """Measure each of a tuner's runs."""
    return [np.array([measure(run) for run in seeds.values()]) for seeds in results.values()]


def paired(first: Results, second: Results, measure: Measure) -> Sample:
    """Measure the runs that both tuners made, in two columns."""
    shared = [
        [
            (measure(run), measure(second[task][seed]))
            for seed, run in seeds.items()
            if seed in second.get(task, {})
        ]
        for task, seeds in first.items()
    ]
    return [np.array(pairs) for pairs in shared if pairs]


def difference(means: np.ndarray) -> np.ndarray:
    """Subtract the second of two paired columns from the first."""
    return means[..., 0] - means[..., 1]


def ratio(means: np.ndarray) -> np.ndarray:
    """Divide the first of two paired columns by the second."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return means[..., 0] / means[..., 1]


def estimate(tasks: Sample, of: Callable[[np.ndarray], np.ndarray] = np.asarray) -> Estimate:
    """Average over seeds and then tasks, and apply `of`; the interval resamples both."""
    generator = np.random.default_rng(0)

    def draw(n_draws: Any, n_items: int) -> np.ndarray:
        return generator.multinomial(n_draws, np.full(n_items, 1 / n_items))

    task_counts = draw(np.full(N_RESAMPLES, len(tasks)), len(tasks))
    resampled = sum(
        draw(counts * len(seeds), len(seeds)) @ seeds / len(seeds)
        for counts, seeds in zip(task_counts.T, tasks, strict=True)
    )
    means = of(np.asarray(resampled) / len(tasks))
    low, high = np.quantile(means, [0.025, 0.975], axis=0, method="nearest")
    return Estimate(of(np.mean([seeds.mean(axis=0) for seeds in tasks], axis=0)), low, high)
