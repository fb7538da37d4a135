"""Our boosters and forests, with their ranges and starts."""

from __future__ import annotations

import math
from typing import Any

from sklearn import ensemble

from skswarm.auto._contender import Contender, prefixed
from skswarm.auto._preparation import with_mean_targets
from skswarm.auto._problem import Problem
from skswarm.space._space import Params
from skswarm.space.ready_made._booster_starts import (
    MANY_ROWS,
    penalty_of_large_trees,
    share_of_columns,
)
from skswarm.space.ready_made._suggest import suggest

# The share of `max_time` that a start's fit should stay under.
_BOOSTER_SHARE, _FOREST_SHARE = 0.17, 0.03
# On many rows, one long fit is worth more than several short ones.
_LARGE_BOOSTER_SHARE = 0.24
_MOST_ROWS_OF_A_TREE = 50_000
_FEWEST_ROUNDS, _FEWEST_TREES = 10, 8
_HISTOGRAM_NAMES = {
    "n_estimators": "max_iter",
    "learning_rate": "learning_rate",
    "num_leaves": "max_leaf_nodes",
    "min_child_samples": "min_samples_leaf",
    "colsample_bytree": "max_features",
    "reg_lambda": "l2_regularization",
}


def booster(problem: Problem) -> Contender | None:
    table, root = problem.table, math.sqrt(problem.table.n_rows)
    starts = [
        {"n_estimators": 100, "learning_rate": 0.1, "num_leaves": 31},
        _start(problem, 250, 0.04, root / 4, rows_in_leaf=10, share_of_rows=0.8),
        _start(problem, 600, 0.06, root / 6, rows_in_leaf=5, share_of_rows=0.9),
    ]
    if table.n_rows >= MANY_ROWS:  # few fits are to be had, and the untuned model never wins
        starts = [
            _start(problem, rounds, rate, root * width, rows_in_leaf=20, share_of_rows=1.0)
            | {"reg_lambda": penalty_of_large_trees(classifies=problem.classifies)}
            for rounds, rate, width in ((150, 0.1, 0.8), (500, 0.05, 1.5))
        ]
    share = _LARGE_BOOSTER_SHARE if table.n_rows >= MANY_ROWS else _BOOSTER_SHARE
    starts = [_in_time(start, problem, share) for start in starts]
    seconds = _boosting_seconds(problem, starts[0])
    codes = {"categorical_column": list(range(len(table.levels)))} if table.levels else {}
    if model := _lightgbm(problem, **codes):
        return _contender("lightgbm", "passthrough", model, problem, starts, seconds)
    if table.is_sparse:
        return None
    model = _of_kind(ensemble, "HistGradientBoosting", problem)(random_state=problem.seed)
    model.set_params(early_stopping=False)  # its inner split fails on a rare class
    if problem.positive_loss:
        model.set_params(loss=problem.positive_loss)
    starts = [{_HISTOGRAM_NAMES[n]: s[n] for n in s if n in _HISTOGRAM_NAMES} for s in starts]
    prepare = with_mean_targets(problem)
    return _contender("hist_gradient_boosting", prepare, model, problem, starts, seconds)


def random_booster(problem: Problem) -> Contender | None:
    """Random thresholds give smoother predictions, and other errors than the booster's."""
    if problem.table.is_sparse or not (model := _lightgbm(problem, extra_trees=True)):
        return None
    root = math.sqrt(problem.table.n_rows)
    starts = [
        _start(problem, 300, 0.06, root / 3, rows_in_leaf=4, share_of_rows=1.0),
        _start(problem, 300, 0.04, 6, rows_in_leaf=15, share_of_rows=0.7),  # for a noisy target
        _start(problem, 800, 0.06, root / 3, rows_in_leaf=4, share_of_rows=1.0),
    ]
    starts = [_in_time(start, problem, _BOOSTER_SHARE) for start in starts]
    prepare, seconds = with_mean_targets(problem), _boosting_seconds(problem, starts[0]) / 2
    return _contender("lightgbm_random", prepare, model, problem, starts, seconds)


def extra_trees(problem: Problem) -> Contender:
    table = problem.table
    n_rows = min(table.n_rows, _MOST_ROWS_OF_A_TREE)
    leaf = 1 + n_rows // 5000
    seconds = 1e-3 + n_rows * math.log2(n_rows) * (table.width + 10) * 2.5e-9
    n_trees = int(min(max(_FOREST_SHARE * problem.max_time / seconds, _FEWEST_TREES), 64))
    start = {"n_estimators": n_trees, "max_features": 0.5, "min_samples_leaf": leaf}
    model = _of_kind(ensemble, "ExtraTrees", problem)(random_state=problem.seed)
    if problem.positive_loss:
        model.set_params(criterion="poisson")  # which leaves no leaf at zero
    if n_rows < table.n_rows:
        model.set_params(bootstrap=True, max_samples=n_rows / table.n_rows)
    prepare = with_mean_targets(problem)
    return _contender("extra_trees", prepare, model, problem, [start], n_trees * seconds)


def _contender(
    name: str, prepare: Any, model: Any, problem: Problem, starts: list[Params], seconds: float
) -> Contender:
    # The ranges of trees follow the rows and the target alone.
    ranges = suggest(model, problem.y, problem.y).space
    ranges = {name: ranges[name] for name in ranges if name not in ("extra_trees", "max_samples")}
    starts = [prefixed("model", start) for start in starts]
    return Contender(name, prepare, model, prefixed("model", ranges), starts, seconds=seconds)


def _lightgbm(problem: Problem, **settings: Any) -> Any:
    try:
        import lightgbm
    except (ImportError, OSError):  # the second, where OpenMP is missing
        return None
    kind, settings["objective"] = _of_kind(lightgbm, "LGBM", problem), problem.positive_loss
    return kind(subsample_freq=1, n_jobs=1, random_state=problem.seed, verbose=-1, **settings)


def _of_kind(module: Any, stem: str, problem: Problem) -> Any:
    return getattr(module, stem + ("Classifier" if problem.classifies else "Regressor"))


def _start(
    problem: Problem,
    rounds: int,
    rate: float,
    leaves: float,
    *,
    rows_in_leaf: int,
    share_of_rows: float,
) -> Params:
    table = problem.table
    return {
        "n_estimators": rounds,
        "learning_rate": rate,
        "num_leaves": int(min(max(leaves, 4), 1024)),
        "min_child_samples": min(rows_in_leaf, table.n_rows // 20 + 2),
        "colsample_bytree": share_of_columns(0.5 if table.n_columns > 20 else 0.8, table.width),
        "subsample": share_of_rows,
        "reg_lambda": 1.0,
    }


def boosts_in_time(problem: Problem) -> bool:
    """Tell whether the time allows a useful booster on all the rows."""
    return _rounds_in_time(problem, 256, _LARGE_BOOSTER_SHARE) > _FEWEST_ROUNDS


def _rounds_in_time(problem: Problem, leaves: int, share: float) -> int:
    return int(share * problem.max_time / _round_seconds(problem, leaves))


def _round_seconds(problem: Problem, leaves: int) -> float:
    table = problem.table
    for_rows = table.n_rows * (table.n_columns + 5) * math.log2(leaves) * 7e-10
    for_rows *= 1 + table.n_rows / 2.5e6  # many rows no longer fit the processor's cache
    for_leaves = leaves * max(table.n_columns, table.sparse_width / 4) * 1e-6
    return (for_rows + for_leaves) * problem.n_outputs


def _boosting_seconds(problem: Problem, start: Params) -> float:
    return float(start["n_estimators"] * _round_seconds(problem, start["num_leaves"]))


def _in_time(start: Params, problem: Problem, share: float) -> Params:
    """Take fewer and longer steps where the fit would be too slow."""
    rounds = max(_rounds_in_time(problem, start["num_leaves"], share), _FEWEST_ROUNDS)
    if rounds >= start["n_estimators"]:
        return start
    highest = 0.45 if rounds <= 25 and problem.table.n_rows >= MANY_ROWS else 0.3
    rate = min(start["learning_rate"] * start["n_estimators"] / rounds, highest)
    # Without the penalty, long steps make a classifier's probabilities run away.
    return {"reg_lambda": 1.0} | start | {"n_estimators": rounds, "learning_rate": rate}
