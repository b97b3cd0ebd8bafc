"""The table of all keys that configs and costs files take. The readers and docs/keys.md both follow from it.

The rows of the costs and limits are in `model/keys.py`, since the model needs them too.
"""

from enum import Flag, auto
from typing import NamedTuple

from aggplan.model.keys import COSTS, LIMITS, SETTABLE_LIMITS, Key


class Place(Flag):
    CONFIG = auto()  # at its top
    COSTS_FILE = auto()  # at its top
    PRODUCT = auto()  # under `products`. With one of the others alone, only in that kind of file


RUN, PLAN, PRODUCT = Place.CONFIG, Place.COSTS_FILE, Place.PRODUCT
TOP, ANYWHERE = RUN | PLAN, RUN | PLAN | PRODUCT


class FileKey(NamedTuple):
    name: str  # dotted. NAME stands for a name of the user's
    place: Place
    meaning: str
    default: str = ""  # as YAML. Empty if the key is required, has no effect unless given, or the meaning tells
    page: str = ""  # of the manual, which says more


def _of_the_model(block: str, key: Key, default: float | None = None) -> FileKey:
    place = ANYWHERE if key.is_on_products else TOP
    return FileKey(f"{block}.{key.name}", place, key.meaning, "" if default is None else f"{default:g}")


_MANY, _FLOW, _KNOWN = "products.md", "batches.md", "orders.md#what-you-know"
_QUADRATIC, _FIXED, _UNITS = "config.md#quadratic-costs", "plan.md#fixed-decisions", "schedule.md#currency-and-units"
SECTIONS = {
    "At the start": (
        FileKey("initial.inventory", ANYWHERE, "Units in stock. A negative number is a backlog. In a product the default is 0", "200"),
        FileKey("initial.workforce", TOP, "People employed", "80"),
        FileKey("initial.arriving", ANYWHERE, "Goods that are on their way and paid for, by the period in which they reach stock", page=_FLOW),
    ),
    "Costs": tuple(_of_the_model("costs", cost, cost.default) for cost in COSTS.values()),
    "Limits": (
        *(_of_the_model("limits", LIMITS[name]) for name in SETTABLE_LIMITS),
        FileKey("limits.whole_workers", TOP, "`true` for no fractions of people", "false"),
        FileKey("service_level", ANYWHERE, "The chance that a period ends without a backlog: above 0 and below 1, or as `95%`", "0.95"),
    ),
    "Decisions already made": (
        FileKey("fixed.workforce", TOP, "People in a period", page=_FIXED),
        FileKey("fixed.production", ANYWHERE, "Units made in a period"),
        FileKey("fixed.bought", ANYWHERE, "Units bought in a period"),
    ),
    "Products and machines": (
        FileKey("products", TOP, "Each product's name with its keys below it, or the path of a table of products", page=_MANY),
        FileKey("uses.labour", PRODUCT, "Labour for one unit, in the unit of `productivity`, such as hours", "1"),
        FileKey("uses.space", PRODUCT, "Warehouse space for one unit", "1"),
        FileKey("uses.NAME", PRODUCT, "That machine's hours for one unit"),
        FileKey("setup_uses.NAME", PRODUCT, "`labour`, or that machine's hours, in each period in which the product is made", page=_FLOW),
        FileKey("needs", PRODUCT, "The components of one unit, as `{leg: 4, top: 1}`. They are products too", page=_FLOW),
        FileKey("lead_time.production", ANYWHERE, "Whole periods until what is made is in stock", "0", _FLOW),
        FileKey("lead_time.bought", ANYWHERE, "Whole periods until what is bought is in stock", "0"),
        FileKey("about", PRODUCT, "Your own notes. They are not used"),
        FileKey("machines.NAME.hours", TOP, "A machine's hours in a period. Each machine needs this"),
        FileKey("machines.NAME.overtime_hours", TOP, "Further hours, which cost `overtime_cost`", "0"),
        FileKey("machines.NAME.overtime_cost", TOP, "For each such hour", "0"),
        FileKey("upper_level", TOP, "The policy that sets the workforce in `two-level`", "optimal-service", f"{_MANY}#uncertain-demand"),
    ),
    "Your sales, and what you know": (
        FileKey("sales", PLAN, "The options for the sales file, with `_` for `-`", page="files.md#options"),
        FileKey("orders", PLAN | PRODUCT, "Open orders, as `{2026-03: 400}`", page="orders.md#open-orders"),
        FileKey("adjust", PLAN | PRODUCT, "Changes the forecast by a share or by units: `{2026-03: 30%, 2026-04: -200}`", page=_KNOWN),
        FileKey("forecast", PLAN | PRODUCT, "Replaces the forecast in some periods: `{2026-06: 900}`", page=_KNOWN),
        FileKey("like", PRODUCT, "For `plan`: the product whose history a new one borrows, as `Chair` or `0.3*Chair`", page=_KNOWN),
        FileKey("includes", PRODUCT, "For `plan`: the items of the sales file that make up a family, as `[4210, 4211]`, or with weights, `{4210: 1, 4211: 2}`"),
        FileKey("currency", PLAN, "A name for money in the output", page=_UNITS),
        FileKey("units", PLAN | PRODUCT, "A name for what products are counted in", page=_UNITS),
    ),
    "Demand in a config": (
        FileKey("horizon", RUN, "Periods that are simulated and costed. Required"),
        FileKey("plan_beyond", RUN, "Further periods that policies plan for, so that they do not run stock down at the end", "0"),
        FileKey("demand.mean", RUN | PRODUCT, "Units a period; for a trend, in the first. Required"),
        FileKey("demand.distribution", RUN | PRODUCT, "`normal` and `gamma` need `sd`; `exponential` needs `minimum`", "normal"),
        FileKey("demand.sd", RUN | PRODUCT, "The standard deviation: one value, or one a period. 0 is certain demand"),
        FileKey("demand.minimum", RUN | PRODUCT, "The lowest demand: one value, or one a period"),
        FileKey("demand.pattern", RUN | PRODUCT, "`trend` needs `growth`. For `seasonal`, `mean` is one cycle. For `custom`, it is a list whose last value goes on", "stationary"),
        FileKey("demand.growth", RUN | PRODUCT, "For each period: `0.05` or `5%`"),
        FileKey("demand.round_means", RUN | PRODUCT, "Round the means to whole units", "false"),
        FileKey("demand.persistence", RUN | PRODUCT, "For normal demand: the share of each surprise, from 0 to 1, that stays in all later means. `sd` is then that of one period's surprise", "0", "models.md#demand"),
        FileKey("correlation", RUN, "Between any two products' surprises in a period. For demand that is not normal, it is that of the normal numbers behind it", "0"),
        FileKey("total.sd", RUN, "The sd of the labour that all products' demand takes, on which the upper level plans. By default it follows from the products"),
        FileKey("total.persistence", RUN, "The persistence of that total. It goes with `total.sd`"),
    ),
    "The experiment": (
        FileKey("name", RUN, "The results go to `results/NAME`. By default it is the file's name", page="commands.md#run"),
        FileKey("policies", RUN, "`FBDRM`, `SBDRM` and `DRM` each mean their Types 1, 2 and 3, and `FBDRM-1` one of them. [Other policies](models.md#other-policies) include `HMMS-service`, `optimal`, `optimal-chance`, `level` and `chase`. With products, lead times or batches, the default is `[two-level, safety-stock]`, or `[optimal]` under certain demand", "[FBDRM, SBDRM, HMMS]", "models.md#decision-rule-models"),
        FileKey("alphas", RUN, "The values of alpha to tune over, from 0 to 1", "[0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]"),
        FileKey("tune_to_service", RUN, "Tune only among the values that meet the service level", "false", "own_policy.md#tuning-to-the-service-level"),
        FileKey("relaxed_service_level", RUN, "Also run the best family's Type 3 at this level against HMMS, as Table 42 does"),
        FileKey("simulation.replicates", RUN, "Paths of demand in the tuning sample, and as many in the testing sample", "50"),
        FileKey("simulation.generator", RUN, "`pcg64`, or `randu` for replaying old work", "pcg64"),
        FileKey("simulation.seed", RUN, "For `pcg64`. It gives both samples", "0"),
        FileKey("simulation.tuning_seed", RUN, "For `randu`: an odd number"),
        FileKey("simulation.testing_seed", RUN, "For `randu`: another odd number"),
        FileKey("look_ahead", RUN, "Periods in each linear program of `two-level` and `safety-stock`. `plan` takes a year and six", "60"),
        FileKey("vary", RUN, "For `sweep`: dotted keys, each with a list of values", page="commands.md#sweep"),
        FileKey("format", TOP, "The file's format. Later releases read every earlier one", "1"),
    ),
    "The 1980 models": (
        FileKey("quadratic_costs", TOP, "`paint-factory` or `fitted`: where the next five come from unless you give them. The defaults below hold only while all linear costs are the paint factory's; otherwise they are fitted", page=_QUADRATIC),
        FileKey("costs.quadratic.workforce_change", TOP, "Times the squared change of the workforce", "64.3"),
        FileKey("costs.quadratic.overtime", TOP, "Times the squared production beyond or below regular capacity", "0.2"),
        FileKey("costs.quadratic.inventory", TOP, "Times the squared distance of stock from its target", "0.0825"),
        FileKey("costs.quadratic.target_inventory", TOP, "That target", "320"),
        FileKey("costs.quadratic.target_per_demand", TOP, "What each unit of demand adds to the target", "0"),
        FileKey("workforce_constant", TOP, "The sign of the constant in the workforce rule of Types 2 and 3. `printed` is the dissertation's", "derived", "replication.md#the-five-large-errors"),
        FileKey("reliability_weight", RUN, "For the models that choose their own service levels. By default `shortage` times the mean demand", page="models.md#chapter-is-models"),
    ),
}  # fmt: skip
FILE_KEYS = tuple(key for keys in SECTIONS.values() for key in keys)


def keys_in(place: Place, block: str = "") -> tuple[str, ...]:
    """Return the names that may stand at a place, or in a block there such as `limits`."""
    above = f"{block}." if block else ""
    names = (key.name.removeprefix(above) for key in FILE_KEYS if key.place & place and key.name.startswith(above))
    return tuple(dict.fromkeys(name.partition(".")[0] for name in names))
