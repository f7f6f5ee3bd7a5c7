"""The numbers that follow R's ``set.seed``."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError, check_choice, check_count
from pycopgeo._support.typing import Array, Floats
from pycopgeo.copulas import Copula, Khoudraji, khoudraji_draws
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Margin
from pycopgeo.r.bridge._names import NotInR, margin_spec
from pycopgeo.r.random import _copulas, _samplers
from pycopgeo.r.random._laws import LAWS, checked_parameters
from pycopgeo.r.random._loops import DEALING
from pycopgeo.r.random._uniforms import Uniforms, twister

_LARGEST_SEED = 2**31 - 1
_LARGEST_POPULATION = 4.5e15
# R's name of a family of counts, and ours of each of its parameters.
_COUNTS = {
    "poisson": ("pois", {"lambda_": "mean"}),
    "geometric": ("geom", {"prob": "prob"}),
    "negative_binomial": ("nbinom", {"size": "size", "mu": "mu"}),
    "binomial": ("binom", {"size": "size", "prob": "prob"}),
}


class DrawsItself(ABC):
    """A copula of R's spellings that draws by the methods of a stream."""

    @abstractmethod
    def drawn(self, n: int, stream: Stream) -> Array:
        """A row for each draw."""


class Stream:
    """R's random numbers after ``set.seed(seed)``, with the default generators of R 3.6 and later.

    Each method gives what R's function gives, and leaves the stream where R leaves it.

    Parameters
    ----------
    seed
        A whole number that R's integers can hold. A numpy Generator starts a stream that no seed
        of R's gives.

    References
    ----------
    Matsumoto, M. and Nishimura, T. (1998). Mersenne Twister. ACM Transactions on Modeling and
    Computer Simulation 8, 3-30.

    Examples
    --------
    >>> from pycopgeo.r.random import Stream
    >>> Stream(1).normal(3).round(7)
    array([-0.6264538,  0.1836433, -0.8356286])
    """

    def __init__(self, seed: int | np.random.Generator) -> None:
        if isinstance(seed, np.random.Generator):
            self._source = Uniforms(np.random.MT19937(seed.integers(2**63, size=2)))
            return
        seed = check_count("R's seed", seed, -_LARGEST_SEED)
        if seed > _LARGEST_SEED:
            raise InputError(f"R's seed must be at most {_LARGEST_SEED}, not {seed}.")
        self._source = Uniforms(twister(seed))

    def uniform(self, n: int) -> Array:
        """R's ``runif(n)``.

        Parameters
        ----------
        n
            The number of draws.

        Returns
        -------
        ndarray
            Multiples of 2^-32, strictly between 0 and 1.
        """
        return self._source.take(check_count("n", n, 0))

    def normal(self, n: int) -> Array:
        """R's ``rnorm(n)``.

        Parameters
        ----------
        n
            The number of draws.

        Returns
        -------
        ndarray
            Standard normal draws.
        """
        return self._source.normals(check_count("n", n, 0))

    @quiet
    def draw(self, distr: str, n: int, **parameters: ArrayLike) -> Array:
        """R's ``r<distr>(n, ...)``.

        Parameters
        ----------
        distr
            ``"unif"``, ``"norm"``, ``"lnorm"``, ``"exp"``, ``"gamma"``, ``"beta"``, ``"weibull"``,
            ``"logis"``, ``"cauchy"``, ``"chisq"``, ``"t"``, ``"f"``, ``"pois"``, ``"geom"``,
            ``"nbinom"`` or ``"binom"``.
        n
            The number of draws.
        **parameters
            All of them, under R's names: each a number, or one for each draw. The gamma takes
            ``rate``, the Poisson ``lambda_``, and the negative binomial ``size`` and ``mu``.

        Returns
        -------
        ndarray
            The draws.
        """
        check_choice("distribution", distr, LAWS)
        n = check_count("n", n, 0)
        return LAWS[distr](self._source, n, **checked_parameters(distr, n, parameters))

    def sample(self, n: int, size: int | None = None, replace: bool = False) -> Array:
        """R's ``sample.int(n, size, replace)``, less 1.

        Parameters
        ----------
        n
            How many there are to choose from.
        size
            How many to choose; by default `n`.
        replace
            Whether one may be chosen again.

        Returns
        -------
        ndarray
            Positions, counted from 0.
        """
        n = check_count("The number to choose from", n, 0)
        size = n if size is None else check_count("size", size, 0)
        if n > _LARGEST_POPULATION:
            raise InputError(f"There can be at most {_LARGEST_POPULATION:g} to choose from.")
        if size > n and not (replace and n):
            cure = " Use replace=True." if n else ""
            raise InputError(f"Cannot choose {size} out of {n}.{cure}")
        if replace:
            return self._places(size, n)
        if n > 1e7 and size <= n / 2:
            return self._distinct(n, size)
        chosen = self._places(size, np.arange(n, n - size, -1.0))
        DEALING.for_draws(size)(chosen, np.arange(n))
        return chosen

    def _places(self, size: int, n: Floats) -> Array:
        return self._source.variates(size, _samplers.index, n).astype(np.int64)

    def _distinct(self, n: int, size: int) -> Array:
        """Few out of very many: R draws with replacement, and passes over repeats."""
        chosen: dict[int, None] = {}
        while len(chosen) < size:
            chosen |= dict.fromkeys(self.sample(n, size - len(chosen), replace=True).tolist())
        return np.array(list(chosen), dtype=np.int64)

    @quiet
    def margin(self, margin: Margin, n: int) -> Array:
        """Draws from a margin: R's own where base R has the family, else its quantiles of uniforms.

        Parameters
        ----------
        margin
            Such as ``Gamma(9, 0.5)``.
        n
            The number of draws.

        Returns
        -------
        ndarray
            The draws.
        """
        if margin.discrete and margin.family in _COUNTS:
            distr, names = _COUNTS[margin.family]
            return self.draw(
                distr, n, **{name: getattr(margin, own) for name, own in names.items()}
            )
        try:
            spec = margin_spec(margin)
        except NotInR:
            spec = {"distr": None}
        if spec["distr"] in LAWS:
            return self.draw(spec["distr"], n, **spec["estimate"], **spec["fixed"])
        return margin.ppf_tails(tails.from_p(self.uniform(n)))

    def copula(self, copula: Copula, n: int) -> Array:
        """R's ``rCopula(n, copula)``. Equal only in law for a mixture, or a family that R lacks.

        Parameters
        ----------
        copula
            Such as ``Frank(-4)``.
        n
            The number of draws.

        Returns
        -------
        ndarray
            Of shape (n, dim), strictly inside the unit cube.
        """
        columns = self._copula_tails(copula, n)
        u = np.empty((int(n), len(columns)))
        for each, column in zip(columns, u.T, strict=True):
            np.clip(each.p, np.nextafter(0, 1), np.nextafter(1, 0), out=column)
        return u

    @quiet
    def joint(self, model: JointDistribution, n: int) -> Array:
        """R's ``rMvdc(n, model)``: each margin's quantiles of the draws of `copula`.

        Parameters
        ----------
        model
            Such as ``fit.model``.
        n
            The number of draws.

        Returns
        -------
        ndarray
            A row for each draw, and a column for each variable.
        """
        columns = zip(model.margins.values(), self._copula_tails(model.copula, n), strict=True)
        return np.column_stack([margin.ppf_tails(u) for margin, u in columns])

    @quiet
    def _copula_tails(self, copula: Copula, n: int) -> list[Tails]:
        n = check_count("n", n, 0)
        if isinstance(copula, DrawsItself):
            return list(map(tails.from_p, copula.drawn(n, self).T))
        if isinstance(copula, Khoudraji):
            parts = (copula.first, copula.second)
            return khoudraji_draws(copula, *(self._copula_tails(part, n) for part in parts))
        if _copulas.is_drawn_as_in_r(copula):
            return _copulas.draws(self._source, n, copula)
        return copula.rvs_tails((n,), self.generator())

    def generator(self) -> np.random.Generator:
        """A numpy Generator seeded by the next four uniforms, for draws that need not be R's."""
        return np.random.default_rng((self.uniform(4) * 2**32).astype(np.uint32))
