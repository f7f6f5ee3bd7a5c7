"""The tests' Mohr-Coulomb envelopes, with the stages behind them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pycopgeo._support.errors import InputError
from pycopgeo._support.variables import tangent
from pycopgeo.inference.data import attrs_of
from pycopgeo.report.figures import _axes as look

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_envelopes(data: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Each test's line c + σ tan φ, and its stages. A test that is far from its stages is marked.

    A triaxial stage is drawn where a line at the test's φ touches its Mohr circle.

    Parameters
    ----------
    data
        What `pycopgeo.read` returned for a file with stages. The first 500 tests are drawn.
    ax
        The axes to draw on. By default new ones.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> import pathlib
    >>> import pycopgeo as pg
    >>> rows = ["Sample,Normal stress,Shear stress", "A,50,37", "A,100,66", "B,50,41", "B,150,93"]
    >>> _ = pathlib.Path("stages.csv").write_text("\\n".join(rows))
    >>> pg.report.plot_envelopes(pg.read("stages.csv")).figure.savefig("envelopes.png")
    """
    look.need(data, pd.DataFrame, "what pg.read returned")
    if not (envelopes := attrs_of(data).get("envelopes")):
        raise InputError("These tests have no stages, so there are no envelopes to draw.")
    ax = look.axes(ax)
    styles = (
        (False, look.BLUE, "o", "stages and envelope"),
        (True, look.RED, "x", "reported far from its stages"),
    )
    for far, colour, marker, name in styles:
        tests = [test for test in envelopes if test["far"] == far]
        for test in tests:
            stress = np.array([0, max(test["normal"])])
            strength = test["c"] + stress * tangent(test["phi"])
            ax.plot(stress, strength, color=colour, linewidth=0.8, alpha=0.55)
        if tests:
            normal, shear = (
                np.hstack([test[key] for test in tests]) for key in ("normal", "shear")
            )
            look.dots(ax, normal, shear, color=colour, marker=marker, label=name)
    ax.set_xlim(left=0)
    simulated = bool(data.attrs.get("simulated"))
    return look.finish(ax, "normal stress σ (kPa)", "shear stress τ (kPa)", simulated=simulated)
