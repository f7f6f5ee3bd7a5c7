"""What every margin shares: validation, and the public methods over its bare formulas."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cache, cached_property, partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import log1mexp, quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support import limits
from pycopgeo._support.chunks import generator
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.parameters import numbers, parameter, probabilities, unchecked
from pycopgeo._support.results import cell, plain
from pycopgeo._support.typing import Array, Floats, Json, Seed, Values
from pycopgeo.margins import _numerical as numerical
from pycopgeo.margins._derived import DerivedFamily
from pycopgeo.margins._far_tails import Tail

# No soil property or load varies by 300%, and a COV of 5% to 60% is often typed as 5 to 60.
_GREATEST_COV = 3


@dataclass(frozen=True)
class Margin(ABC):
    """The distribution of one variable, and the base class of every family of them.

    A family is a frozen dataclass whose fields are its parameters. It sets `family` and
    `lower_bounds`, and writes `log_density`, `cumulative` and `quantile`. Far tails, moments and
    fits are then worked out numerically; override a method to give its formula. Parameters may be
    arrays, which broadcast with the data, so write formulas with numpy.

    Attributes
    ----------
    family
        The family's name in rankings and files.
    lower_bounds
        The parameters that a fit estimates, each with its exclusive lower bound. Any other field
        needs a default, at which a fit holds it.
    upper_bounds
        The exclusive upper bounds of those that have one.
    positive
        Whether the family holds only values above 0. For any other range, override `support`.
    regular
        False if the likelihood is greatest on an edge, as the uniform's is. Such a family gives
        its own `maximum_likelihood`, and has no standard errors.
    tuned
        Whether it is one of the six default families, with their two hand-tuned coordinates.
    discrete
        True only for the distributions of counts, which no copula joins.

    Examples
    --------
    >>> from pycopgeo.margins import LogNormal
    >>> cohesion = LogNormal.from_moments(mean=11, cov=0.4)
    >>> print(f"{cohesion.ppf(0.05):.3f} {cohesion.sf(200):.2e}")
    5.419 5.76e-15
    """

    family: ClassVar[str]
    lower_bounds: ClassVar[dict[str, float]]
    upper_bounds: ClassVar[dict[str, float]] = {}
    positive: ClassVar[bool] = False
    regular: ClassVar[bool] = True
    tuned: ClassVar[bool] = False
    discrete: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.tuned = vars(cls).get("tuned", False)  # not inherited: a subclass may change anything

    def __post_init__(self) -> None:
        for name, low in self.lower_bounds.items():
            high = self.upper_bounds.get(name, np.inf)
            value = parameter(f"{type(self).__name__}'s {name}", getattr(self, name), low, high)
            object.__setattr__(self, name, value)

    # What a family writes.

    @abstractmethod
    def log_density(self, x: Array) -> Array:
        """The bare formula of the log-density.

        Parameters
        ----------
        x
            Values. What it gives outside the support is not used.

        Returns
        -------
        ndarray
            The logarithm of the density.
        """

    def cumulative(self, x: Array) -> Array:
        """The bare formula of the cdf. A family writes this or `cdf_tails`.

        Parameters
        ----------
        x
            Values. What it gives outside the support is not used.

        Returns
        -------
        ndarray
            P(X <= x).
        """
        if type(self).cdf_tails is Margin.cdf_tails:
            raise InputError(f"{type(self).__name__} must define cumulative(self, x).")
        return self.cdf_tails(x).p

    def quantile(self, p: Array) -> Array:
        """The bare formula of the cdf's inverse. A family writes this or `ppf_tails`.

        Parameters
        ----------
        p
            Probabilities strictly between 0 and 1.

        Returns
        -------
        ndarray
            The values below which they lie.
        """
        if type(self).ppf_tails is Margin.ppf_tails:
            raise InputError(f"{type(self).__name__} must define quantile(self, p).")
        return self.ppf_tails(tails.from_p(p))

    # What a family may write.

    @property
    def support(self) -> tuple[Floats, Floats]:
        """The least and the greatest possible value."""
        return (0.0 if self.positive else -np.inf, np.inf)

    @quiet
    def cdf_tails(self, x: Array) -> Tails:
        """The cdf with both its tails, as copulas take it.

        Parameters
        ----------
        x
            Any values, unchecked.

        Returns
        -------
        Tails
            With `p`, `q` = 1 - p, `logp`, `logq` and the normal score `z`, each to full precision.
        """
        logp, logq = (tail.log_probability(x) for tail in self._tails)
        lower = logp < logq if self._ndim else x < self._tails[0].median
        smaller = np.where(lower, logp, logq)
        larger = log1mexp(smaller)
        return Tails(logp=np.where(lower, smaller, larger), logq=np.where(lower, larger, smaller))

    @quiet
    def ppf_tails(self, u: Tails) -> Array:
        """The inverse of `cdf_tails`.

        Parameters
        ----------
        u
            Probabilities with both their tails.

        Returns
        -------
        ndarray
            The quantiles.
        """
        below, above = self._tails
        lower: Array = np.asarray(u.logp < u.logq)
        if self._ndim:
            half = float(np.log(0.5))
            from_below = below.quantile(np.where(lower, u.logp, half))
            return np.where(lower, from_below, above.quantile(np.where(lower, half, u.logq)))
        x = np.empty(lower.shape)
        x[lower] = below.quantile(np.asarray(u.logp)[lower])
        x[~lower] = above.quantile(np.asarray(u.logq)[~lower])
        return x

    @quiet
    def moments(self) -> tuple[Floats, Floats]:
        """The mean and the standard deviation. One that does not exist is infinite or NaN."""
        return numerical.moments(self.ppf_tails, self._ndim)

    @classmethod
    def match_moments(cls, mean: Floats, sd: Floats) -> tuple[Floats, ...]:
        """The bare formula behind `from_moments`.

        Parameters
        ----------
        mean, sd
            The moments wanted.

        Returns
        -------
        tuple
            The fitted parameters, in the order of `lower_bounds`.
        """
        count = len(cls.lower_bounds)
        if count not in (1, 2):
            raise InputError(
                f"A mean and an sd fix two parameters, and {cls.family} has {count}. Give the "
                "parameters, or hold some, as in pg.margins.family(name, parameter=value)."
            )
        found = np.vectorize(cls._search_moments, otypes=[float] * count)(mean, sd)
        return found if count == 2 else (found,)

    @classmethod
    def maximum_likelihood(cls, x: Array) -> tuple[Array, ...] | None:
        """The formula of the maximum-likelihood estimates, if the family has one.

        Parameters
        ----------
        x
            Samples, of shape (samples, n).

        Returns
        -------
        tuple or None
            Each fitted parameter for each sample, NaN where no maximum exists. None leaves it to a
            numerical search from `starting_values`.
        """
        return None

    @classmethod
    def starting_values(cls, x: Array) -> tuple[Array, ...]:
        """Guesses at the parameters, from the likeliest of which numerical searches start.

        Parameters
        ----------
        x
            One sample.

        Returns
        -------
        tuple
            For each fitted parameter, its value in each guess.
        """
        return numerical.combinations([numerical.plausible_values(*b, x) for b in cls._bounds()])

    def perturbed(self, *moves: Floats) -> Self:
        """A neighbour in the family, in coordinates that are free of units.

        Standard errors and numerical fits work in them. In a tuned family they are nearly
        uncorrelated: the neighbour is about ``moves[0]`` sds higher and ``exp(moves[1])`` times as
        wide. In any other they are those of `with_moved_parameters`.

        Parameters
        ----------
        *moves
            One for each fitted parameter.

        Returns
        -------
        Margin
            The neighbour, unchecked.
        """
        return self.with_moved_parameters(*moves)

    # What fitting uses.

    def with_moved_parameters(self, *moves: Floats) -> Self:
        """A neighbour in the family, with each parameter moved by itself.

        Parameters
        ----------
        *moves
            One for each fitted parameter: in its logarithm if it has one bound, in its logit if it
            has two, and else in steps that shift the distribution by about its width.

        Returns
        -------
        Margin
            The neighbour, unchecked.
        """
        values = []
        for (name, value), move, bounds in zip(
            self.params.items(), moves, self._bounds(), strict=True
        ):
            if np.isfinite(bounds).any():
                values.append(numerical.moved(value, move, *bounds))
            else:
                values.append(value + move * self._units[name])
        return self._with(dict(zip(self.lower_bounds, values, strict=True)))

    @classmethod
    def unchecked(cls, *values: Floats) -> Self:
        """A member of the family without validation, for the inner loops of fitting.

        Parameters
        ----------
        *values
            The fitted parameters, in the order of `lower_bounds`.

        Returns
        -------
        Margin
            With any other parameter at its default.
        """
        return unchecked(cls, **dict(zip(cls.lower_bounds, values, strict=True)))

    @classmethod
    def checked(cls, *values: Floats) -> Self:
        """As `unchecked`, with validation.

        Parameters
        ----------
        *values
            The fitted parameters, in the order of `lower_bounds`.

        Returns
        -------
        Margin
            With any other parameter at its default.
        """
        return cls(**dict(zip(cls.lower_bounds, values, strict=True)))

    @property
    def fitted_values(self) -> tuple[Array, ...]:
        """The values of `params`."""
        return tuple([getattr(self, name) for name in self.lower_bounds])

    def take(self, index: Array | slice) -> Self:
        """Some rows of a margin whose fitted parameters are arrays.

        Parameters
        ----------
        index
            The rows.

        Returns
        -------
        Margin
            With each fitted parameter indexed.
        """
        return self._with({name: getattr(self, name)[index] for name in self.lower_bounds})

    # What users call.

    @classmethod
    @quiet
    def from_moments(
        cls, mean: Floats, sd: Floats | None = None, *, cov: Floats | None = None
    ) -> Self:
        """The member of the family with this mean and spread.

        Parameters
        ----------
        mean
            The mean.
        sd
            The standard deviation. A family of one parameter needs neither this nor `cov`.
        cov
            In place of `sd`, the coefficient of variation sd / abs(mean): 0.4 for 40%. One above 3
            is refused as a percentage; give `sd` to mean it.

        Returns
        -------
        Margin
            With these moments.
        """
        spreads = (sd is not None) + (cov is not None)
        if spreads == 2 or (spreads == 0 and len(cls.lower_bounds) > 1):
            raise InputError("Give the mean with either sd or cov.")
        low = 0 if cls.positive else -np.inf
        mean = parameter(f"The mean of a {cls.family} margin", mean, low)
        if cov is not None:
            sd = _checked_cov(cov) * np.abs(mean)
        if sd is None:
            return cls.checked(*cls.match_moments(mean, np.nan))
        margin = cls.checked(*cls.match_moments(mean, parameter("sd", sd, 0)))
        if len(cls.lower_bounds) == 1 and not np.allclose(margin.moments()[1], sd, 1e-6, 0):
            raise InputError(
                f"The {cls.family} family has one parameter, so this mean fixes its sd at "
                f"{cell(margin.moments()[1])}. Give the mean alone."
            )
        return margin

    def with_moments(self, mean: Floats, sd: Floats | None = None) -> Self:
        """As `from_moments`, but keeping this margin's `fixed` parameters, such as its limits.

        Parameters
        ----------
        mean, sd
            The moments wanted.

        Returns
        -------
        Margin
            Of the same family.
        """
        kind = type(self)
        own = {k: float(value) for k, value in self.fixed.items() if value != getattr(kind, k)}
        return (holding(kind, tuple(own.items())) if own else kind).from_moments(mean, sd)

    @property
    def params(self) -> dict[str, Floats]:
        """The parameters that a fit estimates, under R's names (or scipy's, for its families)."""
        return dict(zip(self.lower_bounds, self.fitted_values, strict=True))

    @property
    def fixed(self) -> dict[str, Floats]:
        """The parameters that a fit holds, such as the limits of a beta."""
        return {k: value for k, value in self._values.items() if k not in self.lower_bounds}

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        """The logarithm of the density.

        Parameters
        ----------
        x
            Values.

        Returns
        -------
        float or ndarray
            -inf outside the support.
        """
        x = numbers("x", x)
        low, high = self.support
        return np.where((x < low) | (x > high) | np.isinf(x), -np.inf, self.log_density(x))[()]

    def pdf(self, x: ArrayLike) -> Floats:
        """The density.

        Parameters
        ----------
        x
            Values.

        Returns
        -------
        float or ndarray
            0 outside the support.
        """
        return np.exp(self.logpdf(x))

    @quiet
    def cdf(self, x: ArrayLike) -> Floats:
        """The cumulative distribution function.

        Parameters
        ----------
        x
            Values.

        Returns
        -------
        float or ndarray
            P(X <= x).
        """
        return self.cdf_tails(numbers("x", x)).p[()]

    @quiet
    def sf(self, x: ArrayLike) -> Floats:
        """The survival function, which keeps its digits in the upper tail.

        Parameters
        ----------
        x
            Values.

        Returns
        -------
        float or ndarray
            P(X > x).
        """
        return self.cdf_tails(numbers("x", x)).q[()]

    @quiet
    def ppf(self, p: ArrayLike) -> Floats:
        """The inverse of `cdf`.

        Parameters
        ----------
        p
            Probabilities.

        Returns
        -------
        float or ndarray
            The values that are not exceeded with these probabilities.
        """
        return self.ppf_tails(tails.from_p(probabilities("p", p)))[()]

    @quiet
    def isf(self, q: ArrayLike) -> Floats:
        """The inverse of `sf`.

        Parameters
        ----------
        q
            Probabilities.

        Returns
        -------
        float or ndarray
            The values that are exceeded with these probabilities.
        """
        return self.ppf_tails(tails.from_p(probabilities("q", q)).flipped())[()]

    @quiet
    def rvs(self, n: int, rng: Seed = None) -> Array:
        """Random draws.

        Parameters
        ----------
        n
            How many.
        rng
            A seed or a `numpy.random.Generator`; fresh entropy if left out.

        Returns
        -------
        ndarray
            The draws, along the last axis.
        """
        shapes = map(np.shape, self._values.values())
        shape = np.broadcast_shapes(*shapes, (limits.DRAWS_IN_MEMORY.count("n", n, 0),))
        return self.ppf_tails(tails.uniform(generator(rng), shape))

    def to_dict(self) -> Json:
        """The family and all its parameters, as a model file holds them."""
        return {"family": self.family, "params": plain(self._values)}

    def __str__(self) -> str:
        return f"{self.family}({cell(self._values)})"

    def __getstate__(self) -> dict[str, Any]:
        # The tails hold this margin's own methods, and are soon worked out again.
        return {name: value for name, value in vars(self).items() if name != "_tails"}

    # The numerical defaults.

    @property
    def _values(self) -> dict[str, Values]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def _ndim(self) -> int:
        return max(map(np.ndim, self._values.values()), default=0)

    @classmethod
    def _bounds(cls) -> list[tuple[float, float]]:
        return [(low, cls.upper_bounds.get(name, np.inf)) for name, low in cls.lower_bounds.items()]

    def _with(self, changes: dict[str, Values]) -> Self:
        return unchecked(type(self), **(self._values | changes))

    @cached_property
    def _units(self) -> dict[str, Values]:
        """For each parameter, the change that moves the quartiles by about their distance."""
        u = tails.from_p(np.reshape([0.25, 0.75], (2, *[1] * self._ndim)))
        quartiles, units = self.ppf_tails(u), {}
        width = quartiles[1] - quartiles[0]
        for name, value in self.params.items():
            step = 1e-6 * np.maximum(np.abs(value), np.minimum(width, 1))
            shift = np.abs(self._with({name: value + step}).ppf_tails(u) - quartiles).max(axis=0)
            units[name] = np.where(shift > 0, step * width / shift, width)
        return units

    def _plain_log_probability(self, side: int, x: Array) -> Array:
        low, high = self.support
        p = np.where(x <= low, 0, np.where(x >= high, 1, np.clip(self.cumulative(x), 0, 1)))
        return np.log(p) if side < 0 else np.log1p(-p)

    def _plain_quantile(self, side: int, probability: Values) -> Array:
        return self.quantile(np.asarray(probability if side < 0 else 1 - probability))

    def _tail_on(self, side: int) -> Tail:
        def select(shape: tuple[int, ...], index: Array) -> Tail:
            arrays = {name: value for name, value in self._values.items() if np.ndim(value)}
            taken = {k: np.broadcast_to(v, shape).flat[index][:, None] for k, v in arrays.items()}
            return self._with(taken)._tail_on(side)

        return Tail(
            side,
            self.support[0 if side < 0 else 1],
            self.log_density,
            partial(self._plain_log_probability, side),
            partial(self._plain_quantile, side),
            select if self._ndim else None,
        )

    @cached_property
    def _tails(self) -> tuple[Tail, Tail]:
        return self._tail_on(-1), self._tail_on(1)

    @classmethod
    def _search_moments(cls, mean: float, sd: float) -> Any:
        """Solve for the moments, from the guesses that best suit a sample which has them."""
        count = len(cls.lower_bounds)
        spread = sd if np.isfinite(sd) else abs(mean) / 2
        x = mean + spread * special.ndtri(np.linspace(0.1, 0.9, 17)) * 1.4
        guesses = np.column_stack(cls.starting_values(x))
        densities = cls.unchecked(*guesses.T[..., None]).logpdf(x)
        # A value outside the support counts against a guess, and does not rule it out.
        scores = np.fmax(densities, -10 - np.log(spread)).sum(axis=-1)
        for guess in guesses[np.argsort(-scores)[:6]]:
            start = cls.unchecked(*guess)

            def misfit(moves: Array, start: Margin = start) -> Array:
                its_mean, its_sd = start.perturbed(*moves).moments()
                return np.array([(its_mean - mean) / spread, np.log(its_sd / spread)])[:count]

            moves = numerical.solve(misfit, count)
            if moves is not None:
                values = start.perturbed(*moves).fitted_values
                return values if count == 2 else values[0]
        wanted = f"the mean {mean:g} and the sd {sd:g}" if count == 2 else f"the mean {mean:g}"
        raise InputError(f"No {cls.family} margin was found with {wanted}. Give its parameters.")


def _checked_cov(given: Floats) -> Floats:
    cov = parameter("cov", given, 0)
    greatest = np.max(cov)
    if greatest > _GREATEST_COV:
        raise InputError(
            f"cov = {greatest:g} looks like a percentage: for {greatest:g}%, write cov = "
            f"{greatest / 100:g}. If the sd really is {greatest:g} times the mean, give sd instead."
        )
    return cov


def _unheld(kind: type) -> type:
    maker, arguments = vars(kind).get("_recipe", (None, ()))
    return _unheld(arguments[0]) if maker is holding else kind


@cache
def holding(kind: type[Margin], held: tuple[tuple[str, float], ...]) -> Any:
    """The family `kind` with some parameters held at given values. Its members equal `kind`'s."""
    values, names = dict(held), [field.name for field in fields(kind)]
    strangers = [name for name in values if name not in names]
    if strangers:
        raise InputError(f"{kind.family} has no {listing(strangers)}; it takes {listing(names)}.")
    free = {name: low for name, low in kind.lower_bounds.items() if name not in values}
    original = _unheld(kind)

    def initialise(self: Margin, *given: Floats, **named: Floats) -> None:
        by_place = dict(zip(free, given, strict=len(given) > len(free)))
        kind.__init__(self, **(values | by_place | named))

    def equals(self: Margin, other: Any) -> bool:
        return _unheld(type(other)) is original and self.to_dict() == other.to_dict()

    members: dict[str, Any] = {
        **values,
        "lower_bounds": free,
        "__init__": initialise,
        "__eq__": equals,
        "__hash__": kind.__hash__,
        "__module__": kind.__module__,
        "_recipe": (holding, (kind, held)),
    }
    if kind.tuned or len(free) < len(kind.lower_bounds):
        # The family's own formulas answer another question.
        members |= {
            name: vars(Margin)[name]
            for name in ("maximum_likelihood", "match_moments", "perturbed")
        }
    return DerivedFamily(kind.__name__, (kind,), members)
