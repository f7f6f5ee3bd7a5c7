"""One model to stand for the draws, where the tests are too few for a fit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.assessment.soil._dependence import first_pair
from pycopgeo.assessment.soil._ensemble import CopulaRows, Ensemble, MarginRows
from pycopgeo.copulas import Copula, Family, Gaussian, Independence
from pycopgeo.margins import Margin

_ROWS = 2000


def typical_margin(rows: MarginRows) -> Margin:
    """The member of the commonest family with the median mean and the median sd of its draws."""
    code = int(np.bincount(rows.code).argmax())
    own, kind = rows.take(rows.code == code), rows.kinds[code]
    return kind.from_moments(*np.median(own.moments(), axis=0).tolist())


def first_taus(rows: CopulaRows) -> Array:
    """Of the first two variables. Read off each family's table, since some take an integral."""
    grid, taus = np.linspace(-1, 1, 401), np.zeros(len(rows))
    for number in np.unique(rows.code):
        kind, own = rows.kinds[number], rows.code == number
        if np.isnan(rows.values[own, 0]).any():
            taus[own] = np.asarray(kind.tau())[0, 1]
        elif isinstance(kind, Family):
            s = first_pair(kind).coordinate_near_tau(grid)
            rising = slice(None, None, 1 if s[0] < s[-1] else -1)
            taus[own] = np.interp(rows.values[own, 0], s[rising], grid[rising])
    return taus


def typical_copula(models: Ensemble) -> Copula:
    """With the median dependence of equally weighted models.

    Few tests cannot tell the families apart, so it is Gaussian if that is among them.
    """
    rows = models.copula.take(slice(_ROWS))
    gaussian = [k for k in np.unique(rows.code) if isinstance(rows.kinds[k], Gaussian)]
    if gaussian and models.dim == 2:
        return Gaussian(float(np.sin(np.pi / 2 * np.median(first_taus(rows)))))
    own = rows.take(rows.code == (gaussian[0] if gaussian else np.bincount(rows.code).argmax()))
    found = replace(own, values=np.median(own.values, axis=0, keepdims=True)).member(0)
    return Independence(models.dim) if isinstance(found, Independence) else found
