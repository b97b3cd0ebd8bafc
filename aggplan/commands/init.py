"""`aggplan init`: the shipped configs and examples, for someone who has only installed the package."""

from pathlib import Path

from aggplan.errors import InputError
from aggplan.support.files import check_writable, write_files
from aggplan.support.shipped import SHIPPED

FOLDERS = ("configs", "examples")


def init(folder: Path) -> tuple[list[str], list[str]]:
    """Copy the shipped configs and examples to a folder. Return the names written, and those that were left alone."""
    check_writable(folder)
    paths = [
        path
        for name in FOLDERS
        for path in sorted((SHIPPED / name).rglob("*"))
        if path.suffix in (".yaml", ".csv", ".py")
    ]
    if not paths:
        raise InputError("this copy of aggplan lacks its example files. Install it again.")
    files = {path.relative_to(SHIPPED).as_posix(): path.read_bytes() for path in paths}
    kept = [name for name in files if (folder / name).exists() or (folder / name).is_symlink()]
    new = {name: content for name, content in files.items() if name not in kept}
    write_files(folder, new)
    return list(new), kept
