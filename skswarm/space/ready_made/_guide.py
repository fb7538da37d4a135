"""What a timed search knows of a ready-made model beyond its ranges."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from skswarm.space.ready_made._family import Family, Own, Ranges, completed, positive
from skswarm.space.ready_made._inputs import Inputs


@dataclass(frozen=True)
class Guide:
    """Its methods take and give candidates, with names as the search spells them."""

    family: Family
    own: Own
    data: Inputs
    # These two have the family's own names.
    ranges: Ranges
    untuned: Mapping[str, Any]
    prefix: str

    def named(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self._spelling(name): value for name, value in values.items()}

    def on_a_sample(self, n_rows: int) -> Guide:
        """Return the guide for fits that get only so many of the rows."""
        return replace(self, data=replace(self.data, fold_rows=n_rows))

    def starts(self) -> list[dict[str, Any]]:
        """Return complete candidates inside the space, in order of expected gain."""
        starts: list[dict[str, Any]] = []
        for start in self.family.starts(self.own, self.data):
            if (candidate := completed(start, self.ranges, self.untuned)) not in starts:
                starts.append(candidate)
        return [self.named(start) for start in starts]

    def work(self, params: Mapping[str, Any]) -> float:
        """Return a number that a candidate's time is roughly in proportion to."""
        if (effort := self.family.effort) is None:
            return 1.0
        values = self._values(params)
        n_steps = positive(values.get(effort.length)) or effort.usual_length
        return effort.work(n_steps, values, self.data)

    def growth(self, params: Mapping[str, Any], n_rows: int) -> float:
        """Return how many times the work on all the rows is that on `n_rows` of them."""
        few = replace(self, data=replace(self.data, n_rows=n_rows))
        return self.work(params) / few.work(params)

    def resized(self, params: Mapping[str, Any], factor: float) -> dict[str, Any] | None:
        """Return the candidate with `factor` times the steps, as far as its ranges allow."""
        effort, values = self.family.effort, self._values(params)
        if effort is None or effort.length not in self.ranges:
            return None
        before = positive(values[effort.length]) or effort.usual_length
        values = completed({effort.length: before * factor}, self.ranges, values)
        if effort.rate in self.ranges:
            rate = values[effort.rate] * (before / values[effort.length]) ** effort.rate_power
            values = completed({effort.rate: rate}, self.ranges, values)
        return self.named(values)

    def _values(self, params: Mapping[str, Any]) -> dict[str, Any]:
        given = {name: params.get(self._spelling(name)) for name in self.ranges}
        # A subclass may fix a parameter in its constructor.
        return {**vars(self.own.model), **self.own.params, **given}

    def _spelling(self, name: str) -> str:
        return self.prefix + self.own.spelling(name)
