"""Random factories with lead times, batches, set-ups and components, and their optimum in a naive formulation."""

import random
from math import inf

from factories import Naive
from helpers import ROOT

JOINERY = ROOT / "configs" / "joinery.yaml"
PERIODS, BIG = 4, 5000


def random_flows(seed):
    """Returns a config with certain demand. A product may need those after it."""
    rng = random.Random(seed)

    def a_few(options, chance=0.4):
        return {name: value for name, value in options.items() if rng.random() < chance}

    names, products = "ABC"[: rng.randint(1, 3)], {}
    for place, name in enumerate(names):
        demand = [rng.choice([0, rng.randint(10, 90), rng.randint(10, 90)]) for _ in range(PERIODS)]
        demand[-1] += 5
        costs = {"unit": rng.randint(1, 9), "holding": rng.randint(1, 5), "shortage": rng.randint(20, 90)}
        costs |= a_few({"setup": rng.randint(50, 400)}, 0.6) | a_few({"subcontract": rng.randint(25, 60)})
        lead_time = {"production": rng.randint(1, 2)} | {"bought": rng.randint(1, 2)}
        products[name] = {
            "demand": {"pattern": "custom", "mean": demand, "sd": 0},
            "initial": {"inventory": rng.randint(0, 120)} | a_few({"arriving": [rng.randint(0, 60), 20, 0, 0]}),
            "costs": costs,
            "lead_time": a_few({key: lead_time[key] for key in lead_time if key != "bought" or "subcontract" in costs}),
            "limits": a_few({"batch_min": rng.randint(30, 100), "batch_multiple": rng.choice([7, 25, 40])}),
            "uses": {"labour": rng.choice([0.5, 1, 2]), "saw": rng.choice([0, 0.5, 1])},
            "setup_uses": a_few({"labour": rng.randint(5, 30), "saw": rng.randint(5, 30)}),
            "needs": a_few({part: rng.choice([0.5, 1, 2]) for part in names[place + 1 :]}, 0.5),
        }
    return {
        "horizon": PERIODS,
        "policies": ["optimal"],
        "initial": {"workforce": 3},
        "costs": {"productivity": 40, "payroll": 200, "hiring": 150, "layoff": 250, "overtime": 9, "idle": 0},
        "limits": a_few({"whole_workers": True}),
        "machines": {"saw": {"hours": rng.randint(160, 260)}},
        "products": products,
    }


def naive_flow_optimum(config):
    lp, staff, products = Naive(), config["costs"], config["products"]

    def each_period(price, high=inf, whole=False):
        return [lp.variable(price, high, whole) for _ in range(PERIODS)]

    made = {name: each_period(own["costs"]["unit"]) for name, own in products.items()}
    is_made = {name: each_period(own["costs"].get("setup", 0), 1, whole=True) for name, own in products.items()}
    for name, own in products.items():
        costs, limits = own["costs"], own["limits"]
        bought = each_period(costs.get("subcontract", 0), inf if "subcontract" in costs else 0)
        stock, backlog = each_period(costs["holding"]), each_period(costs["shortage"])
        for t, demand in enumerate(own["demand"]["mean"]):
            lp.between(-inf, [(1, made[name][t]), (-BIG, is_made[name][t])], 0)
            lp.between(0, [(1, made[name][t]), (-limits.get("batch_min", 0), is_made[name][t])], inf)
            if "batch_multiple" in limits:
                lp.between(0, [(1, made[name][t]), (-limits["batch_multiple"], lp.variable(whole=True))], 0)
            terms = [(-1, stock[t]), (1, backlog[t]), *[(1, stock[t - 1]), (-1, backlog[t - 1])] * (t > 0)]
            for source, started in (("production", made[name]), ("bought", bought)):
                if (start := t - own["lead_time"].get(source, 0)) >= 0:
                    terms.append((1, started[start]))
            terms += [(-other["needs"].get(name, 0), made[user][t]) for user, other in products.items()]
            at_hand = own["initial"].get("arriving", [0] * PERIODS)[t] + own["initial"]["inventory"] * (t == 0)
            lp.between(demand - at_hand, terms, demand - at_hand)
            lp.between(-inf, [(1, backlog[t]), *[(-1, backlog[t - 1])] * (t > 0)], demand)  # only customers wait

    workers = each_period(staff["payroll"], whole="whole_workers" in config["limits"])
    for t in range(PERIODS):

        def load(resource, t=t):
            runs = [(own["uses"][resource], made[name][t]) for name, own in products.items()]
            return runs + [(own["setup_uses"].get(resource, 0), is_made[name][t]) for name, own in products.items()]

        opening = 0 if t else config["initial"]["workforce"]
        changes = [(-1, lp.variable(staff["hiring"])), (1, lp.variable(staff["layoff"]))]
        lp.between(opening, [(1, workers[t]), *changes, *[(-1, workers[t - 1])] * (t > 0)], opening)
        capacity = [(-staff["productivity"], workers[t]), (-1, lp.variable(staff["overtime"]))]
        lp.between(-inf, load("labour") + capacity, 0)
        lp.between(-inf, load("saw"), config["machines"]["saw"]["hours"])
    return lp.least_cost()


def broken_rules(products, schedule, saw_hours):
    """Yields each batch, stock or load in a schedule that is not as the keys say. Both arguments are by product."""
    for name, own in products.items():
        limits, columns, stock = own["limits"], schedule[name], own["initial"]["inventory"]
        for t, made in enumerate(columns["production"]):
            batches = made / limits.get("batch_multiple", made or 1)
            if abs(batches - round(batches)) > 1e-6 or 0 < made < limits.get("batch_min", 0) - 1e-6:
                yield f"{name}'s batch of {made} in period {t + 1}"
            there = stock + own["initial"].get("arriving", [0] * PERIODS)[t]
            for source in ("production", "bought"):
                start = t - own["lead_time"].get(source, 0)
                there += columns[source][start] if start >= 0 else 0
            used = sum(
                other["needs"].get(name, 0) * schedule[user]["production"][t] for user, other in products.items()
            )
            if used > there - min(stock, 0) + 1e-3:
                yield f"{used} of {name} are used in period {t + 1}, but not there"
            stock = there - used - columns["demand"][t]
            if abs(stock - columns["inventory"][t]) > 2e-3:
                yield f"{name}'s stock in period {t + 1} is {columns['inventory'][t]}, not {stock}"
    for t in range(PERIODS):
        runs = [(own, schedule[name]["production"][t]) for name, own in products.items()]
        load = sum(own["uses"]["saw"] * made + own["setup_uses"].get("saw", 0) * (made > 0) for own, made in runs)
        if load > saw_hours + 1e-3:
            yield f"the saw works {load} hours in period {t + 1}"
