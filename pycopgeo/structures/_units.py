"""The unit of each input and variable of a structure."""

from __future__ import annotations

import re

from pycopgeo._support.variables import strength_of

_OF_STRENGTHS = {"c": "kPa", "phi": "°", "tan_phi": "", "su": "kPa"}
# Names that settle their unit. A "load" does not: it may be a total, per metre or a pressure.
_BY_NAME = {
    r"gamma|\w*unit_weight": "kN/m³",
    r"\w*(surcharge|pressure)": "kPa",
    r"\w*(angle|trend|plunge)|(\w+_)?dip(_direction)?": "°",
    r"\w*(height|width|depth|length|thickness)|embedment|water_(table|level)": "m",
    r"toe|heel|stem_(top|bottom)|ground|slip|base|bottom|berm|datum|piezometric_line": "m",
    r"su_gradient": "kPa/m",
    r"seismic_coefficient": "g",
}


def unit_of(structure: object, name: str) -> str:
    """The unit of one of a structure's inputs or variables.

    A structure of your own declares units in a class attribute, as in
    ``input_units = {"push": "kN/m"}``. Strengths need none, nor do names such as ``height``,
    ``dip`` and ``unit_weight``.

    Parameters
    ----------
    structure
        A `Structure`. For anything else, such as a function or None, the name alone decides.
    name
        Such as "vertical_load", "c1" or "model_factor".

    Returns
    -------
    str
        Empty for a pure number, and where the unit is not known. A load per metre run is "kN/m",
        and a total one "kN".

    Examples
    --------
    >>> from pycopgeo.structures import ShallowFoundation, unit_of
    >>> footing = ShallowFoundation(5, 25, 1.8, 1100, 300, 2.5, 21)
    >>> [unit_of(footing, name) for name in ("width", "vertical_load", "c", "tan_phi")]
    ['m', 'kN/m', 'kPa', '']
    """
    declared: dict[str, str] = getattr(structure, "input_units", {})
    stem = name.rstrip("0123456789")  # a layer's or a load's number
    for key in (name, stem):
        if key in declared:
            return declared[key]
    if strength := strength_of(name):
        return _OF_STRENGTHS[strength]
    return next((unit for pattern, unit in _BY_NAME.items() if re.fullmatch(pattern, stem)), "")
