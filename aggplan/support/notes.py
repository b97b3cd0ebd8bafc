"""What a user is told beside a result."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Self

from aggplan.errors import MissingExtraError, check_extra
from aggplan.support.wording import joined

WARNING, REMARK = "warning", "remark"


class Note(str):
    """Its text, as the public API promises, with a kind and a subject by which programs can pick it."""

    kind: str
    subject: str  # a config key, or one of the names below; empty where nothing asks for it

    def __new__(cls, text: str, subject: str = "", kind: str = REMARK) -> Self:
        note = super().__new__(cls, text)
        note.kind, note.subject = kind, subject
        return note

    @classmethod
    def warning(cls, text: str, subject: str = "") -> Self:
        """For what may make the result wrong. Start the text in lower case."""
        return cls(f"Warning: {text}", subject, WARNING)

    @property
    def is_warning(self) -> bool:
        return self.kind == WARNING

    def about(self, product: str) -> "Note":
        """Return the same note with the name of the product that it applies to."""
        if self.is_warning:
            return Note.warning(f"for {product}, {self.removeprefix('Warning: ')}", self.subject)
        return Note(f"{product}: {self}", self.subject)

    def likewise_for(self, others: Sequence[str]) -> "Note":
        return Note(f"{self} Likewise for {joined(others)}.", self.subject, self.kind) if others else self


def one_for_each_subject(by_product: Mapping[str, Iterable[Note]]) -> list[Note]:
    """Keep the first note on each subject. With several products, it names all that have such a note."""
    alike: dict[str, dict[str, Note]] = {}
    for product, notes in by_product.items():
        for note in notes:
            alike.setdefault(note.subject, {}).setdefault(product, note)
    kept = []
    for notes_by_product in alike.values():
        first, *others = notes_by_product
        note = notes_by_product[first]
        kept.append(note.about(first).likewise_for(others) if len(by_product) > 1 else note)
    return kept


def notes_if_skipped(what: str, package: str, extra: str, purpose: str) -> list[Note]:
    """Why something is left out for want of an extra, found without the time that importing it takes."""
    try:
        check_extra(package, extra, purpose)
    except MissingExtraError as error:
        return [Note(f"Skipped {what}. {error}")]
    return []


NEGATIVE_DEMAND, QUADRATIC_COSTS = "negative demand", "quadratic costs"
