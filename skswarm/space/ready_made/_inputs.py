"""The size and scale of the data, as it reaches the model."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from sklearn.base import clone
from sklearn.utils import resample

from skswarm.space._axes import Floats

_SAMPLED_ROWS = 2000


class Scale(NamedTuple):
    """Figures over the columns that vary."""

    median_variance: float
    largest_variance: float
    total_variance: float
    total_deviation: float
    #: A row's mean squared length, which unlike the others grows with the columns' means.
    squared_norm: float


@dataclass(frozen=True)
class Inputs:
    """`X` has yet to pass through `steps`, which are fitted only if a range asks for a scale."""

    X: Any
    y: Any
    n_rows: int
    #: The rows that the smallest fit gets, before any step resamples them.
    fold_rows: float
    steps: tuple[Any, ...] = ()
    one_target_at_a_time: bool = False
    #: What the model's own `fit` gets beside `X` and `y`.
    fit_params: Mapping[str, Any] = field(default_factory=dict)

    @property
    def usable_rows(self) -> float:
        """The rows to size a model by: all of them, unless the fits get fewer than half."""
        return min(self.n_rows, 2 * self.fold_rows)

    @property
    def n_columns(self) -> float:
        """Before any step. What is not a table yet, such as a list of texts, has very many."""
        shape: tuple[int, ...] = getattr(self.X, "shape", ())
        return shape[1] if len(shape) == 2 else math.inf

    @cached_property
    def weight(self) -> float:
        """The mean sample weight. A penalty that is set against a sum over rows grows with it."""
        try:
            mean = float(np.asarray(self.fit_params.get("sample_weight"), dtype=float).mean())
        except (TypeError, ValueError):  # the real fits report it
            return 1.0
        return mean if 0 < mean < np.inf else 1.0

    @property
    def fewest_rows(self) -> int:
        kept = count_rows(self._transformed) / self.n_rows if self._resamples else 1
        return max(int(self.fold_rows * min(kept, 1)), 1)

    @cached_property
    def target_deviation(self) -> float:
        """The standard deviation of a numeric target; 1 if there is none, or it is constant."""
        if self.y is None:
            return 1.0
        return float(np.sqrt(_varying(_moments(self.y)[1]).mean()))

    @cached_property
    def target_mean(self) -> float:
        """The absolute mean of a numeric target; 1 if there is none, or it is zero."""
        return 1.0 if self.y is None else float(np.abs(_moments(self.y)[0]).mean()) or 1.0

    @cached_property
    def scale(self) -> Scale:
        try:
            means, variances = _moments(self._transformed)
        except Exception as error:  # a step may need metadata, which only the real fits get
            warnings.warn(
                f"The features that reach the model could not be measured ({error!r}), so the "
                "suggested ranges assume standardised ones.",
                stacklevel=2,
            )
            means, variances = np.zeros(10), np.ones(10)
        variances = _varying(variances)
        return Scale(
            median_variance=float(np.median(variances)),
            largest_variance=float(variances.max()),
            total_variance=float(variances.sum()),
            total_deviation=float(np.sqrt(variances).sum()),
            squared_norm=float(variances.sum() + np.nansum(means**2)),
        )

    @property
    def _resamples(self) -> bool:
        return any(hasattr(step, "fit_resample") for step in self.steps)

    @cached_property
    def _transformed(self) -> Any:
        X, y = self.X, self.y
        # A sample may lack the rare class that a resampler goes by.
        if self.n_rows > _SAMPLED_ROWS and not self._resamples:
            X, y = _sample(X), None if y is None else _sample(y)
        elif self.steps:
            X = clone(X, safe=False)  # a step may work in place
        if self.one_target_at_a_time and np.ndim(y) == 2:
            y = np.asarray(y.toarray() if sparse.issparse(y) else y)[:, 0]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the real fits repeat them
            for step in map(seeded_clone, self.steps):
                if hasattr(step, "fit_resample"):
                    X, y = step.fit_resample(X, y)
                elif hasattr(step, "fit_transform"):
                    X = step.fit_transform(X, y)
                else:
                    X = step.fit(X, y).transform(X)
        return X


def count_rows(X: Any) -> int:
    return X.shape[0] if getattr(X, "shape", ()) else len(X)


def seeded_clone(step: Any) -> Any:
    """The same data must give the same space, or a checkpoint would not be found again."""
    step = clone(step)
    unseeded = [
        name
        for name, value in step.get_params().items()
        if name.rpartition("__")[2] == "random_state" and value is None
    ]
    return step.set_params(**dict.fromkeys(unseeded, 0)) if unseeded else step


def _sample(rows: Any) -> Any:
    return resample(rows, n_samples=_SAMPLED_ROWS, replace=False, random_state=0)


def _moments(table: Any) -> tuple[Floats, Floats]:
    """Return each column's mean and variance, without its missing values."""
    if sparse.issparse(table):
        table = sparse.csr_matrix(table, dtype=float)
        means, squares = (np.asarray(t.mean(axis=0)).ravel() for t in (table, table.power(2)))
        variances = squares - means**2
    else:
        values = np.ma.masked_invalid(np.asarray(table, dtype=float).reshape(count_rows(table), -1))
        means, variances = values.mean(axis=0).filled(0), values.var(axis=0).filled(0)
    # What is left of a constant column is rounding error.
    return means, np.where(variances > 1e-14 * means**2, variances, 0)


def _varying(variances: Floats) -> Floats:
    varying = variances[np.isfinite(variances) & (variances > 0)]
    return varying if varying.size else np.ones(1)
