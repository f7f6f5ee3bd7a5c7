"""Xu's entropy weights: several criteria of fit, combined into one weight for each copula."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import parameter
from pycopgeo._support.results import Result, Summary
from pycopgeo._support.typing import Json
from pycopgeo.copulas import Copula, Mixture

_CRITERIA = ("p", "aic", "rmse", "bias")


@dataclass(frozen=True, repr=False)
class EntropyWeights(Result):
    """Weights for copulas, from several criteria of fit.

    Attributes
    ----------
    criteria
        The weight of p, AIC, RMSE and bias.
    weights
        The weight of each copula, by name. They sum to 1.
    copulas
        The copulas in that order, if they were given.

    Examples
    --------
    >>> import pandas as pd
    >>> import pycopgeo as pg
    >>> table = {"p": [0.8, 0.2], "aic": [-9, -5], "rmse": [0.01, 0.02], "bias": [1, -2]}
    >>> pg.inference.entropy_weights(pd.DataFrame(table, index=["frank", "gumbel"])).weights
    {'frank': 1.0, 'gumbel': 0.0}
    """

    criteria: Mapping[str, float]
    weights: Mapping[str, float]
    copulas: tuple[Copula, ...]

    @property
    def mixture(self) -> Mixture:
        """The copulas, mixed by their weights."""
        if not self.copulas:
            raise InputError("Give entropy_weights the copulas too, to get their mixture.")
        return Mixture(self.copulas, list(self.weights.values()))

    def to_dict(self) -> Json:
        return {"criteria": dict(self.criteria), "weights": dict(self.weights)}

    def summary(self) -> Summary:
        return Summary("Entropy weights", [("criteria", self.criteria), ("copulas", self.weights)])


def entropy_weights(table: pd.DataFrame, copulas: Sequence[Copula] = ()) -> EntropyWeights:
    """Weigh copulas by the entropy method.

    Each criterion is scaled from 0 (worst) to 1 (best), and counts for more the more unevenly it
    scores the copulas. A copula's weight is its share of the weighted scores.

    Parameters
    ----------
    table
        Indexed by copula name, with the columns ``p`` (higher is better), ``aic``, ``rmse`` and
        ``bias`` (nearer 0 is better). `GoodnessOfFit.entropy_weights` makes it from data.
    copulas
        The rows' copulas, for `mixture`.

    Returns
    -------
    EntropyWeights
        The weights of the criteria and of the copulas.

    References
    ----------
    Xu et al. (2017), Investigation of failure domain by using g-line and optimum evaluation of
    Copulas in slope reliability analysis, Eqs. 19 to 22.

    Examples
    --------
    >>> import pandas as pd
    >>> import pycopgeo as pg
    >>> table = {"p": [0.8, 0.2], "aic": [-5, -9], "rmse": [0.01, 0.02], "bias": [1, -2]}
    >>> pg.inference.entropy_weights(pd.DataFrame(table, index=["frank", "gumbel"])).weights
    {'frank': 0.75, 'gumbel': 0.25}
    """
    if len(table) < 2 or not set(_CRITERIA) <= set(table.columns):
        raise InputError("Entropy weights need two or more copulas, with p, aic, rmse and bias.")
    p, aic, rmse, bias = (parameter(name, table[name].to_numpy()) for name in _CRITERIA)
    merit = np.array([p, -aic, -rmse, -np.abs(bias)])
    span = np.ptp(merit, axis=1, keepdims=True)
    if not span.any():
        raise InputError("No criterion tells these copulas apart, so none can weigh them.")
    # A criterion on which all copulas are equal scores each as best, and gets no weight.
    above_worst = merit - merit.min(axis=1, keepdims=True)
    scores = np.divide(above_worst, span, out=np.ones_like(merit), where=span > 0)
    entropy = special.entr(scores / scores.sum(axis=1, keepdims=True)).sum(axis=1)
    information = np.where(span[:, 0] > 0, 1 - entropy / np.log(len(table)), 0)
    criteria = information / information.sum()
    total = criteria @ scores
    return EntropyWeights(
        dict(zip(_CRITERIA, criteria.tolist(), strict=True)),
        dict(zip(map(str, table.index), (total / total.sum()).tolist(), strict=True)),
        tuple(copulas),
    )
