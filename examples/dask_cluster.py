"""Run a search on a Dask cluster.

Needs the `dask` extra. The cluster here is a few processes on this machine; for a real one, give
`Client` the address of its scheduler, and install skswarm on its workers.
"""

import joblib
from distributed import Client, LocalCluster
from sklearn.datasets import load_digits
from sklearn.svm import SVC

from skswarm import Real, SwarmSearchCV


def main(n_iter: int = 20, n_workers: int = 2) -> SwarmSearchCV:
    """Print the best parameters, and return the search."""
    X, y = load_digits(return_X_y=True)
    space = {"C": Real(1e-2, 1e3, log=True), "gamma": Real(1e-6, 1e-2, log=True)}
    search = SwarmSearchCV(SVC(), space, n_iter=n_iter, n_jobs=-1, random_state=0)

    cluster = LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        host="127.0.0.1",
        # Even without a dashboard the scheduler serves its status, by default on a fixed port.
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )
    with cluster, Client(cluster), joblib.parallel_config(backend="dask"):
        search.fit(X, y)

    print(f"Accuracy {search.best_score_:.3f} with {search.best_params_}")
    return search


if __name__ == "__main__":
    main()
