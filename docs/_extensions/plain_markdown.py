"""Lets the pages stay plain Markdown: the sidebar comes from the links of index.md."""

from __future__ import annotations

import re

from sphinx.application import Sphinx

_PART = re.compile(r"^## (.+)\n((?:(?!## ).*\n)*)", re.MULTILINE)
# A table's row or a list's item that begins with a link to a page or to a vignette.
_ENTRY = re.compile(r"^[|-] \[([^]]+)\]\(([\w/-]+)\.\w+\)", re.MULTILINE)
_VIGNETTE = re.compile(r"\]\(\.\./(vignettes/\w+)\.(?:py|R)\)")


def _sidebar(index: str) -> str:
    trees = []
    for caption, text in _PART.findall(index):
        entries = "".join(f"{title} <{page}>\n" for title, page in _ENTRY.findall(text))
        if entries:
            trees.append(f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n")
    return "".join(trees)


def _rewrite(app: Sphinx, page: str, source: list[str]) -> None:
    # A link to a vignette's script leads to its executed page.
    source[0] = _VIGNETTE.sub(r"](\1.ipynb)", source[0])
    if page == "index":
        source[0] += _sidebar(source[0])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _rewrite)
    return {"parallel_read_safe": True}
