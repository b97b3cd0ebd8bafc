"""A researcher's own policy, behind checks that name it when it fails."""

import sys
import traceback
import types
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path

import numpy as np

from aggplan.errors import InputError
from aggplan.model.costs import Costs
from aggplan.model.paths import State
from aggplan.model.problem import Problem
from aggplan.policies.catalogue import NAMES, family_of, fixed_form
from aggplan.setting import PolicyMaker, Setting
from aggplan.support.arrays import Floats
from aggplan.support.files import read_limited

MAX_BYTES, MAX_NAME = 1_000_000, 40
LARGEST = 1e30
_PARTS = ("production", "workforce", "amount bought")


def check_names(policies: Mapping[str, PolicyMaker]) -> None:
    if not isinstance(policies, Mapping):
        raise InputError("policies takes a mapping from names to classes, as in {'mine': MyPolicy}")
    for name, maker in policies.items():
        if not (isinstance(name, str) and name.isprintable() and 0 < len(name) <= MAX_NAME):
            raise InputError(f"a policy's name must be one line of 1 to {MAX_NAME} characters, not {name!r}")
        if name.lower() in map(str.lower, (*NAMES, "none", "tie")) or family_of(name) or fixed_form(name) != name:
            raise InputError(f"{name!r} is the name of one of aggplan's policies or results, or too like one")
        if not callable(maker):
            raise InputError(f"the policy {name!r} must be a class, or a function, that takes a Setting")


def load_policy(text: str) -> tuple[str, PolicyMaker]:
    """`file.py:Name`, from the command line. No config can name one."""
    file, _, name = text.rpartition(":")
    if not file or not name.isidentifier():
        raise InputError(f"--policy takes FILE.py:NAME, not {text!r}")
    source, module = read_limited(Path(file), MAX_BYTES), types.ModuleType(f"own_policy_{name}")
    module.__file__ = file
    sys.path.append(str(Path(file).resolve().parent))  # like a script, it may import its neighbours
    # Dataclasses look for their module. Afterwards it is unlisted, so that a sweep sends its code to the workers.
    sys.modules[module.__name__] = module
    try:
        with _blamed(f"--policy {text} failed to load"):
            exec(compile(source, file, "exec"), vars(module))
    finally:
        del sys.modules[module.__name__]
    if not hasattr(module, name):
        raise InputError(f"{file} does not define {name}")
    return name, getattr(module, name)


@contextmanager
def _blamed(what: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)[2:]
        place = f" ({frames[0].filename}, line {frames[0].lineno})" if frames else ""
        raise InputError(f"{what}: {type(error).__name__}: {error}{place}") from error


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
        limits={name: values.copy() for name, values in problem.limits.items()},
        whole_workers=problem.whole_workers,
        inventory=problem.inventory,
        workforce=problem.workforce,
    )


class OwnPolicy:
    in_order = True  # it may remember things

    def __init__(self, name: str, maker: PolicyMaker, problem: Problem) -> None:
        self._name, self._can_buy = name, problem.costs.subcontract is not None
        with _blamed(f"the policy {name!r} failed to start"):
            self._decide = maker(_setting(problem)).decide

    def decide(self, state: State) -> tuple[Floats, ...]:
        who, paths = (
            f"the policy {self._name!r}, in period {state.period + 1} (index {state.period}),",
            state.past_demand.shape[1],
        )
        inventory, workforce = (np.broadcast_to(values, paths).copy() for values in (state.inventory, state.workforce))
        past = state.past_demand.view()
        past.flags.writeable = False  # the other policies meet the same demand
        with _blamed(f"{who} raised an error"):
            decided = self._decide(state.period, inventory, workforce, past)
        if not isinstance(decided, tuple | list) or len(decided) not in (2, 3):
            raise InputError(f"{who} must return (production, workforce), or (production, workforce, bought)")
        parts = tuple(
            _checked(values, paths, f"{who} returned a {part}") for values, part in zip(decided, _PARTS, strict=False)
        )
        if len(parts) == 3 and parts[2].max() > 0 and not self._can_buy:
            raise InputError(f"{who} buys units in, but the config has no costs.subcontract")
        return parts


def _checked(values: object, paths: int, what: str) -> Floats:
    with _blamed(f"{what} that is not numbers"):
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
