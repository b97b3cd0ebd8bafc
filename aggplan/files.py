"""Reading with a size limit, and writing so that a failure loses nothing."""

import contextlib
import json
import os
import re
import secrets
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO

from aggplan.errors import InputError, OutputError

Files = Mapping[str, str | bytes]  # contents by relative path
SUMMARY = "summary.json"
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def read_limited(path: Path, limit: int, stream: BinaryIO | None = None) -> bytes:
    """The file's bytes, or those of a stream that stands for it."""
    try:
        with contextlib.nullcontext(stream) if stream else path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / 1e6:g} MB")
    return data


def safe_name(text: str) -> str:
    """A user's text as one harmless file name."""
    encoding = sys.getfilesystemencoding()
    text = text.encode(encoding, "replace").decode(encoding)
    name = re.sub(r"[^\w.-]+", "_", text).lstrip(".-")[:60].rstrip(".") or "unnamed"
    return f"_{name}" if _WINDOWS_DEVICES.fullmatch(name) else name


def check_writable(folder: Path) -> None:
    """Fail before long work rather than after it. Creates nothing."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    except OSError as error:
        raise OutputError(f"cannot write to {folder}: {error.strerror}") from error
    if not existing.is_dir():
        raise OutputError(f"cannot write to {folder}: {existing} is not a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise OutputError(f"cannot write to {folder}: no permission for {existing}")


def write_files(folder: Path, files: Files) -> None:
    """Write every file under a temporary name first, and rename them only once all are on disk."""
    staged: dict[Path, Path] = {}
    target = folder
    try:
        for name, content in files.items():
            target = folder / name
            if target.is_dir():
                raise OutputError(f"cannot write {target}: it is a folder. Earlier results are unchanged.")
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{secrets.token_hex(6)}.partial")
            staged[target].write_bytes(content.encode("utf-8", "replace") if isinstance(content, str) else content)
    except OSError as error:
        raise OutputError(f"cannot write {target}: {error.strerror}. Earlier results are unchanged.") from error
    else:
        for target, temporary in staged.items():
            try:
                temporary.replace(target)
            except OSError as error:
                raise OutputError(f"cannot replace {target}: {error.strerror}. Is it open?") from error
    finally:
        for temporary in staged.values():
            with contextlib.suppress(OSError):
                temporary.unlink()


def replace_results(folder: Path, files: Files) -> None:
    """Write results, then remove the files that a replaced summary listed and the new one does not, so
    that the tables of two problems never mix. Other files are left alone."""
    summaries = [folder / name for name in files if Path(name).name == SUMMARY]
    earlier = {summary.parent / name for summary in summaries for name in _listed_in(summary)}
    write_files(folder, files)
    for path in earlier - {folder / name for name in files}:
        with contextlib.suppress(OSError):
            path.unlink()


def _listed_in(summary: Path) -> list[str]:
    try:
        return [name for name in json.loads(summary.read_bytes())["files"] if name == safe_name(name)]
    except (OSError, ValueError, KeyError, TypeError):
        return []
