"""Demand: the pattern of its means, its distribution around them, and samples of it."""

from aggplan.model.demand.distribution import Distribution
from aggplan.model.demand.exponential import Exponential
from aggplan.model.demand.gamma import Gamma
from aggplan.model.demand.normal import Normal

DISTRIBUTIONS: dict[str, type[Distribution]] = {"normal": Normal, "exponential": Exponential, "gamma": Gamma}

__all__ = ["DISTRIBUTIONS", "Distribution", "Exponential", "Gamma", "Normal"]
