"""A printed problem's plans with any of the print's errors left in.

Each is solved again with those errors. With all of them it is the printed plan, and with none the corrected one.
"""

from dataclasses import replace
from functools import cache
from statistics import NormalDist

import numpy as np

from aggplan.dissertation.corrections import switches
from aggplan.dissertation.corrections.switches import ALL_ERRORS, Errors
from aggplan.dissertation.entered_program import FIRST_ALPHA, program
from aggplan.dissertation.errata import fitted_numbers
from aggplan.dissertation.replay import Replay
from aggplan.engines.aggregate.method import Method
from aggplan.optimisation.programs import Bounds, QuadraticProgram, solve_linear_program
from aggplan.policies.catalogue import family_of, kind_of
from aggplan.policies.decision_rule import adjustment_for
from aggplan.support.arrays import Floats

FIRST_LATE_PERIOD = {"trend": 6, "seasonal": 5}  # of the quantiles that are far too high
_IN_THE_PROGRAM = frozenset(
    {
        *(switches.NORMAL_POINT, switches.LATE_QUANTILES, switches.OTHER_SPREADS),
        *(switches.FIRST_COLUMN, switches.PREVIOUS_MEAN, switches.TYPE_3_INVENTORY),
    }
)


class Plans:
    def __init__(self, replay: Replay, corrected: Method) -> None:
        self._replay, self._corrected = replay, corrected
        self._quadratic_program = QuadraticProgram(replay.problem)
        self._solution = cache(self._solve)
        self._printed_bounds = cache(replay.bounds)

    def touching(self, model: str, errors: Errors) -> Errors:
        """Those of the errors that can change this model."""
        return frozenset(error for error in errors if error.touches(self._replay.scenario.name, model))

    def of(self, model: str, alpha: float, errors: Errors) -> Floats:
        """The adjustments in the first row. Types 1 and 2 have the program's workforce in a second."""
        plan = self._read_out(model, alpha, errors)
        printed = self._printed(model, alpha)
        if switches.OTHER_PLAN_SLIPS in errors and printed is not None:
            return plan + (printed - self._read_out(model, alpha, ALL_ERRORS))
        return plan

    def _printed(self, model: str, alpha: float) -> Floats | None:
        scenario, inputs = self._replay.scenario, self._replay.conventions.inputs
        tables = scenario.families[str(family_of(model))]
        if kind_of(model) != "3":
            return np.array([inputs.column(tables.plans, f"{alpha:g}", rows) for rows in ("adjustment", "workforce")])
        if alpha == tables.alpha:
            return np.array([inputs.column(scenario.linear_plans, f"{model} adjustment")])
        return None

    def _read_out(self, model: str, alpha: float, errors: Errors) -> Floats:
        errors = self.touching(model, errors)
        linear = kind_of(model) == "3"
        plan = self._solution(str(family_of(model)), alpha, linear, errors & _IN_THE_PROGRAM).copy()
        if switches.FIFTH_ADJUSTMENT in errors:
            adjustments = plan[0]
            adjustments[4] -= fitted_numbers()["fifth-factor"].arguments["fifth_short_by"] * adjustments[3]
        return plan

    def _solve(self, family: str, alpha: float, linear: bool, errors: Errors) -> Floats:
        problem, rule = self._replay.problem, self._replay.rule(family, alpha)
        bounds = self._bounds(family, alpha, errors)
        if linear:
            offset = self._replay.inventory_offset(rule) if switches.TYPE_3_INVENTORY in errors else 0.0
            inventory = solve_linear_program(problem, bounds, offset)
            return np.array([adjustment_for(inventory, rule, problem)])
        if switches.PREVIOUS_MEAN in errors:
            entered = program(problem, rule, bounds, previous_mean_at=alpha)
            workforce, adjustments = entered.solve().reshape(2, -1)
            return np.array([adjustments, workforce])
        inventory, workforce = self._quadratic_program.solve(bounds)
        return np.array([adjustment_for(inventory, rule, problem), workforce])

    def _bounds(self, family: str, alpha: float, errors: Errors) -> Bounds:
        column = FIRST_ALPHA if switches.FIRST_COLUMN in errors else alpha
        return replace(self._corrected.bounds(family, alpha), inventory=self._safety_stock(family, column, errors))

    def _safety_stock(self, family: str, alpha: float, errors: Errors) -> Floats:
        scenario, problem = self._replay.scenario, self._replay.problem
        printed = self._printed_bounds(family, alpha).inventory
        exact = self._corrected.bounds(family, alpha).inventory
        if scenario.distribution == "normal":
            printed_point = self._replay.conventions.normal_point
            exact_point = NormalDist().inv_cdf(problem.service_level[0])
            deviation = printed / printed_point if switches.OTHER_SPREADS in errors else exact / exact_point
            return deviation * (printed_point if switches.NORMAL_POINT in errors else exact_point)
        is_late = np.arange(1, problem.horizon + 1) >= FIRST_LATE_PERIOD.get(scenario.pattern, np.inf)
        as_printed = np.where(is_late, switches.LATE_QUANTILES in errors, switches.OTHER_SPREADS in errors)
        return np.where(as_printed, printed, exact)
