"""Cautious strengths: by the codes' rule, and from the joint posterior."""

from pycopgeo.assessment.characteristic._codes import CharacteristicValues, characteristic_values
from pycopgeo.assessment.characteristic._strength import (
    CharacteristicStrength,
    characteristic_strength,
)
from pycopgeo.assessment.characteristic._table import CharacteristicTable, characteristic_table
from pycopgeo.assessment.characteristic._target import in_words

__all__ = [
    "CharacteristicStrength",
    "CharacteristicTable",
    "CharacteristicValues",
    "characteristic_strength",
    "characteristic_table",
    "characteristic_values",
    "in_words",
]
