"""Where the quadratic costs of (1.7) come from. HMMS and the decision rules are optimised on them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace

from aggplan.config.key_table import TOP, keys_in
from aggplan.documents.fields import LARGEST, Block
from aggplan.model.costs import Costs, Quadratic, fit_quadratic
from aggplan.model.demand import Distribution

COST_KEYS = keys_in(TOP, "costs")
KEY = "quadratic_costs"
PAINT_FACTORY, FITTED = "paint-factory", "fitted"
GIVEN = "given"  # only in results: the config has every coefficient, and they are not the paint factory's
SOURCES = {PAINT_FACTORY: "the paint factory's", FITTED: "fitted to the linear costs", GIVEN: "given in the config"}
COEFFICIENTS = keys_in(TOP, "costs.quadratic")


@dataclass(frozen=True)
class QuadraticChoice:
    """What a config says about its quadratic costs."""

    source: str | None = None  # of the coefficients that are not given; None if the config does not say
    given: Mapping[str, float] = field(default_factory=dict, hash=False)

    @property
    def missing(self) -> list[str]:
        return [name for name in COEFFICIENTS if name not in self.given]

    def source_for(self, linear: Costs) -> str:
        """Return where the coefficients come from in a factory with these linear costs."""
        if not self.missing:
            return PAINT_FACTORY if Quadratic(**self.given) == Quadratic() else GIVEN
        if self.source:
            return self.source
        return PAINT_FACTORY if is_paint_factory(linear) else FITTED

    def added_to(self, linear: Costs, demand: Distribution) -> Costs:
        """Return the linear costs together with their quadratic ones."""
        is_fitted = self.source_for(linear) == FITTED
        coefficients = fit_quadratic(linear.plain, demand) if is_fitted else Quadratic()
        return replace(linear, quadratic=replace(coefficients, **self.given))

    def described(self, costs: Costs) -> str:
        """List the coefficients that were not given, with the values that they got."""
        values = asdict(costs.quadratic)
        return ", ".join(f"{name} {values[name]:.4g}" for name in self.missing if name != "target_per_demand")


def is_paint_factory(costs: Costs) -> bool:
    return replace(costs.plain, quadratic=Quadratic()) == Costs()


def read_quadratic_choice(top: Block) -> QuadraticChoice:
    """Read `quadratic_costs` and `costs.quadratic`. An override of the first drops the coefficients set before it."""
    block = top.block("costs", COST_KEYS).block("quadratic", COEFFICIENTS)
    given = {name: block.get(name).number(-LARGEST if name.startswith("target") else 0) for name in block.entries}
    if KEY not in top:
        return QuadraticChoice(None, given)

    def is_overridden(name: str) -> bool:
        layer = max(top.block("costs", COST_KEYS).field.entry.layer, block.field.entry.layer, block.entries[name].layer)
        return layer < top.entries[KEY].layer

    source = top.get(KEY).choice((PAINT_FACTORY, FITTED))
    return QuadraticChoice(source, {name: value for name, value in given.items() if not is_overridden(name)})
