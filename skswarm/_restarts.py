"""What ``"auto"`` means in `minimize`."""

from __future__ import annotations

from skswarm.algorithms import EOPSO, AskTell, Run, SwarmAlgorithm
from skswarm.algorithms._run import Search

_PATIENCE = 4000


class RestartingSwarm(SwarmAlgorithm):
    """EOPSO measured from its best point, begun afresh whenever it stalls."""

    def search(self, run: Run) -> Search:
        bounds, x0 = list(zip(run.lower, run.upper, strict=True)), run.x0
        while True:
            left = run.max_evals - run.n_evals
            swarm = AskTell(
                EOPSO(origin="best"), bounds, max_evals=left, x0=x0, random_state=run.rng
            )
            improved_at = 0.0
            while swarm.n_evals - improved_at < _PATIENCE:
                before = swarm.best_value
                swarm.tell((yield swarm.ask()))
                if swarm.best_value < before:
                    improved_at = swarm.n_evals
            x0 = x0[:0]
