"""How a booster's time follows its settings."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from skswarm.space.ready_made._family import Effort, positive
from skswarm.space.ready_made._inputs import Inputs

# Each level of a tree is a pass over the rows. Binning the columns takes as long as so many passes,
# and finding a leaf's best split as long as passing over so many rows.
_PASSES_TO_SET_UP, _ROWS_A_SPLIT = 100, 2000
# Few leaves hold fewer rows than this, however many are allowed.
_ROWS_OF_A_LEAF = 10
# Twice the rounds want a rate that is lower by this power of two.
_RATE_POWER = 0.6


def booster_effort(rounds: str, leaves: str, depth: str, usual_rounds: int = 100) -> Effort:
    """The arguments are the library's names."""

    def work(n_rounds: float, values: Mapping[str, Any], data: Inputs) -> float:
        n_leaves, levels = positive(values.get(leaves)), positive(values.get(depth))
        if levels or not n_leaves:
            n_leaves = min(n_leaves or math.inf, 2 ** min(levels or 6, 30))
        n_leaves = max(min(n_leaves, data.usable_rows / _ROWS_OF_A_LEAF), 2)
        passes = _PASSES_TO_SET_UP + n_rounds * math.log2(n_leaves)
        return passes * data.usable_rows + n_rounds * n_leaves * _ROWS_A_SPLIT

    return Effort(rounds, usual_rounds, "learning_rate", _RATE_POWER, work)
