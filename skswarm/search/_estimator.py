"""The search estimator."""

from __future__ import annotations

import functools
import inspect
import numbers
import os
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np
from sklearn.exceptions import NotFittedError
from sklearn.utils.metadata_routing import process_routing

from skswarm.algorithms import SwarmAlgorithm
from skswarm.search._delegation import BestEstimatorProxy
from skswarm.search._large_table import start_workers_early
from skswarm.search._mlflow import autolog_paused
from skswarm.search._models import configure, fit_model
from skswarm.search._records import Findings, StopReason
from skswarm.search._session import Session
from skswarm.search._sklearn_callbacks import CallbackTree, with_callbacks
from skswarm.search.checks._settings import Settings, choose_algorithm, read_settings
from skswarm.search.report._advice import EdgeWarning
from skswarm.search.report._attributes import ask_refit_for_row, fitted_attributes
from skswarm.search.report._failures import report_failures
from skswarm.search.report._progress import SearchProgress
from skswarm.search.report._summary import Account, summarize
from skswarm.search.report._timing import report_shortage_of_time
from skswarm.search.report._train_scores import report_train_scores

_Search = TypeVar("_Search", bound="SwarmSearchCV")
_Callback = Callable[[SearchProgress], Any]


class SwarmSearchCV(BestEstimatorProxy):
    """Hyperparameter search by a particle swarm; a drop-in for ``RandomizedSearchCV``.

    Parameters
    ----------
    estimator : estimator object
        The model or pipeline to tune. It is cloned, never fitted.
    param_distributions : dict, list of dicts or "auto"
        Parameter names, each with a :class:`Real` or :class:`Integer` range, a SciPy
        distribution or a list of choices. A list of dicts gives alternative subspaces. ``"auto"``
        takes the space of :func:`suggest_space`, and tries the estimator's own settings first.
    algorithm : str or SwarmAlgorithm, default="auto"
        A name in :data:`skswarm.algorithms.ALGORITHMS`, or an algorithm object. ``"auto"`` is
        ``"guided"``.
    n_iter : int or None, default=50
        The budget: at most ``n_iter * n_splits_`` fits, the refit aside. With racing, that pays
        for more than `n_iter` candidates. None makes `max_time` the budget.
    scoring : str, callable, list, tuple or dict, default=None
        One metric or several, as in scikit-learn. None uses the estimator's ``score``.
    n_jobs : int, default=None
        Number of workers on joblib's active back end; -1 is one per core. It never changes the
        result, unless the search is `asynchronous`.
    refit : bool, str or callable, default=True
        Whether to fit the best candidate on all the data. With several metrics, the name of the
        one that decides. A callable gets ``cv_results_`` and returns the index of a complete row.
    cv : int, splitter or iterable, default=None
        The folds, as in scikit-learn. They are drawn once per `fit`. With ``n_iter=None``, None
        means five shuffled folds that keep ``groups`` whole, or fewer if fits are slow.
    verbose : int, default=0
        1 shows a progress bar, and 2 adds a line per candidate, both on standard error.
    pre_dispatch : int or str, default="2*n_jobs"
        Most fits handed to the workers at one time. Lower it below `n_jobs` to save memory.
    random_state : int, RandomState or Generator, default=None
        Seed of the swarm. It does not seed the estimator or the splitter. None follows
        ``np.random.seed``.
    error_score : "raise" or float, default=np.nan
        The score recorded for a fit that fails. Its candidate ranks last whatever the number,
        unless all have such a fit. ``"raise"`` ends the search at the first error, timeout
        or crash.
    return_train_score : bool, default=False
        Whether ``cv_results_`` includes scores on the training folds.
    objective : str, default=None
        The metric that steers the swarm when `scoring` has several. By default the one that
        `refit` names, or else the first.
    initial_params : list of dicts, default=None
        Candidates to try first, on every fold. A missing key takes the estimator's own value, so
        ``[{}]`` tries the estimator as it is.
    racing : "auto" or bool, default="auto"
        Stop a candidate once its folds so far show that it cannot win. ``"auto"`` races unless
        there are several metrics, a callable `refit`, an `ensemble`, fewer than three splits, or
        no more candidates than `n_iter`.
    max_time : float, default=None
        With ``n_iter=None``, the seconds for the whole call, refit included. Otherwise, the
        seconds after which the search stops, once it has a complete candidate; the refit then
        comes on top.
    patience : int, default=None
        Stop after this many candidates in a row without a better score.
    fit_timeout : float, default=None
        Seconds after which one fit, scoring included, is killed and its candidate marked
        ``"timeout"``. Needs joblib's default back end, and uses a process even at ``n_jobs=1``.
    checkpoint : str or path-like, default=None
        A folder for the journal of finished fits. Calling `fit` again resumes from it.
    cache_steps : "auto" or bool, default="auto"
        Fit the leading steps of a pipeline that the search leaves alone once per fold, where that
        cannot change a score. True is an error where there are none.
    callback : callable or list of callables, default=None
        Called with a :class:`SearchProgress` after each candidate. A true result stops the search.
    asynchronous : "auto" or bool, default="auto"
        Read each outcome as it arrives, and size the swarm by the workers. That keeps any number
        of them busy, but the result depends on their timing. ``"auto"`` is on only with
        ``n_iter=None``.
    ensemble : bool or int, default=False
        Predict with a weighted blend of complete candidates, picked on their out-of-fold
        predictions. An integer is the most members. Needs `refit`, one output, and a regressor or
        a classifier with ``predict_proba``.
    estimate_score : "auto" or bool, default="auto"
        Work out ``expected_score_`` from the out-of-fold predictions, which needs no more fits.
        ``"auto"`` does so with ``n_iter=None`` or an `ensemble`, where it can. True is an error
        where no honest estimate can be had.

    Attributes
    ----------
    cv_results_ : dict of columns
        One row per candidate, in the order proposed. It has scikit-learn's keys, plus
        ``iteration``, ``n_splits_scored``, ``error`` and ``status``: ``"complete"``,
        ``"stopped"``, ``"failed"``, ``"timeout"`` or ``"crashed"``. A stopped row has NaN for the
        splits it did not run, and an estimate as its mean test score.
    best_estimator_ : estimator
        The best candidate, fitted on all the data. Needs `refit`.
    ensemble_ : VotingClassifier or VotingRegressor
        The blend, fitted on all the data. Needs `ensemble`; ``predict``, ``predict_proba`` and
        ``score`` then use it. Members with a threshold give a ``FixedThresholdClassifier`` around
        the voting model. A winner that cannot be blended is here as it is.
    feature_importances_ : ndarray
        The weighted mean of the importances of the blend's members, if all have them on the same
        columns.
    param_distributions_ : dict or list of dicts
        The space that was searched.
    best_score_ : float
        The best candidate's mean score over all folds. As the best of many, it is too high.
        Absent if `refit` is a callable.
    expected_score_ : float
        The score to expect on new rows from the model that ``predict`` uses, in the metric of
        ``best_score_``. Needs `estimate_score`.
    expected_score_interval_ : tuple of float
        Its 90% interval, as ``(low, high)``.
    best_params_ : dict
        The best candidate's parameters. With several metrics, needs `refit` or `objective`.
    best_index_ : int
        Its row in ``cv_results_``.
    scorer_ : callable or dict
        The scorer, or one per metric.
    n_splits_ : int
        Number of folds that a complete candidate ran.
    n_fits_ : int
        Number of fits behind ``cv_results_``, those read from a checkpoint included.
    refit_time_ : float
        Seconds that the refit took, with choosing and fitting an ensemble's members.
    multimetric_ : bool
        Whether `scoring` gave several metrics.
    algorithm_ : SwarmAlgorithm
        The algorithm, with its ``"auto"`` settings resolved.
    stop_reason_ : str
        ``"n_iter"``, ``"max_time"``, ``"patience"``, ``"callback"``, ``"exhausted"`` (every
        candidate was tried) or ``"interrupted"`` (`fit` raised).
    advice_ : list of str
        A sentence for each parameter whose best value is at the edge of its range while scores
        still rise, or that changed no score. They are also given as one :class:`EdgeWarning`,
        unless the space is ``"auto"``. One more says if most candidates did no better than a
        constant prediction.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from sklearn.svm import SVC
    >>> from skswarm import Real, SwarmSearchCV
    >>> space = {"C": Real(1e-2, 1e2, log=True), "kernel": ["rbf", "linear"]}
    >>> search = SwarmSearchCV(SVC(), space, n_iter=10, random_state=0)
    >>> search = search.fit(*load_iris(return_X_y=True))
    >>> bool(search.best_score_ > 0.95), search.n_fits_ <= 50
    (True, True)
    """

    _automatic_algorithm: ClassVar[str] = "guided"
    cv_results_: dict[str, Any]
    best_params_: dict[str, Any]
    advice_: list[str]
    n_splits_: int
    n_fits_: int
    # For searches that were pickled before these existed.
    asynchronous: bool | str = "auto"
    ensemble: bool | int = False
    estimate_score: bool | str = "auto"
    _expectation_lines: Sequence[str] = ()
    _expectation_note = _validation = ""
    _blend_lines: Sequence[str] = ()
    # By row of `cv_results_`.
    _blend_weights: Mapping[int, float] = {}
    _suggested: Mapping[str, Any] | None = None

    def __init__(
        self,
        estimator: Any,
        param_distributions: Mapping[str, Any] | Sequence[Mapping[str, Any]] | str,
        *,
        algorithm: str | SwarmAlgorithm = "auto",
        n_iter: int | None = 50,
        scoring: Any = None,
        n_jobs: int | None = None,
        refit: bool | str | Callable[[dict[str, Any]], int] = True,
        cv: Any = None,
        verbose: int = 0,
        pre_dispatch: int | str = "2*n_jobs",
        random_state: int | np.random.RandomState | np.random.Generator | None = None,
        error_score: float | str = np.nan,
        return_train_score: bool = False,
        objective: str | None = None,
        initial_params: Sequence[Mapping[str, Any]] | None = None,
        racing: bool | str = "auto",
        max_time: float | None = None,
        patience: int | None = None,
        fit_timeout: float | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        cache_steps: bool | str = "auto",
        callback: _Callback | Sequence[_Callback] | None = None,
        asynchronous: bool | str = "auto",
        ensemble: bool | int = False,
        estimate_score: bool | str = "auto",
    ) -> None:
        self.estimator = estimator
        self.param_distributions = param_distributions
        self.algorithm = algorithm
        self.n_iter = n_iter
        self.scoring = scoring
        self.n_jobs = n_jobs
        self.refit = refit
        self.cv = cv
        self.verbose = verbose
        self.pre_dispatch = pre_dispatch
        self.random_state = random_state
        self.error_score = error_score
        self.return_train_score = return_train_score
        self.objective = objective
        self.initial_params = initial_params
        self.racing = racing
        self.max_time = max_time
        self.patience = patience
        self.fit_timeout = fit_timeout
        self.checkpoint = checkpoint
        self.cache_steps = cache_steps
        self.callback = callback
        self.asynchronous = asynchronous
        self.ensemble = ensemble
        self.estimate_score = estimate_score

    def set_params(self: _Search, **params: Any) -> _Search:
        """Set parameters. ``algorithm__...`` also works while `algorithm` is a name.

        Parameters
        ----------
        **params : dict
            Parameter names and values.

        Returns
        -------
        SwarmSearchCV
            This search.
        """
        algorithm = params.get("algorithm", self.algorithm)
        if isinstance(algorithm, str) and any(name.startswith("algorithm__") for name in params):
            params["algorithm"] = choose_algorithm(algorithm, self._automatic_algorithm)
        return super().set_params(**params)

    @with_callbacks
    def fit(self: _Search, X: Any, y: Any = None, **params: Any) -> _Search:
        """Search, then refit the best candidate.

        If this raises midway, Ctrl-C included, the attributes still describe the finished work.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Whatever the estimator takes.
        y : array-like of shape (n_samples,) or (n_samples, n_outputs), default=None
            The target.
        **params : dict
            Metadata for the estimator, the scorer and the splitter, such as ``sample_weight``
            and ``groups``. Values with one entry per row are split along with `X`.

        Returns
        -------
        SwarmSearchCV
            This search.
        """
        start_workers_early(self, X)
        with autolog_paused():  # a ready-made space may fit the leading steps
            settings = self._read_settings(X, y, params)
        session = Session(settings, functools.partial(process_routing, self, "fit"), X, y, params)
        tree = CallbackTree(self, X, y, refits=bool(settings.refit))
        with tree.fitting():
            try:
                with tree.searching(session.max_fits), autolog_paused():
                    reason = session.run(tree)
            finally:
                if session.findings:
                    self._publish(settings, session, session.findings)
            assert session.findings is not None
            if self.refit and hasattr(self, "best_index_"):
                self._refit(session, session.findings, tree, reason)
            self._estimate(session, session.findings)
            self.stop_reason_ = reason
            report_failures(session.findings)
            report_train_scores(self.cv_results_)
            report_shortage_of_time(settings, session.findings, reason)
            if self.advice_ and not settings.ready_made:
                warnings.warn(" ".join(self.advice_), EdgeWarning, stacklevel=2)
            self.advice_ += session.advice_on_constants(session.findings)
        return self

    def summary(self, top: int = 5) -> str:
        """Describe the search: the score to expect, the top candidates, and the work done.

        Parameters
        ----------
        top : int, default=5
            How many complete candidates to list.

        Returns
        -------
        str
            A few lines of text.
        """
        if isinstance(top, bool) or not isinstance(top, numbers.Integral) or top < 1:
            raise ValueError(f"top must be a whole number of at least 1, got {top!r}.")
        if not hasattr(self, "cv_results_"):
            raise NotFittedError(f"This {type(self).__name__} has no results yet. Call fit first.")
        account = Account(
            results=self.cv_results_,
            deciding_metric=self._deciding_metric,
            best_index=getattr(self, "best_index_", None),
            n_splits=self.n_splits_,
            n_fits=self.n_fits_,
            stop_reason=self.stop_reason_,
            advice=self.advice_,
            validation=self._validation,
            suggested=self._suggested,
            blend=self._blend_lines,
            expectation=self._expectation_lines,
            expectation_note=self._expectation_note,
        )
        return summarize(account, top)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "cv_results_") and "complete" in self.cv_results_["status"]

    def _read_settings(self, X: Any, y: Any, params: Mapping[str, Any]) -> Settings:
        # Not get_params, which leaves out what a subclass's constructor fixes.
        names = list(inspect.signature(SwarmSearchCV.__init__).parameters)[1:]
        arguments = {name: getattr(self, name) for name in names}
        return read_settings(
            type(self).__name__, arguments, self._automatic_algorithm, X, y, params
        )

    def _publish(self, settings: Settings, session: Session, findings: Findings) -> None:
        """Replace the fitted attributes. The search counts as interrupted until `fit` ends."""
        attributes = fitted_attributes(settings, findings, session.objective)
        attributes["algorithm_"] = session.algorithm
        attributes["scorer_"] = session.scoring.by_metric or session.scoring.scorer
        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)
        for name, value in attributes.items():
            setattr(self, name, value)
        self.stop_reason_ = "interrupted"

    def _refit(
        self, session: Session, findings: Findings, tree: CallbackTree, reason: StopReason
    ) -> None:
        if callable(self.refit):
            cut_short = reason not in ("n_iter", "exhausted")
            self.best_index_ = ask_refit_for_row(self.refit, self.cv_results_, cut_short=cut_short)
            self.best_params_ = self.cv_results_["params"][self.best_index_]
        started, data = time.perf_counter(), session.data

        def refit_winner(X: Any, y: Any) -> Any:
            model = configure(self.estimator, self.best_params_)
            with tree.refitting(model), ending.refit_backend.idle_cores(model, X):
                fit_model(model, X, y, data.fit_params, data.layout)
            self.best_estimator_ = model
            return model

        ending, winner = session.ending(findings), findings.rows[self.best_index_]
        self.__dict__.update(session.finisher.refit(ending, winner, refit_winner))
        self.refit_time_ = time.perf_counter() - started

    def _estimate(self, session: Session, findings: Findings) -> None:
        winner = findings.rows[self.best_index_] if hasattr(self, "best_index_") else None
        ending = session.ending(findings)
        self.__dict__.update(session.finisher.estimate(ending, winner, findings.passed_over))
