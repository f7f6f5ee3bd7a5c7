"""The likeliest failing point: the nearest to the origin in standard normal space."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pycopgeo._numerics.solvers import jacobian
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array
from pycopgeo.reliability.methods.search._corners import nearest_point

# g at standard normal scores of shape (..., dim).
Standard = Callable[[Array], Array]

_MOST_STEPS = 80
_MOST_HALVINGS = 10
_LONGEST_STEP = 3.0
_FARTHEST = 36.0  # beyond it, probabilities underflow
_MOST_POINTS, _MOST_RESTARTS = 8, 3
# A search that comes this close to a known design point is taken to end there.
_CATCHMENT = 0.7


@dataclass(frozen=True)
class DesignPoint:
    z: Array
    gradient: Array

    @property
    def alpha(self) -> Array:
        """The unit normal that points into failure."""
        return -self.gradient / np.linalg.norm(self.gradient)

    @property
    def beta(self) -> float:
        """Negative where the origin fails."""
        return float(self.alpha @ self.z)


@dataclass(frozen=True)
class _Iterate:
    z: Array
    value: float
    gradient: Array

    @property
    def slope(self) -> float:
        return float(np.linalg.norm(self.gradient))

    @property
    def is_usable(self) -> bool:
        within_reach = np.linalg.norm(self.z) <= _FARTHEST
        return bool(np.isfinite(self.value) and 0 < self.slope < np.inf and within_reach)

    @property
    def residual(self) -> float:
        """Its distance from g = 0 and from the normal through the origin, in one number."""
        normal = self.gradient / self.slope
        off_normal = np.linalg.norm(self.z - (self.z @ normal) * normal)
        return float(np.hypot(self.value / self.slope, off_normal))

    def onto_surface(self, z: Array, value: float) -> Array:
        """A point z with g = `value`, moved along this gradient to where g is about 0."""
        return z - value / self.slope * (self.gradient / self.slope)

    def as_design_point(self) -> DesignPoint:
        return DesignPoint(self.onto_surface(self.z, self.value), self.gradient)


def _g_at(g: Standard, z: Array) -> float:
    return float(g(z[None])[0])


def _bfgs_update(hessian: Array, move: Array, change: Array) -> Array:
    """With Powell's damping, which keeps it positive definite."""
    predicted = hessian @ move
    curvature, observed = move @ predicted, move @ change
    if observed < 0.2 * curvature:
        share = 0.8 * curvature / (curvature - observed)
        change = share * change + (1 - share) * predicted
    updated = hessian - np.outer(predicted, predicted) / curvature
    updated = updated + np.outer(change, change) / (move @ change)
    if not np.isfinite(updated).all() or np.linalg.cond(updated) > 1e6:
        return np.eye(move.size)
    return updated


def _quadratic_step(here: _Iterate, hessian: Array) -> tuple[Array, float]:
    """The move to the least of |z|^2 / 2 on the tangent plane, and its Lagrange multiplier."""
    by_z, by_gradient = np.linalg.solve(hessian, np.column_stack([here.z, here.gradient])).T
    multiplier = (here.value - here.gradient @ by_z) / (here.gradient @ by_gradient)
    move = -by_z - multiplier * by_gradient
    return move * min(1, _LONGEST_STEP / np.linalg.norm(move)), multiplier


def _line_search(
    g: Standard, here: _Iterate, move: Array, multiplier: float
) -> tuple[Array, float] | None:
    """Halve the move until it lowers |z|^2 / 2 + penalty |g|. Gives that point and its g."""
    penalty = 2 * max(abs(multiplier), (np.linalg.norm(here.z) + 1) / here.slope)
    merit = here.z @ here.z / 2 + penalty * abs(here.value)
    for _ in range(_MOST_HALVINGS):
        trial = here.z + move
        value = _g_at(g, trial)
        if np.isfinite(value) and here.residual < 0.1:  # or curvature would bar a good step
            trial = here.onto_surface(trial, value)
            value = _g_at(g, trial)
        if trial @ trial / 2 + penalty * abs(value) < merit:
            return trial, value
        move = move / 2
    return None


@quiet
def search(
    g: Standard, start: Array, step: float, known: Sequence[DesignPoint] = ()
) -> DesignPoint | None:
    """Sequential quadratic programming, whose first step is Hasofer, Lind and Rackwitz's.

    Steps are short and tested, since g may be undefined far from where the model goes.
    """
    here, hessian = _Iterate(start, _g_at(g, start), jacobian(g, start, step)), np.eye(start.size)
    for _ in range(_MOST_STEPS):
        if not here.is_usable:
            return None
        if here.residual < 1e-5:
            return here.as_design_point()
        move, multiplier = _quadratic_step(here, hessian)
        accepted = _line_search(g, here, move, multiplier)
        if accepted is None:  # the noise in g allows no better; beta's error is the square of this
            return here.as_design_point() if here.residual < 0.03 else None
        z, value = accepted
        for point in known:
            if np.linalg.norm(z - point.z) < _CATCHMENT:
                return point
        gradient = jacobian(g, z, step)
        change = z - here.z + multiplier * (gradient - here.gradient)
        here, hessian = _Iterate(z, value, gradient), _bfgs_update(hessian, z - here.z, change)
    return None


def directions(dim: int, scattered: int) -> Array:
    """Unit vectors: both ways along each axis, and some more that are always the same."""
    random = np.random.default_rng(0).standard_normal((scattered, dim))
    vectors = np.vstack([np.eye(dim), -np.eye(dim), random])
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def unexplained(z: Array, found: Sequence[DesignPoint], side: int = 1) -> Array:
    """The points that lie on the origin's side of every tangent plane."""
    for point in found:
        z = z[side * (z @ point.alpha - point.beta) < -0.05]
    return z


def _corner(g: Standard, start: Array, side: int, within: float) -> DesignPoint:
    """Its plane is square to the way there, as a tangent plane at a design point is."""
    z = nearest_point(lambda points: side * g(points) < 0, start, within)
    return DesignPoint(z, -side * z)


def _explore(
    g: Standard,
    found: list[DesignPoint],
    dim: int,
    step: float,
    hints: Array,
    corners: float | None,
) -> None:
    """Add to `found`, from failing points on spheres that no tangent plane accounts for."""
    side = -1 if _g_at(g, np.zeros(dim)) < 0 else 1
    reach = min(abs(found[0].beta) + 1.5, 12) if found else 8.0
    radii = np.arange(reach, 0, -0.75)
    probes = (radii[:, None, None] * directions(dim, min(32 * dim, 256))).reshape(-1, dim)
    starts = probes[side * g(probes) < 0]
    if side > 0:
        starts = np.vstack([starts, hints])
    starts = starts[np.argsort(np.linalg.norm(starts, axis=1))]
    for _ in range(_MOST_POINTS):
        starts = unexplained(starts, found, side)
        if not len(starts):
            break
        new = search(g, starts[0], step)
        leads_away = new is None or np.linalg.norm(new.z) > np.linalg.norm(starts[0]) + 0.1
        if corners is not None and leads_away:
            new = _corner(g, starts[0], side, corners)
        if new and all(np.linalg.norm(new.z - point.z) > 0.1 for point in found):
            found.append(new)
        lengths = np.linalg.norm(starts, axis=1)
        starts = starts[starts @ starts[0] < 0.9 * lengths * lengths[0]]


def design_points(
    g: Standard,
    dim: int,
    step: float,
    *,
    explore: bool,
    hints: Array | None = None,
    corners: float | None = None,
) -> list[DesignPoint]:
    """Those that were found, nearest first.

    With `explore`, failing points start further searches, as do `hints`. With `corners`,
    one that the gradient cannot finish is done without it, to within so many standard deviations.
    That takes hundreds of calls, and thousands for 0.
    """
    off_symmetry = 0.5 * np.cos(1 + 2 * np.arange(dim))
    first = search(g, np.zeros(dim), step) or search(g, off_symmetry, step)
    found = [first] if first else []
    if explore:
        _explore(g, found, dim, step, np.empty((0, dim)) if hints is None else hints, corners)
    return sorted(found, key=lambda point: abs(point.beta))


@quiet
def nearest_design_point(g: Standard, failing: Array, sparing: bool) -> DesignPoint | None:
    """From the origin, and from the nearest of some `failing` points that lie in other directions.

    A search from the origin alone follows the steepest way down, which need not be the shortest.
    """
    step, origin = 1e-3, np.zeros(failing.shape[1])
    starts = failing[np.linalg.norm(failing, axis=1) < _FARTHEST]
    starts = starts[np.argsort(np.linalg.norm(starts, axis=1))]
    first = search(g, origin, step)
    found = [first] if first else []
    if first and first.beta < 0:
        return first
    for _ in range(1 if sparing else _MOST_RESTARTS):
        if not len(starts := unexplained(starts, found)):
            break
        new = search(g, starts[0], step, found)
        if not sparing and (new is None or np.linalg.norm(new.z) > np.linalg.norm(starts[0]) + 0.1):
            new = _corner(g, starts[0], 1, within=0.05)
        found += [new] if new else []
        lengths = np.linalg.norm(starts, axis=1)
        starts = starts[starts @ starts[0] < 0.9 * lengths * lengths[0]]
    return min(found, key=lambda point: abs(point.beta), default=None)


def not_found(what: str = "The search for the design point") -> ConvergenceError:
    return ConvergenceError(
        f"{what} did not converge. g may be flat, kinked or noisy there (try a larger step=), or "
        'may never fail. Use method="integration", "subset" or "mc".'
    )
