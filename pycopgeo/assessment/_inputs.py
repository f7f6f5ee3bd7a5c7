"""Tables of tests, each tied to the variables of a limit state, with any further random inputs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd

from pycopgeo._numerics import tails
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.typing import Array, Values
from pycopgeo._support.variables import is_strength, strength_of
from pycopgeo.assessment._floors import stated_floors
from pycopgeo.assessment._naming import (
    check_no_water,
    stated_strengths,
    suffixes_of,
    takes_gradient,
    variable_of,
)
from pycopgeo.assessment._options import UNNAMED, Options
from pycopgeo.assessment.soil import Ensemble, Evidence, Models, evidence_of
from pycopgeo.copulas import IndependentBlocks
from pycopgeo.inference.data import Data, Sample, all_held
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Floored, Margin
from pycopgeo.reliability.limit_states import Limit, takes
from pycopgeo.reliability.studies import further_inputs, with_others

# One table of tests, or a table for each layer. None stands for no tests, beside ranges.
Tests: TypeAlias = Data | Mapping[str, Data | None] | None

_DRAWS_FOR_A_TYPICAL_MODEL = 1000


def _is_table(value: object) -> bool:
    if value is None or isinstance(value, pd.DataFrame | Mapping | Sample):
        return True
    return np.asarray(value, dtype=object).ndim == 2


def _tables(data: Values) -> dict[str, Data | None]:
    if not isinstance(data, Mapping) or not any(map(_is_table, data.values())):
        return {UNNAMED: data}
    tables = {str(name): table for name, table in data.items()}
    if columns := [name for name, table in tables.items() if not _is_table(table)]:
        raise InputError(f"Each layer needs a table of tests, and {listing(columns)} has none.")
    if UNNAMED in tables or len(tables) < len(data):
        raise InputError("Each layer needs a name of its own.")
    return tables


def _evidence(
    layer: str, table: Data | None, options: Options, limit: Limit, suffix: str
) -> Evidence:
    held = stated_strengths(limit, suffix)
    # A function of the stresses themselves takes them as columns, and not as points of failure.
    of_stresses = takes(limit, f"shear_stress{suffix}") and not takes(limit, f"phi{suffix}")
    try:
        soil = evidence_of(table, options, held, takes_gradient(limit, suffix), not of_stresses)
        if soil.table.held and not any(map(is_strength, soil.names)):
            raise all_held(soil.table.held)
    except InputError as error:
        if layer == UNNAMED:
            raise
        raise InputError(f"{layer}: {error}") from None
    return soil


def _as_given(table: Data | None, soil: Evidence) -> pd.DataFrame:
    """The soil's own table has no single points, and its su may have been moved to one depth."""
    if isinstance(table, pd.DataFrame | Mapping) and (not soil.table.n or "su" in table):
        return table.copy() if isinstance(table, pd.DataFrame) else pd.DataFrame(table)
    return soil.table.frame()


def _best_model(soil: Evidence) -> JointDistribution:
    if soil.fit is not None:
        return soil.best_model(None)
    # A stream of its own, so that the model does not depend on the analysis's seed.
    return soil.best_model(soil.draw(_DRAWS_FOR_A_TYPICAL_MODEL, np.random.default_rng(0)))


@dataclass(frozen=True)
class RandomInputs:
    """All that is random in an assessment.

    Attributes
    ----------
    soils
        The `Evidence` of each layer. That of a plain table is called "".
    suffixes, variables
        For each layer: what follows c and phi in its variables, and the variable of each column.
    others
        The further inputs, with the model factor.
    at_least
        The floors that the user stated, by variable.
    tests
        Of each layer that has any, for a reader.
    """

    soils: Mapping[str, Evidence]
    suffixes: Mapping[str, str]
    variables: Mapping[str, Mapping[str, str]]
    others: Mapping[str, Margin]
    at_least: Mapping[str, float] = field(default_factory=dict)
    tests: Mapping[str, pd.DataFrame] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, data: Tests, limit: Limit, options: Options) -> RandomInputs:
        tables = _tables(data)
        layers, soils, variables = list(tables), {}, {}
        suffixes = {UNNAMED: ""} if layers == [UNNAMED] else suffixes_of(layers, limit)
        for layer, suffix in suffixes.items():
            own = options.of_layer(layer, layers)
            soil = soils[layer] = _evidence(layer, tables[layer], own, limit, suffix)
            columns = (*soil.names, *soil.fixed)
            variables[layer] = {name: variable_of(name, layer, suffix, limit) for name in columns}
        names = [name for columns in variables.values() for name in columns.values()]
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(f"Two columns of the tests both stand for {listing(repeated)}.")
        others = further_inputs(options.others, options.model_factor)
        tests = {layer: _as_given(tables[layer], soil) for layer, soil in soils.items() if soil.n}
        found = cls(soils, suffixes, variables, others, tests=tests)
        found.check_total_stress(limit)
        return found.under(options)

    def under(self, options: Options) -> RandomInputs:
        """With the floors that these options state."""
        floors = stated_floors(options, self.soils, self.variables)
        return self if floors == self.at_least else self.of_layers(self.soils, at_least=floors)

    def of_layers(self, layers: Iterable[str], **changes: Values) -> RandomInputs:
        """Of those layers alone, with other values of some fields."""
        soils = {layer: self.soils[layer] for layer in layers}
        variables = {layer: self.variables[layer] for layer in soils}
        names = {name for own in variables.values() for name in own.values()}
        floors = {name: floor for name, floor in self.at_least.items() if name in names}
        found = replace(replace(self, soils=soils, variables=variables, at_least=floors), **changes)
        vars(found)["best_models"] = {layer: self.best_models[layer] for layer in soils}
        return found

    def models_of(self, part: RandomInputs, models: Models) -> Models:
        """Its own `models`, with only the soils that a `part` of it has."""
        soils = dict(zip(self.soils, models.soils, strict=True))
        is_whole = len(part.soils) == len(soils)
        return models if is_whole else Models(tuple(soils[layer] for layer in part.soils))

    def check_total_stress(self, limit: Limit) -> None:
        """A friction angle in total stress already allows for the pore pressure."""
        angles = [
            name
            for layer, soil in self.soils.items()
            for column, name in self.variables[layer].items()
            if soil.table.attrs.get("strength") == "total"
            and strength_of(column) in ("phi", "tan_phi")
            and (column in soil.names or soil.fixed[column])
        ]
        check_no_water(limit, angles, [*self.others, *self.names])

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
        return self.joined(list(self.best_models.values()))

    def joined(self, parts: Sequence[JointDistribution]) -> JointDistribution:
        """The model of every variable, from one of each layer's columns."""
        margins = {
            variables[column]: margin
            for variables, part in zip(self.variables.values(), parts, strict=True)
            for column, margin in part.margins.items()
        }
        margins |= {name: Floored(margins[name], floor) for name, floor in self.at_least.items()}
        copula = (
            parts[0].copula if len(parts) == 1 else IndependentBlocks([p.copula for p in parts])
        )
        simulated = any(part.simulated for part in parts)
        return with_others(JointDistribution(margins, copula, simulated=simulated), self.others)

    @cached_property
    def best_as_row(self) -> Models:
        """About the best model, in the form of the draws."""
        pairs = zip(self.best_models.values(), self.soils.values(), strict=True)
        return Models(tuple(Ensemble.of([model], soil.names) for model, soil in pairs))

    def parts_of(self, layer: str) -> list[str]:
        """The names of a soil's margins, and then of any copula."""
        names = self.names_of(layer)
        return (
            names
            if len(self.soils[layer].margins) == 1
            else [*names, f"copula{self.suffixes[layer]}"]
        )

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
    def floors(self) -> dict[str, float]:
        """The least that the limit state is given of some of `names`. The models go below it."""
        soils = self.soils.items()
        cut = {self.variables[layer][column]: 0.0 for layer, soil in soils for column in soil.cut}
        return {**cut, **self.at_least}

    def floored(self, x: Array) -> dict[str, Array]:
        """By name, what the limit state is given at the values x of `names`."""
        given = dict(zip(self.names, x, strict=True))
        return given | {name: np.maximum(given[name], low) for name, low in self.floors.items()}

    def values(self, x: Array) -> Array:
        """What the limit state is given, in the order of `model`, at the values x of `names`."""
        given = self.floored(x)
        return np.array(
            [
                given[name] if name in given else np.full(x.shape[1:], margin.support[0])
                for name, margin in self.model.margins.items()
            ]
        )

    def others_at(self, z: Array) -> list[Array]:
        """The further inputs that vary, at their standard normal scores."""
        pairs = zip(self.varying_others.values(), z, strict=True)
        return [margin.ppf_tails(tails.from_z(scores)) for margin, scores in pairs]

    def without_priors(self) -> RandomInputs | None:
        """With the tests alone; None if those of some layer are too few."""
        soils = {}
        for layer, soil in self.soils.items():
            if (alone := soil.without_prior()) is None:
                return None
            soils[layer] = alone
        return replace(self, soils=soils)
