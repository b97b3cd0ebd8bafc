"""Builds and tunes the policies for a factory taken as one product, and simulates them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

from aggplan.config import Config
from aggplan.engines.aggregate.method import Method
from aggplan.engines.aggregate.own_tuning import Trial, chosen_trial, trials_of
from aggplan.engines.aggregate.service_tuning import Choice, choose
from aggplan.model.demand.sample import Sample
from aggplan.model.demand.streams import Purpose
from aggplan.model.outcome import Outcome
from aggplan.model.paths import Paths
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.model.tally import stock_and_unmet
from aggplan.model.trace import Policy, trace
from aggplan.policies.catalogue import TWO_LEVEL, family_of, models_of
from aggplan.policies.own.policy import OwnPolicy
from aggplan.support.arrays import Floats
from aggplan.support.notes import Note
from aggplan.support.statistics import Comparison, compare
from aggplan.support.threads import run_all

MOST_AT_ONCE = 4  # tests or summaries, each of which holds a few copies of the costs
TUNING_MEMORY = 400_000_000  # bytes of path costs held at once while trying alphas


@dataclass(frozen=True)
class Tuning:
    """A family's Type 1 model on the tuning sample."""

    mean: dict[float, float]  # by alpha
    sd: dict[float, float]
    test: Comparison | None  # the cheapest alpha against the next


class AggregateEngine:
    """With one product there is nothing to share out, so here `two-level` is its upper level."""

    def __init__(self, config: Config, alphas: Mapping[str, float] | None = None, recording: bool = False) -> None:
        """Set up the engine. A family in `alphas` gets that alpha instead of being tuned.

        With `recording`, the caller's own policies keep their decisions, so their paths are those that were costed.
        """
        self.config, self._given_alphas, self._recording = config, alphas or {}, recording
        self.families = list(dict.fromkeys(filter(None, map(family_of, map(self._built_as, config.policies)))))
        self._alpha_choices: dict[str, Choice[float]] = {}
        self._policies: dict[str, Policy] = {}

    @cached_property
    def method(self) -> Method:
        return Method(self.config.problem)

    def policy(self, name: str) -> Policy:
        """Return the policy of that name, which is built and tuned only once."""
        name = self._built_as(name)
        if name in self._policies:
            return self._policies[name]
        if tunable := self.config.own.get(name):
            chosen = self._own_choices[name].candidate if name in self._own_choices else 0
            self._policies[name] = OwnPolicy(tunable, tunable.candidates[chosen], self.config.problem, self._recording)
        else:
            self._policies[name] = self.method.policy(name, self.alpha(name))
        return self._policies[name]

    def run_of(self, name: str) -> tuple[Policy, Problem]:
        """Return a policy, and the problem by which it is costed."""
        return self.policy(name), self.config.problem

    def outcomes(self, names: Sequence[str], paths: int | None = None) -> list[Outcome]:
        """Run the policies on the testing sample, or on its first `paths`."""
        return simulate(list(map(self.run_of, names)), self._sample(paths), "Testing" if paths is None else "")

    def paths(self, name: str, count: int | None = None) -> Paths:
        """Return what a policy does on the testing sample, or on its first `count` paths."""
        policy = self.policy(name)
        if self._recording and isinstance(policy, OwnPolicy):
            if count:
                return self.paths(name).first(count)
            policy = policy.recorded()
        return self._paths_of(policy, self._sample(count).paths())

    def path_on(self, name: str, demand: Floats) -> Paths:
        """Return what a policy does on one more path of demand, which is by product and period."""
        return self._paths_of(self.policy(name), demand[0, :, None])

    def _paths_of(self, policy: Policy, sales: Floats) -> Paths:
        problem = self.config.problem
        course = trace(policy, problem, sales)
        of_the_product = (course.demand, course.production, course.bought, *stock_and_unmet(problem, course.net_stock))
        demand, production, bought, stock, unmet = (values[None] for values in of_the_product)
        return Paths(
            self.config.factory, demand, production, bought, stock, unmet, course.drift[None], course.workforce
        )

    def _sample(self, paths: int | None) -> Sample:
        sample = self.config.sample(Purpose.TESTING)
        return replace(sample, replicates=paths or sample.replicates)

    def _built_as(self, name: str) -> str:
        return self.config.upper_level if name == TWO_LEVEL and name not in self.config.own else name

    def tuning_outcomes(self, family: str, alphas: Sequence[float]) -> dict[float, Outcome]:
        return dict(zip(alphas, self._tried([(family, alpha) for alpha in alphas]), strict=True))

    def _tried(self, trials: Sequence[tuple[str, float]], label: str = "Tuning") -> list[Outcome]:
        runs = [(self.method.policy(models_of(family)[0], alpha), self.config.problem) for family, alpha in trials]
        return simulate(runs, self.config.sample(Purpose.TUNING), label)

    @cached_property
    def tunings(self) -> dict[str, Tuning]:
        """Each family's costs by alpha. They share the drawing of the sample, as far as they fit in memory."""
        trials, replicates = list(product(self.families, self.config.alphas)), self.config.simulation.replicates
        batch = max(1, TUNING_MEMORY // (8 * replicates))
        mean, sd = ({family: dict[float, float]() for family in self.families} for _ in range(2))
        leaders = {family: dict[float, Outcome]() for family in self.families}
        for start in range(0, len(trials), batch):
            some = trials[start : start + batch]
            label = f"Tuning {start + 1}-{start + len(some)} of {len(trials)}"
            for (family, alpha), outcome in zip(some, self._tried(some, label), strict=True):
                mean[family][alpha], sd[family][alpha], leaders[family][alpha] = outcome.mean, outcome.sd, outcome
                leaders[family] = dict(sorted(leaders[family].items(), key=lambda item: item[1].mean)[:2])
        contests = {family: partial(compare_alphas, two) for family, two in leaders.items() if len(two) == 2}
        tests = dict(zip(contests, run_all(list(contests.values()), replicates, MOST_AT_ONCE), strict=True))
        return {family: Tuning(mean[family], sd[family], tests.get(family)) for family in self.families}

    @cached_property
    def own_trials(self) -> dict[str, list[Trial]]:
        """The trials of those of the caller's policies that have parameters to choose between."""
        own = self.config.own
        return {name: trials_of(one, self.config) for name, one in own.items() if len(one.candidates) > 1}

    def alpha(self, name: str) -> float | None:
        """Return the alpha of a family or of one of its models, and None for other policies."""
        family = family_of(self._built_as(name))
        return None if family is None else self.family_alpha(family)

    def family_alpha(self, family: str) -> float:
        """Return the alpha that was given for a family, or else the one that tuning chooses."""
        if family in self._given_alphas:
            return self._given_alphas[family]
        if len(self.config.alphas) == 1:
            return self.config.alphas[0]
        if family not in self._alpha_choices:
            type_1 = partial(self.method.policy, models_of(family)[0])
            self._alpha_choices[family] = choose(self.tunings[family].mean, type_1, self.config)
        return self._alpha_choices[family].candidate

    @cached_property
    def _own_choices(self) -> dict[str, Choice[int]]:
        own = self.config.own
        return {name: chosen_trial(trials, own[name], self.config) for name, trials in self.own_trials.items()}

    def tuning_warnings(self) -> list[Note]:
        """Name the policies that were to be tuned to the service level, and have no candidate that meets it."""
        choices = self._alpha_choices | self._own_choices
        return [
            Note.warning(f"no value that was tried for {name} meets the service level. The nearest was taken.")
            for name, choice in choices.items()
            if choice.misses_service
        ]


def compare_alphas(outcomes: dict[float, Outcome]) -> Comparison:
    (first, first_outcome), (second, second_outcome) = outcomes.items()
    return compare(f"alpha {first:g}", f"alpha {second:g}", first_outcome.cost, second_outcome.cost)
