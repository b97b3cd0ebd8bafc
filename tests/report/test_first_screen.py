"""What a director sees of a plan."""

import re
from html import unescape

import pytest
from plans import COSTS, SALES
from schedules import schedule_of

import aggplan

JARGON = (
    "perfect hindsight",
    "over the horizon</th>",
    "nine paths in ten",
    "surprises have a correlation",
    "as low as",
)


@pytest.fixture(scope="module")
def result():
    return aggplan.plan(SALES, COSTS, backtest=0)


def card(result, title):
    """Returns the rows of a card's table by their first cell, and its text."""
    markup = re.search(f"<section><h2>{title}.*?</section>", result.files["report.html"], re.S)[0]
    rows = (re.findall(r"<td[^>]*>(.*?)</td>", row) for row in markup.split("<tr>")[2:])
    return {name: float(value.replace(",", "")) for name, value, _ in rows}, unescape(re.sub("<[^>]*>", " ", markup))


def test_the_cost_by_kind_is_that_of_the_means(result):
    costs, _ = card(result, "Expected cost")
    workforce = result.summary["editions"]["corrected"]["policies"]["optimal-service"]["workforce"]
    made = sum(float(line.split(",")[2]) for line in result.files["plan.csv"].splitlines()[1:])
    assert costs["Payroll"] == pytest.approx(3200 * sum(workforce), rel=0.01)
    assert costs["Materials"] == pytest.approx(45 * made, rel=0.01)
    assert costs.pop("Total") == pytest.approx(sum(costs.values()), rel=0.01)


def test_stock_is_valued_at_what_it_costs_to_make(result):
    [own], (values, _) = schedule_of(result).values(), card(result, "Stock at cost")
    at_cost = [(45 + 3200 / 40) * units for units in (300, max(own["on_hand"]), own["on_hand"][-1])]
    assert list(values.values()) == pytest.approx(at_cost, rel=0.005)


def test_a_change_saves_what_planning_with_it_does(result):
    def net_cost(plan):
        policy = plan.summary["editions"]["corrected"]["policies"]["optimal-service"]
        return policy["mean"] - plan.summary["stock_value"] * policy["closing_inventory"]

    stated = re.search(
        r"Setting limits.overtime_share to 22% saves about ([\d,]+)", card(result, "What would save")[1]
    )[1]
    eased = aggplan.plan(SALES, COSTS, backtest=0, overrides={"limits.overtime_share": "22%"})
    assert float(stated.replace(",", "")) == pytest.approx(net_cost(result) - net_cost(eased), abs=10)


def test_the_first_screen_comes_before_the_details_and_has_no_jargon(result):
    page = result.files["report.html"]
    order = ("Next period", "Sales and forecast", "Risks", "What would save most", "The schedule, if", "All policies")
    assert sorted(order, key=page.index) == list(order)
    assert not [words for words in JARGON if words in page + result.text]
