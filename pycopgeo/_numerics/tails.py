"""Probabilities that keep both tails.

A float cannot tell 1 - 1e-20 from 1, and failure sits in just such corners. Margins and copulas
therefore pass `Tails`: a probability p together with q = 1 - p. Each view of it (logarithms,
normal score) is worked out on first use from the form it was made in, and kept.

Random draws made in `bulk` take shorter formulas, which agree to rounding.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
from scipy import special

from pycopgeo._numerics.bulk import expm1_by_exp, log1p_by_log
from pycopgeo._numerics.normal_scores import lower_score
from pycopgeo._numerics.special import LOG_EPSILON, log1mexp, softplus, within
from pycopgeo._support.typing import Values

T = TypeVar("T")

_UNDERFLOW = 1e-300
# Draws are in bulk from so many on.
BULK = 4096


class _view:
    """functools.cached_property without Python 3.11's lock, on which threads could deadlock."""

    def __init__(self, compute: Callable[[Any], Values]) -> None:
        self._compute = compute

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, tails: object, owner: type) -> Values:
        if tails is None:
            return self
        value = tails.__dict__[self._name] = self._compute(tails)
        return value


class Tails:
    """Give `logp` and any other views that are known, or use one of the functions below."""

    bulk = False

    def __init__(self, **known: Values) -> None:
        self.__dict__.update(known)

    @_view
    def logp(self) -> Values:
        raise NotImplementedError  # it is given, or a subclass knows it

    @_view
    def logq(self) -> Values:
        return log1mexp(self.logp)

    @_view
    def p(self) -> Values:
        return np.exp(self.logp)

    @_view
    def q(self) -> Values:
        if "logq" in self.__dict__:
            return np.exp(self.logq)
        return -(expm1_by_exp if self.bulk else np.expm1)(self.logp)

    @_view
    def logit(self) -> Values:
        if self.bulk and within(self.logp, -np.inf, -_UNDERFLOW):
            return self.logp - np.log(self.q)
        return self.logp - self.logq

    @_view
    def loglog(self) -> Values:
        """log(-log p), which is log q where p rounds to 1."""
        return _loglog(self)

    @_view
    def z(self) -> Values:
        """The standard normal score."""
        return _score(self, np.minimum(self.p, self.q), self.p - self.q)

    def flipped(self) -> Tails:
        """1 - p, with nothing lost."""
        return _Flipped(original=self, bulk=self.bulk)

    def __getitem__(self, index: object) -> Tails:
        """Index every view, so that a resample costs a look-up and no logarithm."""
        if isinstance(index, slice) and index == slice(None):
            return self
        return _Indexed(whole=self, index=index)

    def part(self, index: object) -> Tails:
        """As indexing, but further views are worked out for the part alone."""
        return Tails(logp=self.logp[index], logq=self.logq[index])

    def derived(self, key: Hashable, compute: Callable[[Tails], Values]) -> Values:
        """A further view, such as a t score, kept under `key`."""
        kept = self.__dict__.setdefault("_derived", {})
        if key not in kept:
            kept[key] = compute(self)
        return kept[key]

    def latest(self, key: Hashable, compute: Callable[[], T]) -> T:
        """What follows from these points together with others, kept until another key comes."""
        kept = self.__dict__.get("_latest")
        if kept is None or kept[0] != key:
            kept = self.__dict__["_latest"] = key, compute()
        return kept[1]


def _score(u: Tails, smaller: Values, side: Values) -> Values:
    if np.any(smaller < _UNDERFLOW):
        return np.copysign(special.ndtri_exp(np.minimum(u.logp, u.logq)), side)
    return np.copysign(lower_score(smaller) if u.bulk else special.ndtri(smaller), side)


def _loglog(u: Tails) -> Values:
    loglog = np.log(-u.logp)
    return np.where(loglog < -700, u.logq, loglog) if np.any(loglog < -700) else loglog


class _FromProbabilities(Tails):
    @_view
    def logp(self) -> Values:
        return _log_share(self.p, self.q, self.bulk)

    @_view
    def logq(self) -> Values:
        return _log_share(self.q, self.p, self.bulk)

    @_view
    def logit(self) -> Values:
        if self.bulk and within(self.q, _UNDERFLOW, np.inf):
            return np.log(self.p / self.q)
        return np.log(self.p) - np.log(self.q)


def _log_share(part: Values, rest: Values, bulk: bool) -> Values:
    """log(part), exact whichever of part and rest = 1 - part is small."""
    if np.any(part < _UNDERFLOW):
        return np.where(part < 0.5, np.log(part), np.log1p(-rest))
    return -(log1p_by_log if bulk else np.log1p)(rest / part)


class _UniformInBulk(_FromProbabilities):
    """p + q is 1 to the last bit, so q mends p's rounding with no log1p, which is often slow."""

    bulk = True
    logp = _view(lambda self: np.log(self.p) + ((1 - self.p) - self.q))
    logq = _view(lambda self: np.log(self.q) + ((1 - self.q) - self.p))


class _FromSmaller(_FromProbabilities):
    smaller: Values
    side: Values
    # A product with the flag is faster than `where`, on the hottest path of sampling.
    _gap = _view(lambda self: 1 - 2 * self.smaller)
    p = _view(lambda self: self.smaller + (self.side > 0) * self._gap)
    q = _view(lambda self: self.smaller + (self.side <= 0) * self._gap)
    z = _view(lambda self: _score(self, self.smaller, self.side))


class _FromScores(Tails):
    @_view
    def _shares(self) -> Tails:
        return from_smaller(special.ndtr(-np.abs(self.z)), self.z, self.bulk)

    @_view
    def _underflows(self) -> bool:
        return bool(np.any(np.abs(self.z) > 37))

    @_view
    def p(self) -> Values:
        return self._shares.p

    @_view
    def q(self) -> Values:
        return self._shares.q

    @_view
    def logp(self) -> Values:
        return special.log_ndtr(self.z) if self._underflows else self._shares.logp

    @_view
    def logq(self) -> Values:
        return special.log_ndtr(-self.z) if self._underflows else self._shares.logq

    @_view
    def logit(self) -> Values:
        return self.logp - self.logq if self._underflows else self._shares.logit


class _FromLogits(Tails):
    @_view
    def logp(self) -> Values:
        return -softplus(-self.logit)

    @_view
    def logq(self) -> Values:
        return -softplus(self.logit)

    @_view
    def q(self) -> Values:
        return np.exp(self.logq)


class _Flipped(Tails):
    original: Tails
    p = _view(lambda self: self.original.q)
    q = _view(lambda self: self.original.p)
    logp = _view(lambda self: self.original.logq)
    logq = _view(lambda self: self.original.logp)
    logit = _view(lambda self: -self.original.logit)
    z = _view(lambda self: -self.original.z)
    loglog = _view(lambda self: self.derived("loglog", _loglog))

    def derived(self, key: Hashable, compute: Callable[[Tails], Values]) -> Values:
        """Kept with the original, which outlives this view."""
        return self.original.derived(("flipped", key), lambda _: compute(self))

    def flipped(self) -> Tails:
        return self.original


class _Indexed(Tails):
    whole: Tails
    index: Any
    p = _view(lambda self: self.whole.p[self.index])
    q = _view(lambda self: self.whole.q[self.index])
    logp = _view(lambda self: self.whole.logp[self.index])
    logq = _view(lambda self: self.whole.logq[self.index])
    logit = _view(lambda self: self.whole.logit[self.index])
    loglog = _view(lambda self: self.whole.loglog[self.index])
    z = _view(lambda self: self.whole.z[self.index])

    def flipped(self) -> Tails:
        return Tails.derived(self, "flipped", lambda _: self.whole.flipped()[self.index])

    def derived(self, key: Hashable, compute: Callable[[Tails], Values]) -> Values:
        return super().derived(key, lambda _: self.whole.derived(key, compute)[self.index])


def from_pq(p: Values, q: Values) -> Tails:
    return _FromProbabilities(p=p, q=q)


def from_smaller(smaller: Values, side: Values, bulk: bool) -> Tails:
    """From the lesser of p and q, which is p where `side` is negative."""
    return _FromSmaller(smaller=smaller, side=side, bulk=bulk)


def from_p(p: Values) -> Tails:
    return from_pq(p, 1 - p)


def from_logp(logp: Values) -> Tails:
    return Tails(logp=logp)


def from_loglog(loglog: Values) -> Tails:
    """p = exp(-exp(loglog))."""
    logp = -np.exp(loglog)
    logq = np.where(loglog < LOG_EPSILON, loglog, log1mexp(logp))
    return Tails(logp=logp, logq=logq, loglog=loglog)


def from_logit(logit: Values) -> Tails:
    return _FromLogits(logit=logit)


def from_z(z: Values, bulk: bool = False) -> Tails:
    return _FromScores(z=np.asarray(z), bulk=bulk)


def uniform(rng: np.random.Generator, shape: int | tuple[int, ...]) -> Tails:
    """Uniform draws strictly inside (0, 1)."""
    # `random` gives multiples of 2^-53 in [0, 1); these are the middles of those steps.
    steps = rng.random(shape)
    kind = _UniformInBulk if steps.size >= BULK else _FromProbabilities
    return kind(p=steps + 2.0**-54, q=(1 - steps) - 2.0**-54)
