"""Every suggested candidate fits, every searched name acts, and the first is the untuned model."""

import importlib.util

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.datasets import make_classification

from skswarm import SwarmSearchCV, suggest_space
from skswarm.space._space import Space
from skswarm.space.ready_made._suggest import FAMILIES, suggest

pytestmark = pytest.mark.filterwarnings("ignore")

X, LABELS = make_classification(160, 6, n_informative=4, n_classes=3, random_state=0)
TARGET = X[:, 0] * X[:, 1] + X[:, 2] + LABELS
QUIET = {
    "lightgbm": {"n_jobs": 1, "verbose": -1},
    "xgboost": {"n_jobs": 1},
    "catboost": {"thread_count": 1, "verbose": 0, "allow_writing_files": False, "border_count": 8},
}
ROUNDS = {"n_estimators", "iterations", "max_iter", "num_iterations", "num_boost_round"}


def both(package, stem, **settings):
    return [(package, stem + kind, settings) for kind in ("Classifier", "Regressor")]


PLAIN = [
    *both("lightgbm", "LGBM"),
    *both("xgboost", "XGB"),
    *both("catboost", "CatBoost"),
    *both("sklearn.ensemble", "HistGradientBoosting"),
    *both("sklearn.ensemble", "GradientBoosting"),
    *both("sklearn.ensemble", "RandomForest"),
    *both("sklearn.ensemble", "ExtraTrees"),
    *both("sklearn.tree", "DecisionTree"),
    *both("sklearn.linear_model", "SGD"),
    *both("sklearn.neighbors", "KNeighbors"),
    *both("sklearn.neural_network", "MLP"),
    *(("sklearn.svm", name, {}) for name in ("SVC", "SVR", "NuSVR", "LinearSVC", "LinearSVR")),
    *(
        ("sklearn.linear_model", name, {})
        for name in ("LogisticRegression", "Ridge", "RidgeClassifier", "Lasso", "ElasticNet")
    ),
    ("sklearn.kernel_ridge", "KernelRidge", {}),
]
CONFIGURED = [
    *(("lightgbm", "LGBMRegressor", {"boosting_type": kind}) for kind in ("goss", "dart")),
    ("lightgbm", "LGBMRegressor", {"boosting_type": "rf", "subsample": 0.7, "subsample_freq": 1}),
    ("lightgbm", "LGBMRegressor", {"data_sample_strategy": "goss", "max_depth": 2}),
    ("lightgbm", "LGBMRegressor", {"feature_fraction": 0.8, "num_iterations": 9, "bagging": 0.9}),
    ("lightgbm", "LGBMRegressor", {"bagging_freq": 0, "lambda_l2": 1, "min_data_in_leaf": 5}),
    ("xgboost", "XGBRegressor", {"booster": "gblinear", "updater": "coord_descent"}),
    ("xgboost", "XGBRegressor", {"eta": 0.1, "alpha": 1, "lambda": 3}),
    ("xgboost", "XGBRegressor", {"grow_policy": "lossguide", "max_leaves": 8}),
    ("xgboost", "XGBRFRegressor", {}),
    ("catboost", "CatBoostRegressor", {"n_estimators": 9, "max_depth": 3, "reg_lambda": 1}),
    ("catboost", "CatBoostRegressor", {"bootstrap_type": "Bayesian", "eta": 0.1}),
    ("catboost", "CatBoostClassifier", {"bootstrap_type": "Bernoulli"}),
    ("sklearn.ensemble", "RandomForestRegressor", {"bootstrap": False}),
    ("sklearn.ensemble", "ExtraTreesRegressor", {"bootstrap": True, "oob_score": True}),
    ("sklearn.tree", "ExtraTreeRegressor", {}),
    *(("sklearn.svm", "SVR", {"kernel": kernel}) for kernel in ("linear", "poly", "sigmoid")),
    *(("sklearn.svm", "SVC", {"kernel": kernel}) for kernel in ("linear", "poly", "sigmoid")),
    ("sklearn.svm", "LinearSVC", {"penalty": "l1"}),
    ("sklearn.svm", "LinearSVR", {"loss": "squared_epsilon_insensitive"}),
    *(
        ("sklearn.kernel_ridge", "KernelRidge", {"kernel": kernel})
        for kernel in ("rbf", "laplacian", "poly", "sigmoid", "cosine")
    ),
    ("sklearn.linear_model", "LogisticRegression", {"solver": "newton-cholesky", "C": 3}),
    ("sklearn.linear_model", "LogisticRegression", {"solver": "saga", "l1_ratio": 0.5}),
    ("sklearn.linear_model", "LogisticRegression", {"penalty": None}),
    (
        "sklearn.linear_model",
        "LogisticRegression",
        {"solver": "saga", "penalty": "elasticnet", "l1_ratio": 0.5},
    ),
    ("sklearn.linear_model", "SGDClassifier", {"penalty": "elasticnet", "loss": "log_loss"}),
    ("sklearn.linear_model", "SGDRegressor", {"penalty": None, "learning_rate": "constant"}),
    ("sklearn.neighbors", "KNeighborsRegressor", {"metric": "cosine"}),
    *both("sklearn.neural_network", "MLP", solver="sgd"),
    ("sklearn.neural_network", "MLPRegressor", {"solver": "lbfgs", "hidden_layer_sizes": (8, 4)}),
]


def make(package, name, settings):
    kind = getattr(pytest.importorskip(package), name)
    try:
        model = kind(**QUIET.get(package, {}), **settings)
    except TypeError:
        pytest.skip(f"this version of {name} lacks one of {list(settings)}")
    if "random_state" in model.get_params():
        model.set_params(random_state=0)
    return model, LABELS if name.endswith(("Classifier", "SVC", "Regression")) else TARGET


def outputs(model, params, X, y):
    """Fit with few rounds, and predict as finely as the model can."""
    few = {
        name: 3 + value % 5 for name, value in params.items() if name in ROUNDS and value != 1000
    }
    fitted = clone(model).set_params(**{**params, **few}).fit(X, y)
    methods = ("decision_function", "predict_proba", "predict")
    return getattr(fitted, next(name for name in methods if hasattr(fitted, name)))(X[:, ::-1])


def every(cases):
    ids = [f"{name}{list(settings.values()) or ''}" for _, name, settings in cases]
    return pytest.mark.parametrize("case", cases, ids=ids)


@every(PLAIN + CONFIGURED)
def test_the_corners_of_the_space_fit(case):
    model, y = make(*case)
    space = Space(suggest_space(model, X, y))
    for corner in (0.0, 1.0):
        params = space.params_at(np.full(space.n_dims, corner))
        assert np.isfinite(outputs(model, params, X, y)).all(), params


@every(PLAIN + CONFIGURED)
def test_starts_are_distinct_and_complete_candidates_of_the_space(case):
    model, y = make(*case)
    for rows in (np.arange(12), np.arange(160), np.arange(12_000) % 160, np.arange(60_000) % 160):
        ranges, _, guide = suggest(model, X[rows], y[rows])
        space, starts = Space(ranges), guide.starts()
        assert len({space.key(start) for start in starts}) == len(starts)
        for start in starts:
            assert start.keys() == ranges.keys()
            assert all(axis.contains(start[name]) for name, axis in space.subspaces[0].items())


@pytest.mark.slow
@every(PLAIN + CONFIGURED)
@pytest.mark.parametrize("kind", ["tiny", "large values", "small values"])
def test_candidates_fit_on_awkward_data(case, kind):
    model, y = make(*case)
    rows = slice(24 if kind == "tiny" else 80)
    factor = {"tiny": 1, "large values": 1e3, "small values": 1e-3}[kind]
    features, y = X[rows] * factor, y[rows] * (factor if y is TARGET else 1)
    space = Space(suggest_space(model, features, y))
    for point in np.random.default_rng(0).integers(2, size=(3, space.n_dims)):
        params = space.params_at(point)
        assert np.isfinite(outputs(model, params, features, y)).all(), params


@pytest.mark.slow
@every(PLAIN + CONFIGURED)
def test_every_searched_name_changes_the_model(case):
    model, y = make(*case)
    space = Space(suggest_space(model, X, y))

    def acts(name, ends, coordinate):
        others = space.params_at(np.full(space.n_dims, coordinate))
        return not np.array_equal(*(outputs(model, {**others, name: end}, X, y) for end in ends))

    for name, axis in space.subspaces[0].items():
        ends = [5, 6] if name in ROUNDS else [axis.value_at(0), axis.value_at(1)]
        assert axis.size == 1 or any(acts(name, ends, at) for at in (0.2, 0.5, 0.9)), name


@pytest.mark.slow
@every(PLAIN + CONFIGURED)
def test_the_first_candidate_is_the_untuned_model(case):
    model, y = make(*case)
    split = [(np.arange(100), np.arange(100, 160))]
    search = SwarmSearchCV(model, "auto", n_iter=1, cv=split).fit(X, y)
    assert np.array_equal(search.predict(X[:, ::-1]), clone(model).fit(X, y).predict(X[:, ::-1]))


def test_the_catalogue_names_real_classes():
    from sklearn.utils import all_estimators

    known = {f"sklearn.{name}" for name, _ in all_estimators()}
    for key in FAMILIES:
        package, name = key.split(".")
        if package == "sklearn":
            assert key in known
        elif importlib.util.find_spec(package) and "XGBRF" not in name:  # on its way out
            assert hasattr(importlib.import_module(package), name)
