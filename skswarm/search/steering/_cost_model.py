"""Predicting how long a candidate's fit will take."""

from __future__ import annotations

import heapq
import math
from collections import deque
from collections.abc import Callable

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from skswarm.space._space import Params, Space

# Prior variances of the log of the seconds: of its level, its slope along a whole range, the
# step between two choices, whatever no straight line explains, and the jitter of a timing.
_LEVEL, _SLOPE, _STEP, _BEND, _JITTER = 100.0, 4.0, 0.4, 0.4, 0.02
_BEND_LENGTH = 0.5
# The prior counts as this many timings, when they tell how much the costs really vary.
_PRIOR_WEIGHT = 2.0
_LATEST_KEPT, _DEAREST_KEPT = 48, 16
# It is fitted again once the timings have grown by this share.
_STALE_SHARE = 0.03
_SHORTEST = 1e-4


class CostModel:
    """A Gaussian process for the log of the seconds: a plane, with bends.

    It keeps a bounded number of timings, and is fitted only when asked.
    """

    def __init__(self, space: Space, work: Callable[[Params], float] | None = None) -> None:
        """`work` gives what the seconds are expected to be in proportion to."""
        self._work = work or (lambda _: 1.0)
        self._space, self._unordered = space, space.unordered.astype(bool)
        self._latest: deque[tuple[float, int, Params]] = deque(maxlen=_LATEST_KEPT)
        self._dearest: list[tuple[float, int, Params]] = []
        self._located: dict[int, np.ndarray] = {}
        self._n_fitted_on = self.n_timings = 0
        self.longest = 0.0

    def learn(self, params: Params, seconds: float) -> None:
        timing = (max(seconds, _SHORTEST), self.n_timings, params)
        self.n_timings += 1
        self.longest = max(self.longest, timing[0])
        self._latest.append(timing)
        keep = heapq.heappush if len(self._dearest) < _DEAREST_KEPT else heapq.heappushpop
        keep(self._dearest, timing)

    def predict(self, params: Params) -> tuple[float, float]:
        """Return the likeliest seconds, and the deviation of their logarithm."""
        self._fit()
        point = self._space.locate(params)[None]
        likeness = self._kernel(self._points, point)[:, 0]
        variance = self._kernel(point, point)[0, 0] - likeness @ cho_solve(self._root, likeness)
        deviation = math.sqrt(self._scale * (max(variance, 0) + _JITTER))
        return self._work(params) * math.exp(self._level + likeness @ self._weights), deviation

    def _fit(self) -> None:
        stale = self.n_timings - self._n_fitted_on
        if stale <= min(self._n_fitted_on * _STALE_SHARE, _LATEST_KEPT):
            return
        self._n_fitted_on = self.n_timings
        timings = {number: (s, params) for s, number, params in (*self._dearest, *self._latest)}
        self._located = {
            number: self._located[number] if number in self._located else self._space.locate(params)
            for number, (_, params) in timings.items()
        }
        self._points = np.array(list(self._located.values()))
        logs = np.log([seconds / self._work(params) for seconds, params in timings.values()])
        self._level = logs.mean()
        kernel = self._kernel(self._points, self._points) + _JITTER * np.eye(len(logs))
        self._root = cho_factor(kernel)
        self._weights = cho_solve(self._root, logs - self._level)
        surprise = (logs - self._level) @ self._weights
        self._scale = (_PRIOR_WEIGHT + surprise) / (_PRIOR_WEIGHT + len(logs) - 1)

    def _kernel(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        ordered = ~self._unordered
        a, b = first[:, ordered] - 0.5, second[:, ordered] - 0.5
        alike = first[:, None, self._unordered] == second[:, self._unordered]
        squares = ((a[:, None] - b) ** 2).sum(axis=2) + (~alike).sum(axis=2)
        r = np.sqrt(3 * squares) / _BEND_LENGTH
        plane = _LEVEL + _SLOPE * a @ b.T + _STEP * alike.sum(axis=2)
        return plane + _BEND * (1 + r) * np.exp(-r)
