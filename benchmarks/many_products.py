"""An invented factory of any number of products, with five years of their sales, on which `plan` is timed."""

from pathlib import Path

import numpy as np
import yaml

MONTHS, MACHINES = 60, ("lathe", "press", "oven")
SPARE_HOURS = 1.15


def write_factory(folder: Path, products: int, with_setups: bool = False) -> tuple[Path, Path]:
    """Returns the sales file and the costs file. One product in ten is lumpy, and a few are new or have ended."""
    random, months = np.random.default_rng(products), np.arange(MONTHS)
    size = np.exp(random.normal(5.5, 0.8, (products, 1)))
    season = 1 + random.uniform(0, 0.3, (products, 1)) * np.sin(
        np.pi * months / 6 + random.normal(0, 0.6, (products, 1))
    )
    noise = 0.06 * random.normal(size=MONTHS) + 0.12 * random.normal(size=(products, MONTHS))
    sales = (size * season * np.exp(noise + random.normal(0, 0.004, (products, 1)) * months)).round()
    sales[9::10] *= random.random(sales[9::10].shape) < 0.4
    sales[16::40, :-4] = 0
    sales[27::40, -8:] = 0

    names = [f"P{number:04}" for number in range(products)]
    usual = sales[:, -12:].mean(axis=1)
    labour, unit = random.uniform(0.5, 2, products).round(2), random.uniform(20, 150, products).round()
    uses = (random.uniform(0.2, 1, (3, products)) * (random.random((3, products)) < 0.6)).round(2)
    worth = unit + 80 * labour
    columns = {"inventory": (0.3 * usual).round(), "unit": unit, "holding": (0.03 * worth).round(1)}
    columns |= {"shortage": (0.5 * worth).round(), "labour": labour, **dict(zip(MACHINES, uses, strict=True))}
    if with_setups:  # whose economic lot is two months of sales
        columns["setup"] = (2 * columns["holding"] * usual).round()
    costs = {
        "products": "items.csv",
        "initial": {"workforce": round(float(labour @ usual) / 40)},
        "costs": {"productivity": 40, "payroll": 3200, "hiring": 2500, "layoff": 6000, "overtime": 120, "idle": 0},
        "limits": {"whole_workers": True, "overtime_share": "20%"},
        "machines": {
            name: {"hours": round(SPARE_HOURS * float(own @ usual))} for name, own in zip(MACHINES, uses, strict=True)
        },
    }

    folder.mkdir(exist_ok=True)
    items = (",".join([name, *(f"{values[row]:g}" for values in columns.values())]) for row, name in enumerate(names))
    (folder / "items.csv").write_text("\n".join([",".join(["product", *columns]), *items]), "utf-8")
    (folder / "costs.yaml").write_text(yaml.safe_dump(costs), "utf-8")
    rows = (f"{2021 + t // 12}-{t % 12 + 1:02},{names[row]},{sales[row, t]:g}" for t, row in np.argwhere(sales.T > 0))
    (folder / "sales.csv").write_text("\n".join(["Month,Product,Quantity", *rows]), "utf-8")
    return folder / "sales.csv", folder / "costs.yaml"
