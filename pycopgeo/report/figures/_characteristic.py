"""The characteristic strength against the normal stress."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from pycopgeo.assessment import CharacteristicStrength, CharacteristicValues
from pycopgeo.assessment.characteristic import in_words
from pycopgeo.report.figures import _axes as look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TESTS = 200


def plot_characteristic(
    strength: CharacteristicStrength,
    values: CharacteristicValues | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The cautious strength and its straight line, among the tests' own lines c + σ tan φ.

    Parameters
    ----------
    strength
        What `pycopgeo.characteristic_strength` returned. The first 200 tests are drawn.
    values
        What `pycopgeo.characteristic_values` returned, to draw the codes' line beside it.
    ax
        The axes to draw on. By default new ones.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> tests = pg.datasets.load("example")
    >>> strength = pg.characteristic_strength(tests, (25, 200), draws=500, rng=1)
    >>> values = pg.characteristic_values(tests, "fractile")
    >>> pg.report.plot_characteristic(strength, values).figure.savefig("strength.png")
    """
    look.need(strength, CharacteristicStrength, "the result of pg.characteristic_strength")
    look.need(values, CharacteristicValues | None, "the result of pg.characteristic_values next")
    ax = look.axes(ax)
    curve, span = strength.curve, np.array(strength.stress_range)
    whole = np.array([0, 1.1 * span[1] or 1])
    if strength.tested_stress:
        ax.axvspan(*strength.tested_stress, color=look.BAND, label="stresses tested")
    for number, test in enumerate(strength.tests.head(_MOST_TESTS).itertuples()):
        name = None if number else "each test"
        ax.plot(whole, test.c + whole * test.tan_phi, color=look.GREY, linewidth=0.7, label=name)
    point: dict[str, Any] = {"marker": "o"} if len(curve) == 1 else {}
    ax.plot(curve["stress"], curve["mean"], color=look.INK, linewidth=1, label="mean", **point)
    cautious = in_words(strength.of)
    ax.plot(curve["stress"], curve["strength"], label=cautious, **look.line(0), **point)
    if strength.c is not None and strength.tan_phi is not None:
        name = f"line: {strength.c:.3g} kPa, {strength.phi:.1f}°"
        style: dict[str, Any] = look.line(1) | {
            "linewidth": 1.6,
            "zorder": 2.4,
            "marker": "|",
            "markersize": 9,
        }
        ax.plot(span, strength.c + span * strength.tan_phi, label=name, **style)
    if values is not None:
        name = f"codes: {values.c:.3g} kPa, {values.phi:.1f}°"
        if values.of != strength.of:
            name += f" ({in_words(values.of)})"
        ax.plot(whole, values.c + whole * values.tan_phi, label=name, **look.line(2))
    ax.set_xlim(*whole)
    ax.set_ylim(bottom=min(0, ax.dataLim.y0))
    simulated = bool(strength.tests.attrs.get("simulated"))
    labels = "effective normal stress σ (kPa)", "shear strength τ (kPa)"
    return look.finish(ax, *labels, simulated=simulated, columns=2)
