"""A margin's likelihood, with left censoring, for one sample or many."""

from __future__ import annotations

import numpy as np
from scipy import special

from pycopgeo._numerics.solvers import Rows, derivatives, jacobian, maximise_several
from pycopgeo._numerics.special import LOG_SQRT_2PI
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Floats
from pycopgeo.inference.data._sample import Variable
from pycopgeo.inference.fitting._margin_search import Terms, search
from pycopgeo.margins import Margin

_STEP = 2e-4


def terms(margin: Margin, variable: Variable) -> Array:
    """Each test's log-likelihood."""
    x = variable.x
    measured = margin.log_density(x) if margin.tuned else np.asarray(margin.logpdf(x))
    if variable.censored is None:
        return measured
    return np.where(variable.censored, margin.cdf_tails(x).logp, measured)


def probabilities(margin: Margin, variable: Variable) -> Tails:
    """The data on the unit interval, for a copula.

    A test on an end of the margin's range, as a 0 is under the truncated normal, has the
    probability 0 or 1, where a copula has no density. It stands halfway to the next test instead.
    """
    x = variable.x
    low, high = margin.support
    if np.any(x == low):
        next_up = np.where(x > low, x, np.inf).min(axis=-1, keepdims=True)
        x = np.where(x == low, (low + next_up) / 2, x)
    if not margin.tuned and np.any(x == high):
        next_down = np.where(x < high, x, -np.inf).max(axis=-1, keepdims=True)
        x = np.where(x == high, (high + next_down) / 2, x)
    return margin.cdf_tails(x)


def move_count(margin: Margin) -> int:
    """How many coordinates the likelihood can be differentiated in.

    Estimates on an edge have none: whatever is fitted after them takes them as known.
    """
    return len(margin.lower_bounds) if margin.regular else 0


def moved(margin: Margin, moves: Array) -> Margin:
    """The margin at `moves` of shape (..., move_count), to broadcast with a last axis of tests."""
    if not moves.shape[-1]:
        return margin
    return margin.perturbed(*[moves[..., k, None] for k in range(moves.shape[-1])])


def differencing_point(margin: Margin) -> Array:
    """The moves at which to take differences: 0, or just inside where the family ends nearby."""
    if margin.tuned and np.isnan(margin.perturbed(0, _STEP).fitted_values).any():
        return np.array([0, -2 * _STEP])  # a truncated normal, whose COV cannot reach 1
    return np.zeros(move_count(margin))


def estimate(kind: type[Margin], samples: Variable) -> Margin:
    """The maximum for each row of `samples`, with parameters of shape (rows, 1); NaN if none."""
    if samples.censored is not None:
        return _censored_estimate(kind, samples) if kind.tuned else search(kind, samples, terms)
    values = kind.maximum_likelihood(samples.x)
    if values is None:
        return search(kind, samples, terms)
    return kind.unchecked(*(value[:, None] for value in values))


def _censored_estimate(kind: type[Margin], samples: Variable) -> Margin:
    """Newton's method, from the estimate that takes each censored value at its limit."""
    start = estimate(kind, Variable(samples.name, samples.x))
    usable = np.isfinite(start.fitted_values[0])
    if not usable.all():  # the truncated normal, at a COV of 1 or more
        mean = samples.x.mean(axis=-1, keepdims=True)
        fallback = zip(start.fitted_values, kind.match_moments(mean, 0.9 * mean), strict=True)
        start = kind.unchecked(*(np.where(usable, one, other) for one, other in fallback))

    if samples.cut and not kind.positive:
        start = _start_below_the_cut(start, samples)

    def loglik(moves: Array, rows: Rows) -> Array:
        return terms(moved(start.take(rows), moves), samples.take(rows)).sum(axis=-1)

    return moved(start, maximise_several(loglik, np.zeros((len(samples.x), 2)))[0])


def _start_below_the_cut(start: Margin, samples: Variable) -> Margin:
    """Where most tests are 0, the moments of the normal with that share and that mean above 0."""
    share = np.mean(samples.x == 0, axis=-1, keepdims=True)
    z = special.ndtri(share)
    sd = samples.x.mean(axis=-1, keepdims=True) / (
        np.exp(-z * z / 2 - LOG_SQRT_2PI) - z * (1 - share)
    )
    pairs = zip(start.match_moments(-z * sd, sd), start.fitted_values, strict=True)
    return start.unchecked(*(np.where(share > 0.5, wide, plain) for wide, plain in pairs))


def covariance_of_moves(
    margin: Margin, variable: Variable, terms: Terms = terms, weights: Floats = 1.0
) -> Array:
    """The inverse of the observed information, in the coordinates of `Margin.perturbed`."""
    centre = differencing_point(margin)
    if not centre.size:
        return np.empty((0, 0))

    def each(moves: Array) -> Array:
        return terms(moved(margin, moves), variable)

    def total(moves: Array) -> Array:
        return (weights * each(moves)).sum(axis=-1)

    def information(step: float) -> Array:
        return -derivatives(total, centre[None], step)[2][0]

    found = information(_STEP)
    if not margin.tuned and not _agree(found, information(_STEP / 3)):
        # A kink, as in the Laplace density, has no curvature; the scores' variance serves.
        scores = jacobian(each, centre)
        found = (weights * scores) @ scores.T
    if not (np.isfinite(found).all() and np.linalg.det(found) > 0):
        return np.full(found.shape, np.nan)
    return np.linalg.inv(found)


def covariance_of_parameters(margin: Margin, of_moves: Array) -> Array:
    """The delta method, from the coordinates of `Margin.perturbed` to the fitted parameters."""

    def params(moves: Array) -> Array:
        return np.hstack(margin.perturbed(*moves.T[..., None]).fitted_values)

    slopes = jacobian(params, np.zeros(len(of_moves)))
    if not np.isfinite(slopes).all():  # the family ends within a step
        slopes = jacobian(params, np.full(len(of_moves), -2e-6), 1e-6)
    return slopes.T @ of_moves @ slopes


def _agree(information: Array, other: Array) -> bool:
    """Whether two estimates are positive definite, and alike in every direction."""
    if not (np.isfinite(information + other).all() and np.linalg.eigvalsh(other)[0] > 1e-3):
        return False
    return np.allclose(np.linalg.eigvals(np.linalg.solve(other, information)), 1, atol=0.1)


def distances(margin: Margin, ordered: Array) -> tuple[Array, Array, Array]:
    """The Kolmogorov-Smirnov, Cramer-von Mises and Anderson-Darling statistics of sorted rows."""
    u, n = margin.cdf_tails(ordered), ordered.shape[-1]
    middle = (np.arange(n) + 0.5) / n
    gap = u.p - middle
    # Where a fit puts its limits on tests, Anderson-Darling would be infinite for any data.
    inner = u if margin.regular else probabilities(margin, Variable("x", ordered))
    return (
        np.abs(gap).max(axis=-1) + 0.5 / n,
        np.vecdot(gap, gap) + 1 / (12 * n),
        -n - 2 * (inner.logp @ middle + inner.logq @ middle[::-1]),
    )
