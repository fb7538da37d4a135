"""Turning a candidate's outcomes into its status and score."""

from __future__ import annotations

import math
from collections.abc import Iterable

from skswarm.search._records import Candidate, Findings, Ledger, Status, pick
from skswarm.search.steering._metric import Objective
from skswarm.search.steering._race import WARM_UP, Race


class Judge:
    def __init__(self, ledger: Ledger, objective: Objective) -> None:
        self.ledger, self.objective = ledger, objective
        self.race = Race(ledger.n_splits)
        # The one fold on which all candidates are compared, while there is no time for more.
        self.screen: int | None = None
        # Candidates that scored, but were too slow to be finished and refitted in time.
        self.passed_over: list[Candidate] = []
        # Candidates that ran every fold, and scored on some but not all.
        self._partial: list[Candidate] = []
        self._best_partial: tuple[tuple[int, float], Candidate] | None = None
        self._scored_folds: set[int] = set()

    @property
    def best(self) -> Candidate | None:
        """The best complete candidate or, failing that, the one that `salvage` would choose."""
        if self.ledger.n_complete or self._best_partial is None:
            return self.ledger.best
        (n_scored, _), candidate = self._best_partial
        return candidate if n_scored == len(self._scored_folds) else None

    @property
    def folds_may_be_at_fault(self) -> bool:
        return not self.ledger.n_complete and len(self._partial) >= WARM_UP

    def use_first_folds_only(self, count: int) -> None:
        self.ledger.n_splits, self.race = count, Race(count)

    def scores(self, candidate: Candidate) -> dict[int, float]:
        return {fold: self.objective.of(outcome) for fold, outcome in candidate.outcomes.items()}

    def rank_on(self, fold: int, candidate: Candidate) -> tuple[float, int]:
        """Return a key by which the best on this fold sorts last."""
        score = self.scores(candidate).get(fold, math.nan)
        return (-math.inf if math.isnan(score) else score), -candidate.row

    def failure(self, candidate: Candidate) -> Status | None:
        for outcome in candidate.outcomes.values():
            if outcome.lost_worker:
                return "timeout" if outcome.status == "timeout" else "crashed"
        return "failed" if any(map(self.objective.bars, candidate.outcomes.values())) else None

    def loss(self, candidate: Candidate) -> tuple[float, bool]:
        """Return what to tell the algorithm of a closed candidate, and whether that is rough."""
        score, rough = candidate.score, candidate.status == "stopped"
        if candidate.status == "failed" and self.folds_may_be_at_fault:
            score = _mean_of_known(self.scores(candidate).values())
        elif self.screen in candidate.outcomes and not math.isnan(score):
            score, rough = self.scores(candidate)[self.screen], False
        return (math.inf if math.isnan(score) else -score), rough

    def finish(self, candidate: Candidate) -> None:
        """Close a candidate on the outcomes it has."""
        failure, scores = self.failure(candidate), self.scores(candidate)
        ran_all = len(scores) == self.ledger.n_splits
        if failure == "failed" and ran_all and not math.isnan(_mean_of_known(scores.values())):
            self._add_partial(candidate, scores)
        if failure or any(map(math.isnan, scores.values())):
            self.ledger.finish(
                candidate, failure or ("complete" if ran_all else "stopped"), math.nan
            )
        elif ran_all:
            self.ledger.finish(candidate, "complete", self.race.add_complete(scores))
        else:
            self.ledger.finish(candidate, "stopped", self.race.estimate(scores))

    def _add_partial(self, candidate: Candidate, scores: dict[int, float]) -> None:
        scored = {fold for fold, score in scores.items() if not math.isnan(score)}
        merit = len(scored), _mean_of_known(scores.values())
        self._partial.append(candidate)
        self._scored_folds |= scored
        if self._best_partial is None or merit > self._best_partial[0]:
            self._best_partial = merit, candidate

    def pass_over(self, candidate: Candidate) -> None:
        self.passed_over.append(candidate)
        self.ledger.finish(candidate, "stopped", self.race.estimate(self.scores(candidate)))

    def conclude(self, error_score: float) -> Findings:
        """Close the candidates that are still running, and sum the search up."""
        ledger, candidates = self.ledger, self.ledger.candidates.values()
        n_beaten = sum(candidate.status == "stopped" for candidate in candidates)
        self.finish_all(candidates)
        excused = self.salvage(error_score)
        ledger.renumber()
        return Findings(
            rows=ledger.rows(),
            n_splits=ledger.n_splits,
            n_compared=n_beaten + ledger.n_complete,
            excused_folds=excused,
            screen=self.screen,
            passed_over=self._better_but_passed_over(),
        )

    def _better_but_passed_over(self) -> list[int]:
        """Return the rows that beat the best on the folds they ran, and lost only for time."""
        best = self.scores(self.ledger.best) if self.ledger.best else {}
        return [
            candidate.row
            for candidate in self.passed_over
            if candidate.status == "stopped"
            and sum(s - best.get(f, math.nan) for f, s in self.scores(candidate).items()) > 0
        ]

    def finish_all(self, candidates: Iterable[Candidate]) -> None:
        """Close those still running, the fullest first as the others' estimates rest on them."""
        # Screened rows were estimated before any row had shown how the folds differ.
        due = ("running",) if self.screen is None else ("running", "stopped")
        waiting = [c for c in candidates if c.status in due and c.outcomes]
        for candidate in sorted(waiting, key=lambda c: -len(c.outcomes)):
            self.finish(candidate)

    def salvage(self, error_score: float) -> list[int]:
        """With no candidate complete, rank those that scored on some folds.

        Return the folds on which they did not. A numeric `error_score` stands in for a fit that
        raised, as in scikit-learn. Any other gap is passed over, if every candidate has it.
        """
        if self.ledger.n_complete:
            return []
        steering, tables = self.objective.steering, {c: self.scores(c) for c in self._partial}
        excused: set[int] = set()
        for candidate, table in tables.items():
            gaps = [fold for fold, score in table.items() if math.isnan(score)]
            for fold in gaps:
                if pick(candidate.outcomes[fold].test, steering) is None:
                    table[fold] = error_score
            if not any(math.isnan(table[fold]) for fold in self._scored_folds):
                self.ledger.finish(candidate, "complete", _mean_of_known(table.values()))
                excused.update(gaps)
        return sorted(excused)


def _mean_of_known(scores: Iterable[float]) -> float:
    known = [score for score in scores if not math.isnan(score)]
    return sum(known) / len(known) if known else math.nan
