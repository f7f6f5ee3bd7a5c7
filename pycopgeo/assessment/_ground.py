"""Tables of tests, each tied to the variables of a limit state, with any further random inputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.typing import Array
from pycopgeo.assessment._models import Models
from pycopgeo.assessment._naming import suffixes_of, variable_of
from pycopgeo.assessment.posterior import CopulaRows, Ensemble, Evidence, MarginRows
from pycopgeo.copulas import Independence, IndependentBlocks
from pycopgeo.inference.data import Data, Sample
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Margin, MarginLike
from pycopgeo.reliability import LimitLike
from pycopgeo.reliability.limit_states import as_limit_state
from pycopgeo.reliability.methods import Population
from pycopgeo.reliability.studies import further_inputs, with_others

Option = TypeVar("Option")
# One value for every layer, or a value for each by its name.
ByLayer: TypeAlias = Option | Mapping[str, Option]
# One table of tests, or a table for each layer. None stands for no tests, beside ranges.
Tests: TypeAlias = Data | Mapping[str, Data | None] | None

# The name of the one soil of a plain table.
UNNAMED = ""
_DRAWS_FOR_A_TYPICAL_MODEL = 1000


def _is_table(value: object) -> bool:
    if value is None or isinstance(value, pd.DataFrame | Mapping | Sample):
        return True
    return np.asarray(value, dtype=object).ndim == 2


def _tables(data: Tests) -> dict[str, Any]:
    if not isinstance(data, Mapping) or not any(map(_is_table, data.values())):
        return {UNNAMED: data}
    tables = {str(name): table for name, table in data.items()}
    if columns := [name for name, table in tables.items() if not _is_table(table)]:
        raise InputError(f"Each layer needs a table of tests, and {listing(columns)} has none.")
    if UNNAMED in tables or len(tables) < len(data):
        raise InputError("Each layer needs a name of its own.")
    return tables


def by_layer(option: str, value: object, layers: Sequence[str]) -> dict[str, Any]:
    """The option of each layer that has one. `margins` may also be a mapping by column."""
    names = [str(key) for key in value] if isinstance(value, Mapping) else []
    by_column = option == "margins" and not set(names) & set(layers)
    if not isinstance(value, Mapping) or by_column:
        return dict.fromkeys(layers, value)
    if list(layers) == [UNNAMED]:
        raise InputError(f"{option} is given by layer, but the data is one table.")
    if strangers := [name for name in names if name not in layers]:
        raise InputError(f"{option} names {listing(strangers)}; the layers are {listing(layers)}.")
    return dict(zip(names, value.values(), strict=True))


def _evidence(layer: str, table: Data | None, options: Mapping[str, Any]) -> Evidence:
    try:
        return Evidence.of(table, **options)
    except InputError as error:
        if layer == UNNAMED:
            raise
        raise InputError(f"{layer}: {error}") from None


def _best_model(soil: Evidence) -> JointDistribution:
    if soil.fit is not None:
        return soil.fit.model
    # A stream of its own, so that the model does not depend on the analysis's seed.
    return soil.best_model(soil.draw(_DRAWS_FOR_A_TYPICAL_MODEL, np.random.default_rng(0)))


@dataclass(frozen=True)
class Ground:
    """All that is random in an assessment.

    Attributes
    ----------
    soils
        The `Evidence` of each layer. That of a plain table is called "".
    suffixes, variables
        For each layer: what follows c and phi in its variables, and the variable of each column.
    others
        The further inputs, with the model factor.
    """

    soils: Mapping[str, Evidence]
    suffixes: Mapping[str, str]
    variables: Mapping[str, Mapping[str, str]]
    others: Mapping[str, Margin]

    @classmethod
    def of(
        cls,
        data: Tests,
        limit_state: LimitLike,
        *,
        others: Mapping[str, MarginLike] | None = None,
        model_factor: MarginLike | float | None = None,
        **options: object,
    ) -> Ground:
        """`options` are those of `Evidence.of`, each for all layers or as a mapping by layer."""
        tables, limit = _tables(data), as_limit_state(limit_state)
        layers = list(tables)
        suffixes = {UNNAMED: ""} if layers == [UNNAMED] else suffixes_of(layers, limit)
        given = {option: by_layer(option, value, layers) for option, value in options.items()}
        soils, variables = {}, {}
        for layer, table in tables.items():
            own = {option: values[layer] for option, values in given.items() if layer in values}
            soil = soils[layer] = _evidence(layer, table, own)
            variables[layer] = {
                column: variable_of(column, layer, suffixes[layer], limit)
                for column in (*soil.names, *soil.fixed)
            }
        names = [name for columns in variables.values() for name in columns.values()]
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(f"Two columns of the tests both stand for {listing(repeated)}.")
        return cls(soils, suffixes, variables, further_inputs(others, model_factor))

    @property
    def is_layered(self) -> bool:
        """Whether the tests came as a mapping."""
        return UNNAMED not in self.soils

    @cached_property
    def best_models(self) -> dict[str, JointDistribution]:
        """Of each layer, under the names of its columns."""
        return {layer: _best_model(soil) for layer, soil in self.soils.items()}

    @cached_property
    def model(self) -> JointDistribution:
        """The best model of every variable."""
        parts = self.best_models
        margins = {
            self.variables[layer][column]: margin
            for layer, part in parts.items()
            for column, margin in part.margins.items()
        }
        copulas = [part.copula for part in parts.values()]
        copula = copulas[0] if len(copulas) == 1 else IndependentBlocks(copulas)
        simulated = any(part.simulated for part in parts.values())
        return with_others(JointDistribution(margins, copula, simulated=simulated), self.others)

    @cached_property
    def best_as_row(self) -> Models | None:
        """About the best model, in the form of the draws. Past two columns they have another."""
        rows = []
        for soil, model in zip(self.soils.values(), self.best_models.values(), strict=True):
            if len(soil.names) > 2:
                return None
            margins = [getattr(model.margins[n], "latent", model.margins[n]) for n in soil.names]
            copula = model.select(soil.names).copula if len(margins) == 2 else Independence()
            rows.append(Ensemble(tuple(map(MarginRows.of, margins)), CopulaRows.near(copula)))
        return Models(tuple(rows))

    def names_of(self, layer: str) -> list[str]:
        """The variables of one layer's ensemble."""
        return [self.variables[layer][column] for column in self.soils[layer].names]

    @cached_property
    def varying_others(self) -> dict[str, Margin]:
        return {name: m for name, m in self.others.items() if m.support[0] != m.support[1]}

    @cached_property
    def names(self) -> list[str]:
        """The variables of `Models`, and then the further inputs that vary."""
        of_soils = [name for layer in self.soils for name in self.names_of(layer)]
        return [*of_soils, *self.varying_others]

    @cached_property
    def cut(self) -> list[str]:
        """Those of `names` that the models hold uncut, and the limit state takes as at least 0."""
        soils = self.soils.items()
        return [self.variables[layer][column] for layer, soil in soils for column in soil.cut]

    def values(self, x: Array) -> Array:
        """What the limit state is given, in the order of `model`, at the values x of `names`."""
        given = dict(zip(self.names, x, strict=True))
        given |= {name: np.maximum(given[name], 0) for name in self.cut}
        return np.array(
            [
                given[name] if name in given else np.full(x.shape[1:], margin.support[0])
                for name, margin in self.model.margins.items()
            ]
        )

    def population(self, models: Models) -> Population:
        """The cases of all these models together. A last score picks the model."""

        def at_scores(z: Array) -> Array:
            rows = np.minimum(special.ndtr(z[:, -1]) * len(models), len(models) - 1).astype(int)
            soils = models.take(rows).at_scores(z.T[: models.dim, :, None])[..., 0]
            others = enumerate(self.varying_others.values(), models.dim)
            rest = [margin.ppf_tails(tails.from_z(z[:, k])) for k, margin in others]
            return self.values(np.vstack([soils, *rest]))

        return Population(self.model.names, len(self.names) + 1, at_scores)

    def without_priors(self) -> Ground | None:
        """With the tests alone; None if those of some layer are too few."""
        soils = {}
        for layer, soil in self.soils.items():
            if (alone := soil.without_prior()) is None:
                return None
            soils[layer] = alone
        return replace(self, soils=soils)
