"""The copula package's spellings: goodness of fit and cross-validation."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice, listing
from pycopgeo._support.parameters import parameter
from pycopgeo._support.typing import Seed
from pycopgeo.copulas import Copula
from pycopgeo.inference import CopulaFit, gof
from pycopgeo.inference.fitting import Observed
from pycopgeo.r.style._caller import warn
from pycopgeo.r.style._record import Record, only, r_function
from pycopgeo.r.style.base import seeded
from pycopgeo.r.style.copula._copulas import RCopula, as_r, native
from pycopgeo.r.style.copula._fitting import boundary_notes, estimate_of, fitCopula, table_for
from pycopgeo.r.style.copula._probabilities import warn_if_r_draws

_SIMULATIONS = {"pb": "bootstrap", "mult": "multiplier"}


def _fit(copula: RCopula, options: Mapping[str, Any], ranks: Observed) -> CopulaFit:
    """`fitCopula` on ranks. Its caller says what there is to say of the boundary."""
    with warnings.catch_warnings(action="ignore"):
        return fitCopula(copula, np.column_stack([u.p for u in ranks.u]), **options).result


def _check_passed_on(caller: str, options: Mapping[str, object]) -> None:
    """A bound would hold for the data's fit only, and not for the refits."""
    known = set(inspect.signature(fitCopula).parameters) - {
        "copula",
        "data",
        "lower",
        "upper",
        "weights",
    }
    if lacking := [name for name in options if name not in known]:
        raise InputError(
            f"{caller} has no argument {listing(map(repr, lacking))} here. Beside its own, it "
            f"takes fitCopula's {listing(sorted(known))}."
        )


@r_function
def gofCopula(
    copula: RCopula | Copula,
    x: ArrayLike,
    N: int = 1000,
    method: str = "Sn",
    estim_method: str = "mpl",
    simulation: str = "pb",
    test_method: str = "family",
    verbose: bool = False,
    ties: bool | None = None,
    ties_method: str = "max",
    fit_ties_meth: str = "average",
    *,
    rng: Seed = None,
    trafo_method: str | None = None,
    b: float | None = None,
    **fit_options: object,
) -> Record:
    """Test whether the ranks of `x` could come from a copula family.

    Parameters
    ----------
    copula
        The family and its rotation, such as ``frankCopula()``. Its parameter is not used.
    x
        A column for each variable. Only their ranks are used.
    N
        The number of replicates.
    method
        ``"Sn"``, or with the parametric bootstrap ``"SnB"`` or ``"SnC"``.
    estim_method
        ``"mpl"``, ``"ml"`` (the same estimate), ``"itau"`` or ``"irho"``; for a t copula whose df
        is not fixed also ``"itau.mpl"``.
    simulation
        ``"pb"``, the parametric bootstrap, or ``"mult"``, the multiplier.
    test_method
        ``"family"``, or ``"single"`` for a bootstrap test of `copula` at its own parameter.
    verbose
        Whether to draw a progress bar.
    ties
        Whether the bootstrap's replicates get the data's ties, as they do by default. As in R,
        False also has the fit take the ranks of `ties_method`.
    ties_method, fit_ties_meth
        The rank of tied values in the statistic and in the fit: ``"max"``, ``"average"`` or
        ``"min"``.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's own, and
        the replicates of a positive Clayton copula are not fitted below 0.
    trafo_method
        ``"none"`` for Sn and ``"cCopula"`` for the others, which are the defaults.
    b
        The multiplier's bandwidth for the empirical copula's slopes; by default 1 / sqrt(n).
    **fit_options
        Passed to `fitCopula`.

    Returns
    -------
    Record
        ``statistic``, ``parameter``, ``p_value``, and ``on_boundary``: whether the parameter lies
        at an end of its range.

    References
    ----------
    Genest, Remillard and Beaudoin (2009) for the statistics, Kojadinovic (2017) for ties, and
    Kojadinovic, Yan and Holmes (2011) for the multiplier.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, gofCopula, gumbelCopula, rCopula
    >>> x = rCopula(200, claytonCopula(5), rng=1)
    >>> gofCopula(gumbelCopula(), x, N=100, rng=1).p_value < 0.01
    True
    """
    check_choice("method", method, ["Sn", "SnB", "SnC"])
    check_choice("simulation", simulation, _SIMULATIONS)
    check_choice("estim_method", estim_method, ["mpl", "ml", "itau", "irho", "itau.mpl"])
    check_choice("test_method", test_method, ["family", "single"])
    only("trafo_method", trafo_method, None, "none" if method == "Sn" else "cCopula")
    _check_passed_on("gofCopula", fit_options)
    copula = as_r(copula)
    if not copula.df_fixed and test_method == "family":
        if method == "Sn":
            raise InputError(
                'As in R, Sn needs a fixed df: give tCopula(df_fixed=True), or method="SnC".'
            )
        if estim_method in ("itau", "irho"):
            warn(f"{estim_method} cannot estimate df; it stays {copula.df:g}.")
            copula = replace(copula, df_fixed=True)
    if ties is not None and not ties and simulation == "pb":
        if fit_ties_meth not in ("average", ties_method):
            warn("As in R, ties=False leaves fit_ties_meth unused.")
        fit_ties_meth = ties_method
    procedure = gof.Procedure(
        method.lower(),
        _SIMULATIONS[simulation],
        tested_ties=ties_method,
        fitted_ties=fit_ties_meth,
        tied_replicates=ties is None or bool(ties),
        bandwidth=None if b is None else float(parameter("b", b, 0, np.inf)),
        rounded_as_r=True,
        clayton_of_either_sign=rng is None,  # a seed keeps the numbers of release 1.0
    )
    fit = partial(_fit, copula, {"method": estim_method, **fit_options})
    test = gof.copula_test(
        gof.complete_sample(table_for(copula, x), "gofCopula"),
        fit if test_method == "family" else lambda ranks: native(copula),
        procedure,
        gof.Simulation(N, seeded(rng) or rng, progress=verbose),
    )
    if method == "Sn" and rng is None:
        warn_if_r_draws(test.copula)
    copula, estimate = estimate_of(copula, test.copula)
    parts = {
        "statistic": test.statistic,
        "parameter": estimate,
        "p_value": test.pvalue,
        "on_boundary": test.on_boundary,
    }
    notes = boundary_notes(copula, test.on_boundary) + test.simulation_notes
    return Record(f"gofCopula: {copula.name}", parts, test, notes)


@r_function
def xvCopula(
    copula: RCopula | Copula,
    x: ArrayLike,
    k: int | None = None,
    verbose: bool = False,
    ties_method: str = "average",
    *,
    rng: Seed = None,
    **fit_options: object,
) -> float:
    """The cross-validated log-likelihood of a family. Choose the family with the highest.

    Parameters
    ----------
    copula
        The family and its rotation, such as ``frankCopula()``. Its parameter is not used.
    x
        A column for each variable. Only their ranks are used.
    k
        The number of folds, into which the rows are dealt at random. By default each row is left
        out in turn.
    verbose
        Whether to draw a progress bar.
    ties_method
        The rank of tied values in the fits: ``"average"``, ``"max"`` or ``"min"``.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The folds are then not R's own.
    **fit_options
        Passed to `fitCopula`, such as ``method="itau"``.

    Returns
    -------
    float
        The mean log-density of the rows left out, times their number.

    References
    ----------
    Gronneberg and Hjort (2014), The copula information criteria.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, gumbelCopula, rCopula, xvCopula
    >>> x = rCopula(100, claytonCopula(3), rng=1)
    >>> xvCopula(claytonCopula(), x) > xvCopula(gumbelCopula(), x)
    True
    """
    _check_passed_on("xvCopula", fit_options)
    copula = as_r(copula)
    sample = gof.complete_sample(table_for(copula, x), "xvCopula")
    fit = partial(_fit, copula, fit_options)
    source = seeded(rng) or rng
    return gof.cross_validation(
        sample, fit, k, source, verbose, ties_method, either_sign=True
    ).loglik
