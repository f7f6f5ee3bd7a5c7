"""The characteristic value of each variable: from the tests, from a margin, or as stated."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd
from scipy import special

from pycopgeo._support.errors import InputError, listing, unknown
from pycopgeo._support.notes import Note, about, caution, routine
from pycopgeo._support.typing import Values
from pycopgeo._support.variables import MODEL_FACTOR, input_name, strength_of, tangent
from pycopgeo.assessment._inputs import Tests, _tables
from pycopgeo.assessment._naming import (
    check_no_water,
    stated_strengths,
    suffixes_of,
    takes_gradient,
    variable_of,
)
from pycopgeo.assessment._options import UNNAMED, Options
from pycopgeo.assessment.characteristic import RISK, as_table, characteristic_values, in_words
from pycopgeo.assessment.partial_factors._code import Code
from pycopgeo.assessment.soil import evidence_of
from pycopgeo.inference.data import Data, all_held
from pycopgeo.margins import Margin
from pycopgeo.reliability.limit_states import Limit, structures_in, takes
from pycopgeo.structures import Material, Structure, strength_variables

_NO_VARIABLES = ("group", "c_censored", "c_cut")
_GRADIENTS = ("su_gradient", "su_relative_gradient")


class Characteristic(NamedTuple):
    """One value, or a low and a high one of which the worse counts."""

    values: tuple[float, ...]
    source: str


@dataclass
class CharacteristicInputs:
    """By the limit state's names, with tan_phi for every friction angle."""

    values: dict[str, Characteristic] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    in_total_stress: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls, data: Tests, limit: Limit, code: Code, others: Mapping[str, Margin]
    ) -> CharacteristicInputs:
        found, stated = cls(), cls()
        for name, value in _stated(code, limit).items():
            stated._add(limit, name, "stated", value)
        tables = _tables(data)
        suffixes = {UNNAMED: ""} if list(tables) == [UNNAMED] else suffixes_of(tables, limit)
        for layer, suffix in suffixes.items():
            try:
                found._add_tests(tables[layer], limit, code, layer, suffix, stated)
            except InputError as error:
                raise InputError(f"{layer}: {error}" if layer else str(error)) from None
        for name, margin in others.items():
            if stated.value_of(input_name(name), limit) is None:
                found._add_margin(limit, name, margin)
        check_no_water(limit, found.in_total_stress, others)
        return cls(found.values | stated.values, found.notes)

    def taken_by(self, structure: Structure) -> dict[str, Characteristic]:
        return {name: x for name, x in self.values.items() if name in structure.variable_names}

    def value_of(self, name: str, limit: Limit) -> float | None:
        names = _names_for(f"tan_{name}" if strength_of(name) == "phi" else name, limit)
        return next((self.values[n].values[0] for n in names if n in self.values), None)

    def _add(self, limit: Limit, name: str, source: str, *values: float) -> None:
        if not takes(limit, name):
            known = (n for each in structures_in(limit) for n in each.variable_names)
            if strength_of(name) == "su":
                raise InputError(
                    f"{name} is an undrained strength, and the structure has no such layer. In a "
                    "Slope, give Layer(undrained=True); otherwise give it as c, with phi = 0."
                )
            raise unknown("variable", name, dict.fromkeys(known))
        if strength_of(name) == "phi":
            name, values = f"tan_{name}", tuple(map(tangent, values))
        name = input_name(name) if takes(limit, input_name(name)) else name
        if name in self.values:
            raise InputError(f"{name} is given twice. Give it once.")
        if strength_of(name) and values[0] < 0:
            finding = f"The {source} of {name} is {values[0]:.3g}, so 0 is taken."
            self.notes.append(caution("negative_strength", finding, subject=name))
            values = (0.0,)
        self.values[name] = Characteristic(tuple(dict.fromkeys(map(float, values))), source)

    def _add_margin(self, limit: Limit, name: str, margin: Margin) -> None:
        low, high = (float(margin.ppf(p)) for p in (RISK, 1 - RISK))
        if name == MODEL_FACTOR:
            finding = "The model factor is left out of the code's check, which has its own factors."
            self.notes.append(routine("model_factor", finding))
        elif strength_of(name):
            if self._gives_way(limit, name):
                self._add(limit, name, "stated" if low == high else "5% fractile", low)
        elif low == high:
            self._add(limit, name, "stated", low)
        elif "unit_weight" in input_name(name):
            self._add(limit, name, "mean", float(margin.moments()[0]))
        else:
            if low < 0 < high and takes(limit, name) and not _is_possible(limit, name, low):
                low = 0.0
            self._add(limit, name, "5% or 95% fractile", *sorted([low, high], key=abs))

    def _gives_way(self, limit: Limit, name: str) -> bool:
        """As in an assessment, a stated strength does so only if its material has no open one."""
        for own in (own for each in structures_in(limit) for own in strength_variables(each)):
            if own.get(name) is None:
                continue
            is_held = any(value is None and strength_of(n) for n, value in own.items())
            code, used = ("held", "stated value") if is_held else ("replaced", "margin")
            finding = f"{name} is both stated and random, and its {used} is used."
            self.notes.append(caution(f"strength_{code}", finding, subject=name))
            return not is_held
        return True

    def _add_tests(
        self,
        data: Data | None,
        limit: Limit,
        code: Code,
        layer: str,
        suffix: str,
        stated: CharacteristicInputs,
    ) -> None:
        def is_stated(column: str) -> bool:
            return stated.value_of(column + suffix, limit) is not None

        def add(column: str, source: str, *values: float) -> None:
            if column not in held and not is_stated(column):
                self._add(limit, variable_of(column, layer, suffix, limit), source, *values)

        if data is None:
            return
        table, held = as_table(data), stated_strengths(limit, suffix)
        strengths = [name for name in table if strength_of(str(name))]
        if strengths and set(strengths) <= held.keys():
            raise all_held(strengths)
        notes = []
        if unused := [name for name in strengths if name in held]:
            finding = f"The structure states {listing(unused)}, so its tests are not used."
            notes.append(caution("strength_held", finding))
        for column in _weights_in(table) if strengths else ():
            add(column, "mean", pd.to_numeric(table[column], errors="coerce").mean(skipna=False))
        settled = {
            name for name in ("c", "phi", "tan_phi", "su") if name in held or is_stated(name)
        }
        if settled.issuperset(strengths or ("c", "phi")):
            notes.append(routine("stated", "The stated strengths replace the tests."))
            self.notes += about(layer, notes)
            return
        if not strengths:
            raise InputError(
                "The codes' rule needs each test's c and phi, or su, and the table has "
                f"{listing(table.columns)}. State the strengths with characteristic=."
            )
        if "su" in table and "depth" in table and takes_gradient(limit, suffix):
            own = {name: stated.value_of(name + suffix, limit) for name in _GRADIENTS}
            held |= {name: value for name, value in own.items() if value is not None}
            gradients = [held[name] for name in _GRADIENTS if name in held]
            if not gradients or any(gradients):
                soil: Values = evidence_of(table, Options(), held, True)
                table, notes = soil.table.frame(), [*notes, *soil.remarks]
                add("su_depth", "of the tests", soil.depth)
                if soil.trend:
                    t = special.stdtrit(len(table) - 2, 1 - RISK)
                    ends = soil.trend.gradient_bounds(table["su"].to_numpy(), t)
                    add("su_relative_gradient", "5% or 95% bound", *ends)
        if "su" not in table and "c" in settled:  # the rule passes over a column of zeros
            table = table.assign(c=0.0)
        if "su" not in table and "phi" in settled:
            table = table.drop(columns="tan_phi", errors="ignore").assign(phi=0.0)
        cov = code.cov
        if isinstance(cov, Mapping) and layer:  # which may be meant for other layers
            foreign = ("c", "tan_phi") if "su" in table else ("su",)
            cov = {name: value for name, value in cov.items() if name not in foreign}
        found = characteristic_values(table, code.of, cov=cov)
        source = f"{in_words(found.of)} of {found.n} test{'s' * (found.n > 1)}"
        for row in found.table.itertuples():
            add(str(row.variable), source, row.value)
        if table.attrs.get("strength") == "total" and found.tan_phi > 0:
            self.in_total_stress.append(f"phi{suffix}")
        notes += [note for note in found.notes if note.code != "negative_strength"]
        self.notes += about(layer, notes)


def _weights_in(table: pd.DataFrame) -> list[str]:
    """A further column of the tests must be a unit weight."""
    passed_over = (*_NO_VARIABLES, "depth") if "su" in table else _NO_VARIABLES
    further = [str(n) for n in table if not strength_of(str(n)) and n not in passed_over]
    if strays := [name for name in further if "unit_weight" not in input_name(name)]:
        raise InputError(
            f"The codes' rule has no value for the column {listing(strays)}. Leave it out, and "
            "give any such input in others= or characteristic=."
        )
    return further


def _is_possible(limit: Limit, name: str, value: float) -> bool:
    try:
        limit.with_inputs(**{name: value})
    except InputError:
        return False
    return True


def stem_of(name: str) -> str:
    """Without the suffix of its material."""
    return strength_of(name) or name.rstrip("0123456789")


def _names_for(name: str, limit: Limit) -> set[str]:
    """Such as c and c1, where both stand for the same strength."""
    materials = (own for each in structures_in(limit) for own in strength_variables(each))
    same = (n for own in materials if name in own for n in own if stem_of(n) == stem_of(name))
    return {name, *same}


def _stated(code: Code, limit: Limit) -> dict[str, float]:
    found: dict[str, float] = {}
    for key, given in (code.characteristic or {}).items():
        if isinstance(given, Mapping):
            suffix = suffixes_of([str(key)], limit)[str(key)]
            found |= {variable_of(c, key, suffix, limit): value for c, value in given.items()}
        else:
            found[key] = given
    for name, value in found.items():
        if stem := strength_of(name):  # for its checks of range and unit
            strength: Values = {"c" if stem == "su" else stem: value}
            Material(**strength)
    return found
