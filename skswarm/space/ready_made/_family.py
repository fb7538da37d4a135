"""What an entry of the catalogue is made of."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from skswarm.space._dimensions import Integer, Real
from skswarm.space.ready_made._aliases import name_in_force
from skswarm.space.ready_made._inputs import Inputs

#: Parameter names and their dimensions. A false value leaves the parameter out.
Ranges = dict[str, Any]
#: Candidates to try first, the most promising first. Each need only name what it changes.
Starts = Sequence[Mapping[str, Any]]


class Own:
    """The model's own settings: `own[name]` follows aliases, and is None for what is not set."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self.params = model.get_params(deep=False)

    def spelling(self, name: str) -> str:
        return name_in_force(self.model, name, self.params)

    def __getitem__(self, name: str) -> Any:
        if (spelling := self.spelling(name)) in self.params:
            return self.params[spelling]
        return vars(self.model).get(name)  # a subclass may fix it in its constructor


class Effort(NamedTuple):
    """How the time of a fit follows the settings, for a model that learns in steps."""

    #: The parameter that counts the steps, and what it stands for if it is not set.
    length: str
    usual_length: int
    #: The parameter for the size of a step, and the power by which it falls as the steps grow.
    rate: str
    rate_power: float
    #: From the number of steps and all the settings, what the time is in proportion to.
    work: Callable[[float, Mapping[str, Any], Inputs], float]


@dataclass(frozen=True)
class Family:
    name: str
    package: str
    classes: str
    ranges: Callable[[Own, Inputs], Ranges]
    starts: Callable[[Own, Inputs], Starts] = lambda *_: ()
    effort: Effort | None = None
    #: Whether `get_params` lists only what was set, though `set_params` takes more.
    lists_only_set_params: bool = False
    #: What None, or a name that `get_params` does not list, stands for in the untuned model.
    defaults: Mapping[str, Any] = field(default_factory=dict)


def completed(start: Mapping[str, Any], ranges: Ranges, own: Mapping[str, Any]) -> dict[str, Any]:
    """Fill a start's gaps with the model's `own` values, and move each value into its range."""
    return {name: _inside(ranges[name], start.get(name, own[name])) for name in ranges}


def _inside(dimension: Real | Integer | list[Any], value: Any) -> Any:
    if isinstance(dimension, list):
        return next((choice for choice in dimension if np.array_equal(choice, value)), dimension[0])
    low, high = dimension.low, dimension.high
    if not isinstance(value, numbers.Real):
        value = math.sqrt(low * high) if dimension.log else (low + high) / 2
    if isinstance(dimension, Integer):
        return round(min(max(value, low), high))
    return float(min(max(float(f"{value:.2g}"), low), high))


def positive(value: Any) -> float | None:
    """Models write "no limit" as None, zero or a negative number."""
    return float(value) if isinstance(value, numbers.Real) and float(value) > 0 else None


def log_real(low: float, high: float, unit: float = 1.0) -> Real:
    """Return a log range in multiples of `unit`, with ends short enough to read."""
    low, high = sorted(float(f"{end * unit:.2g}") for end in (low, high))
    return Real(low, high, log=True)


def log_integer(low: int, high: int, at_most: float = float("inf")) -> Integer:
    """Return a log range. `at_most` lowers its upper end, but leaves two values."""
    return Integer(low, max(int(min(high, at_most)), low + 1), log=True)
