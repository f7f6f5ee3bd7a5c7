"""R's distributions by name: their parameters and defaults, and the family of ours behind each."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo import margins
from pycopgeo._support.errors import InputError, listing, unknown
from pycopgeo._support.parameters import parameter
from pycopgeo._support.typing import Array, Values
from pycopgeo.inference.univariate import COUNTS, NegativeBinomialByProbability
from pycopgeo.margins import FamilyLike, Margin
from pycopgeo.r.bridge._names import OWN_DISTR, SYNONYMS
from pycopgeo.r.style._own_margin import Functions, callers_functions
from pycopgeo.r.style._record import python_name

# R's rate and scale are each other's reciprocals wherever a distribution takes both.
_RECIPROCAL = {"rate": "scale", "scale": "rate"}
# Everyone agrees on these, and on the order of their parameters.
BASE_R = (
    *("norm", "lnorm", "weibull", "gamma", "exp", "unif", "logis", "cauchy", "chisq", "t", "f"),
    *("beta", "pois", "geom", "nbinom", "binom"),
)


@dataclass(frozen=True)
class Distribution:
    """What R's ``d<name>`` is here. `order` has R's parameters, and `synonyms` leads to ours."""

    name: str
    family: FamilyLike
    order: Sequence[str]
    defaults: Mapping[str, float] = field(default_factory=dict)
    synonyms: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, float] = field(default_factory=dict)  # ours, which R's lacks
    needs_names: bool = False

    def own_name(self, name: str) -> str:
        """The parameter of ours that R's `name` is, or is the reciprocal of."""
        if name not in self.order and name not in self.synonyms:
            raise InputError(f"{self.name} has no {name!r}; it takes {listing(self.order)}.")
        return self.synonyms.get(name, name)

    def _is_reciprocal(self, name: str) -> bool:
        return _RECIPROCAL.get(name) == self.own_name(name)

    def own_names(self, names: Iterable[str]) -> list[str]:
        names = list(names)
        own = list(map(self.own_name, names))
        same = [name for name, its in zip(names, own, strict=True) if own.count(its) > 1]
        if same:
            raise InputError(f"{listing(same)} are one parameter of {self.name}. Give it once.")
        return own

    def own_values(self, given: Mapping[str, float]) -> dict[str, float]:
        values = [
            1 / parameter(f"{self.name}'s {name}", value, 0) if self._is_reciprocal(name) else value
            for name, value in given.items()
        ]
        return dict(zip(self.own_names(given), values, strict=True))

    def renamed(self, names: Iterable[str], own: Mapping[str, Values]) -> dict[str, Values]:
        """Our parameters as R's `names`."""
        values = {name: own[self.own_name(name)] for name in names}
        return {name: 1 / v if self._is_reciprocal(name) else v for name, v in values.items()}

    def slopes(self, names: Iterable[str], own: Mapping[str, float]) -> list[float]:
        """The derivative of each of `names` in the parameter of ours that it comes from."""
        return [-1 / own[self.own_name(n)] ** 2 if self._is_reciprocal(n) else 1.0 for n in names]

    def named(self, given: Mapping[str, float] | pd.Series | Sequence[float]) -> dict[str, float]:
        """Parameters by name, whether they were given so or in R's order."""
        if isinstance(given, Mapping | pd.Series):
            return dict(given)
        if self.needs_names and len(given):
            raise InputError(
                f"Name the parameters of {self.name}, which takes {listing(self.order)}. It is not "
                "in base R, and R's packages need not agree on their order."
            )
        if len(given) > len(self.order):
            raise InputError(f"{self.name} takes {listing(self.order)}; got {len(given)} values.")
        return dict(zip(self.order, given, strict=False))

    def estimated(self, fixed: Iterable[str] = ()) -> list[str]:
        """What a fit estimates if it is not told: ours, in R's order and under R's names."""
        free = set(margins.family(self.family).lower_bounds) - set(self.own_names(fixed))
        return [n for n in self.order if self.own_name(n) in free and not self._is_reciprocal(n)]

    def completed(self, given: Mapping[str, Values], free: Sequence[str] = ()) -> dict[str, Values]:
        """Our parameters but those in `free`: as given, or else at R's defaults."""
        values = {**self.constants, **self.own_values(self.defaults), **self.own_values(given)}
        lacking = [n for n in self.estimated() if self.own_name(n) not in (*values, *free)]
        if lacking:
            raise InputError(f"{self.name} needs {listing(lacking)}, for which R has no default.")
        return {name: value for name, value in values.items() if name not in free}

    def margin(self, given: Mapping[str, float] | pd.Series | Sequence[float]) -> Margin:
        """The distribution with these parameters, and any other at R's default."""
        return margins.family(self.family)(**self.completed(self.named(given)))

    def kind(
        self, estimated: Sequence[str], fixed: Mapping[str, float] | None = None
    ) -> type[Margin]:
        """The family whose fit finds `estimated`; the rest is `fixed`, or at R's defaults."""
        plain, fixed = margins.family(self.family), fixed or {}
        free = self.own_names([*estimated, *fixed])[: len(estimated)]
        limits = [name for name in estimated if self.own_name(name) not in plain.lower_bounds]
        if limits:
            raise InputError(f"{listing(limits)} of {self.name} can be fixed, but not estimated.")
        # Holding a limit where the family has it already would only lose the family's formulas.
        held = {
            name: value
            for name, value in self.completed(fixed, free).items()
            if name in plain.lower_bounds or value != getattr(plain, name)
        }
        return margins.family(plain, **held)

    def started(self, start: Mapping[str, float], x: Array) -> Distribution:
        """This, for a fit to `x`. Only a user's own distribution needs the values of `start`."""
        return self


@dataclass(frozen=True, kw_only=True)
class OwnDistribution(Distribution):
    """One that the user's ``d``, ``p`` and ``q`` functions define."""

    functions: Functions
    start: Mapping[str, float] = field(default_factory=dict)
    x: Array = field(default_factory=lambda: np.empty(0), compare=False)

    @classmethod
    def of(cls, functions: Functions) -> OwnDistribution:
        return cls(functions.name, Margin, functions.order, functions=functions)

    def own_name(self, name: str) -> str:
        return super().own_name(python_name(name))

    def estimated(self, fixed: Iterable[str] = ()) -> list[str]:
        return []

    def margin(self, given: Mapping[str, float] | pd.Series | Sequence[float]) -> Margin:
        return self.functions.margin(self.own_values(self.named(given)))

    def started(self, start: Mapping[str, float], x: Array) -> Distribution:
        if not start:
            raise InputError(
                f"As in R, your own {self.name} needs start: a value for each parameter that is "
                f"to be estimated, of {listing(self.order)}."
            )
        return replace(self, start=start, x=x)

    def kind(
        self, estimated: Sequence[str], fixed: Mapping[str, ArrayLike] | None = None
    ) -> type[Margin]:
        held = dict(zip(self.own_names(fixed or {}), (fixed or {}).values(), strict=True))
        self.own_names([*estimated, *held])  # refuses one that is both
        start = self.own_values({name: self.start[name] for name in estimated})
        return self.functions.family(start, held, self.x)


_CUT_NORMAL = {"mean": 0, "sd": 1}
_LOCATION_SCALE = {"location": 0, "scale": 1}
_RATE = {"rate": "scale"}
_CONTINUOUS = (
    Distribution("norm", "normal", ["mean", "sd"], {"mean": 0, "sd": 1}),
    Distribution("lnorm", "lognormal", ["meanlog", "sdlog"], {"meanlog": 0, "sdlog": 1}),
    Distribution("weibull", "weibull", ["shape", "scale"], {"scale": 1}),
    Distribution("gamma", "gamma", ["shape", "rate", "scale"], {"rate": 1}, {"scale": "rate"}),
    Distribution("exp", "exponential", ["rate"], {"rate": 1}),
    Distribution("unif", "uniform", ["min", "max"], {"min": 0, "max": 1}),
    Distribution("logis", "logistic", ["location", "scale"], _LOCATION_SCALE),
    Distribution(
        "cauchy", "scipy.cauchy", ["location", "scale"], _LOCATION_SCALE, {"location": "loc"}
    ),
    Distribution("chisq", "scipy.chi2", ["df"], constants={"scale": 1}),
    Distribution("t", "scipy.t", ["df"], constants={"loc": 0, "scale": 1}),
    Distribution("f", "scipy.f", ["df1", "df2"], {}, {"df1": "dfn", "df2": "dfd"}, {"scale": 1}),
    *(
        Distribution(name, "beta", ["shape1", "shape2", "lower", "upper"])
        for name in ("beta", "betarange")
    ),
    *(
        Distribution(name, "gumbel", ["loc", "scale"], {"loc": 0, "scale": 1}, SYNONYMS["gumbel"])
        for name in ("gumbel", "gumbelmax")
    ),
    # As in the package evd.
    Distribution(
        "gev",
        margins.GEV,
        ["loc", "scale", "shape"],
        {"loc": 0, "scale": 1, "shape": 0},
        {"location": "loc", "mu": "loc", "sigma": "scale", "xi": "shape"},
    ),
    Distribution(
        "truncnormal",
        "truncnormal",
        ["mean", "sd", "lower", "upper"],
        _CUT_NORMAL,
        SYNONYMS["truncnormal"],
    ),
    # Of the package truncnorm.
    Distribution(
        "truncnorm",
        "truncnormal",
        ["a", "b", "mean", "sd"],
        {"a": -math.inf, "b": math.inf, **_CUT_NORMAL},
        {"lower": "lower", "upper": "upper", **SYNONYMS["truncnormal"]},
    ),
    # Of the package actuar.
    Distribution("llogis", "loglogistic", ["shape", "rate", "scale"], {"scale": 1}, _RATE),
    Distribution("pareto", "scipy.lomax", ["shape", "scale"], {}, {"shape": "c"}),
    Distribution(
        "burr",
        "scipy.burr12",
        ["shape1", "shape2", "rate", "scale"],
        {"scale": 1},
        {"shape1": "d", "shape2": "c", **_RATE},
    ),
    Distribution(
        "invweibull",
        "scipy.invweibull",
        ["shape", "rate", "scale"],
        {"scale": 1},
        {"shape": "c", **_RATE},
    ),
    # Of the package mc2d.
    Distribution("triang", "triangular", ["min", "mode", "max"], {"min": -1, "mode": 0, "max": 1}),
)
CONTINUOUS = {
    each.name: replace(each, needs_names=each.name not in (*BASE_R, *OWN_DISTR))
    for each in _CONTINUOUS
}
_DISCRETE = (
    Distribution("pois", COUNTS["poisson"], ["lambda"], {}, {"lambda": "mean", "lambda_": "mean"}),
    Distribution("geom", COUNTS["geometric"], ["prob"]),
    Distribution("nbinom", COUNTS["negative_binomial"], ["size", "mu"]),
    Distribution("binom", COUNTS["binomial"], ["size", "prob"]),
)
DISCRETE = {each.name: each for each in _DISCRETE}


def built_in(name: str, parameters: Collection[str] = ()) -> Distribution:
    """A distribution by R's name, in the form that has these parameters."""
    known = CONTINUOUS | DISCRETE
    if name not in known:
        raise InputError(
            f"{unknown('distribution', name, known)} For your own, define d{name} and p{name}."
        )
    if name == "nbinom" and "prob" in parameters:
        return Distribution(name, NegativeBinomialByProbability, ["size", "prob"])
    if name == "binom" and "size" not in parameters:
        raise InputError('binom needs its size; in a fit, give it as in fix_arg={"size": 10}.')
    return known[name]


def any_distribution(
    distr: FamilyLike | Distribution, parameters: Collection[str] = ()
) -> Distribution:
    """By R's name, which the caller's own functions may define; or a family of ours or scipy's."""
    if isinstance(distr, Distribution):
        return distr
    if isinstance(distr, str) and not distr.startswith("scipy."):
        own = None if distr in BASE_R else callers_functions(distr)
        # A p function alone, written for a test, leaves a built-in distribution in place.
        if own and (distr not in CONTINUOUS or {"d", "q"} & set(own.defined)):
            return OwnDistribution.of(own)
        return built_in(distr, parameters)
    kind = margins.family(distr)
    return Distribution(kind.family, kind, [each.name for each in fields(kind)])


def distribution(distr: FamilyLike) -> Distribution:
    """As `any_distribution`, for a margin of a copula."""
    if isinstance(distr, str) and distr in DISCRETE:
        raise InputError(
            f"{distr} is a distribution of counts, and a margin here is continuous. For draws, "
            f"give each column of rCopula to q{distr}."
        )
    return any_distribution(distr)
