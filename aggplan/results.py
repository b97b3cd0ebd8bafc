"""What `run`, `reproduce`, `sweep` and `plan` return."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aggplan.files import Files, replace_results


@dataclass(frozen=True)
class Result:
    text: str  # what the command prints
    summary: dict[str, Any] = field(repr=False)  # what summary.json holds
    files: Files = field(repr=False)  # contents by file name
    notes: tuple[str, ...] = ()  # warnings, and what was assumed or skipped
    ok: bool = True  # False when some of the work failed or drifted

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the files. On failure, whatever was in the folder is left whole."""
        replace_results(Path(folder), self.files)
