"""How many threads one fit runs on.

No parameter of the model changes. It is the defaults of OpenMP, BLAS and joblib that do, so a
number of threads that the user gave the model still holds.
"""

from __future__ import annotations

import contextlib
import math
import os
import threading
from collections.abc import Iterable, Iterator
from typing import Any

from joblib import cpu_count, parallel_config
from sklearn.compose import TransformedTargetRegressor
from sklearn.pipeline import Pipeline
from threadpoolctl import ThreadpoolController

from skswarm.space.ready_made._lineage import look_up

# LightGBM ignores OpenMP's limit and asks joblib for the number of cores, which reads this.
CORES_VARIABLE = "LOKY_MAX_CPU_COUNT"
# With fewer values of X for each, threads spend their time waiting for one another.
_VALUES_PER_WORKER = 50_000
# The models whose fit gets quicker almost in proportion to its threads, and the names for those.
_THREADS_OF = {
    "lightgbm.LGBMModel": "n_jobs num_threads num_thread nthread nthreads",
    "xgboost.XGBModel": "n_jobs nthread",
    "catboost.CatBoost": "thread_count",
    "sklearn.BaseHistGradientBoosting": "",
    "sklearn.BaseForest": "n_jobs",
}

_changing_threads = threading.Lock()


def workers_worth_using(X: Any) -> int:
    """Return how many workers' cores one fit on this data can use."""
    shape = getattr(X, "shape", None) or [len(X) if hasattr(X, "__len__") else 0]
    n_values = X.nnz if hasattr(type(X), "nnz") else math.prod(shape)
    return max(min(n_values // _VALUES_PER_WORKER, cpu_count()), 1)


@contextlib.contextmanager
def native_threads(n_threads: int, *, only_fewer: bool = False) -> Iterator[None]:
    """Set the threads of OpenMP, BLAS and LightGBM. Of overlapping calls, the first decides."""
    with contextlib.ExitStack() as stack:
        if _changing_threads.acquire(blocking=False):
            stack.callback(_changing_threads.release)
            stack.callback(_set_cores, os.environ.get(CORES_VARIABLE))
            _set_cores(str(n_threads))
            for library in ThreadpoolController().lib_controllers:
                if (before := library.num_threads) and (before > n_threads or not only_fewer):
                    stack.callback(library.set_num_threads, before)
                    library.set_num_threads(n_threads)
        yield


def _set_cores(number: str | None) -> None:
    if number is None:
        os.environ.pop(CORES_VARIABLE, None)
    else:
        os.environ[CORES_VARIABLE] = number


def joblib_threads(model: Any, n_threads: int) -> contextlib.AbstractContextManager[object]:
    """Make `n_jobs=None` mean this many threads, if the model is one such as a forest."""
    if n_threads > 1 and _leaves_n_jobs_open(model):
        return parallel_config(backend="threading", n_jobs=n_threads)
    return contextlib.nullcontext()


def _leaves_n_jobs_open(model: Any) -> bool:
    if any(v is not None for k, v in _params(model).items() if k.split("__")[-1] == "n_jobs"):
        return False
    own = _params(_last_step(model)[0])
    # A wrapper would run several models at once, each with all the threads and its own memory.
    return "n_jobs" in own and not any("__" in name for name in own)


def spreads_over_cores(estimator: Any, searched: Iterable[str] = ()) -> bool:
    """Tell whether only a model with threads is searched, and the user left their number open."""
    model, prefix = _last_step(estimator)
    if (names := look_up(model, _THREADS_OF)) is None:
        return False
    own, searched = _params(model), set(searched)
    return all(name.startswith(prefix) for name in searched) and all(
        own.get(name) is None and prefix + name not in searched for name in names.split()
    )


def _last_step(model: Any) -> tuple[Any, str]:
    """Also return the prefix of its parameters."""
    prefix = ""
    while isinstance(model, Pipeline | TransformedTargetRegressor):
        name, model = (
            model.steps[-1] if isinstance(model, Pipeline) else ("regressor", model.regressor)
        )
        prefix += f"{name}__"
    return model, prefix


def _params(model: Any) -> dict[str, Any]:
    return model.get_params() if hasattr(model, "get_params") else {}
