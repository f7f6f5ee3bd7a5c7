"""Which copulas to try."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo import copulas
from pycopgeo._support.errors import InputError
from pycopgeo.copulas import (
    Archimedean,
    Copula,
    Elliptical,
    Family,
    Independence,
    StudentT,
    Vine,
    parse_name,
    with_rotation,
)
from pycopgeo.inference.data._ranks import kendall_tau
from pycopgeo.inference.data._sample import Sample

# Tang's four, which can all reach a correlation near -1. No. 16 is the unrotated one.
_TANG2015 = ("gaussian", "plackett", "frank", "no16_0")

# Copula families by name or by class, or the name of a paper's set.
CopulaNames = str | type[Copula] | Iterable[str | type[Copula]] | None
Names = CopulaNames


def _names(candidates: CopulaNames, tau: float) -> Iterable[str | type[Copula]]:
    if candidates is None:
        return copulas.FAMILIES
    if not isinstance(candidates, str | type):
        return candidates
    if candidates == "wu2015":
        rotation = 270 if tau < 0 else 0  # the paper negates phi
        return "gaussian", "t", f"clayton{rotation}", "frank", f"gumbel{rotation}", "plackett"
    return _TANG2015 if candidates == "tang2015" else [candidates]


def without_vine(candidates: CopulaNames) -> tuple[CopulaNames, bool]:
    """The candidates other than a vine, and whether that is one of them."""
    if candidates is None or (isinstance(candidates, str) and candidates != Vine.family):
        return candidates, False
    named = [candidates] if isinstance(candidates, str | type) else list(candidates)
    others = [name for name in named if name not in (Vine, Vine.family)]
    return others, len(others) < len(named)


@lru_cache(maxsize=256)
def template(kind: type[Copula], rotation: int, df: float | str | None = 4) -> Copula:
    """A member that stands for its family and rotation, and for a t copula its fixed df."""
    if kind is Independence:
        return Independence()
    if not issubclass(kind, Family):
        raise InputError(f"{kind.__name__} is no family with a theta, so it cannot be fitted.")
    if kind is StudentT and not estimates_df(df):
        return kind.template(rotation, df=df)
    return kind.template(rotation)


def estimates_df(df: float | str | None) -> bool:
    """Whether `df` asks for the degrees of freedom to be estimated."""
    if isinstance(df, str) and df != "estimate":
        raise InputError(f'df must be a number or "estimate", not {df!r}.')
    return df is None or df == "estimate"


def _rotations_for(kind: type[Copula], tau: float | None) -> tuple[int, ...]:
    """The rotations of a family that can have dependence of the sign of `tau`."""
    if tau is None or not issubclass(kind, Family):
        return (0,)
    negative, positive = kind.rotations_by_sign
    if tau == 0:
        return negative + positive
    return negative if tau < 0 else positive


def templates(
    candidates: CopulaNames, tau: float | None, df: float | str | None = 4
) -> list[Copula]:
    """A name without a rotation stands for every rotation that suits the sign of `tau`.

    With no `tau` it stands for rotation 0, as a copula's own name does.
    """
    found: list[Copula] = []
    for name in _names(candidates, tau or 0):
        kind, named = parse_name(name)
        rotations = _rotations_for(kind, tau) if named is None else (named,)
        found += [template(kind, rotation, df) for rotation in rotations]
    if not found:
        raise InputError("Name at least one candidate copula.")
    return list(dict.fromkeys(found))


def _split_flip(name: str | type[Copula], dim: int) -> tuple[str | type[Copula], list[bool] | None]:
    """``clayton_flip1_3`` as the family's name, and whether each variable is reflected."""
    match = re.fullmatch(r"(clayton|frank|gumbel|joe)_flip(\d+(?:_\d+)*)", str(name))
    if not match:
        return name, None
    places = set(map(int, match[2].split("_")))
    if not places <= set(range(1, dim + 1)):
        raise InputError(f"In {name!r} the variables count from 1 to {dim}.")
    return match[1], [k + 1 in places for k in range(dim)]


def named_template(
    name: str | type[Copula],
    dim: int,
    rotation: int = 0,
    flip: ArrayLike | None = None,
    df: float | str | None = 4,
) -> Copula:
    """`template` by name. The name, `rotation` or `flip` may say which variables are reflected."""
    family, named_flip = _split_flip(name, dim)
    kind, rotation = with_rotation(family, rotation)
    if flip is None and named_flip is None:
        return template(kind, rotation, df)
    if flip is not None and named_flip is not None:
        raise InputError(f"{name!r} already says which variables are reflected: leave flip out.")
    if not issubclass(kind, Archimedean):
        raise InputError("flip is for Clayton, Frank, Gumbel and Joe. Use rotation.")
    return kind.template(rotation, dim=dim, flip=named_flip or flip)


def _flips_for(sample: Sample) -> list[ArrayLike]:
    """The reflections that leave the variables most positively dependent, and the opposite."""
    columns = [variable.x for variable in sample.variables]
    taus = [[kendall_tau(x, y) for x in columns] for y in columns]
    leading = np.linalg.eigh(taus)[1][:, -1]
    opposed = (leading < 0) != (leading[0] < 0)
    return [opposed, ~opposed]


def templates_for(
    candidates: CopulaNames, sample: Sample, df: float | str | None = 4
) -> list[Copula]:
    """`templates` for any number of variables: a name stands for the reflections that suit them."""
    dim = len(sample.variables)
    if dim == 1:
        for name in _names(candidates, 0):  # a misspelt one is refused all the same
            parse_name(_split_flip(name, len(sample.columns))[0])
        return [Independence(1)]
    found: list[Copula] = []
    for name in _names(candidates, sample.tau):
        family, flip = _split_flip(name, dim)
        kind, rotation = parse_name(family)
        if dim > 2 and candidates is None and not issubclass(kind, Elliptical | Independence):
            continue
        if flip is not None:
            found.append(named_template(name, dim))
        elif dim > 2 and rotation is None and issubclass(kind, Archimedean):
            found += [kind.template(dim=dim, flip=each) for each in _flips_for(sample)]
        elif dim > 2 and rotation in (0, 180) and issubclass(kind, Archimedean):
            found.append(kind.template(rotation, dim=dim))
        else:
            found += templates([name], sample.tau, df)
    if not found:
        raise InputError("Name at least one candidate copula.")
    return list(dict.fromkeys(found))
