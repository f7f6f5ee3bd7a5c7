"""The copula package's spellings: its copulas, its mvdc, and their fits."""

from pycopgeo.r.style.copula._constructors import (
    amhCopula,
    archmCopula,
    claytonCopula,
    ellipCopula,
    fgmCopula,
    frankCopula,
    gumbelCopula,
    indepCopula,
    joeCopula,
    mixCopula,
    normalCopula,
    plackettCopula,
    rotCopula,
    tCopula,
)
from pycopgeo.r.style.copula._fitting import fitCopula, loglikCopula
from pycopgeo.r.style.copula._measures import iRho, iTau, lambda_, rho, tau
from pycopgeo.r.style.copula._mvdc import dMvdc, dmvdc, mvdc, pMvdc, pmvdc
from pycopgeo.r.style.copula._mvdc_fitting import fitMvdc, loglikMvdc
from pycopgeo.r.style.copula._probabilities import cCopula, dCopula, dcopula, pCopula, pcopula, prob
from pycopgeo.r.style.copula._ranks import corKendall, pobs
from pycopgeo.r.style.copula._slots import P2p, dim, getSigma, getTheta, p2P, setTheta
from pycopgeo.r.style.copula._starts import initOpt

__all__ = [
    "P2p",
    "amhCopula",
    "archmCopula",
    "cCopula",
    "claytonCopula",
    "corKendall",
    "dCopula",
    "dMvdc",
    "dcopula",
    "dim",
    "dmvdc",
    "ellipCopula",
    "fgmCopula",
    "fitCopula",
    "fitMvdc",
    "frankCopula",
    "getSigma",
    "getTheta",
    "gumbelCopula",
    "iRho",
    "iTau",
    "indepCopula",
    "initOpt",
    "joeCopula",
    "lambda_",
    "loglikCopula",
    "loglikMvdc",
    "mixCopula",
    "mvdc",
    "normalCopula",
    "p2P",
    "pCopula",
    "pMvdc",
    "pcopula",
    "plackettCopula",
    "pmvdc",
    "pobs",
    "prob",
    "rho",
    "rotCopula",
    "setTheta",
    "tCopula",
    "tau",
]
