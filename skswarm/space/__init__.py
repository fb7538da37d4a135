"""Dimensions of a search space."""

from skswarm.space._dimensions import Categorical, Integer, Real

__all__ = ["Categorical", "Integer", "Real"]
