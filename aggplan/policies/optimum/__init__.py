"""The policy of least expected cost, by the method that suits the problem."""

from aggplan.model.problem import Problem
from aggplan.model.reach import out_of_reach
from aggplan.policies.bans import with_bans
from aggplan.policies.optimum.base import Optimum
from aggplan.policies.optimum.certain import certain_optimum
from aggplan.policies.optimum.chance import priced_optimum
from aggplan.policies.optimum.general import GeneralOptimum, general_optimum
from aggplan.policies.optimum.plain import plain_optimum

__all__ = ["QUICK", "Optimum", "chance_optimum", "optimum"]
QUICK = 3  # a grid of three times the step moves the cost very little
CLEARLY_CHEAPER = 0.1  # a smaller gain is the grid's error, magnified by a prohibitive cost


def optimum(problem: Problem, meet_service: bool = False, coarseness: int = 1, earlier: object = None) -> Optimum:
    """With `meet_service`, each period's supply must reach its demand quantile, as far as the limits allow.

    An `earlier` optimum of a problem much like this one spares the search for a grid.
    """
    if problem.is_certain:
        return certain_optimum(problem, meet_service)
    priced = _on_a_grid(problem, meet_service, coarseness, earlier)
    limited = with_bans(problem)
    if limited is problem or (meet_service and _serves_less(limited, problem)):
        return priced
    within_limits = _on_a_grid(limited, meet_service, coarseness, earlier)
    pays_to_pay = priced.expected_cost < (1 - CLEARLY_CHEAPER) * within_limits.expected_cost
    return priced if pays_to_pay else within_limits


def chance_optimum(problem: Problem) -> Optimum:
    """Each period's service level must hold as seen from the start, and need not in every state."""
    cautious = optimum(problem, meet_service=True)
    return cautious if problem.is_certain else priced_optimum(cautious.problem, cautious)


def _on_a_grid(problem: Problem, meet_service: bool, coarseness: int, earlier: object) -> Optimum:
    is_convex = problem.is_plain and not problem.demand.persistence
    if is_convex:
        return plain_optimum(problem, meet_service, coarseness)
    return general_optimum(problem, meet_service, coarseness, earlier if isinstance(earlier, GeneralOptimum) else None)


def _serves_less(limited: Problem, problem: Problem) -> bool:
    """Whether the limits put out of reach a service level that could be had at a price."""
    return bool((out_of_reach(limited) & ~out_of_reach(problem)).any())
