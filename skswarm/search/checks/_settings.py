"""The user's arguments, checked once and frozen."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from sklearn.utils import check_random_state

from skswarm._support._did_you_mean import did_you_mean
from skswarm.algorithms import ALGORITHMS, SwarmAlgorithm, get_algorithm
from skswarm.search.checks._argument_rules import check_arguments
from skswarm.search.checks._auto_space import suggest_for_folds
from skswarm.search.checks._initial_params import complete_initial_params, with_own_values
from skswarm.search.checks._powerless_names import warn_of_powerless_names
from skswarm.search.checks._searched_names import check_parameter_names
from skswarm.space._space import Params, Space
from skswarm.space.ready_made._guide import Guide

Switch = bool | Literal["auto"]
Refit = bool | str | Callable[[dict[str, Any]], int]
RandomState = int | np.random.RandomState | np.random.Generator | None
_AS_GIVEN = (
    *("estimator", "n_iter", "objective", "refit", "random_state"),
    *("racing", "max_time", "patience", "n_jobs", "pre_dispatch", "fit_timeout", "cache_steps"),
    *("verbose", "estimate_score"),
)


@dataclass(frozen=True)
class Settings:
    """`Any` marks the user's own objects, which scikit-learn knows only by their methods."""

    name: str
    # When `fit` was called, by `time.monotonic`.
    started: float
    estimator: Any
    param_distributions: Mapping[str, Any] | Sequence[Mapping[str, Any]]
    space: Space
    initial: Sequence[Params]
    # The estimator's own settings, where the space is ready-made.
    untuned: Params | None
    guide: Guide | None
    algorithm: SwarmAlgorithm
    # None makes `max_time` the budget.
    n_iter: int | None
    asynchronous: bool
    asynchronous_was_auto: bool
    scoring: Any
    objective: str | None
    refit: Refit
    cv: Any
    random_state: RandomState
    raise_errors: bool
    error_score: float
    train_scores: bool
    racing: Switch
    max_time: float | None
    patience: int | None
    n_jobs: int | None
    pre_dispatch: int | str
    fit_timeout: float | None
    checkpoint: Path | None
    cache_steps: Switch
    # Of the ensemble; zero without one.
    most_members: float
    estimate_score: Switch
    verbose: int
    callbacks: Sequence[Callable[..., object]]
    # Whether a timed search may compare candidates on a sample of the rows.
    may_sample: bool = True
    # Candidates that a timed search tries once their subspace has its turn.
    later_starts: Sequence[Params] = ()
    # Above one, fewer fits run at once, and each uses the cores of so many workers.
    workers_per_fit: int = 1
    # By subspace, about how long its first fit will take, if that is known.
    first_seconds: Sequence[float] = ()

    @property
    def ready_made(self) -> bool:
        return self.guide is not None

    @property
    def deadline(self) -> float:
        return self.started + (self.max_time or math.inf)


def read_settings(
    name: str,
    arguments: Mapping[str, Any],
    automatic_algorithm: str,
    X: Any,
    y: Any,
    params: Mapping[str, Any],
) -> Settings:
    """Turn the constructor's arguments into settings, or refuse them."""
    started = time.monotonic()
    check_arguments(arguments)
    estimator, n_iter = arguments["estimator"], arguments["n_iter"]
    written, cv, own = arguments["param_distributions"], arguments["cv"], None
    guide = None
    if ready_made := isinstance(written, str):
        cv = list(cv) if isinstance(cv, Iterator) else cv  # it will be read twice
        written, own, guide = suggest_for_folds(written, estimator, cv, X, y, params)
    space = Space(written)
    if not ready_made:
        check_parameter_names(estimator, space)
        warn_of_powerless_names(estimator, space)
    initial = complete_initial_params(arguments["initial_params"], estimator, space, n_iter)
    untuned = None
    if own is not None and len(initial) < (n_iter or math.inf):
        untuned = with_own_values(own, estimator, space)
    asynchronous, ensemble = arguments["asynchronous"], arguments["ensemble"]
    scoring, checkpoint, callback = (arguments[n] for n in ("scoring", "checkpoint", "callback"))
    raise_errors = arguments["error_score"] == "raise"
    return Settings(
        name=name,
        space=space,
        initial=initial,
        started=started,
        cv=cv,
        untuned=untuned,
        guide=guide,
        param_distributions=written,
        most_members=math.inf if ensemble is True or ensemble is np.True_ else int(ensemble),
        asynchronous_was_auto=asynchronous == "auto",
        algorithm=choose_algorithm(arguments["algorithm"], automatic_algorithm),
        asynchronous=n_iter is None if asynchronous == "auto" else bool(asynchronous),
        scoring=sorted(scoring) if isinstance(scoring, set) else scoring,
        raise_errors=raise_errors,
        error_score=math.nan if raise_errors else arguments["error_score"],
        train_scores=bool(arguments["return_train_score"]),
        checkpoint=None if checkpoint is None else Path(checkpoint).expanduser(),
        callbacks=(callback,) if callable(callback) else tuple(callback or ()),
        **{key: arguments[key] for key in _AS_GIVEN},
    )


def choose_algorithm(algorithm: Any, automatic: str) -> SwarmAlgorithm:
    if isinstance(algorithm, str) and algorithm.lower() == "auto":
        algorithm = automatic
    elif isinstance(algorithm, str) and "'auto'" in did_you_mean(algorithm, ["auto", *ALGORITHMS]):
        raise ValueError(f"Unknown algorithm {algorithm!r}. Did you mean 'auto'?")
    return get_algorithm(algorithm)


def draw_seed(random_state: RandomState) -> int:
    if isinstance(random_state, int | np.integer):
        return int(random_state)
    source = check_random_state(None) if random_state is None else random_state
    return int.from_bytes(source.bytes(6), "little")  # small enough for any JSON reader
