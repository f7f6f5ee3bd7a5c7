"""Two coordinates for the members of a margin's family, in which its posterior is nearly normal.

They are a stretch and a shift. The shift is in units of the member's own width, since a wider
member leaves its mean more open. In plain coordinates few tests would make a funnel, whose mouth
(the wide models, which decide a small Pf) no proposal covers.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.typing import Array
from pycopgeo.margins import Margin, TruncatedNormal, Weibull

# The COVs that are tabulated, for the families whose parameters take a search.
_LOG_COVS = {
    Weibull: np.linspace(np.log(1e-5), np.log(100), 2001),
    TruncatedNormal: -np.geomspace(np.log(1e5), 2e-4, 4001),
}


class Members(NamedTuple):
    """Margins with a row for each point of a chart, and the log-density of its measure there.

    The moments are NaN where a chart does not go by them.
    """

    margin: Margin
    log_measure: Array
    mean: Array
    sd: Array


def stays_positive(kind: type[Margin]) -> bool:
    return kind.positive or kind is TruncatedNormal


@cache
@quiet
def _table(kind: type[Margin]) -> Array:
    """At a mean of 1, in forms that are nearly straight in the logarithm of the COV."""
    cov = np.exp(_LOG_COVS[kind])
    first, second = kind.match_moments(1.0, cov)
    return np.array([np.log(first), np.log(second)] if kind is Weibull else [first, second / cov])


def with_moments(kind: type[Margin], mean: Array, sd: Array) -> tuple[Array, ...]:
    """`Margin.match_moments`, from a table where that would search. NaN if there is no member."""
    if kind not in _LOG_COVS:
        return tuple(map(np.asarray, kind.match_moments(mean, sd)))
    log_cov = np.log(sd / mean)
    first, second = (np.interp(log_cov, _LOG_COVS[kind], y, np.nan, np.nan) for y in _table(kind))
    if kind is Weibull:
        return np.exp(first), np.exp(second) * mean
    return first * mean, second * sd


@dataclass(frozen=True)
class MomentChart:
    """About a mean and an sd. Its measure is flat in the mean and in the logarithm of the sd.

    `funnel` is the tests' share in what is known of the mean: only their part widens with the sd.
    """

    kind: type[Margin]
    mean: float
    sd: float
    funnel: float = 1.0

    def at(self, points: Array) -> Members:
        stretch, shift = points.T
        unit, sd = self.sd * np.exp(self.funnel * stretch), self.sd * np.exp(stretch)
        if stays_positive(self.kind):  # the logarithms of the mean and of the COV move
            growth = np.exp(shift * unit / self.mean)
            mean, sd, unit = self.mean * growth, sd * growth, unit * growth
        else:
            mean = self.mean + shift * unit
        margin = self.kind.unchecked(*with_moments(self.kind, mean[:, None], sd[:, None]))
        exists = np.isfinite(sum(margin.fitted_values))[:, 0]
        return Members(margin, np.where(exists, np.log(unit), -np.inf), mean, sd)


@dataclass(frozen=True)
class FlatChart:
    """About a fitted margin. Its measure is flat in the coordinates of `Margin.perturbed`."""

    centre: Margin

    @property
    def kind(self) -> type[Margin]:
        return type(self.centre)

    def at(self, points: Array) -> Members:
        stretch, shift = points.T
        if self.kind is TruncatedNormal:  # the same coordinates, without a search for each row
            found = MomentChart(self.kind, *map(float, self.centre.moments())).at(points)
            return found._replace(log_measure=found.log_measure - np.log(found.mean))
        if self.kind.tuned:
            moves, log_measure = [shift * np.exp(stretch), stretch], stretch
        elif len(self.kind.lower_bounds) == 2:
            moves, log_measure = [shift, stretch], np.zeros(len(points))
        else:  # the stretch moves nothing, and any proper density will do for it
            moves, log_measure = [shift], -(stretch**2) / 2
        margin = self.centre.perturbed(*(move[:, None] for move in moves))
        unknown = np.full(len(points), np.nan)
        return Members(margin, log_measure, unknown, unknown)
