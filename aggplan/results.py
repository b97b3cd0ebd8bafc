"""What `run`, `reproduce`, `sweep` and `plan` return."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aggplan.support.files import Files, write_files
from aggplan.support.folders import claim


@dataclass(frozen=True)
class Result:
    text: str  # what the command prints
    summary: dict[str, Any] = field(repr=False)  # what summary.json holds
    files: Files = field(repr=False)  # contents by file name
    notes: tuple[str, ...] = ()  # warnings, and what was assumed or skipped
    ok: bool = True  # False when some of the work failed or drifted
    command: str = field(default="run", kw_only=True)  # whose earlier files it may replace

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the files in place of the same command's earlier ones. Other files are never touched, and a failure
        leaves the folder as it was."""
        write_files(Path(folder), self.files, remove=claim(Path(folder), self.command, self.files))
