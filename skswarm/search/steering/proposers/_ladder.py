"""A ready-made space's starts, with as many rounds or epochs as the time pays for."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from skswarm.search._records import Candidate
from skswarm.search.steering._branches import Branch
from skswarm.search.steering._helm import Proposal, Proposals
from skswarm.search.steering._judge import Judge
from skswarm.search.steering._pace import Pace
from skswarm.search.steering.proposers._portfolio import FEW_CANDIDATES
from skswarm.space._space import Params
from skswarm.space.ready_made._guide import Guide

# Factors on a candidate's length, from the longest to the shortest worth trying.
_FACTORS = [3 * 0.93**step for step in range(40)]
# A candidate is repeated only with so many times the work, or more.
_WORTH_REPEATING = 1.25
# Below this factor there is no time to try the first start and then a longer version of it.
_ROOM_FOR_TWO = 2.0
# Later starts gain less than lengthening the best, so each may take only this share of the time.
_SHARE_OF_A_LATER_START = 0.2


def ladder(branch: Branch, guide: Guide, judge: Judge, pace: Pace) -> Proposals:
    """Offer the starts. Then lengthen the best of them, for as long as that helps."""
    for params in chain(_starts(branch, guide, pace), _resized(branch, guide, judge, pace)):
        if params is None:
            yield None
        elif not branch.is_tried(params):
            yield Proposal(branch.key(params), params, branch.iteration)


def _starts(branch: Branch, guide: Guide, pace: Pace) -> Iterator[Params]:
    if first := first_start_in_time(branch, pace):
        yield first
    is_worth_it = _is_cheap if first else Pace.affords_a_start
    yield from (
        start for start in guide.starts()[bool(first) :] if is_worth_it(pace, branch, start)
    )


def _resized(branch: Branch, guide: Guide, judge: Judge, pace: Pace) -> Iterator[Params | None]:
    awaited, seen = list(branch.candidates), set[Candidate]()
    while branch.knows_the_work and len(branch.candidates) < FEW_CANDIDATES:
        best = _best(branch, judge, pace)
        if best is None or best in seen or any(c.status == "running" for c in awaited):
            yield None
            continue
        seen.add(best)
        # One that was too slow to be refitted gets a shorter version instead.
        least = 0 if best in judge.passed_over else _WORTH_REPEATING * guide.work(best.params)
        longest = _longest(best.params, branch, guide, pace)
        if longest and guide.work(longest) >= least and not branch.is_tried(longest):
            yield longest
            version = judge.ledger.candidates[branch.key(longest)]
            while version.status == "running":
                yield None
            if least and _best(branch, judge, pace) is not version:
                return


def _best(branch: Branch, judge: Judge, pace: Pace) -> Candidate | None:
    rivals = filter(None, [pace.leader(branch), *judge.passed_over])
    return min(rivals, key=lambda candidate: judge.loss(candidate)[0], default=None)


def first_start_in_time(branch: Branch, pace: Pace) -> Params | None:
    """None if its length cannot be chosen, or even the shortest would not end in time."""
    if not (guide := branch.guide) or not branch.knows_the_work:
        return None
    start = guide.starts()[0]
    if (longer := guide.resized(start, _ROOM_FOR_TWO)) is None:
        return None
    return start if pace.affords_a_start(branch, longer) else _longest(start, branch, guide, pace)


def _longest(params: Params, branch: Branch, guide: Guide, pace: Pace) -> Params | None:
    versions = (guide.resized(params, factor) for factor in _FACTORS)
    return next((v for v in versions if v and pace.affords_a_start(branch, v)), None)


def _is_cheap(pace: Pace, branch: Branch, start: Params) -> bool:
    seconds = branch.costs.predict(start)[0] if branch.costs.n_timings else 0.0
    is_small = seconds <= _SHARE_OF_A_LATER_START * pace.budget.left()
    return is_small and pace.affords_a_start(branch, start)
