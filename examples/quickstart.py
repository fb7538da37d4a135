"""Tune a pipeline that reads handwritten digits, and score it on images that it has not seen."""

from sklearn.datasets import load_digits
from sklearn.decomposition import PCA
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler
from sklearn.svm import SVC

from skswarm import Integer, Real, SwarmSearchCV


def main(n_iter: int = 25, n_jobs: int = -1) -> float:
    """Print the best parameters, and return the held-out accuracy."""
    X, y = load_digits(return_X_y=True)
    X_train, X_test, y_train, y_test = train_test_split(X, y, stratify=y, random_state=0)

    pipeline = make_pipeline(MinMaxScaler(), PCA(random_state=0), SVC())
    space = {
        "pca__n_components": Integer(5, 60),
        "svc__C": Real(1e-2, 1e3, log=True),
        "svc__gamma": Real(1e-4, 1e1, log=True),
    }
    search = SwarmSearchCV(pipeline, space, n_iter=n_iter, n_jobs=n_jobs, random_state=0, verbose=1)
    search.fit(X_train, y_train)

    accuracy = search.score(X_test, y_test)
    print(f"Best parameters: {search.best_params_}")
    print(f"Cross-validated accuracy: {search.best_score_:.3f}")
    print(f"Held-out accuracy: {accuracy:.3f}")
    return accuracy


if __name__ == "__main__":
    main()
