"""Base R's distributions and statistics, its seed, and all that is drawn after it."""

from pycopgeo.r.style.base._copula_draws import rCopula, rcopula, rMvdc, rmvdc
from pycopgeo.r.style.base._correlation import cor, cor_test
from pycopgeo.r.style.base._empirical import ecdf, rank
from pycopgeo.r.style.base._fit_tests import ad_test, ks_test
from pycopgeo.r.style.base._functions import FUNCTIONS as _FUNCTIONS
from pycopgeo.r.style.base._multivariate import mvrnorm, rmvnorm, rmvt
from pycopgeo.r.style.base._seed import seeded as seeded
from pycopgeo.r.style.base._seed import set_seed
from pycopgeo.r.style.base._variates import (
    rbeta,
    rbinom,
    rcauchy,
    rchisq,
    rexp,
    rf,
    rgamma,
    rgeom,
    rlnorm,
    rlogis,
    rnbinom,
    rnorm,
    rpois,
    rt,
    runif,
    rweibull,
    sample,
)

globals().update(_FUNCTIONS)

__all__ = [
    "ad_test",
    "cor",
    "cor_test",
    "ecdf",
    "ks_test",
    "mvrnorm",
    "rCopula",
    "rMvdc",
    "rank",
    "rbeta",
    "rbinom",
    "rcauchy",
    "rchisq",
    "rcopula",
    "rexp",
    "rf",
    "rgamma",
    "rgeom",
    "rlnorm",
    "rlogis",
    "rmvdc",
    "rmvnorm",
    "rmvt",
    "rnbinom",
    "rnorm",
    "rpois",
    "rt",
    "runif",
    "rweibull",
    "sample",
    "set_seed",
]
__all__ += list(_FUNCTIONS)
