"""The copula package's further spellings: more families, fixed parameters, and tests of shape."""

from pycopgeo.r.style.copula_extras._composite import Composite as Composite
from pycopgeo.r.style.copula_extras._composite import get_theta as get_theta
from pycopgeo.r.style.copula_extras._composite import set_theta as set_theta
from pycopgeo.r.style.copula_extras._constructors import (
    TAKING_FIXED_PARAMETERS as TAKING_FIXED_PARAMETERS,
)
from pycopgeo.r.style.copula_extras._constructors import (
    evCopula,
    fixedParam,
    fixParam,
    galambosCopula,
    huslerReissCopula,
    khoudrajiCopula,
    tawnCopula,
)
from pycopgeo.r.style.copula_extras._empirical import empCopula
from pycopgeo.r.style.copula_extras._fitting import fit_composite as fit_composite
from pycopgeo.r.style.copula_extras._shape_tests import evTestC, exchTest, radSymTest

__all__ = [
    "empCopula",
    "evCopula",
    "evTestC",
    "exchTest",
    "fixParam",
    "fixedParam",
    "galambosCopula",
    "huslerReissCopula",
    "khoudrajiCopula",
    "radSymTest",
    "tawnCopula",
]
