"""The copula package's further spellings: more families, fixed parameters, and tests of shape."""

from pycopgeo import copulas
from pycopgeo.r.bridge._names import CLASSES
from pycopgeo.r.random._copulas import _SCHEMES
from pycopgeo.r.random._further_copulas import SCHEMES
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
from pycopgeo.r.style.copula_extras._empirical import Empirical, empCopula, empirical_draws
from pycopgeo.r.style.copula_extras._fitting import fit_composite as fit_composite
from pycopgeo.r.style.copula_extras._shape_tests import evTestC, exchTest, radSymTest

# The tables by which the other spellings, and the bridge, know a family.
CLASSES.update(
    galambosCopula=copulas.Galambos, huslerReissCopula=copulas.HuslerReiss, tawnCopula=copulas.Tawn
)
_SCHEMES.update(SCHEMES)
_SCHEMES[Empirical] = empirical_draws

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
