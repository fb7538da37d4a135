"""From an estimator and its data to a space."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from skswarm.space.ready_made._boosters import BOOSTERS
from skswarm.space.ready_made._family import Own
from skswarm.space.ready_made._guide import Guide
from skswarm.space.ready_made._inputs import Inputs, count_rows
from skswarm.space.ready_made._lineage import look_up
from skswarm.space.ready_made._linear import LINEAR
from skswarm.space.ready_made._network import NETWORK
from skswarm.space.ready_made._nonlinear import NONLINEAR
from skswarm.space.ready_made._trees import TREES
from skswarm.space.ready_made._wrappers import Inside, find_model, with_own_fit_params

FAMILIES = {
    f"{family.package}.{name}": family
    for family in (*BOOSTERS, *TREES, *LINEAR, *NONLINEAR, NETWORK)
    for name in family.classes.split()
}


class Suggestion(NamedTuple):
    space: dict[str, Any]
    #: The untuned model as an entry of `initial_params`, which takes what it lacks from the model.
    untuned: dict[str, Any]
    guide: Guide


def suggest_space(estimator: Any, X: Any, y: Any = None, **params: Any) -> dict[str, Any]:
    """Return a search space for a well-known model: the one that ``"auto"`` stands for.

    The ranges follow the size and scale of the data, and the model's own settings decide which
    parameters apply. Its loss, class weights, seed and threads are never searched.

    Parameters
    ----------
    estimator : estimator object
        A model, alone or inside pipelines and wrappers. It is not changed. Where a range depends
        on the features' scale, clones of the leading steps are fitted on a sample of the rows.
    X : array-like of shape (n_samples, n_features)
        The data that the search will get.
    y : array-like of shape (n_samples,) or (n_samples, n_outputs), default=None
        The target. Without it, a regressor's ranges assume a standard deviation of 1.
    **params : dict
        What the search's ``fit`` will get, such as ``sample_weight``.

    Returns
    -------
    dict
        Parameter names and their ranges, to edit and pass as `param_distributions`.

    Raises
    ------
    ValueError
        If the model is of no known family. The message lists them.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from sklearn.neighbors import KNeighborsClassifier
    >>> from skswarm import suggest_space
    >>> suggest_space(KNeighborsClassifier(), *load_iris(return_X_y=True))
    {'n_neighbors': Integer(low=1, high=37, log=True), 'weights': ['uniform', 'distance'],
     'p': [1, 2]}
    """
    return suggest(estimator, X, y, params=params).space


def suggest(
    estimator: Any,
    X: Any,
    y: Any = None,
    fold_rows: float = math.inf,
    params: Mapping[str, Any] | None = None,
) -> Suggestion:
    """`fold_rows`, the rows of the smallest training fold, counts only below half of `X`.

    `params` are the keyword arguments of `fit`. Nothing follows the time allowed, so that a search
    that is continued with more time finds its checkpoint.
    """
    if isinstance(estimator, type) or not hasattr(estimator, "get_params"):
        raise TypeError(f"estimator must be an estimator object, such as SVC(); got {estimator!r}.")
    n_rows = _checked_rows(X, y)
    outer = Inputs(X, y, n_rows, min(fold_rows, n_rows / 2), fit_params=params or {})
    inside = find_model(estimator, outer)
    family = look_up(inside.model, FAMILIES)
    if family is None:
        raise _no_space(inside, "it is of no known family")
    own, data = Own(inside.model), with_own_fit_params(inside)
    ranges = {
        name: dimension
        for name, dimension in family.ranges(own, data).items()
        if dimension
        and (family.lists_only_set_params or name in own.params or name in family.defaults)
    }
    if all(isinstance(values, list) and len(values) == 1 for values in ranges.values()):
        raise _no_space(inside, f"it lacks the parameters that are searched for {family.name}")
    unset = {n: v for n, v in family.defaults.items() if n in ranges and own[n] is None}
    untuned = {name: own[name] for name in ranges} | unset
    guide = Guide(family, own, data, ranges, untuned, inside.prefix)
    return Suggestion(guide.named(ranges), guide.named(unset), guide)


def _checked_rows(X: Any, y: Any) -> int:
    if isinstance(X, str) or not (getattr(X, "shape", ()) or hasattr(X, "__len__")):
        raise TypeError(f"X must be the data that the search will get; got {X!r}.")
    n_rows = count_rows(X)
    if n_rows == 0:
        raise ValueError("X has no rows. Pass the data that the search will get.")
    if y is not None and count_rows(y) != n_rows:
        raise ValueError(f"X has {n_rows} rows but y has {count_rows(y)}. They must match.")
    return n_rows


def _no_space(inside: Inside, reason: str) -> ValueError:
    model, prefix = inside.model, inside.prefix
    name = repr(model) if model is None or isinstance(model, str) else type(model).__name__
    place = f" (at {prefix[:-2]!r})" if prefix else ""
    known = ", ".join(dict.fromkeys(family.name for family in FAMILIES.values()))
    return ValueError(
        f"There is no ready-made space for {name}{place}: {reason}. Known are {known} and their "
        "subclasses, alone or inside a Pipeline or one of the usual wrappers. Write "
        "param_distributions yourself, with names from estimator.get_params(), as in "
        f"{{'{prefix}alpha': Real(1e-4, 10, log=True), '{prefix}depth': Integer(1, 8), "
        f"'{prefix}kind': ['a', 'b']}}."
    )
