"""Where failure is likeliest: under the best model, and over all the models together."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._support.typing import Array
from pycopgeo.assessment._study import Outcome
from pycopgeo.assessment.estimators._strips import shared_places
from pycopgeo.assessment.soil import MarginRows, typical_copula
from pycopgeo.copulas import Independence, IndependentBlocks
from pycopgeo.reliability.limit_states import Evaluator
from pycopgeo.reliability.methods import nearest_design_point

_PLACES, _TYPICAL_ROWS = 48, 200


def _nearest(
    limit: Evaluator, points: Callable[[Array], Array], failing: Array
) -> dict[str, float] | None:
    """`points` gives the variables at scores (case, dim), of which some are `failing`."""

    def g(z: Array) -> Array:
        return limit.g(points(z.reshape(-1, z.shape[-1]))).reshape(z.shape[:-1])

    found = nearest_design_point(g, failing, sparing=limit.expensive)
    if found is None:
        return None
    return dict(zip(limit.model.names, points(found.z[None])[:, 0].tolist(), strict=True))


@quiet
def of_best_model(outcome: Outcome, failures: Array) -> dict[str, float] | None:
    limit, x = outcome.problem.limit, outcome.problem.inputs.values(failures)
    return _nearest(limit, limit.points, limit.model.scores(x.T[np.isfinite(x).all(axis=0)]))


def _predictive_scores(margins: MarginRows, weights: Array) -> tuple[Array, Array]:
    """Rising values of one variable, and their normal scores under the mixture of the models."""
    x = shared_places(margins, weights, _PLACES)
    below = margins.cdf(x)
    p, q = weights @ below.p, weights @ below.q
    z, first = np.unique(np.where(p < q, special.ndtri(p), -special.ndtri(q)), return_index=True)
    return x[first][np.isfinite(z)], z[np.isfinite(z)]


@quiet
def predictive(outcome: Outcome, failures: Array) -> dict[str, float] | None:
    """Under each variable's predictive margin, joined by a copula of the median dependence."""
    from scipy.interpolate import PchipInterpolator

    posterior, inputs = outcome.posterior, outcome.problem.inputs
    models, others = posterior._models, list(inputs.varying_others.values())
    tables = [_predictive_scores(margins, posterior.weights) for margins in models.margins]
    curves = [PchipInterpolator(z, x) for x, z in tables]
    typical = models.take(posterior._resampled_rows(_TYPICAL_ROWS))
    copula = IndependentBlocks(
        [*map(typical_copula, typical.soils), *(Independence(1) for _ in others)]
    )

    def points(z: Array) -> Array:
        u = np.array(
            [each.z for each in copula.inverse_rosenblatt_tails(list(map(tails.from_z, z.T)))]
        )
        soils = [
            curve(np.clip(each, *curve.x[[0, -1]])) for curve, each in zip(curves, u, strict=False)
        ]
        return inputs.values(np.array([*soils, *inputs.others_at(u[models.dim :])]))

    u = [tails.from_z(np.interp(x, *table)) for table, x in zip(tables, failures, strict=False)]
    u += [margin.cdf_tails(x) for margin, x in zip(others, failures[models.dim :], strict=True)]
    failing = np.transpose([each.z for each in copula.rosenblatt_tails(u)])
    return _nearest(outcome.problem.limit, points, failing)
