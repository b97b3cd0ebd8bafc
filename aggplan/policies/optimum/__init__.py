"""The policy of least expected cost, by the method that suits the problem."""

from aggplan.model.problem import Problem
from aggplan.policies.optimum.base import Optimum
from aggplan.policies.optimum.certain import CertainOptimum
from aggplan.policies.optimum.general import GeneralOptimum
from aggplan.policies.optimum.plain import PlainOptimum

__all__ = ["Optimum", "optimum"]


def optimum(problem: Problem, meet_service: bool = False, coarseness: int = 1) -> Optimum:
    """With `meet_service`, each period's supply must reach its demand quantile, as far as the limits allow."""
    if problem.is_certain:
        return CertainOptimum(problem, meet_service)
    convex = problem.is_plain and not problem.demand.persistence
    return (PlainOptimum if convex else GeneralOptimum)(problem, meet_service, coarseness)
