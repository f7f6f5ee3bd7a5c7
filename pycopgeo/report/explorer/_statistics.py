"""A set's means, COVs and correlations, each with its 95% interval."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special

from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.typing import Array
from pycopgeo.inference.data import correlation_interval, kendall_tau

LEVEL = 0.95
_TAIL = (1 - LEVEL) / 2
LABELS = {
    "c_mean": "mean c (kPa)",
    "phi_mean": "mean φ (°)",
    "c_cov": "COV of c",
    "phi_cov": "COV of φ",
    "kendall": "Kendall's τ",
    "pearson": "Pearson's ρ",
}


@dataclass(frozen=True)
class Estimate:
    """NaN is what the tests do not give. A COV's `high` may be infinite."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    def __str__(self) -> str:
        if math.isnan(self.value):
            return ""
        if math.isnan(self.low):
            return _short(self.value)
        high = "or more" if math.isinf(self.high) else f"to {_short(self.high)}"
        return f"{_short(self.value)} ({_short(self.low)} {high})"


def _short(value: float) -> str:
    digits = 0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2
    return f"{value:z.{digits}f}"


@dataclass(frozen=True)
class Moments:
    """What Wu's Table 2 prints of a set. The sds are over n - 1."""

    n: int
    c_mean: float
    c_sd: float
    phi_mean: float
    phi_sd: float
    pearson: float
    kendall: float

    @classmethod
    def of(cls, tests: pd.DataFrame) -> Moments:
        c, phi = tests["c"].to_numpy(float), tests["phi"].to_numpy(float)
        c_sd, phi_sd = _sd(c), _sd(phi)
        pearson = kendall = math.nan
        if c.size >= LEAST_TESTS and c_sd > 0 and phi_sd > 0:
            pearson, kendall = float(np.corrcoef(c, phi)[0, 1]), float(kendall_tau(c, phi))
        return cls(c.size, float(c.mean()), c_sd, float(phi.mean()), phi_sd, pearson, kendall)

    def estimates(self) -> Mapping[str, Estimate]:
        """By the keys of `LABELS`."""
        return {
            "c_mean": mean_estimate(self.c_mean, self.c_sd, self.n),
            "phi_mean": mean_estimate(self.phi_mean, self.phi_sd, self.n),
            "c_cov": cov_estimate(self.c_mean, self.c_sd, self.n),
            "phi_cov": cov_estimate(self.phi_mean, self.phi_sd, self.n),
            "kendall": _correlation_estimate("kendall", self.kendall, self.n),
            "pearson": _correlation_estimate("pearson", self.pearson, self.n),
        }


def _sd(x: Array) -> float:
    if x.size < 2:
        return math.nan
    return float(x.std(ddof=1)) if np.ptp(x) else 0.0


def _correlation_estimate(measure: str, r: float, n: int) -> Estimate:
    return Estimate() if math.isnan(r) else Estimate(r, *correlation_interval(measure, r, n, LEVEL))


def mean_estimate(mean: float, sd: float, n: int) -> Estimate:
    """Student's interval."""
    if not sd > 0:
        return Estimate(mean)
    reach = float(special.stdtrit(n - 1, 1 - _TAIL)) * sd / math.sqrt(n)
    return Estimate(mean, mean - reach, mean + reach)


def cov_estimate(mean: float, sd: float, n: int) -> Estimate:
    """Exact for normal scatter: sqrt(n) / COV is then a noncentral t (Johnson and Welch, 1940)."""
    if not (mean > 0 and sd >= 0):
        return Estimate()
    if sd == 0:
        return Estimate(0.0)
    t = math.sqrt(n) * mean / sd
    greatest, least = (_noncentrality(t, n - 1, tail) for tail in (_TAIL, 1 - _TAIL))
    # Where the mean could be 0, the COV has no upper limit.
    high = math.sqrt(n) / least if least > 0 else math.inf
    return Estimate(sd / mean, math.sqrt(n) / greatest, high)


def _noncentrality(t: float, df: int, below: float) -> float:
    """That at which the noncentral t is under `t` with the probability `below`.

    The sum is over its normal numerator. scipy's inverse loses digits at the t of a small COV.
    """
    z = np.linspace(-8, 8, 1601)
    weights = np.exp(-(z**2) / 2)

    def excess(noncentrality: float) -> float:
        chi_square = df * (np.maximum(z + noncentrality, 0) / t) ** 2
        return float(np.average(special.chdtrc(df, chi_square), weights=weights)) - below

    return float(optimize.brentq(excess, -8, 8 + 8 * t))
