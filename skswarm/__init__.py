"""Particle swarm hyperparameter search for scikit-learn."""

from skswarm._version import __version__

__all__ = ["__version__"]
