"""A joint distribution: margins and a copula, and its file."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo import copulas, margins
from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._support import limits
from pycopgeo._support.chunks import run_chunks
from pycopgeo._support.documents import read_json
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.files import write_text
from pycopgeo._support.notes import SIMULATED
from pycopgeo._support.parameters import numbers
from pycopgeo._support.results import Result, Summary
from pycopgeo._support.typing import Json
from pycopgeo.copulas import log_censored, marginal, stacked

if TYPE_CHECKING:
    from pycopgeo._numerics.tails import Tails
    from pycopgeo._support.typing import Array, FilePath, Floats, Progress, Seed
    from pycopgeo.margins import MarginLike

__all__ = ["JointDistribution", "load_model"]

# By the variables' names, or of shape (..., dim) in their order.
Points: TypeAlias = pd.DataFrame | Mapping[str, ArrayLike] | ArrayLike

_FORMAT_VERSION = 1
# Draws are made in blocks that stay in the processor's cache, and seeded in chunks of blocks.
_BLOCK = 8192
_CHUNK = 16 * _BLOCK


@dataclass(frozen=True, repr=False)
class JointDistribution(Result):
    """Named margins joined by a copula.

    Parameters
    ----------
    margins
        The variables in the copula's order, such as ``{"c": ..., "phi": ...}``. Each is a
        `pycopgeo.margins.Margin`, or a frozen continuous distribution of scipy.stats.
    copula
        Their dependence; independence if left out.
    simulated
        Whether it was fitted to simulated data. Results made from it then say so.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> model = pg.JointDistribution(
    ...     {"c": pg.margins.LogNormal.from_moments(mean=11, cov=0.4),
    ...      "phi": pg.margins.Normal(30, 2)},
    ...     pg.copulas.Frank.from_tau(-0.35))
    >>> model.rvs(1000, rng=1).shape
    (1000, 2)
    """

    margins: Mapping[str, margins.Margin]
    copula: copulas.Copula = None  # type: ignore[assignment]
    simulated: bool = field(default=False, kw_only=True)

    if TYPE_CHECKING:  # it takes more kinds of margin than it keeps

        def __init__(
            self,
            margins: Mapping[str, MarginLike],
            copula: copulas.Copula | None = None,
            *,
            simulated: bool = False,
        ) -> None: ...

    def __post_init__(self) -> None:
        if not isinstance(self.margins, Mapping) or not self.margins:
            raise InputError('Give the margins by name, such as {"c": Normal(20, 4), ...}.')
        checked = {name: _checked_margin(name, given) for name, given in self.margins.items()}
        copula = copulas.Independence(len(self.margins)) if self.copula is None else self.copula
        if not isinstance(copula, copulas.Copula):
            raise InputError(f"The copula must be one such as Frank(-4), not {copula!r:.60}.")
        if copula.dim != len(self.margins):
            raise InputError(
                f"The copula joins {copula.dim} variables, but there are {len(self.margins)} "
                "margins. IndependentBlocks joins several copulas."
            )
        with np.errstate(all="ignore"):
            if np.ndim(copula.logpdf_tails([tails.from_z(0.0)] * copula.dim)):
                raise InputError("The copula must have one value for each parameter.")
        object.__setattr__(self, "margins", checked)
        object.__setattr__(self, "copula", copula)

    @property
    def names(self) -> tuple[str, ...]:
        """The variables, in order."""
        return tuple(self.margins)

    @property
    def dim(self) -> int:
        """The number of variables."""
        return len(self.margins)

    def select(self, names: Sequence[str]) -> JointDistribution:
        """The distribution of some or all of the variables, in the order given.

        Parameters
        ----------
        names
            The variables to keep.

        Returns
        -------
        JointDistribution
            Their margins, and the copula among them.
        """
        if not names or len(set(names)) < len(names) or not set(names) <= set(self.names):
            raise InputError(f"Name each of {listing(self.names)} at most once; got {names!r}.")
        copula = marginal(self.copula, [self.names.index(name) for name in names])
        return replace(self, margins={name: self.margins[name] for name in names}, copula=copula)

    def _columns(self, x: Points) -> list[Array]:
        if isinstance(x, Mapping | pd.DataFrame | pd.Series):
            missing = [name for name in self.names if name not in x]
            if missing:
                raise InputError(f"The points lack {listing(missing)}.")
            return [numbers(name, x[name]) for name in self.names]
        array = numbers("x", x)
        if array.shape[-1:] != (self.dim,):
            raise InputError(f"Points must have shape (..., {self.dim}), not {array.shape}.")
        return list(np.moveaxis(array, -1, 0))

    def _probabilities(self, columns: Sequence[Array]) -> list[Tails]:
        return [m.cdf_tails(x) for m, x in zip(self.margins.values(), columns, strict=True)]

    def _masses(self, columns: Sequence[Array]) -> dict[int, Array]:
        """For each variable whose least value has a probability, by position: the points on it."""
        return {
            k: columns[k] == margin.support[0]
            for k, margin in enumerate(self.margins.values())
            if isinstance(margin, margins.Constant | margins.Floored)
        }

    def _log_dependence(self, columns: Sequence[Array]) -> Array:
        """The copula's part of `logpdf`. Of a value cut at 0 it takes the conditional cdf."""
        kinds = list(self.margins.values())
        varying = [k for k, kind in enumerate(kinds) if not isinstance(kind, margins.Constant)]
        if len(varying) < 2:
            return np.zeros(())
        u = self._probabilities(columns)
        terms = marginal(self.copula, varying).logpdf_tails([u[k] for k in varying])
        cut = {k: on for k, on in self._masses(columns).items() if k in varying and on.any()}
        if np.any(sum(cut.values()) > 1):
            raise InputError(
                "The density is not worked out where two variables are cut at 0 at once. Take "
                "each soil by itself, with select."
            )
        for k, on_mass in cut.items():
            order = [*(j for j in varying if j != k), k]
            censored = log_censored(self.copula.select(order), [u[j] for j in order])
            terms = np.where(on_mass, censored, terms)
        return terms

    def _values(self, u: Sequence[Tails]) -> dict[str, Array]:
        return {name: m.ppf_tails(p) for (name, m), p in zip(self.margins.items(), u, strict=True)}

    @quiet
    def at_scores(self, z: Array) -> dict[str, Array]:
        """The variables at points of independent standard normal space.

        Parameters
        ----------
        z
            The scores, of shape (..., dim).

        Returns
        -------
        dict
            Each variable's values, by name.
        """
        w = [tails.from_z(z[..., k]) for k in range(self.dim)]
        return self._values(self.copula.inverse_rosenblatt_tails(w))

    @quiet
    def scores(self, x: Points) -> Array:
        """The inverse of `at_scores`. A value with a probability of its own stands in its middle.

        Parameters
        ----------
        x
            A DataFrame or mapping with the variables' names, or an array of shape (..., dim).

        Returns
        -------
        ndarray
            Independent standard normal scores, of shape (..., dim).
        """
        columns = self._columns(x)
        u = self._probabilities(columns)
        for k, on_mass in self._masses(columns).items():
            p, q = u[k].p, u[k].q
            u[k] = tails.from_pq(np.where(on_mass, p / 2, p), np.where(on_mass, q + p / 2, q))
        scores = (each.z for each in self.copula.rosenblatt_tails(u))
        return np.stack(np.broadcast_arrays(*scores), axis=-1)

    @quiet
    def draw(self, n: int, rng: np.random.Generator) -> Array:
        """Draws from one generator as a bare array, for loops that seed their own chunks.

        Parameters
        ----------
        n
            How many.
        rng
            The generator to draw from.

        Returns
        -------
        ndarray
            Of shape (dim, n).
        """
        draws = np.empty((self.dim, n))
        for start in range(0, n, _BLOCK):
            block = draws[:, start : start + _BLOCK]
            values = self._values(self.copula.rvs_tails(block.shape[1:], rng))
            for row, column in zip(block, values.values(), strict=True):
                row[:] = column
        return draws

    def _frame(self, columns: Array) -> pd.DataFrame:
        frame = pd.DataFrame(columns.T, columns=list(self.names), copy=False)
        frame.attrs["simulated"] = True
        return frame

    @quiet
    def logpdf(self, x: Points) -> Floats:
        """The logarithm of the joint density.

        In a constant, or a variable that is cut at 0 and is 0, it is a probability. So its sum
        over the tests is their log-likelihood.

        Parameters
        ----------
        x
            A DataFrame or mapping with the variables' names, or an array of shape (..., dim).

        Returns
        -------
        float or ndarray
            One value for each point.
        """
        columns = self._columns(x)
        alone = sum(m.logpdf(x) for m, x in zip(self.margins.values(), columns, strict=True))
        total = alone + self._log_dependence(columns)
        # NaN comes only from the very end of a margin's range.
        return np.where(np.isnan(total) | (alone == -np.inf), -np.inf, total)[()]

    def pdf(self, x: Points) -> Floats:
        """The joint density.

        Parameters
        ----------
        x
            A DataFrame or mapping with the variables' names, or an array of shape (..., dim).

        Returns
        -------
        float or ndarray
            One value for each point.
        """
        return np.exp(self.logpdf(x))

    @quiet
    def cdf(self, x: Points) -> Floats:
        """The probability that every variable is at or below its value in x.

        Parameters
        ----------
        x
            A DataFrame or mapping with the variables' names, or an array of shape (..., dim).

        Returns
        -------
        float or ndarray
            One value for each point.
        """
        return self.copula.cdf_tails(self._probabilities(self._columns(x)))[()]

    @quiet
    def rosenblatt(self, x: Points) -> Array:
        """Each variable's cdf given those before it; for a vine, in its `conditioning_order`.

        Parameters
        ----------
        x
            A DataFrame or mapping with the variables' names, or an array of shape (..., dim).

        Returns
        -------
        ndarray
            Of shape (..., dim); independent uniforms if x is drawn from the model.
        """
        u = self._probabilities(self._columns(x))
        return stacked(self.copula.rosenblatt_tails(u), u)

    @quiet
    def inverse_rosenblatt(self, w: ArrayLike) -> Array:
        """The inverse of `rosenblatt`.

        Parameters
        ----------
        w
            Probabilities strictly between 0 and 1, of shape (..., dim).

        Returns
        -------
        ndarray
            The variables, of the same shape.
        """
        points = self.copula.as_tails(w)
        if any(np.any((each.p == 0) | (each.q == 0)) for each in points):
            raise InputError("w must lie strictly between 0 and 1.")
        values = self._values(self.copula.inverse_rosenblatt_tails(points))
        return np.stack(np.broadcast_arrays(*values.values()), axis=-1)

    def rvs(
        self,
        n: int,
        rng: Seed = None,
        *,
        executor: Executor | None = None,
        progress: Progress = False,
    ) -> pd.DataFrame:
        """Random draws.

        Parameters
        ----------
        n
            How many.
        rng
            A seed or a `numpy.random.Generator`; fresh entropy if left out.
        executor
            A `concurrent.futures.Executor` to share the work. The result does not depend on it.
        progress
            True draws a bar on standard error; a function is called with (done, total).

        Returns
        -------
        DataFrame
            A column for each variable, marked as simulated.
        """
        draws = np.empty((self.dim, limits.DRAWS_IN_MEMORY.count("n", n, 0)))
        for number, chunk in enumerate(self._chunks(n, rng, executor, progress)):
            draws[:, number * _CHUNK : (number + 1) * _CHUNK] = chunk
        return self._frame(draws)

    def rvs_in_chunks(
        self,
        n: int,
        rng: Seed = None,
        *,
        executor: Executor | None = None,
        progress: Progress = False,
    ) -> Iterator[pd.DataFrame]:
        """The draws of `rvs` a piece at a time, so that memory does not grow with n.

        Parameters
        ----------
        n
            How many in all.
        rng
            A seed or a `numpy.random.Generator`; fresh entropy if left out.
        executor
            A `concurrent.futures.Executor` to share the work. The result does not depend on it.
        progress
            True draws a bar on standard error; a function is called with (done, total).

        Returns
        -------
        iterator of DataFrame
            The pieces, in order.
        """
        n = limits.DRAWS_IN_PIECES.count("n", n)
        return map(self._frame, self._chunks(n, rng, executor, progress))

    def _chunks(
        self, n: int, rng: Seed, executor: Executor | None, progress: Progress
    ) -> Iterator[Array]:
        return run_chunks(
            self.draw, int(n), _CHUNK, label="Draws", rng=rng, executor=executor, progress=progress
        )

    def to_dict(self) -> Json:
        """What `save` writes."""
        return {
            "format_version": _FORMAT_VERSION,
            # A list, since JSON tools may reorder keys and the copula depends on the order.
            "margins": [{"name": name, **m.to_dict()} for name, m in self.margins.items()],
            "copula": self.copula.to_dict(),
            "simulated": self.simulated,
        }

    @classmethod
    def from_dict(cls, spec: Mapping[str, Any]) -> JointDistribution:
        """The inverse of `to_dict`.

        Parameters
        ----------
        spec
            The contents of a model file.

        Returns
        -------
        JointDistribution
            The model described.
        """
        if not isinstance(spec, Mapping) or "format_version" not in spec:
            raise InputError("It has no format_version, so it is not a pycopgeo model.")
        if spec["format_version"] != _FORMAT_VERSION:
            raise InputError(
                f"Its format_version is {spec['format_version']!r}, and this pycopgeo reads "
                f"{_FORMAT_VERSION}. Upgrade pycopgeo."
            )
        wrong = (set(spec) - {"simulated"}) ^ {"format_version", "margins", "copula"}
        if wrong:
            raise InputError(f"Missing or unknown keys: {listing(sorted(wrong))}.")
        try:
            entries = [dict(entry) for entry in spec["margins"]]
            by_name = {entry.pop("name"): entry for entry in entries}
        except (KeyError, TypeError, ValueError):
            raise InputError("margins must be a list, each with name, family and params.") from None
        if len(by_name) < len(entries):
            raise InputError("Two margins have the same name.")
        return cls(
            {name: margins.from_dict(entry) for name, entry in by_name.items()},
            copulas.from_dict(spec["copula"]),
            simulated=bool(spec.get("simulated", False)),
        )

    def save(self, path: FilePath) -> None:
        """Write the model as JSON, for `load_model`.

        Parameters
        ----------
        path
            The file to write.

        Raises
        ------
        InputError
            If a margin has no name that a file could hold (`pycopgeo.margins.can_be_saved`).
        """
        for name, margin in self.margins.items():
            if not margins.can_be_saved(margin):
                raise InputError(
                    f"The margin of {name}, {margin}, cannot be saved: a model file names each "
                    "distribution, and no name stands for this one. Use one that scipy.stats has "
                    "by name, or give its family a name of its own and pg.margins.register it."
                )
        write_text(path, json.dumps(self.to_dict(), indent=2, allow_nan=False) + "\n")

    def summary(self) -> Summary:
        facts = [(name, str(margin)) for name, margin in self.margins.items()]
        notes = [SIMULATED] if self.simulated else []
        return Summary("Joint distribution", [*facts, ("copula", self._copula_text)], notes=notes)

    @property
    def _copula_text(self) -> str:
        if isinstance(self.copula, copulas.Vine):
            return self.copula.described(self.names)
        return str(self.copula)


def latent_model(model: JointDistribution) -> JointDistribution:
    """The variables that vary, before any cut at 0: the part of a model that has a density."""
    kept = {
        name: margin.latent if isinstance(margin, margins.Floored) else margin
        for name, margin in model.margins.items()
        if not isinstance(margin, margins.Constant)
    }
    if not kept:
        raise InputError("Every variable of this model is a constant.")
    return replace(model if len(kept) == model.dim else model.select(list(kept)), margins=kept)


def _checked_margin(name: object, given: MarginLike) -> margins.Margin:
    if not isinstance(name, str):
        raise InputError(f"{name!r} must be a name with a margin; got {given!r:.60}.")
    try:
        margin = margins.as_margin(given)
    except InputError as error:
        raise InputError(f"{name!r} must be a name with a margin. {error}") from None
    if any(np.ndim(value) for value in (margin.params | margin.fixed).values()):
        raise InputError(f"The margin of {name} must have one value for each parameter.")
    return margin


def load_model(path: FilePath) -> JointDistribution:
    """Read a model that `JointDistribution.save` wrote.

    The file names its distributions, and no code in it is run. Register any family of your own
    before reading a file that names it.

    Parameters
    ----------
    path
        The JSON file.

    Returns
    -------
    JointDistribution
        The model as it was saved.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> model = pg.JointDistribution({"c": pg.margins.Gamma(16, 0.8)})
    >>> model.save("m.json")
    >>> pg.load_model("m.json") == model
    True
    """
    try:
        return JointDistribution.from_dict(read_json(path))
    except OSError as error:
        raise InputError(f"Cannot read the model {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"Cannot read the model {path}. {error}") from None
