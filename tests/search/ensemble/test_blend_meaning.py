"""A blend decides and scores as its members do, and can be explained and shipped."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.datasets import make_classification
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression, PoissonRegressor
from sklearn.metrics import d2_tweedie_score, mean_absolute_error
from sklearn.model_selection import (
    FixedThresholdClassifier,
    TunedThresholdClassifierCV,
    cross_val_score,
)
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

from skswarm import SwarmSearchCV

X, Y = make_classification(240, 6, n_informative=4, weights=[0.8], random_state=0)
COUNTS = np.random.default_rng(0).poisson(np.exp(0.5 * X[:, 0] - 0.3 * X[:, 1]))
TREE = DecisionTreeClassifier(max_features=2, min_samples_leaf=8)
SEEDS = [0, 1, 2, 3]


def blended(model, space, **settings):
    return SwarmSearchCV(model, space, **{"cv": 2, "ensemble": True, **settings})


def reported_score(search):
    return float(search.summary().split("out-of-fold score, ")[1].split(",")[0])


@pytest.mark.parametrize(("label", "threshold"), [(None, 0.15), ("no", 0.85)])
def test_a_fixed_threshold_is_kept(label, threshold):
    labels = np.array(["no", "yes"])[Y]
    model = make_pipeline(FixedThresholdClassifier(TREE, threshold=threshold, pos_label=label))
    space = {"fixedthresholdclassifier__estimator__random_state": SEEDS}
    search = blended(model, space, scoring="balanced_accuracy").fit(X, labels)
    assert len(search.ensemble_.estimator_.estimators_) > 1
    assert_array_equal(search.predict(X) == "yes", search.predict_proba(X)[:, 1] > 0.15)
    assert b"skswarm" not in pickle.dumps(search.ensemble_)
    if label is None:  # a voting model's own fit recodes the labels
        scores = cross_val_score(search.ensemble_, X, labels, cv=2, scoring="balanced_accuracy")
        assert reported_score(search) == pytest.approx(scores.mean(), rel=1e-4)
    assert search.feature_importances_.sum() == pytest.approx(1)


def test_tuned_thresholds_are_averaged_like_the_probabilities():
    model = TunedThresholdClassifierCV(TREE, cv=2, thresholds=8)
    search = blended(model, {"estimator__random_state": SEEDS}, scoring="neg_log_loss").fit(X, Y)
    voting = search.ensemble_.estimator_
    margins = [m.predict_proba(X)[:, 1] - m.best_threshold_ for m in voting.estimators_]
    assert len(margins) > 1
    assert_array_equal(search.predict(X), voting.weights @ margins >= 0)


class Eager(LogisticRegression):
    def predict(self, X):
        return (self.decision_function(X) > -2).astype(int)


@pytest.mark.parametrize("scoring", ["recall", "neg_log_loss"])
def test_a_rule_of_its_own_leaves_the_winner_alone(scoring):
    with pytest.warns(match="predict does not follow its predict_proba"):
        search = blended(Eager(), {"fit_intercept": [True, False]}, scoring=scoring).fit(X, Y)
    assert_array_equal(search.predict(X), search.best_estimator_.predict(X))
    assert "does not follow" in search.summary() and "proved better" not in search.summary()


class ByAbsoluteError(DecisionTreeRegressor):
    def score(self, X, y):
        return -mean_absolute_error(y, self.predict(X))


def test_a_models_own_score_is_kept():
    model = make_pipeline(StandardScaler(), ByAbsoluteError(max_features=2, min_samples_leaf=8))
    search = blended(model, {"byabsoluteerror__random_state": SEEDS}).fit(X, COUNTS)
    search = pickle.loads(pickle.dumps(search))
    assert search.score(X, COUNTS) == -mean_absolute_error(COUNTS, search.predict(X))
    scores = cross_val_score(search.ensemble_, X, COUNTS, cv=2, scoring="neg_mean_absolute_error")
    assert reported_score(search) == pytest.approx(scores.mean(), rel=1e-4)


@pytest.mark.parametrize("scoring", [None, lambda model, X, y: model.score(X, y)])
def test_a_poisson_model_keeps_its_deviance(scoring):
    search = blended(PoissonRegressor(), {"alpha": [0, 1]}, scoring=scoring).fit(X, COUNTS)
    expected = d2_tweedie_score(COUNTS, search.predict(X), power=1)
    assert search.score(X, COUNTS) == pytest.approx(expected)


def test_a_deviance_on_counts_with_zeros():
    search = blended(PoissonRegressor(), {"alpha": [0, 1]}, scoring="neg_mean_poisson_deviance")
    assert search.fit(X, COUNTS).score(X, COUNTS) > search.best_score_ - 0.1


def test_a_score_that_looks_inside_leaves_the_winner_alone():
    class Thrifty(DecisionTreeRegressor):
        def score(self, X, y):
            return super().score(X, y) - self.get_depth()

    with pytest.warns(match="cannot be worked out"):
        search = blended(Thrifty(), {"max_depth": [2, 3]}).fit(X, COUNTS)
    assert search.score(X, COUNTS) == search.best_estimator_.score(X, COUNTS)


def test_folds_without_a_score_cost_no_fits_and_blame_no_checkpoint():
    labels = np.where(np.arange(240) < 2, 2, Y)
    search = blended(TREE, {"random_state": SEEDS}, cv=3, scoring="neg_log_loss")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        search.fit(X, labels)
    assert not any("not kept" in str(warning.message) for warning in caught)
    assert len(search.ensemble_.estimators_) > 1


def test_importances_of_nested_members_that_share_their_first_step():
    inner = Pipeline([("scale", StandardScaler()), ("tree", TREE)])
    model = Pipeline([("table", StandardScaler()), ("model", inner)])
    search = blended(model, {"model__tree__random_state": SEEDS})
    assert not hasattr(search, "feature_importances_")
    voting = search.fit(pd.DataFrame(X, columns=list("abcdef")), Y).ensemble_
    each = [member[-1][-1].feature_importances_ for member in voting.estimators_]
    assert len(each) > 1
    assert_allclose(search.feature_importances_, voting.weights @ each)


SEEDED_TREE = clone(TREE).set_params(random_state=0)


@pytest.mark.parametrize(
    "space", [{"pick__k": [3, 4, 5]}, {"model": [SEEDED_TREE, LogisticRegression()]}]
)
def test_no_importances_on_other_columns_or_from_members_without(space):
    model = Pipeline([("pick", SelectKBest(k=5)), ("model", SEEDED_TREE)])
    search = blended(model, space).fit(X, Y)
    assert len(search.ensemble_.estimators_) > 1 and not hasattr(search, "feature_importances_")


@pytest.mark.slow
@pytest.mark.parametrize("model", [TREE, DecisionTreeRegressor(max_features=2, max_depth=4)])
def test_it_converts_to_onnx(model):
    skl2onnx = pytest.importorskip("skl2onnx", exc_type=ImportError)  # it may lag scikit-learn
    runtime = pytest.importorskip("onnxruntime")
    rows = X.astype(np.float32)
    search = blended(model, {"random_state": SEEDS}).fit(rows, Y)
    converted = skl2onnx.to_onnx(search.ensemble_, rows[:1]).SerializeToString()
    session = runtime.InferenceSession(converted, providers=["CPUExecutionProvider"])
    assert_allclose(session.run(None, {"X": rows})[0].ravel(), search.predict(rows), atol=1e-5)
