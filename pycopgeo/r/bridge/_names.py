"""Margins and copulas under R's names, and as the plain lists that r_bridge/ reads."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pycopgeo import copulas
from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array, Floats, Json
from pycopgeo.copulas import Copula
from pycopgeo.inference import CopulaFit, Fit, MarginFit
from pycopgeo.inference.data import Variable
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Constant, CutAtZero, Margin

# As in dnorm.
DISTR = {
    "normal": "norm",
    "lognormal": "lnorm",
    "weibull": "weibull",
    "gamma": "gamma",
    "gumbel": "gumbelmax",
    "truncnormal": "truncnormal",
    "uniform": "unif",
    "exponential": "exp",
    "beta": "beta",
    "logistic": "logis",
}
# R's name, its names of our parameters, and the values of those that it lacks.
_RENAMED: dict[str, tuple[str, dict[str, str], dict[str, float]]] = {
    "scipy.cauchy": ("cauchy", {"loc": "location"}, {}),
    "scipy.chi2": ("chisq", {}, {"loc": 0, "scale": 1}),
    "scipy.t": ("t", {}, {"loc": 0, "scale": 1}),
    "scipy.f": ("f", {"dfn": "df1", "dfd": "df2"}, {"loc": 0, "scale": 1}),
}
# Those that r_bridge/distributions.R defines.
OWN_DISTR = ("gumbelmax", "truncnormal", "betarange")
CUT_DISTR = ("cutnorm", "cutgumbelmax", "cutlogis")
CLASSES: dict[str, Any] = {
    "normalCopula": copulas.Gaussian,
    "tCopula": copulas.StudentT,
    "claytonCopula": copulas.Clayton,
    "frankCopula": copulas.Frank,
    "gumbelCopula": copulas.Gumbel,
    "plackettCopula": copulas.Plackett,
    "joeCopula": copulas.Joe,
    "amhCopula": copulas.AMH,
    "fgmCopula": copulas.FGM,
    "indepCopula": copulas.Independence,
    "galambosCopula": copulas.Galambos,
    "huslerReissCopula": copulas.HuslerReiss,
    "tawnCopula": copulas.Tawn,
}
INVERSIONS = ("itau", "irho")
RANK_METHODS = ("mpl", *INVERSIONS)
NO_RHO_FOR_T = "R has no Spearman's rho for t"
SYNONYMS = {
    "gumbel": {"location": "loc", "alpha": "loc", "mu": "loc", "a": "loc"}
    | {"b": "scale", "beta": "scale", "sigma": "scale"},
    "truncnormal": {"a": "lower", "b": "upper"},
}


class NotInR(InputError):
    """A model that R's packages have no object for."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


def correlations(theta: Floats | None) -> Array:
    """A parameter as R's vector: a matrix by its pairs (1, 2), (1, 3), ..., (2, 3), ..."""
    values = np.asarray([] if theta is None else theta, dtype=float)
    return values[np.triu_indices(len(values), 1)] if values.ndim == 2 else values.ravel()


def _floats(parameters: Mapping[str, Floats]) -> dict[str, float]:
    return {name: float(value) for name, value in parameters.items()}


def _is_built_in(margin: Margin) -> bool:
    """A user's class may share a family's name, or derive from it, and have other formulas."""
    classes = [kind for kind in type(margin).__mro__ if issubclass(kind, Margin)]
    return all(kind.__module__.startswith("pycopgeo.") for kind in classes)


def _renamed_spec(margin: Margin) -> Json | None:
    """A family that is R's under other names, if it holds what R's lacks where R has it."""
    distr, renames, constants = _RENAMED[margin.family]
    held = _floats(margin.fixed)
    if any(held.pop(name, None) != value for name, value in constants.items()):
        return None
    estimate, fixed = (
        {renames.get(name, name): value for name, value in each.items()}
        for each in (_floats(margin.params), held)
    )
    return {"distr": distr, "estimate": estimate, "fixed": fixed}


def fitted_margin_spec(margin: Margin) -> Json:
    """R's name of a margin, the parameters that a fit estimates, and those that it holds."""
    if margin.family in _RENAMED and _is_built_in(margin) and (spec := _renamed_spec(margin)):
        return spec
    if margin.family not in DISTR or not _is_built_in(margin):
        raise NotInR(f"the R side has no {margin.family} margin")
    distr, fixed = DISTR[margin.family], _floats(margin.fixed)
    limits = (fixed.get("lower"), fixed.get("upper"))
    if (distr, limits) in (("truncnormal", (0, np.inf)), ("beta", (0, 1))):  # R's defaults
        del fixed["lower"], fixed["upper"]
    elif distr == "beta":
        distr = "betarange"
    return {"distr": distr, "estimate": _floats(margin.params), "fixed": fixed}


def _scipy_spec(margin: Margin) -> tuple[str, dict[str, float]] | None:
    """One of scipy's distributions under R's name and parameters, where base R has it."""
    p = _floats({**margin.params, **margin.fixed})
    match margin.family.removeprefix("scipy."), p.get("loc"):
        case "norm", _:
            return "norm", {"mean": p["loc"], "sd": p["scale"]}
        case "logistic", _:
            return "logis", {"location": p["loc"], "scale": p["scale"]}
        case "uniform", _:
            return "unif", {"min": p["loc"], "max": p["loc"] + p["scale"]}
        case "beta", _:
            limits = {"lower": p["loc"], "upper": p["loc"] + p["scale"]}
            return "betarange", {"shape1": p["a"], "shape2": p["b"], **limits}
        case "expon", 0:
            return "exp", {"rate": 1 / p["scale"]}
        case "gamma", 0:
            return "gamma", {"shape": p["a"], "rate": 1 / p["scale"]}
        case "lognorm", 0:
            return "lnorm", {"meanlog": math.log(p["scale"]), "sdlog": p["s"]}
        case "weibull_min", 0:
            return "weibull", {"shape": p["c"], "scale": p["scale"]}
        case "chi2" | "t" | "f", 0 if p["scale"] == 1:
            distr, renames, constants = _RENAMED[margin.family]
            return distr, {renames.get(name, name): p[name] for name in p if name not in constants}
    return None


def _cut_spec(latent: Margin) -> Json:
    spec = margin_spec(latent)
    if latent.support[0] >= 0:
        return spec
    if f"cut{spec['distr']}" not in CUT_DISTR:
        raise NotInR(f"the R side has no {latent.family} margin that is cut at 0")
    return spec | {"distr": f"cut{spec['distr']}"}


def margin_spec(margin: Margin) -> Json:
    """The same for a margin that R is only to evaluate, which some of scipy's can be too."""
    if isinstance(margin, Constant):
        return {"distr": "constant", "estimate": {"value": float(margin.value)}, "fixed": {}}
    if isinstance(margin, CutAtZero):
        return _cut_spec(margin.latent)
    if margin.family.startswith("scipy.") and (found := _scipy_spec(margin)):
        distr, parameters = found
        return {"distr": distr, "estimate": parameters, "fixed": {}}
    return fitted_margin_spec(margin)


def margin_fit_spec(fit: MarginFit) -> Json:
    """A margin and the tests from which R is to estimate it again."""
    spec = fitted_margin_spec(fit.distribution)
    if fit.on_boundary and fit.variable.censored is not None:
        raise NotInR(f"R fits no {fit.family} margin to censored data")
    return spec | variable_spec(fit.variable)


def copula_spec(copula: Copula) -> Json:
    if isinstance(copula, copulas.Mixture):
        parts = [copula_spec(part) for part in copula.copulas]
        return {"family": "mixture", "parts": parts, "weights": np.array(copula.weights, float)}
    if copula.dim < 2:
        raise NotInR("R has no copula of one variable")
    if type(copula) not in (*CLASSES.values(), copulas.SignedClayton, copulas.No16):
        raise NotInR(f"R has no {copula.family} copula")
    return {
        "family": copula.family,
        "flip": np.array(getattr(copula, "reflections", [False] * copula.dim)),
        "dim": float(copula.dim),
        "dispstr": "un",
        "theta": correlations(getattr(copula, "theta", None)),
        "df": float(getattr(copula, "df", np.nan)),
    }


def free_parameters(candidate: CopulaFit, theta: Floats | None, df: float | None) -> Array:
    """Estimates, or their errors, as R's vector: those that the structure leaves free, then df."""
    free = correlations(theta)[: candidate.coordinates.size]
    return np.append(free, [df]) if candidate.coordinates.with_df else free


def candidate_spec(candidate: CopulaFit) -> Json:
    """A copula with its parameters as a fit has them. An estimated df is the last of them."""
    spec = copula_spec(candidate.copula)
    return spec | {
        "dispstr": candidate.coordinates.structure if candidate.coordinates.matrix else "un",
        "theta": free_parameters(candidate, spec["theta"], candidate.df),
        "df": np.nan if candidate.coordinates.with_df else spec["df"],
    }


def includes(copula: Copula, kind: type[Copula]) -> bool:
    """Whether the copula is of this kind, or is a mixture with such a part."""
    if isinstance(copula, copulas.Mixture):
        return any(includes(part, kind) for part in copula.copulas)
    return isinstance(copula, kind)


def model_spec(model: JointDistribution) -> Mapping[str, Any]:
    specs = [margin_spec(margin) for margin in model.margins.values()]
    return {"copula": copula_spec(model.copula), "margins": specs}


def variable_spec(variable: Variable) -> dict[str, Array]:
    none_censored = np.zeros(variable.x.size, bool)
    censored = none_censored if variable.censored is None else variable.censored
    return {"x": variable.x, "censored": censored}


def need_fit_in_r(candidate: CopulaFit, fit: Fit) -> None:
    """Raise NotInR unless R can work out this candidate's likelihood from the data."""
    copula_spec(candidate.copula)
    if fit.method not in RANK_METHODS:
        for ranking in fit.margins.values():
            margin_fit_spec(ranking.best)
    variables = fit.sample.variables
    if len(variables) > 2 and any(variable.censored is not None for variable in variables):
        raise NotInR("R fits no copula to censored data of more than two variables")


def rotation_of(flip: Array) -> int:
    """The rotation that rotCopula's two flips stand for."""
    rotations = {reflections: rotation for rotation, reflections in copulas.REFLECTIONS.items()}
    return rotations[bool(flip[0]), bool(flip[1])]
