"""Strengths that vary from point to point in the ground, as random fields."""

from pycopgeo.reliability.fields._analysis import (
    in_field,
    left_out_notes,
    mechanics_notes,
    with_left_out,
)
from pycopgeo.reliability.fields._audit import DISAGREES, Audited
from pycopgeo.reliability.fields._choice import ROUGH
from pycopgeo.reliability.fields._fluctuation import (
    TYPICAL,
    Fluctuation,
    FluctuationLike,
    checked_factors,
    typical_times,
    varies,
)
from pycopgeo.reliability.fields._many import Index
from pycopgeo.reliability.fields._result import Failures, FieldReliability, study_table
from pycopgeo.reliability.fields._variables import Soil, Variables

__all__ = [
    "DISAGREES",
    "ROUGH",
    "TYPICAL",
    "Audited",
    "Failures",
    "FieldReliability",
    "Fluctuation",
    "FluctuationLike",
    "Index",
    "Soil",
    "Variables",
    "checked_factors",
    "in_field",
    "left_out_notes",
    "mechanics_notes",
    "study_table",
    "typical_times",
    "varies",
    "with_left_out",
]
