"""Tests of fit where some values are only upper limits: the distances, and replicates like them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.inference.data._sample import Sample, Variable
from pycopgeo.margins import Margin


def _ordered(x: Array, censored: Array) -> tuple[Array, Array, Array]:
    """Along the last axis: the values, their flags, and Kaplan and Meier's cdf from each on."""
    order = np.lexsort((~censored, x), axis=-1)
    x, censored = (np.take_along_axis(each, order, axis=-1) for each in (x, censored))
    # From the top down, each measured value takes its share of what is left.
    kept = np.where(censored, 1.0, 1 - 1 / np.arange(1, x.shape[-1] + 1))
    cdf = np.ones(x.shape)
    cdf[..., :-1] = np.cumprod(kept[..., :0:-1], axis=-1)[..., ::-1]
    return x, censored, cdf


@quiet
def distances(margin: Margin, variable: Variable) -> tuple[Array, Array, Array]:
    """Kolmogorov-Smirnov, Cramer-von Mises and Anderson-Darling, against Kaplan and Meier's cdf.

    They cover what lies above the lowest limit, as in Pettitt and Stephens (1976). With nothing
    censored they are the usual statistics.
    """
    x, censored, cdf = _ordered(variable.x, variable.flags)
    u, n, seen_from_0 = margin.cdf_tails(x), x.shape[-1], ~censored[..., 0]
    # The empirical cdf is `level` from one value to the next, 1 beyond the last, and 0 before the
    # first if that was measured.
    level, first, last = cdf[..., :-1], u.p[..., 0], u.q[..., -1]
    start, end = u.p[..., :-1] - level, u.p[..., 1:] - level
    ks = np.maximum(np.abs([start, end]).max(axis=(0, -1)), np.maximum(last, seen_from_0 * first))
    cvm = ((end**3 - start**3).sum(axis=-1) + last**3 + seen_from_0 * first**3) / 3
    steps = level**2 * np.diff(u.logp) - (1 - level) ** 2 * np.diff(u.logq) - np.diff(u.p)
    ad = steps.sum(axis=-1) - u.logp[..., -1] - last - seen_from_0 * (u.logq[..., 0] + first)
    return ks, n * cvm, n * ad


@dataclass(frozen=True)
class Censoring:
    """How the tests of a variable were censored, so that replicates can be censored alike.

    A censored test keeps its limit. A measured one had some limit below its value, which is drawn
    from Kaplan and Meier's estimate of the limits (Davison and Hinkley's conditional bootstrap).
    """

    variable: Variable

    def _limits(self, count: int, rng: np.random.Generator) -> Array:
        x, flags = self.variable.x, self.variable.flags
        # Of equal values a limit comes first here too: a value on its limit was measured.
        order = np.lexsort((~flags, x))
        kept = np.where(flags[order], 1 - 1 / np.arange(1, x.size + 1), 1.0)
        cdf = np.append(np.cumprod(kept[::-1])[::-1], 1.0)
        limits = np.append(-np.inf, x[order])
        reach = cdf[1:][np.argsort(order)]
        drawn = limits[np.searchsorted(cdf, reach * (1 - rng.random((count, x.size))))]
        limits = np.where(flags, x, drawn)
        return np.maximum(limits, 0.0) if self.variable.cut else limits

    def applied(self, x: Array, rng: np.random.Generator) -> tuple[Variable, Array]:
        """Samples of shape (count, n) as they would be reported, and which could be fitted."""
        limits = self._limits(len(x), rng)
        hidden = x <= limits
        if self._is_least_measured:
            limits = np.where(hidden, np.inf, x).min(axis=-1, keepdims=True)
        samples = replace(self.variable, x=np.where(hidden, limits, x), censored=hidden)
        return samples, np.sum(~hidden, axis=-1) >= (1 if self.variable.cut else 3)

    @property
    def _is_least_measured(self) -> bool:
        """Whether the one limit is the least measured value, as it is for zeros by default."""
        x, flags = self.variable.x, self.variable.flags
        return bool(flags.any() and np.all(x[flags] == x[~flags].min()))


def with_one_limit(sample: Sample) -> tuple[Sample, int, int]:
    """For ranks: whatever may lie below the highest limit is tied, below all the other values.

    Also gives the censored variable's position, and the number of such tests.
    """
    which = next(k for k, variable in enumerate(sample.variables) if variable.censored is not None)
    variable = sample.variables[which]
    hidden = variable.flags | (variable.x < variable.x[variable.flags].max())
    if hidden.all():
        raise InputError(
            f"A limit of {variable.name} lies above every measured value, so its tests have no "
            "order, and no copula can be tested. Leave that test out."
        )
    tied = Variable(variable.name, np.where(hidden, variable.x.min() - 1, variable.x))
    variables = tuple(tied if each is variable else each for each in sample.variables)
    return replace(sample, variables=variables), which, int(hidden.sum())
