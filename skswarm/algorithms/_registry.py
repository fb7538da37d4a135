"""Algorithms by name."""

from skswarm._suggest import did_you_mean
from skswarm.algorithms._base import SwarmAlgorithm
from skswarm.algorithms._pso import PSO

#: The built-in algorithms, by name.
ALGORITHMS: dict[str, type[SwarmAlgorithm]] = {
    "pso": PSO,
}


def get_algorithm(algorithm: str | SwarmAlgorithm) -> SwarmAlgorithm:
    """Return the algorithm object for a name.

    Parameters
    ----------
    algorithm : str or SwarmAlgorithm
        A key of ``ALGORITHMS``, in any letter case and with ``-`` or ``_``. An algorithm object
        is returned as it is.

    Returns
    -------
    SwarmAlgorithm
        For a name, the algorithm with its default settings.

    Examples
    --------
    >>> from skswarm.algorithms import get_algorithm
    >>> get_algorithm("PSO")
    PSO()
    """
    if isinstance(algorithm, SwarmAlgorithm):
        return algorithm
    if isinstance(algorithm, type) and issubclass(algorithm, SwarmAlgorithm):
        raise TypeError(f"algorithm must be an object, not a class: write {algorithm.__name__}().")
    if not isinstance(algorithm, str):
        raise TypeError(f"algorithm must be a name or a SwarmAlgorithm; got {algorithm!r}.")
    name = algorithm.lower().replace("_", "-")
    if name not in ALGORITHMS:
        raise ValueError(
            f"Unknown algorithm {algorithm!r}.{did_you_mean(name, ALGORITHMS)} "
            f"The algorithms are {', '.join(ALGORITHMS)}."
        )
    return ALGORITHMS[name]()
