"""A ready-made booster gets as many rounds as the time pays for."""

import math
import warnings

import numpy as np
import pytest
from simulation import Clock, stop_the_clock
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.pipeline import make_pipeline

from skswarm import SwarmSearchCV, suggest_space

X = np.random.default_rng(0).normal(size=(100_000, 1))


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    stop_the_clock(monkeypatch)


def booster(seconds, power=0.15, best_rounds=math.inf):
    """Untuned, it takes `seconds` on all the rows. Its time grows by this `power` of the leaves.

    As with real trees, each leaf also costs something whatever the rows.
    """

    class Booster(HistGradientBoostingRegressor):
        def fit(self, X, y):
            leaves = self.max_leaf_nodes / 31
            size = (leaves**power * len(X) + leaves * 8000) / 108_000
            Clock.now += seconds * size * self.max_iter / 100
            self.n_rows_ = len(X)
            return self

        def score(self, X, y):
            rounds = min(self.max_iter, best_rounds**2 / self.max_iter)
            return math.log(self.max_leaf_nodes) + math.log(rounds) / 2

    return Booster()


def search(model, max_time, **settings):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*too slow to refit")
        found = SwarmSearchCV(
            model, "auto", n_iter=None, max_time=max_time, random_state=0, **settings
        )
        return found.fit(X, X[:, 0])


@pytest.mark.parametrize("seconds", [1, 2, 3, 3.7, 5, 8, 12, 14])
def test_large_trees_win_inside_the_limit_however_slow_the_untuned_model(seconds):
    found = search(booster(seconds), 15)
    assert found.best_params_["max_leaf_nodes"] > 100 and found.best_estimator_.n_rows_ == len(X)
    assert 10 < Clock.now <= 15


def test_where_every_candidate_would_overrun_a_quick_one_is_refitted():
    found = search(booster(26), 15)
    assert found.best_index_ > 0 and Clock.now < 22


def test_more_time_buys_more_rounds_at_a_lower_rate():
    tables = [search(booster(3.6), max_time).best_params_ for max_time in (15, 40, 120)]
    rounds, rates = ([best[name] for best in tables] for name in ("max_iter", "learning_rate"))
    assert rounds[0] < rounds[1] < rounds[2] and rates[0] > rates[1] > rates[2]


def test_lengthening_ends_once_it_does_not_help():
    rounds = search(booster(0.5, best_rounds=160), 200).cv_results_["param_max_iter"].tolist()
    assert rounds[:6] == [100, 70, 280, 250, 210, 630] and 1500 not in rounds


def test_a_start_that_proves_too_slow_to_refit_is_shortened():
    found = search(booster(1, power=1.2), 20, cv=3)
    table = found.cv_results_
    assert (
        table["status"][1] == "stopped" and table["param_max_iter"][2] < table["param_max_iter"][1]
    )
    assert found.best_params_["max_leaf_nodes"] > 200 and Clock.now <= 20


@pytest.mark.parametrize("settings", [{}, {"cv": 3}, {"estimate_score": False, "refit": False}])
def test_resized_candidates_stay_inside_the_space_of_a_pipeline(settings):
    model = make_pipeline(booster(1))
    space, table = suggest_space(model, X, X[:, 0]), search(model, 40, **settings).cv_results_
    assert len(table["params"]) > 2 and Clock.now <= 40
    for params in table["params"][1:]:
        assert all(space[name].low <= value <= space[name].high for name, value in params.items())


def test_after_a_sample_the_refit_of_large_trees_gets_most_of_the_time_left():
    found = search(booster(8), 15)
    assert "sample" in found.summary() and found.refit_time_ > 7.5 and Clock.now <= 15
