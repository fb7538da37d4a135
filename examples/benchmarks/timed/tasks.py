"""The tasks of the three suites. Defaults are tuned on design tasks, never on held-out ones."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from sklearn.model_selection import train_test_split

from . import datasets
from .datasets import Table, from_keel, from_r, log_of_target

DESIGN, HELD_OUT = "design", "held-out"
CLASSES, NUMBERS = True, False
# More would add little precision, and every run has to predict them.
MOST_UNSEEN_ROWS = 50_000


@dataclass(frozen=True)
class Task:
    """A table, how many of its rows to train on, and the model that single-model tuners get."""

    group: str
    classifies: bool
    n_rows: int
    read: Callable[[], Table]
    model: str = "lightgbm"

    def split(self, seed: int) -> list[pd.DataFrame | np.ndarray]:
        """Return ``X_train, X_unseen, y_train, y_unseen``, with classes numbered from 0."""
        X, target = self.read()
        y = pd.factorize(target, sort=True)[0] if self.classifies else target.to_numpy(float)
        return train_test_split(
            X,
            y,
            train_size=self.n_rows,
            test_size=min(len(y) - self.n_rows, MOST_UNSEEN_ROWS),
            stratify=y if self.classifies else None,
            random_state=seed,
        )


_attrition = partial(from_r, "modeldata", "attrition", "Attrition")
_ames = partial(log_of_target, "modeldata", "ames", "Sale_Price")
_churn = partial(from_r, "modeldata", "wa_churn", "churn")
_concrete = partial(from_r, "modeldata", "concrete", "compressive_strength")
_diamonds = partial(log_of_target, "ggplot2", "diamonds", "price")
_sacramento = partial(log_of_target, "modeldata", "Sacramento", "price")
_votes = partial(from_r, "stevedata", "TV16", "votetrump", without=["uid"])
_wages = partial(log_of_target, "AER", "CPS1988", "wage")

# Design and held-out tasks take turns, so that a benchmark that is stopped early has both.
SUITES = {
    "tables": {
        "attrition": Task(DESIGN, CLASSES, 1_000, _attrition),
        "sacramento": Task(HELD_OUT, NUMBERS, 600, _sacramento),
        "ames": Task(DESIGN, NUMBERS, 2_000, _ames),
        "email": Task(HELD_OUT, CLASSES, 2_700, datasets.emails),
        "splice": Task(DESIGN, CLASSES, 2_200, partial(from_keel, "splice")),
        "optdigits": Task(HELD_OUT, CLASSES, 3_900, partial(from_keel, "optdigits")),
        "texture": Task(DESIGN, CLASSES, 3_800, partial(from_keel, "texture")),
        "loans": Task(HELD_OUT, NUMBERS, 7_000, datasets.loans),
        "churn": Task(DESIGN, CLASSES, 5_000, _churn),
        "wages": Task(HELD_OUT, NUMBERS, 20_000, _wages),
        "diamonds": Task(DESIGN, NUMBERS, 38_000, _diamonds),
        "votes": Task(HELD_OUT, CLASSES, 31_000, _votes),
    },
    "large": {
        "flights": Task(DESIGN, NUMBERS, 250_000, datasets.flight_delays),
        "births": Task(HELD_OUT, NUMBERS, 300_000, datasets.births),
        "clusters": Task(DESIGN, CLASSES, 200_000, datasets.clusters),
        "waves": Task(HELD_OUT, CLASSES, 1_000_000, datasets.waves),
        "lab-values": Task(HELD_OUT, NUMBERS, 300_000, datasets.lab_values),
        "spheres": Task(HELD_OUT, CLASSES, 400_000, datasets.spheres),
    },
    "tuners": {
        "svr-concrete": Task(DESIGN, NUMBERS, 500, _concrete, "svr"),
        "mlp-letters": Task(HELD_OUT, CLASSES, 5_000, partial(from_keel, "letter"), "mlp"),
        "mlp-pendigits": Task(DESIGN, CLASSES, 5_000, partial(from_keel, "penbased"), "mlp"),
        "forest-hours": Task(HELD_OUT, NUMBERS, 6_000, datasets.working_hours, "forest"),
        "lightgbm-diamonds": Task(DESIGN, NUMBERS, 15_000, _diamonds),
        "lightgbm-votes": Task(HELD_OUT, CLASSES, 20_000, _votes),
    },
}
TASKS = {name: task for tasks in SUITES.values() for name, task in tasks.items()}
