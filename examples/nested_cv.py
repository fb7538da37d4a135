"""Estimate how well a tuned model generalises, by cross-validating the whole search.

`best_score_` is the largest of many noisy scores, so it tends to flatter the model.
"""

import numpy as np
from sklearn.datasets import load_breast_cancer
from sklearn.model_selection import StratifiedKFold, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skswarm import Real, SwarmSearchCV


def main(n_iter: int = 20, n_outer: int = 5, n_jobs: int = -1) -> np.ndarray:
    """Print each outer fold's inner and outer accuracy, and return the outer ones."""
    X, y = load_breast_cancer(return_X_y=True)
    space = {"svc__C": Real(1e-2, 1e3, log=True), "svc__gamma": Real(1e-5, 1, log=True)}
    pipeline = make_pipeline(StandardScaler(), SVC())
    search = SwarmSearchCV(pipeline, space, n_iter=n_iter, random_state=0)

    # The outer folds take the cores, so each search runs on one.
    outer = StratifiedKFold(n_outer, shuffle=True, random_state=0)
    folds = cross_validate(search, X, y, cv=outer, n_jobs=n_jobs, return_estimator=True)

    for fitted, score in zip(folds["estimator"], folds["test_score"], strict=True):
        print(f"best_score_ {fitted.best_score_:.3f}, on the outer fold {score:.3f}")
    print(f"Accuracy to expect: {folds['test_score'].mean():.3f}")
    return folds["test_score"]


if __name__ == "__main__":
    main()
