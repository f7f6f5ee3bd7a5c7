"""Where R's figures are drawn, and R's graphical arguments."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Mapping
from importlib import import_module
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.parameters import numbers
from pycopgeo.r.style._record import only

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# R draws each figure over the last. Keeping a few lets a notebook's cell show them all.
_MOST_OPEN = 12
_open: deque[Figure] = deque()
_FILE_BACKENDS = ("agg", "cairo", "pdf", "pgf", "ps", "svg", "template")

_USED = (
    *("main", "xlab", "ylab", "xlim", "ylim", "xlogscale", "ylogscale", "addlegend", "lines01"),
    *("fitcol", "fitlty", "fitlwd"),
)
# Any other value would change what is drawn, and not only how.
_ONLY = {
    "use_ppoints": True,
    "a_ppoints": 0.5,
    "probability": True,
    "add": False,
    "Turnbull_confint": False,
}
# These are taken and not used.
_LOOKS = (
    *("col", "cex", "lty", "lwd", "pch", "type", "datapch", "datacol", "fitpch", "fittype"),
    *("fitnbpts", "fillrect", "dempcol", "xlegend", "ylegend", "horizontals", "verticals"),
    *("do_points", "name_points", "line01", "line01col", "line01lty", "ynoise", "plotstyle"),
    *("NPMLE_method", "enhance", "rampcol", "nbgrid", "nbcol", "CI_lty"),
)
_R_COLOURS = ("black", "#DF536B", "#61D04F", "#2297E6", "#28E2E5", "#CD0BBC", "#F5C710", "#9E9E9E")
_R_LINES = {
    "solid": "-",
    "dashed": "--",
    "dotted": ":",
    "dotdash": "-.",
    "longdash": (0, (7, 3)),
    "twodash": (0, (2, 2, 6, 2)),
}


def report() -> Any:
    """pycopgeo's figures. They lie above this package, and load only when one is drawn."""
    return import_module("pycopgeo.report")


def new_figure(size: tuple[float, float] | None = None, *, unasked: bool = False) -> Figure:
    """A figure that pyplot can show or save. The oldest of these is closed when there are many.

    One that was `unasked` never becomes the figure on which a script goes on drawing, unless a
    screen is there to show it.
    """
    from matplotlib import pyplot
    from matplotlib.figure import Figure

    in_background = threading.current_thread() is not threading.main_thread()
    if in_background or (unasked and pyplot.get_backend().lower() in _FILE_BACKENDS):
        return Figure(size, layout="constrained")
    while len(_open) >= _MOST_OPEN:
        pyplot.close(_open.popleft())
    before = pyplot.gcf() if unasked and pyplot.get_fignums() else None
    _open.append(pyplot.figure(figsize=size, layout="constrained"))
    if before is not None:
        pyplot.figure(before)
    return _open[-1]


def check_graphics(what: str, graphics: Mapping[str, Any]) -> None:
    for name, value in graphics.items():
        if name in _ONLY:
            only(name, _ONLY[name] if np.array_equal(value, _ONLY[name]) else value, _ONLY[name])
        elif name not in (*_USED, *_LOOKS):
            raise InputError(
                f"{what} has no argument {name!r} here. Of R's graphical arguments it uses "
                f"{listing(_USED)}; for more, change the axes that it returns."
            )


def colour(given: Any) -> Any:
    from matplotlib.colors import is_color_like

    if not isinstance(given, str) or given.isdigit():
        return _R_COLOURS[(int(given) - 1) % len(_R_COLOURS)]
    if not is_color_like(given):
        raise InputError(f"matplotlib has no colour {given!r}; give it as in '#1E90FF'.")
    return given


def _line_type(given: Any) -> Any:
    if not isinstance(given, str):
        return list(_R_LINES.values())[(int(given) - 1) % len(_R_LINES)]
    only("fitlty", given, *_R_LINES)
    return _R_LINES[given]


def _restyle(ax: Axes, labels: list[str], graphics: Mapping[str, Any]) -> None:
    """Give each fit's line, and its mark in the legend, the look that was asked for."""
    legend, marks = ax.get_legend(), {}
    if legend is not None:
        marks = dict(zip((t.get_text() for t in legend.texts), legend.legend_handles, strict=True))
    changes: dict[str, tuple[str, Callable[[Any], Any]]] = {
        "fitcol": ("color", colour),
        "fitlty": ("linestyle", _line_type),
        "fitlwd": ("linewidth", float),
    }
    for name, (key, convert) in changes.items():
        if graphics.get(name) is None:
            continue
        for label, value in zip(labels, cycle(np.ravel(graphics[name]).tolist())):
            drawn = [each for each in (*ax.lines, *ax.collections) if each.get_label() == label]
            for artist in filter(None, [*drawn, marks.get(label)]):
                artist.set(**{key: convert(value)})


def limits(graphics: Mapping[str, object], name: str) -> tuple[float, float] | None:
    if graphics.get(name) is None:
        return None
    ends = numbers(name, graphics[name])
    if ends.shape != (2,) or not np.isfinite(ends).all():
        raise InputError(f"{name} is two finite numbers; got {graphics[name]!r}.")
    return float(ends[0]), float(ends[1])


def prepared(ax: Axes | None, graphics: Mapping[str, object]) -> Axes:
    """The axes to draw on, with the scales asked for."""
    ax = new_figure().subplots() if ax is None else ax
    if graphics.get("xlogscale"):
        ax.set_xscale("log")
    if graphics.get("ylogscale"):
        ax.set_yscale("log")
    return ax


def finished(ax: Axes, title: str, labels: list[str], graphics: Mapping[str, object]) -> Axes:
    _restyle(ax, labels, graphics)
    texts: dict[str, Callable[..., object]]
    texts = {"main": ax.set_title, "xlab": ax.set_xlabel, "ylab": ax.set_ylabel}
    for name, text in ({"main": title} | dict(graphics)).items():
        if name in texts and text is not None:
            texts[name](text, parse_math=False)
    for name, set_limits in (("xlim", ax.set_xlim), ("ylim", ax.set_ylim)):
        if (ends := limits(graphics, name)) is not None:
            set_limits(ends)
    if graphics.get("lines01"):
        for level in (0, 1):
            ax.axhline(level, color="grey", linestyle="--", linewidth=0.7)
    if not graphics.get("addlegend", True) and (legend := ax.get_legend()) is not None:
        legend.remove()
    return ax
