"""Choose between three models and tune the winner, in one search."""

from collections import Counter

from sklearn.datasets import make_moons
from sklearn.linear_model import RidgeClassifier
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from skswarm import Integer, Real, SwarmSearchCV


def main(n_iter: int = 40, n_jobs: int = -1) -> SwarmSearchCV:
    """Print how the fits were shared among the models, and return the search."""
    X, y = make_moons(600, noise=0.25, random_state=0)

    pipeline = Pipeline([("scale", StandardScaler()), ("model", SVC())])
    subspaces = [
        {"model": [RidgeClassifier()], "model__alpha": Real(1e-3, 1e3, log=True)},
        {
            "model": [SVC()],
            "model__C": Real(1e-2, 1e3, log=True),
            "model__gamma": Real(1e-2, 1e2, log=True),
        },
        {"model": [DecisionTreeClassifier(random_state=0)], "model__max_depth": Integer(1, 12)},
    ]
    search = SwarmSearchCV(pipeline, subspaces, n_iter=n_iter, n_jobs=n_jobs, random_state=0)
    results = search.fit(X, y).cv_results_

    fits: Counter[str] = Counter()
    for model, n_fits in zip(results["param_model"], results["n_splits_scored"], strict=True):
        fits[type(model).__name__] += n_fits
    for name, n_fits in fits.most_common():
        print(f"{name}: {n_fits} fits")
    print(f"Best, with an accuracy of {search.best_score_:.3f}: {search.best_estimator_['model']}")
    return search


if __name__ == "__main__":
    main()
