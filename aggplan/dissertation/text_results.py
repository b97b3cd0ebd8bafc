"""The results that only the running text gives, and how each is measured on an experiment."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from aggplan.dissertation.printed import Cell, read_yaml
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.engines.aggregate.engine import compare_alphas
from aggplan.engines.aggregate.method import cheapest
from aggplan.experiments.experiment import HMMS, Experiment
from aggplan.report.table import Value
from aggplan.support.statistics import Comparison

Measured = tuple[str, dict[str, Value]]  # what was measured, and its values by name
_UNITS = {"T": "T", "Z": "Z", "wins": "count", "demand": "quantity", "production": "quantity", "stock": "quantity"}


@dataclass(frozen=True)
class Measurement:
    """One entry of data/prose.yaml, such as a test. It gives several quantities."""

    scenario: str
    measure: str  # a key of MEASURES
    arguments: tuple[object, ...]

    def take(self, experiment: Experiment) -> Measured:
        return MEASURES[self.measure](experiment, *self.arguments)


@dataclass(frozen=True)
class TextResult:
    measurement: Measurement
    quantity: str
    published: Value

    @property
    def unit(self) -> str:
        return unit_of_quantity(self.quantity)


Place = Cell | TextResult  # where a value is printed: in a table, or in the text


def unit_of_quantity(quantity: str) -> str:
    return "money" if quantity.startswith("margin") else _UNITS.get(quantity.split()[-1], "money")


@cache
def text_results() -> tuple[TextResult, ...]:
    return tuple(
        TextResult(Measurement(scenario, entry["measure"], tuple(entry["of"])), quantity, published)
        for scenario, entries in read_yaml("prose.yaml").items()
        for entry in entries
        for quantity, published in entry["printed"].items()
    )


def _statistics(test: Comparison) -> dict[str, Value]:
    return {"T": test.ranks.t, "Z": test.ranks.z, "winner": test.winner}


def _tuning_test(experiment: Experiment, family: str, first: float, second: float) -> Measured:
    test = compare_alphas(experiment.aggregate.tuning_outcomes(family, [first, second]))
    return f"{family}-1, alpha {first} vs {second}", _statistics(test)


def _tuned_alpha(experiment: Experiment, family: str) -> Measured:
    return f"{family}-1, cheapest", {"alpha": f"{cheapest(experiment.aggregate.tunings[family].mean):g}"}


def _model_test(experiment: Experiment, first: str, second: str) -> Measured:
    return f"{first} vs {second}", _statistics(experiment.compare(first, second))


def _against_hmms(experiment: Experiment, label: str) -> Measured:
    name = str(experiment.best_rule) if label == "best" else label
    values = _statistics(experiment.compare(name, HMMS))
    gap = experiment.outcomes[HMMS].cost - experiment.outcomes[name].cost
    for side, margins in (("rule", gap[gap > 0]), (HMMS, -gap[gap < 0])):
        values[f"{side} wins"] = float(len(margins))
        values[f"margin when {side} wins"] = float(margins.mean()) if len(margins) else "-"
    return f"{label} vs HMMS", values


def _case(experiment: Experiment, favouring_hmms: bool) -> Measured:
    path = next(iter(experiment.cases[favouring_hmms].traces.values()))
    demand, production = path.demand[:, 0], float(path.production[0, 0])
    return f"replicate favouring {HMMS if favouring_hmms else 'the rule'}", {
        "least demand": float(demand.min()),
        "most demand": float(demand.max()),
        "mean demand": float(demand.mean()),
        "first demand": float(demand[0]),
        "first production": production,
        "first rise in stock": production - float(demand[0]),
    }


def _relaxed(experiment: Experiment) -> Measured:
    relaxed = experiment.relaxed
    assert relaxed is not None
    name = relaxed.config.policies[0]
    mean = relaxed.outcomes[name].mean
    values = {"mean cost": mean, "saving": experiment.outcomes[name].mean - mean}
    return f"{name} at 75% vs HMMS", values | _statistics(relaxed.compare(name, HMMS))


def verdict_of(winner: str) -> str:
    """Of a test of the best rule against HMMS."""
    if winner in ("none", "tie"):
        return "no difference"
    return "HMMS cheaper" if winner == HMMS else "rule cheaper"


def _hypothesis(experiment: Experiment) -> Measured:
    finding = verdict_of(experiment.compare(str(experiment.best_rule), HMMS).winner)
    return f"Hypothesis {SCENARIOS[experiment.config.name].hypothesis}", {"finding": finding}


MEASURES: dict[str, Callable[..., Measured]] = {
    "tuning_test": _tuning_test,
    "tuned_alpha": _tuned_alpha,
    "model_test": _model_test,
    "against_hmms": _against_hmms,
    "case": _case,
    "relaxed": _relaxed,
    "hypothesis": _hypothesis,
}
