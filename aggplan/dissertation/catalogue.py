"""Tables 2-49: for each number, its title, its scenario and its shape."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from aggplan.dissertation.printed import published
from aggplan.dissertation.replay import Conventions, ReplayedExperiment
from aggplan.dissertation.scenarios import SCENARIOS, Scenario
from aggplan.dissertation.text_results import Measured, Measurement, Place, TextResult
from aggplan.engines.aggregate.method import Method
from aggplan.errors import InputError
from aggplan.experiments.experiment import HMMS, Experiment
from aggplan.report import experiment_tables
from aggplan.report.numbers import to_csv, to_json
from aggplan.report.table import Key, TableValues, Value
from aggplan.report.text_table import TextTable

TABLE_45_LEVELS = (0.95, 0.85, 0.75)


class Edition:
    """The five experiments, replayed under some conventions or, without any, corrected."""

    def __init__(self, conventions: Conventions | None = None) -> None:
        self._conventions = conventions
        self._experiments: dict[str, Experiment] = {}
        self._grids: dict[int, TableValues] = {}
        self._measured: dict[Measurement, Measured] = {}

    def __getitem__(self, name: str) -> Experiment:
        if name not in self._experiments:
            scenario = SCENARIOS[name]
            replayed = self._conventions and ReplayedExperiment(scenario, self._conventions)
            self._experiments[name] = replayed or Experiment(scenario.config)
        return self._experiments[name]

    def grid(self, number: int) -> TableValues:
        if number not in self._grids:
            self._grids[number] = entry(number).build(self)
        return self._grids[number]

    def measured(self, measurement: Measurement) -> Measured:
        if measurement not in self._measured:
            self._measured[measurement] = measurement.take(self[measurement.scenario])
        return self._measured[measurement]

    def value(self, place: Place) -> Value:
        if isinstance(place, TextResult):
            _, values = self.measured(place.measurement)
            return values[place.quantity]
        table, row, column = place
        return self.grid(table).cells[row, column]


@dataclass(frozen=True)
class CatalogueEntry:
    title: str
    build: Callable[[Edition], TableValues]


def entry(number: int) -> CatalogueEntry:
    if number not in CATALOGUE:
        raise InputError(f"there is no Table {number} to compute; the tables are 2 to 49 (Table 1 lists the costs)")
    return CATALOGUE[number]


def listing(format: str) -> str:
    rows = [(number, table.title) for number, table in CATALOGUE.items()]
    if format == "json":
        return to_json([{"table": number, "title": title} for number, title in rows])
    if format == "csv":
        return to_csv([("table", "title"), *rows])
    sheet = TextTable("", ("table", "title"), [(str(number), title) for number, title in rows], text_columns=(1,))
    return str(getattr(sheet, format)())


def tables_of(scenario: Scenario) -> list[int]:
    return sorted(number for number, _ in _entries(scenario))


def _printed_tests(number: int, experiment: Experiment) -> TableValues:
    """Every edition tests the printed pairs, so that its rows can be read against the print's."""
    rows = dict.fromkeys(row for row, _ in published().tables[number])
    return experiment_tables.tests(experiment.compare(*row.split(" vs ")) for row in rows)


def _against_hmms(number: int, edition: Edition) -> TableValues:
    columns = {}
    for scenario in SCENARIOS.values():
        if scenario.against_hmms == number:
            experiment = edition[scenario.name]
            # The print found no winner between the families there, and shows both.
            also = ["FBDRM-1"] if scenario.name == "exponential_trend" else []
            for label in (*also, "best", HMMS):
                name = label if label != "best" else str(experiment.best_rule)
                columns[f"{scenario.pattern} {label}"] = experiment, name
    return experiment_tables.policy_costs(columns)


def _stationary_quantiles(experiment: Experiment) -> TableValues:
    cells: dict[Key, Value] = {}
    for level in TABLE_45_LEVELS:
        problem = replace(experiment.config.at_service_level(level), horizon=2).problem
        for (period, alpha), value in experiment_tables.spreads(
            Method(problem), "DRM", experiment.config.alphas
        ).cells.items():
            cells[f"{level} {'1' if period == '1' else '2-10'}", alpha] = value
    return TableValues(cells)


def _spreads(family: str, experiment: Experiment) -> TableValues:
    return experiment_tables.spreads(Method(experiment.config.problem), family, experiment.config.alphas)


def _model_costs(experiment: Experiment) -> TableValues:
    return experiment_tables.policy_costs(
        {name: (experiment, name) for name in experiment.config.policies if name != HMMS}
    )


def _linear_plans(experiment: Experiment | None) -> TableValues:
    assert experiment is not None
    return experiment_tables.linear_plans(experiment, experiment.aggregate.families)


def _entries(scenario: Scenario) -> Iterator[tuple[int, CatalogueEntry]]:
    def table(title: str, shape: Callable[[Experiment], TableValues], demand: str = scenario.words) -> CatalogueEntry:
        return CatalogueEntry(f"{title}, {demand} demand", lambda edition: shape(edition[scenario.name]))

    for family, numbers in scenario.families.items():
        yield (
            numbers.plans,
            table(f"{family}-1 plans by alpha", partial(experiment_tables.quadratic_plans, family=family)),
        )
        yield (
            numbers.tuning,
            table(f"{family}-1 costs by alpha", partial(experiment_tables.tuning_costs, family=family)),
        )
        if scenario.distribution == "normal":
            yield (numbers.spreads, table(f"{family} Dev_t by period and alpha", partial(_spreads, family), "normal"))
        elif scenario.pattern == "stationary":
            yield (numbers.spreads, table("DRM quantiles by service level, period and alpha", _stationary_quantiles))
        else:
            yield (numbers.spreads, table(f"{family} 95% quantiles by period and alpha", partial(_spreads, family)))
    yield scenario.linear_plans, table("Type 3 plans by period", _linear_plans)
    yield scenario.costs, table("Costs of the decision rule models", _model_costs)
    if scenario.tests:
        yield scenario.tests, table("Wilcoxon tests between models", partial(_printed_tests, scenario.tests))
    title = f"Cost of the best decision rule model and of HMMS, {scenario.distribution} demand"
    yield scenario.against_hmms, CatalogueEntry(title, partial(_against_hmms, scenario.against_hmms))
    for side, (number, _) in scenario.cases.items():
        title = f"Costs on the replicate that most favours {HMMS if side else 'the decision rule'}"
        yield number, table(title, partial(experiment_tables.breakdown, favouring_hmms=side))
    if scenario.relaxed_plan:
        yield (scenario.relaxed_plan, table("DRM-3 plan at 75% service", lambda run: _linear_plans(run.relaxed)))


CATALOGUE = dict(sorted(dict(pair for s in SCENARIOS.values() for pair in _entries(s)).items()))
