"""The swarm algorithms, and the ask/tell driver that runs them."""

from skswarm.algorithms._base import SwarmAlgorithm
from skswarm.algorithms._clpso import CLPSO
from skswarm.algorithms._driver import AskTell
from skswarm.algorithms._eopso import EOPSO
from skswarm.algorithms._guided import GuidedPSO
from skswarm.algorithms._ifehpso import IFEHPSO
from skswarm.algorithms._mml_pso import MMLPSO
from skswarm.algorithms._mspso import MSPSO
from skswarm.algorithms._mutation_pso import MutationPSO
from skswarm.algorithms._nmp3pso import Nmp3PSO
from skswarm.algorithms._opso import GOPSO, OPSO
from skswarm.algorithms._pso import PSO
from skswarm.algorithms._registry import ALGORITHMS, get_algorithm
from skswarm.algorithms._run import Run, Search

__all__ = [
    "ALGORITHMS",
    "CLPSO",
    "EOPSO",
    "GOPSO",
    "IFEHPSO",
    "MMLPSO",
    "MSPSO",
    "OPSO",
    "PSO",
    "AskTell",
    "GuidedPSO",
    "MutationPSO",
    "Nmp3PSO",
    "Run",
    "Search",
    "SwarmAlgorithm",
    "get_algorithm",
]
