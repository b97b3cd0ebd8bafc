"""A folder of results from `plan` or `run`, as this release or any earlier one wrote it."""

import csv
import io
import json
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from aggplan.config import Config, load_config
from aggplan.config.model import FORMAT
from aggplan.config.quadratic import FITTED, GIVEN, PAINT_FACTORY
from aggplan.errors import InputError
from aggplan.model.costs import Quadratic
from aggplan.report.numbers import as_text_in_csv
from aggplan.report.summary import Data
from aggplan.support.arrays import Floats
from aggplan.support.files import read_limited
from aggplan.support.folders import PLAN_CSV, PRODUCTS_CSV, SCHEDULE_CSV, SUMMARY, WORKBOOK
from aggplan.support.notes import Note
from aggplan.support.written import is_edited

MAX_BYTES = 200_000_000
ADDED_UP = ("demand", "production", "inventory")
Columns = dict[str, Floats]  # by period


@dataclass(frozen=True, eq=False)
class Saved:
    folder: Path
    summary: Data

    @classmethod
    def open(cls, folder: Path) -> "Saved":
        folder = folder.parent if folder.name == SUMMARY else folder
        if not (folder / SUMMARY).is_file():
            what = f"has no {SUMMARY}" if folder.is_dir() else "is not a folder"
            raise InputError(f"{folder} {what}. Name a folder of results from `aggplan plan` or `aggplan run`.")
        try:
            summary = json.loads(read_limited(folder / SUMMARY, MAX_BYTES))
            is_newer, is_ours = summary["format"] > FORMAT, bool(summary["versions"]["aggplan"])
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(f"{folder / SUMMARY} is damaged, or is not aggplan's") from error
        if is_newer:
            raise InputError(f"{folder} is from a later aggplan, whose format this one does not read. Upgrade aggplan.")
        if not is_ours or "editions" not in summary:
            raise InputError(f"{folder} does not hold one plan or run, but perhaps a sweep or a comparison")
        return cls(folder, summary)

    @property
    def config(self) -> Data:
        return dict(self.summary["config"])

    @property
    def quadratic_source(self) -> str | None:
        """Return where its quadratic costs came from. If that was not recorded, the coefficients and notes tell."""
        if "quadratic_costs" in self.summary or self.product_names:
            return self.summary.get("quadratic_costs")
        if self.config["costs"]["quadratic"] == asdict(Quadratic()):
            return PAINT_FACTORY
        was_fitted = any(note.startswith("Quadratic costs were fitted") for note in self.summary.get("notes", ()))
        return FITTED if was_fitted or self.is_plan else GIVEN

    @property
    def is_plan(self) -> bool:
        return "recommended" in self.summary

    @cached_property
    def labels(self) -> list[str]:
        """The labels of the horizon's periods."""
        if self.is_plan:
            return list(self.summary["forecast"]["periods"])
        return [f"period {period + 1}" for period in range(self.config["horizon"])]

    @property
    def policies(self) -> Data:
        return dict(self.summary["editions"]["corrected"]["policies"])

    @property
    def policy(self) -> str:
        """The policy whose plan is in the folder, or else the cheapest."""
        named = self.summary.get("recommended") or self.summary.get("plan_of")
        exact = (name for name in self.policies if name.startswith("optimal") and self.plan)
        return str(named or next(exact, self.summary["editions"]["corrected"]["winner"]))

    @property
    def product_names(self) -> list[str]:
        return list(self.config.get("products", ()))

    @cached_property
    def loaded(self) -> Config:
        """Its config, with a line-up that is never empty, as that of a run of the user's own policy alone is."""
        return load_config(self.config | {"policies": ["optimal"]})

    @cached_property
    def closing_worth(self) -> float:
        """What the policy's closing stock is worth, at the least that it costs to make."""
        factory, policy = self.loaded.factory, self.policies[self.policy]
        owners = [policy["products"][name] for name in self.product_names] or [policy]
        return float(factory.stock_value @ [owner["closing_inventory"] for owner in owners])

    @cached_property
    def history(self) -> list[str]:
        """The periods that were sold in before the plan starts. The first releases did not save them."""
        periods = list(((self.summary.get("reading") or {}).get("history") or {}).get("periods", ()))
        overlaps = (
            count
            for count in range(min(len(periods), len(self.labels)), 0, -1)
            if periods[-count:] == self.labels[:count]
        )
        left_out = next(overlaps, 0) if len(set(periods)) == len(periods) else 0
        return periods[: len(periods) - left_out]

    def sales(self, product: str | None) -> Floats:
        """Return what was sold in the periods of `history`, of one product or of all."""
        if not self.history:
            return np.empty(0)
        if not self.product_names:
            values = np.array(self.summary["reading"]["history"]["values"])
        else:
            products = self.summary["forecast"]["products"]
            values = np.sum([products[name]["history"] for name in ([product] if product else products)], axis=0)
        return np.asarray(values[: len(self.history)], dtype=np.float64)

    def opening_stock(self, product: str | None) -> float:
        owners = [self.config["products"][name] for name in ([product] if product else self.product_names)]
        return float(sum(owner["initial"]["inventory"] for owner in owners or [self.config]))

    @property
    def has_a_schedule(self) -> bool:
        """Whether it is a plan with one schedule. Earlier releases, like a run, have means over paths instead."""
        return "schedule" in self.summary

    @cached_property
    def plan(self) -> Columns:
        """What the whole factory is to do, by period. It is empty if that cannot be read."""
        if not self.has_a_schedule:
            return self._columns(self._rows(PLAN_CSV))
        each = list(self._by_product(SCHEDULE_CSV).values())
        if not all(each):
            return {}
        in_use = [name for name in ("bought", "lost") if name in self.summary["next_period"]]
        in_use += each[0].keys() & {"arriving"}
        sums = {name: np.sum([own[name] for own in each], axis=0) for name in (*ADDED_UP, *in_use)}
        people = {name: np.array(self.summary["schedule"][name]) for name in ("hires", "layoffs", "overtime")}
        return sums | people | {"workforce": each[0]["workforce"]}

    @cached_property
    def product_plans(self) -> dict[str, Columns]:
        return self._by_product(SCHEDULE_CSV if self.has_a_schedule else PRODUCTS_CSV) if self.product_names else {}

    def _by_product(self, file: str) -> dict[str, Columns]:
        names = self.product_names or [""]
        rows: dict[str, list[dict[str, str]]] = {as_text_in_csv(name): [] for name in names}
        for row in self._rows(file):
            rows.get(row.pop("product", ""), []).append(row)
        return {name: self._columns(rows[as_text_in_csv(name)]) for name in names}

    def plan_of(self, product: str | None) -> Columns:
        return self.product_plans[product] if product else self.plan

    def warnings(self) -> list[Note]:
        read = (SUMMARY, SCHEDULE_CSV) if self.has_a_schedule else (SUMMARY, PLAN_CSV, PRODUCTS_CSV)
        edited = [name for name in read if is_edited(self.folder / name)]
        found = [Note.warning(f"{self.folder / name} has been edited, and is taken as it now is.") for name in edited]
        if is_edited(self.folder / WORKBOOK):
            found.append(
                Note.warning(f"the changes in {self.folder / WORKBOOK} are not compared. Plan with --fix first.")
            )
        if self.is_plan and not (self.plan and all(self.product_plans.values())):
            found.append(
                Note.warning(f"the plan's CSV files in {self.folder} are gone or unreadable, and are left out.")
            )
        return found

    def _rows(self, name: str) -> list[dict[str, str]]:
        if not (self.folder / name).is_file():
            return []
        text = read_limited(self.folder / name, MAX_BYTES).decode("utf-8-sig", "replace")
        try:
            return list(csv.DictReader(io.StringIO(text, newline="")))
        except csv.Error:
            return []

    def _columns(self, rows: list[dict[str, str]]) -> Columns:
        """Return the numbers in the order of the periods, however the rows are sorted. Empty if they do not fit."""
        written = [as_text_in_csv(label if self.is_plan else label.removeprefix("period ")) for label in self.labels]
        needed = {"period", *ADDED_UP, *(("workforce", "bought", "lost") if self.has_a_schedule else ())}
        if len(rows) != len(written) or not needed <= rows[0].keys():
            return {}
        by_period = {row["period"]: row for row in rows}
        try:
            if [row["period"] for row in rows] != written:
                if len(by_period) < len(rows):  # labels that come round again cannot be put back in order
                    return {}
                rows = [by_period[label] for label in written]
            columns = {name: np.array([float(row[name]) for row in rows]) for name in rows[0] if name != "period"}
        except (KeyError, ValueError, TypeError):
            return {}
        return columns if all(np.isfinite(values).all() for values in columns.values()) else {}


@dataclass(frozen=True, eq=False)
class Pair:
    first: Saved
    second: Saved

    @cached_property
    def elapsed(self) -> int | None:
        """The periods by which the second starts later. None if their calendars do not meet."""
        forwards, backwards = _later_by(self.first, self.second), _later_by(self.second, self.first)
        if forwards is None and backwards is not None:
            return -backwards
        return forwards

    @cached_property
    def shared(self) -> list[tuple[int, int]]:
        """The periods that both plan, by their numbers in each."""
        if self.elapsed is None:
            return []
        periods = range(max(self.elapsed, 0), min(len(self.first.labels), len(self.second.labels) + self.elapsed))
        return [(period, period - self.elapsed) for period in periods]

    @property
    def products(self) -> list[str]:
        """The names of the products that both plan."""
        theirs = set(self.second.product_names)
        return [name for name in self.first.product_names if name in theirs]


def _later_by(first: Saved, second: Saved) -> int | None:
    """Return by how many periods the second starts after the first, or None if that cannot be told."""
    if second.labels[0] in first.labels:
        return first.labels.index(second.labels[0])
    if first.labels[0] in second.history:
        return second.history[::-1].index(first.labels[0]) + 1
    return None
