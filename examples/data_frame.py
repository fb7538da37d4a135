"""Tune preprocessing and model together, on a data frame of numbers, categories and gaps.

Needs pandas.
"""

import numpy as np
import pandas as pd
from sklearn.compose import ColumnTransformer, make_column_selector
from sklearn.datasets import load_diabetes
from sklearn.impute import SimpleImputer
from sklearn.model_selection import train_test_split
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import OneHotEncoder, RobustScaler, StandardScaler
from sklearn.svm import SVR

from skswarm import Real, SwarmSearchCV


def load_patients() -> tuple[pd.DataFrame, pd.Series]:
    """Return the diabetes data with two columns as categories and a tenth of another blanked."""
    X, y = load_diabetes(return_X_y=True, as_frame=True, scaled=False)
    X["sex"] = X["sex"].astype("category")
    X["age"] = pd.cut(X["age"], [0, 40, 60, 120], labels=["young", "middle", "old"])
    X["bp"] = X["bp"].mask(np.random.default_rng(0).random(len(X)) < 0.1)
    return X, y


def main(n_iter: int = 30, n_jobs: int = -1) -> float:
    """Print a summary of the search, and return the held-out R²."""
    X_train, X_test, y_train, y_test = train_test_split(*load_patients(), random_state=0)

    numbers = Pipeline([("impute", SimpleImputer()), ("scale", StandardScaler())])
    categories = OneHotEncoder(handle_unknown="ignore")
    columns = ColumnTransformer(
        [
            ("numbers", numbers, make_column_selector(dtype_include="number")),
            ("categories", categories, make_column_selector(dtype_include="category")),
        ]
    )
    pipeline = Pipeline([("columns", columns), ("svr", SVR())])
    space = {
        "columns__numbers__impute__strategy": ["mean", "median"],
        "columns__numbers__scale": [StandardScaler(), RobustScaler()],
        "svr__C": Real(1, 1e4, log=True),
        "svr__gamma": Real(1e-4, 1, log=True),
    }
    search = SwarmSearchCV(pipeline, space, n_iter=n_iter, n_jobs=n_jobs, random_state=0)
    search.fit(X_train, y_train)

    r2 = search.score(X_test, y_test)
    print(search.summary(top=3))
    print(f"Held-out R2: {r2:.3f}")
    return r2


if __name__ == "__main__":
    main()
