"""Archimedean families in any dimension: C = psi(t1 + ... + td), where ui = psi(ti).

psi is the Laplace transform of a positive frailty V, and D_k = |the k-th derivative of psi|. The
density is D_d(t1 + ... + td) / (D_1(t1) ... D_1(td)). Given k variables whose t add up to s, the
next has the cdf D_k(s + t) / D_k(s) (Hofert, Maechler and McNeil, 2012).

A family gives D_k as a sum of positive terms that each fall with t, so nothing cancels in either
tail. t overflows and underflows under strong dependence, and is passed as its logarithm.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import combinations
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.solvers import Rows, find_root
from pycopgeo._numerics.special import log_add
from pycopgeo._numerics.tails import Tails
from pycopgeo._support import limits
from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import unchecked
from pycopgeo._support.results import cell
from pycopgeo._support.typing import Array, Values
from pycopgeo.copulas._base import REFLECTIONS, ROTATIONS, check_rotation
from pycopgeo.copulas._family import Bivariate


def _log_sum(logs: Sequence[Values]) -> Array:
    return reduce(log_add, logs)


def check_flip(flip: ArrayLike, dim: int) -> tuple[bool, ...]:
    """A truth value for each of `dim` variables, from as many or from one for all."""
    flags = np.ravel(flip)
    if flags.dtype != bool or flags.size not in (1, dim):
        raise InputError(
            f"flip takes True or False for each of the {dim} variables, not {flip!r:.60}."
        )
    return tuple(np.broadcast_to(flags, dim).tolist())


def _placement(reflections: Sequence[bool]) -> dict[str, Any]:
    """The one way to state these reflections: as a rotation, wherever one will do."""
    dim = len(reflections)
    if dim == 2 or len(set(reflections)) == 1:
        return {"dim": dim, "rotation": ROTATIONS[reflections[0], reflections[1]], "flip": ()}
    return {"dim": dim, "rotation": 0, "flip": tuple(reflections)}


@dataclass(frozen=True, repr=False)
class Archimedean(Bivariate):
    """A family that joins any number of variables, with one theta for every pair.

    Two variables take the formulas of `Bivariate`, which are faster.
    """

    dim: int = field(default=2, kw_only=True)
    flip: Sequence[bool] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        dim, rotation = limits.VARIABLES.count("dim", self.dim, 2), check_rotation(self.rotation)
        if np.size(self.flip):
            if rotation:
                raise InputError("Give rotation or flip, not both.")
            self.__dict__.update(_placement(check_flip(self.flip, dim)))
        elif dim > 2 and rotation in (90, 270):
            raise InputError(
                f"rotation={rotation} is for two variables. Say which of the {dim} to reflect, "
                f"such as flip={[k == 1 for k in range(dim)]}."
            )
        else:
            self.__dict__.update(dim=dim, flip=())
        super().__post_init__()

    @abstractmethod
    def _log_t(self, u: Tails) -> Array:
        """log t, where psi(t) = u."""

    @abstractmethod
    def _psi(self, log_t: Array) -> Tails:
        """The inverse of `_log_t`."""

    @abstractmethod
    def _log_terms(self, k: int, log_t: Array) -> list[Array]:
        """The logarithm of each term of D_k(t), for k >= 1."""

    @abstractmethod
    def _log_falls(self, k: int, log_s: Array, log_t: Array) -> list[Array]:
        """For each of those terms, log(-log(its value at s + t / its value at s))."""

    @abstractmethod
    def _log_frailty(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Draws of log V."""

    @property
    def reflections(self) -> tuple[bool, ...]:
        if self.dim == 2:
            return REFLECTIONS[self.rotation]
        return tuple(self.flip) or (self.rotation == 180,) * self.dim

    def with_reflections(self, reflections: Sequence[bool]) -> Self:
        return unchecked(type(self), theta=self.theta, **_placement(reflections))

    @property
    def fixed_parameters(self) -> dict[str, Any]:
        if self.dim == 2:
            return {}
        return {"dim": self.dim, "flip": self.flip} if self.flip else {"dim": self.dim}

    @property
    def name(self) -> str:
        """The family with its rotation, or its reflected variables: ``clayton_flip1_3``."""
        if not self.flip:
            return super().name
        places = [str(k + 1) for k, reflected in enumerate(self.flip) if reflected]
        return f"{self.family}_flip{'_'.join(places)}"

    def _log_derivative(self, k: int, log_t: Array) -> Array:
        return _log_sum(self._log_terms(k, log_t))

    def _log_density(self, u: Sequence[Tails]) -> Array:
        if self.dim == 2:
            return self._log_c(*u)
        log_t = [self._log_t(each) for each in u]
        alone = sum(self._log_derivative(1, each) for each in log_t)
        return self._log_derivative(self.dim, _log_sum(log_t)) - alone

    def _log_shares(self, k: int, log_s: Array) -> list[Array]:
        terms = self._log_terms(k, log_s)
        total = _log_sum(terms)
        return [term - total for term in terms]

    def _next_cdf(self, log_shares: Sequence[Array], log_falls: Sequence[Array]) -> Tails:
        """D_k(s + t) / D_k(s): the mean of its terms' own ratios, by their shares of D_k(s)."""
        parts = list(zip(log_shares, map(tails.from_loglog, log_falls), strict=True))
        below = _log_sum([share + ratio.logp for share, ratio in parts])
        above = _log_sum([share + ratio.logq for share, ratio in parts])
        return tails.from_logit(below - above)

    def _conditional(self, u: Sequence[Tails]) -> list[Tails]:
        w = super()._conditional(u[:2])
        if self.dim > 2:
            log_t = [self._log_t(each) for each in u]
            for k in range(2, self.dim):
                log_s = _log_sum(log_t[:k])
                falls = self._log_falls(k, log_s, log_t[k])
                w.append(self._next_cdf(self._log_shares(k, log_s), falls))
        return w

    def _conditional_inverse(self, w: Sequence[Tails]) -> list[Tails]:
        u = super()._conditional_inverse(w[:2])
        if self.dim > 2:
            log_s = log_add(*map(self._log_t, u))
            for k in range(2, self.dim):
                log_t = self._next_log_t(k, log_s, w[k])
                u.append(self._psi(log_t))
                log_s = log_add(log_s, log_t)
        return u

    def _next_log_t(self, k: int, log_s: Array, w: Tails) -> Array:
        """The log t with D_k(s + t) / D_k(s) = w."""
        # log D_k is convex, so its tangent at s falls to w first; psi falls slower than any D_k.
        low = w.loglog + self._log_derivative(k, log_s) - self._log_derivative(k + 1, log_s)
        high = self._log_t(tails.from_loglog(log_add(w.loglog, self._psi(log_s).loglog)))
        columns = (low, high, w.loglog, self.theta, log_s, *self._log_shares(k, log_s))
        table = np.reshape(np.broadcast_arrays(*columns), (len(columns), -1))

        def miss(log_t: Array, rows: Rows) -> Array:
            _, _, target, theta, given, *shares = table[:, rows]
            falls = self.with_theta(theta)._log_falls(k, given, log_t)
            return self._next_cdf(shares, falls).loglog - target

        return find_root(miss, table[0] - 1, table[1] + 1).reshape(np.shape(low))

    def rvs_tails(self, shape: tuple[int, ...], rng: np.random.Generator) -> list[Tails]:
        if self.dim == 2:
            return super().rvs_tails(shape, rng)
        # Marshall and Olkin (1988): each t is an exponential draw over the one frailty.
        log_v = self._log_frailty(shape, rng)
        log_t = [tails.uniform(rng, shape).loglog - log_v for _ in range(self.dim)]
        return self.reflect_points([self._psi(each) for each in log_t])

    def interior_cdf(self, u: Sequence[Tails]) -> Array:
        # Exact in the tails with one variable reflected; with more, to 1e-12 of the least u.
        if self.dim == 2:
            return super().interior_cdf(u)
        log_t = np.array(np.broadcast_arrays(*map(self._log_t, self.reflect_points(u))))
        reflected = np.array(self.reflections)
        log_s = _log_sum([-np.inf, *log_t[~reflected]])
        if not reflected.any():
            return self._psi(log_s).p
        # Each reflection takes a difference of psi. The narrowest would cancel most, and is left
        # to the formula for two variables.
        narrowest, *others = np.sort(log_t[reflected], axis=0)
        pair, first = self.with_reflections((True, False)), self._psi(narrowest).flipped()
        total = np.zeros(log_t.shape[1:])
        for count in range(len(others) + 1):
            for chosen in combinations(others, count):
                second = self._psi(_log_sum([log_s, *chosen]))
                total = total + (-1) ** count * pair.cdf_tails([first, second])
        return total

    def __str__(self) -> str:
        if self.dim == 2:
            return super().__str__()
        return f"{self.name}({cell({'theta': self.theta, 'dim': self.dim})})"

    def __repr__(self) -> str:
        fields = {"rotation": self.rotation, "theta": self.theta, **self.fixed_parameters}
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in fields.items())})"
