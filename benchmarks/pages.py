"""Lets a command write its own table into a page of the manual."""

import re
from pathlib import Path

from aggplan.support.files import write_files

DOCS = Path(__file__).parent.parent / "docs"


def write_table(page: str, name: str, table: str) -> None:
    """Replaces what stands between `<!-- name -->` and `<!-- end -->`."""
    text = (DOCS / page).read_text("utf-8")
    marked = re.compile(rf"(?<=<!-- {re.escape(name)} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    if not marked.search(text):
        raise SystemExit(f"docs/{page} has no place marked for the table {name!r}")
    write_files(DOCS, {page: marked.sub(lambda _: f"\n{table}\n", text, count=1)})
