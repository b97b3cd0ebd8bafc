"""Measures each piece of work beside its floor or peer, and writes the table of docs/performance.md.

Run it with `make bench`, on Linux. Name rows to print only those: `python benchmarks/run.py start_up`.
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from big_m import GAP, least_cost_with_big_m
from many_products import write_factory
from order_lines import write_csv, write_xlsx
from pages import write_table
from peers import inventory_optimum_in_stockpyl, least_cost_in_pulp, type_1_in_cvxpy
from timing import Command, medians, together

import aggplan
from aggplan.engines.aggregate.method import Method
from aggplan.engines.linear.stock_costs import WIDENING, StockCosts, service_charge
from aggplan.model.demand.streams import Purpose
from aggplan.model.simulation import simulate
from aggplan.optimisation.factory_program import FactoryProgram
from aggplan.optimisation.linear_program import solve_factory
from aggplan.optimisation.warm import WarmSolver
from aggplan.policies.optimum import optimum
from aggplan.report.text_table import TextTable

ROOT = Path(__file__).parent.parent
TREND, SEASONAL = (str(ROOT / "configs" / f"normal_{pattern}.yaml") for pattern in ("trend", "seasonal"))
IMPORTS = "import numpy, scipy.sparse, osqp, click, yaml, tabulate"
PLAN_IMPORTS = "import scipy.optimize, matplotlib.figure, osqp, click, yaml, tabulate"
FRESH = "simulation.generator=pcg64"
Rows = Iterator[list[str]]
scratch = tempfile.TemporaryDirectory()


def python(code: str) -> Command:
    return Command((sys.executable, "-c", code))


def cli(*arguments: str, core: int | None = None) -> Command:
    return Command((str(Path(sys.executable).with_name("aggplan")), *arguments), core)


def run(config: str, *settings: str, core: int | None = None) -> Command:
    folder = f"{scratch.name}/run_{core}"
    return cli("run", config, "--out", folder, *(f"--set={setting}" for setting in settings), core=core)


def seconds(value: float) -> str:
    return f"{value:.2f} s" if value >= 0.1 else f"{1000 * value:.1f} ms"


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def at_most(work: str, beside: str, ours: float, theirs: float, goal: float | None) -> list[str]:
    outcome = [f"at most {goal:g}x", verdict(ours <= goal * theirs)] if goal else ["none", ""]
    return [work, seconds(ours), beside, seconds(theirs), f"{ours / theirs:.2f}x", *outcome]


def faster(work: str, beside: str, ours: float, theirs: float, goal: float | None) -> list[str]:
    outcome = [f"at least {goal:g}x", verdict(theirs >= goal * ours)] if goal else ["none", ""]
    ratio = f"{theirs / ours:.2f}x faster" if ours <= theirs else f"{ours / theirs:.2f}x slower"
    return [work, seconds(ours), beside, seconds(theirs), ratio, *outcome]


def under(work: str, value: float, goal: float, unit: str) -> list[str]:
    return [work, f"{value:.4g} {unit}", "", "", "", f"under {goal:g} {unit}", verdict(value < goal)]


def start_up() -> Rows:
    goals = {("--help",): 0.4, ("table", "34"): 1.6, ("verify",): 4.0}
    floor, *taken = medians(python(IMPORTS), *(cli(*arguments) for arguments in goals), rounds=11)
    for (arguments, goal), ours in zip(goals.items(), taken, strict=True):
        yield at_most(f"aggplan {' '.join(arguments)}", "the imports", ours, floor, goal)


def simulation() -> Rows:
    config = aggplan.load_config(TREND, {"simulation": {"replicates": 10**6}})
    demand, method = config.sample(Purpose.TESTING).paths(), Method(config.problem)
    for name, alpha, goal in (("FBDRM-1", 0.6, 0.6), ("HMMS", None, 0.5)):
        runs = [(method.policy(name, alpha), config.problem)]
        ours, floor = medians(
            partial(simulate, runs, demand),
            lambda: np.random.default_rng(0).standard_normal((10**6, 10)),
            rounds=15,
        )
        yield at_most(f"Simulate and cost {name}, 10^6 x 10", "drawing the normals", ours, floor, goal)


def large_run() -> Rows:
    floor = python(f"{IMPORTS}; numpy.random.default_rng(0).standard_normal((2 * 10**6, 10))")
    ours = (
        run(TREND, FRESH, "simulation.replicates=2e6", f"policies=[FBDRM-{kind}, HMMS]", "alphas=[0.6]")
        for kind in "12"
    )
    floor_time, *times = medians(floor, *ours, rounds=7)
    for kind, taken, goal in zip("12", times, (2.5, 1.8), strict=True):
        yield at_most(f"run, FBDRM-{kind} and HMMS, 2 million paths", "imports and one sample", taken, floor_time, goal)


def threads() -> Rows:
    free, pinned = (run(TREND, FRESH, "simulation.replicates=3e6", core=core) for core in (None, 0))
    halves = (run(TREND, FRESH, "simulation.replicates=1.5e6", core=core) for core in (0, 1))
    two, one, split = medians(free, pinned, partial(together, *halves), rounds=9)
    yield faster("run, 3 million replicates, two cores", "one core", two, one, 1.6)
    yield faster("Half of them in each of two processes", "one core", split, one, None)
    long = (
        run(SEASONAL, FRESH, "horizon=1200", "simulation.replicates=2e4", "alphas=[0.6]", core=c) for c in (None, 0)
    )
    two, one = medians(*long, rounds=3)
    yield at_most("run, 1,200 x 20,000, two cores", "one core", two, one, None)


def quadratic_programs() -> Rows:
    config = aggplan.load_config(TREND)

    def ours() -> list[object]:
        method = Method(config.problem)
        return [method.plan("FBDRM", alpha, linear=False).workforce for alpha in config.alphas]

    for parametrised, beside in ((False, "CVXPY, built for each alpha"), (True, "CVXPY, parametrised")):

        def theirs(parametrised: bool = parametrised) -> object:
            return type_1_in_cvxpy(config.problem, config.alphas, parametrised)

        np.testing.assert_allclose(np.array(ours()), np.array(theirs()), rtol=1e-6)
        our_time, their_time = medians(ours, theirs, rounds=31)
        yield faster("Type 1 QP, seven alphas", beside, our_time, their_time, 5)


def dynamic_program() -> Rows:
    free_labour = {f"costs.{name}": 0 for name in ("payroll", "hiring", "layoff", "overtime", "idle")}
    problem, costs = aggplan.load_config(TREND, free_labour).problem, []

    def solve_with_error_estimate() -> tuple[float, float]:
        policy = optimum(problem)
        return policy.expected_cost, policy.grid_error

    (ours,) = medians(solve_with_error_estimate, rounds=7)
    (theirs,) = medians(lambda: costs.append(inventory_optimum_in_stockpyl(problem)), rounds=1)
    yield faster("optimal, labour free", "stockpyl", ours, theirs, 100)
    cost = optimum(problem).expected_cost
    gap = abs(cost / costs[0] - 1)
    yield [
        "Its cost",
        f"{cost:,.0f}",
        "stockpyl",
        f"{costs[0]:,.0f}",
        f"{gap:.3%} apart",
        "0.02%",
        verdict(gap <= 2e-4),
    ]


def limits() -> Rows:
    factory = str(ROOT / "configs" / "factory.yaml")
    free = {"limits": {}, "costs.productivity": 40, "costs.subcontract": None}
    with_limits, without = (aggplan.load_config(factory, changes).problem for changes in ({}, free))
    ours, floor = medians(lambda: optimum(with_limits).grid_error, lambda: optimum(without).grid_error, rounds=11)
    yield at_most("optimal with limits", "without them", ours, floor, 3)


def horizon() -> Rows:
    demands: dict[str, tuple[dict[str, object], float | None]] = {
        "normal": ({"pattern": "seasonal", "mean": [500, 625, 550, 500], "sd": 100}, 12),
        "exponential seasonal": (
            {"distribution": "exponential", "pattern": "seasonal", "mean": [500, 625, 550, 500], "minimum": 100},
            None,
        ),
        "exponential trend": (
            {"distribution": "exponential", "pattern": "trend", "mean": 500, "growth": 0.001, "minimum": 100},
            12,
        ),
        "gamma trend": ({"distribution": "gamma", "pattern": "trend", "mean": 500, "growth": 0.0005, "sd": 300}, 12),
    }

    def experiment(demand: dict[str, object], periods: int) -> Callable[[], object]:
        return lambda: aggplan.run({"horizon": periods, "demand": demand})

    for name, (demand, goal) in demands.items():
        long, short = medians(experiment(demand, 1200), experiment(demand, 120), rounds=3 if goal else 1)
        yield at_most(f"Horizon 1,200, {name}", "horizon 120", long, short, goal)


def replicates() -> Rows:
    many, few = (run(TREND, FRESH, f"simulation.replicates={count}") for count in (10**7, 10**6))
    long, short = medians(many, few, rounds=3)
    yield at_most("10^7 replicates, seven policies", "10^6 replicates", long, short, 12)
    yield under("Its peak memory", many.peak_megabytes(), 1500, "MB")


def sweep() -> Rows:
    folder = Path(scratch.name, "sweep")
    grid = ("--vary=service_level=0.8,0.85,0.9,0.95", "--vary=demand.sd=60,80,100,120")
    arguments = ("sweep", SEASONAL, *grid, f"--set={FRESH}", "--set=simulation.replicates=1e6", f"--out={folder}")

    def afresh(jobs: int) -> None:
        shutil.rmtree(folder, ignore_errors=True)  # or it would resume
        cli(*arguments, f"--jobs={jobs}", core=0 if jobs == 1 else None)()

    two, one = medians(lambda: afresh(2), lambda: afresh(1), rounds=5)
    yield faster("Sweep of 16 cells, two cores", "one core", two, one, 1.7)


def plan_example() -> Command:
    sales, costs = ROOT / "examples" / "synthetic_sales.csv", ROOT / "examples" / "costs.yaml"
    return cli("plan", str(sales), f"--costs={costs}", f"--out={scratch.name}/plan")


def plan() -> Rows:
    command = plan_example()
    ours, imports = medians(command, python(PLAN_IMPORTS), rounds=11)
    yield at_most("plan with backtest and workbook", "what it imports", ours, imports, 2)
    yield under("Its peak memory", command.peak_megabytes(), 500, "MB")


def what_if() -> Rows:
    """Time a what-if on the sales.csv and costs.yaml in the folder WINES. They do not ship with aggplan."""
    if not (folder := os.environ.get("WINES")):
        return
    files = (f"{folder}/sales.csv", f"--costs={folder}/costs.yaml", f"--out={scratch.name}/what_if")
    command = cli("plan", *files, "--backtest=0", "--set=machines.sparkling_line.overtime_hours=48")
    ours, imports = medians(command, python(PLAN_IMPORTS), rounds=3)
    yield at_most("A what-if on six wines, no backtest", "what plan imports", ours, imports, 2)


def products() -> Rows:
    def command_for(count: int) -> Command:
        sales, costs = write_factory(Path(scratch.name, f"factory_{count}"), count)
        return cli("plan", str(sales), f"--costs={costs}", f"--out={sales.parent}/plan")

    one, five, fifty = medians(plan_example(), command_for(5), command_for(50), rounds=3)
    yield at_most("plan, 5 products", "the one-product example", five, one, 4)
    yield at_most("plan, 50 products", "5 products", fifty, five, 12)
    start = time.perf_counter()
    megabytes = command_for(500).peak_megabytes()
    yield under("plan, 500 products", time.perf_counter() - start, 600, "s")
    yield under("Its peak memory", megabytes, 2000, "MB")


def setups() -> Rows:
    def command_for(count: int, with_setups: bool) -> Command:
        sales, costs = write_factory(Path(scratch.name, f"setups_{count}_{with_setups}"), count, with_setups)
        return cli("plan", str(sales), f"--costs={costs}", f"--out={sales.parent}/plan")

    with_them, without = medians(command_for(5, True), command_for(5, False), rounds=3)
    yield at_most("plan, 5 products with set-ups", "without them", with_them, without, 4)
    start = time.perf_counter()
    command_for(50, True)()
    yield under("plan, 50 products with set-ups", time.perf_counter() - start, 300, "s")


def lot_sizing() -> Rows:
    """Time Trigeiro's instances, as configs in the folder LOT_SIZING. They do not ship with aggplan."""
    if not (folder := os.environ.get("LOT_SIZING")):
        return
    ours = theirs = 0.0
    for path in sorted(Path(folder).glob("*.yaml")):
        factory, start = aggplan.load_config(path).factory, time.perf_counter()
        cost = solve_factory(factory, meet_service=True, near_enough=GAP).cost
        halfway = time.perf_counter()
        np.testing.assert_allclose(cost, least_cost_with_big_m(path), rtol=GAP)
        ours, theirs = ours + halfway - start, theirs + time.perf_counter() - halfway
    yield faster("Trigeiro's instances, to within 0.01%", "the big-M model", ours, theirs, 2)


def planning_again() -> Rows:
    sales, costs = write_factory(Path(scratch.name, "factory_again"), 5)
    config = aggplan.load_config(aggplan.plan(sales, costs, backtest=0).summary["config"])
    factory = config.factory
    stock_costs = StockCosts.expected(factory, service_charge(factory))
    rules = FactoryProgram(factory, stock_costs.terms(0, factory.horizon, WIDENING))
    program = rules.model.program()
    solver = WarmSolver(program)
    surprises = factory.sd[:, 0] * np.random.default_rng(0).normal(size=(20, len(factory.names)))
    known = factory.staff.workforce, factory.mean, factory.flow.on_the_way
    states = [rules.sides_for(factory.inventory - one, *known) for one in surprises]

    def ours() -> list[float]:
        costs = []
        for sides in states:
            solver.set_sides(sides)
            costs.append(float(program.prices @ np.asarray(solver.solve())))
        return costs

    def theirs() -> list[float]:
        return [least_cost_in_pulp(program, sides) for sides in states]

    np.testing.assert_allclose(ours(), theirs(), rtol=1e-6)
    our_time, their_time = medians(ours, theirs, rounds=5)
    yield faster("Planning 5 products again", "PuLP, built for each solve", our_time / 20, their_time / 20, 10)


def read() -> Rows:
    large, tenth, book = (Path(scratch.name, name) for name in ("large.csv", "tenth.csv", "orders.xlsx"))
    write_csv(large, 10**6)
    write_csv(tenth, 10**5)
    write_xlsx(book, 200_000)
    one_pass = python(f"import csv\nfor row in csv.reader(open({str(large)!r}, newline='', encoding='utf-8')): pass")
    command = cli("read", str(large))
    ours, floor, small = medians(command, one_pass, cli("read", str(tenth)), rounds=5)
    yield at_most("read, a million order lines", "one pass of csv.reader", ours, floor, 6)
    yield at_most("The same", "a tenth of them", ours, small, 12)
    yield under("Its peak memory", command.peak_megabytes(), 1000, "MB")
    as_a_book = cli("read", str(large), "--ordered-column", "Order date", "--due-column", "Ship date")
    with_two_dates, with_one = medians(as_a_book, command, rounds=5)
    yield at_most("The same as an order book", "with one date", with_two_dates, with_one, 2)
    loading = (
        f"import python_calamine as c; c.CalamineWorkbook.from_path({str(book)!r}).get_sheet_by_index(0).to_python()"
    )
    ours, floor = medians(cli("read", str(book)), python(loading), rounds=5)
    yield at_most("read, 200,000 order lines as xlsx", "python-calamine", ours, floor, 2.5)


BENCHMARKS = (
    start_up,
    simulation,
    large_run,
    threads,
    quadratic_programs,
    dynamic_program,
    limits,
    horizon,
    replicates,
    sweep,
    plan,
    what_if,
    products,
    setups,
    lot_sizing,
    planning_again,
    read,
)

if __name__ == "__main__":
    rows: list[list[str]] = []
    with scratch:
        for benchmark in BENCHMARKS:
            if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                for row in benchmark():
                    print(*row, sep="  ", file=sys.stderr)
                    rows.append(row)
    header = ["Work", "Measured", "Beside", "Measured", "Ratio", "Goal", ""]
    print(TextTable("", header, rows, text_columns=(0, 2, 5, 6)).markdown())
    if len(sys.argv) == 1:  # the goals are ours, and not the reader's
        measured = TextTable("", header[:5], [row[:5] for row in rows], text_columns=(0, 2))
        write_table("performance.md", "benchmarks", measured.markdown())
