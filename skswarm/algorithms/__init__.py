"""The swarm algorithms, and the ask/tell driver that runs them."""

from skswarm.algorithms._base import SwarmAlgorithm
from skswarm.algorithms._driver import AskTell
from skswarm.algorithms._pso import PSO
from skswarm.algorithms._registry import ALGORITHMS, get_algorithm
from skswarm.algorithms._run import Run

__all__ = [
    "ALGORITHMS",
    "PSO",
    "AskTell",
    "Run",
    "SwarmAlgorithm",
    "get_algorithm",
]
