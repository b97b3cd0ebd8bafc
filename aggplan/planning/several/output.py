"""A plan for several products as the terminal shows it, and its files."""

from functools import partial

from aggplan.planning.output import problem_yaml
from aggplan.planning.several.page import page
from aggplan.planning.several.plan import FactoryPlan
from aggplan.planning.several.sentences import opening_lines, reasons
from aggplan.planning.several.summary import plan_data
from aggplan.report.numbers import to_json
from aggplan.report.products import tables
from aggplan.report.summary import summary_of
from aggplan.report.text_table import wrapped
from aggplan.results import Result
from aggplan.support.background import is_process_ours
from aggplan.support.files import LazyFiles
from aggplan.support.folders import SUMMARY, WORKBOOK
from aggplan.support.progress import tell_early
from aggplan.workbook.plans import FIX_ADVICE, products_workbook
from aggplan.workbook.writing import notes_if_no_workbook

MOST_PRODUCTS = 5  # on the terminal


def result_of(plan: FactoryPlan) -> Result:
    config, skipped = plan.experiment.config, notes_if_no_workbook()
    first_lines = "\n".join(map(wrapped, opening_lines(plan)))
    tell_early([*plan.notes, *skipped], first_lines)
    files = LazyFiles(tables.schedule_files(plan.schedule, plan.labels))
    files.update({"problem.yaml": problem_yaml(config.to_dict()), "report.html": partial(page, plan)})
    if not skipped:
        files[WORKBOOK] = products_workbook(
            plan.experiment, plan.experiment.labels, plan.schedule, plan.overruled, FIX_ADVICE
        )
    if is_process_ours():  # all files will be wanted, and the backtest is still running
        _ = plan.edition, files.get(WORKBOOK)
    notes = (*plan.notes, *skipped, *plan.backtest_warnings)
    summary = summary_of(config, plan_data(plan) | {"files": sorted(files), "notes": notes})
    files[SUMMARY] = to_json(summary)
    shown = (
        tables.next_period_table(plan.schedule, MOST_PRODUCTS),
        tables.overview(plan.schedule, plan.labels, with_products=False),
    )
    parts = [first_lines, "", *(table.text() for table in shown), *map(wrapped, reasons(plan))]
    return Result("\n".join(parts) + "\n", summary, files, notes, command="plan")
