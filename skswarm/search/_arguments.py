"""Checks of the search's own arguments, made before any fit."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from skswarm._suggest import did_you_mean
from skswarm.algorithms import ALGORITHMS, SwarmAlgorithm, get_algorithm


def _is_flag(value: Any) -> bool:
    return isinstance(value, bool | np.bool_)


def _is_whole(value: Any) -> bool:
    return isinstance(value, numbers.Integral) and not _is_flag(value)


def _is_count(value: Any) -> bool:
    return _is_whole(value) and value >= 1


def _is_duration(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not _is_flag(value) and 0 < float(value) < np.inf


def _is_switch(value: Any) -> bool:
    return _is_flag(value) or (isinstance(value, str) and value == "auto")


def _is_seed(value: Any) -> bool:
    generator = isinstance(value, np.random.RandomState | np.random.Generator)
    return generator or (_is_whole(value) and value >= 0)


def _are_callbacks(value: Any) -> bool:
    return all(map(callable, value if isinstance(value, list | tuple) else [value]))


def _or_none(accepts: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: value is None or accepts(value)


_SECONDS = (_or_none(_is_duration), "a positive number of seconds, or None")
_SWITCH = (_is_switch, "'auto', True or False")
_RULES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "estimator": (
        lambda v: hasattr(v, "fit") and hasattr(v, "get_params") and not isinstance(v, type),
        "an estimator object, such as SVC()",
    ),
    "n_iter": (_is_count, "a positive integer"),
    "n_jobs": (_or_none(lambda v: _is_whole(v) and v != 0), "a non-zero integer or None"),
    "refit": (
        lambda v: _is_flag(v) or isinstance(v, str) or callable(v),
        "True, False, a metric's name or a callable",
    ),
    "verbose": (lambda v: _is_flag(v) or (_is_whole(v) and v >= 0), "0, 1 or 2"),
    "random_state": (_or_none(_is_seed), "a non-negative integer, a NumPy generator or None"),
    "error_score": (
        lambda v: isinstance(v, numbers.Real) or (isinstance(v, str) and v == "raise"),
        "a number or 'raise'",
    ),
    "return_train_score": (_is_flag, "True or False"),
    "objective": (_or_none(lambda v: isinstance(v, str)), "a metric's name or None"),
    "racing": _SWITCH,
    "max_time": _SECONDS,
    "patience": (_or_none(_is_count), "a positive integer or None"),
    "fit_timeout": _SECONDS,
    "checkpoint": (
        _or_none(lambda v: isinstance(v, str | os.PathLike) and v != ""),
        "a folder's path or None",
    ),
    "cache_steps": _SWITCH,
    "callback": (_or_none(_are_callbacks), "a callable, a list of callables or None"),
}


def check_arguments(search: Any) -> None:
    for name, (accepts, wording) in _RULES.items():
        value = getattr(search, name)
        if not accepts(value):
            raise ValueError(f"{name} must be {wording}; got {value!r}.")


def choose_algorithm(algorithm: Any, automatic: str) -> SwarmAlgorithm:
    if isinstance(algorithm, str) and algorithm.lower() == "auto":
        algorithm = automatic
    elif isinstance(algorithm, str) and "'auto'" in did_you_mean(algorithm, ["auto", *ALGORITHMS]):
        raise ValueError(f"Unknown algorithm {algorithm!r}. Did you mean 'auto'?")
    return get_algorithm(algorithm)


def draw_seed(random_state: Any) -> int:
    if _is_whole(random_state):
        return int(random_state)
    source = np.random.default_rng() if random_state is None else random_state
    return int.from_bytes(source.bytes(6), "little")  # small enough for any JSON reader
