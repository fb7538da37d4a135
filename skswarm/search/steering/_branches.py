"""The parts of a space that are searched apart, such as the models in a list of spaces."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from heapq import nlargest
from itertools import islice
from typing import Any

from skswarm.search._records import Candidate, Ledger
from skswarm.search.steering._cost_model import CostModel
from skswarm.space._space import Key, Params, Space
from skswarm.space.ready_made._guide import Guide


class Branch:
    def __init__(self, space: Space, tree: Branches, guide: Guide | None = None) -> None:
        self.space, self._tree, self.key = space, tree, tree.whole.key
        self.guide, self.costs = guide, CostModel(space, guide.work if guide else None)
        # Of all its fits, failed ones included.
        self.seconds_spent = 0.0
        # What its first fit was expected to take, if anything is known, and what it took.
        self.expected_seconds = self.first_seconds = 0.0
        self._candidates: list[Candidate] = []

    @property
    def candidates(self) -> list[Candidate]:
        """Its candidates in the order proposed. The list only grows."""
        for candidate in self._tree.newcomers():
            self._tree.of(candidate.params, candidate.key)._candidates.append(candidate)
        return self._candidates

    @property
    def iteration(self) -> int:
        return self.candidates[-1].iteration if self.candidates else 0

    @property
    def knows_the_work(self) -> bool:
        """Whether a formula tells how a candidate's time follows its settings."""
        return self.guide is not None and self.guide.family.effort is not None

    def best(self, count: int) -> list[Candidate]:
        """Return its best complete candidates."""
        scored = (c for c in self.candidates if c.status == "complete" and not math.isnan(c.score))
        return nlargest(count, scored, key=lambda candidate: candidate.score)

    def is_tried(self, params: Params) -> bool:
        return self.key(params) in self._tree.ledger.candidates


class Branches:
    def __init__(
        self,
        whole: Space,
        ledger: Ledger,
        parts: Sequence[Mapping[str, Any]] = (),
        guide: Guide | None = None,
    ) -> None:
        """`parts` are the subspaces as written. Without them, the whole space is one branch."""
        self.whole, self.ledger = whole, ledger
        self.all = [Branch(Space(part), self) for part in parts] or [Branch(whole, self, guide)]
        self._by_key: dict[Key, Branch] = {}
        self._n_seen = 0

    def of(self, params: Params, key: Key | None = None) -> Branch:
        if len(self.all) == 1:
            return self.all[0]
        key = self.whole.key(params) if key is None else key
        if key not in self._by_key:
            self._by_key[key] = self.all[self.whole.subspace_of(params)]
        return self._by_key[key]

    def assign(self, key: Key, branch: Branch) -> None:
        """Note who proposed a candidate, as it may lie in several subspaces."""
        self._by_key[key] = branch

    def newcomers(self) -> Iterator[Candidate]:
        """Return the ledger's candidates since the last call."""
        candidates = self.ledger.candidates.values()
        latest = list(islice(reversed(candidates), len(candidates) - self._n_seen))
        self._n_seen = len(candidates)
        return reversed(latest)
