"""The five problems of Chapters III and IV, and what the print says was chosen for each."""

from dataclasses import dataclass, replace
from functools import cached_property

from aggplan.config import Config, load_config


@dataclass(frozen=True)
class FamilyTables:
    alpha: float  # as chosen in the print
    plans: int
    tuning: int
    spreads: int


@dataclass(frozen=True)
class Scenario:
    distribution: str
    pattern: str
    horizon: int
    seeds: tuple[int, int]  # tuning and testing. Recovered by search: the print gives none
    families: dict[str, FamilyTables]
    best: str
    linear_plans: int
    costs: int
    tests: int | None
    against_hmms: int
    cases: dict[bool, tuple[int, int]]  # by "favours HMMS": the table, and its replicate counted from 1
    hypothesis: int
    relaxed_plan: int | None = None

    @property
    def name(self) -> str:
        return f"{self.distribution}_{self.pattern}"

    @property
    def words(self) -> str:
        return f"{self.distribution} {self.pattern}"

    @cached_property
    def config(self) -> Config:
        spread = {"sd": 100} if self.distribution == "normal" else {"minimum": 100}
        return load_config(
            {
                "name": self.name,
                "horizon": self.horizon,
                "demand": {"distribution": self.distribution, "pattern": self.pattern} | _MEANS[self.pattern] | spread,
                "relaxed_service_level": 0.75 if self.relaxed_plan else None,
                "policies": [*self.families, "HMMS"],
                "simulation": {"generator": "randu", "tuning_seed": self.seeds[0], "testing_seed": self.seeds[1]},
            }
        )


_MEANS: dict[str, dict[str, object]] = {
    "stationary": {"mean": 500},
    "trend": {"mean": 500, "growth": 0.05, "round_means": True},
    "seasonal": {"mean": [quarter for quarter in (500, 625, 550, 500) for _ in range(3)]},
}

_ALL = (
    Scenario(
        "normal", "trend", 10, seeds=(3527789, 4327657), best="SBDRM-1", hypothesis=2,
        families={"FBDRM": FamilyTables(0.6, 2, 4, 43), "SBDRM": FamilyTables(0.4, 3, 5, 44)},
        linear_plans=6, costs=7, tests=8, against_hmms=34, cases={True: (35, 14), False: (36, 33)},
    ),
    Scenario(
        "normal", "seasonal", 10, seeds=(8649315, 2199315), best="SBDRM-3", hypothesis=3,
        families={"FBDRM": FamilyTables(0.6, 9, 11, 43), "SBDRM": FamilyTables(0.4, 10, 12, 44)},
        linear_plans=13, costs=14, tests=15, against_hmms=34, cases={False: (37, 32)},
    ),
    Scenario(
        "exponential", "stationary", 10, seeds=(9722471, 5352471), best="DRM-2", hypothesis=1,
        families={"DRM": FamilyTables(0.6, 16, 17, 45)},
        linear_plans=18, costs=19, tests=None, against_hmms=38, cases={True: (39, 23)}, relaxed_plan=42,
    ),
    Scenario(
        "exponential", "trend", 6, seeds=(6387789, 3627789), best="SBDRM-1", hypothesis=2,
        families={"FBDRM": FamilyTables(0.4, 20, 22, 46), "SBDRM": FamilyTables(0.6, 21, 23, 47)},
        linear_plans=24, costs=25, tests=26, against_hmms=38, cases={True: (40, 20)},
    ),
    Scenario(
        "exponential", "seasonal", 6, seeds=(5879315, 7649315), best="SBDRM-1", hypothesis=3,
        families={"FBDRM": FamilyTables(0.5, 27, 29, 48), "SBDRM": FamilyTables(0.5, 28, 30, 49)},
        linear_plans=31, costs=32, tests=33, against_hmms=38, cases={True: (41, 32)},
    ),
)  # fmt: skip
SCENARIOS = {scenario.name: scenario for scenario in _ALL}


def scenario_of(config: Config) -> Scenario | None:
    """The printed problem that a config states, whatever the config is called."""
    if config.lists_products:
        return None
    return next((scenario for scenario in SCENARIOS.values() if not differences(config, scenario)), None)


def nearest_scenario(config: Config) -> Scenario | None:
    """The printed problem that a config was made from, as its name or its seeds show."""
    same_seeds = (scenario for scenario in SCENARIOS.values() if scenario.seeds == config.simulation.seeds)
    return SCENARIOS.get(config.name) or next(same_seeds, None)


def differences(config: Config, scenario: Scenario) -> list[str]:
    """The top-level keys in which a config departs from a printed problem."""
    printed = scenario.config
    same_line_up = set(config.policies) == set(printed.policies)
    theirs = replace(
        config,
        name=printed.name,
        policies=printed.policies if same_line_up else config.policies,
        relaxed_service_level=config.relaxed_service_level or printed.relaxed_service_level,
    ).to_dict()
    ours = printed.to_dict()
    return [key for key in theirs | ours if theirs.get(key) != ours.get(key) or (key == "policies" and config.own)]
