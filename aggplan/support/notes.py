"""What a user is told beside a result."""

from typing import Self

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


NEGATIVE_DEMAND, FITTED_COSTS = "negative demand", "fitted costs"
