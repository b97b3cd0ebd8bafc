"""The models of Sengupta and Portillo-Campbell (SPC) and of Gupta and Sengupta (GS): plans fixed in advance."""

from aggplan.model.problem import Problem
from aggplan.model.trace import State
from aggplan.optimisation.open_loop import APPROXIMATE, EXACT, ZERO_ORDER, solve_open_loop
from aggplan.optimisation.solver import solving
from aggplan.support.arrays import Floats

RELIABILITY = "-reliability"
_FORMS = {"SPC": ZERO_ORDER, "GS-exact": EXACT, "GS-approximate": APPROXIMATE}
OPEN_LOOP = tuple(name + ending for name in _FORMS for ending in ("", RELIABILITY))


class OpenLoop:
    def __init__(self, problem: Problem, name: str) -> None:
        problem, weight = problem.plain, problem.reliability_weight
        if weight is None:  # a period that fails is taken to make all of its demand late
            weight = problem.costs.shortage * float(problem.demand.mean.mean())
        with solving(name):
            form = _FORMS[name.removesuffix(RELIABILITY)]
            self.plan = solve_open_loop(problem, form, weight if name.endswith(RELIABILITY) else None)

    def decide(self, state: State) -> tuple[Floats, ...]:
        return self.plan.production[state.period, None], self.plan.workforce[state.period, None]
