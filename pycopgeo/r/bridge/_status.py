"""What is installed on the R side, and the cure for what is not."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import metadata

from pycopgeo._support.notes import caution
from pycopgeo._support.results import Result, Summary
from pycopgeo._support.typing import Json
from pycopgeo.r.bridge._session import (
    CURES,
    RError,
    RUnavailable,
    ask,
    choose,
    missing_package,
    rpy2_problem,
)

PACKAGES = ("fitdistrplus", "copula")


@dataclass(frozen=True, repr=False)
class Status(Result):
    """What `status` found.

    Attributes
    ----------
    via
        ``"rpy2"``, ``"rscript"`` or ``"reticulate"``: how R is called. None without R.
    versions
        Of those that work among ``R``, ``rpy2``, ``fitdistrplus`` and ``copula``.
    missing
        For each of the others, what is wrong and its cure.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> found = pg.r.status()
    >>> sorted([*found.versions, *found.missing])
    ['R', 'copula', 'fitdistrplus', 'rpy2']
    """

    via: str | None
    versions: Mapping[str, str]
    missing: Mapping[str, str]

    @property
    def ok(self) -> bool:
        """Whether a whole cross-check can run. It does not need rpy2."""
        return all(name in self.versions for name in ("R", *PACKAGES))

    def to_dict(self) -> Json:
        parts = {"versions": dict(self.versions), "missing": dict(self.missing)}
        return {"ok": self.ok, "via": self.via, **parts}

    def summary(self) -> Summary:
        needed = [name for name in CURES if (name, self.via) != ("rpy2", "reticulate")]
        facts = [(name, self.versions.get(name, "missing")) for name in needed]
        facts.append(("R is called through", self.via or "nothing"))
        notes = [caution("r_lacks", text, subject=name) for name, text in self.missing.items()]
        return Summary("The R bridge", facts, notes=notes)


def status(*, via: str = "auto") -> Status:
    """Find R, rpy2 and the two R packages, and name the cure for each that is missing.

    Parameters
    ----------
    via
        ``"reticulate"``, ``"rpy2"``, ``"rscript"``, or ``"auto"`` for the first of them that works.

    Returns
    -------
    Status
        The versions of what works, and the cure for the rest.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> print(pg.r.status())
    The R bridge
    ...
    """
    versions, missing = {}, {}
    try:
        way: str | None = choose(via)
    except RUnavailable:
        way = None
    try:
        versions = ask("versions", {}, way or "rscript")["versions"]
    except RUnavailable as error:
        missing["R"] = str(error)
    except RError as error:
        way, missing["R"] = None, f"R does not start: {error} {CURES['R']}"
    if rpy2_problem() is None:
        versions["rpy2"] = metadata.version("rpy2")
    elif way != "reticulate":
        missing["rpy2"] = (
            f"rpy2 is not used, because {rpy2_problem()} Without it, Rscript serves for "
            "everything but live R objects."
        )
    for package in PACKAGES:
        if package not in versions:
            missing[package] = missing_package(package)
    return Status(way, versions, missing)
