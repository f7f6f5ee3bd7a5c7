"""How results show themselves. One summary feeds the repr, notebooks, the CLI and the report."""

from __future__ import annotations

import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

from pycopgeo._support.notes import Note
from pycopgeo._support.typing import Json


@dataclass(frozen=True)
class Summary:
    """Plain text and tables, with no markup. A table's index is not shown."""

    title: str
    facts: Sequence[tuple[str, object]] = ()
    tables: Sequence[tuple[str, pd.DataFrame]] = ()
    notes: Sequence[Note] = ()


class Result(ABC):
    """Base of every result. Declare subclasses with ``@dataclass(frozen=True, repr=False)``."""

    @abstractmethod
    def to_dict(self) -> Json:
        """The result as plain values, ready for strict JSON."""

    @abstractmethod
    def summary(self) -> Summary:
        """Its `title`, `facts`, `tables` and `notes`, from which it is printed and reported."""

    def __repr__(self) -> str:
        summary = self.summary()
        width = max((len(label) for label, _ in summary.facts), default=0)
        lines = [summary.title]
        lines += [f"  {label:<{width}}  {cell(value)}" for label, value in summary.facts]
        for caption, table in summary.tables:
            lines += ["", caption, table.map(cell).to_string(index=False)]
        lines += [textwrap.fill(f"Note: {note}", 100) for note in summary.notes]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        summary = self.summary()
        rows = "".join(
            f"<tr><th>{escape(label)}</th><td>{escape(cell(value))}</td></tr>"
            for label, value in summary.facts
        )
        parts = [f"<h4>{escape(summary.title)}</h4><table>{rows}</table>"]
        for caption, table in summary.tables:
            parts += [f"<h5>{escape(caption)}</h5>", table.map(cell).to_html(index=False)]
        parts += [f"<p>{escape(note)}</p>" for note in summary.notes]
        return f"<div>{''.join(parts)}</div>"


def cell(value: object) -> str:
    """A value as a person reads it: four significant digits, and nothing for a missing one."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating):
        if math.isnan(value):
            return ""
        return f"{value:.0f}" if 1e4 <= abs(float(value)) < 1e7 else f"{value:.4g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={cell(item)}" for key, item in value.items())
    if isinstance(value, tuple | list | np.ndarray):
        return f"({', '.join(cell(item) for item in value)})"
    return str(value)


def plain(value: Any) -> Any:
    """`value` in JSON's types. NaN and infinity become None; a table becomes a list of rows."""
    if hasattr(value, "columns"):
        return plain(value.to_dict("records"))
    if hasattr(value, "to_dict"):
        return plain(value.to_dict())
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, str) else value
