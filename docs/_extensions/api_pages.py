"""A page for each package, of the names in its __all__."""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType, UnionType

from generated import write_pages
from sphinx.application import Sphinx

# A name that several packages export is described under the first.
PACKAGES = (
    "", "datasets", "margins", "copulas", "inference", "structures", "reliability", "assessment",
    "cases", "io", "report", "r", "r.style", "r.random",
)  # fmt: skip
_CLASS_OPTIONS = "   :members:\n   :inherited-members: BaseException, str, tuple, Enum\n"


def _described(module: ModuleType, homes: dict[int, str]) -> Iterator[tuple[str, str]]:
    """Each public name's entry in the summary, and its directive unless it has a home already."""
    for name in sorted(module.__all__, key=str.lower):
        thing, path = getattr(module, name), f"{module.__name__}.{name}"
        if isinstance(thing, ModuleType) or name.startswith("_"):
            continue
        home = homes.setdefault(id(thing), path)
        if home != path:
            yield f"~{home}", ""
        elif inspect.isclass(thing):
            yield name, f".. autoclass:: {name}\n{_CLASS_OPTIONS}"
        elif inspect.isfunction(thing):
            yield name, f".. autofunction:: {name}\n"
        else:
            yield "", f".. py:data:: {name}\n\n   {_content(thing)}\n"


def _content(thing: dict[str, object] | tuple[str, ...] | UnionType) -> str:
    if isinstance(thing, dict | tuple):
        names = ", ".join(f'``"{name}"``' for name in thing)
        return f"The classes by name: {names}." if isinstance(thing, dict) else f"{names}."
    return "A name for what an argument takes: see :doc:`/reference`."


def _page(module: ModuleType, homes: dict[int, str]) -> str:
    name, entries = module.__name__, list(_described(module, homes))
    listed = "".join(f"   {entry}\n" for entry, _ in entries if entry)
    return "\n".join(
        [
            f"{name}\n{'=' * len(name)}\n",
            f".. automodule:: {name}\n",
            f".. autosummary::\n   :nosignatures:\n\n{listed}",
            *(directive for _, directive in entries if directive),
        ]
    )


def _write(app: Sphinx) -> None:
    homes: dict[int, str] = {}
    modules = [import_module(f"pycopgeo.{name}".rstrip(".")) for name in PACKAGES]
    pages = {f"{module.__name__}.rst": _page(module, homes) for module in modules}
    write_pages(Path(app.srcdir, "api"), pages)


def _list_in_reference(app: Sphinx, page: str, source: list[str]) -> None:
    """reference.md names the packages in a table, which here links to their pages."""
    if page == "reference":
        row = re.compile(r"^\| `(pycopgeo[\w.]*)` \|", re.MULTILINE)
        entries = "".join(f"api/{name}\n" for name in row.findall(source[0]))
        source[0] = row.sub(r"| [`\1`](api/\1.rst) |", source[0])
        source[0] += f"\n```{{toctree}}\n:hidden:\n\n{entries}```\n"


def _as_written(
    app: Sphinx, kind: str, name: str, thing: object, options: object, shown: str, returns: str
) -> tuple[str, str] | None:
    """Signatures keep the source's short names of types, which autodoc would spell out in full."""
    if kind not in ("function", "method", "class") or not shown:
        return None
    signature = inspect.signature(thing)
    parameters = [
        parameter.replace(annotation=_Text.of(parameter.annotation))
        for parameter in signature.parameters.values()
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]
    returned = signature.return_annotation
    has_result = kind != "class" and isinstance(returned, str)
    return str(inspect.Signature(parameters)), returned if has_result else ""


class _Text(str):
    """Printed without quotes."""

    @classmethod
    def of(cls, annotation: object) -> object:
        return cls(annotation) if isinstance(annotation, str) else annotation

    def __repr__(self) -> str:
        return str(self)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", _write)
    app.connect("source-read", _list_in_reference)
    app.connect("autodoc-process-signature", _as_written, priority=100)
    return {"parallel_read_safe": True}
