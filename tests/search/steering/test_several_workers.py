"""Timed searches on simulated workers."""

from typing import ClassVar

import numpy as np
import pytest
from simulation import Clock, Costly, simulate_workers, stop_the_clock, timed
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.model_selection import ShuffleSplit, cross_val_score
from toys import ROWS

from skswarm import SwarmSearchCV
from skswarm.auto._report import row_weights


@pytest.fixture(autouse=True)
def requests(monkeypatch):
    stop_the_clock(monkeypatch)
    return simulate_workers(monkeypatch)


@pytest.mark.parametrize("cv", [None, 5])
@pytest.mark.parametrize(("n_jobs", "max_time", "spread"), [(2, 15, 1), (4, 12, 100), (8, 15, 10)])
def test_the_call_ends_near_the_limit(cv, n_jobs, max_time, spread):
    search = timed(Costly(spread=spread), max_time, cv=cv, n_jobs=n_jobs)
    assert 0.8 * max_time < Clock.now < 1.05 * max_time
    assert search.stop_reason_ == "max_time"


def test_each_worker_adds_its_share_of_fits():
    one, four = (timed(Costly(), 30, n_jobs=n_jobs).n_fits_ for n_jobs in (1, 4))
    assert four > 3.4 * one


def test_no_fit_is_asked_for_twice_and_the_winner_has_its_exact_score(requests):
    search = timed(Costly(spread=5), 10, cv=5, n_jobs=3)
    assert len({task.id for task in requests}) == len(requests)
    exact = cross_val_score(Costly(**search.best_params_), ROWS, cv=5).mean()
    assert search.best_score_ == pytest.approx(exact)


def test_a_fit_that_outlasts_the_limit_is_abandoned():
    class Cliff(Costly):
        def fit(self, X, y=None):
            Clock.now += 1000 * (self.a > 0.6)
            return super().fit(X)

    search = timed(Cliff(), 20, n_jobs=4)
    assert Clock.now <= 20 and search.best_params_["a"] <= 0.6


class Shifted(RegressorMixin, BaseEstimator):
    """Predicts the first column plus `shift`. A fit takes a second, unless `SLOW` says more."""

    SLOW: ClassVar = {9: 1000, 0: 12}

    def __init__(self, shift=9):
        self.shift = shift

    def fit(self, X, y):
        Clock.now += self.SLOW.get(self.shift, 1)
        self.is_fitted_ = True
        return self

    def predict(self, X):
        return X[:, 0] + self.shift


def after_an_abandoned_candidate(shifts, **settings):
    X = np.arange(50.0)[:, None]
    search = SwarmSearchCV(
        Shifted(),
        {"shift": [9, *shifts]},
        initial_params=[{"shift": shift} for shift in (9, *shifts)],
        n_iter=None,
        max_time=20,
        n_jobs=4,
        random_state=0,
        **settings,
    ).fit(X, X[:, 0])
    assert search.cv_results_["param_shift"].tolist() == shifts
    return search


@pytest.mark.filterwarnings("ignore:initial_params")
def test_members_are_named_by_their_rows_when_an_earlier_candidate_was_abandoned():
    search = after_an_abandoned_candidate([-1, 1], ensemble=True)
    members = search.ensemble_.named_estimators_
    assert {name: model.shift for name, model in members.items()} == {"row0": -1, "row1": 1}
    assert row_weights(search).tolist() == [0.5, 0.5]


def test_a_warning_names_the_right_row_when_an_earlier_candidate_was_abandoned():
    with pytest.warns(UserWarning, match="row 1 scored better than the winner"):
        after_an_abandoned_candidate([1, 0], cv=ShuffleSplit(1, random_state=0))
