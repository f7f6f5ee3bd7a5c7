"""Random inputs beside the strengths, independent of them: loads, levels, a model factor."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.variables import MODEL_FACTOR
from pycopgeo.copulas import Independence, IndependentBlocks
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Constant, Margin, MarginLike

# No published model factor comes near these; 110 for 1.1, or a bias of 0.1, does.
_PLAUSIBLE_FACTORS = (0.3, 5.0)


def independent_model(margins: Mapping[str, MarginLike]) -> JointDistribution:
    return JointDistribution(margins)  # type: ignore[arg-type]  # it converts scipy's margins


def further_inputs(
    others: Mapping[str, MarginLike] | None, model_factor: MarginLike | float | None
) -> dict[str, Margin]:
    """The margins of `others`, and of the model factor."""
    given = dict(others or {})
    if model_factor is not None:
        if MODEL_FACTOR in given:
            raise InputError(f"{MODEL_FACTOR} is given twice.")
        if isinstance(model_factor, int | float | Real):
            given[MODEL_FACTOR] = Constant(float(model_factor))
        else:
            given[MODEL_FACTOR] = model_factor
    margins = dict(independent_model(given).margins) if given else {}
    if model_factor is not None:
        median, (low, high) = margins[MODEL_FACTOR].ppf(0.5), _PLAUSIBLE_FACTORS
        if not low <= median <= high:
            raise InputError(
                f"The model factor multiplies FS, so it lies near 1; its median is {median:g}."
            )
    return margins


def with_others(model: JointDistribution, others: Mapping[str, MarginLike]) -> JointDistribution:
    """`model` with further variables, independent of all."""
    if not others:
        return model
    repeated = [name for name in others if name in model.names]
    if repeated:
        raise InputError(f"{listing(repeated)} already has a margin.")
    copula = IndependentBlocks([model.copula, Independence(len(others))])
    margins = {**model.margins, **independent_model(others).margins}
    return replace(model, margins=margins, copula=copula)
