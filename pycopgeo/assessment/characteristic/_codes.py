"""The codes' rule for characteristic values, which takes c and tan phi each by itself."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy import special

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.notes import SIMULATED, Note, caution
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Json
from pycopgeo._support.variables import friction_angle
from pycopgeo.assessment.characteristic._target import RISK, in_words, name_of, variance_reduction
from pycopgeo.assessment.characteristic._tests import as_table, is_undrained, strengths_of
from pycopgeo.inference.data import Data, marked_undrained, screen

Cov: TypeAlias = float | Sequence[float] | Mapping[str, float] | None

_RULES = {"en1997": "EN 1997", "gb50021": "GB 50021"}
_NAMES = ("c", "tan_phi")
# Below this, GB 50021's closed form falls over 1% short of the t quantile that it stands for.
_LEAST_FOR_GB = 6


@dataclass(frozen=True, repr=False, eq=False)
class CharacteristicValues(Result):
    """c_k and φ_k by a code's rule.

    Attributes
    ----------
    c, tan_phi, phi
        In kPa, as a tangent and in degrees. One that the rule makes negative is left so.
    su
        Of undrained tests, whose `c` is the same and whose `phi` is 0. Otherwise None.
    negative
        The names of those.
    table
        The working, with a row for c and for tan_phi: the `mean`, the `cov`, whether that was
        `assumed`, the number `k` of standard deviations taken off, and the `value`.
    of, distribution, rule
        As given to `characteristic_values`.
    n
        The number of tests.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> found = pg.characteristic_values({"c": [2, 14], "phi": [31, 30]})
    >>> found.negative
    ('c',)
    """

    c: float
    tan_phi: float
    of: str | float
    distribution: str
    rule: str
    n: int
    table: pd.DataFrame
    notes: Sequence[Note]

    @property
    def phi(self) -> float:
        """In degrees."""
        return float(friction_angle(self.tan_phi))

    @property
    def su(self) -> float | None:
        """In kPa, if the tests are undrained."""
        return self.c if "su" in set(self.table["variable"]) else None

    @property
    def negative(self) -> tuple[str, ...]:
        """The names of the values that are below 0."""
        return tuple(self.table["variable"][self.table["value"] < 0])

    def to_dict(self) -> Json:
        keys = "c tan_phi phi su negative of distribution rule n table notes"
        return plain({key: getattr(self, key) for key in keys.split()})

    def summary(self) -> Summary:
        values = [("c_k (kPa)", self.c), ("phi_k (degrees)", self.phi)]
        facts = [
            *(values if self.su is None else [("su_k (kPa)", self.su)]),
            ("rule", f"{_RULES[self.rule]}, {self.distribution}"),
            ("tests", self.n),
        ]
        title = f"Characteristic values: {in_words(self.of)}"
        return Summary(title, facts, [("Working", self.table)], self.notes)


def characteristic_values(
    data: Data,
    of: str | float = "mean",
    *,
    cov: Cov = None,
    distribution: str = "normal",
    rule: str = "en1997",
) -> CharacteristicValues:
    """Find c_k and φ_k by the codes' rule: X_k = mean - q s √(Γ² + 1/n), for c and for tan φ.

    q is Student's t(0.95, n - 1), or 1.645 where the COV is assumed. The rule ignores that a low c
    tends to come with a high φ; `characteristic_strength` does not.

    Parameters
    ----------
    data
        The tests, with the columns c and phi (or tan_phi), or su. Two are enough, and one with
        `cov`.
    of
        "mean" for a cautious estimate of the site's mean (Γ² = 0), "fractile" for the 5% fractile
        (Γ² = 1), or a Γ² between.
    cov
        Assumed coefficients of variation, in place of the tests' own. A mapping such as
        ``{"c": 0.4, "tan_phi": 0.1}``, which may name only one; a pair; or one number for both.
        For undrained tests, one number or ``{"su": 0.3}``.
    distribution
        "normal", or "lognormal" for the same rule on the logarithms.
    rule
        "en1997", which is also EN 1990's; or "gb50021", whose standard value is a cautious mean:
        mean × (1 - (1.704/√n + 4.678/n²) COV).

    Returns
    -------
    CharacteristicValues
        With `c`, `tan_phi`, `phi`, and the working.

    See Also
    --------
    characteristic_strength : The cautious strength at a stress, from the joint model.

    References
    ----------
    EN 1997-1:2024, Annex A; EN 1990, Annex D; GB 50021. The formulas are taken from restatements,
    such as Orr et al. (2025), EUR 40260, and not from the standards themselves.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> tests = {"c": [27, 45, 47, 46, 4.5, 9.5], "tan_phi": [0.61, 0.63, 0.47, 0.55, 0.51, 0.53]}
    >>> found = pg.characteristic_values(tests, of="mean")
    >>> print(f"{found.c:.2f} kPa, {found.phi:.2f} degrees")
    14.01 kPa, 26.57 degrees
    """
    check_choice("distribution", distribution, ("normal", "lognormal"))
    check_choice("rule", rule, _RULES)
    tests = as_table(data)
    reduction, assumed = variance_reduction(of), assumed_covs(cov, tests)
    if rule == "gb50021" and (reduction or distribution != "normal"):
        raise InputError('GB 50021 gives only a cautious mean: of="mean", distribution="normal".')
    table = pd.DataFrame(
        _working(name, x, assumed.get(name), reduction, distribution, rule)
        for name, x in strengths_of(tests).items()
    )
    values = table["value"].tolist()
    c, tan_phi = (values[0], 0.0) if is_undrained(tests) else values
    of = name_of(reduction)
    notes = [*_notes_on_tests(tests, rule), *_notes_on_values(table, of)]
    return CharacteristicValues(c, tan_phi, of, distribution, rule, len(tests), table, notes)


def assumed_covs(cov: Cov, tests: pd.DataFrame) -> dict[str, float]:
    names = ("su",) if is_undrained(tests) else _NAMES
    if cov is None:
        return {}
    if not isinstance(cov, Mapping):
        if np.shape(cov) not in ((), (len(names),)):
            each = " and one for ".join(names)
            raise InputError(f"cov takes one COV for {each}; got {cov!r}.")
        cov = dict(zip(names, np.broadcast_to(cov, len(names)).tolist(), strict=True))
    for name, value in cov.items():
        check_choice("variable in cov", name, names)
        if not (isinstance(value, Real) and 0 < value <= 2):
            raise InputError(f"The COV of {name} must be a share, as 0.4 for 40%; got {value!r}.")
    return dict(cov)


def _factor(n: int, reduction: float, known_cov: bool, rule: str) -> float:
    """How many standard deviations are taken off the mean."""
    if rule == "gb50021":
        return 1.704 / math.sqrt(n) + 4.678 / n**2
    quantile = special.ndtri(1 - RISK) if known_cov else special.stdtrit(n - 1, 1 - RISK)
    return float(quantile) * math.sqrt(reduction + 1 / n)


def _working(
    name: str, x: Array, cov: float | None, reduction: float, distribution: str, rule: str
) -> dict[str, object]:
    row = {"variable": name, "mean": x.mean(), "cov": cov, "assumed": cov is not None}
    if not x.any():  # as c is in residual tests, and phi in undrained ones
        return row | {"cov": math.nan, "assumed": False, "k": math.nan, "value": 0.0}
    if cov is None and x.size < 2:
        example = (
            "0.3 (--cov 0.3)" if name == "su" else '{"c": 0.4, "tan_phi": 0.1} (--cov 0.4,0.1)'
        )
        raise InputError(
            f"One test says nothing of the spread of {name}. Assume one, with cov={example} or "
            "values of your own."
        )
    k = _factor(x.size, reduction, cov is not None, rule)
    if distribution == "normal":
        sd = x.std(ddof=1) if cov is None else cov * abs(x.mean())
        value, cov = x.mean() - k * sd, sd / abs(x.mean()) if x.mean() else math.nan
    elif x.min() <= 0:
        raise InputError(
            f"{name} is 0 or less in {np.sum(x <= 0)} of {x.size} tests, which a lognormal cannot "
            'be. Use distribution="normal".'
        )
    else:
        sd = np.log(x).std(ddof=1) if cov is None else math.sqrt(math.log1p(cov**2))
        value, cov = math.exp(np.log(x).mean() - k * sd), math.sqrt(math.expm1(sd**2))
    return row | {"cov": cov, "k": k, "value": value}


def _notes_on_tests(tests: pd.DataFrame, rule: str) -> Iterator[Note]:
    if tests.attrs.get("simulated"):
        yield SIMULATED
    if is_undrained(tests) and "depth" in tests and tests["su"].nunique() > 1:
        yield from (
            note
            for note in screen(marked_undrained(tests[["su", "depth"]])).notes
            if note.code == "depth_trend"
        )
    if "c_censored" in tests and (limits := np.sum((tests["c"] > 0) & (tests["c_censored"] == 1))):
        yield caution(
            "censored",
            f"c is only known to lie below a limit in {limits} of {len(tests)} tests. The codes' "
            "rule counts each at that limit, which overstates it.",
        )
    if rule == "gb50021" and len(tests) < _LEAST_FOR_GB:
        yield caution(
            "few_tests",
            f"With under {_LEAST_FOR_GB} tests, GB 50021's formula gives less than the 95% "
            "confidence that it stands for.",
            'rule="en1997" keeps it.',
        )


def _notes_on_values(table: pd.DataFrame, of: str | float) -> Iterator[Note]:
    for row in table.itertuples():
        if row.value < 0:
            yield caution(
                "negative_strength",
                f"By the codes' rule, the {in_words(of)} of {row.variable} is negative: the tests "
                "are too few or too scattered for it.",
                "Take 0, or assume a COV.",
            )
        if row.cov < 1e-12:
            yield caution(
                "constant",
                f"{row.variable} is {row.mean:.4g} in every test, so the codes' rule takes nothing "
                "off it.",
                "If the tests agree only by chance or by rounding, assume a COV.",
            )
