"""Estimating and choosing the copula of one pair, within VineCopula's ranges and by its rules."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from pycopgeo._numerics.solvers import derivatives
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.copulas import REFLECTIONS, Family
from pycopgeo.copulas.vines import PairLikelihood, pair_kendall_tau
from pycopgeo.inference.gof import count_below
from pycopgeo.r.vinecopula._codes import CODES, UNROTATED_ONLY, Code, Pair
from pycopgeo.r.vinecopula._maximum import Bounds, Likelihood, maximum

# The ranges that R searches. BB7's second parameter starts at 0.001 there, but not in the library.
RANGES: dict[int, Bounds] = {
    1: [(-0.9999, 0.9999)],
    2: [(-0.9999, 0.9999), (2.0001, 30.0)],
    3: [(1e-4, 28.0)],
    4: [(1.0001, 17.0)],
    5: [(-35.0, 35.0)],
    6: [(1.0001, 30.0)],
    7: [(0.001, 5.0), (1.001, 6.0)],
    8: [(1.001, 6.0), (1.001, 6.0)],
    9: [(1.001, 5.0), (0.01, 6.0)],
    10: [(1.001, 6.0), (0.001, 1.0)],
}
_DF_BY_TAU = (2.0001, 10.0)
# The families that lean to the upper corner before any rotation, and those that reach both.
_UPPER_TAILED, _TWO_TAILED = (4, 6, 8, 10, 104, 204), (7, 9)


def theta_for(code: Code, tau: float) -> float:
    """The unrotated family's parameter at the tau of the rotated one."""
    kind = code.kind.own
    assert issubclass(kind, Family)
    return float(kind.from_tau(tau, code.rotation).theta)


def _start(code: Code, tau: float) -> list[float]:
    """Near the member that has this tau, by formulas that cost nothing."""
    tau = min(code.sign * tau, 0.98) if code.base in UNROTATED_ONLY else min(abs(tau), 0.98)
    odds, rho = abs(tau) / max(1 - abs(tau), 0.02), math.sin(math.pi / 2 * tau)
    if code.is_tawn:  # R's own start, since this likelihood may have several peaks
        return [1 + 6 * tau, tau + 0.1]
    return {
        1: [rho],
        2: [rho, 8.0],
        3: [1.5 * odds],
        4: [1 + odds],
        5: [9 * tau / (1 - tau**2 if abs(tau) < 0.7 else 2 - 2 * abs(tau) + 1e-2) or 0.01],
        6: [1 + 1.5 * odds],
        7: [min(odds, 0.5), 1 + 0.6 * odds],
        8: [1 + 0.3 * odds, 1 + 0.7 * odds],
        9: [1 + 0.8 * odds, odds],
        10: [1.5 + 3 * odds, 0.7],
    }[code.base]


def _likelihood_errors(loglik: Likelihood, x: list[float], free: Array, bounds: Bounds) -> Array:
    """By steps that are long beside the rounding of a BB family, and stay within the bounds."""
    room = np.abs(np.array(bounds) - np.array(x)[:, None]).min(axis=1)
    steps = np.diag(np.minimum(1e-3 * np.maximum(np.abs(x), 0.1), room / 2))[free]

    def heights(moves: Array) -> Array:
        return np.array([[loglik(point)] for point in (x + moves[:, 0] @ steps).tolist()])

    hessian = derivatives(heights, np.zeros((1, len(steps))), 1.0)[2][0]
    return np.sqrt(np.linalg.inv(-hessian).diagonal()) * steps.sum(axis=1)


@dataclass(frozen=True, eq=False)
class PairData:
    """Two columns strictly between 0 and 1, with the ranges and the method of their fits."""

    u: Array
    v: Array
    method: str = "mle"
    ranges: Mapping[int, Bounds] = field(default_factory=lambda: RANGES)

    @cached_property
    def tau(self) -> float:
        return pair_kendall_tau(self.u, self.v)

    @property
    def independence_statistic(self) -> float:
        """|tau| in its standard errors under independence."""
        n = self.u.size
        return abs(self.tau) * math.sqrt(9 * n * (n - 1) / (2 * (2 * n + 5)))

    @property
    def independence_pvalue(self) -> float:
        return float(2 * special.ndtr(-self.independence_statistic))

    @cached_property
    def _points(self) -> dict[int, Array]:
        return {
            rotation: np.array(
                [1 - self.u if first else self.u, 1 - self.v if second else self.v]
            ).T
            for rotation, (first, second) in REFLECTIONS.items()
        }

    def _likelihood(self, code: Code) -> Likelihood:
        loglik = PairLikelihood(code.kind.library_name, self._points[code.rotation])
        return (lambda x: loglik(code.parameters(*x))) if code.is_tawn else loglik

    def bounds(self, code: Code) -> Bounds:
        if code.is_tawn:  # R keeps the weight near tau
            tau = max(code.sign * self.tau, 0.0)
            return [(1.001, 20.0), (max(tau - 0.1, 1e-4), min(tau + 0.2, 0.99))]
        if code.base == 2 and self.method == "itau":
            return [self.ranges[2][0], _DF_BY_TAU]
        return self.ranges[code.base]

    def _by_tau(self, code: Code) -> float:
        low, high = self.bounds(code)[0]
        reach = [float(Pair(code.number, code.sign * end, 4).copula.tau()) for end in (low, high)]
        if min(reach) < self.tau < max(reach):
            return theta_for(code, self.tau) or 1e-4
        return high if abs(self.tau - reach[1]) < abs(self.tau - reach[0]) else low

    @quiet
    def estimate(self, code: Code, needed: float = -math.inf) -> tuple[Pair, float]:
        """With its log-likelihood. One that stays below `needed` may be short of its maximum."""
        if not code.base:
            return Pair(), 0.0
        loglik, bounds = self._likelihood(code), self.bounds(code)
        if self.method == "mle":
            x, height = maximum(loglik, _start(code, self.tau), bounds, needed)
        elif code.base == 2:
            rho = self._by_tau(code)
            (df,), height = maximum(lambda df: loglik([rho, *df]), [6.0], bounds[1:], needed)
            x = [rho, df]
        else:
            x = [self._by_tau(code)]
            height = loglik(x)
        return Pair(code.number, *code.signed(*[*x, 0.0][:2])), height

    def _unsigned(self, pair: Pair) -> list[float]:
        return [*pair.code.signed(pair.par, pair.par2)][: pair.code.kind.npars]

    def on_boundary(self, pair: Pair) -> list[bool]:
        """Whether each parameter lies on an end of the range that was searched."""
        bounds = self.bounds(pair.code) if pair.family else []
        return [x in ends for x, ends in zip(self._unsigned(pair), bounds, strict=True)]

    @quiet
    def standard_errors(self, pair: Pair) -> list[float]:
        """Of par and par2. NaN on a bound, and the other's then takes that one as known."""
        errors = np.full(2, np.nan)
        if pair.family:
            code, x = pair.code, self._unsigned(pair)
            loglik, free = self._likelihood(code), ~np.array(self.on_boundary(pair))
            if self.method == "itau":
                errors[0], free[0] = self._error_by_tau(pair) if free[0] else np.nan, False
            if free.any():
                errors[np.flatnonzero(free)] = _likelihood_errors(
                    loglik, x, free, self.bounds(code)
                )
        return errors.tolist()

    def _error_by_tau(self, pair: Pair) -> float:
        influence = 2 * count_below([self.u, self.v]) / self.u.size - self.u - self.v
        above, below = (pair._replace(par=pair.par + h).copula.pair_tau() for h in (1e-6, -1e-6))
        return 4 * influence.std(ddof=1) / math.sqrt(self.u.size) / abs((above - below) / 2e-6)

    @quiet
    def _preselected(self) -> list[Code]:
        """The families that suit the corner in which the normal scores are the more correlated."""
        x, y = special.ndtri(self.u), np.sign(self.tau) * special.ndtri(self.v)
        suited = [code for code in CODES.values() if code.suits(self.tau)]
        corners = [(x > 0) & (y > 0), (x < 0) & (y < 0)]
        if not self.tau or min(corner.sum() for corner in corners) < 2:
            return suited
        high, low = (np.corrcoef(x[corner], y[corner])[0, 1] for corner in corners)
        if not abs(high - low) > 0.05:
            return suited
        is_clear = abs(high - low) > 0.3

        def stays(code: Code) -> bool:
            if code.base in UNROTATED_ONLY:
                return code.base in (0, 2) or not is_clear
            if code.base in _TWO_TAILED or (code.base == 10 and not is_clear):
                return True
            first_is_high = (code.base in _UPPER_TAILED) != REFLECTIONS[code.rotation][0]
            return first_is_high == (high > low)

        return list(filter(stays, suited))

    def candidates(self, familyset: Sequence[Code], presel: bool) -> list[Code]:
        suited = [code for code in familyset if code.suits(self.tau)]
        if not suited:
            raise InputError(
                f"Kendall's tau is {self.tau:.3g}, but familyset has only families of the other "
                "sign. Add one, or leave rotations=True."
            )
        if presel and (kept := set(self._preselected()).intersection(suited)):
            return [code for code in suited if code in kept]
        return suited

    def best(self, candidates: Sequence[Code], penalty: float) -> tuple[Pair, float]:
        """`penalty` is the log-likelihood that a parameter must gain: 1 for AIC."""
        best, highest = (Pair(), 0.0), -math.inf
        for code in sorted(candidates, key=lambda code: code.kind.npars):
            cost = penalty * code.kind.npars
            found = self.estimate(code, highest + cost)
            if found[1] - cost > highest:
                best, highest = found, found[1] - cost
        return best
