"""A vine against VineCopula: its functions and draws, and the fit and choice of each pair."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from pycopgeo._support.typing import Array, Json
from pycopgeo.copulas import Vine
from pycopgeo.copulas.vines import pair_kendall_tau
from pycopgeo.inference import CopulaFit, Fit
from pycopgeo.inference.fitting import Ranking, VineFit
from pycopgeo.joint import JointDistribution
from pycopgeo.r.bridge import _names as names
from pycopgeo.r.checking import _compare as compare
from pycopgeo.r.checking._compare import ESTIMATE, Absent, Answer, Answers, Row, part
from pycopgeo.r.checking._functions import DRAWS, SMALL_PROBABILITY, Seeds
from pycopgeo.r.checking._verdicts import Verdict
from pycopgeo.r.random import Stream
from pycopgeo.r.vinecopula._codes import Pair
from pycopgeo.r.vinecopula._matrix import VineMatrix

_POINTS = 25
# VineCopula inverts the conditional cdfs that have no formula only to about this.
_INVERSE = 1e-5


def _uniforms(vine: Vine) -> Array:
    return np.random.default_rng(0).uniform(0.02, 0.98, (_POINTS, vine.dim))


def _points(vine: Vine) -> Array:
    """Where the vine has its mass. Far from that, R rounds a conditional cdf to 1e-12."""
    return vine.inverse_rosenblatt(_uniforms(vine))


def _spec(vine: Vine) -> Json:
    stated = VineMatrix.of_vine(vine)
    matrices = {"Matrix": stated.matrix.astype(float), "codes": stated.part("family")}
    matrices |= {name: stated.part(name) for name in ("par", "par2")}
    return {"dim": float(vine.dim), **{k: each.ravel(order="F") for k, each in matrices.items()}}


def functions_job(vine: Vine) -> dict[str, Any]:
    given = {"points": _points(vine), "uniforms": _uniforms(vine), "draws": float(DRAWS)}
    return _spec(vine) | given


def _model_points(model: JointDistribution) -> Array:
    assert isinstance(model.copula, Vine)
    return model.inverse_rosenblatt(_uniforms(model.copula))


def model_job(model: JointDistribution) -> dict[str, Any]:
    assert isinstance(model.copula, Vine)
    margins = [names.margin_spec(margin) for margin in model.margins.values()]
    given = {"points": _model_points(model), "draws": float(DRAWS)}
    return {"copula": _spec(model.copula), "margins": margins, **given}


def fit_job(fit: Fit, vine: VineFit) -> dict[str, Any]:
    def candidate(each: CopulaFit) -> dict[str, float]:
        values = (*Pair.of(each.copula), each.k)
        return dict(zip(("code", "par", "par2", "k"), map(float, values), strict=True))

    edges = [
        {"variables": np.add(edge.key, 1.0), "candidates": list(map(candidate, ranking))}
        for edge, ranking in vine.pairs.items()
    ]
    margins = [ranking.best.distribution for ranking in fit.margins.values()]
    first_stage = list(map(names.fitted_margin_spec, margins)) if fit.method == "ifm" else []
    return {"edges": edges, "first_stage": first_stage}


def _flat(answer: Answer) -> Answer:
    return answer if isinstance(answer, Absent) else answer.ravel()


def _cdf_row(label: str, cdf: Array, points: Array, draws: Answer) -> Row:
    """R has no cdf of a vine but the share of its draws."""
    if isinstance(draws, Absent):
        return Row(label, cdf[0], np.nan, draws.verdict, draws.note)
    shares = (draws <= points[:, None]).all(axis=2).mean(axis=1)
    # In the arcsine of its root, a share has the same error at any size.
    gaps = np.abs(np.arcsin(np.sqrt(shares)) - np.arcsin(np.sqrt(cdf))) * 2 * math.sqrt(len(draws))
    k, allowed = int(gaps.argmax()), -special.ndtri(compare.FALSE_ALARM / 2 / cdf.size)
    verdict = Verdict.AGREE if gaps[k] <= allowed else Verdict.DISAGREE
    return Row(label, cdf[k], shares[k], verdict, f"the share of {len(draws)} of R's draws")


def _same_draws(label: str, ours: Array, theirs: Answer) -> Iterator[Row]:
    """But for the worst in a thousand: far out, R's inverse fails its own h-function by 5e-3."""
    if not isinstance(theirs, Absent):
        kept = np.argsort(np.abs(ours - theirs))[: -(ours.size // 1000)]
        ours, theirs = ours[kept], theirs[kept]
    return compare.worst(label, ours, theirs, _INVERSE)


def function_rows(vine: Vine, answers: Answers, seeds: Seeds, *, chosen: bool) -> Iterator[Row]:
    subject, points, w = "copula vine", _points(vine), _uniforms(vine)
    logpdf = np.asarray(vine.logpdf(points))
    density = compare.worst(f"{subject}: log-density", logpdf, part(answers, "logpdf"))
    yield from compare.vouching(density, "the vine copula" if chosen else None)
    if isinstance(answers, Absent):
        return
    draws, inverse = part(answers, "draws"), part(answers, "inverse")
    yield _cdf_row(f"{subject}: cdf", np.asarray(vine.cdf(points[:6])), points[:6], draws)
    label = f"{subject}: conditional inverse"
    yield from compare.worst(label, points.ravel(), _flat(inverse), _INVERSE)
    if not isinstance(inverse, Absent):  # it must undo R's inverse
        undone = vine.rosenblatt(inverse).ravel()
        label = f"{subject}: conditional cdf"
        yield from compare.worst(label, undone, w.ravel(), ESTIMATE, SMALL_PROBABILITY)
    stated = VineMatrix.of_vine(vine)
    taus = stated.filled({cell: float(each.tau()) for cell, each in stated.copulas.items()})
    theirs = part(answers, "tau")
    yield from compare.worst(f"{subject}: pairs' tau", taus.ravel(order="F"), theirs, ESTIMATE)
    ours = stated.from_stream(Stream(seeds.of_r).uniform(DRAWS * vine.dim))
    yield from _same_draws(f"{subject}: draws after set_seed", ours.ravel(), _flat(draws))
    yield compare.samples(f"{subject}: draws' correlation", vine.rvs(DRAWS, seeds.rng), draws)


def model_rows(model: JointDistribution, answers: Answers, seeds: Seeds) -> Iterator[Row]:
    logpdf = np.asarray(model.logpdf(_model_points(model)))
    yield from compare.worst("model with vine: log-density", logpdf, part(answers, "logpdf"))
    ours = model.rvs(DRAWS, seeds.rng).to_numpy()
    yield compare.samples("model with vine: draws' correlation", ours, part(answers, "draws"))


def _pair_rows(
    subject: str, ranking: Ranking[CopulaFit], answers: Sequence[Answers], method: str
) -> Iterator[Row]:
    best = ranking.best
    labels = [f"{subject}: {best.name}'s {name}" for name in ("par", "par2")[: best.k]]
    ours = np.array(Pair.of(best.copula)[1 : 1 + best.k])
    if method == "irho" and not isinstance(answers[0], Absent):
        no_rho = Absent(Verdict.NOT_IN_R, "VineCopula does not invert Spearman's rho")
        yield from compare.values(labels, ours, no_rho)
    elif method == "itau":
        yield from compare.inverted(labels, ours, answers[0], "estimate")
    elif best.k:
        yield from compare.maximum(labels, ours, answers[0])
    key = "loglik" if method in names.INVERSIONS else "loglik_best"
    pairs = zip(ranking, answers, strict=True)
    scores = [compare.score(part(its, key), each, ranking.criterion) for each, its in pairs]
    label = f"{subject}: {best.name}'s rank"
    yield from list(compare.ranks([label] * len(scores), scores))[:1]


def _of_edges(vine: VineFit, answers: Answers) -> list[Sequence[Answers]]:
    if isinstance(answers, Mapping):
        return answers["edges"]
    return [[answers] * len(ranking) for ranking in vine.pairs.values()]


def whole_loglik(vine: VineFit, answers: Answers) -> Answers:
    """R's likelihood at our estimates, as the answers for any other candidate give it."""
    terms = [part(of_edge[0], "loglik") for of_edge in _of_edges(vine, answers)]
    if lacking := [term for term in terms if isinstance(term, Absent)]:
        return lacking[0]
    return dict.fromkeys(("loglik", "loglik_best"), np.array(terms).sum(axis=0))


def fit_rows(vine: VineFit, fit: Fit, answers: Answers, *, chosen: bool) -> Iterator[Row]:
    x = [variable.x for variable in fit.sample.variables]
    strength = sum(
        abs(pair_kendall_tau(x[e.first], x[e.second])) for e in vine.pairs if not e.given
    )
    label = "copula vine: first tree's sum of |tau|"
    rows = list(compare.values([label], strength, part(answers, "first_tree")))
    for (edge, ranking), of_edge in zip(vine.pairs.items(), _of_edges(vine, answers), strict=True):
        rows += _pair_rows(f"vine's pair {edge.label(vine.names)}", ranking, of_edge, fit.method)
    yield from compare.vouching(rows, "the vine copula" if chosen else None)
    yield from compare.criteria("copula vine", vine, part(whole_loglik(vine, answers), "loglik"))
