"""The ``d``, ``p`` and ``q`` functions, made from the table of distributions."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo import margins
from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.parameters import parameter, probabilities, unchecked
from pycopgeo._support.typing import Array, Floats
from pycopgeo.margins import Margin
from pycopgeo.r.style._distributions import BASE_R, CONTINUOUS, DISCRETE, built_in
from pycopgeo.r.style._record import python_name, r_function
from pycopgeo.r.style.base._vectors import with_missing

# scipy's families with a non-centrality, and where R's arguments are not a fit's parameters.
_NONCENTRAL = {"chisq": "scipy.ncx2", "t": "scipy.nct", "f": "scipy.ncf"}
_ARGUMENTS = {
    "chisq": ["df", "ncp"],
    "t": ["df", "ncp"],
    "f": ["df1", "df2", "ncp"],
    "beta": ["shape1", "shape2", "ncp"],
    "nbinom": ["size", "prob", "mu"],
}
# A probability underflows below this. One of counts is then summed from so many of its terms.
_LOG_LEAST, _TERMS = -700, 4096


def _recycled(x: Array, given: Mapping[str, Array]) -> tuple[Array, dict[str, Array]]:
    """Vectors are repeated to the longest's length, as in R."""
    varying = [each for each in (x, *given.values()) if each.size != 1]
    if any(each.ndim > 1 for each in varying):
        if len({each.shape for each in varying}) > 1:
            raise InputError(
                "With a table, each parameter is one number or a table of the same shape. R would "
                "repeat a vector down the columns, and numpy along the rows."
            )
        shape = varying[0].shape
    else:
        sizes = [each.size for each in varying]
        shape = (
            (max(sizes) if all(sizes) else 0,) if sizes else np.broadcast(x, *given.values()).shape
        )
    x, *values = (
        each if each.shape == shape else np.resize(each, shape) for each in (x, *given.values())
    )
    return x, {
        name: given[name].reshape(()) if given[name].size == 1 else repeated
        for name, repeated in zip(given, values, strict=True)
    }


def _margin(name: str, given: dict[str, Array]) -> Margin:
    if name == "nbinom" and ("prob" in given) == ("mu" in given):
        raise InputError("Give nbinom either prob or mu.")
    ncp = given.pop("ncp", np.zeros(()))
    its = built_in(name, [*given, "size"])
    if np.any(ncp):
        if name not in _NONCENTRAL:
            raise InputError(f"A {name} distribution with ncp is not available here.")
        return margins.family(_NONCENTRAL[name])(**its.completed(given) | {"nc": ncp})
    kind, values = margins.family(its.family), its.completed(given)
    if not kind.discrete:
        return kind(**values)
    # A count may be certain, at an end of a range that a fit has to keep away from.
    for each in fields(kind):
        if each.name not in values:
            raise InputError(f"{name} needs {each.name}, for which R has no default.")
        closed = each.name in ("mean", "mu") or name == "binom"
        value = parameter(f"{name}'s {each.name}", values[each.name], 0, from_low=closed)
        if each.name == "prob":
            probabilities("prob", value)
        elif name == "binom" and np.any(value % 1):
            raise InputError("binom's size must be a whole number.")
    return unchecked(kind, **values)


@lru_cache(maxsize=64)
def _kept_margin(name: str, **given: float) -> Margin:
    """A margin probes its far tails once, which a loop should not pay for in every call."""
    return _margin(name, {key: np.array(value) for key, value in given.items()})


def _whole(x: Array) -> Array:
    """R takes a value within 1e-7 of a count for that count."""
    return np.where(np.abs(x - np.round(x)) <= 1e-7, np.round(x), x)


def _density(margin: Margin, x: Array, log: bool) -> Array:
    value = np.asarray(margin.logpdf(_whole(x) if margin.discrete else x))
    return value if log else np.exp(value)


def _log_tail_of_counts(margin: Margin, first: Array, step: int) -> Array:
    """The log-probability from the count `first` outwards, where the terms fall geometrically."""
    terms = np.array(margin.logpdf(first + step * np.arange(_TERMS)[:, None]))
    terms[-1] -= np.nan_to_num(np.log(-np.expm1(terms[-1] - terms[-2])))
    return special.logsumexp(terms, axis=0)


def _probability(margin: Margin, q: Array, lower_tail: bool, log_p: bool) -> Array:
    q = np.floor(_whole(q)) if margin.discrete else q
    u = margin.cdf_tails(q) if lower_tail else margin.cdf_tails(q).flipped()
    if not (log_p and margin.discrete):
        return u.logp if log_p else u.p
    value = np.where(u.p > 0.5, np.log1p(-u.q), u.logp)
    lost = (value < _LOG_LEAST) & np.isfinite(q)
    if lost.any():
        every = margin.params | margin.fixed
        own = {k: np.broadcast_to(v, lost.shape)[lost] for k, v in every.items()}
        first, step = (q[lost], -1) if lower_tail else (q[lost] + 1, 1)
        value[lost] = _log_tail_of_counts(unchecked(type(margin), **own), first, step)
    return value


def _quantile(margin: Margin, p: Array, lower_tail: bool, log_p: bool) -> Array:
    if log_p and np.any(p > 0):
        raise InputError(f"With log_p, p must not be above 0; got {p.max():g}.")
    u = tails.from_logp(p) if log_p else tails.from_p(probabilities("p", p))
    u = u if lower_tail else u.flipped()
    x = margin.ppf_tails(u)
    if log_p and np.any(far := (p < _LOG_LEAST) & np.isfinite(p)):
        found = _probability(margin, x, lower_tail, log_p)
        if not np.allclose(found[far], p[far], rtol=1e-9):
            raise InputError(f"This quantile is not available below log p = {_LOG_LEAST}.")
    return _least_count(margin, x, p, lower_tail, log_p) if margin.discrete else x


def _least_count(margin: Margin, k: Array, p: Array, lower_tail: bool, log_p: bool) -> Array:
    """Beside `k`, the least count whose probability reaches p but for rounding: so q undoes p."""
    nothing, everything = ((-np.inf, 0) if log_p else (0, 1))[:: 1 if lower_tail else -1]
    for step in (1, -1):
        reached = _probability(margin, k + min(step, 0), lower_tail, log_p)
        slack = 16 * np.finfo(float).eps * np.abs(p)
        enough = reached >= p - slack if lower_tail else reached <= p + slack
        move = ~enough if step > 0 else enough & (k > 0)
        k = np.where(move & (p != everything), k + step, k)
    mean, sd = margin.moments()
    return np.where(p == nothing, 0, np.where(sd == 0, mean, k))


# For each letter: the formula, what it gives, its first argument, and its flags.
_TAIL_FLAGS = {"lower_tail": True, "log_p": False}
_KINDS: dict[str, tuple[Callable[..., Array], str, str, dict[str, bool]]] = {
    "d": (_density, "density", "x", {"log": False}),
    "p": (_probability, "cumulative distribution function", "q", _TAIL_FLAGS),
    "q": (_quantile, "quantile function", "p", _TAIL_FLAGS),
}
_MEANINGS = {
    "x": "Values. NaN gives NaN.",
    "q": "Values. NaN gives NaN.",
    "p": "Probabilities. NaN gives NaN.",
    "log": "Whether to give the logarithm.",
    "lower_tail": "Whether a probability is P(X <= x), and not P(X > x).",
    "log_p": "Whether probabilities are logarithms.",
}
_DOCSTRING = """The {what} of R's distribution ``{name}``.

Parameters
----------
{first}
    {meaning}
{parameters}
    Each a number, or a vector that is recycled as in R.{remarks}
{flags}

Returns
-------
float or ndarray
    As long as the longest argument.

Examples
--------
>>> from pycopgeo.r.style import {letter}{name}
>>> {letter}{name}([0, 1], {example}).shape
(2,)
"""


def _docstring(letter: str, name: str, parameters: list[str]) -> str:
    _, what, first, flags = _KINDS[letter]
    its = built_in(name, ["size"])
    defaults = (
        listing(f"{key}={value:g}" for key, value in its.defaults.items()) if its.defaults else ""
    )
    needed = [key for key in its.order if key not in (*its.defaults, "lower", "upper")]
    needed = [key for key in needed if its.own_name(key) not in its.own_names(its.defaults)]
    example = (
        dict(its.defaults) if not needed else {key: 0.5 if key == "prob" else 2 for key in needed}
    )
    return _DOCSTRING.format(
        what="probability function" if letter == "d" and name in DISCRETE else what,
        name=name,
        letter=letter,
        first=first,
        meaning=_MEANINGS[first],
        parameters=", ".join(parameters),
        remarks=f"\n    By default {defaults}." if defaults else "",
        flags="\n".join(f"{flag}\n    {_MEANINGS[flag]}" for flag in flags),
        example=", ".join(f"{python_name(k)}={v:g}" for k, v in example.items() if np.isfinite(v)),
    )


def _function(letter: str, name: str) -> Callable[..., Floats]:
    formula, _, first, flags = _KINDS[letter]
    its = built_in(name, ["size"])
    parameters = list(map(python_name, _ARGUMENTS.get(name, its.order)))
    if its.needs_names:  # other packages' names for the same parameters
        parameters += [each for each in its.synonyms if each not in parameters]

    @quiet
    def function(**arguments: Any) -> Floats:
        options = {flag: bool(arguments.pop(flag, default)) for flag, default in flags.items()}
        given = {
            key: with_missing(key, each) for key, each in arguments.items() if each is not None
        }
        if first not in given:
            raise InputError(f"{first} must be numeric, not None.")
        x, given = _recycled(given.pop(first), given)
        missing = np.isnan(x)
        if any(each.ndim for each in given.values()):
            margin = _margin(name, given)
        else:
            margin = _kept_margin(name, **{key: float(each) for key, each in given.items()})
        value = formula(margin, np.where(missing, 0, x), **options)
        return np.where(missing, np.nan, value)[()]

    new = inspect.Parameter
    rest = new.POSITIONAL_OR_KEYWORD if name in BASE_R else new.KEYWORD_ONLY
    signature = [
        new(first, new.POSITIONAL_OR_KEYWORD, annotation="ArrayLike"),
        *(new(each, rest, default=None, annotation="ArrayLike | None") for each in parameters),
        *(new(flag, rest, default=default, annotation="bool") for flag, default in flags.items()),
    ]
    made = inspect.Signature(signature, return_annotation="Floats")
    vars(function).update(__signature__=made)
    function.__name__ = function.__qualname__ = letter + name
    function.__module__ = __name__.rpartition(".")[0]  # where pickle and doctest look for it
    function.__doc__ = _docstring(letter, name, parameters)
    return r_function(function)


FUNCTIONS: dict[str, Callable[..., ArrayLike]] = {
    letter + name: _function(letter, name) for name in CONTINUOUS | DISCRETE for letter in _KINDS
}
