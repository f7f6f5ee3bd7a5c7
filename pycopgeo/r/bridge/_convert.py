"""Models into R and out of it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np

from pycopgeo import copulas
from pycopgeo._support.errors import InputError
from pycopgeo._support.files import whole_file
from pycopgeo._support.typing import Array, FilePath
from pycopgeo.copulas import Copula
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Constant, CutAtZero, Margin
from pycopgeo.r.bridge import _names as names
from pycopgeo.r.bridge import _reticulate as reticulate
from pycopgeo.r.bridge._session import EMBEDDED, ask, choose, embedded
from pycopgeo.r.style._distributions import built_in
from pycopgeo.r.style._record import Record
from pycopgeo.r.style.copula._copulas import RCopula, as_r
from pycopgeo.r.style.copula._mvdc import Mvdc

Exportable: TypeAlias = JointDistribution | Copula | RCopula | Mvdc | Record


class RObject(Protocol):
    """Any of rpy2's R objects. Under reticulate, an object of the R session."""

    @property
    def rclass(self) -> Sequence[str]: ...


def _spelled_request(model: RCopula | Mvdc) -> dict[str, Any]:
    """As for pycopgeo's own model, but with the structure and the free df that R's copula has."""
    copula = as_r(model.copula if isinstance(model, Mvdc) else model)
    spec = {
        "family": copula.kind.family,
        "flip": np.array(copula.reflections),
        "dim": float(copula.dim),
        "dispstr": copula.dispstr,
        "theta": copula.parameters[: len(copula.free_names)],
        "df": copula.df if copula.df_fixed and copula.df else np.nan,
    }
    if isinstance(model, RCopula):
        return {"copula": spec}
    margins = replace(model, copula=copulas.Independence(copula.dim)).named()
    return _export_request(margins) | {"copula": spec}


def _export_request(model: Exportable) -> dict[str, Any]:
    if isinstance(model, Record) and ("mvdc" in model or "copula" in model):
        model = model["mvdc" if "mvdc" in model else "copula"]
    if isinstance(model, Record) and isinstance(model.result, Copula):
        model = model.result
    if isinstance(model, Mvdc):
        if type(model.copula) is RCopula:
            return _spelled_request(model)
        model = model.named()
    if isinstance(model, RCopula):
        if type(model) is RCopula:
            return _spelled_request(model)
        model = model.copula  # with its values, but not which of them are fixed
    if not isinstance(model, JointDistribution | Copula):
        kind = model.summary().title if isinstance(model, Record) else type(model).__name__
        raise InputError(f"to_r takes a model such as fit.model, a copula or an mvdc; got {kind}.")
    copula = model if isinstance(model, Copula) else model.copula
    try:
        if names.includes(copula, copulas.No16):
            raise names.NotInR("R's copula package has no no16 copula")
        if isinstance(model, Copula):
            return {"copula": names.copula_spec(model)}
        return {**names.model_spec(model), "names": list(model.names)}
    except names.NotInR as error:
        raise InputError(
            f"This cannot be converted: {error.reason}. Draws from .rvs(n) can go to R as a "
            "table, and pg.r.script(fit) redoes as much of a fit as R can."
        ) from None


def to_r(model: Exportable, path: FilePath | None = None, *, via: str = "auto") -> RObject | None:
    """A model as an R ``mvdc``, or a copula as R's copula object.

    A constant or a margin cut at 0 goes as ``constant``, ``cutnorm``, ``cutgumbelmax`` or
    ``cutlogis``. ``rMvdc`` and ``pMvdc`` are then right everywhere, and ``dMvdc`` above the cut.

    Parameters
    ----------
    model
        Such as ``fit.model`` or ``fit.model.copula``; or a copula or an ``mvdc`` of
        `pycopgeo.r.style`. Its `fitCopula` and `fitMvdc` stand for what they fitted.
    path
        An ``.rds`` file to write it to, for R's ``readRDS``. This needs no rpy2.
    via
        How to call R for a file: ``"auto"``, ``"rpy2"`` or ``"rscript"``.

    Returns
    -------
    RObject or None
        The object, for rpy2 or for the R session that called through reticulate; or None
        when `path` is given.

    Raises
    ------
    InputError
        If R lacks the copula or one of the margins.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> model = pg.fit(pg.datasets.load("example"), candidates="wu2015").model
    >>> if pg.r.status().ok:
    ...     pg.r.to_r(model, "model.rds")
    """
    request = _export_request(model)
    if path is not None:
        with whole_file(path) as scratch:
            ask("save", {**request, "path": str(scratch)}, via)
        return None
    if reticulate.is_host():
        ask("give", request, "reticulate")
        return reticulate.bridge()["hand_out"]()
    with EMBEDDED:
        ask("give", request, "rpy2")
        from rpy2.robjects import default_converter

        # rpy2 keeps its rules of conversion for each thread, and a worker thread has none.
        with default_converter.context():
            return default_converter.rpy2py(embedded()["exchange"]["object"])


def from_r(
    obj: RObject | FilePath, names: list[str] | None = None, *, via: str = "auto"
) -> JointDistribution | Copula | Margin:
    """An R ``mvdc``, copula or ``fitdist`` as a model, a copula or a margin.

    Parameters
    ----------
    obj
        An rpy2 object, an R object passed through reticulate, or the path of an ``.rds`` file.
        The results of ``fitMvdc``, ``fitCopula`` and ``fitdistcens`` are taken too.
    names
        The variables of an ``mvdc``. By default the names of its ``margins`` vector, else
        ``x1``, ``x2``, ...
    via
        How to call R for a file: ``"auto"``, ``"rpy2"`` or ``"rscript"``.

    Returns
    -------
    JointDistribution, Copula or Margin
        pycopgeo's counterpart of the object.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> if pg.r.status().ok:
    ...     pg.r.to_r(pg.copulas.Frank(-4), "frank.rds")
    ...     assert pg.r.from_r("frank.rds") == pg.copulas.Frank(-4)
    """
    spec = _describe(obj, via)
    if "unknown" in spec:
        raise InputError(f"from_r takes an mvdc, a copula or a fitdist, not a {spec['unknown']}.")
    if "margin" in spec:
        return _margin(spec["margin"])
    copula = _copula(spec["copula"])
    if "margins" not in spec:
        return copula
    if names is None:
        names = spec["names"] or [f"x{k + 1}" for k in range(copula.dim)]
    if isinstance(names, str) or not len(set(names)) == len(names) == copula.dim:
        raise InputError(f"Give names= a list of {copula.dim} different names; got {names!r}.")
    return JointDistribution(dict(zip(names, map(_margin, spec["margins"]), strict=True)), copula)


def _describe(obj: RObject | FilePath, via: str) -> dict[str, Any]:
    if isinstance(obj, str | os.PathLike):
        if not Path(obj).is_file():
            raise InputError(f"There is no file {obj}. Write one in R with saveRDS.")
        return ask("read", {"path": str(Path(obj).resolve())}, via)
    if reticulate.is_r_object(obj):
        way = choose("reticulate")
        reticulate.bridge()["hand_in"](obj)
        return ask("take", {}, way)
    if not hasattr(obj, "__sexp__"):
        live = "an mvdc, a copula, a fitdist" if reticulate.is_host() else "an rpy2 object"
        raise InputError(f"from_r takes {live} or an .rds file, not {obj!r:.60}.")
    with EMBEDDED:
        embedded()["exchange"]["object"] = obj
        return ask("take", {}, "rpy2")


def _margin_named(distr: str, values: dict[str, float] | list[float]) -> Margin:
    if distr in names.CUT_DISTR:
        return CutAtZero(_margin_named(distr.removeprefix("cut"), values))
    if distr == "constant" and len(values) == 1:
        return Constant(*(values.values() if isinstance(values, dict) else values))
    # The order of unnamed parameters is a guess, which R's own cdf then confirms or refutes.
    its = built_in(distr, values if isinstance(values, dict) else ())
    return replace(its, needs_names=False).margin(values)


def _margin(spec: Mapping[str, Any]) -> Margin:
    distr, given = spec["distr"], spec["parameters"]
    if isinstance(given, Mapping):
        margin = _margin_named(distr, {key: value.item() for key, value in given.items()})
    else:
        margin = _margin_named(distr, [value.item() for value in given])
    if "cdf" not in spec:
        raise InputError(
            f"R has no function p{distr} here, so there is no telling which distribution that is. "
            "Pass the live object from a session that defines it."
        )
    if not np.allclose(margin.cdf(spec["x"]), spec["cdf"], rtol=0, atol=1e-9):
        raise InputError(f"R's p{distr} is not the cdf of {margin}, so it cannot be converted.")
    return margin


def _copula(spec: Mapping[str, Any]) -> Copula:
    name = spec["class"]
    if name == "rotCopula":
        inner = _copula(spec["copula"])
        return _reflected(inner, spec["flip"].astype(bool))
    if name == "mixCopula":
        return copulas.Mixture([_copula(part) for part in spec["parts"]], spec["weights"].tolist())
    if name not in names.CLASSES:
        raise InputError(f"pycopgeo has no counterpart of R's {name}.")
    kind, dim = names.CLASSES[name], int(spec["dim"].item())
    if kind is copulas.Independence:
        return kind(dim)
    parameters = spec["parameters"]
    if np.isnan(parameters).any():
        raise InputError(f"This {name} has no value for its parameter. Fit it first.")
    if kind is copulas.StudentT and np.isfinite(parameters[-1]):
        return kind(spec["rho"], df=parameters[-1])
    if "rho" in spec:
        return copulas.Gaussian(spec["rho"])
    if kind is copulas.Clayton and dim == 2 and parameters[0] < 0:
        return copulas.SignedClayton(parameters[0])
    if issubclass(kind, copulas.Archimedean):
        return kind(parameters[0], dim=dim)
    if dim != 2:
        raise InputError(f"pycopgeo's {kind.family} copula joins two variables; this has {dim}.")
    return kind(parameters[0])


def _reflected(copula: Copula, flip: Array) -> Copula:
    if copula.dim == 2:
        return copula.rotated(names.rotation_of(flip))
    if isinstance(copula, copulas.Archimedean):
        return copula.with_reflections((flip != copula.reflections).tolist())
    if isinstance(copula, copulas.Elliptical):
        signs = np.where(flip, -1, 1)
        return replace(copula, rho=np.outer(signs, signs) * copula.rho)
    if isinstance(copula, copulas.Mixture):
        return copulas.Mixture([_reflected(part, flip) for part in copula.copulas], copula.weights)
    return copula  # independence
