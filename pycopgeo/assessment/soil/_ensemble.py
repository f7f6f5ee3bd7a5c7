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
from pycopgeo.inference.fitting import Coordinates, Observed
from pycopgeo.inference.fitting.margin_likelihood import probabilities, terms
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Margin

Kind = TypeVar("Kind")
Member = TypeVar("Member")
Index = Array | slice | list[int]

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

    def __len__(self) -> int:
        return self.code.size

    def take(self, index: Index) -> Self:
        return replace(self, code=self.code[index], values=self.values[index])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        kinds = list(dict.fromkeys(kind for part in parts for kind in part.kinds))
        place = {kind: number for number, kind in enumerate(kinds)}
        codes = [np.array([place[kind] for kind in part.kinds])[part.code] for part in parts]
        values = np.full((sum(map(len, parts)), max(p.values.shape[1] for p in parts)), np.nan)
        for part, end in zip(parts, np.cumsum(list(map(len, parts))), strict=True):
            values[end - len(part) : end, : part.values.shape[1]] = part.values
        return cls(kinds, np.concatenate(codes), values)

    @property
    def names(self) -> Array:
        """Of each row's family."""
        return np.array([self._name(kind) for kind in self.kinds])[self.code]

    def shares(self, weights: Array | None = None) -> dict[str, float]:
        """The share of the rows, or of their weights, that each family has; greatest first."""
        names, family = np.unique(self.names, return_inverse=True)
        totals = np.bincount(family, weights)
        order = np.argsort(-totals, kind="stable")
        return {str(names[k]): float(totals[k] / totals.sum()) for k in order}

    def _groups(self) -> Iterator[tuple[Array, Member]]:
        for number in np.flatnonzero(np.bincount(self.code)).tolist():
            rows = np.flatnonzero(self.code == number)
            yield rows, self._member(self.kinds[number], self.values[rows])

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

    def member(self, row: int) -> Margin:
        kind = self.kinds[self.code[row]]
        return kind.checked(*self.values[row, : len(kind.lower_bounds)].tolist())

    def moments(self) -> Array:
        """The mean and the sd of each row."""
        return self.gather(lambda margin, _: np.hstack(margin.moments()), 2)

    def _name(self, kind: type[Margin]) -> str:
        return kind.family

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
    """`kinds` are templates, and `values` each pair's `Coordinates`: NaN keeps the template."""

    @classmethod
    def of(cls, copulas: Sequence[Copula]) -> CopulaRows:
        return cls(copulas, np.arange(len(copulas)), np.full((len(copulas), 1), np.nan))

    @classmethod
    def near(cls, copula: Copula) -> CopulaRows:
        """One row, whose tau is about that of a `copula` of two variables."""
        s = copula.coordinate_near_tau(copula.pair_tau()) if isinstance(copula, Family) else 0.0
        return cls([copula], np.zeros(1, dtype=int), np.full((1, 1), s))

    def _member(self, kind: Copula, values: Array) -> Copula:
        if not isinstance(kind, Family) or np.isnan(values[0, 0]):
            return kind
        return self._coordinates(kind).copula(values)

    def _coordinates(self, kind: Family) -> Coordinates:
        return Coordinates(kind, dim=round(0.5 + np.sqrt(2 * self.values.shape[1] + 0.25)))

    def member(self, row: int) -> Copula:
        kind, values = self.kinds[self.code[row]], self.values[row]
        if not isinstance(kind, Family) or np.isnan(values[0]):
            return kind
        space = self._coordinates(kind)
        return space.checked_copula(values[: space.size])

    def _name(self, kind: Copula) -> str:
        return kind.name

    def loglik_terms(self, observed: Observed) -> Array:
        """`Observed.terms` of each row's copula on that row of the data."""

        def of_rows(copula: Copula, rows: Array) -> Array:
            flags = None if observed.censored is None else observed.censored[rows]
            return Observed([u.part(rows) for u in observed.u], flags, observed.which).terms(copula)

        return self.gather(of_rows, observed.u[0].logp.shape[-1])

    def rosenblatt(self, u: Sequence[Tails], inverse: bool = False) -> list[Tails]:
        """Each variable's probability given those before it, or the way back from those."""
        logs = np.empty((len(u) - 1, 2, len(self), u[0].logp.shape[-1]))
        for rows, copula in self._groups() if len(u) > 1 else ():
            transform = copula.inverse_rosenblatt_tails if inverse else copula.rosenblatt_tails
            for into, found in zip(
                logs, transform([each.part(rows) for each in u])[1:], strict=True
            ):
                into[0, rows], into[1, rows] = found.logp, found.logq
        return [u[0], *(Tails(logp=logp, logq=logq) for logp, logq in logs)]

    def second_scores(self, nodes: Array) -> Array:
        """Roughly the second normal score of the inverse `rosenblatt`, at each pair of `nodes`."""
        found = np.empty((len(self), nodes.size**2))
        for number in np.unique(self.code):
            rows = self.code == number
            coordinates, table = _second_scores(self.kinds[number], tuple(nodes))
            place = np.interp(self.values[rows, 0], coordinates, np.arange(len(table)))
            node = np.minimum(place.astype(int), len(table) - 2)
            found[rows] = table[node] + (place - node)[:, None] * (table[node + 1] - table[node])
        return found


@lru_cache(maxsize=128)
@quiet
def _second_scores(kind: Copula, nodes: tuple[float, ...]) -> tuple[Array, Array]:
    """A row for each of some coordinates that span the family."""
    low, high = kind.coordinate_bounds if isinstance(kind, Family) else (0, 1)
    s = np.linspace(low, high, _TABLED)
    pairs = np.meshgrid(nodes, nodes, indexing="ij")
    w = [tails.from_z(np.tile(z.ravel(), (len(s), 1))) for z in pairs]
    rows = CopulaRows([kind], np.zeros(len(s), dtype=int), s[:, None])
    return s, np.clip(np.nan_to_num(rows.rosenblatt(w, inverse=True)[1].z), -40, 40)


@dataclass(frozen=True)
class Ensemble:
    """Joint distributions of one variable or more."""

    margins: tuple[MarginRows, ...]
    copula: CopulaRows

    @classmethod
    def of(cls, models: Sequence[JointDistribution], names: Sequence[str]) -> Ensemble:
        """Of those variables, before any cut."""
        columns = ([model.margins[name] for model in models] for name in names)
        margins = ([MarginRows.of(getattr(m, "latent", m)) for m in column] for column in columns)
        copulas = [model.select(names).copula for model in models]
        if len(names) > 2:
            rows = CopulaRows.of(copulas)
        else:
            rows = CopulaRows.joined(list(map(CopulaRows.near, copulas)))
        return cls(tuple(map(MarginRows.joined, margins)), rows)

    @property
    def dim(self) -> int:
        return len(self.margins)

    @property
    def parts(self) -> Sequence[MarginRows | CopulaRows]:
        return *self.margins, self.copula

    @property
    def first(self) -> MarginRows:
        return self.margins[0]

    @property
    def second(self) -> MarginRows:
        return self.margins[1]

    def __len__(self) -> int:
        return len(self.copula)

    def take(self, index: Index) -> Ensemble:
        return Ensemble(tuple(rows.take(index) for rows in self.margins), self.copula.take(index))

    @staticmethod
    def joined(parts: Sequence[Ensemble]) -> Ensemble:
        margins = zip(*(part.margins for part in parts), strict=True)
        copula = CopulaRows.joined([part.copula for part in parts])
        return Ensemble(tuple(map(MarginRows.joined, margins)), copula)

    def swapped(self) -> Ensemble:
        """The same models of two variables, in the other order."""
        kinds = [kind.select((1, 0)) for kind in self.copula.kinds]
        return Ensemble(self.margins[::-1], CopulaRows(kinds, self.copula.code, self.copula.values))

    def at_scores(self, z: Array) -> Array:
        """The variables, from independent standard normal scores of shape (dim, rows, points)."""
        u = self.copula.rosenblatt(list(map(tails.from_z, z)), inverse=True)
        return np.array([margin.ppf(each) for margin, each in zip(self.margins, u, strict=True)])

    def on_grid(self, nodes: Array) -> Array:
        """About `at_scores` of one or two variables at each pair of `nodes`, from tables."""

        def at(margins: MarginRows, z: Array) -> Array:
            return margins.ppf(tails.from_z(np.tile(z, (len(self), 1))))

        first = at(self.first, nodes).repeat(nodes.size, axis=1)
        if self.dim == 1:
            return first[None]
        count, reach = 2 * nodes.size - 1, 1.5 * nodes[-1]
        line = at(self.second, np.linspace(-reach, reach, count))
        share = np.clip((self.copula.second_scores(nodes) / reach + 1) / 2, 0, 1 - 1e-9)
        place = share * (count - 1)
        node = place.astype(int) + count * np.arange(len(self))[:, None]
        low = line.take(node)
        return np.array([first, low + place % 1 * (line.take(node + 1) - low)])

    def scores_and_log_density(self, x: Array) -> tuple[Array, Array]:
        """The inverse of `at_scores`, and `log_density`."""
        u = [margin.cdf(row) for margin, row in zip(self.margins, x, strict=True)]
        return np.array([each.z for each in self.copula.rosenblatt(u)]), self.log_density(x, u)

    def log_density(self, x: Array, u: Sequence[Tails] | None = None) -> Array:
        """Of each model, at points of shape (dim, points) that all rows share."""
        pairs = list(zip(self.margins, x, strict=True))
        total = np.sum([margin.logpdf(row) for margin, row in pairs], axis=0)
        if self.dim > 1:
            total += self.copula.loglik_terms(Observed(u or [m.cdf(row) for m, row in pairs]))
        return np.fmax(total, -np.inf)  # NaN is outside a margin's range

    def log_likelihood(self, variables: Sequence[Variable]) -> Array:
        """Of each model, for tests that may be censored. NaN where a model cannot hold them.

        One variable may stand for the first of several that are independent.
        """
        pairs = zip(self.margins, variables, strict=len(variables) > 1)
        total = np.sum([margin.loglik(variable) for margin, variable in pairs], axis=0)
        if len(variables) > 1:
            total += self.copula.loglik_terms(observe_rows(self.margins, variables)).sum(axis=-1)
        return total


def observe_rows(margins: Sequence[MarginRows], variables: Sequence[Variable]) -> Observed:
    """`Observed.through`, with other margins in each row."""
    u = [rows.probabilities(variable) for rows, variable in zip(margins, variables, strict=True)]
    for which, variable in enumerate(variables):
        if variable.censored is not None:
            return Observed(u, np.broadcast_to(variable.censored, u[0].logp.shape), which)
    return Observed(u)
