"""Where to start a booster, by the size of the table."""

from __future__ import annotations

import math
from typing import NamedTuple

from sklearn.base import is_classifier

from skswarm.space.ready_made._family import Own, Starts
from skswarm.space.ready_made._gradients import units
from skswarm.space.ready_made._inputs import Inputs

FEW_ROWS, MANY_ROWS = 2000, 50_000
# From here on, large trees win more often than small ones.
ROWS_FOR_LARGE_TREES = 10_000
# A tree that sees fewer columns often lacks one that the others mean nothing without.
_FEWEST_COLUMNS = 5


class _Start(NamedTuple):
    rounds: int
    rate: float
    leaves: float
    rows_in_leaf: int
    share_of_rows: float
    share_of_columns: float
    l2_penalty: float
    random_cuts: bool = False


def share_of_columns(usual: float, n_columns: float) -> float:
    return min(max(usual, _FEWEST_COLUMNS / max(n_columns, 1)), 1.0)


def penalty_of_large_trees(*, classifies: bool) -> float:
    """Labels are noisy however good the model, so leaves with few of them need more shrinking."""
    return 12 if classifies else 5


def _by_size(data: Inputs, *, classifies: bool) -> list[_Start]:
    n_rows, root = data.n_rows, math.sqrt(data.usable_rows)
    if n_rows >= MANY_ROWS:
        penalty = penalty_of_large_trees(classifies=classifies)
        return [
            _Start(70, 0.2, 0.8 * root, 20, 1, 0.8, penalty),
            _Start(280, 0.3, 8, 50, 1, 0.7, 5),  # for columns whose effects just add up
            _Start(250, 0.1, root / 5, 20, 1, 0.8, penalty),
        ]
    small = _Start(300, 0.05, max(root / 10, 6), 10, 0.8, 0.4, 1)
    random = _Start(300, 0.08, max(root / 10, 6), 5, 0.8, 0.5, 1, random_cuts=True)
    large = _Start(250, 0.04, max(root / 2, 32), 10, 0.8, 0.7, 1)
    long = _Start(800, 0.04, max(root / 5, 10), 5, 0.8, 0.5, 1)
    return [large, small, long] if n_rows >= ROWS_FOR_LARGE_TREES else [small, random, large, long]


def booster_starts(own: Own, data: Inputs) -> Starts:
    """Spell each start in every library's names; a family takes those that it searches."""
    hessian = units(own, data).hessian
    return [
        {
            **dict.fromkeys(["n_estimators", "max_iter"], start.rounds),
            "learning_rate": start.rate,
            **dict.fromkeys(["num_leaves", "max_leaf_nodes", "max_leaves"], start.leaves),
            # A tree that is grown level by level leaves many of its branches short.
            "max_depth": 1.15 * math.log2(start.leaves),
            **dict.fromkeys(["min_child_samples", "min_samples_leaf"], start.rows_in_leaf),
            "min_child_weight": hessian * start.rows_in_leaf / 5,
            "subsample": start.share_of_rows,
            **dict.fromkeys(
                ["colsample_bytree", "max_features"],
                share_of_columns(start.share_of_columns, data.n_columns),
            ),
            **dict.fromkeys(["reg_lambda", "l2_regularization"], hessian * start.l2_penalty),
            "reg_alpha": 0,
            "extra_trees": start.random_cuts,
        }
        for start in _by_size(data, classifies=is_classifier(own.model))
    ]


def catboost_starts(_: Own, data: Inputs) -> Starts:
    """Its 1,000 untuned rounds are good but slow, so the first start is a quicker one."""
    quick, long = (300, 0.08, 5), (1200, 0.04, 6)
    if data.n_rows >= ROWS_FOR_LARGE_TREES:
        quick, long = (400, 0.15, 8), (1200, 0.08, 9)
    if data.n_rows >= MANY_ROWS:
        quick, long = (400, 0.2, 9), (1500, 0.12, 10)
    shared = {"l2_leaf_reg": 3, "random_strength": 1}
    return [
        {"iterations": rounds, "learning_rate": rate, "depth": depth, **shared}
        for rounds, rate, depth in (quick, long)
    ]
