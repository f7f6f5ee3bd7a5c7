"""Fitting a vine: Dissmann's selection, in which each pair is fitted and ranked like any other."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.notes import Note, caution, routine
from pycopgeo._support.results import Summary, cell, plain
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula, Vine
from pycopgeo.copulas.vines import Edge, Scores, Trees, pair_kendall_tau, select_trees
from pycopgeo.inference.fitting._candidates import templates
from pycopgeo.inference.fitting._copula_fit import CopulaFit
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._copula_search import search
from pycopgeo.inference.fitting._margin_fit import MarginFit, Unsuitable
from pycopgeo.inference.fitting._ranking import Ranking

# Those of VineCopula's families that keep both tails here, so that a small Pf stays exact.
PAIR_CANDIDATES = ("independence", "gaussian", "t", "clayton", "frank", "gumbel", "joe")
# A vine's gain about equals its risk with 30 tests, and exceeds it with 60 (benchmarks/vines.py).
_PAYS_FROM = 60

# Ranks families on two variables, which come with their margins' fits or with none.
PairRanker = Callable[[Sequence[Copula], Observed, Sequence[MarginFit]], Ranking[CopulaFit]]


@dataclass(frozen=True, repr=False, eq=False, init=False)
class VineFit(CopulaFit):
    """A fitted vine. In place of one theta it has `pairs`, the ranking of each pair's copulas."""

    copula: Vine  # type: ignore[assignment]

    pairs: Mapping[Edge, Ranking[CopulaFit]] = field(kw_only=True)
    names: Sequence[str] = field(kw_only=True)

    def __init__(
        self, pairs: Mapping[Edge, Ranking[CopulaFit]], margins: Sequence[MarginFit], method: str
    ) -> None:
        chosen = [ranking.best for ranking in pairs.values()]
        self.__dict__.update(
            pairs=pairs,
            names=[margin.variable.name for margin in margins],
            copula=Vine({edge.key: ranking.best.copula for edge, ranking in pairs.items()}),
            loglik=sum(fit.loglik for fit in chosen),
            n=chosen[0].n,
            method=method,
            on_boundary=any(fit.on_boundary for fit in chosen),
            position=np.concatenate([fit.position for fit in chosen]),
            margins=tuple(margin.distribution for margin in margins),
        )

    def _refuse(self) -> NoReturn:
        raise InputError(
            "A vine has no test of fit and no covariance here: leave it out of the candidates for "
            "those. Each of its pairs has an interval, and pg.inference.bootstrap_parameters "
            "resamples them all."
        )

    coordinates = coordinate_covariance = covariance = property(_refuse)  # type: ignore[assignment]

    @property
    def rotation(self) -> int:
        return 0

    @property
    def theta(self) -> None:
        return None

    @property
    def se(self) -> None:
        return None

    @property
    def df_se(self) -> None:
        return None

    def _labelled(self) -> Iterator[tuple[str, Ranking[CopulaFit]]]:
        return ((edge.label(self.names), ranking) for edge, ranking in self.pairs.items())

    @property
    def estimates(self) -> dict[str, float]:
        """Every parameter under its label, in the order of `refitted`."""
        found: dict[str, float] = {}
        for label, ranking in self._labelled():
            if (fit := ranking.best).k:
                values = fit.coordinates.parameters(fit.position).tolist()
                found |= zip((f"theta({label})", f"df({label})"), values, strict=False)
        return found

    def refitted(self, samples: Observed) -> Array:
        """The parameters for each row of samples, with the structure and the families held."""
        trees, found = Trees(), [np.empty((len(samples.rough_tau), 0))]
        scores = Scores(trees, dict(enumerate(samples.u)))
        for edge, ranking in self.pairs.items():
            space = ranking.best.coordinates
            if not space.size:
                trees.add(edge, ranking.best.copula)
                continue
            s = search(space, Observed(scores.at(edge)), ranking.best.method)
            found.append(space.parameters(s))
            # A row with no estimate keeps its NaN in `found`, and spoils no later search.
            trees.add(edge, space.copula(np.where(np.isnan(s), ranking.best.position, s)))
        return np.hstack(found)

    @property
    def interval_rows(self) -> list[tuple[object, ...]]:
        """As in `Fit.intervals`."""
        return [
            (f"copula of {label}: {fit.name}", "theta", fit.theta, *fit.confidence_interval())
            for label, ranking in self._labelled()
            if (fit := ranking.best).k
        ]

    @property
    def pair_table(self) -> tuple[str, pd.DataFrame]:
        """The chosen copula of each pair, with a caption."""
        rows = [
            {
                "pair": label,
                **ranking.best._brief(),
                "as good": ", ".join(ranking.indistinguishable[1:]),
            }
            for label, ranking in self._labelled()
        ]
        return "The vine's pairs; after | come the variables that are given", pd.DataFrame(rows)

    @property
    def notes(self) -> list[Note]:
        """What the vine's criterion and intervals do not show."""
        notes = [
            routine(
                "vine_selected",
                "The vine's criterion and intervals take its structure and families as known, "
                "though they were chosen from these tests; a later tree's intervals also take the "
                "earlier trees as known.",
            )
        ]
        if self.n < _PAYS_FROM:
            notes.append(
                caution(
                    "vine_few_tests",
                    f"With {self.n} tests a vine often picks the wrong family for a pair, even "
                    "where its criterion is the lowest.",
                    "Compare its Pf with the Gaussian copula's.",
                )
            )
        if bounded := [f"({label})" for label, each in self._labelled() if each.best.on_boundary]:
            notes.append(
                caution(
                    "on_boundary", f"The vine's estimate lies on a boundary for {listing(bounded)}."
                )
            )
        return notes

    def _brief(self) -> dict[str, Any]:
        taus = np.asarray(self.copula.tau())[np.triu_indices(self.copula.dim, 1)]
        return {"copula": self.name, "theta": None, "95% interval": None, "tau": taus}

    def _form(self) -> dict[str, Any]:
        pairs = [
            {
                "variables": [self.names[edge.first], self.names[edge.second]],
                "given": [self.names[k] for k in edge.given],
                **ranking.best.to_dict(),
            }
            for edge, ranking in self.pairs.items()
        ]
        return {"pairs": plain(pairs)}

    def summary(self) -> Summary:
        facts = [(key, cell(getattr(self, key))) for key in ("loglik", "aic", "bic")]
        title = f"vine copula by {self.method} (n = {self.n})"
        return Summary(title, facts, [self.pair_table], self.notes)


def fit_vine(
    observed: Observed,
    margins: Sequence[MarginFit],
    method: str,
    df: float | str | None,
    rank_pair: PairRanker,
) -> VineFit:
    """Choose the trees by Kendall's tau, and each pair's copula by `rank_pair`."""
    if len(observed.u) < 3:
        raise Unsuitable(Vine.family, "a vine needs three or more columns that vary")
    if observed.censored is not None:
        raise Unsuitable(Vine.family, "a vine is not fitted to censored or cut values")
    if method == "ml":
        raise Unsuitable(Vine.family, 'a vine is fitted tree by tree, and not by method="ml"')
    rankings: dict[Edge, Ranking[CopulaFit]] = {}

    def tau_of(at: list[Tails]) -> float:
        return pair_kendall_tau(at[0].logit, at[1].logit)

    def choose(edge: Edge, at: list[Tails]) -> Copula:
        own_margins = [] if edge.given else [margins[edge.first], margins[edge.second]]
        families = templates(PAIR_CANDIDATES, tau_of(at), df)
        rankings[edge] = rank_pair(families, Observed(at), own_margins)
        return rankings[edge].best.copula

    select_trees(observed.u, lambda _, at: abs(tau_of(at)), choose)
    return VineFit(rankings, margins, method)
