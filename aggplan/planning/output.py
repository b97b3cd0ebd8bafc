"""A plan as the terminal shows it, and its files."""

from functools import partial

import yaml

from aggplan.planning.page import page
from aggplan.planning.plan import Plan
from aggplan.planning.savings import BASELINES
from aggplan.planning.summary import plan_data
from aggplan.planning.tables import limit_tables, periods_table, policy_table
from aggplan.report.charts import notes_if_no_charts
from aggplan.report.numbers import rounded, to_json
from aggplan.report.plans import plan_csv
from aggplan.report.summary import Data, summary_of
from aggplan.report.text_table import wrapped
from aggplan.results import Result
from aggplan.support.background import is_process_ours
from aggplan.support.files import LazyFiles
from aggplan.support.folders import PLAN_CSV, SUMMARY, WORKBOOK
from aggplan.support.progress import tell_early
from aggplan.workbook.plans import FIX_ADVICE, single_workbook
from aggplan.workbook.writing import notes_if_no_workbook


def result_of(plan: Plan) -> Result:
    config, no_workbook = plan.experiment.config, notes_if_no_workbook()
    skipped = [*notes_if_no_charts(), *no_workbook]
    tell_early([*plan.notes, *skipped], plan.first_lines)
    files = LazyFiles({PLAN_CSV: plan_csv(plan.labels, plan.choice.expected)})
    files.update({"problem.yaml": problem_yaml(config.to_dict()), "report.html": partial(page, plan)})
    if not no_workbook:
        workbook = single_workbook(config, plan.experiment.labels, plan.choice.expected, plan.overruled, FIX_ADVICE)
        files.update({WORKBOOK: workbook})
    if is_process_ours():  # all files will be wanted, and the backtest is still running
        _ = plan.images, plan.edition, plan.limit_values, files.get(WORKBOOK)
    notes = [*plan.notes, *skipped, *plan.backtest_warnings]
    summary = summary_of(config, plan_data(plan) | {"files": sorted(files)})
    summary["notes"] = rounded([*notes, *plan.technical_notes])
    files[SUMMARY] = to_json(summary)
    few = list(dict.fromkeys([plan.choice.policy, "optimal", *BASELINES.values()]))
    parts = [plan.first_lines, "", periods_table(plan).text(), *map(wrapped, [*plan.reasons, plan.forecast]), ""]
    parts += [table.text() for table in (*limit_tables(plan), policy_table(plan, few, in_full=False))]
    text = "\n".join([*parts, wrapped(plan.verdict)])
    return Result(text + "\n", summary, files, tuple(notes), command="plan")


def problem_yaml(config: Data) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(config, Dumper=dumper, sort_keys=False, default_flow_style=None, width=100, allow_unicode=True)
