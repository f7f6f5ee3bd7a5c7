"""The adapter that makes a margin of any continuous distribution in scipy.stats."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from difflib import get_close_matches
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import numbers, unchecked
from pycopgeo._support.results import cell
from pycopgeo._support.typing import Array, Floats, Values
from pycopgeo.margins import _numerical as numerical
from pycopgeo.margins._base import Margin
from pycopgeo.margins._derived import DerivedFamily

PREFIX = "scipy."
# The family of a distribution that has no name in scipy.stats, which a file thus cannot hold.
UNNAMED = "unnamed."
_TRIAL_SHAPES = np.array([-4, -0.5, 0.1, 0.5, 0.9, 1.5, 4, 15])


def _stats() -> Any:
    from scipy import stats  # it takes longer to load than all of pycopgeo

    return stats


def _or_nan(function: Callable[..., float], *arguments: float) -> float:
    try:
        return function(*arguments)
    except OverflowError:
        return np.nan


@dataclass(frozen=True)
class ScipyMargin(Margin):
    """A family whose formulas are those of `_distribution` at `_arguments`."""

    _scipy_name: ClassVar[str]

    @classmethod
    def _distribution(cls) -> Any:
        return getattr(_stats(), cls._scipy_name)

    @property
    def _arguments(self) -> tuple[Values, ...]:
        """scipy's shapes, then its loc and scale."""
        return tuple(self._values.values())

    @property
    def support(self) -> tuple[Floats, Floats]:
        with np.errstate(all="ignore"):
            return self._distribution().support(*self._arguments)

    def log_density(self, x: Array) -> Array:
        logpdf = self._distribution().logpdf
        try:
            return logpdf(x, *self._arguments)
        except OverflowError:  # some densities raise it for the whole array
            return np.vectorize(partial(_or_nan, logpdf), otypes=[float])(x, *self._arguments)

    def cumulative(self, x: Array) -> Array:
        return self._distribution().cdf(x, *self._arguments)

    def quantile(self, p: Array) -> Array:
        return self._distribution().ppf(p, *self._arguments)

    @quiet
    def moments(self) -> tuple[Floats, Floats]:
        mean, variance = self._distribution().stats(*self._arguments, moments="mv")
        return mean[()], np.sqrt(variance)

    def _plain_log_probability(self, side: int, x: Array) -> Array:
        scipy = self._distribution()
        return (scipy.logcdf if side < 0 else scipy.logsf)(x, *self._arguments)

    def _plain_quantile(self, side: int, probability: Values) -> Array:
        scipy = self._distribution()
        return (scipy.ppf if side < 0 else scipy.isf)(probability, *self._arguments)


@dataclass(frozen=True)
class _UnderScipysNames(ScipyMargin):
    """The base of the classes that `scipy_family` makes."""

    if TYPE_CHECKING:  # they are fields of each subclass, after its shapes
        loc: ClassVar[Values]
        scale: ClassVar[Values]

    def __post_init__(self) -> None:
        for name, given in self._values.items():
            value = numbers(f"{self.family}'s {name}", given)
            object.__setattr__(self, name, value.copy() if value.ndim else float(value))
        if np.isnan(self.support[0]).any() or np.isinf(self.loc + self.scale).any():
            raise InputError(f"scipy does not allow {self}. Its help gives each parameter's range.")

    @cached_property
    def _units(self) -> dict[str, Values]:
        return dict.fromkeys(self.lower_bounds, 1.0) | {"loc": self.scale}

    @classmethod
    def starting_values(cls, x: Array) -> tuple[Array, ...]:
        # A grid of shapes, each placed on the data by its quartiles and again by its extremes.
        bounds = dict(zip(cls.lower_bounds, cls._bounds(), strict=True))
        shapes = [field.name for field in fields(cls)][:-2]
        choices = {name: np.array([getattr(cls, name, np.nan)]) for name in shapes}
        choices |= {k: numerical.plausible_values(*bounds[k]) for k in shapes if k in bounds}
        grid = dict(zip(shapes, numerical.combinations(list(choices.values())), strict=True))
        columns = {name: values[:, None] for name, values in grid.items()}
        standard = unchecked(cls, **columns, loc=0.0, scale=1.0)
        quantile = numerical.rough_quantiles(standard.logpdf)
        guesses = []
        for p, (low, high) in ((0.25, np.quantile(x, [0.25, 0.75])), (0.02, (x.min(), x.max()))):
            first, last = quantile(p), quantile(1 - p)
            scale = np.full_like(first, cls.scale)
            if "scale" in bounds and "loc" in bounds:
                scale = (high - low) / (last - first)
            elif "scale" in bounds:
                scale = (low + high - 2 * cls.loc) / (first + last)
            loc = (low + high - scale * (first + last)) / 2
            guesses.append(grid | {"loc": loc, "scale": scale})
        if "loc" in bounds and "scale" not in bounds:
            # With a scale held too small for the data, each cluster of them makes a peak.
            held = {"scale": np.full_like(first, cls.scale)}
            places = np.quantile(x, np.linspace(0, 1, 33), method="nearest")
            guesses += [grid | held | {"loc": each - cls.scale * quantile(0.5)} for each in places]
        return tuple(np.concatenate([guess[name] for guess in guesses]) for name in bounds)


def _probe(distribution: Any) -> tuple[dict[str, tuple[float, float]], set[str]]:
    """The shapes' ranges, and which of loc and scale a fit holds, from the support on a grid.

    scipy publishes no ranges, but gives a support of NaN for shapes that it does not allow. loc
    and scale are held where they alone place an end of the support: fitting them draws that end to
    a test, where the likelihood is often unbounded.
    """
    names = (distribution.shapes or "").replace(",", " ").split()
    grid = numerical.combinations([_TRIAL_SHAPES] * len(names))
    with warnings.catch_warnings(action="ignore"):
        ends = np.broadcast_arrays(*map(np.atleast_1d, distribution.support(*grid)))
    allowed = ~np.isnan(ends[0])
    ranges = {name: _range(values[allowed]) for name, values in zip(names, grid, strict=True)}
    distinct = [np.unique(end[allowed]) for end in ends]
    fixed_ends = sum(end.size == 1 and bool(np.isfinite(end[0])) for end in distinct)
    if fixed_ends == 2:
        return ranges, {"loc", "scale"} if names else set()
    return ranges, {"loc"} if fixed_ends else set()


def _range(allowed: Array) -> tuple[float, float]:
    """Bounds that enclose a shape. Within them, what scipy refuses has no likelihood."""
    if not allowed.size or allowed.min() < 0:
        return -np.inf, np.inf
    return 0, 1 if allowed.max() < 1 else np.inf


@cache
def _make_family(source: Any, freed: frozenset[str]) -> type[Margin]:
    """`source` is a name in scipy.stats, or a distribution that has none."""
    named = isinstance(source, str)
    distribution = getattr(_stats(), source) if named else source
    shapes, held = _probe(distribution)
    held -= freed
    ranges = shapes | {"loc": (-np.inf, np.inf), "scale": (0, np.inf)}
    name = PREFIX + source if named else UNNAMED + type(distribution).__name__
    members = {
        "__annotations__": dict.fromkeys(ranges, "Floats"),
        "__module__": __name__,
        "__doc__": f"The distribution {name} as a margin.",
        "loc": 0.0,
        "scale": 1.0,
        "family": name,
        "lower_bounds": {key: low for key, (low, _) in ranges.items() if key not in held},
        "upper_bounds": {key: high for key, (_, high) in ranges.items() if high < np.inf},
        "_distribution": staticmethod(lambda: distribution),
        "_recipe": (_make_family, (source, freed)),
    }
    if freed:  # its members equal those of the plain family
        members |= {"__eq__": _same_values, "__hash__": _make_family(source, frozenset()).__hash__}
    return dataclass(frozen=True)(DerivedFamily(name, (_UnderScipysNames,), members))  # type: ignore[arg-type]


def _same_values(self: Margin, other: object) -> bool:
    return isinstance(other, Margin) and self.to_dict() == other.to_dict()


def _scipy_name(distribution: Any) -> str | None:
    """Its name in scipy.stats. A frozen distribution holds a copy, and anyone may reuse a name."""
    original: Any = getattr(_stats(), str(distribution.name), None)
    same = type(original) is type(distribution) and original.a == distribution.a
    return distribution.name if same and original.b == distribution.b else None


def scipy_family(source: Any, freed: frozenset[str] = frozenset()) -> type[Margin]:
    """The family of an unfrozen distribution or of "scipy.<name>"; `freed` are fitted as well."""
    if isinstance(source, str):
        known = [name for name, thing in vars(_stats()).items() if is_unfrozen(thing)]
        name = source.removeprefix(PREFIX)
        if name not in known:
            nearest = get_close_matches(name, known, n=1)
            hint = f" Did you mean '{PREFIX}{nearest[0]}'?" if nearest else ""
            raise InputError(f"scipy.stats has no continuous distribution {name!r}.{hint}")
    else:
        name = _scipy_name(source) or source
    if name == "vonmises":
        raise InputError("vonmises lies on a circle. For a margin, use vonmises_line.")
    return _make_family(name, freed)


def is_unfrozen(thing: object) -> bool:
    return "scipy.stats" in sys.modules and isinstance(thing, _stats().rv_continuous)


def names_scipy(thing: object) -> bool:
    return thing.startswith(PREFIX) if isinstance(thing, str) else is_unfrozen(thing)


def is_histogram(thing: object) -> bool:
    """A histogram is fully stated, though scipy does not call it frozen."""
    return is_unfrozen(thing) and isinstance(thing, _stats().rv_histogram)


def is_frozen(thing: object) -> bool:
    return is_unfrozen(getattr(thing, "dist", None))


def from_frozen(frozen: Any) -> Margin:
    return scipy_family(frozen.dist)(*frozen.args, **frozen.kwds)


def is_random_variable(thing: object) -> bool:
    """Whether it is a continuous one of scipy's newer objects, such as ``stats.Normal()``."""
    if isinstance(thing, type) or not all(hasattr(thing, name) for name in ("iccdf", "logccdf")):
        return False
    return all(base.__name__ != "DiscreteDistribution" for base in type(thing).__mro__)


@dataclass(frozen=True)
class RandomVariable(Margin):
    """One of scipy's newer distribution objects. It has no parameters to fit, and no name."""

    variable: Any

    family = UNNAMED + "random_variable"
    lower_bounds: ClassVar = {}

    def __post_init__(self) -> None:
        median = self.variable.median()
        if np.ndim(median) or np.isnan(median):
            raise InputError(f"{self.variable} must have one valid value for each parameter.")

    @property
    def _values(self) -> dict[str, Values]:
        return {}

    @property
    def support(self) -> tuple[Floats, Floats]:
        return self.variable.support()

    def log_density(self, x: Array) -> Array:
        return self.variable.logpdf(x)

    def cumulative(self, x: Array) -> Array:
        return self.variable.cdf(x)

    def quantile(self, p: Array) -> Array:
        return self.variable.icdf(p)

    def _plain_log_probability(self, side: int, x: Array) -> Array:
        return np.log(self.variable.cdf(x) if side < 0 else self.variable.ccdf(x))

    def _plain_quantile(self, side: int, probability: Values) -> Array:
        return self.variable.icdf(probability) if side < 0 else self.variable.iccdf(probability)

    def __str__(self) -> str:
        return " ".join(cell(self.variable).split())
