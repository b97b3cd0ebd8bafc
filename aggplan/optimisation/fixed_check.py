"""Refuses fixed decisions that break a limit, and names both."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aggplan.errors import InputError, SolverError
from aggplan.model.factory import Factory
from aggplan.model.fixed import Fixed
from aggplan.model.period import WHOLE
from aggplan.model.relaxing import (
    allowing_the_opening_stock,
    without_each_component,
    without_each_limit,
    without_each_machine,
)
from aggplan.optimisation import highs
from aggplan.optimisation.batches import smallest_batch
from aggplan.optimisation.factory_program import FactoryProgram, Terms
from aggplan.optimisation.linear_program import columns_of
from aggplan.support.arrays import Floats
from aggplan.support.digits import brief, in_full, unit_decimals
from aggplan.support.wording import joined

TOLERANCE = 3e-8  # of a typical amount, which is about what the solver forgives
STRICTER = 100  # than the solver, since what it forgives here it may not forgive when it plans
FAR_BEYOND = 1_000_000  # times the usual. The solvers fail not far above that
EARLIER = 0.01  # by how much more the first period weighs than the last, so that the later of two decisions is named


class FixedError(InputError):
    def __init__(self, message: str, decision: Fixed | None = None) -> None:
        super().__init__(message)
        self.decision = decision


def feasible_fixed(free: Factory, decisions: Sequence[Fixed], labels: Sequence[str]) -> list[Fixed]:
    """Return the fixed decisions, moved by no more than rounding if the limits need that, or else refuse one.

    `free` is the factory without them, and has a plan. Limits on stock count at the mean demand.
    """
    free = allowing_the_opening_stock(free)

    def refusal(one: Fixed, why: str) -> InputError:
        return FixedError(f"{one.key} is {in_full(one.value)} in {labels[one.period]}, which {why}.", one)

    for one in decisions:
        if one.kind == "workforce" and free.staff.whole_workers and abs(one.value - round(one.value)) > WHOLE:
            raise refusal(one, "breaks limits.whole_workers. Give a whole number")
        if one.value > FAR_BEYOND * max(usual := _usual_size(one, free), 1.0):
            raise refusal(one, f"is over {FAR_BEYOND:,} times the usual {brief(usual)}. Check it for a typing error")
    moves = _least_moves(free, decisions, only_rounding=True)
    if moves is not None:
        return [one._replace(value=one.value + move) for one, move in zip(decisions, moves.tolist(), strict=True)]
    decisions = sorted(decisions, key=lambda one: one.period)
    for one in decisions:
        if why := _why_it_is_no_batch(one, free):
            raise refusal(one, why)
    for total in decisions:
        if not total.product and (parts := _parts_that_contradict(total, decisions, len(free.names))):
            named = joined([f"{part.key} at {in_full(part.value)}" for part in parts])
            raise refusal(total, f"is the sum over all products, and does not fit {named}")
    gaps = _gaps(free, decisions)
    is_beyond_rounding = abs(gaps) > [_rounding_of(one, free) for one in decisions]
    first = int(np.argmax(is_beyond_rounding if is_beyond_rounding.any() else abs(gaps)))
    one, gap = decisions[first], float(gaps[first])
    beside = ", with the other fixed decisions" if len(decisions) > 1 else ""
    nearest = f"It can be at {'most' if gap < 0 else 'least'} {in_full(one.value + gap)}{beside}"
    raise refusal(one, f"{_what_it_breaks(free, decisions, first, gap)}. {nearest}")


def _why_it_is_no_batch(decision: Fixed, factory: Factory) -> str | None:
    """Say which batches lie on either side of a product's fixed production, or return None if it is one itself."""
    if decision.kind != "production" or not (decision.product or len(factory.names) == 1):
        return None
    at = factory.names.index(decision.product) if decision.product else 0, decision.period
    smallest, multiple = float(smallest_batch(factory)[at]), float(factory.limits["batch_multiple"][at])
    value, rounding = decision.value, _rounding_of(decision, factory)
    if rounding < value < smallest - rounding:
        name = "batch_min" if value < factory.limits["batch_min"][at] else "batch_multiple"
        return f"breaks limits.{name}. It can be 0, or {in_full(smallest)} and up"
    if multiple and rounding < (beyond := value % multiple) < multiple - rounding:
        return (
            f"breaks limits.batch_multiple. It can be {in_full(value - beyond)} or {in_full(value - beyond + multiple)}"
        )
    return None


def _parts_that_contradict(total: Fixed, decisions: Sequence[Fixed], products: int) -> list[Fixed]:
    """Return the products' fixed decisions if they cannot add up to this one, which is for the whole factory."""
    parts = [one for one in decisions if one.product and (one.kind, one.period) == (total.kind, total.period)]
    rest = total.value - sum(one.value for one in parts)
    can_add_up = rest >= 0 if len(parts) < products else math.isclose(rest, 0, abs_tol=TOLERANCE * total.value)
    return [] if can_add_up else parts


def _rounding_of(decision: Fixed, factory: Factory) -> float:
    """Return half of the last digit with which a plan shows such a decision."""
    if decision.kind == "workforce":
        return 0.0 if factory.staff.whole_workers else 0.05
    return 0.5 / 10.0 ** unit_decimals(max(_usual_size(decision, factory), decision.value))


def _usual_size(decision: Fixed, factory: Factory) -> float:
    """Return a usual value for such a decision: the demand, or the people that it takes or who are there."""
    if decision.kind == "workforce":
        return factory.staff.usual_workforce
    return float(factory.scale[factory.names.index(decision.product)] if decision.product else factory.scale.sum())


def _what_it_breaks(free: Factory, decisions: Sequence[Fixed], which: int, gap: float) -> str:
    """Say which limits keep the decision at index `which` a `gap` away from its fixed value."""
    if (decision := decisions[which]).product and decision.kind == "production":
        without = without_each_component(free, free.names.index(decision.product))
        if lacking := [name for name, other in without if abs(_gaps(other, decisions)[which]) < 0.999 * abs(gap)]:
            return f"needs more {joined(lacking)} than can be there by then"
    freer = dict([*without_each_limit(free), *without_each_machine(free)])
    left = {name: abs(_gaps(factory, decisions)[which]) for name, factory in freer.items()}
    if easing := [name for name in left if left[name] < 0.999 * abs(gap)]:
        enough = [name for name in easing if not left[name]]
        return f"breaks {' or '.join(enough) or ' and '.join(easing)}"
    if decisions[which].kind == "bought" and not gap + decisions[which].value > 0:
        return "needs a costs.subcontract for that period"
    if not freer:
        return "does not fit the other fixed decisions"
    return f"breaks some of these together: {', '.join(freer)}"


def _gaps(free: Factory, decisions: Sequence[Fixed]) -> Floats:
    gaps = _least_moves(free, decisions, only_rounding=False)
    if gaps is None:
        raise SolverError("found no plan even without the fixed decisions")
    return gaps


def _least_moves(free: Factory, decisions: Sequence[Fixed], only_rounding: bool) -> Floats | None:
    """Return by how much each decision must move for a plan to keep to the limits, or None if no moves will do."""
    rules, each = FactoryProgram(free, Terms.exact(free)), np.ones(len(free.names))
    of_a_product = {"production": rules.made, "bought": rules.bought}
    of_the_factory = {kind: variable.total(each) for kind, variable in of_a_product.items()}
    of_the_factory["workforce"] = rules.workforce
    # People stay as they are fixed if production can give way.
    weight_of_people = 10 * free.horizon * max(free.staff.costs.productivity / free.staff.scale, 1)
    rows = {name: row for row, name in enumerate(free.names)}
    moves, weights = [], []
    for one in decisions:
        variables = of_a_product if one.product else of_the_factory
        decided = variables[one.kind][(rows[one.product], one.period) if one.product else (one.period,)]
        unit, most = decided.weights.sum(axis=0), _rounding_of(one, free) if only_rounding else math.inf
        up, down = (rules.model.variable((1,), unit, high=most) for _ in range(2))
        rules.model.equal(decided - up + down, one.value, unit)
        moves.append(up - down)
        weights.append((weight_of_people if one.kind == "workforce" else 1) * (1 - EARLIER * one.period / free.horizon))
    program = rules.model.program().with_ceiling(columns_of(rules.past_stock_limits), 0.0)
    if not free.has_batches:  # else fractions would hide a broken batch
        program = program.relaxed()
    prices = np.zeros(len(program.prices))
    prices[columns_of(moves)] = np.repeat(weights, 2)
    answer = highs.solve(replace(program, prices=prices, rows=STRICTER * program.rows, sides=STRICTER * program.sides))
    if answer is None:
        return None
    x = np.where(answer.x > TOLERANCE / STRICTER, answer.x, 0.0)
    return np.concatenate([move.at(x) for move in moves])
