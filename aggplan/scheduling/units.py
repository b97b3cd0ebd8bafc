"""The names of a factory's currency and units. They change no number."""

from collections.abc import Mapping
from dataclasses import dataclass, field

UNITS = "units"


@dataclass(frozen=True)
class Units:
    currency: str = ""
    products: str = UNITS  # of any product that does not name its own
    labour: str = "units of labour"
    space: str = "units of space"
    by_product: Mapping[int, str] = field(default_factory=dict)

    def money(self, figure: str) -> str:
        return f"{figure} {self.currency}".rstrip()

    def of(self, product: int) -> str:
        return self.by_product.get(product, self.products)

    def of_all(self, count: int) -> str:
        """Return the unit of a sum over so many products, which has a name only if they all count alike."""
        names = set(map(self.of, range(count)))
        return names.pop() if len(names) == 1 else UNITS
