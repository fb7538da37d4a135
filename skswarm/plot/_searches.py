"""Plots of the candidates that a search tried."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from skswarm.plot._canvas import add_legend, choose, line_style, literal, panels
from skswarm.plot._history import History
from skswarm.plot._scale import Scale
from skswarm.space._axes import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKS: dict[str, dict[str, Any]] = {
    "complete": {"marker": "o", "s": 24, "zorder": 3},
    "stopped": {"marker": "o", "s": 18, "facecolors": "none", "edgecolors": "0.55"},
    "failed": {"marker": "x", "s": 24, "color": "tab:red"},
    "best": {"marker": "*", "s": 170, "color": "tab:orange", "edgecolors": "black", "zorder": 5},
}
# Failed candidates have no score, so they sit in a strip this high up the axes.
_FLOOR = 0.03


def best_score(searches: Any, *, metric: str | None = None, ax: Axes | None = None) -> Axes:
    """Plot the best score so far against the fits spent.

    Fits are counted in the order of ``cv_results_``, and only a complete candidate moves the line.
    A new figure zooms in on the line, which can leave the worst quarter of the candidates unseen.

    Parameters
    ----------
    searches : fitted search, list or dict
        One search, which is drawn with its candidates, or several to compare; a dict's keys label
        them. scikit-learn's searches work too.
    metric : str, default=None
        One of several metrics. By default the one that `refit` or `objective` names, or the first.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from sklearn.svm import SVC
    >>> from skswarm import Real, SwarmSearchCV, plot
    >>> search = SwarmSearchCV(SVC(), {"C": Real(0.01, 100, log=True)}, n_iter=5, random_state=0)
    >>> plot.best_score(search.fit(*load_iris(return_X_y=True))).get_xlabel()
    'fits'
    """
    several = isinstance(searches, Mapping | list | tuple)
    labelled = _labelled(searches) if several else {"best so far": searches}
    histories = {label: History(search, metric) for label, search in labelled.items()}
    own_figure = ax is None
    [ax] = panels(ax, 1)
    for index, (label, history) in enumerate(histories.items()):
        fits, records = history.fits_spent, history.records
        x, y = fits[records], history.scores[records]
        if records.size:
            x, y = np.append(x, fits[-1]), np.append(y, y[-1])
        [line] = ax.step(x, y, where="post", ls=line_style(index), label=literal(label))
        if not several:
            _draw_scores(ax, history, fits, line.get_color())
            if own_figure and records.size:
                _zoom_on_leaders(ax, history)
    metrics = dict.fromkeys(history.score_label for history in histories.values())
    ax.set(xlabel="fits", ylabel=" / ".join(metrics))
    add_legend([ax], ax.get_legend_handles_labels()[0], outside=own_figure)
    return ax


def parameters(
    search: Any,
    names: str | Sequence[str] | None = None,
    *,
    metric: str | None = None,
    ax: Any = None,
) -> Any:
    """Plot each candidate's score against each parameter, a panel per parameter.

    Parameters
    ----------
    search : fitted search
        One of skswarm's or scikit-learn's.
    names : str or list of str, default=None
        The parameters to show. By default all that took more than one value.
    metric : str, default=None
        One of several metrics, as in :func:`best_score`.
    ax : matplotlib.axes.Axes or array of them, default=None
        Where to draw, one per parameter. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes or ndarray
        The axes if `names` is a string, and otherwise a flat array of them.
    """
    history = History(search, metric)
    shown = history.varied_names() if names is None else choose("names", names, history.names)
    axes = panels(ax, len(shown), sharey=True)
    legend: dict[object, Any] = {}
    for panel, name in zip(axes, shown, strict=True):
        scale = Scale(history, name)
        scale.apply(panel, "x")
        _draw_scores(panel, history, _spread(scale), "C0")
        panel.set_ylabel(history.score_label)
        legend |= {marks.get_label(): marks for marks in panel.collections}
    add_legend(axes, [legend[kind] for kind in _MARKS if kind in legend], outside=ax is None)
    return axes[0] if isinstance(names, str) else np.array(axes, dtype=object)


def swarm_path(
    search: Any, x: str, y: str, *, metric: str | None = None, ax: Axes | None = None
) -> Axes:
    """Plot where the swarm went over two parameters.

    Colour shows the iteration that proposed a candidate, and a line joins the successive best
    ones, which the swarm follows.

    Parameters
    ----------
    search : fitted search
        The search.
    x, y : str
        The parameters along the two sides.
    metric : str, default=None
        One of several metrics, as in :func:`best_score`.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    history = History(search, metric)
    across = Scale(history, *choose("x", [x], history.names))
    up = Scale(history, *choose("y", [y], history.names))
    points = np.column_stack([_spread(across), _spread(up, seed=1)])
    present = ~np.isnan(points.sum(axis=1))
    if not present.any():
        raise ValueError(f"No candidate has both {x!r} and {y!r}. Choose two of one subspace.")
    own_figure = ax is None
    [ax] = panels(ax, 1)
    across.apply(ax, "x")
    up.apply(ax, "y")

    iterations = history.iterations
    rows = history.complete & present
    dots = ax.scatter(points[rows, 0], points[rows, 1], c=iterations[rows], **_MARKS["complete"])
    dots.set(clim=(0, max(iterations.max(), 1)), label="complete")
    ax.figure.colorbar(dots, ax=ax, label="iteration").ax.locator_params(axis="y", integer=True)
    rows = history.stopped & present
    _mark(ax, "stopped", *points[rows].T, edgecolors=dots.to_rgba(iterations[rows]))
    _mark(ax, "failed", *points[history.failed & present].T)
    path = points[history.records[present[history.records]]]
    ax.plot(*path.T, color="tab:orange", lw=1.2, zorder=2, label="best so far")
    _mark(ax, "best", *points[history.records[-1:]].T)
    add_legend([ax], ax.get_legend_handles_labels()[0], outside=own_figure)
    return ax


def _labelled(searches: Mapping[Any, Any] | Sequence[Any]) -> Mapping[Any, Any]:
    if not searches:
        raise ValueError("searches is empty. Give at least one fitted search.")
    if isinstance(searches, Mapping):
        return searches
    names = [type(search).__name__ for search in searches]
    if len(set(names)) < len(names):
        names = [f"{index}: {name}" for index, name in enumerate(names)]
    return dict(zip(names, searches, strict=True))


def _zoom_on_leaders(ax: Axes, history: History) -> None:
    """Keep a few terrible candidates from flattening the line."""
    first, best = history.scores[history.records[[0, -1]]]
    low = min(first, np.quantile(history.scores[~history.failed], 0.25))
    if low < best:
        ax.set_ylim(low - 0.15 * (best - low), best + 0.07 * (best - low))


def _spread(scale: Scale, seed: int = 0) -> Floats:
    """Return the positions, those of one choice nudged apart so that all can be seen."""
    if scale.numeric:
        return scale.positions
    return scale.positions + np.random.default_rng(seed).uniform(-0.15, 0.15, len(scale.positions))


def _draw_scores(ax: Axes, history: History, x: Floats, colour: Any) -> None:
    scores, best = history.scores, history.records[-1:]
    _mark(ax, "complete", x[history.complete], scores[history.complete], color=colour)
    _mark(ax, "stopped", x[history.stopped], scores[history.stopped])
    _mark(ax, "best", x[best], scores[best])
    failed = x[history.failed]
    if failed.size:
        ax.margins(y=0.1)
        ax.update_datalim(np.column_stack([failed, failed]), updatey=False)
        ax.autoscale_view()
        # Some versions of matplotlib would take the strip's height for a score.
        limits = ax.dataLim.frozen()
        _mark(
            ax, "failed", failed, np.full(failed.size, _FLOOR), transform=ax.get_xaxis_transform()
        )
        ax.dataLim.set(limits)


def _mark(ax: Axes, kind: str, x: Floats, y: Floats, **style: Any) -> None:
    present = ~np.isnan(x + y)
    if present.any():
        ax.scatter(x[present], y[present], label=kind, **(_MARKS[kind] | style))
