"""VineCopula's spellings: fitting and choosing a copula of two variables."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice, check_level
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.parameters import numbers, parameter, probabilities
from pycopgeo._support.typing import Array
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.copula import corKendall, pobs
from pycopgeo.r.style.vines._records import VineRecord, criteria, pair_record
from pycopgeo.r.vinecopula._codes import CODES, Code, Pair, code_for
from pycopgeo.r.vinecopula._estimation import RANGES, PairData
from pycopgeo.r.vinecopula._maximum import Bounds

# Where the choice differed from R's on simulated pairs, one side had a Tawn weight below this.
_SPURIOUS_WEIGHT = 0.2
_BB = {"BB1": 7, "BB6": 8, "BB7": 9, "BB8": 10}
# The greatest parameters that pyvinecopulib takes.
_GREATEST = {2: (1, 50), 7: (7, 7), 8: (6, 8), 9: (6, 25), 10: (8, 1)}


def is_missing(given: object) -> bool:
    """R's NA, which stands for a default."""
    return given is None or (isinstance(given, float) and math.isnan(given))


def copula_data(data: ArrayLike, weights: ArrayLike | None = None, least: int = 2) -> Array:
    """A table to which copulas can be fitted."""
    if not is_missing(weights):
        raise InputError("weights are not available here.")
    u = numbers("data", data)
    if u.ndim != 2 or u.shape[1] < 2 or len(u) < least:
        raise InputError(
            f"The data must have at least 2 columns and {least} rows; its shape is {u.shape}."
        )
    if not ((u > 0) & (u < 1)).all():
        raise InputError("The data must lie strictly between 0 and 1. Use pobs(data).")
    if not np.ptp(u, axis=0).all():
        raise InputError("A column of the data is constant, so it has no copula.")
    return u


def _two_columns(u1: ArrayLike, u2: ArrayLike) -> Array:
    columns = probabilities("u1", u1).ravel(), probabilities("u2", u2).ravel()
    if columns[0].size != columns[1].size:
        raise InputError(f"u1 has {columns[0].size} values, but u2 has {columns[1].size}.")
    return np.column_stack(columns)


def search_ranges(max_df: float, max_BB: Mapping[str, Sequence[float]] | None) -> dict[int, Bounds]:
    ends = {2: ("max_df", [RANGES[2][0][1], max_df])}
    for name, given in (max_BB or {}).items():
        check_choice("family in max_BB", name, _BB)
        if np.shape(given) != (2,):
            raise InputError(f"max_BB takes two numbers for {name}; got {given!r:.60}.")
        ends[_BB[name]] = f"max_BB of {name}", [*given]
    ranges = dict(RANGES)
    for base, (what, highs) in ends.items():
        limits = zip(RANGES[base], highs, _GREATEST[base], strict=True)
        ranges[base] = [
            (low, parameter(what, high, low, np.nextafter(most, np.inf)))
            for (low, _), high, most in limits
        ]
    return ranges


def method_for(method: str, code: Code) -> str:
    check_choice("method", method, ["mle", "itau"])
    if method == "itau" and code.base > 6:
        warnings.warn(f"Tau cannot fix family {code.number}, so it is fitted by mle.", stacklevel=4)
        return "mle"
    return method


class PairFit(NamedTuple):
    data: PairData
    pair: Pair
    loglik: float

    def parts(self, se: bool) -> dict[str, float]:
        errors = self.data.standard_errors(self.pair) if se else []
        return {
            **dict(zip(("se", "se2"), errors, strict=False)),
            **criteria(self.loglik, self.pair.code.kind.npars, self.data.u.size),
            "emptau": self.data.tau,
            "p_value_indeptest": self.data.independence_pvalue,
        }

    def notes(self, subject: str) -> list[Note]:
        if self.pair.code.is_tawn and self.pair.par2 < _SPURIOUS_WEIGHT:
            finding = (
                f"The Tawn weight of {subject} is near 0, so it may rest on a few points, and R "
                "may find another peak."
            )
            cure = "familyset=[-104, -204] leaves Tawn's families out."
            return [caution("spurious_peak", finding, cure)]
        if any(self.data.on_boundary(self.pair)):
            return [
                caution("on_boundary", f"An estimate of {subject} lies on a bound of its range.")
            ]
        return []

    def record(self, se: bool) -> VineRecord:
        return pair_record(self.pair, self.parts(se), self.notes("this copula"))


def _families(familyset: ArrayLike | None, rotations: bool, method: str) -> list[Code]:
    given = np.array([*CODES]) if is_missing(familyset) else numbers("familyset", familyset).ravel()
    if not given.size or given.min() < 0 < given.max():
        raise InputError("familyset lists the families to try or, negated, those to leave out.")
    named = {code_for(abs(number)) for number in given.tolist()}
    bases = {code.base for code in named} if rotations else ()
    is_kept = given.min() >= 0
    codes = [code for code in CODES.values() if (code in named or code.base in bases) == is_kept]
    if method == "itau" and any(code.base > 6 for code in codes):
        warnings.warn("Tau cannot fix the BB and Tawn families: they are left out.", stacklevel=5)
        codes = [code for code in codes if code.base <= 6]
    if not codes:
        raise InputError("familyset leaves no family to try.")
    return codes


@dataclass(frozen=True)
class Rules:
    """How the copula of a pair is chosen."""

    families: Sequence[Code]
    criterion: str = "AIC"
    level: float | None = None  # of the test of independence, if there is one
    presel: bool = True
    method: str = "mle"

    @classmethod
    def of(
        cls,
        familyset: ArrayLike | None,
        selectioncrit: str,
        indeptest: bool,
        level: float,
        rotations: bool,
        presel: bool,
        method: str,
    ) -> Rules:
        check_choice("selectioncrit", selectioncrit, ["AIC", "BIC", "logLik"])
        check_choice("method", method, ["mle", "itau"])
        check_level(level)
        families = _families(familyset, rotations, method)
        return cls(families, selectioncrit, level if indeptest else None, presel, method)

    def select(self, u: Array, v: Array) -> PairFit:
        data = PairData(u, v, self.method)
        candidates = data.candidates(self.families, self.presel)
        if self.level is not None and data.independence_pvalue >= self.level:
            return PairFit(data, Pair(), 0.0)
        penalty = {"AIC": 1, "BIC": math.log(u.size) / 2, "logLik": 0}[self.criterion]
        return PairFit(data, *data.best(candidates, penalty))


@r_function
def BiCopEst(
    u1: ArrayLike,
    u2: ArrayLike,
    family: int,
    method: str = "mle",
    se: bool = False,
    max_df: float = 30,
    max_BB: Mapping[str, Sequence[float]] | None = None,
    weights: None = None,
) -> VineRecord:
    """Fit one family, within the range that R searches.

    Parameters
    ----------
    u1, u2
        The data, strictly between 0 and 1, such as the columns of ``pobs(x)``.
    family
        Its number, as in `BiCop`.
    method
        ``"mle"``, or ``"itau"`` for the t and the families with one parameter.
    se
        Whether to give the standard errors, ``se`` and ``se2``. On a bound they are NaN.
    max_df, max_BB
        The upper ends of the search: a number, and a dict such as ``{"BB1": [5, 6]}``.
    weights
        Not available.

    Returns
    -------
    Record
        A `BiCop`, with ``nobs``, ``logLik``, ``AIC``, ``BIC``, ``emptau`` and
        ``p_value_indeptest``.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopEst, BiCopSim
    >>> u = BiCopSim(500, 3, 2, rng=1)
    >>> round(BiCopEst(u[:, 0], u[:, 1], 3).par)
    2
    """
    u, v = copula_data(_two_columns(u1, u2), weights).T
    code = code_for(family)
    data = PairData(u, v, method_for(method, code), search_ranges(max_df, max_BB))
    if not code.suits(data.tau):
        warning = f"Family {code.number} cannot have the data's tau of {data.tau:.3g}. Rotate it."
        warnings.warn(warning, stacklevel=3)
    return PairFit(data, *data.estimate(code)).record(se)


@r_function
def BiCopSelect(
    u1: ArrayLike,
    u2: ArrayLike,
    familyset: ArrayLike | None = None,
    selectioncrit: str = "AIC",
    indeptest: bool = False,
    level: float = 0.05,
    weights: None = None,
    rotations: bool = True,
    se: bool = False,
    presel: bool = True,
    method: str = "mle",
) -> VineRecord:
    """Fit the families, and choose the best.

    Parameters
    ----------
    u1, u2
        The data, strictly between 0 and 1, such as the columns of ``pobs(x)``.
    familyset
        The numbers of the families to try, as in `BiCop`; or, negated, those to leave out. By
        default all.
    selectioncrit
        ``"AIC"``, ``"BIC"`` or ``"logLik"``.
    indeptest, level
        Whether to take independence wherever `BiCopIndTest` gives a p-value of `level` or more.
    weights
        Not available.
    rotations
        Whether each family of `familyset` stands for all its rotations.
    se
        Whether to give the standard errors, ``se`` and ``se2``. On a bound they are NaN.
    presel
        Whether to leave out the families that do not suit the data's corners, by R's rule.
    method
        ``"mle"``, or ``"itau"`` for the t and the families with one parameter.

    Returns
    -------
    Record
        A `BiCop`, with ``nobs``, ``logLik``, ``AIC``, ``BIC``, ``emptau`` and
        ``p_value_indeptest``.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopSelect, BiCopSim
    >>> u = BiCopSim(500, 23, -2, rng=1)
    >>> BiCopSelect(u[:, 0], u[:, 1], [1, 3, 5]).family
    23
    """
    rules = Rules.of(familyset, selectioncrit, indeptest, level, rotations, presel, method)
    return rules.select(*copula_data(_two_columns(u1, u2), weights).T).record(se)


@r_function
def BiCopIndTest(u1: ArrayLike, u2: ArrayLike) -> Record:
    """The large-sample test of independence by Kendall's tau.

    Parameters
    ----------
    u1, u2
        The data, between 0 and 1.

    Returns
    -------
    Record
        ``statistic`` and ``p_value``.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopIndTest
    >>> round(BiCopIndTest([0.1, 0.4, 0.6, 0.9], [0.2, 0.5, 0.4, 0.8]).p_value, 4)
    0.1742
    """
    u = _two_columns(u1, u2)
    if len(u) < 2 or not np.ptp(u, axis=0).all():
        raise InputError("u1 and u2 must each have at least two different values.")
    data = PairData(u[:, 0], u[:, 1])
    parts = {"statistic": data.independence_statistic, "p_value": data.independence_pvalue}
    return Record("BiCopIndTest", parts)


@r_function
def TauMatrix(data: ArrayLike, weights: None = None) -> Array:
    """Kendall's tau of every two columns.

    Parameters
    ----------
    data
        A row for each observation.
    weights
        Not available.

    Returns
    -------
    ndarray
        With a row and a column for each variable.

    Examples
    --------
    >>> from pycopgeo.r.style import TauMatrix
    >>> TauMatrix([[1, 3], [2, 2], [3, 1]]).tolist()
    [[1.0, -1.0], [-1.0, 1.0]]
    """
    return corKendall(copula_data(pobs(data), weights))
