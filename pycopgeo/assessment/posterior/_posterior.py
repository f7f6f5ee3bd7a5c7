"""The posterior over families and parameters, by importance sampling: no Markov chain.

Each margin's prior is flat in the coordinates of `Margin.perturbed`, such as location and log
scale, and its families weigh as their BIC. The copula's families are equally likely, and tau is
uniform.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import ConvergenceError, InputError
from pycopgeo._support.typing import Array
from pycopgeo.assessment.posterior._ensemble import CopulaRows, Ensemble, MarginRows, observe_rows
from pycopgeo.copulas import Copula, Family
from pycopgeo.inference.data import Sample
from pycopgeo.inference.fitting import MarginFit, Ranking
from pycopgeo.inference.fitting import margin_likelihood as likelihood

# Proposals are Student's t, a little wider than the estimate's own error.
_PROPOSAL_DF = 4
_PROPOSAL_DENSITY_AT_0 = 3 / 8
_PROPOSAL_WIDENING = 1.1
_FISHER_VARIANCE = 0.437  # of arctanh(tau), times n - 4
_LEAST_OF_A_FAMILY = 50
_BATCH_VALUES = 60_000
_MOST_PROPOSALS = 200  # for each draw that is wanted


@dataclass(frozen=True)
class Posterior:
    """Equally weighted draws, and how many independent ones they are worth."""

    models: Ensemble
    effective_size: float


def check_priors(rankings: Iterable[Ranking[MarginFit]], method: str) -> None:
    """Refuse a margin whose posterior under a flat prior may not exist, or cannot be sampled."""
    for fit in chain.from_iterable(rankings):
        if not fit.distribution.regular:
            why, cure = "its likelihood is greatest on an edge", "Leave it out of margins="
        elif fit.k > 2:
            why = f"a flat prior on its {fit.k} parameters may leave the posterior improper"
            cure = "Hold all but two, as in pg.margins.family(name, loc=0)"
        else:
            continue
        what = "posterior" if method == "posterior" else "forecast, which rests on the posterior,"
        raise InputError(
            f"The {what} cannot take the {fit.family} margin of {fit.variable.name}, since {why}. "
            f'{cure}, or use method="bootstrap" with more=().'
        )


def _resample(weights: Array, count: int, rng: np.random.Generator) -> Array:
    """Systematic resampling, in random order."""
    edges = np.cumsum(weights)
    points = (np.arange(count) + rng.random()) * (edges[-1] / count)
    return rng.permutation(np.searchsorted(edges, points, side="right"))


def _normalised(log_weights: Array) -> Array:
    """Weights that sum to 1, or all 0 if none is finite."""
    log_weights = np.where(np.isfinite(log_weights), log_weights, -np.inf)
    return np.nan_to_num(np.exp(log_weights - special.logsumexp(log_weights)))


def _student(dim: int, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Heavy-tailed proposals, and their log-density less that at 0."""
    df = _PROPOSAL_DF
    t = rng.standard_normal((count, dim)) / np.sqrt(rng.chisquare(df, (count, 1)) / df)
    return t, -(df + dim) / 2 * np.log1p(np.sum(t * t, axis=1) / df)


def _family_draws(fit: MarginFit, count: int, rng: np.random.Generator) -> tuple[MarginRows, Array]:
    """Proposals for one family's parameters, with the weights that make them its posterior."""
    t, log_proposal = _student(fit.k, count, rng)
    covariance = fit.perturbation_covariance
    if not (np.linalg.det(covariance) > 0 and covariance[0, 0] > 0):  # a maximum at an edge
        covariance = np.eye(fit.k) / fit.n
    moves = _PROPOSAL_WIDENING * t @ np.linalg.cholesky(covariance).T
    margin = likelihood.moved(fit.distribution, moves)
    loglik = likelihood.terms(margin, fit.variable).sum(axis=-1)
    return MarginRows.of(margin), _normalised(loglik - log_proposal)


def _margin_draws(ranking: Ranking[MarginFit], count: int, rng: np.random.Generator) -> MarginRows:
    """Draws from one margin's own posterior, before the copula has its say."""
    parts, weights = [], []
    for fit, share in zip(ranking, ranking.weights.values(), strict=True):
        rows, within_family = _family_draws(fit, _LEAST_OF_A_FAMILY + int(share * count), rng)
        parts.append(rows)
        weights.append(share * within_family)
    return MarginRows.joined(parts).take(_resample(np.concatenate(weights), count, rng))


def _tau_draws(sample: Sample, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Proposals about the sample's tau, and the logarithm of their prior over their density."""
    t, log_shape = _student(1, count, rng)
    spread = _PROPOSAL_WIDENING * np.sqrt(_FISHER_VARIANCE / max(sample.n - 4, 2))
    tau = np.tanh(np.arctanh(sample.tau) + spread * t[:, 0])
    # The constants count too, since independence has no tau and so has neither.
    prior, jacobian = 1 / 2, spread * (1 - tau**2)
    return tau, np.log(prior * jacobian / _PROPOSAL_DENSITY_AT_0) - log_shape


def _pick_rotations(
    rotations: Sequence[Family], tau: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """For each tau, evenly one of the rotations that reach it (-1 if none), and its coordinate."""
    s = np.array([kind.coordinate_near_tau(tau) for kind in rotations])
    low, high = rotations[0].coordinate_range
    reaches = (low < s) & (s < high)
    # The greatest of independent uniform numbers is equally likely to be any of them.
    picked = np.argmax(np.where(reaches, rng.random(s.shape), -1), axis=0)
    return np.where(reaches.any(axis=0), picked, -1), s[picked, np.arange(tau.size)]


def _copula_draws(
    templates: Sequence[Copula], sample: Sample, count: int, rng: np.random.Generator
) -> tuple[CopulaRows, Array]:
    """Proposals, and the logarithm of their prior over their proposal density."""
    tau, log_ratio = _tau_draws(sample, count, rng)
    families = list(dict.fromkeys(kind.family for kind in templates))
    family_of_row = rng.integers(len(families), size=count)
    code, s = np.zeros(count, dtype=int), np.zeros(count)
    for number, family in enumerate(families):
        rows = np.flatnonzero(family_of_row == number)
        codes = np.flatnonzero([kind.family == family for kind in templates])
        rotations = [kind for k in codes.tolist() if isinstance(kind := templates[k], Family)]
        if not rotations:  # independence
            code[rows], log_ratio[rows] = codes[0], 0
            continue
        picked, s[rows] = _pick_rotations(rotations, tau[rows], rng)
        code[rows] = codes[picked]
        log_ratio[rows[picked < 0]] = -np.inf
    return CopulaRows(templates, code, s), log_ratio


@quiet
def posterior(
    sample: Sample,
    rankings: Sequence[Ranking[MarginFit]],
    templates: Sequence[Copula],
    draws: int,
    rng: np.random.Generator,
) -> Posterior:
    """Propose until the effective sample size is half of `draws`: strong dependence thins it.

    The margins are proposed from their own posteriors, so the copula's likelihood is the weight.
    """
    batch = min(max(_BATCH_VALUES // sample.n, 100), 4 * draws)
    parts: list[Ensemble] = []
    log_weights, effective = [], 0.0
    while effective < draws / 2 and len(parts) * batch < _MOST_PROPOSALS * draws:
        first, second = (_margin_draws(ranking, batch, rng) for ranking in rankings)
        copula, log_ratio = _copula_draws(templates, sample, batch, rng)
        observed = observe_rows([first, second], sample.variables)
        parts.append(Ensemble((first, second), copula))
        log_weights.append(log_ratio + copula.loglik_terms(observed).sum(axis=-1))
        weights = _normalised(np.concatenate(log_weights))
        effective = 1 / np.sum(weights**2) if weights.any() else 0.0
    if not effective:
        raise ConvergenceError("No candidate copula can reach the data's dependence.")
    return Posterior(Ensemble.joined(parts).take(_resample(weights, draws, rng)), float(effective))
