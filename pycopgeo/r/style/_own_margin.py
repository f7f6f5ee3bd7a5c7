"""A margin from the user's ``d``, ``p`` and ``q`` functions, which are found as R finds them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, make_dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import LOG_SQRT_2PI, quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.parameters import numbers
from pycopgeo._support.results import cell
from pycopgeo._support.typing import Array, Floats
from pycopgeo.margins import Margin
from pycopgeo.r.style._caller import callers_function

Function = Callable[..., ArrayLike]
# Normal scores whose probabilities a plain quantile function can still tell from 1.
_SCORES = np.arange(-128, 129) / 16


def callers_functions(name: str) -> Functions | None:
    found = {kind: callers_function(kind + name) for kind in "dpqr"}
    defined = {kind: function for kind, function in found.items() if function is not None}
    return Functions(name, defined) if set(defined) - {"r"} else None


@dataclass(frozen=True)
class Functions:
    """The user's functions of one distribution, by their first letters."""

    name: str
    defined: Mapping[str, Function]

    @cached_property
    def _arguments(self) -> dict[str, list[inspect.Parameter]]:
        return {
            kind: list(inspect.signature(function).parameters.values())[1:]
            for kind, function in self.defined.items()
        }

    @property
    def _parameters(self) -> list[inspect.Parameter]:
        return [
            each
            for each in next(iter(self._arguments.values()))
            if each.name not in ("log", "lower_tail", "log_p")
            and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        ]

    @property
    def order(self) -> list[str]:
        return [each.name for each in self._parameters]

    def takes(self, kind: str, argument: str) -> bool:
        return any(each.name == argument for each in self._arguments.get(kind, ()))

    def need(self, kind: str) -> None:
        if kind not in self.defined:
            raise InputError(f"This needs your function {kind}{self.name}, which is not defined.")

    def call(self, kind: str, x: Array, /, **arguments: ArrayLike) -> Array:
        """One function at a vector, with one value for each parameter, as R calls it."""
        self.need(kind)
        values = np.asarray(self.defined[kind](x, **arguments), dtype=float)
        if values.size != x.size:
            raise InputError(
                f"{kind}{self.name} was given {x.size} values, and gave {values.size} back."
            )
        return values.reshape(x.shape)

    def _kind(self, names: Sequence[str], held: Mapping[str, ArrayLike]) -> type[OwnMargin]:
        required = [each.name for each in self._parameters if each.default is each.empty]
        if lacking := [name for name in required if name not in (*names, *held)]:
            raise InputError(f"{self.name} needs {listing(lacking)}, for which it has no default.")
        if taken := [name for name in names if hasattr(OwnMargin, name) or name == "family"]:
            raise InputError(f"Give the parameter {listing(taken)} of {self.name} another name.")
        members = {
            "family": self.name,
            "lower_bounds": dict.fromkeys(names, -np.inf),
            "_functions": self,
            "_held": held,
        }
        return make_dataclass(self.name, names, bases=(OwnMargin,), namespace=members, frozen=True)

    def margin(self, values: Mapping[str, float]) -> Margin:
        return self._kind(list(values), {})(**values)

    @quiet
    def family(
        self, start: Mapping[str, float], held: Mapping[str, ArrayLike], x: Array
    ) -> type[Margin]:
        """The family to fit. Nothing else tells its parameters' ranges or sizes, so `x` must."""
        from scipy import optimize  # slow to load

        kind, first = self._kind(list(start), held), numbers("start", list(start.values()))
        logpdf = kind.unchecked(*first).logpdf(x)
        if not np.isfinite(logpdf).all():
            raise InputError(
                f"At the start ({cell(dict(start))}), d{self.name} gives no density above 0 for "
                f"{np.sum(~np.isfinite(logpdf))} of {x.size} values. Give another start."
            )

        def misfit(moves: Array, centre: Array, steps: Array) -> float:
            value = -np.mean(kind.unchecked(*(centre + moves * steps)[:, None]).logpdf(x))
            return float(value) if np.isfinite(value) else np.inf

        best, simplex = first, np.vstack([np.zeros(first.size), 0.1 * np.eye(first.size)])
        for _ in range(2):  # the second search has the steps that suit the maximum
            steps, options = _steps(kind, best, x), {"initial_simplex": simplex, "fatol": 1e-9}
            found = optimize.minimize(
                misfit, simplex[0], (best, steps), "Nelder-Mead", options=options
            )
            best = best + found.x * steps
        kind._guess, kind._steps = best, _steps(kind, best, x)
        return kind


def _steps(kind: type[Margin], values: Array, x: Array) -> Array:
    """For each parameter, the change that moves a typical log-density by about 1."""
    here, steps = kind.unchecked(*values).logpdf(x), np.where(values, np.abs(values), 1.0)
    for k, nudge in enumerate(1e-7 * np.diag(steps)):
        change = np.sqrt(
            np.mean((kind.unchecked(*(values + nudge)[:, None]).logpdf(x) - here) ** 2)
        )
        if 0 < change < np.inf:
            steps[k] = nudge[k] / change
    return steps


@dataclass(frozen=True)
class OwnMargin(Margin):
    """The base of the families that `Functions` makes."""

    _functions: ClassVar[Functions]
    _held: ClassVar[Mapping[str, ArrayLike]]
    _guess: ClassVar[Array]
    _steps: ClassVar[Array]

    def _member(self, kind: str, x: Array, values: Sequence[Floats], **options: bool) -> Array:
        named = dict(zip(self.lower_bounds, values, strict=True))
        return self._functions.call(kind, x, **self._held, **named, **options)

    @quiet
    def _evaluate(self, kind: str, x: Array, **options: bool) -> Array:
        """A search tries many members at once, and some of them may be outside the family."""
        values = np.broadcast_arrays(*self.fitted_values)
        if not values or not values[0].ndim:
            flat = self._member(kind, np.ravel(x), self.fitted_values, **options)
            return flat.reshape(np.shape(x))
        self._functions.need(kind)
        x, members = np.broadcast_arrays(x, np.arange(values[0].size).reshape(values[0].shape))
        places = np.argsort(members, axis=None, kind="stable").reshape(values[0].size, -1)
        rows, found = x.ravel()[places], np.full(x.size, np.nan)
        for where, row, *own in zip(places, rows, *map(np.ravel, values), strict=True):
            with suppress(ValueError, ArithmeticError):
                found[where] = self._member(kind, row, own, **options)
        return found.reshape(x.shape)

    def log_density(self, x: Array) -> Array:
        if self._functions.takes("d", "log"):
            found = self._evaluate("d", x, log=True)
        else:
            found = np.log(self._evaluate("d", x))
        return np.where(np.isnan(found), -np.inf, found)

    def cdf_tails(self, x: Array) -> Tails:
        p = self._evaluate("p", x)
        if self._functions.takes("p", "lower_tail"):
            return tails.from_pq(p, self._evaluate("p", x, lower_tail=False))
        return tails.from_p(p)

    def ppf_tails(self, u: Tails) -> Array:
        x, far = self._evaluate("q", u.p), u.q < 1e-6
        if np.any(far) and self._functions.takes("q", "lower_tail"):
            return np.where(far, self._evaluate("q", u.q, lower_tail=False), x)
        return x

    @quiet
    def moments(self) -> tuple[Floats, Floats]:
        """By the trapezoid rule in the normal score; NaN where its ends still count."""
        z = _SCORES.reshape(-1, *[1] * max(map(np.ndim, self.fitted_values), default=0))
        x, weights = self.ppf_tails(tails.from_z(z)), np.exp(-z * z / 2 - LOG_SQRT_2PI) / 16
        mean = np.sum(weights * x, axis=0)
        squares = weights * (x - mean) ** 2
        variance = squares.sum(axis=0)
        known = squares[[0, -1]].max(axis=0) < 1e-8 * variance
        return np.where(known, mean, np.nan)[()], np.where(known, np.sqrt(variance), np.nan)[()]

    @classmethod
    def starting_values(cls, x: Array) -> tuple[Array, ...]:
        return tuple(cls._guess[:, None])

    def perturbed(self, *moves: Floats) -> Self:
        each = zip(self.fitted_values, moves, self._steps, strict=True)
        return self.unchecked(*(value + move * step for value, move, step in each))

    @property
    def has_generator(self) -> bool:
        return "r" in self._functions.defined

    def generated(self, n: int) -> Array:
        """Draws by the user's ``r`` function."""
        return numbers("The draws", self._functions.defined["r"](n, **self._held, **self.params))
