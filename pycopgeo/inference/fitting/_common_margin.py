"""A model whose variables all have one and the same margin."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.notes import caution
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Json
from pycopgeo.copulas import Copula
from pycopgeo.inference.data._sample import Data, Sample, as_sample
from pycopgeo.inference.fitting._candidates import named_template
from pycopgeo.inference.fitting._coordinates import Coordinates
from pycopgeo.inference.fitting._copula_fit import fit_observed, need_likelihood
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._joint_likelihood import joint_estimate
from pycopgeo.inference.fitting._margin_fit import fit_margin
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import FamilyLike


@dataclass(frozen=True, repr=False, eq=False)
class CommonMarginFit(Result):
    """One margin for all the variables, and their copula, by one maximum likelihood.

    Attributes
    ----------
    model
        The fitted distribution.
    loglik
        Its log-likelihood.
    on_boundary
        Whether a parameter of the copula lies at an end of its range.
    """

    model: JointDistribution
    loglik: float
    on_boundary: bool
    sample: Sample
    coordinates: Coordinates
    position: Array

    def to_dict(self) -> Json:
        parts = {"model": self.model, "loglik": self.loglik, "on_boundary": self.on_boundary}
        return plain({"n": self.sample.n, **parts})

    def summary(self) -> Summary:
        facts = [*self.model.summary().facts, ("loglik", self.loglik)]
        notes = (
            [caution("on_boundary", "An estimate lies on a bound of its range.")]
            if self.on_boundary
            else []
        )
        return Summary(f"Fit with a common margin (n = {self.sample.n})", facts, [], notes)


@quiet
def fit_common_margin(
    data: Data,
    margin: FamilyLike,
    copula: str | type[Copula],
    *,
    df: float | str | None = 4,
    structure: str = "un",
) -> CommonMarginFit:
    """Fit one margin to all the variables, and their copula, by one maximum likelihood.

    It suits repeated measurements of one property, such as a strength at successive depths.

    Parameters
    ----------
    data
        A column for each variable.
    margin
        A family, as in `pycopgeo.fit_margin`.
    copula, df, structure
        A family and its options, as in `pycopgeo.fit_copula`.

    Returns
    -------
    CommonMarginFit
        The ``model``, its ``loglik``, and ``on_boundary``.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> margins = dict.fromkeys(["top", "middle", "base"], pg.margins.Normal(30, 2))
    >>> data = pg.JointDistribution(margins, pg.copulas.Frank(4, dim=3)).rvs(400, rng=1)
    >>> model = pg.inference.fit_common_margin(data, "normal", "frank").model
    >>> round(model.margins["top"].mean), round(model.copula.theta)
    (30, 4)
    """
    sample = as_sample(data)
    sample.need_varying("A fit with a common margin")
    sample.need_imperfect_order("A fit with a common margin")
    sample.need_uncensored("A fit with a common margin")
    variables, dim = sample.variables, len(sample.variables)
    pooled = fit_margin(np.concatenate([variable.x for variable in variables]), margin).distribution
    observed = Observed.through([pooled] * dim, variables)
    start = fit_observed(named_template(copula, dim, df=df), observed, "ml", df, (), structure)
    need_likelihood(start)
    space = start.coordinates
    (common,), s, loglik = joint_estimate([pooled], variables, space, start.position)
    margins = dict.fromkeys(sample.names, common)
    model = JointDistribution(margins, space.checked_copula(s), simulated=sample.simulated)
    return CommonMarginFit(model, loglik, bool(space.on_boundary(s).any()), sample, space, s)
