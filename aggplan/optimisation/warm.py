"""HiGHS kept warm, through highspy: one linear program, solved again and again with other sides."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import inf
from typing import Any

import numpy as np

from aggplan.errors import SolverError, import_extra
from aggplan.optimisation.formulation import Numbers, Rows, Sum
from aggplan.optimisation.highs import Program
from aggplan.optimisation.quiet import silenced
from aggplan.support.arrays import Floats, Ints

LEAST_VERSION = "1.13"
DEAREST = 1e8  # times the usual price. HiGHS cannot tell the others apart beside a higher one
COLUMNWISE = MINIMISE = 1  # these four in HiGHS's own numbering
NO_SCALING, ITS_OWN_SCALING = 0, 2


def load_highspy() -> Any:
    return import_extra("highspy", "plan", "Planning several products under uncertain demand", LEAST_VERSION)


class WarmSolver:
    """It ignores whole numbers. Each solve starts from the last one's basis, and the first from `basis`."""

    def __init__(self, program: Program, basis: object = None) -> None:
        self.program, self._statuses = program, load_highspy().HighsModelStatus
        self._highs = _loaded(program)
        if basis is not None:
            self._highs.setBasis(basis)

    def basis(self) -> object:
        return self._highs.getBasis()

    def set_sides(self, sides: Mapping[Rows, Floats]) -> None:
        numbers = np.concatenate([rows.numbers for rows in sides])
        upper = np.concatenate([rows.scaled(values) for rows, values in sides.items()])
        lower = np.where(self.program.is_equation[numbers], upper, -inf)
        self._highs.changeRowsBounds(len(numbers), numbers, lower, upper)

    def set_bounds(self, columns: Ints, low: Floats, high: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns, low, high)

    def bound(self, variable: Sum, low: Numbers, high: Numbers) -> None:
        """Give a variable other bounds, in its own units."""
        self.set_bounds(variable.columns.ravel(), (low / variable.weights).ravel(), (high / variable.weights).ravel())

    @contextmanager
    def bounded(self, variable: Sum, low: Numbers, high: Numbers) -> Iterator[None]:
        """Give a variable other bounds within this block."""
        self.bound(variable, low, high)
        yield
        self.release(variable)

    def release(self, variable: Sum) -> None:
        """Give a variable back the bounds that it has in the program."""
        columns = variable.columns.ravel()
        self.set_bounds(columns, self.program.low[columns], self.program.high[columns])

    def solve(self) -> Floats | None:
        """None if the program has no solution."""
        self._run()
        if self._highs.getModelStatus() != self._statuses.kOptimal:  # the basis or the scale may be to blame
            self._highs.clearSolver()
            self._highs.setOptionValue("simplex_scale_strategy", ITS_OWN_SCALING)
            self._run()
        status = self._highs.getModelStatus()
        if status in (self._statuses.kInfeasible, self._statuses.kUnboundedOrInfeasible):
            return None
        if status != self._statuses.kOptimal:
            raise SolverError(f"HiGHS stopped without a plan: {self._highs.modelStatusToString(status)}")
        x: Floats = np.maximum(np.fromiter(self._highs.getSolution().col_value, float), 0.0)
        return x

    def _run(self) -> None:
        """Runs on a new pool of HiGHS's threads, and leaves none behind.

        A calling thread keeps the pool of its first run, and a model that asks for another size then fails.
        """
        self._highs.resetGlobalScheduler(True)
        try:
            with silenced():
                self._highs.run()
        finally:
            self._highs.resetGlobalScheduler(True)


def _loaded(program: Program) -> Any:
    highs = load_highspy().Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # our own threads each have a solver
    highs.setOptionValue("simplex_scale_strategy", NO_SCALING)  # our rows are scaled, and it would do so at each solve
    sizes = abs(program.prices[program.prices != 0])
    usual_price = float(np.median(sizes)) if len(sizes) else 1.0
    matrix = program.rows.tocsc()
    height, width = matrix.shape
    highs.passModel(
        *(width, height, matrix.nnz, COLUMNWISE, MINIMISE, 0.0),
        np.clip(program.prices / usual_price, -DEAREST, DEAREST),
        *(program.low, program.high),
        *(np.where(program.is_equation, program.sides, -inf), program.sides),
        *(matrix.indptr[:-1], matrix.indices, matrix.data),
        np.zeros(width, dtype=np.int32),
    )
    return highs
