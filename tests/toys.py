"""Models whose scores are known formulas, and helpers shared by the search tests."""

import ctypes
import os
import time
from pathlib import Path

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.model_selection import GridSearchCV

from skswarm import Real, SwarmSearchCV

ROWS = np.arange(40.0)[:, None]
SPACE = {"a": Real(0, 1), "b": Real(0, 1)}


class Bowl(RegressorMixin, BaseEstimator):
    """Scores best at a=0.3, b=0.7, with an offset and a ripple that differ by fold.

    `trouble` names what happens when a > `limit`. With `log`, each fit appends a line to it.
    """

    def __init__(self, a=0.0, b=0.0, c=None, ripple=0.01, trouble=None, limit=0.8, nap=0, log=None):
        self.a = a
        self.b = b
        self.c = c
        self.ripple = ripple
        self.trouble = trouble
        self.limit = limit
        self.nap = nap
        self.log = log

    def fit(self, X, y=None):
        if self.log:
            with open(self.log, "a") as file:
                file.write(f"{os.getpid()} {self.a!r} {self.b!r} {np.sum(X)}\n")
        if self.nap:
            time.sleep(self.nap)
        if self.a > self.limit:
            if self.trouble == "raise":
                raise ArithmeticError(f"a={self.a} is too large")
            if self.trouble == "hang":
                ctypes.PyDLL(None).sleep(600)  # in C, holding the GIL
            if self.trouble == "sleep":
                time.sleep(600)
            if self.trouble == "die":
                os.kill(os.getpid(), 9)
        self.fitted_ = True
        return self

    def score(self, X, y=None):
        if self.trouble == "nan" and self.a > self.limit:
            return np.nan
        fold = X[0, 0]
        bowl = -((self.a - 0.3) ** 2) - (self.b - 0.7) ** 2
        return bowl + 0.01 * fold + self.ripple * np.sin(40 * self.a + 70 * self.b * fold + fold)


def tune(model=None, space=SPACE, X=ROWS, **settings):
    settings = {"n_iter": 12, "random_state": 0, **settings}
    return SwarmSearchCV(Bowl() if model is None else model, space, **settings).fit(X)


def logged_fits(log):
    return [line.split() for line in Path(log).read_text().splitlines()] if log.exists() else []


def wait_until(condition, patience=90):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)


def assert_same_results(one, other):
    one, other = (getattr(search, "cv_results_", search) for search in (one, other))
    assert one.keys() == other.keys()
    for key in one:
        if not key.endswith("_time"):
            np.testing.assert_equal(list(one[key]), list(other[key]), err_msg=key)


def assert_matches_grid_search(search, X, y=None, cv=None, **params):
    """Fit the search, and compare every split that it ran with GridSearchCV's."""
    ours = search.fit(X, y, **params).cv_results_
    shared = ("scoring", "refit", "return_train_score", "error_score")
    oracle = GridSearchCV(
        search.estimator,
        [{name: [value] for name, value in row.items()} for row in ours["params"]],
        cv=search.cv if cv is None else cv,
        **{name: getattr(search, name) for name in shared},
    ).fit(X, y, **params)
    theirs = oracle.cv_results_
    assert ours.keys() - theirs.keys() == {"iteration", "n_splits_scored", "status", "error"}
    stopped = ours["status"] == "stopped"
    for key, expected in theirs.items():
        if key == "params":
            continue
        assert ours[key].dtype == expected.dtype, key
        if key.startswith("split"):
            ran = ~(stopped & np.isnan(ours[key]))
            np.testing.assert_allclose(ours[key][ran], expected[ran], rtol=1e-9, err_msg=key)
        elif key.startswith(("mean_t", "std_t")):
            np.testing.assert_allclose(ours[key][~stopped], expected[~stopped], 1e-9, 1e-12)
    return oracle
