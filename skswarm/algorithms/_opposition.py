"""Opposition-based learning and Cauchy mutation, shared by EOPSO, OPSO and GOPSO.

Equation numbers are those of the EOPSO paper.
"""

import numpy as np

from skswarm.algorithms._run import Run, Search
from skswarm.algorithms._swarm import Swarm


def jumps(run: Run, jump_rate: float) -> bool:
    """Decide whether this iteration takes opposites instead of flying."""
    return jump_rate > 0 and run.rng.random() < jump_rate


def opposites(swarm: Swarm, points: np.ndarray, k: float, origin: np.ndarray | float) -> np.ndarray:
    """Return eq. (4), measured from `origin`; a coordinate outside the box is redrawn, eq. (6)."""
    ends = swarm.positions.min(axis=0) + swarm.positions.max(axis=0)  # eq. (5)
    mirrored = k * (ends - 2 * origin) + 2 * origin - points
    outside = swarm.clip(mirrored) != mirrored
    if np.count_nonzero(outside):
        np.putmask(mirrored, outside, swarm.run.random_points(len(points)))
    return mirrored


def compete(swarm: Swarm, rivals: np.ndarray) -> Search:
    """Evaluate one rival per particle, and keep the best half of particles and rivals together.

    A rival that is kept is a new particle: at rest, and its own personal best.
    """
    values = yield rivals
    fittest = np.concatenate([swarm.values, values]).argsort(kind="stable")[: len(rivals)]

    def survivors(of_particles: np.ndarray, of_rivals: np.ndarray) -> np.ndarray:
        return np.concatenate([of_particles, of_rivals])[fittest]

    swarm.positions = survivors(swarm.positions, rivals)
    swarm.values = survivors(swarm.values, values)
    swarm.velocities = survivors(swarm.velocities, np.zeros(rivals.shape))
    swarm.best_positions = survivors(swarm.best_positions, rivals)
    swarm.best_values = survivors(swarm.best_values, values)


def cauchy_steps(run: Run, n: int, scale: float) -> np.ndarray:
    """Return what `n` Cauchy mutations add to the global best, eq. (7)."""
    return scale * np.tan(np.pi * (run.rng.random((n, run.n_dims)) - 0.5))
