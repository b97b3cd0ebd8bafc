"""The optimum of a linear or mixed-integer program, whatever the sizes of its prices.

HiGHS cannot tell prices that are tiny beside the unit that it is given. A price of 999999999, meant to forbid
something, would hide all the others if it set that unit. So the unit is the cost of the plan, and prices far above it
are cut down. Cutting can only lower a cost, so a plan that pays no cut price is optimal at the true ones too.
"""

from dataclasses import dataclass, replace

import numpy as np

from aggplan.errors import SolverError
from aggplan.optimisation import highs
from aggplan.optimisation.highs import Answer, Program
from aggplan.support.arrays import Floats

SCALED_COST = 1e4  # what a plan's cost is scaled to. A search stops within 1e-6 of the optimum, in these units
WELL_SCALED = 30  # a plan that costs so many times less than the unit is solved for again
FIRST_CUT = 1e3  # in units. It rises by as much again whenever a plan pays a price that was cut
MOST_PASSES = 12
FAR_APART, SAME_SIZE = 1e6, 1e3  # ratios of prices
PROVED = 1e-8  # of the cost; a plan so near the bound is the optimum
NOTHING_USED = 1e-11  # a smaller amount is rounding


@dataclass(frozen=True, eq=False)
class Minimum:
    x: Floats
    gap: float  # by which a cheaper solution may exist; 0 if this one is proved optimal
    out_of_time: bool


def minimise(program: Program) -> Minimum | None:
    """None if the program has no solution."""
    unit = float(abs(program.prices).max()) or 1.0
    if program.whole.any():  # finding the unit takes several solves, so it is done without the search
        relaxed = _at_its_own_scale(program.relaxed(), unit)
        if relaxed is None:
            return None
        unit = _unit_for(program, relaxed.x)
    answer = _at_its_own_scale(program, unit)
    if answer is None:
        return None
    x = answer.x if answer.out_of_time else _with_small_prices_seen(program, answer.x)
    gap = float(program.prices @ x) - answer.bound
    return Minimum(x, gap if gap > PROVED * _unit_for(program, x) else 0.0, answer.out_of_time)


def _at_its_own_scale(program: Program, unit: float) -> Answer | None:
    cut = FIRST_CUT
    for _ in range(MOST_PASSES):
        prices = np.minimum(program.prices, cut * unit)
        scaled = highs.solve(replace(program, prices=prices * (SCALED_COST / unit)))
        if scaled is None:
            return None
        x = np.where(scaled.x > NOTHING_USED, scaled.x, 0.0)
        answer = Answer(x, scaled.bound * (unit / SCALED_COST), scaled.out_of_time)
        pays_a_cut_price = bool(x[prices < program.prices].any())
        better_unit = _unit_for(program, x)
        if answer.out_of_time or (not pays_a_cut_price and better_unit > unit / WELL_SCALED):
            break
        if pays_a_cut_price:
            cut *= FIRST_CUT
        unit = better_unit
    return answer


def _unit_for(program: Program, x: Floats) -> float:
    """The money that a solution moves. It is never under the smallest price, nor under a credit, which is not cut."""
    sizes = abs(program.prices)
    smallest = float(sizes[sizes > 0].min()) if sizes.any() else 1.0
    return max(float(sizes @ x), smallest, -float(program.prices.min()))


def _with_small_prices_seen(program: Program, x: Floats) -> Floats:
    """Where a huge price must be paid, the small ones hardly move the total, but they still decide the plan. So what
    the huge ones cost is held, and the rest is minimised at its own scale."""
    sizes = abs(program.prices)
    is_in_play = (x > 0) | (program.prices < 0)
    dearest_paid = float(sizes[is_in_play].max(initial=0.0))
    if not ((sizes > 0) & (sizes < dearest_paid / FAR_APART)).any():
        return x
    is_huge = sizes > dearest_paid / SAME_SIZE
    is_avoided = sizes > dearest_paid
    weights = np.where(is_huge & ~is_avoided, program.prices / dearest_paid, 0.0)
    rest = replace(program, prices=np.where(is_huge, 0.0, program.prices), high=np.where(is_avoided, 0.0, program.high))
    try:
        better = minimise(rest.with_row(weights, float(weights @ x)))
    except SolverError:  # the total is already right
        return x
    if better is None or program.prices @ better.x > program.prices @ x + 1e-13 * (sizes @ x):
        return x
    return better.x
