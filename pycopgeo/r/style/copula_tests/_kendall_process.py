"""VineCopula's spelling: the test of fit on Kendall's process."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._support.chunks import generator
from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.parameters import probabilities
from pycopgeo._support.typing import Array, Seed
from pycopgeo.r.style._record import Record, only, r_function
from pycopgeo.r.style.base import seeded
from pycopgeo.r.style.vines import BiCopEst, BiCopSim

# The Gaussian copula's Kendall function has no formula, and R takes it from so many draws.
_DRAWS = 10_000


def _joe(t: Array, theta: float, delta: float = 1) -> Array:
    """-phi / phi' for the generator of BB8, which is Joe's where delta is 1."""
    rest = 1 - delta * t
    power, at_one = rest**theta, (1 - delta) ** theta
    return (np.log1p(-at_one) - np.log1p(-power)) / power * (1 - power) * rest / (theta * delta)


def _bb7(t: Array, theta: float, delta: float) -> Array:
    power = (1 - t) ** theta
    return -np.expm1(delta * np.log1p(-power)) / power * (1 - power) * (1 - t) / (theta * delta)


def _frank(t: Array, theta: float) -> Array:
    # The generator is log(1 + ratio).
    ratio = np.expm1(-theta * (1 - t)) / -np.expm1(theta * t)
    return np.log1p(ratio) * np.expm1(theta * t) / theta


# K(t) - t = -phi(t) / phi'(t), by VineCopula's number of the family (Genest and Rivest 1993).
_EXCESS: dict[int, Callable[[Array, float, float], Array]] = {
    3: lambda t, a, _: -t * np.log(t) * special.exprel(a * np.log(t)),
    4: lambda t, a, _: -t * np.log(t) / a,
    5: lambda t, a, _: _frank(t, a),
    6: lambda t, a, _: _joe(t, a),
    7: lambda t, a, b: -t * np.log(t) * special.exprel(a * np.log(t)) / b,
    8: lambda t, a, b: _joe(t, a) / b,
    9: _bb7,
    10: lambda t, a, b: _joe(t, a, b),
}


def _statistics(u: Array, fitted: Record, null: Record, rng: Seed) -> tuple[float, float]:
    """Cramer-von Mises' and Kolmogorov-Smirnov's, of Genest, Quessy and Remillard (2006)."""
    n = len(u)
    t = np.arange(1, n + 1) / (n + 1e-4)  # as in R: just below each step of the sample's function
    if fitted.family == 1:
        # As in R, a replicate's draws go through the cdf that was fitted to the data.
        levels = np.sort(null.copula.cdf(BiCopSim(_DRAWS, fitted, rng=rng)))
        model = np.searchsorted(levels, t, "right") / _DRAWS
    else:
        model = t + _EXCESS[fitted.family](t, fitted.par, fitted.par2)
    below = [np.count_nonzero((u[:, 0] < first) & (u[:, 1] < second)) for first, second in u]
    sample = np.searchsorted(np.sort(below) / n, t[:-1], "right") / n
    cvm = n / 3 + n * (sample**2 @ np.diff(model) - sample @ np.diff(model**2))
    return float(cvm), np.sqrt(n) * np.abs(sample - [model[:-1], model[1:]]).max()


@r_function
def BiCopGofTest(
    u1: ArrayLike,
    u2: ArrayLike,
    family: int | Record | None = None,
    par: float = 0,
    par2: float = 0,
    method: str = "white",
    max_df: float = 30,
    B: int = 100,
    obj: Record | None = None,
    *,
    rng: Seed = None,
) -> Record:
    """Test a family by Kendall's function: the distribution of C(U1, U2).

    Parameters
    ----------
    u1, u2
        The points, between 0 and 1.
    family
        VineCopula's number of the Gaussian or of an Archimedean family, or a `BiCop`.
    par, par2
        As in R, they are not used: the family is fitted.
    method
        Only ``"kendall"``, which is not R's default. `gofCopula` has other tests.
    max_df
        Not used: as in R, this test is not for the t copula.
    B
        The number of bootstrap samples. With 0 there are no p-values.
    obj
        A `BiCop`, in place of `family`.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    Record
        ``p_value_CvM``, ``p_value_KS``, ``statistic_CvM`` and ``statistic_KS``; with ``B=0``, the
        statistics as ``Sn`` and ``Tn``.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopGofTest, BiCopSim
    >>> u = BiCopSim(200, 3, 5, rng=1)
    >>> BiCopGofTest(*u.T, 4, method="kendall", B=20, rng=1).p_value_CvM
    0.0
    """
    only("method", method, "kendall", "Kendall")
    if (family is None) == (obj is None):
        raise InputError("Give either a BiCop, or family.")
    given = obj or family
    number = check_count("family", given.family if isinstance(given, Record) else given, 0)
    turns, plain = divmod(number - 1, 10)
    plain, B = plain + 1, check_count("B", B, 0)
    if number not in range(1, 41) or plain == 2 or (turns and plain in (1, 5)):
        raise InputError(f"As in R, Kendall's test is not for the family {number}.")
    columns = [probabilities("u1", u1).ravel(), probabilities("u2", u2).ravel()]
    if columns[0].size != columns[1].size:
        raise InputError(f"u1 has {columns[0].size} values, and u2 has {columns[1].size}.")
    u = np.column_stack(columns)
    u = np.where([turns in (1, 2), turns in (1, 3)], 1 - u, u)
    source = None if seeded(rng) else generator(rng)
    fitted = BiCopEst(u[:, 0], u[:, 1], plain)
    cvm, ks = observed = _statistics(u, fitted, fitted, source)
    title = f"Test of the {fitted.familyname} copula on Kendall's process"
    if not B:
        return Record(title, {"Sn": cvm, "Tn": ks})
    samples = (BiCopSim(len(u), fitted, rng=source) for _ in range(B))
    drawn = np.array(
        [_statistics(v, BiCopEst(v[:, 0], v[:, 1], plain), fitted, source) for v in samples]
    )
    p_cvm, p_ks = np.mean(drawn >= observed, axis=0).tolist()
    parts = {"p_value_CvM": p_cvm, "p_value_KS": p_ks, "statistic_CvM": cvm, "statistic_KS": ks}
    return Record(title, parts)
