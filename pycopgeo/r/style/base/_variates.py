"""Base R's spellings: draws of one variable. Vectors of parameters are recycled, as in R."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.typing import Array, Seed
from pycopgeo.r.random._laws import checked_parameter
from pycopgeo.r.style._record import only, r_function
from pycopgeo.r.style.base._seed import stream_for


@r_function
def runif(n: int, min: ArrayLike = 0, max: ArrayLike = 1, *, rng: Seed = None) -> Array:
    """Uniform draws.

    Parameters
    ----------
    n
        The number of draws.
    min, max
        The ends of the range.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import runif, set_seed
    >>> set_seed(1)
    >>> runif(3, 10, 20).round(4)
    array([12.6551, 13.7212, 15.7285])
    """
    return stream_for(rng).draw("unif", n, min=min, max=max)


@r_function
def rnorm(n: int, mean: ArrayLike = 0, sd: ArrayLike = 1, *, rng: Seed = None) -> Array:
    """Normal draws, by inversion.

    Parameters
    ----------
    n
        The number of draws.
    mean, sd
        The mean and the standard deviation.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rnorm, set_seed
    >>> set_seed(1)
    >>> rnorm(3, 30, 2).round(4)
    array([28.7471, 30.3673, 28.3287])
    """
    return stream_for(rng).draw("norm", n, mean=mean, sd=sd)


@r_function
def rlnorm(n: int, meanlog: ArrayLike = 0, sdlog: ArrayLike = 1, *, rng: Seed = None) -> Array:
    """Lognormal draws.

    Parameters
    ----------
    n
        The number of draws.
    meanlog, sdlog
        The mean and the standard deviation of the logarithm.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rlnorm, set_seed
    >>> set_seed(1)
    >>> rlnorm(3, 3, 0.3).round(4)
    array([16.6442, 21.2232, 15.6319])
    """
    return stream_for(rng).draw("lnorm", n, meanlog=meanlog, sdlog=sdlog)


@r_function
def rexp(n: int, rate: ArrayLike = 1, *, rng: Seed = None) -> Array:
    """Exponential draws, by Ahrens and Dieter (1972).

    Parameters
    ----------
    n
        The number of draws.
    rate
        The reciprocal of the mean.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rexp, set_seed
    >>> set_seed(1)
    >>> rexp(3, 2).round(4)
    array([0.3776, 0.5908, 0.0729])
    """
    return stream_for(rng).draw("exp", n, rate=rate)


@r_function
def rgamma(
    n: int,
    shape: ArrayLike,
    rate: ArrayLike | None = None,
    scale: ArrayLike | None = None,
    *,
    rng: Seed = None,
) -> Array:
    """Gamma draws, by Ahrens and Dieter (1974, 1982).

    Parameters
    ----------
    n
        The number of draws.
    shape
        Above 0.
    rate, scale
        One or the other; each is the other's reciprocal, and 1 by default.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rgamma, set_seed
    >>> set_seed(1)
    >>> rgamma(3, 9, scale=2).round(4)
    array([13.5434, 25.6382, 25.229 ])
    """
    if scale is not None:
        if rate is not None:
            raise InputError("Give rgamma a rate or a scale, not both.")
        rate = 1 / checked_parameter("scale", scale)
    return stream_for(rng).draw("gamma", n, shape=shape, rate=1 if rate is None else rate)


@r_function
def rbeta(n: int, shape1: ArrayLike, shape2: ArrayLike, *, rng: Seed = None) -> Array:
    """Beta draws, by Cheng (1978).

    Parameters
    ----------
    n
        The number of draws.
    shape1, shape2
        Above 0.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rbeta, set_seed
    >>> set_seed(1)
    >>> rbeta(3, 2, 5).round(4)
    array([0.1755, 0.3243, 0.1456])
    """
    return stream_for(rng).draw("beta", n, shape1=shape1, shape2=shape2)


@r_function
def rweibull(n: int, shape: ArrayLike, scale: ArrayLike = 1, *, rng: Seed = None) -> Array:
    """Weibull draws.

    Parameters
    ----------
    n
        The number of draws.
    shape, scale
        Above 0.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rweibull, set_seed
    >>> set_seed(1)
    >>> rweibull(3, 2, 20).round(4)
    array([23.0314, 19.885 , 14.9282])
    """
    return stream_for(rng).draw("weibull", n, shape=shape, scale=scale)


@r_function
def rlogis(n: int, location: ArrayLike = 0, scale: ArrayLike = 1, *, rng: Seed = None) -> Array:
    """Logistic draws.

    Parameters
    ----------
    n
        The number of draws.
    location, scale
        The median, and a width above 0.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rlogis, set_seed
    >>> set_seed(1)
    >>> rlogis(3).round(4)
    array([-1.0175, -0.5231,  0.2935])
    """
    return stream_for(rng).draw("logis", n, location=location, scale=scale)


@r_function
def rcauchy(n: int, location: ArrayLike = 0, scale: ArrayLike = 1, *, rng: Seed = None) -> Array:
    """Cauchy draws.

    Parameters
    ----------
    n
        The number of draws.
    location, scale
        The median, and half the distance between the quartiles.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rcauchy, set_seed
    >>> set_seed(1)
    >>> rcauchy(3).round(4)
    array([ 1.1025,  2.3538, -4.2926])
    """
    return stream_for(rng).draw("cauchy", n, location=location, scale=scale)


@r_function
def rchisq(n: int, df: ArrayLike, *, rng: Seed = None) -> Array:
    """Chi-square draws.

    Parameters
    ----------
    n
        The number of draws.
    df
        The degrees of freedom.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rchisq, set_seed
    >>> set_seed(1)
    >>> rchisq(3, 2).round(4)
    array([0.3103, 3.7648, 3.609 ])
    """
    return stream_for(rng).draw("chisq", n, df=df)


@r_function
def rt(n: int, df: ArrayLike, *, rng: Seed = None) -> Array:
    """Draws of Student's t.

    Parameters
    ----------
    n
        The number of draws.
    df
        The degrees of freedom.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rt, set_seed
    >>> set_seed(1)
    >>> rt(3, 2).round(4)
    array([-0.7841, -0.5553,  1.1099])
    """
    return stream_for(rng).draw("t", n, df=df)


@r_function
def rf(n: int, df1: ArrayLike, df2: ArrayLike, *, rng: Seed = None) -> Array:
    """Draws of Fisher's F.

    Parameters
    ----------
    n
        The number of draws.
    df1, df2
        The degrees of freedom of the numerator and of the denominator.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rf, set_seed
    >>> set_seed(1)
    >>> rf(3, 4, 9).round(4)
    array([0.2632, 1.5993, 1.5575])
    """
    return stream_for(rng).draw("f", n, df1=df1, df2=df2)


@r_function
def rbinom(n: int, size: ArrayLike, prob: ArrayLike, *, rng: Seed = None) -> Array:
    """Binomial counts, by Kachitvichyanukul and Schmeiser (1988).

    Parameters
    ----------
    n
        The number of draws.
    size, prob
        The number of trials, and the probability of a success in each.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rbinom, set_seed
    >>> set_seed(1)
    >>> rbinom(5, 100, 0.4)
    array([42, 37, 49, 41, 42])
    """
    return stream_for(rng).draw("binom", n, size=size, prob=prob)


@r_function
def rpois(n: int, lambda_: ArrayLike, *, rng: Seed = None) -> Array:
    """Poisson counts, by Ahrens and Dieter (1982).

    Parameters
    ----------
    n
        The number of draws.
    lambda_
        The mean.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rpois, set_seed
    >>> set_seed(1)
    >>> rpois(5, 12)
    array([ 9, 16, 16, 13, 16])
    """
    return stream_for(rng).draw("pois", n, lambda_=lambda_)


@r_function
def rgeom(n: int, prob: ArrayLike, *, rng: Seed = None) -> Array:
    """Geometric counts: of the failures before the first success.

    Parameters
    ----------
    n
        The number of draws.
    prob
        The probability of a success.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rgeom, set_seed
    >>> set_seed(1)
    >>> rgeom(5, 0.2)
    array([ 2,  2, 12,  0,  5])
    """
    return stream_for(rng).draw("geom", n, prob=prob)


@r_function
def rnbinom(
    n: int,
    size: ArrayLike,
    prob: ArrayLike | None = None,
    mu: ArrayLike | None = None,
    *,
    rng: Seed = None,
) -> Array:
    """Negative binomial counts: of the failures before `size` successes.

    Parameters
    ----------
    n
        The number of draws.
    size
        Above 0, and not necessarily whole.
    prob, mu
        One or the other: the probability of a success, or the mean.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> from pycopgeo.r.style import rnbinom, set_seed
    >>> set_seed(1)
    >>> rnbinom(5, 3, mu=8)
    array([7, 4, 6, 5, 6])
    """
    if mu is None and prob is not None:
        n = check_count("n", n, 0)
        p = np.resize(checked_parameter("prob", prob), n or 1)
        mu = np.resize(checked_parameter("size", size), n or 1) * (1 - p) / p
    elif mu is None or prob is not None:
        raise InputError("Give rnbinom either prob or mu.")
    return stream_for(rng).draw("nbinom", n, size=size, mu=mu)


@r_function
def sample(
    x: ArrayLike,
    size: int | None = None,
    replace: bool = False,
    prob: None = None,
    *,
    rng: Seed = None,
) -> Array:
    """Some of `x`, or all of it in a random order.

    Parameters
    ----------
    x
        The values to choose from. One whole number stands for 1, ..., x as in R, so take 1 off
        the result before indexing with it.
    size
        How many to choose; by default as many as there are.
    replace
        Whether one may be chosen again.
    prob
        Unequal probabilities are not available.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The values chosen.

    Examples
    --------
    >>> from pycopgeo.r.style import sample, set_seed
    >>> set_seed(1)
    >>> sample(10)
    array([ 9,  4,  7,  1,  2,  5,  3, 10,  6,  8])
    """
    only("prob", prob, None)
    values = np.asarray(x)
    if values.ndim > 1:
        raise InputError("sample takes a vector. For rows of a table, index it by sample(n) - 1.")
    if values.ndim == 0:
        return stream_for(rng).sample(values.item(), size, replace) + 1
    return values[stream_for(rng).sample(values.size, size, replace)]
