"""One model to stand for the draws, where the tests are too few for a fit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.assessment.posterior._ensemble import CopulaRows, Ensemble, MarginRows
from pycopgeo.copulas import Copula, Family, Gaussian, Independence
from pycopgeo.margins import Margin

_ROWS = 2000


def typical_margin(rows: MarginRows) -> Margin:
    """The member of the commonest family with the median mean and the median sd of its draws."""
    code = int(np.bincount(rows.code).argmax())
    own, kind = rows.take(rows.code == code), rows.kinds[code]
    moments = own.gather(lambda margin, _: np.hstack(margin.moments()), 2)
    return kind.from_moments(*np.median(moments, axis=0).tolist())


def _taus(rows: CopulaRows) -> Array:
    """Read off each family's table, since some take an integral for each tau."""
    grid, taus = np.linspace(-1, 1, 401), np.zeros(len(rows))
    for number, kind in enumerate(rows.kinds):
        if isinstance(kind, Family):
            s, own = kind.coordinate_near_tau(grid), rows.code == number
            rising = slice(None, None, 1 if s[0] < s[-1] else -1)
            taus[own] = np.interp(rows.values[own], s[rising], grid[rising])
    return taus


def typical_copula(models: Ensemble, order: Sequence[int]) -> Copula:
    """With the median dependence, for the variables in that order.

    So few tests cannot tell the families apart, so it is Gaussian if that is among them.
    """
    models, kinds = models.take(slice(_ROWS)), models.copula.kinds
    if not any(isinstance(kind, Family) for kind in kinds):
        return Independence(models.dim)
    rho = np.sin(np.pi / 2 * np.median(_taus(models.copula)))
    if models.loadings is not None:
        factor = np.eye(models.dim)
        factor[1, :2], factor[2:] = (rho, np.sqrt(1 - rho**2)), np.median(models.loadings, axis=0)
        factor /= np.linalg.norm(factor, axis=1, keepdims=True)
        return Gaussian((factor @ factor.T)[np.ix_(order, order)])
    if any(isinstance(kind, Gaussian) for kind in kinds):
        return Gaussian(float(rho))
    code = int(np.bincount(models.copula.code).argmax())
    kind, s = kinds[code], np.median(models.copula.values[models.copula.code == code])
    return kind.at_coordinate(float(s)) if isinstance(kind, Family) else kind
