"""Every policy by name."""

from collections.abc import Callable, Iterable
from functools import partial

from aggplan.model.problem import Problem
from aggplan.model.trace import Policy
from aggplan.policies.bans import with_bans
from aggplan.policies.baselines import Chase, Level, RollingLevel
from aggplan.policies.hmms import Hmms, hmms_at_service_level
from aggplan.policies.open_loop import OPEN_LOOP, OpenLoop
from aggplan.policies.optimum import Optimum, chance_optimum, optimum
from aggplan.policies.proportional_calibration import calibrated_proportional
from aggplan.policies.rolling import RollingLinear, RollingQuadratic
from aggplan.policies.rules import FAMILIES

TYPES = ("1", "2", "3")
OPTIMAL = {"optimal": False, "optimal-service": True}  # by whether they must meet the service level
TWO_LEVEL, SAFETY_STOCK = "two-level", "safety-stock"
FOR_SEVERAL = (TWO_LEVEL, SAFETY_STOCK)  # products
TWO_LEVEL_OVER = f"{TWO_LEVEL} over "  # and then an optimal upper level, since the whole is not optimal
PROPORTIONAL = "proportional"
HINDSIGHT = "hindsight"  # no policy, but the yardstick of a backtest

OPTIMA: dict[str, Callable[[Problem], Optimum]] = {
    **{name: partial(optimum, meet_service=serves) for name, serves in OPTIMAL.items()},
    "optimal-chance": chance_optimum,
}

# Policies without an alpha.
STANDALONE: dict[str, Callable[[Problem], Policy]] = {
    "HMMS": lambda problem: Hmms(problem.plain),
    "HMMS-service": lambda problem: hmms_at_service_level(problem.plain),
    **OPTIMA,
    **{name: partial(OpenLoop, name=name) for name in OPEN_LOOP},
    "level": lambda problem: Level(with_bans(problem)),
    "level-rolling": lambda problem: RollingLevel(with_bans(problem)),
    "chase": lambda problem: Chase(with_bans(problem)),
    PROPORTIONAL: lambda problem: calibrated_proportional(with_bans(problem)),
}

# Named FAMILY-KIND, like the three fixed types.
ROLLING: dict[str, Callable[[Problem, str, float], Policy]] = {
    "1-rolling": RollingQuadratic,
    "3-rolling": RollingLinear,
}

NAMES = (*(f"{family}-{kind}" for family in FAMILIES for kind in (*TYPES, *ROLLING)), *STANDALONE)


def family_of(name: str) -> str | None:
    family = name.partition("-")[0]
    return family if family in FAMILIES else None


def knows_limits(name: str) -> bool:
    """Say whether a policy plans within the limits. The 1980 rules and HMMS do not."""
    return not (family_of(name) or name in ("HMMS", "HMMS-service", *OPEN_LOOP))


def kind_of(name: str) -> str:
    return name.partition("-")[2]


def fixed_form(name: str) -> str:
    """Return the model that a rolling one plans again, or else the policy itself."""
    return name.removesuffix("-rolling")


def models_of(family: str) -> list[str]:
    return [f"{family}-{kind}" for kind in TYPES]


def models_in(line_up: Iterable[str]) -> tuple[str, ...]:
    """Return the policies of a line-up, in which a family stands for its three types."""
    names = [model for name in line_up for model in (models_of(name) if name in FAMILIES else [name])]
    return tuple(dict.fromkeys(names))
