"""Self-contained HTML pages. Every function takes plain text and escapes it."""

import base64
from collections.abc import Iterable
from html import escape

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 62rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { line-height: 1.2; }
h2 { margin-top: 2.5rem; border-bottom: 2px solid #d8dee6; }
h3 { font-size: 1.02rem; margin: 1.8rem 0 .4rem; }
a { color: #0b5cad; }
nav a { margin-right: .7rem; display: inline-block; }
.lead { background: #eef4fb; border-left: 4px solid #0b5cad; padding: .7rem 1rem; font-size: 1.08rem; }
.warning { background: #fdf3e3; border-left: 4px solid #b45f06; padding: .5rem 1rem; }
.note { color: #4a5565; font-size: .86rem; margin: .35rem 0; }
.scroll { overflow-x: auto; margin: .5rem 0; }
table { border-collapse: collapse; font-size: .88rem; font-variant-numeric: tabular-nums; }
th, td { padding: .18rem .6rem; text-align: right; white-space: nowrap; vertical-align: top; }
th { border-bottom: 2px solid #8793a3; white-space: normal; vertical-align: bottom; }
tbody tr:nth-child(even) { background: #f4f6f9; }
.text { text-align: left; }
img { max-width: 100%; }
li { margin-bottom: .4rem; }
"""


def page(title: str, parts: Iterable[str]) -> str:
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    body = "\n".join(parts)
    return (
        f'<!doctype html>\n<html lang="en"><head>{head}<title>{escape(title)}</title>\n'
        f"<style>{STYLE}</style></head>\n<body>\n<h1>{escape(title)}</h1>\n{body}\n</body></html>\n"
    )


def heading(text: str, level: int = 2) -> str:
    return f"<h{level}>{escape(text)}</h{level}>"


def paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>' if style else f"<p>{escape(text)}</p>"


def bullets(items: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"


def anchor(name: str) -> str:
    return f'<a id="{escape(name)}"></a>'


def links(targets: Iterable[tuple[str, str]]) -> str:
    return "<nav>" + " ".join(f'<a href="#{escape(name)}">{escape(text)}</a>' for name, text in targets) + "</nav>"


def image(svg: bytes, description: str) -> str:
    return f'<p><img alt="{escape(description)}" src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"></p>'


def folded(label: str, markup: str) -> str:
    """Put HTML markup into a section that opens on a click."""
    return f"<details><summary>{escape(label)}</summary>{markup}</details>"
