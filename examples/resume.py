"""Interrupt a search halfway, and resume it from its checkpoint."""

import tempfile

from sklearn.base import clone
from sklearn.datasets import load_digits
from sklearn.tree import DecisionTreeClassifier

from skswarm import Integer, Real, SearchProgress, SwarmSearchCV, read_journal


def press_ctrl_c_halfway(progress: SearchProgress) -> None:
    if progress.n_fits >= progress.max_fits / 2:
        raise KeyboardInterrupt


def main(n_iter: int = 30) -> tuple[SwarmSearchCV, SwarmSearchCV]:
    """Return the resumed search, and one that ran without a break."""
    X, y = load_digits(return_X_y=True)
    space = {"min_samples_leaf": Integer(1, 50, log=True), "max_features": Real(0.05, 1)}
    tree = DecisionTreeClassifier(random_state=0)
    unbroken = SwarmSearchCV(tree, space, n_iter=n_iter, random_state=0).fit(X, y)

    # A real run would name a lasting folder, and resume by running the same script again.
    with tempfile.TemporaryDirectory() as folder:
        first = clone(unbroken).set_params(checkpoint=folder, callback=press_ctrl_c_halfway)
        try:
            first.fit(X, y)
        except KeyboardInterrupt:
            print(f"Interrupted after {first.n_fits_} fits, at {first.best_score_:.4f}")
        print(f"The journal holds {len(read_journal(folder)['params'])} candidates")

        resumed = clone(unbroken).set_params(checkpoint=folder).fit(X, y)

    for name, search in (("Resumed", resumed), ("Unbroken", unbroken)):
        print(f"{name}: {search.best_score_:.4f} with {search.best_params_}")
    return resumed, unbroken


if __name__ == "__main__":
    main()
