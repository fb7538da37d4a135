"""Ranges and starts for scikit-learn's multi-layer perceptron."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from sklearn.base import is_classifier

from skswarm.space.ready_made._family import (
    Effort,
    Family,
    Own,
    Ranges,
    Starts,
    log_integer,
    log_real,
)
from skswarm.space.ready_made._inputs import Inputs

# Beyond this, more rows stand in for more epochs.
_ROWS_FOR_ALL_EPOCHS = 5000
# In units of a layer: what a batch costs anyway. And the weights that cost as much as a unit.
_OVERHEAD_IN_UNITS, _WEIGHTS_A_UNIT = 100, 100
# A factor on the width, Adam's rate, penalty, epochs, and whether to try tanh.
_STARTS = (
    (2, 0.003, 0.03, 300, False),
    (2, 0.001, 0.1, 120, False),  # where the untuned model overfits
    (0.5, 0.003, 1, 40, False),  # for a target that is mostly noise
    (1, 0.005, 0.003, 400, True),
)


def _layers(own: Own, factor: float) -> tuple[int, ...]:
    return tuple(max(int(n * factor), 1) for n in np.atleast_1d(own["hidden_layer_sizes"]))


def _epochs(on_few_rows: int, data: Inputs) -> int:
    return max(int(on_few_rows * min(_ROWS_FOR_ALL_EPOCHS / data.n_rows, 1) ** 0.5), 2)


def _size_of_outputs(own: Own, data: Inputs) -> float:
    if is_classifier(own.model) or own["loss"] == "poisson":
        return 1
    return max(data.target_deviation, 1)


def _unit_of_rate(own: Own, data: Inputs) -> float:
    if own["solver"] == "sgd":  # unlike Adam's, its steps grow with the data's scale
        return 3 / (max(data.scale.squared_norm, 1) * _size_of_outputs(own, data))
    # To reach a large target, each layer's weights have to grow by their share of it.
    return float(_size_of_outputs(own, data) ** (1 / (len(_layers(own, 1)) + 1)))


def _ranges(own: Own, data: Inputs) -> Ranges:
    layers, in_epochs = _layers(own, 1), own["solver"] != "lbfgs"
    widths = [_layers(own, factor) for factor in (0.5, 1, 2, 4)]
    most_epochs = max(_epochs(1000, data), own["max_iter"])
    to_the_end = not own["early_stopping"]
    # tanh saturates on the way to a large target.
    free_activation = own["activation"] == "relu" and _size_of_outputs(own, data) < 3
    return {
        "hidden_layer_sizes": log_integer(32, max(512, *layers)) if len(layers) == 1 else widths,
        "activation": free_activation and ["relu", "tanh"],
        "alpha": log_real(1e-4, 3, data.weight),
        "learning_rate_init": in_epochs and log_real(5e-4, 0.03, _unit_of_rate(own, data)),
        "max_iter": to_the_end and log_integer(_epochs(25, data) if in_epochs else 25, most_epochs),
        # After the default ten epochs without a gain, a noisy loss is often still falling.
        "n_iter_no_change": in_epochs and to_the_end and own["n_iter_no_change"] == 10 and [50],
    }


def _starts(own: Own, data: Inputs) -> Starts:
    one_layer = len(_layers(own, 1)) == 1
    return [
        {
            "hidden_layer_sizes": 128 * width if one_layer else _layers(own, width),
            "activation": "tanh" if tanh else "relu",
            "alpha": alpha * data.weight,
            "learning_rate_init": rate * _unit_of_rate(own, data),
            "max_iter": epochs if own["solver"] == "lbfgs" else _epochs(epochs, data),
        }
        for width, rate, alpha, epochs, tanh in _STARTS
    ]


def _work(epochs: float, values: Mapping[str, Any], _: Inputs) -> float:
    layers = np.atleast_1d(values["hidden_layer_sizes"]).astype(float)
    return epochs * float(
        _OVERHEAD_IN_UNITS + layers.sum() + layers[:-1] @ layers[1:] / _WEIGHTS_A_UNIT
    )


_EFFORT = Effort("max_iter", 200, "learning_rate_init", 0.3, _work)
NETWORK = Family("MLP", "sklearn", "MLPClassifier MLPRegressor", _ranges, _starts, _EFFORT)
