"""The first candidates of a timed search."""

from __future__ import annotations

import numbers
from collections.abc import Iterator

import numpy as np

from skswarm.search._records import Candidate
from skswarm.search.steering._branches import Branch, Branches
from skswarm.search.steering._helm import Proposal, Proposals
from skswarm.search.steering._pace import Pace
from skswarm.search.steering.proposers._ladder import first_start_in_time
from skswarm.search.steering.proposers._swarms import Starts
from skswarm.space._space import Params

# Where a slow candidate's counts are moved to, in turn, as a share of their place in their range.
_CUTS = (0.8, 0.6, 0.45, 0.3, 0.2, 0.1, 0.0)
_USELESS_CUT = 0.65


def opening(starts: Starts, branches: Branches, pace: Pace) -> Proposals:
    """Offer the starts in order, less those that would not end in time."""
    for params, in_full in starts:
        branch = branches.of(params)
        if not branch.is_tried(params) and pace.affords_a_start(branch, params):
            yield Proposal(branch.key(params), params, branch.iteration, in_full)


def with_rescue(proposals: Proposals, branches: Branches, pace: Pace) -> Proposals:
    """Put in smaller models for as long as every candidate so far is too slow for the limit."""
    smaller: Iterator[Params] | None = None
    while True:
        while slow := pace.stranded():
            branch = branches.of(slow.params, slow.key)
            smaller = smaller or _smaller(slow, branch, pace)
            if (params := next(smaller, None)) is None:
                break
            if not branch.is_tried(params):
                yield Proposal(branch.key(params), params, branch.iteration)
        try:
            yield next(proposals)
        except StopIteration:
            return


def _smaller(candidate: Candidate, branch: Branch, pace: Pace) -> Iterator[Params]:
    """Whole numbers mostly count trees, leaves, layers or rounds, so fewer take less time."""
    if start := first_start_in_time(branch, pace):
        yield start
    space = branch.space
    origin = space.locate(candidate.params)
    inside = space.params_at(origin)
    for cut in _CUTS:
        lowered = space.params_at(np.where(space.unordered, origin, cut * origin))
        counts = {name: lowered[name] for name, value in inside.items() if _is_count(value)}
        share = min(
            (value / inside[name] for name, value in counts.items() if inside[name]), default=1
        )
        if share < 1 and (not cut or share <= pace.share_affordable(candidate)):
            yield inside | counts
            if _seconds(branch.candidates[-1]) > _USELESS_CUT * _seconds(candidate):
                return  # the counts are not what takes the time


def _seconds(candidate: Candidate) -> float:
    return min((outcome.fit_time for outcome in candidate.outcomes.values()), default=0.0)


def _is_count(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)
