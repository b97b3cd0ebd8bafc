"""A researcher's own policy, behind checks that name it when it fails, and that keep the future from it."""

from dataclasses import asdict, fields

import numpy as np

from aggplan.errors import InputError
from aggplan.model.costs import Costs
from aggplan.model.demand import DISTRIBUTIONS
from aggplan.model.period import WHOLE, Decision
from aggplan.model.problem import Problem
from aggplan.model.trace import State
from aggplan.policies.own.loading import blamed
from aggplan.policies.own.parameters import Parameters, Tunable, described
from aggplan.setting import Setting
from aggplan.support.arrays import Floats

LARGEST = 1e30
_PARTS = ("production", "workforce", "amount bought")


def _setting(problem: Problem) -> Setting:
    names = [
        one.name for one in fields(Costs) if one.name != "quadratic" and getattr(problem.costs, one.name) is not None
    ]
    costs = {name: np.full(problem.horizon, getattr(problem.costs, name)) for name in names} | dict(
        problem.varying_costs
    )
    demand = problem.demand
    return Setting(
        horizon=problem.counted,
        mean=demand.mean.copy(),
        sd=demand.sd.copy(),
        persistence=demand.persistence,
        service_level=problem.service_level.copy(),
        quantile=problem.required_supply.copy(),
        costs={name: values.copy() for name, values in costs.items()},
        limits={name: values.copy() for name, values in problem.all_limits.items()},
        whole_workers=problem.whole_workers,
        inventory=problem.inventory,
        workforce=problem.workforce,
        distribution=next(name for name, kind in DISTRIBUTIONS.items() if isinstance(demand, kind)),
        quadratic=asdict(problem.costs.quadratic),
    )


class OwnPolicy:
    in_order = True  # it may remember things

    def __init__(self, tunable: Tunable, parameters: Parameters, problem: Problem, recording: bool = False) -> None:
        self.parameters = parameters
        self.negatives = dict.fromkeys(Decision._fields, 0)  # decisions that the simulator will raise to 0
        self._problem, self._past = problem, np.empty((0, 0))
        self._record: list[Floats] | None = [] if recording else None
        self._who = f"the policy {tunable.name!r}" + (f" with {described(parameters)}" if parameters else "")
        with blamed(f"{self._who} failed to start, when called with a Setting"):
            made = tunable.maker(_setting(problem), **parameters)
        if not hasattr(made, "decide"):
            raise InputError(
                f"{self._who} must return an object with decide(period, inventory, workforce, past_demand)"
            )
        self._decide = made.decide

    def decide(self, state: State) -> tuple[Floats, ...]:
        who = f"{self._who}, in period {state.period + 1} (index {state.period}),"
        paths = state.past_demand.shape[1]
        inventory, workforce = (np.broadcast_to(values, paths).copy() for values in (state.inventory, state.workforce))
        self._copy_past(state.past_demand)
        with blamed(f"{who} raised an error"):
            decided = self._decide(state.period, inventory, workforce, self._past)
        if not isinstance(decided, tuple | list) or len(decided) not in (2, 3):
            raise InputError(f"{who} must return (production, workforce), or (production, workforce, bought)")
        parts = tuple(
            _checked(values, paths, f"{who} returned a {part}") for values, part in zip(decided, _PARTS, strict=False)
        )
        if len(parts) == 3 and parts[2].max() > 0 and self._problem.costs.subcontract is None:
            raise InputError(f"{who} buys units in, but the config has no costs.subcontract")
        self._take_note(Decision(*parts), paths)
        return parts

    def recorded(self) -> "Recorded":
        """The decisions that were scored. Asking the policy again might give others."""
        assert self._record is not None
        periods = self._problem.counted
        return Recorded([np.hstack(self._record[period::periods]) for period in range(periods)])

    def _copy_past(self, past: Floats) -> None:
        """The simulator's array is a view of the whole sample, so the policy gets one that owns just its rows.

        It grows in place by a row a period, since copying it all would take time in the square of the horizon.
        """
        if len(past) and self._grew_to(past.shape):
            self._past[-1] = past[-1]
        else:
            self._past = past.copy()
        self._past.flags.writeable = False

    def _grew_to(self, shape: tuple[int, ...]) -> bool:
        try:
            self._past.flags.writeable = True
            self._past.resize(shape)
        except ValueError:  # the policy has kept the array, or a view of it
            self._past.flags.writeable = False
            return False
        return True

    def _take_note(self, decision: Decision, paths: int) -> None:
        each_path = [np.broadcast_to(values, paths) for values in decision]
        for name, values in zip(Decision._fields, each_path, strict=True):
            rounding = WHOLE if name == "workforce" else self._problem.noise
            self.negatives[name] += int(np.count_nonzero(values < -rounding))
        if self._record is not None:
            self._record.append(np.array(each_path))


class Recorded:
    def __init__(self, decisions: list[Floats]) -> None:
        """Each period's have the shape (3, paths)."""
        self._decisions = decisions

    def decide(self, state: State) -> tuple[Floats, ...]:
        return tuple(self._decisions[state.period])


def _checked(values: object, paths: int, what: str) -> Floats:
    with blamed(f"{what} that is not numbers"):
        array = np.array(values, ndmin=1)
        array = array.astype(np.float64, casting="unsafe" if array.dtype == object else "same_kind")
    if array.shape not in ((1,), (paths,)):
        raise InputError(
            f"{what} of shape {array.shape}; it must be one number, or one for each of the {paths:,} paths"
        )
    if not (abs(array) < LARGEST).all():
        path = int(np.argmin(abs(array) < LARGEST)) + 1
        raise InputError(f"{what} that is NaN or infinite, or past {LARGEST:g}, on path {path}")
    return array
