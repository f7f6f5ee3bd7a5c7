"""A margin, a copula or a model at stated parameters: its functions and its draws against R's."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from pycopgeo._support.typing import Array, Json
from pycopgeo.copulas import (
    AMH,
    FGM,
    Archimedean,
    Copula,
    ExtremeValue,
    Galambos,
    HuslerReiss,
    Independence,
    Khoudraji,
    Mixture,
    No16,
    Plackett,
    SignedClayton,
    StudentT,
)
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Margin
from pycopgeo.r.bridge import _names as names
from pycopgeo.r.checking import _compare as compare
from pycopgeo.r.checking._compare import ESTIMATE, FORMULA, Absent, Answer, Answers, Row, part
from pycopgeo.r.checking._verdicts import Verdict
from pycopgeo.r.random import Stream, is_drawn_as_in_r

DRAWS = 20_000
# The chosen copula's sampler is held to R's tau by this many draws, in so many batches.
_MANY_DRAWS, _BATCHES = 200_000, 40
_LEVELS = np.array([0.01, 0.2, 0.55, 0.9, 0.99])
# A probability is compared to six digits down to this, and to nine decimals below it.
SMALL_PROBABILITY = 1e-3
# The theta at which r_bridge/ takes indepCopula for a family, and so leaves out its rotation.
_NEUTRAL = {"clayton": 0, "signed_clayton": 0, "amh": 0, "frank": 0, "gumbel": 1, "joe": 1}
_NEUTRAL |= dict.fromkeys(["galambos", "husler_reiss", "tawn"], 0)


class Seeds(NamedTuple):
    """For the draws that are to be R's own, and for those of ``rng=``."""

    of_r: int
    rng: np.random.Generator


def _unit_points(copula: Copula) -> Array:
    """Test points: a grid in the first two variables, along which any others vary too."""
    i, j = np.indices((_LEVELS.size, _LEVELS.size)).reshape(2, -1)
    columns = [i, j, *((i + k * j) % _LEVELS.size for k in range(2, copula.dim))]
    points = _LEVELS[np.column_stack(columns)]
    if names.includes(copula, SignedClayton):
        return copula.inverse_rosenblatt(points)  # where it has a density
    return points if copula.dim == 2 else points[3::4]  # each cdf is then a costly integral


def _model_points(model: JointDistribution) -> Array:
    pairs = zip(model.margins.values(), _unit_points(model.copula).T, strict=True)
    return np.column_stack([margin.ppf(u) for margin, u in pairs])


def _has_fractional_df(copula: Copula) -> bool:
    if isinstance(copula, Mixture):
        return any(map(_has_fractional_df, copula.copulas))
    return isinstance(copula, StudentT) and not float(copula.df).is_integer()


def own_family(copula: Copula) -> str | None:
    """What of this copula R has only by our own formulas."""
    return "No. 16" if names.includes(copula, No16) else None


def margin_job(margin: Margin) -> dict[str, Any]:
    return {**names.margin_spec(margin), "x": margin.ppf(_LEVELS), "levels": _LEVELS}


def _spec(copula: Copula) -> Json:
    """R can evaluate Khoudraji's copula of two plain families, which the bridge does not carry."""
    if not isinstance(copula, Khoudraji):
        return names.copula_spec(copula)
    if any(isinstance(each, Mixture | No16) for each in (copula.first, copula.second)):
        raise names.NotInR("R has no Khoudraji copula of a mixture or of No. 16")
    parts = {
        "parts": [_spec(copula.first), _spec(copula.second)],
        "shapes": np.array(copula.shapes),
    }
    return {"family": copula.family, "flip": np.array(copula.reflections), "dim": 2.0, **parts}


def copula_job(copula: Copula) -> dict[str, Any]:
    return {**_spec(copula), "points": _unit_points(copula), "draws": float(DRAWS)}


def model_job(model: JointDistribution) -> dict[str, Any]:
    margins = [names.margin_spec(margin) for margin in model.margins.values()]
    spec = {"copula": _spec(model.copula), "margins": margins}
    return {**spec, "points": _model_points(model), "draws": float(DRAWS)}


def margin_rows(name: str, margin: Margin, answers: Answers) -> Iterator[Row]:
    """Of one margin of the chosen model."""
    subject, x = f"model's {margin.family} margin of {name}", np.asarray(margin.ppf(_LEVELS))
    logpdf, cdf = np.asarray(margin.logpdf(x)), np.asarray(margin.cdf(x))
    rows = [
        *compare.worst(f"{subject}: log-density", logpdf, part(answers, "logpdf")),
        *compare.worst(f"{subject}: cdf", cdf, part(answers, "cdf"), floor=SMALL_PROBABILITY),
        *compare.worst(f"{subject}: quantile", x, part(answers, "quantile"), floor=x[2] - x[1]),
    ]
    is_own = (
        not isinstance(answers, Absent) and names.margin_spec(margin)["distr"] in names.OWN_DISTR
    )
    own = "this margin" if is_own else None
    return compare.vouching(compare.by_own_code(rows, own), f"the {margin.family} margin of {name}")


def _density_and_cdf_rows(
    subject: str, owner: Copula | JointDistribution, points: Array, answers: Answers
) -> Iterator[Row]:
    logpdf = np.asarray(owner.logpdf(points))
    yield from compare.worst(f"{subject}: log-density", logpdf, part(answers, "logpdf"))
    theirs = part(answers, "cdf")
    copula = owner if isinstance(owner, Copula) else owner.copula
    if (
        isinstance(theirs, Absent)
        and theirs.verdict is Verdict.FAILED
        and _has_fractional_df(copula)
    ):
        theirs = Absent(Verdict.NOT_IN_R, "pCopula takes only a whole df")
    # Past two variables an elliptical cdf is a numerical integral, on both sides.
    is_formula = owner.dim == 2 or isinstance(copula, Archimedean)
    tolerance, floor = (FORMULA, SMALL_PROBABILITY) if is_formula else (ESTIMATE, 1.0)
    yield from compare.worst(
        f"{subject}: cdf", np.asarray(owner.cdf(points)), theirs, tolerance, floor
    )


def _conditional_rows(subject: str, copula: Copula, answers: Answers) -> Iterator[Row]:
    points = _unit_points(copula)
    for key, label, transform in (
        ("conditional", "conditional cdf", copula.rosenblatt),
        ("inverse", "conditional inverse", copula.inverse_rosenblatt),
    ):
        ours = transform(points)[:, 1:].ravel(order="F")
        theirs = part(answers, key)
        yield from compare.worst(f"{subject}: {label}", ours, theirs, floor=SMALL_PROBABILITY)


def _tau_rows(subject: str, copula: Copula, answers: Answers) -> Iterator[Row]:
    pairs = combinations(range(1, copula.dim + 1), 2)
    labels = ["tau"] if copula.dim == 2 else [f"tau({i}, {j})" for i, j in pairs]
    labels = [f"{subject}: {label}" for label in labels]
    ours, theirs = names.correlations(copula.tau()), part(answers, "tau")
    if isinstance(copula, Plackett | Galambos | HuslerReiss | Mixture | Khoudraji):
        rows = compare.values(labels, ours, theirs, compare.INTEGRAL)
        return compare.by_own_code(rows, "tau as an integral")
    return compare.by_own_code(compare.values(labels, ours, theirs), own_family(copula))


def _as_r_has_it(copula: Copula) -> Copula:
    is_neutral = getattr(copula, "theta", None) == _NEUTRAL.get(copula.family, np.nan)
    return Independence(copula.dim) if is_neutral else copula


def _same_draws(
    label: str, copula: Copula, ours: Array, theirs: Answer, floor: float
) -> Iterator[Row]:
    theirs = theirs if isinstance(theirs, Absent) else theirs.ravel()
    # R's own FGM draws lose digits where theta (1 - 2u) is near 0.
    tolerance = 1e-5 if isinstance(copula, FGM) else compare.DRAW
    return compare.worst(label, ours.ravel(), theirs, tolerance, floor)


def copula_rows(copula: Copula, answers: Answers, seeds: Seeds, *, chosen: bool) -> Iterator[Row]:
    subject, own = f"copula {copula.name}", own_family(copula)
    density, cdf = _density_and_cdf_rows(subject, copula, _unit_points(copula), answers)
    if chosen:
        density = density._replace(vouches_for=f"the {copula.name} copula")
    yield from compare.by_own_code([density, cdf], own)

    if isinstance(copula, Mixture) and copula.dim > 2 and not isinstance(answers, Absent):
        of_pairs: Answers = Absent(Verdict.NOT_IN_R, "R has none for a mixture past two variables")
    else:
        of_pairs = answers
    kinds = (Plackett, AMH, FGM, SignedClayton, ExtremeValue, Khoudraji)
    lacking = any(names.includes(copula, kind) for kind in kinds)
    own_conditional = "the conditional cdf" if lacking else None
    conditionals = _conditional_rows(subject, copula, of_pairs)
    yield from compare.by_own_code(conditionals, own or own_conditional)
    yield from _tau_rows(subject, copula, of_pairs)

    theirs = part(answers, "draws")
    if is_drawn_as_in_r(copula):
        ours = Stream(seeds.of_r).copula(_as_r_has_it(copula), DRAWS)
        yield from _same_draws(f"{subject}: draws after set_seed", copula, ours, theirs, floor=1)
    rows = [compare.samples(f"{subject}: draws' correlation", copula.rvs(DRAWS, seeds.rng), theirs)]
    if chosen:
        batches = np.split(copula.rvs(_MANY_DRAWS, seeds.rng), _BATCHES)
        rows.append(compare.sample_tau(f"{subject}: draws' tau", batches, part(of_pairs, "tau")))
    yield from compare.by_own_code(rows, own)


def _seeded_model_rows(
    subject: str, model: JointDistribution, theirs: Answer, seed: int
) -> Iterator[Row]:
    as_in_r = JointDistribution(model.margins, _as_r_has_it(model.copula))
    for k, ours in enumerate(Stream(seed).joint(as_in_r, DRAWS).T):
        label = f"{subject}: draws of {model.names[k]} after set_seed"
        column = theirs if isinstance(theirs, Absent) else theirs[:, k]
        spread = np.ptp(np.quantile(ours, [0.25, 0.75]))
        yield from _same_draws(label, model.copula, ours, column, floor=spread)


def model_rows(model: JointDistribution, answers: Answers, seeds: Seeds) -> Iterator[Row]:
    subject, theirs = f"model with {model.copula.name}", part(answers, "draws")
    rows = list(_density_and_cdf_rows(subject, model, _model_points(model), answers))
    if is_drawn_as_in_r(model.copula):
        rows += _seeded_model_rows(subject, model, theirs, seeds.of_r)
    ours = model.rvs(DRAWS, seeds.rng).to_numpy()
    rows.append(compare.samples(f"{subject}: draws' correlation", ours, theirs))
    return compare.by_own_code(rows, own_family(model.copula))
