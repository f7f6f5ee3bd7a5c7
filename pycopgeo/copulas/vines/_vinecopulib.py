"""The adapter for pyvinecopulib, which no other file imports.

It gives the BB families and Tawn's, fast likelihoods of pairs, and the check of a vine's structure.
A family that pycopgeo has is handed over as pycopgeo's own, which keeps both tails.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from types import ModuleType
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.parameters import numbers
from pycopgeo._support.results import cell
from pycopgeo._support.typing import Array, Floats, Json
from pycopgeo.copulas._base import Copula
from pycopgeo.copulas._clayton import Clayton
from pycopgeo.copulas._frank import Frank
from pycopgeo.copulas._gaussian import Gaussian
from pycopgeo.copulas._gumbel import Gumbel
from pycopgeo.copulas._independence import Independence
from pycopgeo.copulas._joe import Joe
from pycopgeo.copulas._rotatable import Rotatable
from pycopgeo.copulas._student import StudentT

if TYPE_CHECKING:
    from pyvinecopulib import Bicop, Vinecop

# pyvinecopulib moves every probability at least this far from 0 and 1.
_TRIM = 1e-10
# Beside 1, a smaller term keeps less than one digit.
_LOST_BESIDE_ONE = 1e-15


def pyvinecopulib() -> ModuleType:
    """The library, loaded on first use."""
    try:
        import pyvinecopulib as library
    except ImportError:
        raise InputError(
            'Vines need pyvinecopulib. Install it: pip install "pycopgeo[vines]", or in a checkout '
            'pip install -e ".[vines]".'
        ) from None
    return library


def _bicop(family: str, parameters: Sequence[float] = ()) -> Bicop:
    library = pyvinecopulib()
    bicop = library.Bicop(family=getattr(library.BicopFamily, family))
    if len(parameters):
        bicop.parameters = np.reshape(parameters, (-1, 1))
    return bicop


@dataclass(frozen=True)
class LibraryPair(Rotatable):
    """A copula of two variables whose formulas are pyvinecopulib's, in any rotation."""

    parameters: Sequence[float]

    parameter_names: ClassVar[tuple[str, ...]] = ("theta", "delta")
    library_name: ClassVar[str]

    def __post_init__(self) -> None:
        super().__post_init__()
        values, names = numbers("parameters", self.parameters), self.parameter_names
        if values.shape != (len(names),):
            raise InputError(f"The {self.family} copula takes {listing(names)}; got {values}.")
        member = _bicop(self.library_name)
        ends = member.parameters_lower_bounds.ravel(), member.parameters_upper_bounds.ravel()
        for name, value, low, high in zip(names, values, *ends, strict=True):
            if not low <= value <= high:
                raise InputError(
                    f"The {self.family} copula's {name} must lie in [{low:g}, {high:g}]; got "
                    f"{value:g}."
                )
        object.__setattr__(self, "parameters", tuple(values.tolist()))

    @property
    def probability_error(self) -> float:
        return max(_TRIM, self._lost_corner)

    @property
    def _lost_corner(self) -> float:
        """The side of the upper corner in which the library's formulas have no digit left."""
        return 0.0

    @property
    def _unrotated(self) -> Bicop:
        return _bicop(self.library_name, self.parameters)

    def _call(self, method: str, u: Sequence[Tails]) -> Array:
        """A function of the unrotated copula, at the reflected points."""
        first, second = np.broadcast_arrays(*(each.p for each in self.reflect_points(u)))
        points = np.array([first.ravel(), second.ravel()]).T
        values = getattr(self._unrotated, method)(points) if first.size else np.empty(0)
        return values.reshape(first.shape)

    def _second(self, method: str, u: Sequence[Tails]) -> list[Tails]:
        second = tails.from_p(np.clip(self._call(method, u), _TRIM, 1 - _TRIM))
        return [u[0], self.reflect_points([u[0], second])[1]]

    def logpdf_tails(self, u: Sequence[Tails]) -> Array:
        first, second = self.reflect_points(u)
        is_lost = np.maximum(first.q, second.q) < self._lost_corner
        return np.where(is_lost, np.nan, np.log(self._call("pdf", u)))

    def interior_cdf(self, u: Sequence[Tails]) -> Array:
        corner, (first, second) = self._call("cdf", u), (each.p for each in u)
        by_rotation = {90: second - corner, 180: first + second - 1 + corner, 270: first - corner}
        return by_rotation.get(self.rotation, corner)

    def rosenblatt_tails(self, u: Sequence[Tails]) -> list[Tails]:
        return self._second("hfunc1", u)

    def inverse_rosenblatt_tails(self, w: Sequence[Tails]) -> list[Tails]:
        return self._second("hinv1", w)

    def _swapped(self) -> Self:
        return self

    def _corners(self) -> Array:
        reflected = tuple(k for k in (0, 1) if self.reflections[k])
        return np.flip(self._unrotated.taildep, reflected)

    def pair_tau(self) -> Floats:
        return (-1 if self.rotation in (90, 270) else 1) * self._unrotated.tau

    def to_dict(self) -> Json:
        return {"family": self.family, "rotation": self.rotation, "parameters": [*self.parameters]}

    def __str__(self) -> str:
        return f"{self.name}({cell(dict(zip(self.parameter_names, self.parameters, strict=True)))})"


class _OnJoe(LibraryPair):
    """A family that works with 1 - (1 - u)^theta, which rounds to 1 long before u does."""

    @property
    def _lost_corner(self) -> float:
        return _LOST_BESIDE_ONE ** (1 / self.parameters[0])


class BB1(LibraryPair):
    """Clayton's and Gumbel's copulas in one."""

    family = library_name = "bb1"


class BB6(_OnJoe):
    """Joe's and Gumbel's in one."""

    family = library_name = "bb6"


class BB7(_OnJoe):
    """Joe's and Clayton's in one."""

    family = library_name = "bb7"


class BB8(LibraryPair):
    """Joe's and Frank's in one."""

    family = library_name = "bb8"

    @property
    def probability_error(self) -> float:
        """Its density holds. Its conditional cdf loses uv, and (1 - delta u)^theta, beside 1."""
        theta, delta = self.parameters
        upper = 1 - (1 - _LOST_BESIDE_ONE ** (1 / theta)) / delta
        return max(_LOST_BESIDE_ONE**0.5 / delta, upper)


class AsymmetricLogistic(LibraryPair):
    """Tawn's Gumbel copula with a weight for each variable. It is not symmetric in the two."""

    family, library_name = "asymmetric_logistic", "tawn"
    parameter_names = ("psi1", "psi2", "theta")

    def _swapped(self) -> Self:
        psi1, psi2, theta = self.parameters
        return replace(self, parameters=(psi2, psi1, theta))


PAIR_FAMILIES: dict[str, type[LibraryPair]] = {
    kind.family: kind for kind in (BB1, BB6, BB7, BB8, AsymmetricLogistic)
}


def _own_pair(bicop: Bicop) -> Copula:
    name, values, rotation = bicop.family.name, bicop.parameters.ravel().tolist(), bicop.rotation
    if name == "indep":
        return Independence()
    if name == "tawn":
        # The library turns the square where pycopgeo reflects it, so the weights change places.
        psi1, psi2, theta = values
        weights = (psi2, psi1) if rotation in (90, 270) else (psi1, psi2)
        return AsymmetricLogistic((*weights, theta), rotation=rotation)
    if name in PAIR_FAMILIES:
        return PAIR_FAMILIES[name](values, rotation=rotation)
    own = {kind.family: kind for kind in (Gaussian, Clayton, Gumbel, Frank, Joe)}
    if name not in (*own, "student"):
        raise InputError(
            f"The Vinecop has a nonparametric pair ({name}), which has no tails to extrapolate. "
            "Fit it with family_set=pyvinecopulib.families.parametric."
        )
    return own.get(name, StudentT)(*values, rotation=rotation)


def pairs_of(vinecop: Vinecop) -> Iterator[tuple[tuple[int, ...], Copula]]:
    """Each pair of a Vinecop, with its two variables and then those given, counted from 0."""
    if not isinstance(vinecop, pyvinecopulib().Vinecop):
        raise InputError(
            "A vine takes its pairs, as in {(0, 1): Clayton(2), (1, 2): Frank(3), (0, 2, 1): "
            f"Gaussian(0.2)}}, or a Vinecop of pyvinecopulib; not {vinecop!r:.60}."
        )
    if "d" in vinecop.var_types:
        raise InputError("The Vinecop has a discrete variable. A vine here joins continuous ones.")
    if not vinecop.trunc_lvl:
        yield from (((k, k + 1), Independence()) for k in range(vinecop.dim - 1))
    for tree in vinecop.get_trees():
        for edge in tree:
            variables = (*edge["conditioned"], *edge["conditioning"])
            yield tuple(k - 1 for k in variables), _own_pair(edge["pair_copula"])


def is_regular_vine(dim: int, trees: Sequence[Sequence[tuple[int, int, Sequence[int]]]]) -> bool:
    """Whether these (first, second, given), counted from 0, are the first trees of a vine."""
    from_one = [[(a + 1, b + 1, [k + 1 for k in given]) for a, b, given in tree] for tree in trees]
    try:
        built = pyvinecopulib().RVineStructure.from_trees(dim, from_one).get_trees()
    except (RuntimeError, IndexError):
        return False
    asked, found = (
        {(frozenset((a, b)), frozenset(given)) for tree in each for a, b, given in tree}
        for each in (from_one, built)
    )
    return asked == found


def pair_kendall_tau(u: Array, v: Array) -> float:
    """Kendall's tau-b, with a tenth of scipy's overhead. A selection needs it for every pair."""
    return pyvinecopulib().utils.wdm(np.ascontiguousarray(u), np.ascontiguousarray(v), "kendall")


class PairLikelihood:
    """The log-likelihood of an unrotated family of the library's, at points of shape (n, 2)."""

    def __init__(self, library_name: str, points: Array) -> None:
        self._member, self._points = _bicop(library_name), np.asfortranarray(points)
        self._column = np.array(self._member.parameters, order="F")

    def __call__(self, parameters: Sequence[float]) -> float:
        self._column[:, 0] = parameters
        self._member.parameters = self._column
        return self._member.loglik(self._points)
