"""Pf of two variables as one integral of the conditional distribution under the g-line (Xu)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import LOG_SQRT_2PI, quiet
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import caution
from pycopgeo._support.typing import Array
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Constant, Margin
from pycopgeo.reliability._result import Reliability, SystemModes
from pycopgeo.reliability.limit_states import Evaluator
from pycopgeo.reliability.methods import _few_lines, _modes
from pycopgeo.reliability.methods._base import Method, Settings
from pycopgeo.reliability.methods.search._crossings import Plane, Tangled, crossings

FULL_DIGITS = 6
# The second is for an FS that a search finds, which is itself no more exact than that.
_TOLERANCE, _SEARCHED_TOLERANCE = 1e-7, 1e-4
# In standard deviations. The first leaves out 5e-19; the others serve a Pf below 1e-12.
_REACHES = (9.0, 15.0, 24.0)
_SCAN_STEP = 0.375
_MOST_LINES = 60_000


@cache
def _rule() -> tuple[Array, Array]:
    """Clenshaw-Curtis on (0, 1): 17 nodes, with weights for all and for every other one.

    The rule includes its ends, so a jump cannot hide at the edge of a panel.
    """
    nodes = np.cos(np.linspace(np.pi, 0, 17))
    weights = np.zeros((17, 2))
    for column, step in enumerate((1, 2)):
        used = nodes[::step]
        integrals = [0 if k % 2 else 1 / (1 - k * k) for k in range(used.size)]
        basis = np.polynomial.chebyshev.chebvander(used, used.size - 1)
        weights[::step, column] = np.linalg.solve(basis.T, integrals)
    return (nodes + 1) / 2, weights


def _adaptive(f: Callable[[Array], Array], edges: Array, tolerance: float) -> tuple[float, float]:
    """The integral and its error, quartering the panels that have not settled."""
    nodes, weights = _rule()
    left, width = edges[:-1, None], np.diff(edges)[:, None]
    total = error = 0.0
    used = 0  # lines
    while used < _MOST_LINES:
        z = left + width * nodes
        fine, rough = (width * f(z.ravel()).reshape(z.shape) @ weights).T
        gap = np.abs(fine - rough)
        used += z.size
        allowed = tolerance * (total + fine.sum())
        if error + gap.sum() <= allowed:
            return total + fine.sum(), error + gap.sum()
        settled = gap <= (allowed - error) / (4 * gap.size)
        total, error = total + fine[settled].sum(), error + gap[settled].sum()
        left, width = left[~settled], width[~settled] / 4
        left, width = (left + width * np.arange(4)).reshape(-1, 1), width.repeat(4, axis=0)
    raise Tangled('The integral did not settle: g may be noisy. Use method="mc" or "subset".')


def _slivers(g: Plane, first: Margin, scores: Array, scan: Array) -> Array:
    """The first variable's score in the middle of each band thin enough to lie between lines."""
    found = crossings(lambda x: g(x[::-1]), scan, first.ppf_tails(tails.from_z(scores)))
    z = first.cdf_tails(found.place).z
    thin = (np.diff(found.line) == 0) & (np.diff(z) < _SCAN_STEP / 2)
    return (z[1:] + z[:-1])[thin] / 2


def _within(
    g: Plane, model: JointDistribution, reach: float, tolerance: float
) -> tuple[float, float]:
    first, second = model.margins.values()
    scores = np.arange(-reach, reach + 0.1, _SCAN_STEP)
    scan = second.ppf_tails(tails.from_z(scores))

    def density_of_failure(z: Array) -> Array:
        found = crossings(g, first.ppf_tails(tails.from_z(z)), scan)
        point = [tails.from_z(z[found.line]), second.cdf_tails(found.place)]
        failing = found.probability(model.copula.rosenblatt_tails(point)[1])
        return np.exp(-z * z / 2 - LOG_SQRT_2PI) * failing

    if isinstance(first, Constant):  # every line is the same
        found = crossings(g, first.ppf_tails(tails.from_z(np.zeros(1))), scan)
        value = found.probability(second.cdf_tails(found.place)).item()
        return value, tolerance * value
    return _adaptive(
        density_of_failure, np.union1d(scores[::2], _slivers(g, first, scores, scan)), tolerance
    )


@quiet
def probability(
    g: Plane, model: JointDistribution, digits: int, searched: bool, far: bool = True
) -> tuple[float, float]:
    """P(g < 0) and its error, which includes what lies beyond the region searched."""
    if digits < FULL_DIGITS:
        return _few_lines.probability(g, model, 10.0**-digits)
    for reach in _REACHES if far else _REACHES[:1]:
        try:
            value, error = _within(g, model, reach, _SEARCHED_TOLERANCE if searched else _TOLERANCE)
        except Tangled:
            if reach == _REACHES[0]:
                raise
            break  # g may be mere rounding this far out: keep the last answer
        outside = 4 * special.ndtr(-reach)
        error += outside
        if outside < 5e-7 * value:
            break
    return min(float(value), 1.0), float(error)


def varying(model: JointDistribution) -> list[str]:
    """The variables that are no constants."""
    return [name for name, margin in model.margins.items() if not isinstance(margin, Constant)]


def can_be_integrated(model: JointDistribution) -> bool:
    return model.dim >= 2 and len(varying(model)) <= 2


def _in_the_plane(g: Plane, model: JointDistribution) -> tuple[Plane, JointDistribution]:
    """g of the two variables that vary, and their model. If only one does, it is the second."""
    names = varying(model)
    if len(names) == model.dim:
        return g, model
    names = [*(name for name in model.names if name not in names), *names][-2:]
    rows = [model.names.index(name) for name in names]
    medians = np.array([[margin.ppf(0.5)] for margin in model.margins.values()])

    def of_two(x: Array) -> Array:
        points = medians.repeat(x.shape[1], axis=1)
        points[rows] = x
        return g(points)

    return of_two, model.select(names)


def _opposite(g: Plane) -> Plane:
    """Fails exactly where g does not, which includes g = 0."""

    def reversed_g(x: Array) -> Array:
        values = g(x)
        return np.where(values == 0, -1e-300, -values)

    return reversed_g


def _of_modes(limit: Evaluator, digits: int) -> SystemModes:
    count = len(limit.binding.modes)
    joint, bounds = np.zeros((count, count)), np.zeros(count)

    def both(i: int, j: int) -> tuple[float, float]:
        plane = _in_the_plane(lambda x: limit.modes(x)[[i, j]].max(axis=0), limit.model)
        return probability(*plane, digits, limit.binding.searches, far=False)

    for i in range(count):
        pf, error = both(i, i)
        if pf > error:
            joint[i, i] = pf
        else:
            bounds[i] = pf + error
    for i, j in combinations(np.flatnonzero(np.diag(joint)).tolist(), 2):
        joint[i, j] = joint[j, i] = both(i, j)[0]
    return _modes.described(limit.binding, joint, _modes.sampled_correlation(limit), bounds)


class Integration(Method):
    name = "integration"
    description = "integration"

    def run(self, limit: Evaluator, settings: Settings) -> Reliability:
        if not can_be_integrated(limit.model):
            count = max(len(varying(limit.model)), 1)
            raise InputError(
                f"Integration takes two variables, and the model has {count}. Use "
                'method="importance", "subset" or "mc".'
            )
        digits = settings.digits or FULL_DIGITS
        result = self._of_whole(
            *_in_the_plane(limit.g, limit.model), digits, limit.binding.searches
        )
        if digits < FULL_DIGITS:
            result = replace(result, notes=(*result.notes, _few_lines.COARSE))
        if len(limit.binding.modes) == 1:
            return result
        return replace(result, system=_of_modes(limit, digits))

    def _of_whole(
        self, g: Plane, model: JointDistribution, digits: int, searched: bool
    ) -> Reliability:
        pf, error = probability(g, model, digits, searched)
        if pf < error:
            finding = "No failure of measurable probability was found, so Pf is an upper bound."
            note = caution("upper_bound", finding)
            return Reliability(pf=pf + error, method=self.name, upper_bound=True, notes=(note,))
        reliability = None
        if pf > 1 - 1e-4:  # beta then rests on the small probability of not failing
            reliability = max(probability(_opposite(g), model, digits, searched))
        return Reliability(pf=pf, method=self.name, error=error, _reliability=reliability)
