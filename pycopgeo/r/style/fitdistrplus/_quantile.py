"""R's generic quantile."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.parameters import numbers, parameter, probabilities
from pycopgeo._support.results import Result, Summary
from pycopgeo._support.typing import Array
from pycopgeo.inference import DistributionFit, MarginFit
from pycopgeo.inference.univariate import percentiles
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.fitdistrplus._bootdist import BootRecord
from pycopgeo.r.style.fitdistrplus._fit import FitRecord
from pycopgeo.r.style.fitdistrplus._request import quantile_rule


def interval_levels(kind: str, level: float) -> list[float]:
    """The probabilities of the one or two ends of an interval."""
    level = float(parameter("CI_level", level, 0, 1))
    levels = {
        "two.sided": [(1 - level) / 2, (1 + level) / 2],
        "less": [level],
        "greater": [1 - level],
    }
    kind = "two.sided" if kind == "two_sided" else kind
    check_choice("CI_type", kind, levels)
    return levels[kind]


def _of_values(x: object, probs: ArrayLike | None, number: int) -> pd.Series:
    values = numbers("x", x).ravel()
    if not values.size:
        raise InputError("x holds no value.")
    p = np.linspace(0, 1, 5) if probs is None else np.ravel(probabilities("probs", probs))
    rule: Any = quantile_rule("type", number)
    return pd.Series(np.quantile(values, p, method=rule), [f"{100 * each:.7g}%" for each in p])


@r_function
def quantile(
    x: Result | ArrayLike,
    probs: ArrayLike | None = None,
    CI_type: str = "two.sided",
    CI_level: float = 0.95,
    *,
    type: int = 7,
) -> Record | pd.Series:
    """The quantiles of a fitted distribution; of a bootstrap, with their intervals.

    Parameters
    ----------
    x
        What `fitdist`, `fitdistcens`, `bootdist` or `bootdistcens` returned, or pycopgeo's own fit
        of one variable. Plain values give their sample quantiles, as a Series.
    probs
        By default 0.1, 0.2, ..., 0.9; for plain values the quartiles and both extremes.
    CI_type
        ``"two.sided"``; ``"less"`` for an upper limit only, or ``"greater"`` for a lower one.
    CI_level
        The intervals' confidence level.
    type
        For plain values: one of R's nine definitions.

    Returns
    -------
    Record or Series
        ``quantiles``, with a column for each of ``probs``. For a bootstrap also ``quantCI``,
        ``quantmedian``, ``bootquant``, ``CI_type``, ``CI_level``, ``nbboot`` and ``nbconverg``.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdist, quantile
    >>> quantile(fitdist([8, 12, 10, 15, 5], "norm"), probs=[0.05, 0.5]).quantiles.round(2)
              p=0.05  p=0.5
    estimate     4.4   10.0
    """
    if not isinstance(x, Result):
        return _of_values(x, probs, type)
    fit = x.fitpart if isinstance(x, BootRecord) else x
    fit = fit.fit if isinstance(fit, FitRecord) else fit
    if not isinstance(fit, DistributionFit | MarginFit):
        raise InputError(f"quantile takes a fit of one variable, not {x.summary().title}.")
    p = np.arange(1, 10) / 10 if probs is None else np.ravel(probabilities("probs", probs))

    def table(values: Array, index: Sequence[str] | None) -> pd.DataFrame:
        return pd.DataFrame(np.atleast_2d(values), index, [f"p={each:.15g}" for each in p])

    rows = [table(np.asarray(fit.distribution.ppf(p)), ["estimate"])]
    parts: dict[str, Any] = {"quantiles": rows[0], "probs": p}
    if isinstance(x, BootRecord):
        levels, each = interval_levels(CI_type, CI_level), x.of_each(lambda margin: margin.ppf(p))
        median = table(percentiles(each, [0.5]), ["estimate"])
        interval = table(percentiles(each, levels), [f"{100 * level:.10g} %" for level in levels])
        rows += [median.set_axis(["median"]), interval]
        parts |= {"bootquant": table(each, None), "quantCI": interval, "quantmedian": median}
        parts |= {"CI_type": CI_type, "CI_level": CI_level}
        parts |= {"nbboot": x.nbboot, "nbconverg": len(each)}
    notes = x.notes if isinstance(x, BootRecord) else ()
    tables = [("Quantiles", pd.concat(rows).reset_index(names=""))]
    return Record("quantile", parts, notes=notes, shown=Summary("quantile", (), tables, notes))
