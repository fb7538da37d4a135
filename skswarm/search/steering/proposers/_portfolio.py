"""One proposer for each branch, with the time going to the branches that help."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from skswarm.search.steering._branches import Branch, Branches
from skswarm.search.steering._helm import Proposal, Proposals
from skswarm.search.steering._judge import Judge
from skswarm.search.steering._outlook import Outlook
from skswarm.search.steering._pace import Pace

# Shared out evenly, on top of merits that add up to one. Any model may prove good once tuned.
_FLOOR = 0.25
# Added to the first branch's weight in a blend: it is listed first as the most promising.
_HEAD_START = 0.2
# A swarm needs about this many candidates to do better than long steps.
FEW_CANDIDATES = 14
# What a candidate costs at the least, with the choosing of it.
_LEAST_SECONDS = 0.01
# Shares are worked out again when the finished candidates have grown by this factor.
_STALE = 1.05
# Running candidates are looked for among so many of the latest.
_LATEST = 64


@dataclass(eq=False)
class Arm:
    branch: Branch
    starts: Proposals
    swarm: Proposals
    # Stands in for the swarm where few candidates fit into the time.
    strides: Proposals | None

    @property
    def n_running(self) -> int:
        return sum(candidate.status == "running" for candidate in self.branch.candidates[-_LATEST:])


class Portfolio:
    def __init__(
        self, arms: list[Arm], branches: Branches, judge: Judge, pace: Pace, outlook: Outlook
    ) -> None:
        self._arms, self._branches, self._judge = arms, branches, judge
        self._pace, self._outlook = pace, outlook
        self._shares: dict[Arm, float] = {}
        self._n_finished = -1

    def proposals(self) -> Proposals:
        too_slow: set[Arm] = set()
        while self._arms:
            proposal = None
            for arm in self._by_need():
                if arm not in too_slow and (proposal := self._ask(arm)):
                    self._branches.assign(proposal.key, arm.branch)
                    break
                if not arm.n_running:
                    too_slow.add(arm)
            else:
                too_slow.clear()  # a new result may change the answer
            if self._arms:
                yield proposal

    def _ask(self, arm: Arm) -> Proposal | None:
        if start := next(arm.starts, None):
            return start
        try:
            proposal = next(self._source(arm))
            if proposal is None and not arm.n_running and self._pace.dare_more():
                return next(self._source(arm))
        except StopIteration:
            self._arms.remove(arm)
            return None
        return proposal

    def _source(self, arm: Arm) -> Iterator[Proposal | None]:
        n_so_far, branch = len(arm.branch.candidates), arm.branch
        if arm.strides is None or n_so_far >= FEW_CANDIDATES or not self._pace.leader(branch):
            return arm.swarm
        n_to_come = self._pace.candidates_left(branch) * self._shares.get(arm, 1.0)
        return arm.strides if n_so_far + n_to_come < FEW_CANDIDATES else arm.swarm

    def _by_need(self) -> list[Arm]:
        if len(self._arms) == 1:
            self._shares = {}
            return list(self._arms)
        if self._judge.ledger.n_finished > _STALE * self._n_finished:
            self._n_finished = self._judge.ledger.n_finished
            shares = {
                arm: merit + _FLOOR / len(self._arms) for arm, merit in self._merits().items()
            }
            self._shares = {arm: share / sum(shares.values()) for arm, share in shares.items()}
        return sorted(self._arms, key=lambda arm: self._charge(arm) / self._shares[arm])

    def _merits(self) -> dict[Arm, float]:
        if self._outlook.blends:
            weights = dict.fromkeys(self._branches.all, 0.0) | {self._branches.all[0]: _HEAD_START}
            for member, weight in self._outlook.members().items():
                weights[self._branches.of(member.params, member.key)] += weight
            return {arm: weights[arm.branch] for arm in self._arms}
        ranked = sorted(self._arms, key=self._least_loss)
        return {arm: 0.5**place for place, arm in enumerate(ranked, start=1)}

    def _least_loss(self, arm: Arm) -> float:
        return min((self._judge.loss(c)[0] for c in arm.branch.candidates), default=math.inf)

    def _charge(self, arm: Arm) -> float:
        """Return the seconds that an arm has had, with those that its running fits will take."""
        branch, usual = arm.branch, max(self._pace.budget.mean_seconds, _LEAST_SECONDS)
        n_candidates, n_timings = len(branch.candidates), branch.costs.n_timings
        if not n_timings:
            # Failures take no time, but each is a reason to try this branch less often.
            return branch.seconds_spent + usual * n_candidates**2
        running = arm.n_running * branch.seconds_spent / n_timings
        return branch.seconds_spent + running + _LEAST_SECONDS * n_candidates
