"""A standalone R script that redoes a fit."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator

from pycopgeo._support.errors import InputError
from pycopgeo._support.resources import shipped
from pycopgeo._support.version import __version__
from pycopgeo.inference import CopulaFit, Fit, MarginFit
from pycopgeo.inference.data import Variable
from pycopgeo.r.bridge import _names as names


def _text(text: object) -> str:
    """An R string in plain ASCII, so that nothing in it can end the string or the line."""

    def escaped(character: str) -> str:
        code = ord(character)
        if 32 <= code < 127:
            return "\\" + character if character in '"\\' else character
        # R's strings hold neither NUL nor half of a surrogate pair.
        return f"\\U{{{0xFFFD if code == 0 or 0xD800 <= code < 0xE000 else code:x}}}"

    return f'"{"".join(map(escaped, str(text)))}"'


def _vector(items: Iterable[str]) -> str:
    lines = textwrap.wrap(", ".join(items), 90, break_on_hyphens=False)
    return "c(" + "\n      ".join(lines) + ")"


def _list(items: Iterable[str]) -> str:
    return "list(" + ",".join(f"\n  {item}" for item in items) + "\n)"


def _logical(flag: bool) -> str:
    return "TRUE" if flag else "FALSE"


def _distr(fit: MarginFit) -> str:
    spec = names.margin_fit_spec(fit)
    if not spec["fixed"]:
        return _text(spec["distr"])
    held = (f"{name} = {value!r}".replace("inf", "Inf") for name, value in spec["fixed"].items())
    return f"structure({_text(spec['distr'])}, fixed = list({', '.join(held)}))"


def _variable(variable: Variable, candidates: Iterable[MarginFit]) -> str:
    censored = f"rep(FALSE, {variable.x.size})"
    if variable.censored is not None:
        censored = _vector(map(_logical, variable.censored))
    # In a fixed order, so that R ranks them by itself.
    usable = [fit for fit in candidates if not _why_not_margin(fit)]
    order = {family: place for place, family in enumerate(names.DISTR)}
    usable.sort(key=lambda fit: (order.get(fit.family, len(order)), fit.family))
    listed = ",".join(f"\n      {fit.family} = {_distr(fit)}" for fit in usable)
    return (
        f"list(\n    name = {_text(variable.name)},\n"
        f"    x = {_vector(map(repr, variable.x.tolist()))},\n"
        f"    censored = {censored},\n"
        f"    cut = {_logical(variable.cut)},\n"
        f"    candidates = list({listed}))"
    )


def _candidate(fit: CopulaFit) -> str:
    spec = names.candidate_spec(fit)
    df = "NA" if math.isnan(spec["df"]) else repr(spec["df"])
    fields = f'family = "{fit.family}", flip = {_vector(map(_logical, spec["flip"]))}'
    form = f'dim = {fit.copula.dim}, dispstr = "{spec["dispstr"]}"'
    return f"{fit.name} = list({fields}, {form}, df = {df})"


def _why_not_margin(candidate: MarginFit) -> str | None:
    try:
        names.margin_fit_spec(candidate)
    except names.NotInR as error:
        return error.reason
    return None


def _why_not_copula(candidate: CopulaFit, fit: Fit) -> str | None:
    try:
        names.need_fit_in_r(candidate, fit)
    except names.NotInR as error:
        return error.reason
    return names.NO_RHO_FOR_T if (fit.method, candidate.family) == ("irho", "t") else None


def _left_out(fit: Fit) -> Iterator[str]:
    for variable, ranking in fit.margins.items():
        for margin in ranking:
            if why := _why_not_margin(margin):
                yield f"{margin.family} is left out for {variable}: {why}."
    for copula in fit.copulas if len(fit.margins) > 1 else ():
        if why := _why_not_copula(copula, fit):
            yield f"{copula.name} is left out: {why}."


def _settings(fit: Fit) -> str:
    variables = map(_variable, fit.sample.variables, fit.margins.values())
    usable = [each for each in fit.copulas if not _why_not_copula(each, fit)]
    candidates = sorted(usable, key=lambda each: each.name)
    notes = [*fit.sample.notes, *_left_out(fit)]
    chosen_margins = (_text(ranking.best.family) for ranking in fit.margins.values())
    return (
        f"data_source <- {_text(fit.sample.attrs.get('source', 'not stated'))}\n"
        f"variables <- {_list(variables)}\n"
        f"columns <- c({', '.join(map(_text, fit.sample.columns))})\n"
        f"constants <- c({', '.join(map(repr, fit.sample.fixed.values()))})\n"
        f"method <- {_text(fit.method)}\n"
        f"criterion <- {_text(fit.criterion)}\n"
        f"candidates <- {_list(map(_candidate, candidates))}\n"
        f"chosen_margins <- c({', '.join(chosen_margins)})\n"
        f"chosen_copula <- {_text(fit.copulas.best.name)}\n"
        f"notes <- {_list(map(_text, notes))}\n"
    )


def _header(fit: Fit) -> str:
    """Our own results, as a comment."""
    best = [ranking.best for ranking in fit.margins.values()]
    lines = [f"variable {k}: {each.distribution}" for k, each in enumerate(best, start=1)]
    lines.append(f"copula: {fit.copulas.best.copula}, loglik {fit.copulas.best.loglik:.4f}")
    # A user's own family prints as they please, and a line break would end the comment.
    found = "".join(f"#   {_text(line)[1:-1]}\n" for line in lines)
    return (
        f"# Written by pycopgeo {__version__}. Run it with Rscript or source(); it needs the\n"
        f"# packages fitdistrplus and copula. pycopgeo found:\n{found}"
    )


def _source(name: str) -> str:
    return (shipped("r_bridge") / f"{name}.R").read_text(encoding="utf-8")


def _function_files(fit: Fit) -> list[str]:
    files = ["distributions", "maximum", "margins", "no16", "copulas", "conditional", "joint"]
    if fit.method == "ifm":
        files.append("godambe")
    if fit.method in names.INVERSIONS:
        files.append("inversion")
    return files


def script(fit: Fit) -> str:
    """R source that redoes this analysis from its data, with fitdistrplus and copula.

    Writing it needs no R. The script holds the data, prints the rankings, and leaves
    ``margin_fits``, ``copula_fits`` and ``model`` (an ``mvdc``) in the workspace. It names each
    candidate that R lacks, and if one of those was chosen, it leaves no ``model``.

    Parameters
    ----------
    fit
        What `pycopgeo.fit` returned.

    Returns
    -------
    str
        The script, in plain ASCII.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> "fitCopula" in pg.r.script(pg.fit(pg.datasets.load("example")))
    True
    """
    if not isinstance(fit, Fit):
        raise InputError(f"script takes the result of pg.fit, not a {type(fit).__name__}.")
    sections = [
        _header(fit),
        "# ---- Data and settings ----\n",
        _settings(fit),
        "# ---- Functions ----\n",
        *map(_source, _function_files(fit)),
        "# ---- The analysis ----\n",
        _source("analysis"),
    ]
    return "\n".join(sections)
