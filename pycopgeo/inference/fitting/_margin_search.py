"""The numerical search for a margin's maximum likelihood, where its family has no formula."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pycopgeo._numerics.peaks import ascend, is_peak
from pycopgeo._numerics.solvers import Rows
from pycopgeo._support.typing import Array
from pycopgeo.inference.data._sample import Variable
from pycopgeo.margins import Margin

# Each test's log-likelihood under a margin.
Terms = Callable[[Margin, Variable], Array]
# A further start for a sample of one row.
Hint = Callable[[type[Margin], Variable], Margin]

_STARTS = 6
# Guesses are compared on at most this many values.
_THINNED = 200


def search(kind: type[Margin], samples: Variable, terms: Terms, hint: Hint | None = None) -> Margin:
    """The maximum for each row of `samples`; NaN where the highest point found is not a peak.

    Several rows are resamples of one sample. They start from the maximum for all of them pooled.
    """
    pooled = _thinned(samples)
    highest, guess = _best_of_several_starts(kind, pooled, terms, hint)
    if len(samples.x) == 1 and samples.x.size <= _THINNED:
        return highest
    start = highest if np.isfinite(highest.fitted_values).all() else guess
    rows = np.zeros(len(samples.x), dtype=int)
    ends, _, peaks = _maximised(start.take(rows), samples, terms)
    return _only(peaks, ends)


def _thinned(samples: Variable) -> Variable:
    """One row of evenly spaced order statistics, the least and the greatest among them."""
    order = np.argsort(samples.x, axis=None)
    kept = order[np.linspace(0, order.size - 1, min(order.size, _THINNED)).round().astype(int)]
    return samples.take(np.unravel_index(kept[None], samples.x.shape))


def _best_of_several_starts(
    kind: type[Margin], sample: Variable, terms: Terms, hint: Hint | None
) -> tuple[Margin, Margin]:
    """The maximum for a sample of one row, and the likeliest guess."""
    guesses = kind.unchecked(*(np.reshape(v, (-1, 1)) for v in kind.starting_values(sample.x[0])))
    heights = terms(guesses, sample).sum(axis=-1)
    usable = np.isfinite(heights) & ~_has_spike(guesses, sample)
    likeliest = np.argsort(np.where(usable, -heights, np.inf))[:_STARTS]
    starts = guesses.take(likeliest)
    if hint is not None and np.isfinite(hinted := hint(kind, sample).fitted_values).all():
        starts = kind.unchecked(*np.concatenate([starts.fitted_values, hinted], axis=1))
    rows = np.zeros(len(starts.fitted_values[0]), dtype=int)
    ends, heights, peaks = _maximised(starts, sample.take(rows), terms)
    spiked = _has_spike(ends, sample)
    # A peak counts only if no other search, along a ridge or to an edge, went higher.
    best = np.argmax(np.where(spiked, -np.inf, heights + 1e-6 * peaks), keepdims=True)
    return _only(peaks & ~spiked, ends).take(best), starts.take(slice(1))


def _has_spike(margins: Margin, sample: Variable) -> Array:
    """Whether each row's density is a needle on one test.

    Any likelihood is unbounded that way if the tails can be heavy enough, as Student's can.
    """
    x = np.unique(sample.x)
    gaps = np.diff(x, prepend=-np.inf, append=np.inf)
    low, high = margins.support
    room = np.minimum(np.minimum(gaps[:-1], gaps[1:]), np.minimum(x - low, high - x))
    return np.any(margins.logpdf(x) + np.log(room) > np.log(100), axis=-1)


def _only(kept: Array, margins: Margin) -> Margin:
    return margins.unchecked(*(np.where(kept[:, None], v, np.nan) for v in margins.fitted_values))


def _maximised(starts: Margin, samples: Variable, terms: Terms) -> tuple[Margin, Array, Array]:
    """From each row's start: where the search ends, the height there, and whether it is a peak."""

    def loglik(moves: Array, rows: Rows) -> Array:
        margin = starts.take(rows).perturbed(*np.split(moves, moves.shape[-1], axis=-1))
        return terms(margin, samples.take(rows)).sum(axis=-1)

    moves, heights = ascend(loglik, np.zeros((len(samples.x), len(starts.lower_bounds))))
    return starts.perturbed(*moves.T[..., None]), heights, is_peak(loglik, moves)
