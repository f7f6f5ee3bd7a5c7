"""The limit state of one analysis: called in batches or point by point, here or on an executor."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import cached_property, partial
from typing import Any

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.chunks import in_bundles, in_order
from pycopgeo._support.typing import Array
from pycopgeo.joint import JointDistribution
from pycopgeo.reliability.limit_states._binding import bind, takes_arrays
from pycopgeo.reliability.limit_states._caller import Caller
from pycopgeo.reliability.limit_states._checkpoint import Checkpoint
from pycopgeo.reliability.limit_states._limit_state import LimitLike, as_limit_state, combine
from pycopgeo.reliability.limit_states._own_cases import OwnCases
from pycopgeo.reliability.limit_states._remembering import Remembering

_POINTS_A_CALL = 16_384
_POINTS_A_TASK = 1024  # of a cheap function that takes one a call
# At this cost, importance sampling at its full size takes about ten seconds.
_EXPENSIVE_SECONDS = 1e-4
_WIDE_TRIAL_POINTS = 16


class Sightings:
    """Some of the points at which g was met in a certain state, such as undefined."""

    _MOST_A_BATCH = 32
    _MOST_BATCHES = 256

    def __init__(self, model: JointDistribution) -> None:
        self._model = model
        self._batches: list[Array] = []

    def __bool__(self) -> bool:
        return bool(self._batches)

    def add(self, x: Array, where: Array) -> None:
        if where.any() and len(self._batches) < self._MOST_BATCHES:
            found = np.flatnonzero(where)
            self._batches.append(x[:, found[:: 1 + found.size // self._MOST_A_BATCH]])

    @quiet
    def nearest_first(self) -> tuple[Array, Array]:
        """The points (n, dim) and their standard normal scores, which are infinite out of reach."""
        x = np.hstack(self._batches)
        # Beyond a score of 37 a probability underflows, and some copulas then give NaN.
        z, known = np.full(x.T.shape, np.inf), ~np.isnan(x).any(axis=0)
        z[known] = self._model.scores(x.T[known])
        order = np.argsort(np.linalg.norm(z, axis=1), kind="stable")
        return x.T[order], z[order]


class Evaluator:
    """A limit state under a model. Every method calls it through here.

    It counts the calls, spreads them and keeps them in a checkpoint. Where the limit state is
    undefined it gives g = +inf, and `failure_probability` then weighs that region.

    Parameters
    ----------
    limit
        As in `failure_probability`.
    model
        Its variables are those of the limit state.
    executor
        Spreads the calls, with no effect on the result.
    checkpoint
        One that the analysis has opened.

    Attributes
    ----------
    model : JointDistribution
        As given.
    calls : int
        At how many points the limit state has been evaluated.

    Examples
    --------
    >>> import numpy as np
    >>> import pycopgeo as pg
    >>> model = pg.JointDistribution({"c": pg.margins.Normal(20, 4)})
    >>> limit = pg.reliability.Evaluator(lambda c: c - 10, model)
    >>> limit.at_scores(np.array([[0.0], [-3.0]])).tolist()
    [10.0, -2.0]
    """

    def __init__(
        self,
        limit: LimitLike,
        model: JointDistribution,
        executor: Executor | None = None,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self._limit, self._executor, self._checkpoint = as_limit_state(limit), executor, checkpoint
        self.binding, self.model, self.calls = bind(self._limit, model.names), model, 0
        self._caller = Caller(self.binding, model)
        self._expensive = self.binding.expensive  # None until something depends on it
        self._undefined, self._zeros = Sightings(model), Sightings(model)
        self._is_audited, self._own_cases, self._run = False, OwnCases(model.dim), 0
        # Told the number of calls so far, for a progress bar.
        self._report: Callable[[int], None] = lambda calls: None

    def _map_tasks(
        self, name: object, work: Callable[..., Any], tasks: Iterable[Any], bundled: bool = False
    ) -> Iterator[Any]:
        """Yield ``work(*task)`` in order. `name` tells this work from other in a checkpoint."""
        executor = self._executor
        if self._checkpoint:
            work_name = (name, "bank", self._run) if self._run else name
            label = self._checkpoint.label(self._limit, self.model.names, work_name)
            executor = Remembering(executor, self._checkpoint, label)
        elif bundled:
            return in_bundles(work, tasks, executor)
        return in_order(work, tasks, executor)

    def _begin_run(self, number: int) -> None:
        """A checkpoint keeps the calls of each numbered run apart, since their banks differ."""
        self._is_audited, self._own_cases, self._run = True, OwnCases(self.model.dim), number

    def _count(self, calls: int) -> None:
        self.calls += calls
        self._report(self.calls)

    def _alternating(self, sizes: list[float]) -> Array:
        """Points near the median, with scores of these sizes and alternating signs."""
        return self.points(np.outer(sizes, (-1.0) ** np.arange(self.model.dim)))

    @cached_property
    def vectorized(self) -> bool:
        """Whether the limit state takes arrays."""
        if self.binding.vectorized is not None:
            return self.binding.vectorized
        trial = partial(takes_arrays, self.binding, self.model.names)
        (passed,) = self._map_tasks("trial", trial, [(self._alternating([0.3, -0.4]),)])
        if not passed:
            return False
        self.calls += 4
        scores = 2 * np.random.default_rng(0).standard_normal((_WIDE_TRIAL_POINTS, self.model.dim))
        (passed,) = self._map_tasks(
            "wide trial", self._caller.takes_wide_array, [(self.points(scores),)]
        )
        return bool(passed)

    @property
    def expensive(self) -> bool:
        """Whether calls should be spared: as declared, or else as timed on first asking."""
        if self._expensive is None:
            self._expensive = not self.vectorized and self._timed_as_slow()
        return self._expensive

    def _timed_as_slow(self) -> bool:
        if self._checkpoint and self._checkpoint.format_version == 1:
            return True  # as every such function was when that file was begun
        # A checkpoint keeps the times, so that a resumed run makes the same choice.
        tasks = [(point,) for point in self._alternating([0.1, -0.2, 0.25]).T]
        self.calls += len(tasks)
        return min(self._map_tasks("timing", self._caller.seconds, tasks)) > _EXPENSIVE_SECONDS

    @property
    def _spares_checks(self) -> bool:
        """Whether a check beside the method itself should be small, or left out."""
        return self.expensive or self.binding.slow_mechanics

    @property
    def met_undefined(self) -> bool:
        """Whether any point so far was impossible, or gave no number."""
        return bool(self._undefined)

    def points(self, z: Array) -> Array:
        """The variables at standard normal scores, by the Rosenblatt transform.

        Parameters
        ----------
        z
            Of shape (n, dim).

        Returns
        -------
        ndarray
            Of shape (dim, n).
        """
        return np.array(list(self.model.at_scores(z).values()))

    def _blocks(self, x: Array, size: int) -> list[tuple[Array]]:
        return [(x[:, start : start + size],) for start in range(0, x.shape[1], size)]

    def _results(self, x: Array) -> Iterable[Any]:
        if self.vectorized:
            if not self._checkpoint and 0 < x.shape[1] <= _POINTS_A_CALL:
                return [self._caller.at_once(x)]  # not worth a trip to a worker
            return self._map_tasks("g", self._caller.at_once, self._blocks(x, _POINTS_A_CALL))
        if self._checkpoint or self._expensive is not False:
            return self._map_tasks("g", self._caller.at_point, [(point,) for point in x.T])
        return self._map_tasks("g", self._caller.at_each, self._blocks(x, _POINTS_A_TASK))

    def _with_sightings(self, x: Array) -> Array:
        """Each mode's g, with NaN where it is undefined. Such points are noted, as are zeros."""
        count = len(self.binding.modes)
        found = []
        for result in self._results(x):
            found.append(np.reshape(result, (count, -1)))
            self._count(found[-1].shape[1])
        g_values = found[0] if len(found) == 1 else np.hstack([np.empty((count, 0)), *found])
        g = combine(self.binding.kind, g_values)
        self._undefined.add(x, np.isnan(g))
        self._zeros.add(x, g == 0)
        if self._is_audited:
            self._own_cases.add(x, g)
        return g_values

    def _look_again(self, x: Array) -> None:
        """At points that a worker has counted already."""
        self.calls -= x.shape[1]
        self._with_sightings(x)

    def modes(self, x: Array) -> Array:
        """Each mode's g.

        Parameters
        ----------
        x
            The variables, of shape (dim, n).

        Returns
        -------
        ndarray
            Of shape (modes, n).
        """
        g_values = self._with_sightings(x)
        if self._undefined:
            g_values = np.where(np.isnan(g_values).any(axis=0), np.inf, g_values)
        return g_values

    def g(self, x: Array) -> Array:
        """The g of the whole, which is negative at failure.

        Parameters
        ----------
        x
            The variables, of shape (dim, n).

        Returns
        -------
        ndarray
            Of shape (n,).
        """
        return combine(self.binding.kind, self.modes(x))

    def at_scores(self, z: Array, mode: int | None = None) -> Array:
        """g in standard normal space.

        Parameters
        ----------
        z
            Independent standard normal scores, of shape (..., dim).
        mode
            The number of one mode, in place of the whole.

        Returns
        -------
        ndarray
            Of shape (...).
        """
        x = self.points(z.reshape(-1, self.model.dim))
        return (self.g(x) if mode is None else self.modes(x)[mode]).reshape(z.shape[:-1])

    def undefined_at(self, x: Array) -> Array:
        """Which points are impossible, or give no number.

        Parameters
        ----------
        x
            The variables, of shape (dim, n).

        Returns
        -------
        ndarray
            True or false, of shape (n,).
        """
        return np.isnan(combine(self.binding.kind, self._with_sightings(x)))

    def _complaint(self) -> str:
        """What is wrong at the likeliest undefined point that was met."""
        x, _ = self._undefined.nearest_first()
        point = x[:1].T if self.vectorized else x[0]
        (text,) = self._map_tasks("complaint", self._caller.complaint, [(point,)])
        return str(text)
