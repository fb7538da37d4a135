"""Laying one parameter's values out along an axis of a plot."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from skswarm.plot._canvas import literal
from skswarm.plot._history import History
from skswarm.space._axes import Axis, ChoiceAxis, Floats, IntegerAxis, RealAxis, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NUMBER_TICKS = 10
_MOST_CHOICE_TICKS = 30
_LONGEST_CHOICE = 32
_CHARACTERS_ACROSS = 30
# The gap, as a share of the range, before each value that has no place on a number line.
_GAP = 0.12


class Scale:
    """Where each row lies along a parameter: `positions`, NaN for rows that lack it.

    Choices get a slot each. A range is a number line, with slots after its end for values such as
    None that `initial_params` or another subspace brought in.
    """

    def __init__(self, history: History, name: str) -> None:
        self.name = name
        label = history.space.labels.of
        axes = [subspace[name] for subspace in history.space.subspaces if name in subspace]
        values = {row: params[name] for row, params in enumerate(history.params) if name in params}
        ranges = [axis for axis in axes if _is_range(axis)]
        self.numeric = bool(ranges)
        self.log = self.numeric and all(map(_is_log, ranges))
        self._whole = self.numeric and all(isinstance(axis, IntegerAxis) for axis in ranges)
        self._ends = [float(axis.value_at(end)) for axis in ranges for end in (0.0, 1.0)]

        listed = [value for axis in axes if not _is_range(axis) for value in axis.values or ()]
        everything = [*listed, *values.values()]
        slotted = {label(value): value for value in everything if not self._on_line(value)}
        if all(map(is_number, slotted.values())):
            slotted = dict(sorted(slotted.items(), key=lambda item: item[1]))
        self._ends += [float(value) for value in everything if self._on_line(value)]
        slots = dict(zip(slotted, self._slots(len(slotted)), strict=True))
        self._ticks = {slots[key]: literal(slotted[key], _LONGEST_CHOICE) for key in slots}

        self.positions: Floats = np.full(len(history.params), np.nan)
        for row, value in values.items():
            self.positions[row] = value if self._on_line(value) else slots[label(value)]

    def _on_line(self, value: Any) -> bool:
        floor = 0 if self.log else -math.inf
        return self.numeric and is_number(value) and floor < value < math.inf

    def _slots(self, count: int) -> list[float]:
        if not self.numeric:
            return list(range(count))
        low, high = min(self._ends), max(self._ends)
        gaps = _GAP * np.arange(1, count + 1)
        return (high * (high / low) ** gaps if self.log else high + (high - low) * gaps).tolist()

    def linear(self) -> Floats:
        """Return the positions on a scale where equal steps look equal."""
        return np.log(self.positions) if self.log else self.positions

    def apply(self, ax: Axes, side: Literal["x", "y"]) -> None:
        """Set the label, scale, limits and ticks of one side of `ax`."""
        ax.set(**{f"{side}label": literal(self.name)})
        if self.numeric:
            self._draw_line(ax, side)
        else:
            self._draw_slots(ax, side)

    def _draw_slots(self, ax: Axes, side: str) -> None:
        step = math.ceil(len(self._ticks) / _MOST_CHOICE_TICKS)
        places, texts = list(self._ticks)[::step], list(self._ticks.values())[::step]
        crowded = side == "x" and len(texts) * max(map(len, texts)) > _CHARACTERS_ACROSS
        slant = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        getattr(ax, f"set_{side}ticks")(places, texts, **slant)
        ax.set(**{f"{side}lim": (-0.5, len(self._ticks) - 0.5)})

    def _draw_line(self, ax: Axes, side: str) -> None:
        axis = getattr(ax, f"{side}axis")
        low, high = min(self._ends), max([*self._ends, *self._ticks])
        if self.log:
            ax.set(**{f"{side}scale": "log"})
            if high / low < 100:
                # Matplotlib's own labels for a short log axis overlap, and hide whole numbers.
                axis.get_minor_locator().set_params(subs=(2, 5) if high / low > 5 else "auto")
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter("{x:g}")
            margin = (high / low) ** 0.05
            limits = low / margin, high * margin
        else:
            axis.get_major_locator().set_params(integer=self._whole, nbins=5)
            limits = low - (high - low) / 20, high + (high - low) / 20
        ax.set(**{f"{side}lim": limits})
        if self._ticks:
            twin = ax.secondary_xaxis("top") if side == "x" else ax.secondary_yaxis("right")
            twin.set_ticks(list(self._ticks), list(self._ticks.values()))
            twin.minorticks_off()
            for place in self._ticks:
                (ax.axvline if side == "x" else ax.axhline)(place, color="0.85", lw=6, zorder=0)


def _is_range(axis: Axis) -> bool:
    if not isinstance(axis, ChoiceAxis):
        return axis.size > 1
    return axis.ordered and axis.size > _MOST_NUMBER_TICKS and all(map(math.isfinite, axis.values))


def _is_log(axis: Axis) -> bool:
    if isinstance(axis, RealAxis | IntegerAxis):
        return bool(axis.log)
    # A distribution or a long list is logarithmic if its median is nearer the geometric mean.
    low, middle, high = (axis.value_at(share) for share in (0.1, 0.5, 0.9))
    if axis.value_at(0.0) <= 0 or high < 3 * low:
        return False
    return bool(abs(middle - math.sqrt(low * high)) < abs(middle - (low + high) / 2))
