"""Ranges for boosters."""

from __future__ import annotations

import math

from skswarm.space._dimensions import Integer, Real
from skswarm.space.ready_made._booster_effort import booster_effort
from skswarm.space.ready_made._booster_starts import (
    FEW_ROWS,
    MANY_ROWS,
    ROWS_FOR_LARGE_TREES,
    booster_starts,
    catboost_starts,
)
from skswarm.space.ready_made._family import Family, Own, Ranges, log_integer, log_real
from skswarm.space.ready_made._gradients import informative_rows, units
from skswarm.space.ready_made._inputs import Inputs


def _stops_early(own: Own, data: Inputs, *settings: str) -> bool:
    """Look at the model and at the arguments of its `fit`, for a setting or a callback."""
    given = [value for name in settings for value in (own[name], data.fit_params.get(name))]
    callbacks = [*(own["callbacks"] or ()), *(data.fit_params.get("callbacks") or ())]
    return any(value and value > 0 for value in given) or any(
        "EarlyStop" in kind.__name__ and getattr(callback, "enabled", True)
        for callback in callbacks
        for kind in type(callback).__mro__
    )


def _rounds(own_rounds: int | None, data: Inputs) -> Integer:
    fewest, most = (50, 1000 if data.n_rows < FEW_ROWS else 1500)
    return log_integer(fewest if data.n_rows < MANY_ROWS else 20, max(most, own_rounds or 0))


def _rate(data: Inputs) -> Real:
    """Few rows are soon overfitted; on many, slow learning takes too long."""
    if data.n_rows < FEW_ROWS:
        return log_real(0.008, 0.3)
    return log_real(0.012, 0.3) if data.n_rows < MANY_ROWS else log_real(0.025, 0.5)


def _leaves(own: Own, data: Inputs) -> Integer:
    depth = own["max_depth"] or 0
    by_rows = (2 if data.n_rows < MANY_ROWS else 4) * math.sqrt(data.n_rows)
    most = min(by_rows, 2 ** min(depth, 12) if depth > 0 else 4096)
    return log_integer(min(max(int(most / 40), 4), 8) if most >= 8 else 2, 4096, at_most=most)


def _rows_in_leaf(low: int, data: Inputs) -> Integer:
    return log_integer(low, 100 if data.n_rows < MANY_ROWS else 300, at_most=data.fold_rows / 5)


def _hessian_in_leaf(own: Own, data: Inputs) -> Real:
    most = min(30 if data.n_rows < MANY_ROWS else 100, informative_rows(own, data) / 50)
    return log_real(min(0.1, most / 10), most, units(own, data).hessian)


def _l1_penalty(own: Own, data: Inputs) -> Real | None:
    """Without the gradients' size, any range could leave nothing but constant models."""
    gradient = units(own, data).gradient
    return None if gradient is None else log_real(0.003, 10, gradient)


def _l2_penalty(own: Own, data: Inputs) -> Real:
    return log_real(0.01, 100, units(own, data).hessian)


def _gradient_boosting(own: Own, data: Inputs) -> Ranges:
    return {
        "n_estimators": log_integer(
            50 if data.n_rows < MANY_ROWS else 25, max(800, own["n_estimators"])
        ),
        "learning_rate": _rate(data),
        "max_depth": Integer(2, 8 if data.n_rows < MANY_ROWS else 12),
        "min_samples_leaf": _rows_in_leaf(1, data),
        "subsample": Real(0.5, 1),
        "max_features": Real(0.2, 1),
    }


def _histogram_boosting(own: Own, data: Inputs) -> Ranges:
    return {
        "max_iter": _rounds(own["max_iter"], data),
        "learning_rate": _rate(data),
        "max_leaf_nodes": _leaves(own, data),
        "min_samples_leaf": _rows_in_leaf(2, data),
        "max_features": Real(0.2, 1),
        "l2_regularization": _l2_penalty(own, data),
    }


def _lightgbm(own: Own, data: Inputs) -> Ranges:
    boosts = own["boosting_type"] not in ("rf", "random_forest")
    bags = "goss" not in (own["boosting_type"], own["data_sample_strategy"]) and not (
        own["pos_bagging_fraction"] or own["neg_bagging_fraction"]
    )
    stops_early, hessian = _stops_early(own, data, "early_stopping_round"), units(own, data).hessian
    # The default least hessian of a leaf is meant to stop nothing but division by zero.
    lower_floor = hessian < 0.1 and own["min_child_weight"] == 1e-3
    return {
        "n_estimators": not stops_early and _rounds(own["n_estimators"], data),
        "learning_rate": boosts and _rate(data),
        "num_leaves": _leaves(own, data),
        "min_child_samples": _rows_in_leaf(2, data),
        "min_child_weight": lower_floor and [float(f"{1e-3 * hessian:.1g}")],
        "subsample": bags and Real(0.6, 1 if boosts else 0.95),
        "subsample_freq": bags and not own["subsample_freq"] and [1],
        "colsample_bytree": Real(0.3, 1),
        "extra_trees": data.n_rows < ROWS_FOR_LARGE_TREES and [False, True],
        "reg_alpha": _l1_penalty(own, data),
        "reg_lambda": _l2_penalty(own, data),
    }


def _xgboost_forest(own: Own, data: Inputs) -> Ranges:
    return {
        "max_depth": Integer(4, 16),
        "min_child_weight": _hessian_in_leaf(own, data),
        "subsample": Real(0.5, 1),
        "colsample_bynode": own["tree_method"] != "exact" and Real(0.2, 1),
    }


def _xgboost(own: Own, data: Inputs) -> Ranges:
    stops_early = _stops_early(own, data, "early_stopping_rounds")
    rounds = not stops_early and _rounds(own["n_estimators"], data)
    if own["booster"] == "gblinear":  # its penalties are set against means, not sums
        gradient, hessian = units(own, data)
        return {
            "n_estimators": rounds,
            "reg_alpha": gradient and log_real(1e-6, 1, gradient / data.weight),
            "reg_lambda": log_real(1e-6, 1, hessian / data.weight),
        }
    by_leaves = bool(own["max_leaves"]) and own["tree_method"] != "exact"
    deepest = max(int(math.log2(data.n_rows)) - (3 if data.n_rows < MANY_ROWS else 2), 6)
    return {
        "n_estimators": rounds,
        "learning_rate": _rate(data),
        # Zero lifts the default depth of 6, which allows only 64 leaves.
        "max_depth": own["max_depth"] is None and [0]
        if by_leaves
        else Integer(2, min(deepest, 16)),
        "max_leaves": by_leaves and _leaves(own, data),
        "min_child_weight": _hessian_in_leaf(own, data),
        "subsample": Real(0.6, 1),
        "colsample_bytree": Real(0.3, 1),
        "reg_alpha": _l1_penalty(own, data),
        "reg_lambda": _l2_penalty(own, data),
    }


def _catboost(own: Own, data: Inputs) -> Ranges:
    """CatBoost scales its penalty by the mean weight itself."""
    stops_early = own["od_type"] == "Iter" or _stops_early(
        own, data, "early_stopping_rounds", "od_pval"
    )
    return {
        "iterations": not stops_early and log_integer(100, max(1500, own["iterations"] or 0)),
        "learning_rate": _rate(data),
        "depth": Integer(3, 7 if data.n_rows < FEW_ROWS else 9 if data.n_rows < MANY_ROWS else 12),
        "l2_leaf_reg": log_real(0.1, 30),
        "random_strength": log_real(0.1, 10),
        "subsample": own["bootstrap_type"] in ("Bernoulli", "MVS", "Poisson") and Real(0.6, 0.99),
    }


_XGBOOST_DEFAULTS = {
    "n_estimators": 100,
    "learning_rate": 0.3,
    "max_depth": 6,
    "min_child_weight": 1.0,
    "subsample": 1.0,
    "colsample_bytree": 1.0,
    "reg_alpha": 0.0,
}

BOOSTERS = (
    Family(
        "LightGBM",
        "lightgbm",
        "LGBMModel",
        _lightgbm,
        booster_starts,
        booster_effort("n_estimators", "num_leaves", "max_depth"),
        defaults={"extra_trees": False},
    ),
    Family(
        "XGBoost",
        "xgboost",
        "XGBModel",
        _xgboost,
        booster_starts,
        booster_effort("n_estimators", "max_leaves", "max_depth"),
        defaults=_XGBOOST_DEFAULTS,
    ),
    Family("XGBoost", "xgboost", "XGBRFClassifier XGBRFRegressor", _xgboost_forest),
    Family(
        "CatBoost",
        "catboost",
        "CatBoost",
        _catboost,
        catboost_starts,
        booster_effort("iterations", "max_leaves", "depth", usual_rounds=1000),
        lists_only_set_params=True,
    ),
    *(
        Family(
            name,
            "sklearn",
            f"{name}Classifier {name}Regressor",
            ranges,
            booster_starts,
            booster_effort(rounds, "max_leaf_nodes", "max_depth"),
        )
        for name, ranges, rounds in (
            ("HistGradientBoosting", _histogram_boosting, "max_iter"),
            ("GradientBoosting", _gradient_boosting, "n_estimators"),
        )
    ),
)
