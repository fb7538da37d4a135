"""Reading each way of writing a dimension into an axis."""

from __future__ import annotations

import copy
import numbers
import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from skswarm.space._axes import (
    Axis,
    ChoiceAxis,
    IntegerAxis,
    QuantileAxis,
    RealAxis,
    is_number,
)
from skswarm.space._dimensions import Categorical, Integer, Real
from skswarm.space._identity import Labels, unwrap

_SAMPLE_SIZE = 1024
_MOST_LISTED_VALUES = 4096
_NEGLIGIBLE_MASS = 1e-9


def parse_dimension(name: str, written: Any, labels: Labels) -> Axis:
    """Return the axis for `param_distributions[name]`, or say what is wrong with it."""
    where = f"param_distributions[{name!r}]"
    if type(written).__module__.startswith("skopt."):
        written = _from_scikit_optimize(written)
    if isinstance(written, Real):
        if written.low == written.high:
            return ChoiceAxis([float(written.low)], labels)
        return RealAxis(float(written.low), float(written.high), written.log)
    if isinstance(written, Integer):
        return IntegerAxis(range(int(written.low), int(written.high) + 1), written.log)
    if isinstance(written, Categorical):
        return ChoiceAxis(written.choices, labels)
    if isinstance(written, range) and written:
        return IntegerAxis(written if written.step > 0 else written[::-1])
    if hasattr(written, "cdf") and (hasattr(written, "ppf") or hasattr(written, "icdf")):
        return _distribution_axis(where, written, labels)
    if hasattr(written, "rvs"):
        return _sampled_axis(written, labels)
    return ChoiceAxis(_choices(where, written), labels)


def _from_scikit_optimize(dimension: Any) -> Real | Integer | Categorical:
    # Their `rvs` wraps each value in a list, so sampling them would not do.
    if hasattr(dimension, "categories"):
        return Categorical(dimension.categories)
    kind = Integer if type(dimension).__name__ == "Integer" else Real
    return kind(dimension.low, dimension.high, log=dimension.prior == "log-uniform")


def _choices(where: str, written: Any) -> Sequence[Any]:
    listed = isinstance(written, Sequence) or np.ndim(written) > 0
    if not listed or isinstance(written, str | bytes | Mapping):
        raise TypeError(
            f"{where} must be a list of choices, a range or a SciPy distribution, got {written!r}. "
            "Write a range as Real(low, high) or Integer(low, high); to fix a single value, wrap "
            "it in a list."
        )
    if len(written) == 0:
        raise ValueError(f"{where} is empty. Give at least one value, or remove the entry.")
    if isinstance(written, tuple) and _looks_like_a_range(written):
        low, high = sorted(written[:2])
        kind = "Integer" if isinstance(low + high, numbers.Integral) else "Real"
        warnings.warn(
            f"{where} = {written} is read as choices, not a range. For a range write "
            f"{kind}({low}, {high}) (Real for floats, Integer for whole "
            "numbers); for choices, a list.",
            stacklevel=2,
        )
    return Categorical(written).choices


def _looks_like_a_range(written: tuple[Any, ...]) -> bool:
    """Tell whether scikit-optimize would read the tuple as one."""
    prior = [item if isinstance(item, str) else None for item in written[2:]]
    ends = len(written) >= 2 and all(map(is_number, written[:2]))
    return ends and prior in ([], ["uniform"], ["log-uniform"])


def _distribution_axis(where: str, distribution: Any, labels: Labels) -> Axis:
    quantile = getattr(distribution, "ppf", None) or distribution.icdf
    try:
        with np.errstate(all="ignore"):
            median = quantile(0.5)
    except TypeError as error:
        raise TypeError(
            f"{where} lacks its arguments. Call it, as in loguniform(1, 10)."
        ) from error
    if np.ndim(median) != 0 or not np.isfinite(median):
        raise ValueError(
            f"{where} is not a valid distribution of one number. Check its arguments: "
            "bounds must be in order, and a log range must start above zero."
        )
    family = getattr(distribution, "dist", distribution)
    support = distribution.support() if hasattr(distribution, "support") else (-np.inf, np.inf)
    if isinstance(family, type(stats.randint)):
        return IntegerAxis(range(int(support[0]), int(support[1]) + 1))
    if not hasattr(distribution, "pmf") or distribution.pmf(median) == 0:
        return QuantileAxis(quantile, distribution.cdf, support, whole=False)

    if hasattr(family, "xk"):
        values = family.xk + (support[0] - family.xk[0])
    else:
        first, last = quantile(_NEGLIGIBLE_MASS), quantile(1 - _NEGLIGIBLE_MASS)
        if last - first > _MOST_LISTED_VALUES:
            return QuantileAxis(quantile, distribution.cdf, support, whole=True)
        values = np.arange(first, last + 1)
    mass = distribution.pmf(values)
    if np.all(values % 1 == 0):
        values = values.astype(int)
    return ChoiceAxis(values[mass > 0].tolist(), labels, mass[mass > 0].tolist())


def _sampled_axis(sampler: Any, labels: Labels) -> Axis:
    # A fixed seed makes the axis a property of the sampler, the same for every search.
    rng = np.random.RandomState(0)
    sampler = copy.deepcopy(sampler)
    sample = [unwrap(sampler.rvs(random_state=rng)) for _ in range(_SAMPLE_SIZE)]
    if all(type(value) is float for value in sample) and len(set(sample)) > _SAMPLE_SIZE / 2:
        values, levels = np.sort(sample), np.linspace(0, 1, _SAMPLE_SIZE)
        quantile = partial(np.interp, xp=levels, fp=values)
        cdf = partial(np.interp, xp=values, fp=levels)
        return QuantileAxis(quantile, cdf, (values[0], values[-1]), whole=False)
    return ChoiceAxis(sample, labels)
