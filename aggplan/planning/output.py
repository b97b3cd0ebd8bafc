"""A plan as the terminal shows it, and its files."""

from dataclasses import dataclass
from functools import cached_property

import yaml

from aggplan.errors import MissingExtraError
from aggplan.experiments.experiment import Experiment
from aggplan.experiments.method import cheapest
from aggplan.planning import charts
from aggplan.planning.backtest import Backtest
from aggplan.planning.forecast import Forecast
from aggplan.planning.reading import Sales
from aggplan.planning.recommendation import Recommendation
from aggplan.policies.catalogue import fixed_form
from aggplan.report import comparison, html_page
from aggplan.report.numbers import amount, fixed, percent, to_json
from aggplan.report.plans import limits_summary, limits_table, plan_csv, plan_table
from aggplan.report.summary import Data, edition_summary, summary_of
from aggplan.report.text_table import TextTable, wrapped
from aggplan.results import Result
from aggplan.support.folders import SUMMARY

PLAN_NOTE = (
    "The first row is the decision. Later rows are averages over possible demand: plan again when each "
    "period's sales are in. Overtime is in units made."
)
POLICY_NOTE = (
    "optimal: the least expected cost, whatever the service. optimal-service: the least that covers each period's "
    "demand at the service level. level: one steady rate. chase: hires and lays off to follow demand. HMMS and FBDRM: "
    "linear decision rules. service: periods that end without a backlog. Costs give no credit for closing stock, and "
    "the intervals of the savings assume that the forecast and its spread are right."
)


@dataclass(frozen=True, eq=False)
class PlanOutput:
    sales: Sales
    forecast: Forecast
    experiment: Experiment
    choice: Recommendation
    backtest: Backtest | None

    def result(self, notes: list[str]) -> Result:
        config, expected = self.experiment.config, self.choice.expected
        try:
            images = charts.plan_charts(self.sales, self.forecast, config, self.choice.paths, self._labels)
        except MissingExtraError as error:
            images, notes = {}, [*notes, f"Skipped the report's charts. {error}"]
        summary = summary_of(config, self._data()) | {"notes": notes}
        files = {
            "plan.csv": plan_csv(self._labels, expected),
            "problem.yaml": yaml.safe_dump(config.to_dict(), sort_keys=False, default_flow_style=None, width=100),
            "report.html": self._page(notes, images),
            SUMMARY: to_json(summary),
        }
        parts = [self._decision(), "", self._plan_sheet().text(), *map(wrapped, self._reasons()), ""]
        parts += [
            *(sheet.text() for sheet in self._limit_sheets()),
            self._policy_sheet().text(),
            wrapped(self._backtest_verdict()),
        ]
        return Result("\n".join(parts) + "\n", summary, files, tuple(notes), command="plan")

    @cached_property
    def _labels(self) -> list[str]:
        return self.sales.labels(len(self.sales.history), self.experiment.config.horizon)

    @cached_property
    def _edition(self) -> Data:
        return edition_summary(self.experiment)

    @cached_property
    def _next(self) -> dict[str, float]:
        return {name: float(values[0]) for name, values in self.choice.expected.items()}

    def _decision(self) -> str:
        first, decimals = self._next, 0 if self.experiment.config.whole_workers else 1

        def units(name: str) -> str:
            return amount(first[name], 10 * first["demand"] or None)

        changes = [
            f"{verb} {fixed(first[key], decimals)}"
            for verb, key in (("hire", "hires"), ("lay off", "layoffs"))
            if first[key] >= 0.05
        ]
        if first["overtime"] > 0.001 * first["production"]:
            changes.append(f"{units('overtime')} units on overtime")
        bought = f", and buy in {units('bought')}" if first.get("bought") else ""
        return (
            f"Next period ({self._labels[0]}): produce {units('production')} units with "
            f"{fixed(first['workforce'], decimals)} people ({', '.join(changes) or 'no change'}){bought}."
        )

    def _plan_sheet(self) -> TextTable:
        people = "" if self.experiment.config.whole_workers else " People are full-time equivalents."
        return plan_table("", self._labels, self.choice.expected, [PLAN_NOTE + people])

    def _limit_sheets(self) -> list[TextTable]:
        name, values = self.choice.valued_by, self.choice.limit_values
        cost = self.experiment.outcomes[name].mean
        return [limits_table(name, values, cost, self.experiment.optimum(name).grid_error)] if values else []

    def _reasons(self) -> list[str]:
        config, name = self.experiment.config, self.choice.policy
        policy, level = self._edition["policies"][name], f"{100 * config.service_level[0]:g}%"
        if not self.choice.qualified:
            why = f"which comes as near to {level} service in every period as the limits allow"
        elif round(policy["service"], 3) < config.service_level[0]:
            why = f"the cheapest within sampling error of {level} service"
        else:
            why = f"the cheapest that meets {level} service"
        lines = [
            f"Policy: {name}, {why} (it achieves {percent(policy['service'])}).",
            f"Expected cost of the {config.horizon} periods: {amount(policy['mean'])}; "
            f"one time in 20 above {amount(policy['p95'])}.",
        ]
        lines += [
            f"Saving over {baseline}: {amount(saving.difference, policy['mean'])} "
            f"(95% interval {comparison.interval(saving.interval, policy['mean'])})."
            for baseline, saving in self.choice.savings.items()
            if baseline != name
        ]
        count = len(self.sales.history)
        span = f", fitted to {count} periods from {self.sales.labels(0, 1)[0]}" if not len(self.sales.forecast) else ""
        return [*lines, f"Forecast: {self.forecast.description}{span}."]

    def _policy_sheet(self) -> TextTable:
        rows = []
        for name, outcome in sorted(self.experiment.outcomes.items(), key=lambda item: round(item[1].mean, 4)):
            limits = comparison.limit_columns(self._edition["policies"], name)
            row = [name, amount(outcome.mean), percent(outcome.service), *limits.values()]
            if self.backtest:
                realised = self.backtest.outcomes[fixed_form(name)]
                row += [
                    amount(realised.mean),
                    percent(realised.service),
                    amount(realised.closing_inventory, self._next["demand"]),
                ]
            rows.append(row)
        header = ["policy", "expected cost", "service", *limits, "backtest cost", "service", "closing stock"]
        return TextTable("", header[: len(rows[0])], rows)

    def _backtest_verdict(self) -> str:
        if self.backtest is None:
            why = "the plan is on your own forecast" if len(self.sales.forecast) else "no periods were held out"
            return f"No backtest: {why}. The costs above hold only if the forecast and its spread are right."
        outcomes, level = self.backtest.outcomes, self.experiment.config.service_level[0]
        ours, ratio = outcomes[fixed_form(self.choice.policy)], self.backtest.error_ratio
        costs = {name: outcome.mean for name, outcome in outcomes.items()}
        served = {name: cost for name, cost in costs.items() if outcomes[name].service >= level}
        periods = len(self.backtest.actual)
        sentences = [
            f"Backtest: over the last {periods} periods, each planned from the past alone, this policy would have cost "
            f"{amount(ours.mean)} and ended {round(periods * (1 - ours.service))} of them with a backlog.",
            f"The cheapest policy was {cheapest(costs)};",
            f"of those that met the service level, {cheapest(served)}." if served else "none met the service level.",
            "" if ratio is None else f"Forecast errors were {ratio:.2f} times the predicted spread.",
            "This is a single path, so small differences are luck.",
        ]
        return " ".join(filter(None, sentences))

    def _data(self) -> Data:
        tested, horizon = self.backtest, self.experiment.config.horizon
        return {
            "reading": self.sales.summary(),
            "recommended": self.choice.policy,
            "meets_service_level": self.choice.qualified,
            "next_period": {"period": self._labels[0], **self._next},
            "savings": {
                name: {"mean": saving.difference, "interval": list(saving.interval)}
                for name, saving in self.choice.savings.items()
            },
            "limits": limits_summary(self.choice.limit_values),
            "forecast": {
                "method": self.forecast.description,
                "periods": self._labels,
                "mean": self.forecast.mean[:horizon].tolist(),
                "sd": self.forecast.sd[:horizon].tolist(),
            },
            "backtest": tested
            and {
                "periods": self.sales.labels(len(self.sales.history) - len(tested.actual), len(tested.actual)),
                "actual": tested.actual.tolist(),
                "forecast": tested.predicted.tolist(),
                "error_ratio": tested.error_ratio,
                "policies": {
                    name: {
                        "cost": o.mean,
                        "service": o.service,
                        "fill_rate": o.fill_rate,
                        "closing_inventory": o.closing_inventory,
                    }
                    for name, o in tested.outcomes.items()
                },
            },
            "editions": {"corrected": self._edition},
        }

    def _cost_sheet(self) -> TextTable:
        names = list(dict.fromkeys([self.choice.policy, *self.choice.savings]))
        outcomes = [self.experiment.outcomes[name] for name in names]
        size = outcomes[0].mean
        labels = {"overtime and idle time": "production, overtime and idle time", "inventory": "holding and shortage"}
        rows = [
            [labels.get(part, part), *(amount(o.components[part], size) for o in outcomes)]
            for part in outcomes[0].components
        ]
        return TextTable("", ["expected cost", *names], [*rows, ["total", *(amount(o.mean, size) for o in outcomes)]])

    def _page(self, notes: list[str], images: dict[str, bytes]) -> str:
        def image(name: str) -> str:
            return html_page.image(images[name], name) if images else ""

        *reasons, forecast = self._reasons()
        limit_note = f" {comparison.LIMIT_NOTE}" * self.experiment.config.problem.is_limited
        read = [self.sales.description(), *self.sales.notes]
        parts = [
            *(html_page.paragraph(read[0]), html_page.bullets(read[1:]) if read[1:] else ""),
            *(html_page.paragraph(self._decision(), "lead"), html_page.bullets(reasons)),
            *(
                html_page.heading("How far to trust it"),
                html_page.bullets([self._backtest_verdict(), *notes[len(read) :]]),
            ),
            *(html_page.heading("Forecast"), html_page.paragraph(forecast), image(charts.FORECAST)),
            *(html_page.heading("Plan"), image(charts.PLAN), self._plan_sheet().html()),
            *(sheet.html() for sheet in self._limit_sheets()),
            *(html_page.heading("Cost breakdown"), self._cost_sheet().html()),
            *(
                html_page.heading("All policies"),
                self._policy_sheet().html(),
                html_page.paragraph(POLICY_NOTE + limit_note, "note"),
            ),
        ]
        return html_page.page(f"Production plan: {self.experiment.config.name}", filter(None, parts))
