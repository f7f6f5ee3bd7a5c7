"""The covariance of a copula's estimate, in its `Coordinates`, for each method of fitting."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.solvers import derivatives, jacobian
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula
from pycopgeo.inference.data._ranks import doubled_ranks, lower_left, sum_above
from pycopgeo.inference.fitting import margin_likelihood
from pycopgeo.inference.fitting._coordinates import Coordinates
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._margin_fit import MarginFit
from pycopgeo.inference.fitting._structures import Autoregressive

_STEP = 1e-4


def _scores(space: Coordinates, s: Array, observed: Observed) -> Array:
    """Each test's score, of shape (k, n)."""
    return jacobian(lambda at: observed.terms(space.copula(at)), s, _STEP)


def _unrotated(space: Coordinates, observed: Observed) -> tuple[Coordinates, Observed]:
    """The unrotated family on reflected data, as in R: these estimators depend on direction."""
    plain = replace(space, family=space.family.unreflected())
    return plain, replace(observed, u=space.family.reflect_points(observed.u))


def covariance(
    space: Coordinates, s: Array, observed: Observed, method: str, margins: Sequence[MarginFit]
) -> Array:
    """The large-sample covariance of the estimate s that `method` gave."""
    if method == "ml":
        return known_margins(space, s, observed)
    if method == "ifm":
        return godambe(space, s, observed, margins)
    if method == "mpl":
        return genest(space, s, observed)
    if method == "itau.mpl":  # nothing is known of the error in df
        fixed = replace(space, family=replace(space.family, df=np.exp(s[-1])), with_df=False)
        return np.pad(inversion(fixed, s[:-1], observed, "itau"), (0, 1))
    return inversion(space, s, observed, method)


def known_margins(space: Coordinates, s: Array, observed: Observed) -> Array:
    """The inverse of the observed information."""
    _, _, hessian = derivatives(
        lambda at: observed.terms(space.copula(at)).sum(axis=-1), s[None], 2 * _STEP
    )
    return np.linalg.inv(-hessian[0])


def _through_margin(
    space: Coordinates, s: Array, observed: Observed, which: int, fit: MarginFit
) -> Array:
    """How much each test changes the copula's total score by moving one margin's estimate."""
    margin, variable = fit.distribution, fit.variable
    estimate = margin_likelihood.differencing_point(margin)

    def total_score(move: Array) -> Array:
        u = list(observed.u)
        u[which] = margin_likelihood.probabilities(margin.perturbed(*move), variable)
        return _scores(space, s, replace(observed, u=u)).sum(axis=-1)

    def margin_terms(moves: Array) -> Array:
        return margin_likelihood.terms(margin_likelihood.moved(margin, moves), variable)

    sensitivity = jacobian(lambda moves: np.array(list(map(total_score, moves))), estimate, _STEP)
    return sensitivity.T @ fit.perturbation_covariance @ jacobian(margin_terms, estimate)


def godambe(space: Coordinates, s: Array, observed: Observed, fits: Sequence[MarginFit]) -> Array:
    """Joe's (2005) sandwich: a test moves theta directly, and through each margin it moves.

    A margin fitted on an edge, as a uniform is, has no score and counts as known.
    """
    influence = _scores(space, s, observed)
    for which, fit in enumerate(fits):
        if not fit.on_boundary:
            influence = influence + _through_margin(space, s, observed, which, fit)
    influence = known_margins(space, s, observed) @ influence
    return influence @ influence.T


def genest(space: Coordinates, s: Array, observed: Observed) -> Array:
    """Genest, Ghoudi and Rivest (1995), estimated as in Kojadinovic and Yan (2011) and in R."""
    space, observed = _unrotated(space, observed)
    return rank_covariance(_scores(space, s, observed), space.copula(s), observed)


def rank_covariance(scores: Array, copula: Copula, observed: Observed) -> Array:
    """`genest` from each test's scores, of shape (k, n), under any copula."""
    n, influence = scores.shape[-1], scores
    for which, u in enumerate(observed.u):

        def terms(shift: Array, which: int = which) -> Array:
            points = list(observed.u)
            points[which] = tails.from_logit(points[which].logit + shift)
            return copula.logpdf_tails(points)

        slope = jacobian(terms, np.zeros(1))[0] / (u.p * u.q)
        influence = influence - sum_above(u.logit, scores * slope) / n
    return np.atleast_2d(np.cov(np.linalg.solve(scores @ scores.T / n, influence))) / n


def inversion(space: Coordinates, s: Array, observed: Observed, method: str) -> Array:
    """The delta method on the influence of each test on tau or rho (Genest and Favre, 2007)."""
    space, observed = _unrotated(space, observed)
    influence = []
    for i, j in space.pairs:
        x, y = observed.u[i].logit, observed.u[j].logit
        u, v = (doubled_ranks(each) / (2 * x.size + 2) for each in (x, y))
        if method == "itau":
            influence.append(4 * (2 * lower_left(x, y) / x.size - u - v))
        else:
            influence.append(12 * (u * v + (sum_above(x, v) + sum_above(y, u)) / x.size))

    def measures(points: Array) -> Array:
        copula = space.copula(points)
        pairs = [copula.select(pair) for pair in space.pairs]
        return np.hstack([p.pair_tau() if method == "itau" else p.pair_spearman() for p in pairs])

    slopes, of_pairs = jacobian(measures, s, _STEP).T, np.array(influence)
    if isinstance(space.matrix, Autoregressive):  # its estimate regresses log rho on the lag
        lags = space.matrix.lags
        scaled = np.average(of_pairs / slopes, axis=0, weights=lags**2)
    elif len(slopes) > s.size:  # pairs that share a parameter count alike
        scaled = np.linalg.pinv(slopes) @ of_pairs
    else:
        scaled = np.linalg.solve(slopes, of_pairs)
    return np.atleast_2d(np.cov(scaled)) / scaled.shape[-1]
