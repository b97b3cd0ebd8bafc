"""A plan as the terminal shows it, its page, and its other files."""

from functools import cache, partial

import yaml

from aggplan.config.notes import notes_on_methods
from aggplan.errors import MissingExtraError
from aggplan.planning.plan import Plan
from aggplan.report.charts import notes_if_no_charts
from aggplan.report.numbers import to_json
from aggplan.report.plan import charts, terminal
from aggplan.report.plan.page import page_of
from aggplan.report.plan.summary import allow_for_early_orders, plan_summary
from aggplan.report.schedule.files import schedule_files
from aggplan.report.summary import Data, edition_summary, summary_of
from aggplan.results import Result
from aggplan.support.background import is_process_ours
from aggplan.support.files import LazyFiles
from aggplan.support.folders import SUMMARY, WORKBOOK
from aggplan.support.progress import tell_early
from aggplan.workbook.writing import FIX_ADVICE, PlanWorkbook, notes_if_no_workbook


def result_of(plan: Plan) -> Result:
    config, is_lone, no_workbook = plan.config, len(plan.config.products) == 1, notes_if_no_workbook()
    skipped = [*notes_if_no_charts(), *no_workbook] if is_lone else no_workbook
    first_lines = terminal.first_lines(plan)
    tell_early([*plan.notes, *skipped], first_lines)

    edition, images = edition_summary(plan.experiment), cache(partial(_images, plan))
    for policy in edition["policies"].values():
        allow_for_early_orders(policy, plan)
    files = LazyFiles(schedule_files(plan.schedule))
    files["problem.yaml"] = _problem_yaml(config.to_dict())
    files["report.html"] = partial(page_of, plan, edition["policies"], images)
    if not no_workbook:
        labels, planners_notes = plan.experiment.labels, plan.known.planners_notes
        files[WORKBOOK] = PlanWorkbook(config, plan.schedule, labels, FIX_ADVICE, plan.overruled, planners_notes)
    plan.work_ahead()
    if is_process_ours():  # all files will be wanted, and the backtest is still running
        images()
        files.get(WORKBOOK)
    notes = [*plan.notes, *skipped, *plan.backtest_warnings]
    about = {"files": sorted(files), "notes": [*notes, *notes_on_methods(config)]}
    summary = summary_of(config, plan_summary(plan, edition) | about)
    files[SUMMARY] = to_json(summary)
    return Result(terminal.text_of(plan, edition["policies"]), summary, files, tuple(notes), command="plan")


def _images(plan: Plan) -> dict[str, bytes]:
    """Draw a lone product's large charts, if matplotlib is there. Several products have small ones instead."""
    try:
        return charts.plan_charts(plan) if len(plan.config.products) == 1 else {}
    except MissingExtraError:
        return {}


def _problem_yaml(config: Data) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(config, Dumper=dumper, sort_keys=False, default_flow_style=None, width=100, allow_unicode=True)
