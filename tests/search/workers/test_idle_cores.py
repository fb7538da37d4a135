"""Large fits get the cores that other workers leave idle."""

import contextlib
import math
import os
import queue
import threading

import joblib
import numpy as np
import pytest
from joblib import effective_n_jobs, parallel_config
from scipy import sparse
from sklearn.base import clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import TransformedTargetRegressor
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.model_selection import KFold
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_info, threadpool_limits
from toys import Bowl

from skswarm import SwarmSearchCV
from skswarm.search._records import Outcome, Task
from skswarm.search._trial import Timing, Trial
from skswarm.search.workers import _lending, _threads
from skswarm.search.workers._backend import Backend
from skswarm.search.workers._inbox import Inbox
from skswarm.search.workers._joblib import private
from skswarm.search.workers._lending import LendingPool
from skswarm.search.workers._pools import SerialPool
from skswarm.search.workers._threads import (
    joblib_threads,
    native_threads,
    spreads_over_cores,
    workers_worth_using,
)

LARGE = np.zeros((1000, 200))
two_cores = pytest.mark.skipif(joblib.cpu_count() < 2, reason="needs two cores")


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(_lending, "_SETTLING", 60)
    monkeypatch.setattr(_lending, "_RECALLING", 60)


def task(number):
    return Task((("a", number),), {"a": number}, 0, number, 0)


@pytest.mark.parametrize(
    ("n_fits", "widest", "expected"),
    [(1, 8, [8]), (1, 3, [3]), (2, 8, [4, 4]), (3, 8, [2, 3, 3]), (8, 8, 8 * [1])],
)
def test_fits_that_run_at_once_share_the_workers(n_fits, widest, expected):
    together = threading.Barrier(n_fits, timeout=60)

    def run(task, width):
        together.wait()
        return Outcome("ok", width)

    with LendingPool(Inbox(), run, 8, 8, widest) as pool:
        for _ in range(2):  # the cores come back
            first = len(pool._inbox.outcomes)
            fits = pool.run_all([task(first + n) for n in range(n_fits)], math.inf)
            assert sorted(outcome.test for _, outcome in fits) == expected


def test_a_fit_starts_although_the_caller_is_busy_or_the_cores_stay_lent(monkeypatch):
    started, release = queue.Queue(), threading.Event()

    def run(task, width):
        started.put(width)
        release.wait(60)
        return Outcome("ok")

    with LendingPool(Inbox(), run, 2, 2, 2) as pool:
        pool.request(task(0))
        while started.empty():
            pool._work_towards(None, 0.01)
        monkeypatch.setattr(_lending, "_RECALLING", 0)
        pool.request(task(1))
        assert [started.get(timeout=30) for _ in range(2)] == [2, 1]
    monkeypatch.setattr(_lending, "_SETTLING", 0)
    with LendingPool(Inbox(), run, 2, 2, 2) as pool:
        pool.request(task(0))
        assert started.get(timeout=30) == 1
    release.set()


@pytest.mark.parametrize(
    ("X", "expected"),
    [
        (np.zeros((500, 30)), 1),
        (LARGE, 4),
        (np.broadcast_to(0, (10**6, 100)), 16),
        (sparse.eye(10**4, format="csr"), 1),
        (100_000 * ["text"], 2),
    ],
)
def test_small_data_is_not_worth_more_threads(X, expected, monkeypatch):
    monkeypatch.setattr(_threads, "cpu_count", lambda: 16)
    assert workers_worth_using(X) == expected


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (RandomForestClassifier(), 3),
        (TransformedTargetRegressor(make_pipeline(StandardScaler(), RandomForestRegressor())), 3),
        (make_pipeline(StandardScaler(), RandomForestClassifier(n_jobs=1)), 1),
        (CalibratedClassifierCV(RandomForestClassifier()), 1),
        (make_pipeline(StandardScaler(), "passthrough"), 1),
        (Bowl(), 1),
    ],
)
def test_an_open_n_jobs_takes_the_threads_unless_it_is_a_wrappers(model, expected):
    with joblib_threads(model, 3):
        assert effective_n_jobs(None) == expected


def test_the_callers_threads_are_only_lowered_and_come_back():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info()}

    environment = dict(os.environ)
    with threadpool_limits(2):
        before = threads()
        with native_threads(1, only_fewer=True):
            assert (threads(), joblib.cpu_count()) == ({1}, 1)
        with native_threads(4, only_fewer=True):
            assert threads() == before
        assert threads() == before
    assert dict(os.environ) == environment


def spy(n_jobs=None):
    class Spy(Bowl):
        """Scores the threads of joblib, OpenMP and LightGBM as the digits of a number."""

        def __init__(self, a=0, n_jobs=None):
            self.a, self.n_jobs = a, n_jobs

        def fit(self, X, y=None):
            openmp = max(p["num_threads"] for p in threadpool_info() if p["user_api"] == "openmp")
            self.threads_ = 100 * effective_n_jobs(self.n_jobs) + 10 * openmp + joblib.cpu_count()
            return self

        def score(self, X, y=None):
            return self.threads_

    return Spy(n_jobs=n_jobs)


def one_fit(model, X=LARGE, **settings):
    settings = {"n_iter": None, "max_time": 30, "n_jobs": 2, "error_score": "raise", **settings}
    cv = [next(KFold(2).split(X))]
    return SwarmSearchCV(model, {"a": [1]}, cv=cv, **settings).fit(X)


@pytest.fixture
def nothing_set(monkeypatch):
    for name in private("thread_variables"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "2")
    with threadpool_limits(2, "openmp"):
        yield


@two_cores
@pytest.mark.usefixtures("nothing_set")
@pytest.mark.filterwarnings("ignore:max_time")
@pytest.mark.parametrize(
    ("n_jobs", "X", "expected"), [(None, LARGE, 222), (1, LARGE, 122), (None, LARGE[:10], 111)]
)
def test_a_lone_fit_and_the_refit_get_both_cores_if_large(n_jobs, X, expected):
    search = one_fit(model := spy(n_jobs), X)
    assert (search.best_score_, search.best_estimator_.threads_) == (expected, expected)
    assert search.best_estimator_.get_params() == clone(model).set_params(a=1).get_params()


@two_cores
@pytest.mark.usefixtures("nothing_set")
@pytest.mark.filterwarnings("ignore:max_time")
def test_the_users_number_of_threads_holds(monkeypatch):
    with parallel_config("loky", inner_max_num_threads=1):
        assert one_fit(spy()).best_score_ == 111
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert one_fit(spy()).best_score_ == 211


@two_cores
@pytest.mark.usefixtures("nothing_set")
@pytest.mark.filterwarnings("ignore:max_time")
def test_one_job_changes_no_threads():
    search = one_fit(spy(), n_jobs=1)
    assert search.best_score_ == search.best_estimator_.threads_ == spy().fit(LARGE).threads_


@pytest.mark.slow
@two_cores
@pytest.mark.usefixtures("nothing_set")
def test_a_repeatable_search_lends_cores_only_to_its_refit():
    search = one_fit(spy(), n_iter=1, max_time=None)
    assert (search.best_score_, search.best_estimator_.threads_) == (112, 222)


@pytest.mark.parametrize(
    ("model", "searched", "expected"),
    [
        (RandomForestClassifier(), ["max_depth"], True),
        (RandomForestClassifier(n_jobs=1), [], False),
        (RandomForestClassifier(), ["n_jobs"], False),
        (Pipeline([("a", StandardScaler()), ("b", RandomForestRegressor())]), ["b__n"], True),
        (Pipeline([("a", StandardScaler()), ("b", RandomForestRegressor())]), ["a__n"], False),
        (Pipeline([("a", StandardScaler()), ("b", RandomForestRegressor())]), ["b"], False),
        (CalibratedClassifierCV(RandomForestClassifier()), [], False),
        (Bowl(), [], False),
    ],
)
def test_only_a_model_with_open_threads_spreads_over_cores(model, searched, expected):
    assert spreads_over_cores(model, searched) is expected


def few_large_fits(n_jobs=None, workers=2, **settings):
    class Forest(RandomForestRegressor):
        """Scores its threads, or zero in another process."""

        def fit(self, X, y):
            self.threads_ = effective_n_jobs(self.n_jobs) * (os.getpid() == caller)
            return self

        def predict(self, X):
            return np.full(len(X), float(self.max_depth))

        def score(self, X, y):
            return self.threads_

    caller, X = os.getpid(), np.zeros((50_000, 2))
    settings = {"n_iter": None, "max_time": 60, "error_score": "raise", **settings}
    search = SwarmSearchCV(Forest(n_jobs=n_jobs), {"max_depth": [1, 2]}, n_jobs=workers, **settings)
    return search.fit(X, X[:, 0])


@two_cores
@pytest.mark.usefixtures("nothing_set")
@pytest.mark.parametrize("feature", ["plain", "checkpoint", "ensemble"])
def test_a_few_large_fits_run_one_at_a_time_on_all_cores(feature, monkeypatch, tmp_path):
    monkeypatch.setattr(Trial, "timing", lambda *_: Timing(seconds=5, growth=1))
    settings = {
        "checkpoint": {"checkpoint": tmp_path},
        "ensemble": {"ensemble": True, "scoring": "neg_mean_squared_error"},
    }
    search = few_large_fits(**settings.get(feature, {}))
    assert search.best_estimator_.threads_ == 2
    assert feature == "ensemble" or set(search.cv_results_["mean_test_score"]) == {2}


@two_cores
@pytest.mark.usefixtures("nothing_set")
@pytest.mark.parametrize(
    ("seconds", "settings"), [(0.1, {}), (5, {"n_jobs": 1}), (5, {"fit_timeout": 50})]
)
def test_quick_fits_and_the_users_threads_and_timeouts_keep_the_workers(
    seconds, settings, monkeypatch
):
    monkeypatch.setattr(Trial, "timing", lambda *_: Timing(seconds, growth=1))
    assert set(few_large_fits(**settings).cv_results_["mean_test_score"]) == {0}


@pytest.mark.parametrize(("seconds", "at_once"), [(0.5, 8), (1.1, 4), (1.7, 2), (2.3, 2), (9, 1)])
def test_eight_workers_form_groups_that_are_as_wide_as_a_fit_needs(seconds, at_once, monkeypatch):
    pools = []

    def open_pool(backend, job, inbox):
        pools.append(backend.n_concurrent)
        return contextlib.nullcontext(SerialPool(inbox, job.run))

    monkeypatch.setattr(Trial, "timing", lambda *_: Timing(seconds, growth=1))
    monkeypatch.setattr(Backend, "most_workers_per_fit", lambda *_: 8)
    monkeypatch.setattr(Backend, "open", open_pool)
    few_large_fits(workers=8)
    assert pools == [at_once]
