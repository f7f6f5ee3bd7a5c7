"""Many models at once, of mixed families: one a row, broadcasting with a last axis of points."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Generic, Self, TypeVar

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Floats
from pycopgeo.copulas import Copula, Family
from pycopgeo.inference.data import Variable
from pycopgeo.inference.fitting import Observed
from pycopgeo.inference.fitting.margin_likelihood import probabilities, terms
from pycopgeo.margins import Margin

Kind = TypeVar("Kind")
Member = TypeVar("Member")
Index = Array | slice | list[int]

_CENSORED_NODES = 12
_TABLED = 65


@dataclass(frozen=True)
class Rows(ABC, Generic[Kind, Member]):
    """Row r is of the family `kinds[code[r]]`, with the parameters `values[r]`."""

    kinds: Sequence[Kind]
    code: Array
    values: Array

    @abstractmethod
    def _member(self, kind: Kind, values: Array) -> Member:
        """One distribution whose parameters are columns, with a row for each of `values`."""

    @abstractmethod
    def _name(self, kind: Kind) -> str: ...

    @staticmethod
    def _stacked(values: Sequence[Array]) -> Array:
        return np.concatenate(values)

    def __len__(self) -> int:
        return self.code.size

    def take(self, index: Index) -> Self:
        return replace(self, code=self.code[index], values=self.values[index])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        kinds = list(dict.fromkeys(kind for part in parts for kind in part.kinds))
        codes = [np.array([kinds.index(kind) for kind in part.kinds])[part.code] for part in parts]
        return cls(kinds, np.concatenate(codes), cls._stacked([part.values for part in parts]))

    def shares(self) -> dict[str, float]:
        """The share of the rows that each family has, greatest first."""
        name_of_row = np.array([self._name(kind) for kind in self.kinds])[self.code]
        names, counts = np.unique(name_of_row, return_counts=True)
        order = np.argsort(-counts, kind="stable")
        return {str(names[k]): int(counts[k]) / len(self) for k in order}

    def _groups(self) -> Iterator[tuple[Array, Member]]:
        for number, kind in enumerate(self.kinds):
            rows = np.flatnonzero(self.code == number)
            if rows.size:
                yield rows, self._member(kind, self.values[rows])

    def gather(self, compute: Callable[[Member, Array], Floats], width: int) -> Array:
        """``compute(member, rows)`` of each family, put together by row."""
        result = np.empty((len(self), width))
        for rows, member in self._groups():
            result[rows] = compute(member, rows)
        return result

    def gather_tails(self, compute: Callable[[Member, Array], Tails], width: int) -> Tails:
        """As `gather`, for probabilities."""
        logp, logq = np.empty((2, len(self), width))
        for rows, member in self._groups():
            found = compute(member, rows)
            logp[rows], logq[rows] = found.logp, found.logq
        return Tails(logp=logp, logq=logq)


class MarginRows(Rows[type[Margin], Margin]):
    """`values` has a column a parameter. A family with fewer than the others leaves NaN there."""

    @classmethod
    def of(cls, margin: Margin) -> MarginRows:
        """The rows of one family, from a margin whose parameters are numbers or columns."""
        values = np.column_stack(margin.fitted_values)
        return cls([type(margin)], np.zeros(len(values), dtype=int), values)

    def _member(self, kind: type[Margin], values: Array) -> Margin:
        return kind.unchecked(*(values[:, k : k + 1] for k in range(len(kind.lower_bounds))))

    def _name(self, kind: type[Margin]) -> str:
        return kind.family

    @staticmethod
    def _stacked(values: Sequence[Array]) -> Array:
        width = max(each.shape[1] for each in values)
        padding = [np.full((len(each), width - each.shape[1]), np.nan) for each in values]
        return np.concatenate([np.hstack(pair) for pair in zip(values, padding, strict=True)])

    def cdf(self, x: Array) -> Tails:
        """At points x that all rows share."""
        return self.gather_tails(lambda margin, _: margin.cdf_tails(x), x.size)

    def logpdf(self, x: Array) -> Array:
        """At points x that all rows share."""
        return self.gather(lambda margin, _: margin.logpdf(x), x.size)

    def ppf(self, u: Tails) -> Array:
        """At probabilities with a row for each margin."""
        return self.gather(lambda margin, rows: margin.ppf_tails(u.part(rows)), u.logp.shape[-1])

    def loglik(self, variable: Variable) -> Array:
        """Of one sample that all rows share."""
        return self.gather(lambda margin, _: terms(margin, variable).sum(-1)[:, None], 1)[:, 0]

    def probabilities(self, variable: Variable) -> Tails:
        """Of one sample that all rows share, or of a sample for each."""

        def of_rows(margin: Margin, rows: Array) -> Tails:
            return probabilities(margin, variable if variable.x.ndim == 1 else variable.take(rows))

        return self.gather_tails(of_rows, variable.x.shape[-1])


class CopulaRows(Rows[Copula, Copula]):
    """`kinds` are templates, each with its rotation, and `values` their search coordinate."""

    @classmethod
    def near(cls, copula: Copula) -> CopulaRows:
        """One row, whose tau is about that of `copula`."""
        s = copula.coordinate_near_tau(copula.pair_tau()) if isinstance(copula, Family) else 0.0
        return cls([copula], np.zeros(1, dtype=int), np.array([s]))

    def _member(self, kind: Copula, values: Array) -> Copula:
        return kind.at_coordinate(values[:, None]) if isinstance(kind, Family) else kind

    def _name(self, kind: Copula) -> str:
        return kind.name

    def loglik_terms(self, observed: Observed) -> Array:
        """`Observed.terms` of each row's copula on that row of the data."""

        def of_rows(copula: Copula, rows: Array) -> Array:
            flags = None if observed.censored is None else observed.censored[rows]
            return Observed([u.part(rows) for u in observed.u], flags, observed.which).terms(copula)

        return self.gather(of_rows, observed.u[0].logp.shape[-1])

    def conditional(self, u: Tails, v: Tails) -> Tails:
        """P(V <= v | U = u)."""
        return self.gather_tails(
            lambda copula, rows: copula.rosenblatt_tails([u.part(rows), v.part(rows)])[1],
            u.logp.shape[-1],
        )

    def conditional_inverse(self, u: Tails, w: Tails) -> Tails:
        """The v with P(V <= v | U = u) = w."""
        return self.gather_tails(
            lambda copula, rows: copula.inverse_rosenblatt_tails([u.part(rows), w.part(rows)])[1],
            u.logp.shape[-1],
        )

    def second_scores(self, nodes: Array) -> Array:
        """About the normal score of `conditional_inverse`, at each pair of the scores `nodes`."""
        found = np.empty((len(self), nodes.size**2))
        for number in np.unique(self.code):
            rows = self.code == number
            coordinates, table = _second_scores(self.kinds[number], tuple(nodes))
            place = np.interp(self.values[rows], coordinates, np.arange(len(table)))
            node = np.minimum(place.astype(int), len(table) - 2)
            found[rows] = table[node] + (place - node)[:, None] * (table[node + 1] - table[node])
        return found


@lru_cache(maxsize=128)
@quiet
def _second_scores(kind: Copula, nodes: tuple[float, ...]) -> tuple[Array, Array]:
    """A row for each of some coordinates that span the family."""
    s = (
        np.linspace(*kind.coordinate_bounds, _TABLED)
        if isinstance(kind, Family)
        else np.arange(2.0)
    )
    u, w = (np.tile(z.ravel(), (len(s), 1)) for z in np.meshgrid(nodes, nodes, indexing="ij"))
    rows = CopulaRows([kind], np.zeros(len(s), dtype=int), s)
    return s, np.clip(
        np.nan_to_num(rows.conditional_inverse(tails.from_z(u), tails.from_z(w)).z), -40, 40
    )


@dataclass(frozen=True)
class Ensemble:
    """Joint distributions of one variable or more.

    `copula` joins the first two, and is independence where there is one. The normal score of each
    further variable is a sum of the independent scores up to its own, with the weights `loadings`:
    of shape (rows, further variables, all variables), each last axis a unit vector.
    """

    margins: tuple[MarginRows, ...]
    copula: CopulaRows
    loadings: Array | None = None

    @property
    def dim(self) -> int:
        return len(self.margins)

    @property
    def first(self) -> MarginRows:
        return self.margins[0]

    @property
    def second(self) -> MarginRows:
        return self.margins[1]

    def __len__(self) -> int:
        return len(self.copula)

    def take(self, index: Index) -> Ensemble:
        margins = tuple(margin.take(index) for margin in self.margins)
        loadings = None if self.loadings is None else self.loadings[index]
        return Ensemble(margins, self.copula.take(index), loadings)

    @staticmethod
    def joined(parts: Sequence[Ensemble]) -> Ensemble:
        margins = zip(*(part.margins for part in parts), strict=True)
        loadings = [part.loadings for part in parts if part.loadings is not None]
        return Ensemble(
            tuple(map(MarginRows.joined, margins)),
            CopulaRows.joined([part.copula for part in parts]),
            np.concatenate(loadings) if loadings else None,
        )

    def swapped(self) -> Ensemble:
        """The same models of two variables, in the other order."""
        kinds = [kind.select((1, 0)) for kind in self.copula.kinds]
        return Ensemble(self.margins[::-1], CopulaRows(kinds, self.copula.code, self.copula.values))

    def at_scores(self, z: Array) -> Array:
        """The variables, from independent standard normal scores of shape (dim, rows, points)."""
        u = [tails.from_z(z[0])]
        if self.dim > 1:
            u.append(self.copula.conditional_inverse(u[0], tails.from_z(z[1])))
        if self.loadings is not None:
            u += map(tails.from_z, np.einsum("rfd,drk->frk", self.loadings, z))
        return np.array([margin.ppf(each) for margin, each in zip(self.margins, u, strict=True)])

    def on_grid(self, nodes: Array) -> Array:
        """About `at_scores` of one or two variables at each pair of `nodes`, from tables."""
        first = self.first.ppf(tails.from_z(np.tile(nodes, (len(self), 1)))).repeat(
            nodes.size, axis=1
        )
        if self.dim == 1:
            return first[None]
        count, reach = 2 * nodes.size - 1, 1.5 * nodes[-1]
        line = self.second.ppf(
            tails.from_z(np.tile(np.linspace(-reach, reach, count), (len(self), 1)))
        )
        place = np.clip((self.copula.second_scores(nodes) / reach + 1) / 2, 0, 1 - 1e-9) * (
            count - 1
        )
        node = place.astype(int) + count * np.arange(len(self))[:, None]
        low = line.take(node)
        return np.array([first, low + place % 1 * (line.take(node + 1) - low)])

    def scores_and_log_density(self, x: Array) -> tuple[Array, Array]:
        """The inverse of `at_scores`, and `log_density`."""
        u = [margin.cdf(row) for margin, row in zip(self.margins, x, strict=True)]
        return self._scores(u), self.log_density(x, u)

    def _scores(self, u: Sequence[Tails]) -> Array:
        z = [u[0].z] if self.dim == 1 else [u[0].z, self.copula.conditional(u[0], u[1]).z]
        for k, weights in enumerate(self._further_loadings, start=2):
            explained = sum(weights[:, j, None] * z[j] for j in range(k))
            z.append((u[k].z - explained) / weights[:, k, None])
        return np.array(z)

    @property
    def _further_loadings(self) -> Sequence[Array]:
        return [] if self.loadings is None else list(self.loadings.swapaxes(0, 1))

    def log_density(self, x: Array, u: Sequence[Tails] | None = None) -> Array:
        """Of each model, at points of shape (dim, points) that all rows share."""
        pairs = list(zip(self.margins, x, strict=True))
        total = np.sum([margin.logpdf(row) for margin, row in pairs], axis=0)
        if self.dim > 1:
            total += self._log_copula_density(u or [margin.cdf(row) for margin, row in pairs])
        return np.fmax(total, -np.inf)  # NaN is outside a margin's range

    def _log_copula_density(self, u: Sequence[Tails]) -> Array:
        total = self.copula.loglik_terms(Observed(u[:2]))
        if self.loadings is not None:
            z = self._scores(u)
            for k, weights in enumerate(self._further_loadings, start=2):
                total += (u[k].z ** 2 - z[k] ** 2) / 2 - np.log(weights[:, k, None])
        return total

    def _copula_terms(self, observed: Observed) -> Array:
        """As `Observed.terms`. Past two variables, a censored value is integrated out."""
        if self.loadings is None:
            return self.copula.loglik_terms(observed)
        found = self._log_copula_density(observed.u)
        if observed.censored is not None and observed.censored.any():
            tests = np.flatnonzero(observed.censored[0])
            # Gauss-Legendre in the square root of the probability, as a share of the limit's.
            nodes, weights = np.polynomial.legendre.leggauss(_CENSORED_NODES)
            root = (nodes + 1) / 2
            u = [each.part(np.s_[:, tests.repeat(root.size)]) for each in observed.u]
            hidden = u[observed.which].logp + np.tile(2 * np.log(root), tests.size)
            u[observed.which] = tails.from_logp(hidden)
            density = np.exp(self._log_copula_density(u)).reshape(len(self), tests.size, -1)
            found[:, tests] = np.log(density @ (weights * root))
        return found

    def log_likelihood(self, variables: Sequence[Variable]) -> Array:
        """Of each model, for tests that may be censored. NaN where a model cannot hold them."""
        pairs = zip(self.margins, variables, strict=True)
        total = np.sum([margin.loglik(variable) for margin, variable in pairs], axis=0)
        if self.dim > 1:
            total += self._copula_terms(observe_rows(self.margins, variables)).sum(axis=-1)
        return total


def observe_rows(margins: Sequence[MarginRows], variables: Sequence[Variable]) -> Observed:
    """`Observed.through`, with other margins in each row."""
    u = [rows.probabilities(variable) for rows, variable in zip(margins, variables, strict=True)]
    for which, variable in enumerate(variables):
        if variable.censored is not None:
            return Observed(u, np.broadcast_to(variable.censored, u[0].logp.shape), which)
    return Observed(u)
