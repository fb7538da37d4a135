"""The plot of regret against fits."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .bootstrap import estimate, sample
from .problem import N_FITS, N_FOLDS
from .regret import Results, is_partial
from .report import by_group, label
from .tuners import BASELINE, DEFAULT, TUNERS, VARIANTS

# Whole candidates, so that tuners which never stop one early are not drawn between scores.
FITS = np.arange(50, N_FITS + 1, N_FOLDS)
# A few early runs are far worse, and would flatten the rest of the plot.
HIGHEST_REGRET = 2.5
# Okabe and Ito's colours, which stay distinct under colour blindness.
PALETTE = ("#E69F00", "#0072B2", "#009E73", "#CC79A7", "#56B4E9", "#000000")
FIXED_COLOURS = {DEFAULT: "#D55E00", BASELINE: "#777777"}


def _draw(axes: Axes, results: dict[str, Results], tuners: list[str]) -> None:
    others = [tuner for tuner in tuners if tuner not in FIXED_COLOURS]
    colours = FIXED_COLOURS | dict(zip(others, PALETTE, strict=False))
    for tuner in filter(results.__contains__, tuners):
        mean, low, high = estimate(sample(results[tuner], lambda run: run.regret[FITS]))
        partial = is_partial(tuner, results)
        axes.plot(
            FITS,
            mean,
            ":" if partial else "-",
            color=colours[tuner],
            linewidth=2.8 if tuner == DEFAULT else 1.5,
            label=label(tuner, results),
        )
        if not partial:
            axes.fill_between(FITS, low, high, color=colours[tuner], alpha=0.1, linewidth=0)
    axes.set(xlim=(FITS[0], FITS[-1]), xlabel="Fits")
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(fontsize="small", frameon=False, loc="upper right")


def save_plot(results: dict[str, Results], path: Path) -> None:
    """Draw the peers on each group of tasks, then the papers' variants where they ran."""
    groups = by_group(results)
    peers = [tuner for tuner in TUNERS if tuner not in VARIANTS]
    panels = [(f"{title}: against peers", group, peers) for title, group in groups.items()]
    panels += [
        (f"{title}: the papers' variants", group, [DEFAULT, BASELINE, *VARIANTS])
        for title, group in groups.items()
        if group.keys() & VARIANTS
    ]
    figure = Figure(figsize=(4.8 * len(panels), 4.8), layout="constrained")
    (row,) = figure.subplots(1, len(panels), sharey=True, squeeze=False)
    for axes, (title, group, tuners) in zip(row, panels, strict=True):
        _draw(axes, group, tuners)
        axes.set_title(title)
    row[0].set(ylim=(0, HIGHEST_REGRET), ylabel="Regret (lower is better)")
    figure.supxlabel("Bands: 95% intervals. †: fewer runs, no band.", fontsize="small")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)
