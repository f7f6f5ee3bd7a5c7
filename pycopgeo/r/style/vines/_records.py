"""VineCopula's two objects, BiCop and RVineMatrix."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pycopgeo._support.notes import Note
from pycopgeo._support.results import Summary
from pycopgeo.copulas import Copula
from pycopgeo.r.style._record import Record
from pycopgeo.r.vinecopula._codes import Pair
from pycopgeo.r.vinecopula._matrix import VineMatrix

_OF_A_FIT = ("nobs", "logLik", "AIC", "BIC")


class VineRecord(Record):
    """A BiCop or an RVineMatrix."""

    @property
    def copula(self) -> Copula:
        """pycopgeo's own copula."""
        return self.result


def summarised(object: VineRecord) -> VineRecord:
    """It prints as its summary already."""
    return object


def criteria(loglik: float, npars: int, nobs: int) -> dict[str, float]:
    aic, bic = (cost * npars - 2 * loglik for cost in (2, math.log(nobs)))
    return dict(zip(_OF_A_FIT, (nobs, loglik, aic, bic), strict=True))


def _beta(copula: Copula) -> float:
    """Blomqvist's."""
    return 4 * float(copula.cdf([0.5, 0.5])) - 1


def pair_record(
    pair: Pair, of_fit: Mapping[str, float] | None = None, notes: Sequence[Note] = ()
) -> VineRecord:
    copula, of_fit = pair.copula, of_fit or {}
    lower, upper = copula.tail_dependence()
    parts = {
        **pair._asdict(),
        "npars": pair.code.kind.npars,
        "familyname": pair.code.name(short=False),
        "tau": copula.tau(),
        "beta": _beta(copula),
        "taildep": Record("Tail dependence", {"lower": lower, "upper": upper}),
        **of_fit,
    }
    names = ["family", *("par", "par2")[: pair.code.kind.npars], "tau", *of_fit]
    title = f"Bivariate copula: {parts['familyname']}"
    shown = Summary(title, [(name, parts[name]) for name in names], notes=notes)
    return VineRecord("BiCop", parts, copula, notes, shown=shown)


def _type(stated: VineMatrix) -> str:
    """R calls a vine of three variables, which is both, a C-vine."""
    dim, edges = len(stated.matrix), stated.edges.values()
    first_tree = [k for edge in edges if not edge.given for k in edge.key]
    # Its trees are stars if all edges of each later tree are given the same variables.
    if len({edge.given for edge in edges}) == dim - 1:
        return "C-vine"
    return "D-vine" if np.bincount(first_tree).max() == 2 else "R-vine"


def vine_record(
    stated: VineMatrix,
    names: Sequence[str] | None = None,
    of_fit: Mapping[str, object] | None = None,
    notes: Sequence[Note] = (),
) -> VineRecord:
    copulas, of_fit = stated.copulas, of_fit or {}
    taus = {cell: float(copula.tau()) for cell, copula in copulas.items()}
    ends = {cell: copula.tail_dependence() for cell, copula in copulas.items()}
    taildep = {
        end: stated.filled({cell: getattr(each, end) for cell, each in ends.items()})
        for end in ("lower", "upper")
    }
    parts = {
        "Matrix": stated.matrix,
        "family": stated.part("family").astype(int),
        "par": stated.part("par"),
        "par2": stated.part("par2"),
        "names": None if names is None else list(names),
        "type": _type(stated),
        "tau": stated.filled(taus),
        "taildep": Record("Tail dependence", taildep),
        "beta": stated.filled({cell: _beta(copula) for cell, copula in copulas.items()}),
        **of_fit,
    }
    labels, rows = names or range(1, len(stated.matrix) + 1), []
    for cell, edge in stated.edges.items():
        pair = stated.pairs[cell]
        values = (pair.family, pair.code.name(short=True), pair.par, pair.par2, taus[cell])
        rows.append((len(edge.given) + 1, edge.label(labels), *values))
    table = pd.DataFrame(rows, columns=["tree", "edge", "family", "cop", "par", "par2", "tau"])
    facts = [(name, parts[name]) for name in _OF_A_FIT if name in parts]
    shown = Summary(f"{parts['type']} copula", facts, [("Pair copulas", table)], notes)
    return VineRecord("RVineMatrix", parts, stated.vine, notes, shown=shown)
