"""How much each parameter matters to the score."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from skswarm.plot._canvas import literal, panels
from skswarm.plot._history import History
from skswarm.plot._scale import Scale
from skswarm.space._axes import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_ROWS = 4
_INCHES_PER_BAR = 0.28


def importance(search: Any, *, metric: str | None = None, ax: Axes | None = None) -> Axes:
    """Plot each parameter's share of the variation in the scores.

    The shares are the impurity importances of extremely randomised trees that predict a
    candidate's score from its parameters. They describe the region that the search visited, and
    are rough with few candidates. Failed candidates are left out.

    Parameters
    ----------
    search : fitted search
        One of skswarm's or scikit-learn's.
    metric : str, default=None
        One of several metrics, as in :func:`best_score`.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with one bar per parameter. The bars add up to 1, or are all 0 if all scores tie.
    """
    history = History(search, metric)
    shares = sorted(_shares(history).items(), key=lambda item: item[1])
    [panel] = panels(ax, 1)
    if ax is None:
        panel.figure.set(figheight=1.5 + _INCHES_PER_BAR * len(shares))
    names, widths = zip(*shares, strict=True)
    bars = panel.barh(range(len(names)), widths, tick_label=[literal(name) for name in names])
    panel.bar_label(bars, fmt="%.2f", padding=3)
    panel.set(xlabel=f"share of the variation in {history.score_label}")
    panel.set_xlim(0, 1.15 * (max(widths) or 1))
    return panel


def _shares(history: History) -> dict[str, float]:
    from sklearn.ensemble import ExtraTreesRegressor  # slow to import, and needed only here

    scored = ~history.failed
    if scored.sum() < _FEWEST_ROWS:
        raise ValueError(
            f"importance needs at least {_FEWEST_ROWS} scored candidates, and this search has "
            f"{scored.sum()}. Raise n_iter."
        )
    features = {name: columns[scored] for name, columns in _features(history).items()}
    scores = history.scores[scored]
    # Trees treat a tiny variance as none.
    scores = (scores - scores.min()) / (np.ptp(scores) or 1.0)
    forest = ExtraTreesRegressor(random_state=0).fit(np.hstack(list(features.values())), scores)
    owners = np.repeat(list(features), [columns.shape[1] for columns in features.values()])
    return {name: float(forest.feature_importances_[owners == name].sum()) for name in features}


def _features(history: History) -> dict[str, Floats]:
    """Return each parameter as columns of numbers, one for a range and one per choice."""
    subspaces = np.array([history.space.subspace_of(params) for params in history.params])
    n_subspaces = len(set(subspaces))
    features, subspace_is_named = {}, n_subspaces == 1
    for name in history.varied_names():
        scale = Scale(history, name)
        values = scale.linear().copy()
        absent = np.isnan(values)
        if absent.any():
            # A marker for "absent" would credit this parameter with the choice of subspace.
            values[absent] = np.quantile(values[~absent], 0.5, method="lower")
        elif len(set(zip(subspaces, values, strict=True))) == len(set(values)):
            subspace_is_named = subspace_is_named or not scale.numeric
        features[name] = _unit_column(values) if scale.numeric else _one_hot(values)
    if not subspace_is_named:
        features["(subspace)"] = _one_hot(subspaces)
    return features


def _unit_column(values: Floats) -> Floats:
    return (values[:, None] - values.min()) / (np.ptp(values) or 1.0)


def _one_hot(values: np.ndarray) -> Floats:
    return (values[:, None] == np.unique(values)).astype(float)
