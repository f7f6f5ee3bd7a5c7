"""Checking a table of tests before anything is fitted to it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._support.counts import ENOUGH_TESTS, LEAST_TESTS, USE_A_PRIOR
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.notes import SIMULATED, Note, caution, routine
from pycopgeo._support.typing import Array, Values
from pycopgeo._support.variables import strength_of
from pycopgeo._support.zeros import check_zeros
from pycopgeo.inference.data._ranks import kendall_tau
from pycopgeo.inference.data._records import Records

_CENSORED, _CUT = "_censored", "_cut"
# Perfect order is taken for a mistake where independent variables would show it less often than
# this: from ten tests on. Strengths depend on each other, so they show it far more often.
_LEAST_CHANCE_OF_ORDER = 1e-6
_LEAST_FOR_A_CONSTANT = 3  # two tests that are rounded agree by chance about once in twenty


@dataclass(frozen=True)
class Variable:
    """One column. Where `censored` is true, the value is only known to lie below `x`.

    With `cut`, the column is max(X, 0) and its margins are those of X: each 0 is censored at 0.
    """

    name: str
    x: Array
    censored: Array | None = None
    cut: bool = False

    def take(self, index: Array | slice | tuple[Array, ...] | None) -> Variable:
        """The tests at a numpy index, with their flags."""
        flags = None if self.censored is None else self.censored[index]
        return Variable(self.name, self.x[index], flags, self.cut)

    @property
    def flags(self) -> Array:
        """`censored`, also where nothing is."""
        return np.zeros(self.x.shape, dtype=bool) if self.censored is None else self.censored

    @property
    def notes(self) -> list[Note]:
        """How its zeros and limits were taken."""
        notes, n = [], self.x.size
        if self.cut:
            zeros = np.sum(self.x == 0)
            seen = f", and is 0 in {zeros} of {n} tests" if zeros else ""
            finding = (
                f"{self.name} is never negative: it is an intercept cut at 0{seen}. The fitted "
                "parameters are those of the intercept before the cut."
            )
            notes.append(routine("cut", finding, subject=self.name))
        limits = self.x[self.flags & (self.x > 0)]
        if limits.size:
            below = listing(f"{x:g}" for x in np.unique(limits))
            finding = (
                f"{self.name} is censored in {limits.size} of {n} tests: "
                f"it is taken to lie anywhere below {below}, but counts as that in statistics."
            )
            notes.append(routine("censored", finding, subject=self.name))
        return notes


@dataclass(frozen=True)
class Sample:
    """A table that has passed its checks, and the `attrs` of its DataFrame.

    `variables` are the columns that vary, of which there may be only one. `fixed` has the value of
    each other column, of which some may be `held` at a value that a structure states. `columns` has
    all the names in the table's order. The `depths` of undrained strengths are no variable.
    """

    variables: tuple[Variable, ...]
    tau: float  # Kendall's, of the first two variables; 0 if there is no such pair
    attrs: Mapping[str, Values] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)
    columns: Sequence[str] = ()
    held: Sequence[str] = ()
    records: Records = field(default_factory=Records, compare=False)
    depths: Array | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", list(self.columns or [*self.names, *self.fixed]))

    @classmethod
    def of(cls, variables: Sequence[Variable], attrs: Mapping[str, Values] | None = None) -> Sample:
        taus = [_checked_tau(*pair) for pair in combinations(variables, 2)]
        return cls(tuple(variables), taus[0] if taus else 0.0, dict(attrs or {}))

    @property
    def n(self) -> int:
        return self.variables[0].x.shape[-1]

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    @property
    def simulated(self) -> bool:
        return bool(self.attrs.get("simulated"))

    @property
    def is_censored(self) -> bool:
        return any(variable.censored is not None for variable in self.variables)

    @cached_property
    def ordered_pair(self) -> str | None:
        """The names of two variables that are in perfect order, if there are such."""
        for first, second in combinations(self.variables, 2):
            if _is_perfect(_tau(first, second)):
                return f"{first.name} and {second.name}"
        return None

    @property
    def notes(self) -> list[Note]:
        """What every result made from this sample must say."""
        notes = [SIMULATED] if self.simulated else []
        notes += [self._note_on_fixed(name, value) for name, value in self.fixed.items()]
        for each in self.variables:
            if 1 < self.n < _LEAST_FOR_A_CONSTANT and _is_constant(each.x) and not each.flags.any():
                finding = f"{each.name} is {each.x[0]:g} in both tests, which was taken for chance."
                cure = "To hold it there, state it in the structure."
                notes.append(caution("equal_by_chance", finding, cure, subject=each.name))
        return [*notes, *(n for each in self.variables for n in each.notes), *self.records.notes]

    def _note_on_fixed(self, name: str, value: float) -> Note:
        if name in self.held:
            finding = f"The structure states {name} = {value:g}, so the tests' {name} is not used."
            return caution("strength_held", finding, "To use it, state no value.", subject=name)
        finding = f"{name} is {value:g} in every test, so it is fixed there, with no uncertainty."
        by_chance = "If so few tests may agree by chance, give their unrounded values."
        return (
            caution("constant", finding, by_chance * bool(value and self.n < LEAST_TESTS), name)
            if self.n
            else routine("constant", f"{name} is fixed at {value:g}.", subject=name)
        )

    def frame(self) -> pd.DataFrame:
        """The table, from which `as_sample` makes this sample again."""
        values = {variable.name: variable.x for variable in self.variables} | dict(self.fixed)
        columns = {name: values[name] for name in self.columns}
        for variable in self.variables:
            if variable.cut or variable.censored is not None:
                columns[variable.name + (_CUT if variable.cut else _CENSORED)] = variable.flags
        frame = pd.DataFrame(columns)
        frame.attrs.update(self.attrs)
        if (recorded := self.records.recorded) is not None:  # of these rows, as they are now
            known = {
                key: self.records.column(key, self.n) for key in recorded if key != "counted_by"
            }
            now = {name: frame[name].tolist() for name in ("c", "phi", "su") if name in frame}
            frame.attrs["places"] = {**recorded, **known, **now}
        return frame

    def without_fixed(self) -> Sample:
        return replace(self, fixed={}, columns=())

    def need_uncensored(self, what: str) -> None:
        for variable in self.variables:
            if variable.censored is not None:
                zeros = "cut" if variable.cut else "censored"
                raise InputError(
                    f"{what} needs every value, and some here are censored. Run it on the values "
                    f'as reported, without zeros="{zeros}" (--zeros).'
                )

    def need_varying(self, what: str) -> None:
        for name, value in self.fixed.items():
            cure = "Leave it out." if len(self.variables) > 1 else "pg.fit fits the other column."
            raise InputError(
                f"{what} is about how columns vary together, and {name} is constant ({value:g} in "
                f"every row). {cure}"
            )

    def need_imperfect_order(self, what: str) -> None:
        if self.ordered_pair:
            raise InputError(
                f"{what} has nothing to go by, since {self.ordered_pair} are perfectly monotone. "
                f"With {self.n} tests that may be chance, which pg.fit and pg.assess allow for."
            )

    def need_pair(self, what: str) -> None:
        if len(self.variables) != 2:
            self.need_varying(what)
            raise InputError(f"{what} takes two variables; the data has {listing(self.names)}.")


# A table of tests: columns by name, or an (n, 2) array of c and phi.
Data: TypeAlias = pd.DataFrame | Mapping[str, ArrayLike] | ArrayLike | Sample


def few_tests_note(n: int) -> list[Note]:
    """A caution where the tests are few, with what would help."""
    if n >= ENOUGH_TESTS:
        return []
    tests = "1 test is" if n == 1 else f"{n} tests are"
    note = caution(
        "few_tests",
        f"{tests} few: below about {ENOUGH_TESTS}, the spread and the dependence are poorly known, "
        "and the best model's Pf is often far too small.",
        "Go by the predictive Pf (pg.assess, or a case file). More tests would help, as would what "
        'other sites show (prior="strata", for one stratum in effective stress).',
    )
    return [note]


def as_variable(
    values: ArrayLike,
    name: str | None = None,
    *,
    zeros: str | None = None,
    censored: ArrayLike | None = None,
    limit: float | None = None,
) -> Variable:
    """One column, checked. `zeros`, `censored` and `limit` are as in `fit_margin`."""
    name = name or str(getattr(values, "name", None) or "x")
    x = _numbers(values, name, LEAST_TESTS)
    if _is_constant(x):
        raise InputError(f"{name} is constant ({x[0]:g} in every row), so it has no distribution.")
    return _censor(name, x, zeros, censored, limit)


def _numbers(values: ArrayLike, name: str, least: int, cure: str = "") -> Array:
    try:
        if isinstance(values, pd.Series) and values.dtype == float:
            values = values.to_numpy()
        x = np.array(values, dtype=float)
        if np.asarray(values).dtype.kind in "bMm":
            raise TypeError
    except (TypeError, ValueError):
        raise InputError(f"{name} is not all numbers. Leave it out, or use pg.read.") from None
    if x.ndim != 1:
        raise InputError(f"{name} must be one column of numbers; its shape is {x.shape}.")
    if x.size < least:
        rows = "1 row" if least == 1 else f"{least} rows"
        raise InputError(f"A fit needs at least {rows}; there are {x.size}. {cure}".strip())
    if not np.isfinite(x).all():
        bad = np.flatnonzero(~np.isfinite(x)) + 1
        what = "NaN (missing)" if np.isnan(x).any() else "infinite"
        raise InputError(
            f"{name} is {what} in {bad.size} of {x.size} rows (row {listing(bad[:8])}, "
            "counting from 1). Correct or remove those rows."
        )
    return x


def _is_constant(x: Array) -> bool:
    return bool(np.ptp(x) <= 1e-12 * np.abs(x[0]))


def _flags(name: str, x: Array, zeros: str | None, given: ArrayLike | None) -> Array:
    flags = np.zeros(x.shape, dtype=bool) if given is None else np.asarray(given)
    if flags.shape != x.shape or not (flags.dtype == bool or np.isin(flags, (0, 1)).all()):
        raise InputError(f"Censoring of {name} must be true or false for each of its rows.")
    return flags.astype(bool) if zeros is None else flags.astype(bool) | (x <= 0)


def _check_treatment(zeros: str | None, flagged: bool, limit: float | None) -> None:
    check_zeros(zeros)
    if limit is not None and (zeros == "cut" or (zeros is None and not flagged)):
        raise InputError('A detection limit goes with zeros="censored".')


def _censor(
    name: str,
    x: Array,
    zeros: str | None,
    given: ArrayLike | None,
    limit: float | None,
    with_prior: bool = False,
) -> Variable:
    _check_treatment(zeros, given is not None, limit)
    if zeros is None and given is None:
        return Variable(name, x)
    flags, cut = _flags(name, x, zeros, given), zeros == "cut"
    if not flags.any():
        return Variable(name, x, cut=cut)
    # A cut's zeros are observations in their own right, and a prior bounds the spread.
    measured, least = x[~flags], 1 if cut or with_prior else 3
    if np.unique(measured).size < least or measured.max() <= 0:
        need = "a measured value" if least == 1 else "at least 3 different measured values"
        cure = ' With zeros="cut" (--zeros cut), one is enough.' if np.any(measured > 0) else ""
        raise InputError(
            f"{name} is censored in {flags.sum()} of {x.size} tests; a fit needs {need}.{cure}"
        )
    if cut:
        return Variable(name, np.where(x > 0, x, 0.0), flags, cut=True)
    # No positive family gives 0 a probability, so a reported 0 means "below what was resolved".
    limit = measured[measured > 0].min() if limit is None else limit
    if not 0 < limit < np.inf:
        raise InputError(f"The detection limit must be above 0; got {limit!r}.")
    return Variable(name, np.where(flags & (x <= 0), limit, x), flags)


def _columns(data: Data) -> dict[str, ArrayLike]:
    if isinstance(data, pd.DataFrame | Mapping):
        columns = {str(name): column for name, column in data.items()}
        if len(columns) < len(data.keys()):
            raise InputError("Two columns have the same name. Rename one.")
        return columns
    if isinstance(data, Sequence | np.ndarray) and np.asarray(data, dtype=object).shape[1:] == (2,):
        return dict(zip(("c", "phi"), np.asarray(data).T, strict=True))
    raise InputError(
        "The data must be a DataFrame with a column for each variable, or an (n, 2) array of "
        "c and phi. pg.read and pg.datasets.load return such tables."
    )


def _take_flags(columns: dict[str, ArrayLike]) -> tuple[str, ArrayLike | None, str | None]:
    """Remove the column of flags. Gives its variable, the flags, and "cut" if it says so."""
    found = [(name, end) for name in columns for end in (_CENSORED, _CUT) if name + end in columns]
    if len(found) > 1:
        names = listing(dict.fromkeys(name for name, _ in found))
        raise InputError(f"Only one variable can be censored, by one column; {names} are.")
    if not found:
        return "c", None, None
    ((name, end),) = found
    return name, columns.pop(name + end), "cut" if end == _CUT else None


def _fixed_value(name: str, x: Array, flags: Array | None, cut: bool) -> float | None:
    """The value of a constant column. Equal limits are no constant, nor are two equal values."""
    if (cut and x.max() <= 0) or (strength_of(name) and not x.any()):
        return 0.0
    if x.size < _LEAST_FOR_A_CONSTANT or not _is_constant(x) or (flags is not None and flags.any()):
        return None
    return float(x[0])


def all_held(names: Sequence[str]) -> InputError:
    return InputError(
        f"The structure states {listing(names)}, so the tests would settle no strength. Leave out "
        "of the layer what the tests are to give."
    )


def as_sample(
    data: Data,
    zeros: str | None = None,
    limit: float | None = None,
    least: int = LEAST_TESTS,
    held: Mapping[str, float] | None = None,
) -> Sample:
    """Every column is a variable or a constant, of at least `least` rows.

    One like `c_censored` flags the rows of `c` that are upper limits. `c_cut` does so too, and
    stands for ``zeros="cut"``. A column that is `held` has that value, whatever its rows.
    """
    held = held or {}
    if isinstance(data, Sample):
        if held.keys().isdisjoint(data.columns):
            return data
        data = data.frame()
    given = _columns(data)
    target, flagged, implied = _take_flags(given)
    zeros = zeros or implied
    _check_treatment(zeros, flagged is not None, limit)
    depths = None
    # su is a whole strength by itself, and its depth says only where it was measured.
    is_undrained = getattr(data, "attrs", {}).get("strength") == "undrained"
    if "su" in given and (is_undrained or len(given) == 1):
        if "depth" in given:
            depths = pd.to_numeric(pd.Series(given.pop("depth")), errors="coerce").to_numpy(float)
    elif len(given) < 2:
        raise InputError("A copula needs at least two columns, such as c and phi.")
    if zeros is not None and target not in given:
        raise InputError(f'zeros="{zeros}" applies to the column c, which the data lacks.')
    cure = USE_A_PRIOR if least == LEAST_TESTS else ""
    columns = {name: _numbers(values, name, least, cure) for name, values in given.items()}
    if len({x.size for x in (*columns.values(), depths) if x is not None}) > 1:
        raise InputError("The columns differ in length.")
    variables, fixed, replaced = [], {}, []
    for name, x in columns.items():
        flags = _flags(name, x, zeros, flagged) if name == target else None
        value = _fixed_value(name, x, flags, cut=name == target and zeros == "cut")
        if name in held and value != held[name]:
            fixed[name] = held[name]
            replaced.append(name)
        elif value is not None:
            fixed[name] = value
        elif name == target:
            variables.append(_censor(name, x, zeros, flagged, limit, least < LEAST_TESTS))
        else:
            variables.append(Variable(name, x))
    if not variables and replaced:
        raise all_held(replaced)
    if not variables:
        values = listing(f"{name} = {value:g}" for name, value in fixed.items())
        raise InputError(f"Every column is constant ({values}), so there is nothing to fit.")
    records = Records.of(data)
    sample = Sample.of(variables, records.true_attrs(getattr(data, "attrs", {})))
    return replace(
        sample, fixed=fixed, columns=list(columns), held=replaced, records=records, depths=depths
    )


def marked_undrained(data: Data) -> Data:
    """A table of su and depth as `pycopgeo.read` would give it. Unmarked, depth is a variable."""
    if not isinstance(data, pd.DataFrame | Mapping) or "su" not in data or "c" in data:
        return data
    if len({np.size(data[name]) for name in data}) > 1:
        raise InputError("The columns differ in length.")
    frame = pd.DataFrame(data)
    frame.attrs = {**getattr(data, "attrs", {}), "strength": "undrained"}
    return frame


def _tau(first: Variable, second: Variable) -> float:
    if not (np.ptp(first.x) and np.ptp(second.x)):
        return 0.0
    return float(kendall_tau(first.x, second.x))


def _is_perfect(tau: float) -> bool:
    return abs(tau) > 1 - 1e-12


def _log_chance_of_order(x: Array) -> float:
    """That an independent column with the same ties rises or falls with this one throughout."""
    ties = np.unique(x, return_counts=True)[1]
    return math.log(2) + sum(math.lgamma(count + 1) for count in ties) - math.lgamma(x.size + 1)


def _checked_tau(first: Variable, second: Variable) -> float:
    pair, tau = f"{first.name} and {second.name}", _tau(first, second)
    if first.x.size >= LEAST_TESTS and np.array_equal(first.x, second.x):
        raise InputError(f"{pair} are identical columns. Check that the right two were taken.")
    if _is_perfect(tau) and _log_chance_of_order(first.x) < math.log(_LEAST_CHANCE_OF_ORDER):
        raise InputError(
            f"{pair} are perfectly monotone: one fixes the rank of the other, so no copula with "
            "a density fits. Check whether one was computed from the other, or both were sorted."
        )
    return tau
