"""The tasks: ten that skswarm's default was designed on, and eight held out from that."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from lightgbm import LGBMClassifier, LGBMRegressor
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.impute import SimpleImputer
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import LogisticRegression, SGDClassifier
from sklearn.naive_bayes import MultinomialNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.svm import SVC, SVR
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

from .datasets import artwork_texts, credit_frame, keel, regression
from .problem import Task
from .spaces import BRANCH, Space, Subspace, integer, real


class ModelChoice(ClassifierMixin, BaseEstimator):
    """Fit the classifier that `model` names, so that tuners without subspaces can choose too."""

    def __init__(self, model: str, svc: Any, knn: Any, tree: Any, linear: Any) -> None:
        self.model = model
        self.svc = svc
        self.knn = knn
        self.tree = tree
        self.linear = linear

    def fit(self, X: np.ndarray, y: np.ndarray) -> ModelChoice:
        """Fit the chosen classifier on scaled inputs."""
        self.chosen_ = _scaled(clone(getattr(self, self.model))).fit(X, y)
        self.classes_ = self.chosen_.classes_
        return self

    def predict(self, X: np.ndarray) -> np.ndarray:
        """Predict with the chosen classifier."""
        return self.chosen_.predict(X)


def _scaled(model: BaseEstimator) -> Pipeline:
    return Pipeline([("scale", StandardScaler()), ("last", model)])


def _under(step: str, subspace: Subspace) -> Subspace:
    return {f"{step}__{name}": values for name, values in subspace.items()}


def _last(subspace: Subspace) -> Space:
    return [_under("last", subspace)]


def _branch(model: str, subspace: Subspace) -> Subspace:
    return {BRANCH: [model], **_under(model, subspace)}


_LIGHTGBM: dict[str, Any] = {
    "n_estimators": 40,
    "subsample_freq": 1,
    "max_bin": 31,
    "force_col_wise": True,
    "n_jobs": 1,
    "random_state": 0,
    "verbose": -1,
}
_BOOSTING: Subspace = {
    "learning_rate": real(1e-3, 1, log=True),
    "num_leaves": integer(2, 64, log=True),
    "min_child_samples": integer(1, 100, log=True),
    "subsample": real(0.3, 1),
    "colsample_bytree": real(0.3, 1),
    "reg_alpha": real(1e-4, 10, log=True),
    "reg_lambda": real(1e-4, 100, log=True),
}
_RBF: Subspace = {"C": real(1e-3, 1e4, log=True), "gamma": real(1e-5, 10, log=True)}
_TREE: Subspace = {
    "max_depth": integer(1, 20),
    "min_samples_leaf": integer(1, 60, log=True),
    "max_features": real(0.1, 1),
    "ccp_alpha": real(1e-6, 0.1, log=True),
}
_CLASS_TREE: Subspace = {**_TREE, "criterion": ["gini", "entropy"]}
_NETWORK: Subspace = {
    "learning_rate_init": real(1e-5, 1, log=True),
    "alpha": real(1e-6, 10, log=True),
    "hidden_layer_sizes": integer(4, 64, log=True),
    "batch_size": integer(40, 240, log=True),
    "activation": ["relu", "tanh", "logistic"],
    "beta_1": real(0.5, 0.99),
}
_NEIGHBOURS: Subspace = {
    "n_neighbors": integer(1, 60, log=True),
    "weights": ["uniform", "distance"],
}
_concrete = partial(regression, "modeldata", "concrete", "compressive_strength")

DESIGN = [
    Task(
        "svc-vehicle",
        "rugged",
        partial(keel, "vehicle"),
        "accuracy",
        _scaled(SVC()),
        _last(_RBF),
        max_rows=350,
    ),
    Task(
        "svc-sonar",
        "rugged",
        partial(keel, "sonar"),
        "accuracy",
        _scaled(SVC(max_iter=20_000)),
        _last(
            {
                **_RBF,
                "kernel": ["rbf", "poly", "sigmoid"],
                "degree": integer(2, 4),
                "coef0": real(-1, 2),
            }
        ),
    ),
    Task(
        "svr-concrete",
        "smooth",
        _concrete,
        "r2",
        _scaled(SVR(max_iter=5_000)),
        _last(
            {
                "C": real(1e-2, 1e3, log=True),
                "gamma": real(1e-4, 10, log=True),
                "epsilon": real(1e-3, 1, log=True),
            }
        ),
        max_rows=300,
    ),
    Task(
        "lightgbm-phoneme",
        "smooth",
        partial(keel, "phoneme"),
        "neg_log_loss",
        LGBMClassifier(**_LIGHTGBM),
        [_BOOSTING],
    ),
    Task(
        "lightgbm-german",
        "smooth",
        partial(keel, "german"),
        "roc_auc",
        LGBMClassifier(**_LIGHTGBM),
        [_BOOSTING],
        max_rows=400,
    ),
    Task("lightgbm-concrete", "smooth", _concrete, "r2", LGBMRegressor(**_LIGHTGBM), [_BOOSTING]),
    Task(
        "tree-segment",
        "rugged",
        partial(keel, "segment"),
        "accuracy",
        DecisionTreeClassifier(random_state=0),
        [_CLASS_TREE],
    ),
    Task(
        "tree-college",
        "rugged",
        partial(regression, "ISLR", "College", "Outstate"),
        "r2",
        DecisionTreeRegressor(random_state=0),
        [{**_TREE, "criterion": ["squared_error", "absolute_error"]}],
    ),
    Task(
        "mlp-vehicle",
        "smooth",
        partial(keel, "vehicle"),
        "neg_log_loss",
        _scaled(MLPClassifier(max_iter=12, random_state=0)),
        _last(_NETWORK),
        max_rows=300,
    ),
    Task(
        "sgd-vehicle",
        "rugged",
        partial(keel, "vehicle"),
        "accuracy",
        _scaled(SGDClassifier(penalty="elasticnet", max_iter=20, random_state=0)),
        _last(
            {
                "alpha": real(1e-7, 1, log=True),
                "l1_ratio": real(0, 1),
                "eta0": real(1e-5, 1, log=True),
                "loss": ["hinge", "log_loss", "modified_huber"],
                "learning_rate": ["constant", "invscaling", "adaptive"],
            }
        ),
        max_rows=450,
    ),
]

_CREDIT_COLUMNS = ColumnTransformer(
    [
        (
            "categories",
            OneHotEncoder(handle_unknown="infrequent_if_exist", sparse_output=False),
            ["Home", "Marital", "Records", "Job"],
        )
    ],
    remainder=make_pipeline(SimpleImputer(), StandardScaler()),
)

HELD_OUT = [
    Task(
        "forest-ionosphere",
        "rugged",
        partial(keel, "ionosphere"),
        "roc_auc",
        RandomForestClassifier(n_estimators=8, random_state=0),
        [{**_CLASS_TREE, "max_features": real(0.03, 0.6), "max_samples": real(0.2, 1)}],
    ),
    Task(
        "text-artworks",
        "smooth",
        artwork_texts,
        "neg_log_loss",
        Pipeline([("words", TfidfVectorizer()), ("last", MultinomialNB())]),
        [
            {
                "words__min_df": integer(1, 10, log=True),
                "words__max_df": real(0.1, 1),
                "words__max_features": integer(20, 2000, log=True),
                "words__use_idf": [True, False],
                "words__binary": [True, False],
                "words__norm": ["l1", "l2"],
                "last__alpha": real(1e-4, 10, log=True),
            }
        ],
        max_rows=500,
    ),
    Task(
        "columns-credit",
        "smooth",
        credit_frame,
        "roc_auc",
        Pipeline([("columns", _CREDIT_COLUMNS), ("last", SVC(max_iter=5_000))]),
        [
            {
                "columns__categories__min_frequency": integer(1, 100, log=True),
                "columns__remainder__simpleimputer__strategy": ["mean", "median", "constant"],
                **_under("last", _RBF),
            }
        ],
        max_rows=300,
    ),
    Task(
        "models-vowel",
        "rugged",
        partial(keel, "vowel"),
        "accuracy",
        ModelChoice(
            "svc",
            SVC(),
            KNeighborsClassifier(),
            DecisionTreeClassifier(random_state=0),
            LogisticRegression(max_iter=30),
        ),
        [
            _branch("svc", _RBF),
            _branch("knn", _NEIGHBOURS),
            _branch("tree", _CLASS_TREE),
            _branch("linear", {"C": real(1e-4, 1e3, log=True)}),
        ],
        max_rows=400,
    ),
    Task(
        "wide-spambase",
        "smooth",
        partial(keel, "spambase"),
        "neg_log_loss",
        LGBMClassifier(**_LIGHTGBM),
        [
            {
                **_BOOSTING,
                "n_estimators": integer(5, 50, log=True),
                "max_depth": integer(1, 10),
                "max_bin": integer(4, 63, log=True),
                "min_split_gain": real(1e-4, 10, log=True),
                "min_child_weight": real(1e-3, 10, log=True),
                "feature_fraction_bynode": real(0.1, 1),
                "extra_trees": [False, True],
            }
        ],
        max_rows=400,
    ),
    Task(
        "knn-heart",
        "rugged",
        partial(keel, "heart"),
        "accuracy",
        _scaled(KNeighborsClassifier(algorithm="brute")),
        [{**_under("last", {**_NEIGHBOURS, "p": real(1, 4)}), "scale__with_std": [True, False]}],
    ),
    Task(
        "kernel-ridge-houses",
        "smooth",
        partial(regression, "mosaicData", "SaratogaHouses", "price"),
        "r2",
        _scaled(KernelRidge()),
        _last(
            {
                "alpha": real(1e-6, 100, log=True),
                "gamma": real(1e-5, 10, log=True),
                "kernel": ["rbf", "laplacian"],
            }
        ),
        max_rows=400,
    ),
    Task(
        "mlp-quakes",
        "smooth",
        partial(regression, "datasets", "quakes", "depth"),
        "r2",
        _scaled(MLPRegressor(max_iter=12, random_state=0)),
        _last(_NETWORK),
        max_rows=350,
    ),
]

GROUPS = {"held-out": HELD_OUT, "design": DESIGN}
TASKS = {task.name: task for group in GROUPS.values() for task in group}
