"""Choosing a pool from `n_jobs`, `pre_dispatch`, `fit_timeout` and joblib's active back end."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import multiprocessing
import warnings
from collections.abc import Iterator
from typing import Any, Literal

import joblib
from joblib import cpu_count
from sklearn.utils.parallel import Parallel

from skswarm._support._blas import cap_blas_threads
from skswarm.search._records import Outcome, Task
from skswarm.search.fitting._job import Job
from skswarm.search.workers._in_thread import InThread, Understudy
from skswarm.search.workers._inbox import Inbox
from skswarm.search.workers._joblib import FOR_BACKENDS, FOR_PROCESSES, first_missing, private
from skswarm.search.workers._lending import LendingPool
from skswarm.search.workers._pools import Pool, SerialPool, ThreadedPool, WavePool
from skswarm.search.workers._pre_dispatch import dispatch_limit
from skswarm.search.workers._threads import (
    CORES_VARIABLE,
    joblib_threads,
    native_threads,
    workers_worth_using,
)
from skswarm.search.workers.processes._opening import Opening
from skswarm.search.workers.processes._recipe import Recipe, read_recipe
from skswarm.search.workers.processes._runner import ProcessRunner
from skswarm.search.workers.processes._stock import stock

Kind = Literal["serial", "threads", "processes", "dask", "waves"]

# Up to this limit, the seconds in which a new interpreter imports scikit-learn are a real loss.
_SHORT_SECONDS = 30


class Backend:
    def __init__(
        self,
        n_jobs: int | None,
        pre_dispatch: Any,
        fit_timeout: float | None,
        *,
        repeatable: bool = True,
        hurry: bool = False,
        workers_per_fit: int = 1,
    ) -> None:
        """A model's last digits can follow its threads, so a `repeatable` search leaves them alone.

        In a `hurry`, this process does fits until the workers have started.
        """
        self._fit_timeout, self._repeatable, self._hurry = fit_timeout, repeatable, hurry
        self._missing = first_missing(FOR_BACKENDS.values())
        self._backend: Any = None
        if self._missing:
            wanted = Parallel(n_jobs=n_jobs).n_jobs
            self.n_workers = max(wanted if wanted > 0 else cpu_count() + 1 + wanted, 1)
        else:
            self._backend, configured = private("get_active_backend")()
            if n_jobs is None:
                n_jobs = self._backend.default_n_jobs if configured is None else configured
            self.n_workers = max(self._backend.effective_n_jobs(n_jobs), 1)
        self._most_dispatched = dispatch_limit(pre_dispatch, self.n_workers)
        # How many fits really run at once.
        self.n_concurrent = int(min(self.n_workers // workers_per_fit, self._most_dispatched))
        # A lone fit needs no worker process to use all the cores.
        self._stays_here = workers_per_fit > 1 and self.n_concurrent == 1
        self._kind: Kind = "serial" if self.n_workers == 1 else "waves"
        if not self._missing:
            kind = self._best_kind()
            self._missing = first_missing(FOR_PROCESSES.values()) if kind == "processes" else None
            self._kind = self._kind if self._missing else kind
        # Seconds for an outcome to come back and the next fit to reach the worker, when busy.
        self.round_trip = 0.1 if self._kind == "dask" else 0.0

    @classmethod
    def of(cls, search: Any, *, refits: bool = False) -> Backend:
        """`search` is the settings, or the estimator that they are read from."""
        timed, fit_timeout = search.n_iter is None, None if refits else search.fit_timeout
        repeatable = not timed and search.asynchronous in ("auto", False)
        # Only a process can be ended at a timeout, and this one is busy with the winner's refit.
        hurry = timed and search.max_time <= _SHORT_SECONDS and fit_timeout is None and not refits
        return cls(
            search.n_jobs,
            search.pre_dispatch,
            fit_timeout,
            repeatable=repeatable,
            hurry=hurry,
            workers_per_fit=getattr(search, "workers_per_fit", 1),
        )

    def most_workers_per_fit(self, X: Any) -> int:
        """Return how many workers' cores every fit could be given."""
        is_free = self._kind == "processes" and self._fit_timeout is None and self._recipe().share
        return self._widest(X) if is_free else 1

    def warm_up(self) -> None:
        """Let the workers do their imports while the caller checks and packs the data."""
        if self._kind == "processes":
            stock().warm_up(self._recipe(), self.n_concurrent)

    @contextlib.contextmanager
    def open(self, job: Job, inbox: Inbox) -> Iterator[Pool]:
        self._warn_of_losses()
        with contextlib.ExitStack() as stack:
            yield self._start(job, inbox, stack)

    @contextlib.contextmanager
    def idle_cores(self, model: Any, X: Any) -> Iterator[None]:
        """Give a fit in the calling process the cores that it can use and no worker does."""
        with contextlib.ExitStack() as stack:
            if self._kind in ("processes", "threads") and self.n_workers > 1:
                width = 1 if stock().open_runners else self._widest(X)
                stack.enter_context(joblib_threads(model, width))
                # Left alone, these take every core, and then wait for any that is busy.
                if self._kind == "processes" and (share := self._recipe().share):
                    stack.enter_context(native_threads(share * width, only_fewer=True))
            yield

    def _best_kind(self) -> Kind:
        if self._fit_timeout is not None:
            self._check_that_fits_can_be_killed()
            return "processes"
        kind = type(self._backend)
        if kind.__name__ == "DaskDistributedBackend":
            return "dask"
        if self.n_workers == 1:
            return "serial"
        if kind is private("LokyBackend"):
            return "processes"
        return "threads" if kind is private("ThreadingBackend") else "waves"

    def _check_that_fits_can_be_killed(self) -> None:
        backend = self._backend
        # Inside another parallel loop joblib falls back to threads that the user never chose.
        fallback = isinstance(backend, private("ThreadingBackend")) and backend.nesting_level
        usual = isinstance(backend, private("LokyBackend") | private("SequentialBackend"))
        if multiprocessing.current_process().daemon:
            obstacle = "inside a daemonic worker, which may not start processes"
        elif not (usual or fallback):
            obstacle = f"on joblib's {type(backend).__name__}, which cannot end a running fit"
        else:
            return
        raise ValueError(
            f"fit_timeout cannot be enforced {obstacle}. Use joblib's default back end (loky), "
            "or set fit_timeout=None."
        )

    def _warn_of_losses(self) -> None:
        losses = [] if self._fit_timeout is None else ["fit_timeout is not enforced."]
        if self.n_workers > 1:
            losses += [
                "A worker that dies ends the search.",
                "max_time waits for the running fits.",
                "Pipeline steps are not reused.",
            ]
        if self._missing and losses:
            where = "through joblib.Parallel" if self.n_workers > 1 else "in this process"
            warnings.warn(
                f"joblib {joblib.__version__} has no {self._missing}, so the fits run {where}. "
                f"{' '.join(losses)} Upgrade skswarm, or install an earlier joblib.",
                stacklevel=2,
            )

    def _recipe(self) -> Recipe:
        return read_recipe(self._backend, self.n_workers, hide_cores=not self._repeatable)

    def _widest(self, X: Any) -> int:
        """Return how many workers' cores one fit may be given."""
        if getattr(self._backend, "inner_max_num_threads", None):
            return 1
        return min(self.n_workers, workers_worth_using(X))

    def _start(self, job: Job, inbox: Inbox, stack: contextlib.ExitStack) -> Pool:
        backend, n_workers = self._backend, self.n_workers
        n_threads: float = self.n_concurrent
        if self._kind == "serial":
            return SerialPool(inbox, job.run)
        if self._stays_here:
            return SerialPool(inbox, functools.partial(self._run_on_all_cores, job))
        if self._kind == "waves":
            # Each task gets a fresh copy of the job there, so stored steps would never be reused.
            job = dataclasses.replace(job, step_cache=None)
            parallel = stack.enter_context(Parallel(n_jobs=n_workers))
            return WavePool(inbox, job, parallel, self._most_dispatched)
        if self._kind == "processes":
            return stack.enter_context(self._on_processes(job, inbox, stack))
        if self._kind == "dask":
            from skswarm.search.workers._dask import DaskRunner  # needs the dask extra

            run = stack.enter_context(DaskRunner(job, backend.client, backend.submit_kwargs)).run
            stack.enter_context(backend.retrieval_context())
            # Fits wait on the cluster, so that no worker idles for a round trip.
            n_threads = self._most_dispatched
        else:
            runner = InThread(job, backend, max(cpu_count() // n_workers, 1))
            stack.enter_context(cap_blas_threads(runner.n_cores))
            run = runner.run
        return stack.enter_context(ThreadedPool(inbox, run, n_threads))

    def _run_on_all_cores(self, job: Job, task: Task) -> Outcome:
        with self.idle_cores(job.estimator, job.data.X):
            return job.run(task)

    def _on_processes(self, job: Job, inbox: Inbox, stack: contextlib.ExitStack) -> ThreadedPool:
        self.warm_up()
        recipe = self._recipe()
        runner = stack.enter_context(ProcessRunner(job, self._backend, recipe, self._fit_timeout))
        run = runner.run
        if self._hurry and not stock().is_warm(recipe):
            n_cores = int(recipe.env.get(CORES_VARIABLE, 1))
            understudy = stack.enter_context(Understudy(job, self._backend, n_cores))
            run = Opening(runner, understudy, self.n_concurrent).run
        if self._repeatable or (widest := self._widest(job.data.X)) == 1:
            return ThreadedPool(inbox, run, self.n_concurrent)
        return LendingPool(inbox, run, self.n_concurrent, self.n_workers, widest)
