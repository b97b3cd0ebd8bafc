"""The dissertation's procedure: tune alpha on one sample, test on another, compare pairs of policies.

Everything is computed when first asked for, so a single table costs only what it needs.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations, product

import numpy as np

from aggplan.config import Config
from aggplan.engines.aggregate.method import Method, cheapest
from aggplan.engines.aggregate.own_tuning import Trial, chosen_trial, trials_of
from aggplan.engines.aggregate.service_tuning import Choice, choose, clear_shortfalls
from aggplan.experiments.optimality import check_exact_optima, optimality_warnings
from aggplan.model.demand.streams import Purpose
from aggplan.model.factory import Factory
from aggplan.model.problem import Problem
from aggplan.model.reach import check_limits, service_warnings
from aggplan.model.service import misses, sampling_error
from aggplan.model.simulation import Outcome, simulate
from aggplan.model.trace import Policy, Trace, trace
from aggplan.optimisation.fixed_check import check_fixed
from aggplan.policies.catalogue import PROPORTIONAL, family_of, fixed_form, knows_limits, models_of
from aggplan.policies.optimum import Optimum
from aggplan.policies.own.policy import OwnPolicy
from aggplan.support.notes import Note
from aggplan.support.statistics import Comparison, compare, same_policy
from aggplan.support.threads import run_all
from aggplan.support.wording import when

HMMS = "HMMS"
SIMPLE_SERVING = ("level", "level-rolling", "chase", PROPORTIONAL)  # they aim at the service level, but may miss it
MOST_AT_ONCE = 4  # tests or summaries, each of which holds a few copies of the costs
QUICK_TUNING_PATHS = 1000
TUNING_MEMORY = 400_000_000  # bytes of path costs held at once while trying alphas


@dataclass(frozen=True)
class Tuning:
    """A family's Type 1 model on the tuning sample."""

    mean: dict[float, float]  # by alpha
    sd: dict[float, float]
    test: Comparison | None  # the cheapest alpha against the next


@dataclass(frozen=True, eq=False)
class Case:
    """The best decision rule model and HMMS on one demand path."""

    replicate: int  # from 0
    outcomes: dict[str, Outcome]
    traces: dict[str, Trace]


class Experiment:
    def __init__(
        self,
        config: Config,
        alphas: Mapping[str, float] | None = None,
        labels: Sequence[str] = (),
        recording: bool = False,
    ) -> None:
        """`alphas` settles families' alphas beforehand, instead of tuning them. `labels` name the planned periods.
        `recording` keeps the decisions of the user's own policies, for `paths`."""
        self._recording = recording
        self.labels = list(labels) or [f"period {period + 1}" for period in range(config.problem.horizon)]
        self.config, self._given_alphas = config, alphas or {}
        self.method = Method(config.problem)
        self.families = list(dict.fromkeys(filter(None, map(family_of, config.policies))))
        self._alpha_choices: dict[str, Choice[float]] = {}
        self._comparisons: dict[tuple[str, str], Comparison] = {}

    def tuning_outcomes(self, family: str, alphas: Sequence[float]) -> dict[float, Outcome]:
        return dict(zip(alphas, self._tried([(family, alpha) for alpha in alphas]), strict=True))

    def _tried(self, trials: Sequence[tuple[str, float]], label: str = "Tuning") -> list[Outcome]:
        runs = [(self.method.policy(models_of(family)[0], alpha), self.config.problem) for family, alpha in trials]
        return simulate(runs, self.config.sample(Purpose.TUNING), label)

    @cached_property
    def tunings(self) -> dict[str, Tuning]:
        """By family. They share the drawing of the sample, as far as their costs fit in memory together."""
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
        """For those of the user's own policies that have parameters to choose between."""
        own = self.config.own
        return {name: trials_of(one, self.config) for name, one in own.items() if len(one.candidates) > 1}

    def alpha(self, name: str) -> float | None:
        """The alpha of a family or of one of its models; None for other policies."""
        family = family_of(name)
        return None if family is None else self.family_alpha(family)

    def family_alpha(self, family: str) -> float:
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

    def missed_periods(self, name: str) -> list[int]:
        """List the periods in which a policy misses the service level by more than the testing sample explains."""
        outcome = self.outcomes[name]
        return np.flatnonzero(clear_shortfalls(outcome.service_by_period, self.config, len(outcome.cost))).tolist()

    @cached_property
    def warnings(self) -> list[Note]:
        """What no plan can do. Limits that contradict each other are refused."""
        problem = self.config.problem
        if not problem.is_limited:
            return []
        found = check_limits(replace(problem, fixed={}) if problem.fixed else problem, self.labels)
        if problem.fixed:
            check_fixed(Factory.of(replace(problem, fixed={})), self.config.fixed_decisions, self.labels)
        if {"optimal-service", "optimal-chance", *SIMPLE_SERVING} & set(self.config.policies):
            found += service_warnings(problem, self.labels)
        return found

    def breaches(self) -> list[Note]:
        """A policy may be cheap only because a limit on stock gave way, or because it does not serve as named."""
        found = []
        often = 0.01 / self.config.horizon  # of decisions, which is 1% of the paths in one period
        breaking = [name for name, one in self.outcomes.items() if one.gave_way >= often and knows_limits(name)]
        if breaking:
            shares = ", ".join(f"{name} ({self.outcomes[name].gave_way:.1%})" for name in breaking)
            found.append(Note.warning(f"a limit on planned stock gave way in some decisions of {shares}."))
        if tuned := self.outcomes.get("HMMS-service"):
            level = float(self.config.problem.service_level[: self.config.horizon].mean())
            if misses(tuned.service, level, leeway=0.01 + 3 * sampling_error(level, len(tuned.cost))):
                text = f"under these limits HMMS-service serves only {tuned.service:.1%} of periods."
                found.append(Note.warning(text))
        for name in (name for name in SIMPLE_SERVING if name in self.outcomes and name not in self.config.own):
            if missed := self.missed_periods(name):
                text = f"under these limits {name} misses the service level in {when(missed, self.labels)}."
                found.append(Note.warning(text))
        return found

    @cached_property
    def policies(self) -> dict[str, Policy]:
        _ = self.warnings  # so that impossible limits are refused before the work
        return {name: self.policy(name) for name in self.config.policies}

    def policy(self, name: str) -> Policy:
        if name not in self.config.own:
            return self.method.policy(name, self.alpha(name))
        tunable = self.config.own[name]
        chosen = self._own_choices[name].candidate if name in self._own_choices else 0
        return OwnPolicy(tunable, tunable.candidates[chosen], self.config.problem, self._recording)

    @property
    def optimal_names(self) -> list[str]:
        return [name for name, policy in self.policies.items() if isinstance(policy, Optimum)]

    def optimality_warnings(self) -> list[Note]:
        optima = {name: self.optimum(name) for name in self.optimal_names}
        return optimality_warnings(self.config.problem, optima, self.outcomes)

    def optimum(self, name: str) -> Optimum:
        policy = self.policies[name]
        assert isinstance(policy, Optimum)
        return policy

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """Every policy on the testing sample."""
        outcomes = simulate(list(map(self._run, self.policies)), self.config.sample(Purpose.TESTING), "Testing")
        by_name = dict(zip(self.policies, outcomes, strict=True))
        check_exact_optima(self.config.problem, self.policies, by_name)
        return by_name

    def paths(self) -> Iterator[tuple[str, Trace]]:
        """What each policy did on each path of the testing sample."""
        demand = self.config.sample(Purpose.TESTING).paths()
        for name in self.outcomes:
            policy, problem = self._run(name)
            yield name, trace(policy.recorded() if isinstance(policy, OwnPolicy) else policy, problem, demand)

    def _run(self, name: str) -> tuple[Policy, Problem]:
        return self.policies[name], self.config.problem

    def cheapest_of(self, names: Sequence[str]) -> str:
        return cheapest({name: self.outcomes[name].mean for name in names})

    def models(self, family: str) -> list[str]:
        """The family's fixed-plan models that the config lists."""
        return [name for name in models_of(family) if name in self.config.policies]

    @cached_property
    def best_rule(self) -> str | None:
        """The cheapest of the dissertation's decision rule models."""
        models = [name for family in self.families for name in self.models(family)]
        return self.cheapest_of(models) if models else None

    def identical(self, first: str, second: str) -> bool:
        return same_policy(self.outcomes[first].cost, self.outcomes[second].cost)

    def compare(self, first: str, second: str) -> Comparison:
        if (first, second) not in self._comparisons:
            costs = self.outcomes[first].cost, self.outcomes[second].cost
            self._comparisons[first, second] = compare(first, second, *costs)
        return self._comparisons[first, second]

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """Those to compare. Chapter II's scheme: within each family, between the families' best, and against HMMS.
        Then each rolling model against its fixed form, and each newer policy against the cheapest of all."""
        names, pairs, champions = self.config.policies, [], []
        for models in filter(None, map(self.models, self.families)):
            pairs += [(models[0], other) for other in models[1:]]
            champions.append(self.cheapest_of(models))
        pairs += combinations(champions, 2)
        if self.best_rule and HMMS in names:
            pairs.append((self.best_rule, HMMS))
        rolling = [name for name in names if fixed_form(name) != name]
        pairs += [(fixed_form(name), name) for name in rolling if fixed_form(name) in names]
        if newer := [name for name in names if name != HMMS and (name in rolling or not family_of(name))]:
            rivals = [name for name in names if name in (self.best_rule, HMMS, *newer)]
            leader = self.cheapest_of(rivals)
            pairs += [(name, leader) for name in rivals if name != leader and (leader, name) not in pairs]
        for name in self.config.own if HMMS in names else ():
            pairs = [*(pair for pair in pairs if pair != (HMMS, name)), (name, HMMS)]
        return list(dict.fromkeys(pairs))

    @property
    def comparisons(self) -> list[Comparison]:
        return [self.compare(*pair) for pair in self.pairs]

    @cached_property
    def cases(self) -> dict[bool, Case]:
        """The paths on which HMMS gains most (True) and loses most (False) against the best rule."""
        if self.best_rule is None or HMMS not in self.config.policies:
            return {}
        replicates = self._widest_gaps(self.best_rule)
        paths = self.config.sample(Purpose.TESTING).pick(list(replicates.values()))
        runs = {name: self._run(name) for name in (self.best_rule, HMMS)}
        return {
            side: Case(
                replicate,
                dict(zip(runs, simulate(list(runs.values()), path[:, None]), strict=True)),
                {name: trace(*run, path[:, None]) for name, run in runs.items()},
            )
            for (side, replicate), path in zip(replicates.items(), paths.T, strict=True)
        }

    def _widest_gaps(self, rule: str) -> dict[bool, int]:
        gap = self.outcomes[rule].cost - self.outcomes[HMMS].cost
        return {True: int(np.argmax(gap)), False: int(np.argmin(gap))}

    @cached_property
    def relaxed(self) -> "Experiment | None":
        """Chapter V's last experiment: the best family's Type 3 at a lower service level, with its alpha
        kept, on the same testing sample."""
        level, family = self.config.relaxed_service_level, family_of(self.best_rule or "")
        if level is None or family is None:
            return None
        config = replace(
            self.config,
            service_level=(level,),
            relaxed_service_level=None,
            alphas=(self.family_alpha(family),),
            policies=(models_of(family)[2], HMMS),
            own={},
        )
        return self._variant(config)

    def _variant(self, config: Config) -> "Experiment":
        return Experiment(config)


def quickly_tuned(config: Config) -> Experiment:
    """For a backtest, which needs only its alphas."""
    return Experiment(replace(config, simulation=replace(config.simulation, replicates=QUICK_TUNING_PATHS)))


def compare_alphas(outcomes: dict[float, Outcome]) -> Comparison:
    (first, first_outcome), (second, second_outcome) = outcomes.items()
    return compare(f"alpha {first:g}", f"alpha {second:g}", first_outcome.cost, second_outcome.cost)
