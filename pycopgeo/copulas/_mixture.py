"""A weighted mixture of copulas."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.solvers import find_root
from pycopgeo._numerics.special import log_add
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import parameter
from pycopgeo._support.typing import Array, Floats, Json, Values
from pycopgeo.copulas import _measures
from pycopgeo.copulas._base import Copula
from pycopgeo.copulas._independence import marginal


@dataclass(frozen=True)
class Mixture(Copula):
    """C = sum of weights[i] copulas[i].

    Parameters
    ----------
    copulas
        The parts, all of one dimension.
    weights
        One for each. They must sum to 1, give or take their rounding.

    Examples
    --------
    >>> from pycopgeo.copulas import Frank, Gaussian, Mixture
    >>> print(f"{Mixture([Gaussian(-0.5), Frank(-4)], [0.6, 0.4]).spearman():.4f}")
    -0.5124
    """

    copulas: Sequence[Copula]
    weights: Sequence[float]

    family = "mixture"

    def __post_init__(self) -> None:
        copulas = tuple(self.copulas)
        weights = np.atleast_1d(parameter("A weight", list(self.weights), 0, from_low=True))
        if not all(isinstance(copula, Copula) for copula in copulas):
            raise InputError("A mixture takes copulas, such as Frank(-4).")
        if len({copula.dim for copula in copulas}) != 1 or weights.shape != (len(copulas),):
            raise InputError("A mixture takes copulas of one dimension, and one weight for each.")
        total = weights.sum()
        if abs(total - 1) > 2e-3:
            raise InputError(f"The weights sum to {total:g}; they must sum to 1.")
        # Weights that already sum to 1 stay as they are, so that a saved model loads equal.
        weights = weights if abs(total - 1) < 1e-14 else weights / total
        object.__setattr__(self, "copulas", copulas)
        object.__setattr__(self, "weights", tuple(weights.tolist()))

    @property
    def dim(self) -> int:
        return self.copulas[0].dim

    @property
    def probability_error(self) -> float:
        return self._mean(lambda copula: copula.probability_error)

    @property
    def _parts(self) -> list[tuple[float, Copula]]:
        return [part for part in zip(self.weights, self.copulas, strict=True) if part[0] > 0]

    def _mean(self, of: Callable[[Copula], Values]) -> Values:
        return sum(weight * of(copula) for weight, copula in self._parts)

    def logpdf_tails(self, u: Sequence[Tails]) -> Array:
        return reduce(log_add, (np.log(w) + copula.logpdf_tails(u) for w, copula in self._parts))

    def interior_cdf(self, u: Sequence[Tails]) -> Array:
        return self._mean(lambda copula: copula.interior_cdf(u))

    def _need_plain_order(self) -> None:
        if any(copula.conditioning_order != self.conditioning_order for _, copula in self._parts):
            raise InputError(
                "A mixture's Rosenblatt transform takes the variables in their own order, which "
                "its vine cannot. List the variables in the vine's conditioning_order."
            )

    def _last_logit(self, u: Sequence[Tails]) -> Array:
        """The logit of P(last | the others): the parts', weighted by how likely the others are."""
        k = len(u)
        below, above = [], []
        for weight, copula in self._parts:
            log_weight = np.log(weight) + marginal(copula, range(k - 1)).logpdf_tails(u[:-1])
            last = copula.select(range(k)).rosenblatt_tails(u)[-1]
            below.append(log_weight + last.logp)
            above.append(log_weight + last.logq)
        return reduce(log_add, below) - reduce(log_add, above)

    def rosenblatt_tails(self, u: Sequence[Tails]) -> list[Tails]:
        self._need_plain_order()
        return [u[0], *(tails.from_logit(self._last_logit(u[:k])) for k in range(2, self.dim + 1))]

    def inverse_rosenblatt_tails(self, w: Sequence[Tails]) -> list[Tails]:
        self._need_plain_order()
        logits = np.broadcast_arrays(*(each.logit for each in w))
        u = [tails.from_logit(logits[0].ravel())]
        for target in logits[1:]:
            u.append(tails.from_logit(self._solve_last(u, target.ravel())))
        return [w[0], *(tails.from_logit(each.logit.reshape(logits[0].shape)) for each in u[1:])]

    def _solve_last(self, given: Sequence[Tails], target: Array) -> Array:
        """The answer lies between those of the parts."""
        k = len(given)
        answers = []
        for _, copula in self._parts:
            w = [*marginal(copula, range(k)).rosenblatt_tails(given), tails.from_logit(target)]
            answers.append(copula.select(range(k + 1)).inverse_rosenblatt_tails(w)[-1].logit)

        def miss(logit: Array, rows: Array | slice) -> Array:
            point = [*(each[rows] for each in given), tails.from_logit(logit)]
            return self._last_logit(point) - target[rows]

        low, high = np.min(answers, axis=0) - 1e-6, np.max(answers, axis=0) + 1e-6
        return find_root(miss, low, high, tolerance=1e-13)

    def rvs_tails(self, shape: tuple[int, ...], rng: np.random.Generator) -> list[Tails]:
        chosen = rng.choice(len(self.weights), size=shape, p=self.weights)
        logits = np.empty((self.dim, *shape))
        for number, copula in enumerate(self.copulas):
            mine = chosen == number
            logits[:, mine] = [each.logit for each in copula.rvs_tails((int(mine.sum()),), rng)]
        return [tails.from_logit(logit) for logit in logits]

    def select(self, variables: Sequence[int]) -> Copula:
        return Mixture([copula.select(variables) for copula in self.copulas], self.weights)

    def _reflected(self, first: bool, second: bool) -> Copula:
        return Mixture([copula._reflected(first, second) for copula in self.copulas], self.weights)

    def _corners(self) -> Array:
        return self._mean(lambda copula: copula._corners())

    def pair_tau(self) -> Floats:
        """Unlike the other measures, tau is not the mean of the parts'."""

        def concordance(one: Copula, other: Copula) -> Floats:
            return one.pair_tau() if one is other else _measures.concordance(one, other)

        return self._mean(lambda one: self._mean(lambda other: concordance(one, other)))

    def pair_spearman(self) -> Floats:
        return self._mean(lambda copula: copula.pair_spearman())

    def pearson(self, margins: _measures.TwoMargins) -> Floats:
        return self._mean(lambda copula: copula.pearson(margins))

    def to_dict(self) -> Json:
        parts = [copula.to_dict() for copula in self.copulas]
        return {"family": self.family, "copulas": parts, "weights": list(self.weights)}

    def __str__(self) -> str:
        return " + ".join(f"{weight:.3g} {copula}" for weight, copula in self._parts)
