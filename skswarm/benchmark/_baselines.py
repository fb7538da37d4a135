"""Baselines that are not swarms."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.optimize import differential_evolution

from skswarm.algorithms import Run, SwarmAlgorithm
from skswarm.algorithms._run import Search

_RANDOM_BATCH = 256


class RandomSearch(SwarmAlgorithm):
    """Points drawn uniformly from the box."""

    def search(self, run: Run) -> Search:
        while True:
            yield run.random_points(_RANDOM_BATCH)


class ScipyDE:
    """SciPy's differential evolution at its defaults, except that only the budget ends it.

    SciPy calls the objective itself, so this cannot be a `SwarmAlgorithm`.
    """

    def __repr__(self) -> str:
        return "ScipyDE()"

    def run(
        self,
        evaluate: Callable[[np.ndarray], np.ndarray],
        is_done: Callable[[], bool],
        bounds: np.ndarray,
        rng: np.random.Generator,
    ) -> None:
        def objective(point: np.ndarray) -> float:
            value = evaluate(point[None])[0]
            if is_done():
                raise _Done
            return value if np.isfinite(value) else np.inf

        try:
            while True:  # SciPy returns once its whole population has one value
                differential_evolution(
                    objective, bounds, maxiter=2**31 - 1, tol=0, polish=False, seed=rng
                )
        except _Done:
            return


class _Done(Exception):
    """Ends SciPy's loop on the exact evaluation, which its own options cannot."""


Contender = SwarmAlgorithm | ScipyDE

BASELINES: dict[str, type[Contender]] = {"random": RandomSearch, "scipy-de": ScipyDE}
