"""How often each family of margins and of copulas is the true one, over earlier sites."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from pycopgeo import inference
from pycopgeo._support.errors import ConvergenceError, InputError
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Independence
from pycopgeo.inference.fitting import MarginFit
from pycopgeo.margins import Margin, Normal, TruncatedNormal

# For each of `PARTS`, a number for each family by its name.
ByFamily: TypeAlias = Mapping[str, Mapping[str, float]]

PARTS = ("c", "phi", "copula")
_LEAST_TESTS = 8
_IMAGINED_SITES = 1.0  # of each family, so that none is ruled out
_EM_STEPS = 200
_NEGLIGIBLE_CUT = 1e-3


def repeats_the_normal(kind: type[Margin], normal: Margin | None) -> bool:
    """A truncated normal that cuts off next to nothing would count the normal twice."""
    return kind is TruncatedNormal and normal is not None and bool(normal.cdf(0) < _NEGLIGIBLE_CUT)


def distinct_fits(fits: Iterable[MarginFit]) -> list[MarginFit]:
    fits = list(fits)
    normal = {type(fit.distribution): fit.distribution for fit in fits}.get(Normal)
    return [fit for fit in fits if not repeats_the_normal(type(fit.distribution), normal)]


def likelihoods(c: Array, phi: Array) -> ByFamily:
    """Each family's greatest, over that of the best. A part that the site cannot show is absent."""
    if c.size < _LEAST_TESTS:
        return {}
    try:
        found = inference.fit({"c": c, "phi": phi}, zeros="cut" if c.min() <= 0 else None)
    except (InputError, ConvergenceError):  # its scatter still counts
        return {}
    logs = {
        name: pd.Series({each.family: each.loglik for each in distinct_fits(ranking)})
        for name, ranking in found.margins.items()
        if found.data[name].min() > 0  # zeros rule out some families, whatever the soil
    }
    copulas = [each for each in found.copulas if not isinstance(each.copula, Independence)]
    if copulas:
        families = [each.copula.family for each in copulas]
        logs["copula"] = pd.Series([each.loglik for each in copulas], families)
    # A copula's is the mean over its rotations.
    return {
        part: np.exp(values - values.max()).groupby(level=0).mean().to_dict()
        for part, values in logs.items()
    }


def learn_families(sites: Sequence[ByFamily]) -> ByFamily:
    """The shares of a mixture over the sites, by the EM algorithm."""
    learned = {}
    for part in PARTS:
        table = pd.DataFrame([site[part] for site in sites if part in site]).fillna(0)
        if table.empty:
            continue
        of_sites, shares = table.to_numpy(), np.ones(table.shape[1])
        for _ in range(_EM_STEPS):
            chances = of_sites * shares
            shares = (chances / chances.sum(axis=1, keepdims=True)).sum(axis=0) + _IMAGINED_SITES
        learned[part] = dict(zip(table.columns, (shares / shares.sum()).tolist(), strict=True))
    return learned


def odds(shares: Mapping[str, float], family: str) -> float:
    """Against an average family, which is what one that the sites never tried counts as."""
    return shares[family] * len(shares) / sum(shares.values()) if family in shares else 1.0
