"""fitdistrplus's spellings, MASS's fitdistr, and R's generic functions of a fit."""

from pycopgeo.r.style.fitdistrplus._bootdist import bootdist, bootdistcens
from pycopgeo.r.style.fitdistrplus._comparisons import (
    CIcdfplot,
    cdfcomp,
    cdfcompcens,
    denscomp,
    ppcomp,
    ppcompcens,
    qqcomp,
    qqcompcens,
)
from pycopgeo.r.style.fitdistrplus._descdist import descdist
from pycopgeo.r.style.fitdistrplus._fit import fitdist, fitdistcens
from pycopgeo.r.style.fitdistrplus._fitdistr import fitdistr
from pycopgeo.r.style.fitdistrplus._generics import AIC, BIC, coef, confint, logLik, summary, vcov
from pycopgeo.r.style.fitdistrplus._gofstat import gofstat
from pycopgeo.r.style.fitdistrplus._methods import mgedist, mledist, mmedist, qmedist
from pycopgeo.r.style.fitdistrplus._plotdist import plot, plotdist, plotdistcens
from pycopgeo.r.style.fitdistrplus._quantile import quantile

__all__ = [
    "AIC",
    "BIC",
    "CIcdfplot",
    "bootdist",
    "bootdistcens",
    "cdfcomp",
    "cdfcompcens",
    "coef",
    "confint",
    "denscomp",
    "descdist",
    "fitdist",
    "fitdistcens",
    "fitdistr",
    "gofstat",
    "logLik",
    "mgedist",
    "mledist",
    "mmedist",
    "plot",
    "plotdist",
    "plotdistcens",
    "ppcomp",
    "ppcompcens",
    "qmedist",
    "qqcomp",
    "qqcompcens",
    "quantile",
    "summary",
    "vcov",
]
