"""Each shortcut of a limit state is checked against the slow way, on the analysis that used it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from pycopgeo._numerics.special import LOG_SQRT_2PI, quiet
from pycopgeo._support.notes import Note, about, doubt
from pycopgeo._support.typing import Array
from pycopgeo.reliability.limit_states import Evaluator, Mechanics
from pycopgeo.reliability.methods.search._design_point import DesignPoint, design_points
from pycopgeo.structures.capabilities import Shortcut, Slides

T = TypeVar("T")

_MOST_RUNS = 3
_PILOT_POINTS, _PILOT_WIDENING = 400, 2.2
_CORNERS, _CORNER = 24, 2.5  # how many, and how many standard deviations out
_NEAR_POINTS, _NEAR_ROUNDS = 600, 2
# The share of the failures, and of FS at the design point beyond the shortcut's tolerance, by
# which a run may have been off: before it is redone, and before it is doubtful.
_REDONE, _DOUBTFUL = (0.02, 2e-4), (0.08, 0.0028)
_REDONE_FOR_MANY_MODELS = (0.04, np.inf)  # their sample leaves about as much open
_BEYOND_BETA, _FARTHEST = 2.5, 9.0  # standard deviations: how far out a case still matters


class Population(NamedTuple):
    """A distribution of cases: `at_scores` takes (case, `dim`) and gives (variable, case)."""

    names: tuple[str, ...]
    dim: int
    at_scores: Callable[[Array], Array]

    @classmethod
    def of(cls, limit: Evaluator) -> Population:
        return cls(limit.model.names, limit.model.dim, limit.points)

    @quiet
    def g(self, mechanics: Mechanics, z: Array) -> Array:
        """Of one structure, at scores (..., dim). It is infinite where that is impossible."""
        x = self.at_scores(z.reshape(-1, self.dim))
        possible, threshold, values = mechanics.cases(self.names, x)
        g = np.full(len(possible), np.inf)
        if mechanics.shortcut and possible.any():
            g[possible] = mechanics.shortcut.factors(threshold, values) / threshold - 1
        return g.reshape(z.shape[:-1])

    @quiet
    def train(self, mechanics: Mechanics) -> None:
        """Let a shortcut learn from cases that reach far into every tail.

        Some slips govern only where two or three inputs are adverse together, such as no cohesion
        and high water. So the cases that are searched in full lie at corners of a cube.
        """
        z = np.random.default_rng(0).standard_normal((_PILOT_POINTS, self.dim))
        signs = np.sign(z[: _CORNERS // 2])
        corners = _CORNER * np.unique(np.vstack([signs, -signs]), axis=0)
        cases = np.vstack([np.zeros(self.dim), corners, _PILOT_WIDENING * z])
        self._teach(mechanics, cases, first=1 + len(corners))

    @quiet
    def train_near_failure(self, mechanics: Mechanics) -> None:
        """And from those about the design point, where a miss would have the analysis redone."""
        if point := self.design_point(mechanics):
            z = point.z + np.random.default_rng(0).standard_normal((_NEAR_POINTS, self.dim))
            for part in np.split(z, _NEAR_ROUNDS):
                self._teach(mechanics, np.vstack([point.z, part]), first=1)

    def _teach(self, mechanics: Mechanics, z: Array, first: int = 0) -> None:
        if mechanics.shortcut and mechanics.shortcut.can_learn:
            possible, threshold, values = mechanics.cases(self.names, self.at_scores(z))
            if possible.any():
                mechanics.shortcut.audit(threshold, values, first)

    def design_point(self, mechanics: Mechanics) -> DesignPoint | None:
        found = design_points(partial(self.g, mechanics), self.dim, 1e-3, explore=False)
        return found[0] if found else None


@dataclass(frozen=True)
class Audit:
    """What one shortcut got wrong in one run, and what its tolerance leaves open of Pf."""

    share_of_failures: float = 0.0
    at_design_point: float = 0.0
    error: float = 0.0
    tolerance: float = 0.0

    def exceeds(self, limits: tuple[float, float]) -> bool:
        return (
            self.share_of_failures > limits[0] or self.at_design_point > self.tolerance + limits[1]
        )


class Verdict(NamedTuple):
    doubts: list[Note]
    error: float


@quiet
def _audit(limit: Evaluator, mechanics: Mechanics, shortcut: Shortcut, of_one_model: bool) -> Audit:
    x, point, population = limit._own_cases.points, None, Population.of(limit)
    if of_one_model:
        if not limit.binding.slow_mechanics:
            point = population.design_point(mechanics)
        reach = np.hypot(point.beta, np.sqrt(population.dim)) + _BEYOND_BETA if point else _FARTHEST
        x = np.hstack([limit.points(np.zeros((1, population.dim))), x])
        x = x[:, np.isfinite(x).all(axis=0)]
        distance = np.nan_to_num(np.linalg.norm(limit.model.scores(x.T), axis=1), nan=np.inf)
        x = x[:, np.argsort(distance, kind="stable")[: np.count_nonzero(distance < reach)]]
        if point:
            x = np.hstack([limit.points(point.z[None]), x])
    possible, threshold, values = mechanics.cases(population.names, x)
    if not possible.any():
        return Audit()
    before, after = shortcut.audit(threshold, values, first=1)
    if point is None or not possible[0]:
        return Audit(shortcut.disagreement(before, after))
    gap = abs(before[0] - after[0])
    shift = (shortcut.tolerance + gap) / np.linalg.norm(point.gradient)  # of beta
    density = np.exp(-(point.beta**2) / 2 - LOG_SQRT_2PI)
    error = shift * density if isinstance(shortcut, Slides) else 0.0
    return Audit(shortcut.disagreement(before, after), gap, float(error), shortcut.tolerance)


def _doubts(mechanics: Mechanics, audit: Audit) -> list[Note]:
    if not audit.exceeds(_DOUBTFUL):
        return []
    how = (
        f"puts {min(audit.share_of_failures, 1):.0%} of the failures on the wrong side"
        if audit.share_of_failures > _DOUBTFUL[0]
        else f"is {audit.at_design_point:.1%} off at the design point"
    )
    quick = "The quick search" if isinstance(mechanics.shortcut, Slides) else "factor_near"
    note = doubt(
        "audit",
        f"{quick} was checked against factor_of_safety, and {how}. Pf may be too low.",
        "To do without it, give a function that returns factor_of_safety(...) - 1 as the limit "
        "state.",
    )
    return about(mechanics.mode, [note])


def audited(
    limit: Evaluator, analysis: Callable[[], T], population: Population | None = None
) -> tuple[T, Verdict]:
    """Run the analysis, and again whenever the audit finds a lower slip surface that matters.

    `population` is that of its cases, if they are not of the limit state's own model.
    """
    quick = [(each, each.shortcut) for each in limit.binding.mechanics if each.shortcut]
    quick = [(each, shortcut) for each, shortcut in quick if not shortcut.is_exact]
    if not quick:
        return analysis(), Verdict([], 0.0)
    for mechanics, shortcut in quick:
        if shortcut.can_learn and not shortcut.has_learnt:
            (population or Population.of(limit)).train(mechanics)
            if population is None:
                Population.of(limit).train_near_failure(mechanics)
    limits = _REDONE if population is None else _REDONE_FOR_MANY_MODELS
    for run in range(1, _MOST_RUNS + 1):
        limit._begin_run(run if any(isinstance(each, Slides) for _, each in quick) else 0)
        result = analysis()
        audits = [_audit(limit, *pair, of_one_model=population is None) for pair in quick]
        found = list(zip(quick, audits, strict=True))
        if not any(shortcut.can_learn and audit.exceeds(limits) for (_, shortcut), audit in found):
            break
    doubts = [note for (each, _), audit in found for note in _doubts(each, audit)]
    return result, Verdict(doubts, sum(audit.error for audit in audits))
