"""The copula package's spellings: margins joined by a copula."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError
from pycopgeo._support.results import plain
from pycopgeo._support.typing import Array, Json
from pycopgeo.copulas import Copula
from pycopgeo.joint import JointDistribution
from pycopgeo.r.style._distributions import Distribution, distribution
from pycopgeo.r.style._record import r_function
from pycopgeo.r.style.copula._copulas import RCopula, as_r, native
from pycopgeo.r.style.copula._probabilities import warn_if_r_draws

# One margin's parameters, by name or in R's order.
Parameters: TypeAlias = Mapping[str, float] | pd.Series | Sequence[float]


@dataclass(frozen=True)
class Mvdc:
    """R's ``mvdc``, with its slots."""

    copula: RCopula | Copula
    margins: tuple[str, ...]
    paramMargins: tuple[Parameters, ...]
    marginsIdentical: bool = False
    # What the names meant where the mvdc was made: they may be the user's own functions.
    distributions: tuple[Distribution, ...] = field(kw_only=True, repr=False, compare=False)

    def named(self, *names: str) -> JointDistribution:
        """pycopgeo's own model, with these names for the variables; by default x1, x2, ..."""
        names = names or tuple(f"x{k + 1}" for k in range(len(self.margins)))
        if not len(set(names)) == len(names) == len(self.margins):
            raise InputError(f"Give {len(self.margins)} different names; got {names!r}.")
        own = [
            its.margin(at) for its, at in zip(self.distributions, self.paramMargins, strict=True)
        ]
        return JointDistribution(dict(zip(names, own, strict=True)), native(self.copula))

    def to_dict(self) -> Json:
        return plain({name: each for name, each in vars(self).items() if name != "distributions"})


def native_model(joint: Mvdc | JointDistribution) -> JointDistribution:
    if isinstance(joint, Mvdc):
        return joint.named()
    if isinstance(joint, JointDistribution):
        return joint
    raise InputError(
        f"Expected an mvdc, not a {type(joint).__name__}. It comes last in dMvdc, pMvdc and rMvdc, "
        "and first in dmvdc, pmvdc and rmvdc."
    )


def _sets_of_parameters(given: Any, identical: bool) -> tuple[Parameters, ...]:
    """As in R, the sets count by position, and identical margins may have theirs given bare."""
    items = list(given.values() if isinstance(given, Mapping) else given)
    if identical and all(map(np.isscalar, items)):
        return (given,)
    return tuple([each] if np.isscalar(each) else each for each in items)


@r_function
def mvdc(
    copula: RCopula | Copula,
    margins: str | Sequence[str],
    paramMargins: Sequence[Parameters] | Mapping[str, Parameters] | Parameters,
    marginsIdentical: bool = False,
    check: bool = True,
    fixupNames: bool = True,
) -> Mvdc:
    """Margins joined by a copula. ``.named("c", "phi")`` gives pycopgeo's own model.

    Parameters
    ----------
    copula
        One of R's copulas, such as ``frankCopula(-4)``, or pycopgeo's own.
    margins
        R's names, as in `fitdist`, or the name of your own ``d``, ``p`` and ``q`` functions.
    paramMargins
        For each margin a mapping such as ``{"mean": 30, "sd": 2}``; for base R's and your own,
        the values in their order will do. A parameter that is left out has R's default.
    marginsIdentical
        Whether one margin and one set of parameters stand for every variable.
    check, fixupNames
        Not needed, and not used.

    Returns
    -------
    Mvdc
        For `dMvdc`, `pMvdc`, `rMvdc` and `fitMvdc`.

    Examples
    --------
    >>> from pycopgeo.r.style import frankCopula, mvdc
    >>> joint = mvdc(frankCopula(-4), ["gamma", "norm"], [{"shape": 9, "scale": 2}, [30, 2]])
    >>> print(joint.named("c", "phi").margins["c"])
    gamma(shape=9, rate=0.5)
    """
    dim = (copula if isinstance(copula, Copula) else as_r(copula)).dim
    names = (margins,) if isinstance(margins, str) else tuple(margins)
    parameters = _sets_of_parameters(paramMargins, marginsIdentical)
    if marginsIdentical and len(names) == 1:
        names *= dim
    if marginsIdentical and len(parameters) == 1:
        parameters *= dim
    if not len(names) == len(parameters) == dim:
        raise InputError(f"Give {dim} margins and {dim} sets of parameters, one for each variable.")
    distributions = tuple(map(distribution, names))
    for its, given in zip(distributions, parameters, strict=True):
        its.own_names(its.named(given))
    if marginsIdentical:
        named = list(map(distributions[0].named, parameters))
        if len(set(names)) > 1 or any(each != named[0] for each in named):
            raise InputError("With marginsIdentical, give one margin and one set of parameters.")
    return Mvdc(copula, names, parameters, marginsIdentical, distributions=distributions)


def _rows(x: ArrayLike, joint: Mvdc | JointDistribution) -> ArrayLike:
    """Columns count by position, as in R; pycopgeo's own model finds them by name."""
    return x if hasattr(x, "keys") and isinstance(joint, JointDistribution) else np.atleast_2d(x)


@r_function
def dMvdc(x: ArrayLike, mvdc: Mvdc | JointDistribution, log: bool = False) -> Array:
    """The joint density at each row of `x`.

    Parameters
    ----------
    x
        A point, or a row for each of several, with the variables in the model's order.
    mvdc
        What `mvdc` returned, or pycopgeo's own model.
    log
        Whether to give the logarithm.

    Returns
    -------
    ndarray
        A value for each row.

    Examples
    --------
    >>> from pycopgeo.r.style import dMvdc, indepCopula, mvdc
    >>> dMvdc([0, 0], mvdc(indepCopula(), ["norm", "norm"], [[0, 1], [0, 1]])).round(4)
    array([0.1592])
    """
    value = np.asarray(native_model(mvdc).logpdf(_rows(x, mvdc)))
    return value if log else np.exp(value)


@r_function
def pMvdc(x: ArrayLike, mvdc: Mvdc | JointDistribution) -> Array:
    """The joint cdf at each row of `x`.

    Parameters
    ----------
    x
        A point, or a row for each of several, with the variables in the model's order.
    mvdc
        What `mvdc` returned, or pycopgeo's own model.

    Returns
    -------
    ndarray
        A probability for each row.

    Examples
    --------
    >>> from pycopgeo.r.style import indepCopula, mvdc, pMvdc
    >>> pMvdc([0, 0], mvdc(indepCopula(), ["norm", "norm"], [[0, 1], [0, 1]]))
    array([0.25])
    """
    model = native_model(mvdc)
    warn_if_r_draws(model.copula)
    return np.asarray(model.cdf(_rows(x, mvdc)))


@r_function
def dmvdc(mvdc: Mvdc | JointDistribution, x: ArrayLike, log: bool = False) -> Array:
    """`dMvdc` in its older spelling and order.

    Parameters
    ----------
    mvdc
        What `mvdc` returned, or pycopgeo's own model.
    x
        A point, or a row for each of several, with the variables in the model's order.
    log
        Whether to give the logarithm.

    Returns
    -------
    ndarray
        A value for each row.

    Examples
    --------
    >>> from pycopgeo.r.style import dmvdc, indepCopula, mvdc
    >>> dmvdc(mvdc(indepCopula(), ["norm", "norm"], [[0, 1], [0, 1]]), [0, 0]).round(4)
    array([0.1592])
    """
    return dMvdc(x, mvdc, log)


@r_function
def pmvdc(mvdc: Mvdc | JointDistribution, x: ArrayLike) -> Array:
    """`pMvdc` in its older spelling and order.

    Parameters
    ----------
    mvdc
        What `mvdc` returned, or pycopgeo's own model.
    x
        A point, or a row for each of several, with the variables in the model's order.

    Returns
    -------
    ndarray
        A probability for each row.

    Examples
    --------
    >>> from pycopgeo.r.style import indepCopula, mvdc, pmvdc
    >>> pmvdc(mvdc(indepCopula(), ["norm", "norm"], [[0, 1], [0, 1]]), [0, 0])
    array([0.25])
    """
    return pMvdc(x, mvdc)
