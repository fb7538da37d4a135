"""Scores equal GridSearchCV's on the same candidates, for everything that it takes."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn import config_context
from sklearn.cluster import KMeans
from sklearn.datasets import make_classification
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import accuracy_score, make_scorer
from sklearn.model_selection import GroupKFold, KFold, ShuffleSplit, TimeSeriesSplit
from sklearn.naive_bayes import MultinomialNB
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC
from toys import assert_matches_grid_search

from skswarm import Integer, Real, SwarmSearchCV

X, y = make_classification(60, 6, flip_y=0.2, random_state=0)
WEIGHTS = np.random.default_rng(0).uniform(0.1, 3, 60)
GROUPS = np.arange(60) % 7
C = {"C": Real(1e-3, 10, log=True)}


def search(model=None, space=C, **settings):
    model = LogisticRegression() if model is None else model
    return SwarmSearchCV(model, space, **{"n_iter": 4, "cv": 3, "random_state": 0, **settings})


def two_metrics(model, X, y):
    return {"right": model.score(X, y), "size": -np.abs(model.coef_).sum()}


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"n_iter": 8, "cv": None},
        {"scoring": "neg_log_loss", "return_train_score": True},
        {"scoring": lambda model, X, y: model.coef_[0, 0]},
        {"scoring": ["accuracy", "roc_auc"], "refit": "roc_auc", "return_train_score": True},
        {"scoring": {"a": "accuracy", "f": "f1"}, "refit": False, "objective": "f"},
        {"scoring": two_metrics, "refit": "size"},
        {"refit": False},
        {"refit": lambda results: 2},
        {"cv": ShuffleSplit(1, random_state=0)},
        {"cv": TimeSeriesSplit(3)},
        {"cv": [(np.arange(60) < 40, np.arange(60) >= 40)]},
    ],
)
def test_settings(settings):
    ours = search(**settings)
    oracle = assert_matches_grid_search(ours, X, y)
    for name in ("best_index_", "best_params_", "best_score_", "multimetric_", "n_splits_"):
        if hasattr(oracle, name) and "stopped" not in ours.cv_results_["status"]:
            assert getattr(ours, name) == getattr(oracle, name)
    assert hasattr(ours, "best_estimator_") == hasattr(oracle, "best_estimator_")
    if ours.refit and not callable(ours.refit) and ours.best_index_ == oracle.best_index_:
        assert ours.score(X, y) == oracle.score(X, y)


def test_one_shot_generator():
    assert_matches_grid_search(search(cv=KFold(3).split(X)), X, y, cv=KFold(3))


@pytest.mark.parametrize("scoring", [None, "neg_log_loss", ["accuracy", "f1"]])
def test_groups_and_weights_without_routing(scoring):
    ours = search(cv=GroupKFold(3), scoring=scoring, refit="f1", return_train_score=True)
    assert_matches_grid_search(ours, X, y, groups=GROUPS, sample_weight=list(WEIGHTS))


def test_a_scorer_without_weights_warns_and_goes_without():
    plain = make_scorer(lambda truth, guess: np.mean(truth == guess))
    ours = search(scoring={"plain": plain, "weighted": "accuracy"}, refit="plain")
    with pytest.warns(UserWarning, match="does not support sample_weight"):
        assert_matches_grid_search(ours, X, y, sample_weight=WEIGHTS)


@pytest.mark.parametrize("several", [False, True])
def test_metadata_routing(several):
    with config_context(enable_metadata_routing=True):
        model = LogisticRegression().set_fit_request(sample_weight="to_fit")
        scorer = make_scorer(accuracy_score).set_score_request(sample_weight="to_score")
        scoring = {"a": scorer, "b": "f1"} if several else scorer
        ours = search(model, cv=GroupKFold(3), scoring=scoring, refit="a")
        metadata = {"groups": GROUPS, "to_fit": WEIGHTS, "to_score": WEIGHTS[::-1]}
        assert_matches_grid_search(ours, X, y, **metadata)
        expected = accuracy_score(y, ours.predict(X), sample_weight=WEIGHTS)
        assert ours.score(X, y, to_score=WEIGHTS) == expected
        with pytest.raises(TypeError, match="unexpected argument"):
            ours.fit(X, y, stray=WEIGHTS, **metadata)


def test_data_frames_with_a_shuffled_index():
    index = np.random.default_rng(0).permutation(60)
    frame = pd.DataFrame(X, index=index, columns=list("abcdef"))
    ours = search()
    weights = pd.Series(WEIGHTS, index=index)
    assert_matches_grid_search(ours, frame, pd.Series(y, index=index), sample_weight=weights)
    assert list(ours.feature_names_in_) == list("abcdef")


def test_sparse_matrices():
    assert_matches_grid_search(search(), sparse.coo_matrix(X), y)


def test_lists_of_text():
    texts = [" ".join(f"w{int(3 * value) + 9}" for value in row) for row in X]
    model = make_pipeline(TfidfVectorizer(), MultinomialNB())
    ours = search(model, {"multinomialnb__alpha": Real(0.01, 2)}, scoring="neg_log_loss")
    assert_matches_grid_search(ours, texts, list(y))


def test_precomputed_kernels():
    assert_matches_grid_search(search(SVC(kernel="precomputed")), X @ X.T, y)
    with pytest.raises(ValueError, match="square"):
        search(SVC(kernel="precomputed")).fit(X, y)


def test_multi_output():
    assert_matches_grid_search(search(Ridge(), {"alpha": Real(0.1, 9)}), X[:, :3], X[:, 3:])


def test_no_target():
    model = KMeans(n_init=1, random_state=0)
    assert_matches_grid_search(search(model, {"n_clusters": Integer(2, 9)}), X)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("error_score", [np.nan, 7.0])
def test_error_score_and_mixed_choices(error_score):
    space = {"C": [-1, 0.5], "class_weight": [None, {0: 2, 1: 1}, "balanced"]}
    ours = search(space=space, n_iter=6, error_score=error_score, return_train_score=True)
    ours.set_params(refit=False)
    assert_matches_grid_search(ours, X, y)
    assert ours.best_params_["C"] == 0.5
