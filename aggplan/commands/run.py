"""`aggplan run`: one experiment, with the replay where the config states a printed problem."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

from aggplan.config import Config
from aggplan.dissertation.catalogue import tables_of
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.scenarios import Scenario, differences, nearest_scenario, scenario_of
from aggplan.experiments.experiment import HMMS, Experiment
from aggplan.experiments.fixed_effect import fixed_effect, without_fixed
from aggplan.experiments.limit_values import limit_values
from aggplan.report import comparison, fixed, html_page
from aggplan.report.charts import notes_if_no_charts
from aggplan.report.experiment_tables import shapes_of, unnumbered_tables
from aggplan.report.limits import limits_summary, limits_table
from aggplan.report.numbers import rounded, to_json
from aggplan.report.replicates import PATHS_CSV, REPLICATES_CSV, check_sizes, paths_csv, replicates_csv
from aggplan.report.run import Sections, sections_of
from aggplan.report.schedule.files import schedule_files
from aggplan.report.summary import Data, edition_summary, summary_of, under_both_names
from aggplan.report.table import EDITIONS, Table
from aggplan.results import Result
from aggplan.scheduling.schedule import Schedule
from aggplan.scheduling.units import Units
from aggplan.support.files import LazyFiles
from aggplan.support.folders import MACHINES_CSV, PLAN_CSV, PRODUCTS_CSV, SCHEDULE_CSV, SUMMARY, WORKBOOK
from aggplan.workbook.writing import RUN_ADVICE, PlanWorkbook, notes_if_no_workbook

TABLE_FORMATS = {"txt": "text", "csv": "csv"}


@dataclass(frozen=True)
class Computed:
    experiment: Experiment  # the corrected one
    editions: dict[str, Data]
    tables: dict[str, Table]
    conclusions: list[str]
    beside: dict[str, Mapping[str, float]] = field(default_factory=dict)  # the other editions' mean costs


def run_files(config: Config, each_replicate: bool = False, each_path: bool = False) -> list[str]:
    """Return the names of what `run` will write, before the work."""
    scenario, is_certain = scenario_of(config), config.factory.is_certain
    tables = [f"table_{number:02}" for number in tables_of(scenario)] if scenario else shapes_of(Experiment(config))
    is_written = {
        PLAN_CSV: _has_a_schedule(config),
        SCHEDULE_CSV: _has_a_schedule(config),
        PRODUCTS_CSV: config.lists_products,
        MACHINES_CSV: bool(config.machines),
        WORKBOOK: is_certain and not notes_if_no_workbook(),
        REPLICATES_CSV: each_replicate,
        PATHS_CSV: each_path,
    }
    of_tables = (f"{name}.{end}" for name in tables for end in TABLE_FORMATS)
    return [*of_tables, "report.html", SUMMARY, *filter(is_written.get, is_written)]


def _has_a_schedule(config: Config) -> bool:
    return config.factory.is_certain or config.lists_products or config.needs_linear_engine


def table_files(tables: Mapping[str, Table]) -> dict[str, str]:
    return {
        f"{name}.{end}": table.render(form) for name, table in tables.items() for end, form in TABLE_FORMATS.items()
    }


def run(
    config: Config, replication: Replication | None = None, each_replicate: bool = False, each_path: bool = False
) -> Result:
    check_sizes(config, each_replicate, each_path)
    scenario, is_certain = scenario_of(config), config.factory.is_certain
    computed = _printed(scenario, replication or Replication()) if scenario else _custom(config, each_path)
    experiment, edition = computed.experiment, computed.editions["corrected"]
    config = config.with_fixed(experiment.config.fixed_decisions)
    numbers = [str(period + 1) for period in range(config.horizon)]
    schedule = Schedule(experiment, experiment.leading, numbers) if _has_a_schedule(config) else None
    sections = sections_of(experiment, edition, schedule, computed.beside)
    saved = edition | {"policies": under_both_names(experiment, edition["policies"])}
    results: Data = {"editions": computed.editions | {"corrected": saved}}
    results |= _add_limit_values(experiment, sections) | _add_fixed_effect(experiment, sections)
    if config.lists_products:
        results["plan_of"] = experiment.leading
    if computed.tables and not is_certain:
        sections.conclusions += computed.conclusions
        meanings = (f"{name}: {EDITIONS[name]}." for name in [*computed.beside, "corrected"])
        sections.page += [html_page.heading("Tables"), html_page.bullets(meanings)]
        sections.page += [table.sheet(explain_editions=False).html() for table in computed.tables.values()]

    # The five printed problems have Figures 1-18, and stay quick without charts of their own.
    is_original = scenario and scenario.name == config.name and not config.source
    skipped = notes_if_no_charts() if sections.charts and not is_original else []
    if is_original or skipped:
        sections.charts = {}
    headline, warnings = comparison.headline(config), edition.get("warnings", [])
    files = LazyFiles(table_files(computed.tables))
    files["report.html"] = partial(sections.html, config.name, headline, list(config.notes), warnings)
    if schedule:
        files.update(schedule_files(schedule))
        no_workbook = notes_if_no_workbook() if is_certain else []
        skipped += no_workbook
        if is_certain and not no_workbook:
            files[WORKBOOK] = PlanWorkbook(config, schedule, numbers, RUN_ADVICE)
    if each_replicate:
        files[REPLICATES_CSV] = replicates_csv(experiment)
    if each_path:
        files[PATHS_CSV] = paths_csv(experiment)
    notes = (*config.notes, *warnings)
    summary = summary_of(config, results | {"files": sorted(files)}) | {"notes": rounded(notes)}
    files[SUMMARY] = to_json(summary)
    return Result(sections.text(headline), summary, files, (*notes, *skipped))


def _printed(scenario: Scenario, replication: Replication) -> Computed:
    """Compute one of the dissertation's problems in every edition."""
    editions = {name: edition_summary(edition[scenario.name]) for name, edition in replication.computed.items()}
    replayed_means = {name: policy["mean"] for name, policy in editions["replay"]["policies"].items()}
    return Computed(
        replication.corrected[scenario.name],
        editions,
        tables={f"table_{number:02}": replication.table(number) for number in tables_of(scenario)},
        conclusions=[
            _replayed_contest(editions["replay"]),
            *(f"In the replay, {warning}" for warning in comparison.opposed_tests(editions["replay"])),
            "published: as printed. replay: computed as in 1980. All other figures: the corrected method.",
        ],
        beside={"published": _printed_means(scenario, replication), "replay": replayed_means},
    )


def _custom(config: Config, recording: bool) -> Computed:
    """Compute a problem that is not in the dissertation, and so has the corrected edition alone."""
    experiment = Experiment(config, recording=recording)
    edition, tables, conclusions = edition_summary(experiment), unnumbered_tables(experiment), []
    if tables:
        conclusions.append(f"The problem: {comparison.problem_in_words(config)}.")
        if config.problem.is_plain or nearest_scenario(config):
            conclusions.append(_why_no_replay(config))
    return Computed(experiment, {"corrected": edition}, tables, conclusions)


def _add_limit_values(experiment: Experiment, sections: Sections) -> Data:
    """Add a table of what the binding limits cost to the sections, and return the same for the summary."""
    name = experiment.leading
    values = limit_values(experiment, name) if experiment.optima or experiment.config.needs_linear_engine else []
    if not values:
        return {}
    sections.add_table(limits_table(name, values, is_net=bool(experiment.config.plan_beyond)))
    return {"limits": limits_summary(values)}


def _add_fixed_effect(experiment: Experiment, sections: Sections) -> Data:
    """Add a sentence on what the fixed decisions cost to the sections, and return the same for the summary."""
    config, name = experiment.config, experiment.leading
    if not config.fixed_decisions:
        return {}
    effect = fixed_effect(experiment, name, without_fixed(experiment, [name]), name)
    sections.conclusions.insert(1, fixed.in_words(effect, experiment.labels, Units()))
    return {"fixed": fixed.as_data(effect, [str(period + 1) for period in range(config.periods)])}


def _printed_means(scenario: Scenario, replication: Replication) -> dict[str, float]:
    printed = replication.printed
    cells = {name: (scenario.costs, "mean", name) for name in scenario.config.policies}
    cells[HMMS] = scenario.against_hmms, "mean", f"{scenario.pattern} {HMMS}"
    return {name: float(printed[cell]) for name, cell in cells.items()}


def _replayed_contest(replay: Data) -> str:
    test = next(test for test in replay["comparisons"] if test["second"] == HMMS)
    return f"In the replay, {test['first']} against HMMS: {comparison.outcome_of(test)}."


def _why_no_replay(config: Config) -> str:
    nearest = nearest_scenario(config)
    change = f"differs from the printed {nearest.name} in {', '.join(differences(config, nearest))}" if nearest else ""
    return (
        f"Corrected edition only: this problem {change or 'is none of the five in the dissertation'}, "
        "so the printed plans and table numbers do not apply."
    )
