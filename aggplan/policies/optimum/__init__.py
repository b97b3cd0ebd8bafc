"""The policy of least expected cost, by the method that suits the problem."""

from aggplan.model.problem import Problem
from aggplan.policies.optimum.base import Optimum
from aggplan.policies.optimum.certain import CertainOptimum
from aggplan.policies.optimum.chance import ChanceOptimum
from aggplan.policies.optimum.general import GeneralOptimum
from aggplan.policies.optimum.plain import PlainOptimum

__all__ = ["QUICK", "Optimum", "chance_optimum", "optimum"]
QUICK = 3  # a grid of three times the step moves the cost very little


def optimum(problem: Problem, meet_service: bool = False, coarseness: int = 1, earlier: object = None) -> Optimum:
    """With `meet_service`, each period's supply must reach its demand quantile, as far as the limits allow.

    An `earlier` optimum of a problem much like this one spares the search for a grid and a price.
    """
    if problem.is_certain:
        return CertainOptimum(problem, meet_service)
    convex = problem.is_plain and not problem.demand.persistence
    if convex:
        return PlainOptimum(problem, meet_service, coarseness)
    return GeneralOptimum(problem, meet_service, coarseness, earlier if isinstance(earlier, GeneralOptimum) else None)


def chance_optimum(problem: Problem) -> Optimum:
    """Each period's service level must hold as seen from the start, and need not in every state."""
    cautious = optimum(problem, meet_service=True)
    return cautious if problem.is_certain else ChanceOptimum(problem, cautious)
