"""`aggplan run`: one experiment, with the replay where the config states a printed problem."""

from collections.abc import Mapping

from aggplan.commands.certain import PLAN_CSV, certain_results
from aggplan.config import Config
from aggplan.dissertation.catalogue import tables_of
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.scenarios import SCENARIOS, Scenario, differences, scenario_of
from aggplan.errors import InputError
from aggplan.experiments.experiment import HMMS, Experiment
from aggplan.experiments.limit_values import limit_values
from aggplan.report import comparison, html_page
from aggplan.report.experiment_tables import shapes_of, unnumbered_tables
from aggplan.report.numbers import to_csv, to_json
from aggplan.report.plans import limits_summary, limits_table
from aggplan.report.summary import Data, edition_summary, summary_of
from aggplan.report.table import EDITIONS, Table
from aggplan.report.text_table import TextTable, wrapped
from aggplan.results import Result
from aggplan.support.folders import SUMMARY

REPLICATES_CSV, MAX_COSTS_WRITTEN = "replicates.csv", 20_000_000
TABLE_FORMATS = {"txt": "text", "csv": "csv"}


def run_files(config: Config, each_replicate: bool = False) -> list[str]:
    """The names of what `run` writes, known before the work."""
    scenario = scenario_of(config)
    tables = [f"table_{number:02}" for number in tables_of(scenario)] if scenario else shapes_of(Experiment(config))
    return [
        *(f"{name}.{end}" for name in tables for end in TABLE_FORMATS),
        "report.html",
        SUMMARY,
        *[PLAN_CSV] * config.problem.is_certain,
        *[REPLICATES_CSV] * each_replicate,
    ]


def table_files(tables: Mapping[str, Table]) -> dict[str, str]:
    return {
        f"{name}.{end}": table.render(form) for name, table in tables.items() for end, form in TABLE_FORMATS.items()
    }


def run(config: Config, replication: Replication | None = None, each_replicate: bool = False) -> Result:
    if each_replicate and config.simulation.replicates * len(config.policies) > MAX_COSTS_WRITTEN:
        raise InputError(f"{REPLICATES_CSV} can hold {MAX_COSTS_WRITTEN:,} costs. Use fewer replicates or policies.")
    beside: dict[str, Mapping[str, float]] = {}
    if scenario := scenario_of(config):
        replication = replication or Replication()
        experiment = replication.corrected[scenario.name]
        editions = {name: edition_summary(edition[scenario.name]) for name, edition in replication.computed.items()}
        tables = {f"table_{number:02}": replication.table(number) for number in tables_of(scenario)}
        beside["published"] = _printed_means(scenario, replication)
        beside["replay"] = {name: policy["mean"] for name, policy in editions["replay"]["policies"].items()}
        remarks = [
            _replayed_contest(editions["replay"]),
            "published: as printed. replay: computed as in 1980. All other figures: the corrected method.",
        ]
    else:
        experiment = Experiment(config)
        editions, tables = {"corrected": edition_summary(experiment)}, unnumbered_tables(experiment)
        remarks = [_why_no_replay(config)] if config.problem.is_plain or config.name in SCENARIOS else []

    if config.problem.is_certain:
        shown, conclusions, files = certain_results(experiment)
        body = [table.html() for table in shown]
    else:
        shown, body = _statistics(editions["corrected"], beside)
        conclusions, files = [*comparison.conclusions(editions["corrected"]), *remarks], {}
    results: Data = {"editions": editions}
    for name in experiment.optimal_names[:1]:
        if values := limit_values(experiment, name):
            shown.append(
                limits_table(name, values, experiment.outcomes[name].mean, experiment.optimum(name).grid_error)
            )
            body.append(shown[-1].html())
            results["limits"] = limits_summary(values)
    if not config.problem.is_certain:
        meanings = (f"{name}: {EDITIONS[name]}." for name in [*beside, "corrected"])
        body += [html_page.heading("Tables"), html_page.bullets(meanings)]
        body += [table.sheet(explain_editions=False).html() for table in tables.values()]

    headline, warnings = comparison.headline(config), editions["corrected"].get("warnings", [])
    lead = [html_page.paragraph(headline), *(html_page.paragraph(warning, "warning") for warning in warnings)]
    lead += [html_page.paragraph(conclusions[0], "lead"), html_page.bullets([*conclusions[1:], *config.notes])]
    files |= table_files(tables) | {"report.html": html_page.page(config.name, [*lead, *body])}
    files |= {REPLICATES_CSV: _replicates_csv(experiment)} if each_replicate else {}
    notes = (*config.notes, *warnings)
    summary = summary_of(config, results | {"files": sorted(files)}) | {"notes": list(notes)}
    text = "\n".join([wrapped(headline), "", *(table.text() for table in shown), *map(wrapped, conclusions)])
    return Result(text + "\n", summary, files | {SUMMARY: to_json(summary)}, notes)


def _replicates_csv(experiment: Experiment) -> str:
    costs = zip(*(outcome.cost.tolist() for outcome in experiment.outcomes.values()), strict=True)
    rows = (f"{number},{','.join(f'{cost:.10g}' for cost in row)}\n" for number, row in enumerate(costs, start=1))
    return to_csv([["replicate", *experiment.outcomes]]) + "".join(rows)


def _statistics(edition: Data, beside: Mapping[str, Mapping[str, float]]) -> tuple[list[TextTable], list[str]]:
    """The tables for the terminal, and the page's sections."""
    policies, tests = comparison.policy_sheet(edition, beside), comparison.test_sheet(edition)
    note = comparison.POLICY_NOTE + f" {comparison.LIMIT_NOTE}" * bool({"cut back", "gave way"} & set(policies.header))
    body = [html_page.heading("Policies"), policies.html(), html_page.paragraph(note, "note")]
    if not tests.rows:
        return [policies], body
    return [policies, tests], [
        *body,
        html_page.heading("Differences"),
        tests.html(),
        html_page.paragraph(comparison.TEST_NOTE, "note"),
    ]


def _printed_means(scenario: Scenario, replication: Replication) -> dict[str, float]:
    printed = replication.printed
    cells = {name: (scenario.costs, "mean", name) for name in scenario.config.policies}
    cells[HMMS] = scenario.against_hmms, "mean", f"{scenario.pattern} {HMMS}"
    return {name: float(printed[cell]) for name, cell in cells.items()}


def _replayed_contest(replay: Data) -> str:
    test = next(test for test in replay["comparisons"] if test["second"] == HMMS)
    return f"In the replay, {test['first']} against HMMS: {comparison.outcome_of(test)}."


def _why_no_replay(config: Config) -> str:
    nearest = SCENARIOS.get(config.name)
    change = f"differs from the printed {nearest.name} in {', '.join(differences(config, nearest))}" if nearest else ""
    return (
        f"Corrected edition only: this problem {change or 'is none of the five in the dissertation'}, "
        "so the printed plans and table numbers do not apply."
    )
