"""What ``"auto"`` means in `minimize`. The constants were chosen on the BBOB functions."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from skswarm.algorithms import Run, Search, SwarmAlgorithm
from skswarm.optimize._attempt import Attempt, Population
from skswarm.optimize._axis_search import search_axes
from skswarm.optimize._descent import Descent
from skswarm.optimize._differential_evolution import MOST_DIMS_FOR_A_MATRIX, DifferentialEvolution
from skswarm.optimize._evolution_strategy import EvolutionStrategy

_LAST_STRETCH = 0.85  # of the budget; what follows belongs to the best population
_HOPELESS = 30  # an attempt ends when it trails the record by this many times its own pace
# The first standard deviation, in widths of the box: of a global search, and of one near the best.
_WIDE, _NEAR = 0.2, 0.04
_GENERATIONS_OF_A_LARGE_ONE = 16  # a dimension
_TURNS = 10
# In evaluations a dimension: a turn of descents, and the budgets that make a method worth starting.
_TURN, _FOR_DESCENTS, _FOR_EVOLUTION, _AMPLE = 200, 200, 500, 2500


class RestartingHybrid(SwarmAlgorithm):
    """Quasi-Newton descents, differential evolution and evolution strategies, taking turns.

    None of them is a particle swarm, and none favours any point of the box. Without `slopes`, only
    the populations run: a slope that is measured across the edge of a constraint means nothing.
    """

    slopes = True  # for pickles of earlier releases

    def __init__(self, slopes: bool = True) -> None:
        self.slopes = slopes

    def search(self, run: Run) -> Search:
        schedule = _Schedule(run)
        batches = schedule.quickest_first() if self.slopes else schedule.populations_only()
        points = next(batches)
        while True:
            # Read by `minimize` on the run's own copy: probes agree long before a search converges.
            self.is_probing_ = schedule.is_probing
            values = yield points
            with np.errstate(all="ignore"):  # values may be infinite, and boxes as wide as floats
                points = batches.send(values)


RestartingSwarm = RestartingHybrid  # the name in pickles of earlier releases


class _Schedule:
    """Which method runs when. The quickest come first, and each is sized for the budget left."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._leader: Attempt | None = None
        self.is_probing = False
        affordable = int(math.sqrt(1.2 * run.max_evals / max(run.n_dims, 10)))
        self._size = max(min(affordable, 20 + 3 * run.n_dims), 8)

    def populations_only(self) -> Search:
        run = self._run
        members = run.initial_points(max(self._size, len(run.x0)))
        while True:
            yield from self._evolve_differences(members)
            if run.n_dims <= MOST_DIMS_FOR_A_MATRIX:
                yield from self._follow_the_trend()
                yield from self._hop()
            members = run.random_points(self._size)

    def quickest_first(self) -> Search:
        run, n_dims = self._run, self._run.n_dims
        if n_dims > MOST_DIMS_FOR_A_MATRIX:
            yield from self.populations_only()
        members = run.initial_points(max(self._size, len(run.x0)))
        yield from self._open()
        centre = self._inner_point() if run.best_x is None else run.best_x
        while True:
            if self._left > _FOR_DESCENTS:
                yield from self._descend_from_random_points(min(self._left / 10, 100))
            if self._left < _AMPLE:
                small = max(4 + 3 * math.log(n_dims), 0.8 * math.sqrt(min(self._left, 1000)))
                yield from self._evolve(EvolutionStrategy(run, int(small), centre, _WIDE))
            if self._left > _FOR_EVOLUTION:
                yield from self._evolve_differences(members)
            yield from self._follow_the_trend()
            # Where no trend leads to the best basin, only many tries find it.
            for _ in range(_TURNS if self._left > _FOR_DESCENTS else 1):
                yield from self._hop()
                yield from self._descend_from_random_points(_TURN)
            centre, members = self._inner_point(), run.random_points(self._size)

    @property
    def _left(self) -> float:
        """The budget left, in evaluations a dimension."""
        return (self._run.max_evals - self._run.n_evals) / self._run.n_dims

    def _inner_point(self) -> np.ndarray:
        run = self._run
        return run.lower + (run.upper - run.lower) * run.rng.uniform(0.1, 0.9, run.n_dims)

    def _evolve_differences(self, members: np.ndarray) -> Search:
        population = DifferentialEvolution(self._run, self._size, members)
        yield from self._evolve(population, 40 + 6 * self._run.n_dims)

    def _follow_the_trend(self) -> Search:
        """A large population sees the trend of a rugged function, but may end a few dips off."""
        run, record = self._run, self._run.best_value
        yield from self._evolve_many(30, self._inner_point(), _WIDE)
        while run.best_x is not None and run.best_value < record:
            record = run.best_value
            yield from self._evolve_many(15, run.best_x, _NEAR)

    def _evolve_many(self, size_per_dim: int, centre: np.ndarray, spread: float) -> Search:
        run = self._run
        size = min(int(self._left / _GENERATIONS_OF_A_LARGE_ONE), size_per_dim * run.n_dims)
        if size >= 10 + 4 * run.n_dims:
            yield from self._evolve(EvolutionStrategy(run, size, centre, spread))

    def _open(self) -> Search:
        """Solve a smooth or a separable function in few evaluations; on others, waste few."""
        run = self._run
        self.is_probing = True
        yield run.initial_points(max(2 * run.n_dims, 8))
        if run.best_x is None:
            return
        yield from self._descend(Descent(run, run.best_x, run.best_value))
        record = run.best_value
        yield from search_axes(run, run.best_x, record)
        if run.best_value < record:
            yield from self._descend(Descent(run, run.best_x, run.best_value))

    def _descend_from_random_points(self, evals_per_dim: float) -> Search:
        run = self._run
        self.is_probing = True
        end = self._left - evals_per_dim
        while self._left > end:
            points = run.random_points(run.n_dims)
            values = yield points
            descent = Descent(run, points[values.argmin()], float(values.min()))
            yield from self._descend(descent)
            if descent.value == values.min():  # noise, steps or integers: slopes do not help
                return

    def _descend(self, descent: Descent) -> Search:
        record = self._run.best_value
        latest = deque([descent.value], maxlen=3)
        for _ in range(50 + 5 * self._run.n_dims):
            if descent.has_ended:
                return
            yield from descent.step()
            latest.append(descent.value)
            if descent.value - record > _HOPELESS * (latest[0] - descent.value):
                return

    def _hop(self) -> Search:
        """Search the dips around the best point, for as long as that pays."""
        run = self._run
        while run.best_x is not None:
            record, spread = run.best_value, 10 ** run.rng.uniform(-2.5, -1)
            population = EvolutionStrategy(run, 20 + 2 * run.n_dims, run.best_x, spread)
            yield from self._evolve(population, 20 + 2 * run.n_dims)
            if math.isclose(run.best_value, record, rel_tol=1e-12):
                return

    def _evolve(self, population: Population, patience: int | None = None) -> Search:
        run = self._run
        self.is_probing = False
        attempt = Attempt(population, run.n_dims, patience or 30 + 4 * run.n_dims)
        while True:
            yield from attempt.step()
            if self._leader is None or attempt.best < self._leader.best:
                self._leader = attempt
            leader = self._leader
            while run.progress >= _LAST_STRETCH and leader.best <= run.best_value:
                if leader.has_settled:
                    break
                yield from leader.step()
            if attempt.has_settled or attempt.has_stalled:
                return
            if attempt.trails(run.best_value, _HOPELESS):
                return
