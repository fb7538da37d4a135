"""The timed search behind an automatic model."""

from __future__ import annotations

import contextlib
import dataclasses
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.exceptions import FitFailedWarning
from sklearn.metrics import log_loss, make_scorer

from skswarm.auto._contender import Lineup
from skswarm.search._estimator import SwarmSearchCV
from skswarm.search.checks._settings import Settings
from skswarm.search.report._advice import EdgeWarning

_LIBRARIES = r"(sklearn|lightgbm|skrub|numpy|scipy|pandas|polars|joblib)\b"


class LateSearch(SwarmSearchCV):
    """A search whose time began earlier, in its caller's `fit`."""

    caller: str
    started: float
    lineup: Lineup

    def _read_settings(self, *data: Any, **named: Any) -> Settings:
        settings = super()._read_settings(*data, **named)
        # Every model gets its first start. The others wait until the time goes to their model.
        n_models = len(settings.space.subspaces)
        return dataclasses.replace(
            settings,
            initial=settings.initial[:n_models],
            later_starts=settings.initial[n_models:],
            name=self.caller,
            started=self.started,
            may_sample=not self.lineup.suits_the_time,
            first_seconds=[contender.seconds for contender in self.lineup.contenders],
        )


def tolerant_of_rare_classes(scoring: Any, y: Any) -> Any:
    """The built-in log loss fails on a fold that lacks a class."""
    if scoring != "neg_log_loss":
        return scoring
    scorer = make_scorer(
        log_loss, response_method="predict_proba", greater_is_better=False, labels=np.unique(y)
    )
    scorer.__name__ = scoring
    return scorer


def search_params(params: Mapping[str, Any]) -> dict[str, Any]:
    """Address metadata: groups to the splitter, weights to the scorer too, the rest to models."""
    shared = {name: params[name] for name in ("groups", "sample_weight") if name in params}
    return shared | {f"model__{name}": value for name, value in params.items() if name != "groups"}


@contextlib.contextmanager
def behind_the_scenes(*, own_models: bool) -> Iterator[None]:
    """Fix the settings that our steps rely on, and keep from the user what they cannot act on."""
    plain = config_context(enable_metadata_routing=False, transform_output="default")
    with plain, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="initial_params")
        warnings.filterwarnings(
            "ignore", message=r"\d+ of \d+ candidates", category=FitFailedWarning
        )
        if own_models:
            warnings.filterwarnings("ignore", category=EdgeWarning)
            warnings.filterwarnings("ignore", module=_LIBRARIES)
        yield
