"""A `Scatter` from earlier sites, by a multivariate random-effects model.

A site's statistics are its true values plus a sampling error, which is known from its number of
tests. What is left of the differences between sites is what a new site may differ by.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.typing import Array
from pycopgeo._support.variables import friction_angle, strength_of
from pycopgeo.assessment.priors._families import ByFamily, likelihoods
from pycopgeo.assessment.priors._scatter import (
    FISHER_VARIANCE,
    Scatter,
    log_size,
    rounding_step,
    strength_columns,
)
from pycopgeo.inference.data import Data, as_sample, kendall_tau

LEAST_TESTS_OF_A_SITE = 3
# A few sites may agree by chance. So many imagined ones, which differ by these sds, keep the prior
# from being surer than that.
_IMAGINED_SITES = 3
_IMAGINED_SDS = np.array([0.4, 0.4, 0.2])
# Weak priors on the centre and the exponent, for what the sites leave open.
_COEFFICIENTS = np.array([np.log(5), np.log(4), 0, 0.8])
_COEFFICIENT_SDS = np.array([2, 2, 0.7, 0.25])
_EM_STEPS = 200


@dataclass(frozen=True)
class Site:
    """One table's estimates of the terms of a `Scatter`: NaN where a column is constant."""

    n: int
    mean_c: float
    estimates: Array
    likelihoods: ByFamily

    @classmethod
    def of(cls, data: Data) -> Site:
        table = as_sample(data, least=1).frame()
        if len(table) < LEAST_TESTS_OF_A_SITE:
            raise InputError(
                f"It needs at least {LEAST_TESTS_OF_A_SITE} tests to show its scatter, and has "
                f"{len(table)}. Leave it out."
            )
        names = strength_columns(list(table))
        if len(names) < 2:
            raise InputError(f"It needs the columns c and phi, and has {listing(table)}.")
        c, phi = (table[names[key]].to_numpy() for key in ("c", "phi"))
        phi = friction_angle(phi) if strength_of(names["phi"]) == "tan_phi" else phi
        estimates = np.array([_log_sd(c), _log_sd(phi), _z(c, phi)])
        return cls(len(c), float(c.mean()), estimates, likelihoods(c, phi))

    def sampling_covariance(self, rho: float) -> Array:
        """That of a bivariate normal sample with the correlation rho."""
        of_log_sd = special.polygamma(1, (self.n - 1) / 2) / 4
        sds = np.sqrt([of_log_sd, of_log_sd, FISHER_VARIANCE / max(self.n - 3, 0.5)])
        with_z = rho / np.sqrt(2)
        correlation = np.array([[1, rho**2, with_z], [rho**2, 1, with_z], [with_z, with_z, 1]])
        return correlation * np.outer(sds, sds)


def _log_sd(x: Array) -> float:
    """Without the bias that the logarithm of a small sample's sd has."""
    if not np.ptp(x):
        return np.nan
    half_df = (x.size - 1) / 2
    bias = (special.digamma(half_df) - np.log(half_df)) / 2
    return float(np.log(max(x.var(ddof=1), rounding_step(x) ** 2 / 12)) / 2 - bias)


def _z(c: Array, phi: Array) -> float:
    if not (np.ptp(c) and np.ptp(phi)):
        return np.nan
    reach = 1 - 1 / c.size  # perfect order would be infinite
    return float(np.arctanh(np.clip(kendall_tau(c, phi), -reach, reach)))


def learn(sites: Sequence[Site]) -> Scatter:
    """Restricted maximum likelihood, by the EM algorithm (Laird and Ware 1982)."""
    estimates = np.array([site.estimates for site in sites])
    known = np.isfinite(estimates)
    y = np.where(known, estimates, 0)
    tau = np.tanh(np.average(y[:, 2], weights=known[:, 2] + 1e-9))
    errors = np.array([site.sampling_covariance(np.sin(np.pi / 2 * tau)) for site in sites])
    errors += np.eye(3) * ~known[:, None] * 1e8  # what is unknown has no weight

    # The coefficients are the centre and the exponent.
    design = np.tile(np.eye(3, 4), (len(sites), 1, 1))
    design[:, 0, 3] = log_size(np.array([site.mean_c for site in sites]))
    between = imagined = np.diag(_IMAGINED_SDS**2)
    for _ in range(_EM_STEPS):
        precision = np.linalg.inv(between + errors)
        weighted = design.mT @ precision
        doubt = np.linalg.inv(np.sum(weighted @ design, axis=0) + np.diag(_COEFFICIENT_SDS**-2))
        score = np.einsum("sij,sj->i", weighted, y) + _COEFFICIENTS / _COEFFICIENT_SDS**2
        coefficients = doubt @ score
        gain = between @ precision
        effects = gain @ (y - design @ coefficients)[..., None]
        their_doubt = between - gain @ between + gain @ design @ doubt @ (gain @ design).mT
        total = np.sum(effects @ effects.mT + their_doubt, axis=0) + _IMAGINED_SITES * imagined
        between = total / (len(sites) + _IMAGINED_SITES)

    # A new site also carries the doubt in the centre, and in `between` as Student's t would.
    typical = np.average(design, axis=0, weights=known[:, 0] + 1e-9)
    df = len(sites) + _IMAGINED_SITES
    covariance = (between + typical @ doubt @ typical.T) * df / (df - 2)
    rows = ((covariance + covariance.T) / 2).tolist()
    *centre, exponent = coefficients.tolist()
    return Scatter(tuple(centre), tuple(map(tuple, rows)), exponent)
