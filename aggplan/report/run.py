"""What a run has to show: its tables, conclusions and charts, for the terminal and for its page."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from aggplan.errors import MissingExtraError
from aggplan.experiments.experiment import Experiment
from aggplan.policies.catalogue import TWO_LEVEL
from aggplan.report import comparison, html_page, run_charts
from aggplan.report.schedule import tables
from aggplan.report.schedule.sections import schedule_sections
from aggplan.report.schedule.sentences import on_bottleneck_and_service
from aggplan.report.summary import Data
from aggplan.report.text_table import TextTable, wrapped
from aggplan.scheduling.schedule import Schedule
from aggplan.support.digits import about, amount, fixed, percent, to_within
from aggplan.support.notes import Note
from aggplan.support.wording import joined

SHORT = {"hiring and layoff": "hire, lay off", "overtime and idle time": "production", "subcontracting": "bought"}


@dataclass
class Sections:
    tables: list[TextTable] = field(default_factory=list)  # for the terminal
    conclusions: list[str] = field(default_factory=list)
    page: list[str] = field(default_factory=list)  # HTML
    charts: dict[str, Callable[[], bytes]] = field(default_factory=dict)  # by description; each draws an SVG

    def add_table(self, table: TextTable, heading: str = "", note: str = "") -> None:
        """Show a table on the terminal and on the page. Only the page has the heading and the note."""
        self.tables.append(table)
        self.page += [html_page.heading(heading), table.html()] if heading else [table.html()]
        if note:
            self.page.append(html_page.paragraph(note, "note"))

    def text(self, headline: str) -> str:
        parts = [wrapped(headline), "", *(table.text() for table in self.tables), *map(wrapped, self.conclusions)]
        return "\n".join(parts) + "\n"

    def html(self, title: str, headline: str, notes: list[Note], warnings: list[Note]) -> str:
        try:
            images = [html_page.image(draw(), description) for description, draw in self.charts.items()]
        except MissingExtraError as error:  # installed, but broken
            images = [html_page.paragraph(f"The charts were skipped. {error}", "note")]
        lead = [
            html_page.paragraph(headline),
            *(html_page.paragraph(note, "warning") for note in (*notes, *warnings) if note.is_warning),
            html_page.paragraph(self.conclusions[0], "lead"),
            html_page.bullets([*self.conclusions[1:], *(note for note in (*notes, *warnings) if not note.is_warning)]),
        ]
        return html_page.page(title, [*lead, *images, *self.page])


def sections_of(
    experiment: Experiment, edition: Data, schedule: Schedule | None, beside: Mapping[str, Mapping[str, float]]
) -> Sections:
    """Lay out a run, whose figures are in `edition` as summary.json has them. `schedule` is the leading policy's.

    For one of the dissertation's own problems, `beside` has the printed and the replayed mean costs.
    """
    config, shown, sections = experiment.config, experiment.leading, Sections()
    factory = config.factory
    if schedule and config.needs_linear_engine:
        title = f"Production by period, in the plan of {shown}" + ("" if factory.is_certain else ", at the mean demand")
        sections.tables.append(tables.overview(schedule, with_products=True, title=title))
    elif schedule and factory.is_certain:
        for name in experiment.optima or [shown]:
            own, decimals = replace(schedule, policy=name), 0 if config.whole_workers else 2
            sections.add_table(tables.means_table(own, f"Plan of {name}", people_decimals=decimals))
        sections.charts[run_charts.PLAN] = partial(run_charts.plan_chart, shown, schedule.means.whole)
    if len(experiment.names) > 1 or not factory.is_certain:
        asked = factory.service_level[:, : config.horizon].mean(axis=0)
        sections.charts |= run_charts.comparison_charts(edition["policies"], asked)

    if factory.is_certain:
        sections.add_table(_exact_costs(edition))
        sections.conclusions += [*_exact_conclusions(experiment), *comparison.parameters_used(edition)]
    else:
        _add_statistics(sections, experiment, edition, beside)
    if schedule and config.needs_linear_engine:
        sections.conclusions += [*_on_heuristics(experiment), *on_bottleneck_and_service(schedule)]
        sections.page.append(html_page.paragraph(f"The following sections show the plan of {shown}."))
        sections.page += schedule_sections(schedule)
    return sections


def _add_statistics(
    sections: Sections, experiment: Experiment, edition: Data, beside: Mapping[str, Mapping[str, float]]
) -> None:
    money, is_linear = comparison.Money.of(edition, experiment.config), experiment.config.needs_linear_engine
    policies, notes = comparison.policy_sheet(edition, money, beside, is_linear), [comparison.POLICY_NOTE]
    if {"cut back", "gave way"} & set(policies.header):
        notes.append(comparison.LIMIT_NOTE)
    if "hindsight" in edition:
        notes.append(comparison.HINDSIGHT_NOTE)
    sections.add_table(policies, "Policies", " ".join(notes))
    if edition["comparisons"]:
        sections.add_table(comparison.test_sheet(edition, money), "Differences", comparison.TEST_NOTE)
    sections.conclusions += comparison.conclusions(edition, money)
    if not beside:  # a printed problem keeps its own alphas
        sections.conclusions += comparison.alphas_at_an_edge(edition)


def _exact_costs(edition: Data) -> TextTable:
    """Return each policy's cost by kind. A kind that no policy pays is left out."""
    policies, rows = edition["policies"], []
    paid = {kind for policy in policies.values() for kind, cost in policy["components"].items() if round(cost, 2)}
    for name, policy in policies.items():
        costs = {SHORT.get(kind, kind): cost for kind, cost in policy["components"].items() if kind in paid}
        costs, gap = {"cost": policy["mean"]} | costs, policy.get("search_gap", 0.0)
        texts = {kind: to_within(cost, gap) if gap else fixed(cost, 2) for kind, cost in costs.items()}
        rows.append({"policy": name, **texts, "service": percent(policy["service"])})
    return TextTable.of_records(rows, "Costs")


def _exact_conclusions(experiment: Experiment) -> Iterator[str]:
    """Say, under certain demand, what each optimum costs and whether it is proved, and what it leaves undone."""
    config, factory = experiment.config, experiment.config.factory
    if not experiment.optima:
        cheapest = experiment.cheapest_of(experiment.names)
        yield f"{cheapest} costs {fixed(experiment.outcomes[cheapest].mean, 2)}, the least of these policies."
        yield "For the exact optimum, set policies to [optimal], or to [optimal-service] for no backlog."
    for name, optimum in experiment.optima.items():
        outcome, gap = experiment.outcomes[name], optimum.search_gap
        kind = "mixed-integer" if config.whole_workers or factory.has_batches else "linear"
        span = " over all planned periods" if config.plan_beyond else ""
        text = f"{name} costs {fixed(outcome.mean, 2)}, the exact optimum of the {kind} program{span}."
        if gap:
            cause = "the search ran out of time" if optimum.out_of_time else "it is not proved optimal"
            cheaper = f"a plan up to {about(gap, gap)} cheaper may exist"
            text = f"{name} costs {about(outcome.mean, gap)}; {cause}, and {cheaper}."
        if factory.is_priced.any():
            text += f" Its profit is {fixed(outcome.profit, 2)}, on a revenue of {fixed(outcome.revenue, 2)}."
        yield text + (" The cost counts the price of what is not sold." if factory.may_ration.any() else "")
    for name in experiment.optima or [experiment.leading]:
        if (owed := -float(experiment.outcomes[name].closing[:, 0].clip(max=0).sum())) > factory.noise.sum():
            counted = " The revenue counts them as sold." if factory.is_priced.any() else ""
            whose = "each product's " if len(config.products) > 1 else ""
            advice = (
                f" Set {whose}limits.closing_inventory to 0 to have them made." if name != "optimal-service" else ""
            )
            yield f"{name} ends with {amount(owed)} units still owed.{counted}{advice}"


def _on_heuristics(experiment: Experiment) -> Iterator[str]:
    if heuristics := [name for name in experiment.names if experiment.linear.upper_level_of(name)]:
        default = f" In {TWO_LEVEL}, that is {experiment.config.upper_level}." if TWO_LEVEL in heuristics else ""
        yield (
            f"{joined(heuristics)} {'are heuristics' if heuristics[1:] else 'is a heuristic'}: a policy for all "
            f"products as one sets the workforce, and a linear program says what to make.{default}"
        )
