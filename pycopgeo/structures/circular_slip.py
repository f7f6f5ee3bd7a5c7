"""A slope that slides on its most critical circle, by Bishop's simplified method."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array, Floats, Values
from pycopgeo._support.variables import input_name
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._base import Inputs, Structure
from pycopgeo.structures._checks import number, require, require_positive, require_within
from pycopgeo.structures._materials import Layer, Strength, materials, numbered
from pycopgeo.structures._section import Point, Points, Section, as_points
from pycopgeo.structures.slope import _bishop, _water
from pycopgeo.structures.slope._bishop import Cases
from pycopgeo.structures.slope._circle_search import CircleSearch
from pycopgeo.structures.slope._fast_search import FastSearch
from pycopgeo.structures.slope._geometry import (
    Circle,
    Geometry,
    arc_under,
    circle_of,
    origin_of,
    profile_of,
)
from pycopgeo.structures.slope._loads import Load, as_loads
from pycopgeo.structures.slope._sketch import sketch
from pycopgeo.structures.slope._slices import Arcs, Profile
from pycopgeo.structures.slope._stability_chart import StabilityChart
from pycopgeo.structures.slope._water import LEVELS, WaterTable

# The inputs that decide which circles there are.
_SHAPE = ("height", "angle", "base", "crack_depth")
# These can vary only where the slope has a value of its own for them.
_OPTIONAL = ("height", "angle", "crack_depth", "crack_water", *LEVELS)
# One case in a form that can be hashed: the shape and the entries of each field.
_Key = tuple[tuple[tuple[int, ...], tuple[float, ...]], ...]


@dataclass(frozen=True)
class CircularSlip(Structure):
    """A slope whose FS is the least over all circles, searched anew for each set of strengths.

    Give either `ground`, or `height` and `angle`. The strengths are ``c`` and ``phi`` (or
    ``tan_phi``) for one layer, or for the only layer that is not fully fixed; otherwise ``c1``,
    ``phi1``, ``c2``, ... from the top down. Each layer's unit weight is the input
    ``unit_weight1``, ``unit_weight2``, ..., and each load's size ``load1``, ``load2``, ...

    Parameters
    ----------
    ground
        The ground surface, as points (x, y) in m, facing either way; level beyond its ends.
    layers
        From the top down, each a `Layer` or a mapping of its fields; one by default.
    unit_weight
        Total unit weight of the layers that have none of their own, kN/m³.
    height, angle
        A plain face, m and degrees, that rises to the right from its toe at (0, 0).
    base
        Elevation of firm ground that no circle enters, m.
    water_table
        An elevation or a polyline, m, or ``"ground"``. It must not lie above the ground, unless
        `water_rise` is given.
    ru
        Pore pressure over overburden pressure, in place of a water table.
    seismic_coefficient
        Horizontal acceleration in g, out of the slope.
    water_unit_weight
        kN/m³.
    loads
        Strip and line loads, each a `Load` or a mapping of its fields.
    water_level
        In place of `water_table`: the elevation of a level one, m. Where the ground is lower, the
        water table follows the ground.
    water_rise
        Raises `water_table` by so many m, but nowhere above the ground. Negative lowers it.
    standing_water
        The elevation of free water against the face, m. The soil is saturated at least up to it.
    crack_depth
        Of a vertical tension crack at the head of each slip, m.
    crack_water
        The share of the crack's depth that water fills, from 0 (the default) to 1.

    Examples
    --------
    >>> from pycopgeo.structures import CircularSlip
    >>> slope = CircularSlip.simple(height=30, angle=30, unit_weight=18)
    >>> print(slope.factor_of_safety(c=20.5, tan_phi=0.364).round(2))
    1.14
    """

    ground: Points | None = None
    layers: tuple[Layer, ...] = ()
    unit_weight: float | None = None
    height: float | None = None
    angle: float | None = None
    base: float | None = None
    water_table: WaterTable = None
    ru: float = 0.0
    seismic_coefficient: float = 0.0
    water_unit_weight: float = 9.81
    loads: tuple[Load, ...] | None = None
    water_level: float | None = None
    water_rise: float | None = None
    standing_water: float | None = None
    crack_depth: float | None = None
    crack_water: float | None = None

    type_name = "circular_slip"

    @classmethod
    def simple(cls, height: float, angle: float, unit_weight: float, **others: Any) -> Self:
        """A plain face between level ground, rising to the right from its toe at (0, 0).

        Parameters
        ----------
        height, angle, unit_weight
            In m, degrees and kN/m³.
        **others
            Any other field, such as `ru`, `seismic_coefficient` or `base`.

        Returns
        -------
        CircularSlip
            Of one layer, unless `layers` is given.
        """
        return cls(height=height, angle=angle, unit_weight=unit_weight, **others)

    def critical_circle(self, **values: float) -> Circle:
        """The circle of least FS.

        Parameters
        ----------
        **values
            One set of the values that `factor_of_safety` takes.

        Returns
        -------
        Circle
            With its FS.
        """
        return circle_of(*self._critical(values)[:3], self._origin)

    def circle(self, centre: Point, radius: float, **values: float) -> Circle:
        """A circle of your own, whose lower half must cut the ground exactly twice.

        Parameters
        ----------
        centre, radius
            The point (x, y) and the length, m.
        **values
            One set of the values that `factor_of_safety` takes.

        Returns
        -------
        Circle
            With its ends and its FS.
        """
        given, case = self._one_case(values)
        profile = profile_of(self._geometry(given))
        if np.shape(centre) != (2,):
            raise InputError(f"centre must be a point (x, y), not {centre!r}.")
        xc, yc = np.array([number("centre", value) for value in centre]) - self._origin
        arc = arc_under(profile, xc, yc, number("radius", radius))
        return circle_of(profile, arc, _bishop.factors(profile, arc, case), self._origin)

    def section(self, **strengths: float) -> Section:
        # The critical circle is drawn if the strengths are given or all fixed.
        known = strengths or all(layer._is_fixed for layer in self.layers)
        circle = self.critical_circle(**strengths) if known else None
        given = self._read(strengths)[0] if known else Inputs(**self._scalars)
        given = self._filled_in(given)
        loads = [
            load._with_amount(max(float(getattr(given, name)), 0))
            for name, load in self._loads.items()
        ]
        filled = float(given.crack_water or 0)
        return sketch(self._geometry(given), self.layers, loads, filled, circle)

    def working_stresses(self, **values: float) -> dict[str, tuple[float, float]]:
        profile, arc, _, case = self._critical(values)
        stress, length, layer = _bishop.normal_stresses(profile, arc, case)
        ranges = {}
        for j, suffix in enumerate(self._materials()):
            if (within := layer == j).any():
                low, high = np.quantile(
                    stress[within], [0.1, 0.9], weights=length[within], method="inverted_cdf"
                )
                ranges[suffix] = (float(low), float(high))
        return ranges

    def is_expensive(self, varying: Collection[str]) -> bool:
        if not self._is_built_in:
            return not self._has_chart(varying)
        return not self._has_chart(varying) and not set(_SHAPE).isdisjoint(varying)

    def needs_search(self, varying: Collection[str]) -> bool:
        return not self._has_chart(varying)

    def factor_near(self, threshold: ArrayLike, /, **values: ArrayLike) -> Array:
        if self._has_chart(values) or self.is_expensive(values):
            return self.factor_of_safety(**values)
        given, strengths, shape = self._read(values)
        given = self._filled_in(given)
        geometry = self._geometry(given, moving=not set(LEVELS).isdisjoint(values))
        search = _fast_search(geometry, *self._what_varies(given, strengths))
        thresholds = np.broadcast_to(threshold, shape).ravel()
        return search.run(self._cases(given, strengths)[0], thresholds).reshape(shape)[()]

    @property
    def input_units(self) -> dict[str, str]:
        """The units of the inputs whose names do not tell them."""
        units = {name: load.unit for name, load in self._loads.items()}
        return units | dict.fromkeys(LEVELS, "m")

    @property
    def _loads(self) -> dict[str, Load]:
        return {f"load{n}": load for n, load in enumerate(self.loads or (), 1)}

    @property
    def _has_water_table(self) -> bool:
        return self.water_table is not None or self.water_level is not None

    def _has_chart(self, varying: Collection[str]) -> bool:
        """Whether one material's c / (γ H) and tan φ are all that vary."""
        if len(self.layers) > 1 or self.loads or self.crack_depth is not None:
            return False
        if self.standing_water is not None:
            return False
        return self._fixed_in_chart.isdisjoint(map(input_name, varying))

    @property
    def _scales_with_height(self) -> bool:
        """Whether the height is the only length, so that one chart serves every height."""
        return self.ground is None and not self._has_water_table and self.base is None

    @cached_property
    def _fixed_in_chart(self) -> frozenset[str]:
        """The inputs that a one-material slope's chart is made for. If one varies, it is no use."""
        names = {"angle", "base", "ru", "seismic_coefficient", *LEVELS}
        if not self._scales_with_height:
            names.add("height")
        if self._has_water_table:
            names |= {"unit_weight", "unit_weight1", "water_unit_weight"}
        return frozenset(names)

    def _prepare(self) -> None:
        self._set("layers", materials(Layer, self.layers, "layer"))
        self._set("water_table", _water.as_water_table(self.water_table))
        self._set("loads", as_loads(self.loads))
        face_given = [self.height is not None, self.angle is not None]
        by_ground = self.ground is not None and not any(face_given)
        by_face = self.ground is None and all(face_given)
        if not (by_ground or by_face):
            raise InputError("Give either ground, or both height and angle.")
        if self.ground is not None:
            self._set("ground", lines.polyline("ground", self.ground))
            if len({y for _, y in self.ground}) == 1:
                raise InputError("ground is level, so there is no slope.")
        *upper, last = self.layers
        if last.bottom is not None or any(layer.bottom is None for layer in upper):
            raise InputError(
                "Every layer but the last needs a bottom, and the last has none: "
                "give base for the firm ground under it."
            )
        needed = any(layer.unit_weight is None for layer in self.layers)
        if needed and self.unit_weight is None:
            raise InputError("Give unit_weight, for the whole slope or for every layer.")
        if not needed and self.unit_weight is not None:
            raise InputError("unit_weight would be unused, since every layer has its own.")

    def __post_init__(self) -> None:
        super().__post_init__()
        profile_of(self._geometry(self._filled_in(Inputs(**self._scalars))))

    def _materials(self) -> dict[str, Any]:
        return numbered(self.layers)

    def _scalar_inputs(self) -> dict[str, float | None]:
        scalars = super()._scalar_inputs()
        scalars |= {f"unit_weight{n}": m.unit_weight for n, m in self._materials().items()}
        scalars |= {name: load._amount for name, load in self._loads.items()}
        unset = [name for name in (*_OPTIONAL, "unit_weight") if scalars[name] is None]
        return {name: value for name, value in scalars.items() if name not in unset}

    def _replace(self, scalars: dict[str, Any]) -> Self:
        own = {name: value for name, value in scalars.items() if not name[-1].isdigit()}
        layers = tuple(
            replace(layer, unit_weight=scalars.get(f"unit_weight{n}", layer.unit_weight))
            for n, layer in self._materials().items()
        )
        if all(layer.unit_weight is not None for layer in layers):
            own.setdefault("unit_weight", None)
        loads = [load._with_amount(scalars.get(k, load._amount)) for k, load in self._loads.items()]
        return replace(self, layers=layers, loads=tuple(loads), **own)

    def _read(self, values: Mapping[str, Values]) -> tuple[Inputs, list[Strength], tuple[int, ...]]:
        for name in ("crack_depth", "crack_water", *LEVELS):
            if name in values and name not in self._scalars:
                raise InputError(f"To vary {name}, give the slope a {name} of its own as well.")
        return super()._read(values)

    def check(self, given: Inputs) -> None:
        given = self._filled_in(given)
        require_positive(given, *(name for name in vars(given) if "unit_weight" in name))
        require_within(given, "[0, 1)", "ru", "seismic_coefficient")
        if self.ground is None:
            require_positive(given, "height")
            require_within(given, "(0, 90)", "angle")
        if given.base is not None:
            lowest = min(y for _, y in self.ground or [(0, 0)])
            rule = f"base must not be above the lowest ground, at y = {lowest:g}"
            require(given.base <= lowest, rule, base=given.base)
        _water.check_water(self.water_table, self.ground, given)

    def factors(self, given: Inputs, strengths: list[Strength]) -> Floats:
        given = self._filled_in(given)
        if self._has_chart(_varying(given)):
            return self._from_chart(given, *strengths)
        names = [name for name in _varying(given) if name in (*_SHAPE, *LEVELS)]
        cases, shape = self._cases(given, strengths)
        columns = [np.broadcast_to(getattr(given, name), shape).ravel().tolist() for name in names]
        factor = np.empty(len(cases.ru))
        geometries: dict[tuple[float, ...], list[int]] = {}
        for i in range(len(factor)):
            geometries.setdefault(tuple(column[i] for column in columns), []).append(i)
        for sizes, rows in geometries.items():
            one = Inputs(**vars(given) | dict(zip(names, sizes, strict=True)))
            factor[rows] = _search(self._geometry(one)).run(cases.take(rows))[0]
        return factor.reshape(shape)

    def _from_chart(self, given: Inputs, strength: Strength) -> Array:
        (gamma,) = self._unit_weights(given)
        water_ratio = given.water_unit_weight / gamma if self._has_water_table else 0.0
        unit_height = {"height": 1.0} if self._scales_with_height else {}
        geometry = self._geometry(Inputs(**vars(given) | unit_height))
        height = given.height if self.ground is None else profile_of(geometry).height
        chart = _chart(geometry, given.ru, given.seismic_coefficient, water_ratio)
        return chart(strength.c / (gamma * height), strength.tan_phi)

    @staticmethod
    def _filled_in(given: Inputs) -> Inputs:
        return Inputs(**dict.fromkeys(_OPTIONAL) | vars(given))

    @cached_property
    def _origin(self) -> Array:
        return origin_of(self.ground or ((0.0, 0.0),))

    def _geometry(self, given: Inputs, moving: bool = False) -> Geometry:
        """With `moving` water, the levels are left at 0 for each case to raise."""
        ground = self.ground
        if ground is None:
            run = given.height / math.tan(math.radians(given.angle))
            ground = as_points([(0, 0), (run, given.height)])
        table = ground if self.water_table == "ground" else self.water_table
        if table is not None and given.water_rise is None:
            _water.check_under_ground(table, ground)
        rise, pond = _levels(given)
        return Geometry(
            ground,
            bottoms=tuple(layer.bottom for layer in self.layers[:-1]),
            water_table=table if given.water_level is None else 0.0,
            base=None if given.base is None else float(given.base),
            water_rise=0.0 if moving else float(rise),
            pond=None if given.standing_water is None else 0.0 if moving else float(pond),
            strips=tuple(load._ends(ground) for load in self._loads.values()),
            crack=float(given.crack_depth or 0),
            moving=moving,
        )

    def _unit_weights(self, given: Inputs) -> list[Values]:
        own = [getattr(given, f"unit_weight{n}") for n in self._materials()]
        return [given.unit_weight if weight is None else weight for weight in own]

    def _cases(self, given: Inputs, strengths: list[Strength]) -> tuple[Cases, tuple[int, ...]]:
        # A random load below 0 is no load.
        pressures = [
            np.maximum(getattr(given, name), 0) * load._pressure_per_unit
            for name, load in self._loads.items()
        ]
        filled = 0.0 if given.crack_water is None else given.crack_water
        singles = [given.ru, given.seismic_coefficient, given.water_unit_weight, filled]
        singles += _levels(given)
        groups = [*zip(*strengths, strict=True), self._unit_weights(given), pressures, singles]
        every = [*vars(given).values(), *(value for group in groups for value in group)]
        shape = np.broadcast_shapes(*map(np.shape, every))
        c, tan_phi, unit_weight, pressure, others = (
            np.array([np.broadcast_to(value, shape) for value in group], dtype=float).reshape(
                len(group), math.prod(shape)
            )
            for group in groups
        )
        return Cases(c, tan_phi, unit_weight, pressure, *others), shape

    def _what_varies(self, given: Inputs, strengths: list[Strength]) -> tuple[_Key, _Key]:
        """A case of the slope's own values, and which of its entries this call replaces."""

        def case(scalars: Mapping[str, Values], open_strength: float) -> Cases:
            fixed = [
                Strength(*(v if type(v) is float else open_strength for v in strength))
                for strength in strengths
            ]
            return self._cases(self._filled_in(Inputs(**scalars)), fixed)[0]

        usual = case(self._scalars, 0.0)
        marked = case(self._scalars | dict.fromkeys(_varying(given), math.nan), math.nan)
        return _as_key(usual), _as_key(np.isnan(values) for values in marked)

    def _one_case(self, values: Mapping[str, Values]) -> tuple[Inputs, Cases]:
        given, strengths, shape = self._read(values)
        if shape:
            raise InputError("A circle belongs to one set of values; give numbers, not arrays.")
        given = self._filled_in(given)
        return given, self._cases(given, strengths)[0]

    def _critical(self, values: Mapping[str, Values]) -> tuple[Profile, Arcs, Array, Cases]:
        """The critical arc of one case, and its FS."""
        given, case = self._one_case(values)
        search = _search(self._geometry(given))
        factor, point = search.run(case)
        return search.profile, search.space.arcs(point)[0], factor, case


def _varying(given: Inputs) -> list[str]:
    """Only the values given for this call are arrays."""
    return [name for name, value in vars(given).items() if type(value) is np.ndarray]


def _levels(given: Inputs) -> tuple[Values, Values]:
    """The rise of the water table, from 0 if it is level; and the standing water's elevation."""
    rise = given.water_rise if given.water_level is None else given.water_level
    pond = given.standing_water
    return 0.0 if rise is None else rise, 0.0 if pond is None else pond


@lru_cache(maxsize=8)
def _search(geometry: Geometry) -> CircleSearch:
    return CircleSearch(profile_of(geometry))


def _as_key(case: Iterable[Array]) -> _Key:
    return tuple((values.shape, tuple(values.ravel().tolist())) for values in case)


@lru_cache(maxsize=16)
def _fast_search(geometry: Geometry, *keys: _Key) -> FastSearch:
    usual, varies = (Cases(*(np.reshape(v, shape) for shape, v in key)) for key in keys)
    return FastSearch(_search(geometry), usual, varies)


@lru_cache(maxsize=32)
def _chart(geometry: Geometry, ru: float, seismic: float, water_ratio: float) -> StabilityChart:
    return StabilityChart(_search(geometry), ru, seismic, water_ratio)
