"""Searches that differ from SwarmSearchCV only in what ``algorithm="auto"`` means."""

from skswarm.search._estimator import SwarmSearchCV


class MSPSOSearchCV(SwarmSearchCV):
    """Hyperparameter search by multi-strategy PSO.

    It has the parameters and attributes of :class:`SwarmSearchCV`, and ``algorithm="auto"`` means
    :class:`~skswarm.algorithms.MSPSO`.
    """

    _automatic_algorithm = "mspso"


class EOPSOSearchCV(SwarmSearchCV):
    """Hyperparameter search by elite opposition-based PSO.

    It has the parameters and attributes of :class:`SwarmSearchCV`, and ``algorithm="auto"`` means
    :class:`~skswarm.algorithms.EOPSO`.
    """

    _automatic_algorithm = "eopso"


class MutationPSOSearchCV(SwarmSearchCV):
    """Hyperparameter search by PSO with a mutation operator.

    It has the parameters and attributes of :class:`SwarmSearchCV`, and ``algorithm="auto"`` means
    :class:`~skswarm.algorithms.MutationPSO`.
    """

    _automatic_algorithm = "mutation-pso"


class IFEHPSOSearchCV(SwarmSearchCV):
    """Hyperparameter search by PSO with intuitionistic fuzzy entropy.

    It has the parameters and attributes of :class:`SwarmSearchCV`, and ``algorithm="auto"`` means
    :class:`~skswarm.algorithms.IFEHPSO`.
    """

    _automatic_algorithm = "ifehpso"


class MMLPSOSearchCV(SwarmSearchCV):
    """Hyperparameter search by PSO with fractional-order memory.

    It has the parameters and attributes of :class:`SwarmSearchCV`, and ``algorithm="auto"`` means
    :class:`~skswarm.algorithms.MMLPSO`.
    """

    _automatic_algorithm = "mml-pso"
