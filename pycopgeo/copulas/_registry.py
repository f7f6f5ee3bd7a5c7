"""The copula families by name."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, TypeVar

from pycopgeo._support.errors import InputError, listing, unknown
from pycopgeo.copulas._amh import AMH
from pycopgeo.copulas._base import REFLECTIONS, Copula, check_rotation
from pycopgeo.copulas._blocks import IndependentBlocks
from pycopgeo.copulas._clayton import Clayton
from pycopgeo.copulas._family import Family
from pycopgeo.copulas._fgm import FGM
from pycopgeo.copulas._frank import Frank
from pycopgeo.copulas._galambos import Galambos
from pycopgeo.copulas._gaussian import Gaussian
from pycopgeo.copulas._gumbel import Gumbel
from pycopgeo.copulas._husler_reiss import HuslerReiss
from pycopgeo.copulas._independence import Independence
from pycopgeo.copulas._joe import Joe
from pycopgeo.copulas._khoudraji import Khoudraji
from pycopgeo.copulas._mixture import Mixture
from pycopgeo.copulas._no16 import No16
from pycopgeo.copulas._plackett import Plackett
from pycopgeo.copulas._signed_clayton import SignedClayton
from pycopgeo.copulas._student import StudentT
from pycopgeo.copulas._tawn import Tawn
from pycopgeo.copulas.vines import PAIR_FAMILIES, Vine, VineMargin

# The default candidates of a fit.
FAMILIES: dict[str, type[Any]] = {
    kind.family: kind
    for kind in (Gaussian, StudentT, Clayton, Frank, Gumbel, Plackett, No16, Joe, Independence)
}
# Those that are fitted only when named. A user's own family may take one of these names.
FURTHER_FAMILIES: dict[str, type[Family]] = {
    kind.family: kind for kind in (AMH, FGM, SignedClayton, Galambos, HuslerReiss, Tawn)
}
_REGISTERED: dict[str, type[Family]] = {}
_ALIASES = {"normal": Gaussian}
# Names that stand for something else where a family's name may stand.
_RESERVED = (Mixture.family, IndependentBlocks.family, "wu2015", "tang2015")

Registered = TypeVar("Registered", bound=Family)


@cache
def _spellings(family: str) -> dict[str, int | None]:
    """Each way to write a family's name, with the rotation that it states."""
    rotated = {f"{family}{gap}{turn}": turn for gap in ("", "_") for turn in REFLECTIONS}
    return {family: None, **rotated}


def register(kind: type[Registered]) -> type[Registered]:
    """Make your own family known by its name, in fits, model files and case files.

    The default candidates stay as they are: name the family in ``candidates=`` to have it
    fitted. Registering a name again replaces the earlier class.

    Parameters
    ----------
    kind
        A subclass of `CustomCopula`.

    Returns
    -------
    type
        `kind` itself, so that this can be a decorator.

    Examples
    --------
    >>> import numpy as np
    >>> import pycopgeo as pg
    >>> @pg.copulas.register
    ... class Sine(pg.copulas.CustomCopula):
    ...     family = "sine"
    ...     theta_range = (-1, 1)
    ...     def cdf_formula(self, u, v, theta):
    ...         return u * v + theta * np.sin(np.pi * u) * np.sin(np.pi * v) / np.pi**2
    ...     def conditional_formula(self, u, v, theta):
    ...         return v + theta * np.cos(np.pi * u) * np.sin(np.pi * v) / np.pi
    ...     def logpdf_formula(self, u, v, theta):
    ...         return np.log1p(theta * np.cos(np.pi * u) * np.cos(np.pi * v))
    >>> print(pg.copulas.from_dict({"family": "sine", "theta": 0.5}))
    sine(theta=0.5)
    """
    if not (isinstance(kind, type) and issubclass(kind, Family)):
        raise InputError(f"register takes a subclass of CustomCopula, not {kind!r:.60}.")
    if kind.__abstractmethods__:
        raise InputError(f"{kind.__name__} lacks {listing(sorted(kind.__abstractmethods__))}.")
    name = kind.family
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise InputError(f"A family's name is in lower-case letters, digits and _; got {name!r}.")
    for other in (*FAMILIES, *_ALIASES, *_RESERVED, *(_REGISTERED.keys() - {name})):
        if _spellings(name).keys() & _spellings(other).keys():
            raise InputError(f"The name {name!r} could be taken for {other}. Choose another.")
    _REGISTERED[name] = kind
    return kind


def parse_name(name: str | type[Copula]) -> tuple[Any, int | None]:
    """The class and rotation that a name such as ``clayton270`` stands for; None if it has none."""
    if isinstance(name, type) and issubclass(name, Copula):
        return name, None
    for text in (str(name), str(name).lower()):
        for family, kind in (FAMILIES | _ALIASES | FURTHER_FAMILIES | _REGISTERED).items():
            if text.startswith(family) and text in _spellings(family):
                return kind, _spellings(family)[text]
    if text == Vine.family:
        raise InputError(
            'A vine is fitted only by pg.fit(data, candidates="vine"), to three or more columns '
            "that vary."
        )
    error = unknown("copula family", name, FAMILIES | FURTHER_FAMILIES | _REGISTERED)
    raise InputError(f"{error} A family of your own needs pg.copulas.register first.")


def with_rotation(name: str | type[Copula], rotation: int) -> tuple[Any, int]:
    """`parse_name`, where the rotation may also be given apart."""
    kind, named = parse_name(name)
    rotation = check_rotation(rotation)
    if named is not None and rotation not in (0, named):
        raise InputError(f"{name!r} and rotation={rotation} contradict each other.")
    return kind, named or rotation


def _pair(
    variables: Sequence[int], given: Sequence[int], copula: Mapping[str, object]
) -> tuple[tuple[int, ...], Copula]:
    if len(variables) != 2:
        raise InputError(f"A vine's pair joins two variables; got {variables!r:.60}.")
    return (*variables, *given), from_dict(copula)


def _vine(pairs: Sequence[Mapping[str, Any]]) -> Vine:
    by_key = dict(_pair(**pair) for pair in pairs)
    if len(by_key) < len(pairs):
        raise InputError("The vine has the same pair twice.")
    return Vine(by_key)


def from_dict(spec: Mapping[str, Any]) -> Copula:
    """The inverse of `Copula.to_dict`.

    Parameters
    ----------
    spec
        ``family`` and the parameters, as a model file holds them.

    Returns
    -------
    Copula
        The copula that was described.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> print(pg.copulas.from_dict({"family": "clayton", "rotation": 270, "theta": 1.5}))
    clayton270(theta=1.5)
    """
    try:
        rest = dict(spec)
        name = rest.pop("family")
        for whole in (Mixture, IndependentBlocks):
            if name == whole.family:
                return whole([from_dict(part) for part in rest.pop("copulas")], **rest)
        if name not in _REGISTERED:  # a user's family may have had one of these names first
            if name == Vine.family:
                return _vine(**rest)
            if name == VineMargin.family:
                return VineMargin(_vine(rest.pop("vine")["pairs"]), **rest)
            if name == Khoudraji.family:
                return Khoudraji(
                    from_dict(rest.pop("first")), from_dict(rest.pop("second")), **rest
                )
            if name in PAIR_FAMILIES:
                return PAIR_FAMILIES[name](**rest)
        kind, rotation = with_rotation(name, rest.pop("rotation", 0))
        if kind is Independence:
            return Independence(**rest)
        return kind(rest.pop("theta"), rotation=rotation, **rest)
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"The copula {spec!r:.80} lacks the key {error}.") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"The copula {spec!r:.80} has a wrong key or value: {error}.") from None
