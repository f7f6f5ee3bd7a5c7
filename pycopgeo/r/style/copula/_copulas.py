"""The copula package's spellings: a copula as R holds it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo import copulas
from pycopgeo._support.errors import InputError, check_choice, check_count
from pycopgeo._support.parameters import numbers
from pycopgeo._support.results import cell, plain
from pycopgeo._support.typing import Array, Json, Values
from pycopgeo.copulas import REFLECTIONS, Archimedean, Copula
from pycopgeo.r.bridge._names import CLASSES, correlations, rotation_of

ELLIPTICAL = ("normalCopula", "tCopula")


@dataclass(frozen=True, repr=False)
class RCopula:
    """A copula as R has it: perhaps with no parameter yet, and saying what a fit may change."""

    name: str
    param: tuple[float, ...] | None = None
    dim: int = 2
    dispstr: str = "ex"
    df: float | None = None
    df_fixed: bool = True
    rotation: int = 0
    flip: tuple[bool, ...] = ()  # where some, but not all, of three or more variables are reflected

    def __post_init__(self) -> None:
        object.__setattr__(self, "dim", check_count("dim", self.dim, 2))
        check_choice("dispstr", self.dispstr, ["ex", "ar1", "toep", "un"])
        if self.dim > 2 and self.name in ("plackettCopula", "amhCopula", "fgmCopula"):
            raise InputError(f"{self.name} joins two variables here, so dim must be 2.")
        if self.param is not None and not self.is_perfect:
            _ = self.copula  # refuses a parameter out of range

    @property
    def is_perfect(self) -> bool:
        """A correlation of 1 or -1, which R allows. Such a copula has only a cdf here."""
        return self.name in ELLIPTICAL and self.dim == 2 and self.param in ((1,), (-1,))

    @property
    def kind(self) -> Any:
        """pycopgeo's class of this copula."""
        if self.may_be_negative_clayton and self.param is not None and self.param[0] < 0:
            return copulas.SignedClayton
        return CLASSES[self.name]

    @property
    def may_be_negative_clayton(self) -> bool:
        return self.name == "claytonCopula" and self.dim == 2

    @property
    def reflections(self) -> tuple[bool, ...]:
        """R's ``flip``."""
        if self.dim == 2:
            return REFLECTIONS[self.rotation]
        return self.flip or (self.rotation == 180,) * self.dim

    def reflected(self, flags: Sequence[bool]) -> RCopula:
        """This copula with just these variables reflected."""
        if self.dim == 2 or len(set(flags)) == 1:
            return replace(self, rotation=rotation_of(np.array(flags)), flip=())
        return replace(self, rotation=0, flip=tuple(flags))

    @property
    def name_in_fits(self) -> str:
        """pycopgeo's name of the family, with its reflections."""
        family = CLASSES[self.name]
        if self.flip:
            return family.template(dim=self.dim, flip=self.flip).name
        return f"{family.family}{self.rotation}"

    @property
    def structure(self) -> str:
        return self.dispstr if self.name in ELLIPTICAL else "un"

    @property
    def size(self) -> int:
        """How many values `param` has."""
        if self.name not in ELLIPTICAL:
            return 0 if self.name == "indepCopula" else 1
        return {"un": math.comb(self.dim, 2), "toep": self.dim - 1}.get(self.dispstr, 1)

    @property
    def free_names(self) -> list[str]:
        """R's names of the parameters that a fit estimates."""
        if self.name in ELLIPTICAL:
            correlation_names = [f"rho.{k + 1}" for k in range(self.size)]
            return correlation_names if self.df_fixed else [*correlation_names, "df"]
        return ["alpha1.2" if self.name == "fgmCopula" else "alpha"] * self.size

    # R's slots. Unlike `param`, they hold a t copula's df too.

    @property
    def dimension(self) -> int:
        return self.dim

    @property
    def parameters(self) -> Array:
        return np.array([*(self.param or [np.nan] * self.size), *self.fixed_parameters.values()])

    @property
    def param_names(self) -> list[str]:
        return replace(self, df_fixed=self.df is None).free_names

    def free_values(self, given: ArrayLike) -> Array:
        """`given` as a value for each of `free_names`, whether or not it is within its range."""
        values, names = numbers("param", given).ravel(), self.free_names
        if values.size != len(names):
            raise InputError(f"This {self.name} takes {names}; got {values.size} value(s).")
        return values

    def at(self, given: ArrayLike) -> RCopula:
        """This copula with these values for `free_names`."""
        values = self.free_values(given).tolist()
        df = self.df if self.df_fixed else values.pop()
        return replace(self, param=tuple(values) or None, df=df)

    @property
    def fixed_parameters(self) -> dict[str, float]:
        return {} if self.df is None else {"df": self.df}

    def _theta_of(self, param: Array) -> Values:
        if param.size != self.size:
            raise InputError(
                f"This {self.name} takes {self.size} value(s) for param, not {param.size}."
            )
        if self.dim == 2 or self.name not in ELLIPTICAL:
            return float(param[0])
        i, j = np.triu_indices(self.dim, 1)
        matrix = np.eye(self.dim)
        lag = j - i
        if self.dispstr == "toep":
            param = param[lag - 1]
        elif self.dispstr == "ar1":
            param = param**lag
        matrix[i, j] = matrix[j, i] = param
        return matrix

    @property
    def copula(self) -> Copula:
        """pycopgeo's own copula."""
        if self.name == "indepCopula":
            return copulas.Independence(self.dim)
        if self.param is None:
            raise InputError(f"This {self.name} has no parameter. Give one, or use fitCopula.")
        theta = self._theta_of(np.array(self.param))
        if issubclass(self.kind, Archimedean) and self.dim > 2:
            if theta < self.kind.template(dim=self.dim).at_coordinate(0.0).theta:
                raise InputError(
                    f"{self.name}'s param is too low for {self.dim} variables: got {theta:g}. For "
                    "negative dependence use rotCopula."
                )
            return self.kind(theta, dim=self.dim, flip=self.reflections)
        return self.kind(theta, rotation=self.rotation, **self.fixed_parameters)

    def to_dict(self) -> Json:
        return plain(self.__dict__)

    def __repr__(self) -> str:
        shown = {"param": self.param, "dim": self.dim, "df": self.df}
        text = f"{self.name}({cell({k: v for k, v in shown.items() if v is not None})})"
        flip = list(self.reflections)
        return f"rotCopula({text}, flip={flip})" if any(flip) else text


def as_r(copula: RCopula | Copula) -> RCopula:
    """Either kind of copula as R's. pycopgeo's own keeps its df, and has free correlations."""
    if isinstance(copula, RCopula):
        return copula
    for name, kind in [*CLASSES.items(), ("claytonCopula", copulas.SignedClayton)]:
        if type(copula) is kind:
            param = tuple(correlations(getattr(copula, "theta", None)).tolist()) or None
            df = getattr(copula, "df", None)
            rotation, flip = getattr(copula, "rotation", 0), getattr(copula, "flip", ())
            return RCopula(name, param, copula.dim, "un", df, True, rotation, flip)
    raise InputError(f"Give one of R's copulas, such as frankCopula(), not {copula!r:.60}.")


def native(copula: RCopula | Copula) -> Copula:
    """Either kind of copula as pycopgeo's own."""
    return copula if isinstance(copula, Copula) else as_r(copula).copula
