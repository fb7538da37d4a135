"""The ways of working through requested fits, first come first served."""

from __future__ import annotations

import contextlib
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from sklearn.utils.parallel import Parallel, delayed

from skswarm.search._records import Outcome, Task
from skswarm.search.fitting._job import Job
from skswarm.search.workers._inbox import Inbox
from skswarm.space._space import Key


class Pool(ABC):
    can_abandon_fits = False

    def __init__(self, inbox: Inbox) -> None:
        self._inbox = inbox
        self._todo: deque[Task] = deque()
        # The loop never reads a candidate's fits past one that lost its worker.
        self._written_off: set[Key] = set()

    def request(self, task: Task) -> None:
        stored = self._inbox.outcomes.get(task.id)
        if stored is not None:
            self._inbox.arrived.append(task)
            if stored.lost_worker:
                self._written_off.add(task.key)
        elif task.key not in self._written_off:
            self._enqueue(task)

    def wait(self, task: Task, deadline: float) -> Outcome | None:
        # A checkpoint's fits cost no time, so no deadline keeps them back.
        while task.id not in self._inbox.stored:
            time_left = deadline - time.monotonic()
            if time_left <= 0:
                return None
            if task.id in self._inbox.outcomes:
                break
            self._work_towards(task, time_left)
        return self._inbox.outcomes[task.id]

    def next_arrival(self, deadline: float) -> Task | None:
        """Return the fits in the order they finished; None once the deadline has passed."""
        while (time_left := deadline - time.monotonic()) > 0:
            if self._inbox.arrived:
                return self._inbox.arrived.popleft()
            self._work_towards(None, time_left)
        return None

    def run_alone(self, task: Task, deadline: float) -> Outcome | None:
        """Run one fit before the search begins, and leave no trace of it."""
        self.request(task)
        self.wait(task, deadline)
        return self._inbox.outcomes.pop(task.id, None)

    def run_all(self, tasks: Sequence[Task], deadline: float) -> Iterator[tuple[Task, Outcome]]:
        """Request fits at once, and give their outcomes in that order until the deadline."""
        for task in tasks:
            self.request(task)
        return self._outcomes(tasks, deadline)

    def _outcomes(self, tasks: Sequence[Task], deadline: float) -> Iterator[tuple[Task, Outcome]]:
        for task in tasks:
            if task.key not in self._written_off and (outcome := self.wait(task, deadline)):
                if outcome.lost_worker:
                    self._written_off.add(task.key)
                yield task, outcome

    def _enqueue(self, task: Task) -> None:
        self._todo.append(task)

    @abstractmethod
    def _work_towards(self, task: Task | None, time_left: float) -> None: ...


class SerialPool(Pool):
    """Fits in the calling thread, each only when its outcome is needed."""

    def __init__(self, inbox: Inbox, run: Callable[[Task], Outcome]) -> None:
        super().__init__(inbox)
        self._run = run

    def _work_towards(self, task: Task | None, time_left: float) -> None:  # noqa: ARG002
        first = self._todo.popleft()
        # Otherwise the loop has dropped it, along with its candidate.
        if task is None or task.id == first.id:
            self._inbox.deliver(first, self._run(first))


class WavePool(Pool):
    """Any joblib back end, through one `Parallel` call for each wave of fits."""

    def __init__(self, inbox: Inbox, job: Job, parallel: Parallel, wave_size: float) -> None:
        super().__init__(inbox)
        self._job, self._parallel, self._wave_size = job, parallel, wave_size

    def _work_towards(self, task: Task | None, time_left: float) -> None:  # noqa: ARG002
        wave = [self._todo.popleft() for _ in range(int(min(len(self._todo), self._wave_size)))]
        outcomes = self._parallel(delayed(self._job.run)(each) for each in wave)
        for each, outcome in zip(wave, outcomes, strict=True):
            self._inbox.deliver(each, outcome)


class ThreadedPool(Pool, contextlib.AbstractContextManager):
    """Threads that each see one fit at a time through `run`, here or on a remote worker.

    They are daemons, unlike those of `concurrent.futures`, so a hung fit cannot block exit.
    """

    can_abandon_fits = True

    def __init__(self, inbox: Inbox, run: Callable[[Task], Outcome], max_threads: float) -> None:
        super().__init__(inbox)
        self._run, self._max_threads = run, max_threads
        self._n_threads = self._n_busy = 0
        self._closed = False
        self._lock = threading.RLock()
        self._changed = threading.Condition(self._lock)

    def __exit__(self, *exception: object) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _enqueue(self, task: Task) -> None:
        with self._changed:
            self._todo.append(task)
            self._changed.notify()
            if self._n_threads < min(self._n_busy + len(self._todo), self._max_threads):
                self._n_threads += 1
                threading.Thread(target=self._serve, name="skswarm-worker", daemon=True).start()

    def _work_towards(self, task: Task | None, time_left: float) -> None:
        self._inbox.wait_for(task, time_left)

    def _serve(self) -> None:
        while task := self._take():
            try:
                self._inbox.deliver(task, self._run(task))
            except BaseException as error:
                self._inbox.fail(error)
            with self._changed:
                self._n_busy -= 1

    def _take(self) -> Task | None:
        with self._changed:
            while not self._closed:
                if not self._todo:
                    self._changed.wait()
                elif self._inbox.wants(task := self._todo.popleft()):
                    self._n_busy += 1
                    return task
        return None
