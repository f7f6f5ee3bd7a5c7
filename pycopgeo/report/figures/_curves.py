"""Whole curves, with the points that were taken for failure and the envelope through them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo.inference.data import attrs_of
from pycopgeo.report.figures import _axes as look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ABSCISSAS = {"%": "strain (%)", "mm": "displacement (mm)", "reading": "reading"}


def plot_curves(data: pd.DataFrame, sample: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The curves with their points of failure, and beside them the stress paths and the envelope.

    Shear-box tests are drawn as τ against σ. Triaxial tests are drawn as t = (σ1 - σ3)/2 against
    s = (σ1 + σ3)/2, where the envelope is t = c cos φ + s sin φ.

    Parameters
    ----------
    data
        What `pycopgeo.read` returned for whole curves.
    sample
        The sample to draw, by its name. By default the first seven, each in a colour.
    ax
        The axes to draw in. By default new ones.

    Returns
    -------
    matplotlib.axes.Axes
        The axes. Their `child_axes` are the two panels.

    Examples
    --------
    >>> import pathlib
    >>> import pycopgeo as pg
    >>> rows = ["Normal stress,Displacement (mm),Shear stress"]
    >>> shares = [0, 0.4, 0.6, 0.55, 0.5]
    >>> rows += [f"{s},{d},{s * share}" for s in (50, 100) for d, share in enumerate(shares)]
    >>> _ = pathlib.Path("curves.csv").write_text("\\n".join(rows))
    >>> pg.report.plot_curves(pg.read("curves.csv")).figure.savefig("curves.png")
    """
    look.need(data, pd.DataFrame, "what pg.read returned")
    if not (tests := [each for each in attrs_of(data).get("envelopes", ()) if "curves" in each]):
        raise InputError("These tests were not read from whole curves, so there are none to draw.")
    if sample is not None:
        check_choice("sample", sample, [each["sample"] for each in tests])
        tests = [each for each in tests if each["sample"] == sample]
    first = tests[0]["curves"][0]
    triaxial = first["triaxial"]
    tests = [each for each in tests if each["curves"][0]["triaxial"] == triaxial]
    ax = look.axes(ax)
    left = ax.inset_axes((0, 0, 0.48, 1))
    right = ax.inset_axes((0.52, 0, 0.48, 1), sharey=left)
    ax.set_axis_off()
    for test, colour in zip(tests, look.COLOURS, strict=False):
        for curve in test["curves"]:
            left.plot(curve["strain"], curve["y"], color=colour, linewidth=1)
            right.plot(curve["x"], curve["y"], color=colour, linewidth=0.7, alpha=0.5)
        strains, x, y = np.transpose([curve["failure"] for curve in test["curves"]])
        look.dots(left, strains, y, color=colour, markeredgecolor=look.INK)
        look.dots(right, x, y, color=colour, markeredgecolor=look.INK)
        ends, angle = np.array([0, 1.05 * x.max()]), np.radians(test["phi"])
        line = (test["c"] + ends * np.tan(angle)) * (np.cos(angle) if triaxial else 1)
        right.plot(ends, line, color=colour, linewidth=1.4)
        name = f"{test['sample']:.30}: {test['c']:z.1f} kPa, {test['phi']:.1f}°"
        ax.plot([], [], color=colour, label=look.named(name))
    if more := len(tests[len(look.COLOURS) :]):
        look.remark(ax, f"and {more} more, by sample=")
    left.set_xlim(left=0)
    right.set_xlim(left=0)
    right.tick_params(labelleft=False)
    stress = "s = (σ1 + σ3)/2" if triaxial else "normal stress σ"
    strength = "t = (σ1 − σ3)/2" if triaxial else "shear stress τ"
    abscissa = _ABSCISSAS.get(first["unit"], "strain or displacement")
    look.finish(left, abscissa, f"{strength} (kPa)", simulated=False)
    look.finish(right, f"{stress} (kPa)", "", simulated=False)
    return look.finish(ax, "", "", simulated=bool(data.attrs.get("simulated")))
