"""Random factories for `plan`, and a check of a schedule against their limits that shares nothing with ours."""

import csv
import io
import random
from math import inf

import aggplan

MONTHS = [f"2030-{month:02}" for month in range(1, 7)]
ROUNDING = 1e-4


def random_factory(seed):
    """Returns a costs file, a forecast with a peak by product, and its sd. The limits are close enough to bind."""
    rng = random.Random(seed)

    def a_few(options, chance):
        return {name: value for name, value in options.items() if rng.random() < chance}

    names, peak = "ABCD"[: rng.choice([1, 1, 2, 3, 4])], rng.randint(1, 5)
    sizes = {name: rng.choice([4, 60, 300, 2000]) for name in names}
    forecast = {
        name: [round(size * rng.uniform(0.7, 1.2) * (rng.uniform(1.3, 2.4) if t == peak else 1), 1) for t in range(6)]
        for name, size in sizes.items()
    }
    machines, products = ["lathe", "oven"][: rng.choice([0, 0, 1, 2])], {}
    for name, size in sizes.items():
        limits = {"production": 1.45 * size, "subcontract": 0.23 * size, "inventory": 0.9 * size}
        products[name] = {
            "initial": {"inventory": round(size * rng.choice([-0.1, 0, 0.3, 0.3, 0.7]))},
            "costs": {"unit": 5000 / size, "holding": rng.uniform(100, 600) / size, "shortage": 8000 / size}
            | a_few({"subcontract": 16_000 / size, "lost_sale": 30_000 / size}, 0.25),
            "limits": a_few(limits | {"inventory_min": 0.11 * size}, 0.25),
            "uses": {"labour": rng.uniform(50, 150) / size, "space": rng.uniform(50, 150) / size}
            | {machine: rng.uniform(50, 150) / size for machine in machines},
        }

    def usual(resource):
        return sum(products[name]["uses"][resource] * size for name, size in sizes.items())

    people = rng.randint(8, 30)
    limits = {"overtime_share": rng.choice([0, 0.13]), "hires": rng.randint(0, 2), "layoffs": rng.randint(0, 2)}
    limits |= {"workforce_max": people + 2, "inventory": 0.85 * usual("space"), "whole_workers": True}
    productivity = 1.1 * usual("labour") / people
    costs = {"productivity": productivity, "payroll": 60 * productivity, "overtime": 100, "idle": 0}
    factory = {
        "initial": {"workforce": people},
        "costs": costs | {"hiring": rng.uniform(10, 90) * productivity, "layoff": rng.uniform(10, 150) * productivity},
        "limits": a_few(limits, 0.5),
        "machines": {name: {"hours": rng.uniform(1.15, 1.5) * usual(name)} for name in machines},
        "products": products,
    }
    return factory, forecast, rng.choice(["0", "10%", "10%"])


def planned(folder, costs, forecast, sd, **options):
    lines = [",".join(["month", *forecast])]
    lines += [",".join(map(str, row)) for row in zip(MONTHS, *forecast.values(), strict=False)]
    (folder / "forecast.csv").write_text("\n".join(lines), "utf-8")
    return aggplan.plan(folder / "forecast.csv", costs, sd=sd, **options)


def schedule_of(result):
    """Returns the columns of schedule.csv by product, each as a list over the periods."""
    products = {}
    for row in csv.DictReader(io.StringIO(result.files["schedule.csv"])):
        own, _ = products.setdefault(row.pop("product"), {}), row.pop("period")
        for name, value in row.items():
            own.setdefault(name, []).append(float(value))
    return products


def broken_limits(costs, schedule):
    """Yields whatever a schedule breaks. A floor under stock is left out, since it gives way to the other limits."""
    limits, before = costs["limits"], costs["initial"]["workforce"]
    for t, people in enumerate(next(iter(schedule.values()))["workforce"]):

        def used(resource, column, t=t):
            return sum(costs["products"][name]["uses"][resource] * own[column][t] for name, own in schedule.items())

        regular = costs["costs"]["productivity"] * people
        excess = {
            "overtime": used("labour", "production") - regular * (1 + limits.get("overtime_share", 1e9)) - 1e-9,
            "hires": people - before - limits.get("hires", inf),
            "layoffs": before - people - limits.get("layoffs", inf),
            "workforce_max": people - limits.get("workforce_max", inf),
            "whole_workers": abs(people - round(people)) * limits.get("whole_workers", False),
            "warehouse": used("space", "on_hand") - limits.get("inventory", inf),
        }
        excess |= {name: used(name, "production") - own["hours"] for name, own in costs["machines"].items()}
        for name, own in schedule.items():
            for column, key in (("production", "production"), ("bought", "subcontract"), ("inventory", "inventory")):
                excess[f"{name}'s {key}"] = own[column][t] - costs["products"][name]["limits"].get(key, inf)
        yield from (f"{name} by {amount} in period {t + 1}" for name, amount in excess.items() if amount > ROUNDING)
        before = people
