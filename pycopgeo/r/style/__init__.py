"""R's spellings from fitdistrplus, copula and VineCopula, over pycopgeo's own code.

Names, argument order and defaults are R's, with an underscore for a dot. Results read like R's
lists and slots: ``fit$estimate`` and ``fit@estimate`` are both ``fit.estimate``. What pycopgeo
cannot do as R does is refused, and docs/fitting-methods.md lists each difference.

>>> from pycopgeo.r.style import fitCopula, frankCopula, pobs, rCopula
>>> u = pobs(rCopula(500, frankCopula(-5), rng=1))
>>> bool(abs(fitCopula(frankCopula(), u).estimate[0] + 5) < 1)
True
"""

from pycopgeo.r.style import base as _base
from pycopgeo.r.style import copula as _copula
from pycopgeo.r.style import copula_extras as _copula_extras
from pycopgeo.r.style import copula_tests as _copula_tests
from pycopgeo.r.style import fitdistrplus as _fitdistrplus
from pycopgeo.r.style import vines as _vines
from pycopgeo.r.style._methods import with_method as _with_method
from pycopgeo.r.style.base import *  # noqa: F403
from pycopgeo.r.style.copula import *  # noqa: F403
from pycopgeo.r.style.copula_extras import *  # noqa: F403
from pycopgeo.r.style.copula_tests import *  # noqa: F403
from pycopgeo.r.style.fitdistrplus import *  # noqa: F403
from pycopgeo.r.style.vines import *  # noqa: F403

# As in R, a package may add a method to another's generic function.
summary = _with_method(_fitdistrplus.summary, _vines.VineRecord, _vines.summarised)
fitCopula = _with_method(_copula.fitCopula, _copula_extras.Composite, _copula_extras.fit_composite)
getTheta = _with_method(_copula.getTheta, _copula_extras.Composite, _copula_extras.get_theta)
setTheta = _with_method(_copula.setTheta, _copula_extras.Composite, _copula_extras.set_theta)
globals().update(_copula_extras.TAKING_FIXED_PARAMETERS)

__all__ = [
    *_base.__all__,
    *_copula.__all__,
    *_copula_extras.__all__,
    *_copula_tests.__all__,
    *_fitdistrplus.__all__,
    *_vines.__all__,
]
