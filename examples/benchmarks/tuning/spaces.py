"""Search spaces, described in terms that belong to no tuner."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats


@dataclass(frozen=True)
class Range:
    """Numbers from `low` to `high`, both included; whole numbers if `integer`."""

    low: Any
    high: Any
    log: bool = False
    integer: bool = False

    def quantile(self, share: float) -> float:
        """Return the value below which `share` of the range lies."""
        margin = 0.5 if self.integer else 0.0
        low, high = self.low - margin, self.high + margin
        value = low * (high / low) ** share if self.log else low + share * (high - low)
        value = float(np.clip(value, self.low, self.high))
        return round(value) if self.integer else value

    def rvs(self, random_state: Any = None) -> float:
        """Draw one value, as a SciPy distribution does."""
        return self.quantile(stats.uniform.rvs(random_state=random_state))


Subspace = dict[str, Range | list[Any]]
# Several subspaces are alternatives, told apart by their one value of BRANCH.
Space = list[Subspace]
BRANCH = "model"


def real(low: float, high: float, *, log: bool = False) -> Range:
    """Return a range of real numbers."""
    return Range(float(low), float(high), log)


def integer(low: int, high: int, *, log: bool = False) -> Range:
    """Return a range of whole numbers."""
    return Range(low, high, log, integer=True)


def branches(space: Space) -> dict[str, Subspace]:
    """Return alternative subspaces by the name of their model."""
    return {part[BRANCH][0]: part for part in space}  # type: ignore[index]


def flatten(space: Space) -> Subspace:
    """Merge alternatives into one subspace, for tuners that know no conditions."""
    merged = {name: values for part in space for name, values in part.items()}
    if len(space) > 1:
        merged[BRANCH] = list(branches(space))
    return merged


def convert(
    subspace: Subspace,
    from_range: Callable[[Range], Any],
    from_choices: Callable[[list[Any]], Any],
) -> dict[str, Any]:
    """Rewrite a subspace with a tuner's own classes."""
    return {
        name: from_range(values) if isinstance(values, Range) else from_choices(values)
        for name, values in subspace.items()
    }
