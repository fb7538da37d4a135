"""Tune LightGBM, starting from its defaults.

Needs lightgbm.
"""

from lightgbm import LGBMRegressor
from sklearn.datasets import load_diabetes
from sklearn.model_selection import train_test_split

from skswarm import Integer, Real, SwarmSearchCV


def main(n_iter: int = 40, n_jobs: int = -1) -> tuple[float, float]:
    """Return the held-out R² of the default model and of the tuned one."""
    X, y = load_diabetes(return_X_y=True, as_frame=True)
    X_train, X_test, y_train, y_test = train_test_split(X, y, random_state=0)

    # One thread per model, because the search already runs a fit on every core.
    model = LGBMRegressor(n_jobs=1, subsample_freq=1, random_state=0, verbose=-1)
    space = {
        "n_estimators": Integer(20, 500, log=True),
        "learning_rate": Real(0.005, 0.5, log=True),
        "num_leaves": Integer(2, 64, log=True),
        "min_child_samples": Integer(1, 100, log=True),
        "subsample": Real(0.3, 1),
        "colsample_bytree": Real(0.3, 1),
    }
    search = SwarmSearchCV(
        model,
        space,
        n_iter=n_iter,
        initial_params=[{}],  # the first candidate is the model as it stands
        n_jobs=n_jobs,
        random_state=0,
    ).fit(X_train, y_train)

    default = model.fit(X_train, y_train).score(X_test, y_test)
    tuned = search.score(X_test, y_test)
    print(search.summary(top=3))
    print(f"Held-out R2: {default:.3f} by default, {tuned:.3f} tuned")
    return default, tuned


if __name__ == "__main__":
    main()
