"""A slope that slides on its most critical circle, by Bishop's simplified method."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array, Floats, Values
from pycopgeo._support.variables import input_name
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._base import Inputs, Structure
from pycopgeo.structures._checks import (
    require,
    require_not_negative,
    require_positive,
    require_within,
)
from pycopgeo.structures._materials import Layer, Strength, materials, numbered
from pycopgeo.structures._section import Point, Points, Section, as_points
from pycopgeo.structures._stated import input_notes
from pycopgeo.structures._stresses import middle_range
from pycopgeo.structures.capabilities import LeftOut, Slides, factors_near, skin_note
from pycopgeo.structures.slope import section
from pycopgeo.structures.slope._circle import Circle, circle_of
from pycopgeo.structures.slope._limits import (
    ANYWHERE,
    Ends,
    Limits,
    StatedCircle,
    as_circle,
    as_ends,
)
from pycopgeo.structures.slope._sketch import sketch
from pycopgeo.structures.slope.section import (
    ACTIONS,
    DRY,
    LEVELS,
    Cases,
    Geometry,
    Load,
    WaterTable,
)

if TYPE_CHECKING:
    from pycopgeo.structures.slope.search import Search, StabilityChart

# The inputs that decide which circles there are.
_SHAPE = ("height", "angle", "base", "crack_depth", "min_depth")
# These can vary only where the slope has a value of its own for them.
_OPTIONAL = ("height", "angle", "crack_depth", "crack_water", "min_depth", *LEVELS)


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
    min_depth
        Only slides count that reach at least so far below the ground, m. By default all do,
        but for skin slides in a field.
    ends
        Only slides count that come out of the ground in the first range of x and go into it in
        the second, as in ``((0, 10), (25, 60))``. Without it, a slope with loads or a crack
        leaves out slides under level ground, such as a load's bearing failure.
    surfaces
        One circle in place of the search: a `Circle`, or a mapping of its centre and radius.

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
    min_depth: float | None = None
    ends: Ends | None = None
    surfaces: Circle | StatedCircle | Mapping[str, Any] | None = None

    type_name = "circular_slip"
    capabilities = frozenset({"arrays", "search", "field"})
    _steepness = "angle"
    _geometry_inputs = _SHAPE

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
            With its FS, and a note on any weaker circle that does not count.
        """
        found, skin = self._circle(values), Slides(self).skin_depth

        def weaker(other: Structure) -> float | None:
            factor = cast(CircularSlip, other)._circle(values).factor_of_safety
            return factor if factor < 0.999 * found.factor_of_safety else None

        notes = [skin_note("This is a skin slide", skin)] if (found.depth or 0) < skin else []
        for left_out, factor in Slides(self).graver(weaker):
            notes.append(left_out.note(f"one has FS = {factor:.3g}"))
        return replace(found, notes=(*input_notes(self, values), *notes))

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
        stated = {"centre": centre, "radius": radius}
        return replace(self, surfaces=stated, min_depth=None, ends=None)._circle(values)

    def section(self, **strengths: float) -> Section:
        # The critical circle is drawn if the strengths are given or all fixed.
        given, slip = Inputs(**self._scalars), None
        if strengths or all(layer._is_fixed for layer in self.layers):
            given, (search, _, found) = self._read(strengths)[0], self._critical(strengths)
            slip = search.outlines(found)[0], found[0, -1]
        case = self._cases(given)[0]
        loads = [
            load._with_amount(pressure / load._pressure_per_unit)
            for load, pressure in zip(self._loads.values(), case.pressure[0], strict=True)
        ]
        return sketch(self._geometry(given), self.layers, loads, case.actions[0], slip)

    def working_stresses(self, **values: float) -> dict[str, tuple[float, float]]:
        search, case, found = self._critical(values)
        slices, ranges = search.slices(case, np.zeros(1, np.int64), found, "finest")[0], {}
        for layer, suffix in enumerate(self._materials()):
            if len(own := slices[slices["layer"] == layer]):
                ranges[suffix] = middle_range(own["normal_stress"], own["length"])
        return ranges

    def is_expensive(self, varying: Collection[str]) -> bool:
        shares_circles = "search" in self.capabilities and set(_SHAPE).isdisjoint(varying)
        return not (shares_circles or self._has_chart(varying))

    def needs_search(self, varying: Collection[str]) -> bool:
        return not self._has_chart(varying)

    def factor_near(self, threshold: ArrayLike, /, **values: ArrayLike) -> Array:
        if self._has_chart(values) or CircularSlip.is_expensive(self, values):
            return self.factor_of_safety(**values)
        return factors_near(self, threshold, values)

    @property
    def input_units(self) -> dict[str, str]:
        """The units of the inputs whose names do not tell them."""
        units = {name: load.unit for name, load in self._loads.items()}
        return units | dict.fromkeys((*LEVELS, "ends", "centre", "radius"), "m")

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
        if self.standing_water is not None or self.surfaces is not None:
            return False
        return self._fixed_in_chart.isdisjoint(map(input_name, varying))

    @property
    def _scales_with_height(self) -> bool:
        """Whether the height is the only length, so that one chart serves every height."""
        lengths = (self.ground, self.base, self.min_depth, self.ends)
        return not self._has_water_table and all(length is None for length in lengths)

    @cached_property
    def _fixed_in_chart(self) -> frozenset[str]:
        """The inputs that a one-material slope's chart is made for. If one varies, it is no use."""
        names = {"angle", "base", "min_depth", "ru", "seismic_coefficient", *LEVELS}
        if not self._scales_with_height:
            names.add("height")
        if self._has_water_table:
            names |= {"unit_weight", "unit_weight1", "water_unit_weight"}
        return frozenset(names)

    def _prepare(self) -> None:
        self._set("layers", materials(Layer, self.layers, "layer"))
        self._set("water_table", section.as_water_table(self.water_table))
        self._set("loads", section.as_loads(self.loads))
        self._set("ends", as_ends(self.ends))
        self._set("surfaces", as_circle(self.surfaces))
        if self.surfaces is not None and (self.ends is not None or self.min_depth is not None):
            raise InputError("surfaces states one circle, so leave out min_depth and ends.")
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
        section.profile_of(self._geometry(Inputs(**self._scalars)))

    def _materials(self) -> dict[str, Any]:
        return numbered(self.layers)

    def _scalar_inputs(self) -> dict[str, float | None]:
        scalars = super()._scalar_inputs()
        scalars |= {f"unit_weight{n}": m.unit_weight for n, m in self._materials().items()}
        scalars |= {name: load._amount for name, load in self._loads.items()}
        unset = {name for name in (*_OPTIONAL, "unit_weight") if scalars[name] is None}
        # These two count as 0 unless they are stated, so they can vary all the same.
        unset -= {"water_rise"} if self.water_table is not None else set()
        unset -= {"crack_water"} if self.crack_depth is not None else set()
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
        for name in ("crack_depth", "crack_water", "min_depth", *LEVELS):
            if name in values and name not in self._scalars:
                needed = {"water_rise": "water_table", "crack_water": "crack_depth"}.get(name, name)
                raise InputError(f"To vary {name}, give the slope a {needed} of its own as well.")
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
        require_not_negative(given, "min_depth")
        section.check_water(self.water_table, self.ground, given)

    def _notes_on(self, given: Inputs) -> list[Note]:
        geometry, notes = self._geometry(given), []
        height = float(np.ptp(np.array(geometry.ground)[:, 1]))
        if geometry.crack >= height:
            finding = (
                f"The crack is {geometry.crack:g} m deep, and the slope only {height:g} m high."
            )
            cure = "If crack_depth is in cm or mm, convert it to m."
            notes.append(caution("unit", finding, cure, subject="crack_depth"))
        if self.water_table is not None and self.water_table != "ground":
            pond = self._filled_in(given).standing_water
            notes += section.clipping_notes(self.water_table, geometry.ground, pond)
        return notes

    def _lies_above_water(self, material: int) -> bool:
        bottom, table = self.layers[material].bottom, self.water_table
        if bottom is None or self.ru or table == "ground":
            return False
        levels = [level for level in (self.water_level, self.standing_water) if level is not None]
        if table is not None:
            levels.append(lines.extent(table)[1] + (self.water_rise or 0))
        return lines.extent(bottom)[0] >= max(levels, default=-math.inf)

    def factors(self, given: Inputs, strengths: list[Strength]) -> Floats:
        if self._has_chart(_varying(given)):
            chart, a, _ = self._chart(given, strengths[0].c)
            return chart.factors(a, strengths[0].tan_phi)
        return self._in_full(given, strengths)[0]

    # From the inputs to the engine.

    @staticmethod
    def _filled_in(given: Inputs) -> Inputs:
        return Inputs(**dict.fromkeys(_OPTIONAL) | vars(given))

    def _geometry(self, given: Inputs) -> Geometry:
        given, ground = self._filled_in(given), self.ground
        if ground is None:
            run = given.height / math.tan(math.radians(given.angle))
            ground = as_points([(0, 0), (run, given.height)])
        table = ground if self.water_table == "ground" else self.water_table
        if table is not None and given.water_rise is None:
            section.check_under_ground(table, ground)
        return Geometry(
            ground,
            bottoms=tuple(layer.bottom for layer in self.layers[:-1]),
            water_table=table if given.water_level is None else 0.0,
            base=None if given.base is None else float(given.base),
            strips=tuple(load._ends(ground) for load in self._loads.values()),
            crack=float(given.crack_depth or 0),
        )

    @property
    def _leaves_out_level_ground(self) -> bool:
        """There a load fails in bearing or water bursts a crack, which is not the slope's doing."""
        return bool(self.loads or self.crack_depth) and self.ends is None and self.surfaces is None

    def _slip_search(self, given: Inputs) -> Search:
        from pycopgeo.structures.slope.search import search_of  # which imports numba

        min_depth, level = (
            float(self._filled_in(given).min_depth or 0),
            self._leaves_out_level_ground,
        )
        limits = Limits(min_depth, self.ends, as_circle(self.surfaces), not level)
        return search_of(self._geometry(given), limits)

    def _by_default_deeper_than(self, depth: float) -> Self:
        is_stated = self.min_depth is not None or self.surfaces is not None
        return self if is_stated else replace(self, min_depth=depth)

    def _lifted_limits(self) -> Iterator[LeftOut]:
        """Each limit lifted in turn, and then all together."""
        lifts: list[tuple[str, str, dict[str, Any]]] = []
        if self.min_depth:
            what = f"Slides less than {self.min_depth:.3g} m deep"
            lifts.append((what, "To count them, give min_depth = 0.", {"min_depth": 0.0}))
        if self.ends is not None:
            lifts.append(("Slides outside ends", "To count them, widen ends.", {"ends": None}))
        if self.surfaces is not None:
            what = "Circles other than the stated one"
            lifts.append((what, "To count them, leave out surfaces.", {"surfaces": None}))
        if self.loads or self.crack_depth:
            what = "Bearing failures under a load" if self.loads else "Slides under level ground"
            cure = "Check them separately, or give ends that take in that ground."
            lifts.append((what, cure, {"ends": ANYWHERE}))
        for what, cure, changes in lifts:
            if changes != {"ends": ANYWHERE} or self._leaves_out_level_ground:
                yield LeftOut(f"{what} are not counted", cure, replace(self, **changes))
        if len(lifts) > 1:
            changes = {name: value for *_, each in lifts for name, value in each.items()}
            what = f"{listing(what.lower() for what, *_ in lifts).capitalize()} are not counted"
            yield LeftOut(what, "Check them separately.", replace(self, **changes), is_all=True)

    def _unit_weights(self, given: Inputs) -> list[Values]:
        own = [getattr(given, f"unit_weight{n}") for n in self._materials()]
        return [given.unit_weight if weight is None else weight for weight in own]

    def _cases(
        self, given: Inputs, strengths: list[Strength] | None = None
    ) -> tuple[Cases, tuple[int, ...]]:
        """With the shape in which they were given. Without `strengths`, those are 0."""
        given, strengths = self._filled_in(given), strengths or [Strength(0.0, 0.0)]
        shape = _shape(given, strengths)

        def table(columns: Collection[Values]) -> Array:
            values = np.empty((*shape, len(columns)))
            for k, column in enumerate(columns):
                values[..., k] = column
            return values.reshape(math.prod(shape), len(columns))

        # A random load below 0 is no load.
        pressures = [
            np.maximum(getattr(given, name), 0) * load._pressure_per_unit
            for name, load in self._loads.items()
        ]
        rise = given.water_rise if given.water_level is None else given.water_level
        lowest = min(y for _, y in self.ground or [(0, 0)])  # the profile's origin
        pond = DRY if given.standing_water is None else given.standing_water - lowest
        levels = [0.0 if value is None else value for value in (given.crack_water, rise, pond)]
        actions = table([given.ru, given.seismic_coefficient, given.water_unit_weight, *levels])
        c, tan_phi = map(table, zip(*strengths, strict=True))
        weights = table(self._unit_weights(given))
        return Cases(c, tan_phi, weights, table(pressures), actions.view(ACTIONS)[:, 0]), shape

    def _in_full(self, given: Inputs, strengths: list[Strength]) -> tuple[Array, Array]:
        """The least FS of each case, and the depth of its circle."""
        cases, shape = self._cases(given, strengths)
        names = [name for name in _varying(given) if name in _SHAPE]
        columns = [np.broadcast_to(getattr(given, name), shape).ravel().tolist() for name in names]
        geometries: dict[tuple[float, ...], list[int]] = {}
        for i in range(len(cases.c)):
            geometries.setdefault(tuple(column[i] for column in columns), []).append(i)
        factor, depth = np.empty((2, len(cases.c)))
        for sizes, rows in geometries.items():
            search = self._slip_search(Inputs(**vars(given) | dict(zip(names, sizes, strict=True))))
            found = search.least(cases.take(rows))
            factor[rows], depth[rows] = found[:, -1], search.measured(found)[1]
        return factor.reshape(shape), depth.reshape(shape)

    def _chart(self, given: Inputs, c: Values) -> tuple[StabilityChart, Values, Values]:
        """With c / (γ H), and H."""
        from pycopgeo.structures.slope.search import chart_of

        (gamma,), own = self._unit_weights(given), Inputs(**self._scalars)
        search = self._slip_search(
            Inputs(**vars(own) | {"height": 1.0}) if self._scales_with_height else own
        )
        action = self._cases(own)[0].actions[0]
        action["water_unit_weight"] = own.water_unit_weight / gamma if self._has_water_table else 0
        height = given.height if self.ground is None else search.profile.height
        return chart_of(search, action.tolist()), c / (gamma * height), height

    def _critical(self, values: Mapping[str, Values]) -> tuple[Search, Cases, Array]:
        """The critical surface of one case."""
        given, strengths, shape = self._read(values)
        if shape:
            raise InputError("A circle belongs to one set of values; give numbers, not arrays.")
        search, case = self._slip_search(given), self._cases(given, strengths)[0]
        return search, case, search.least(case)

    def _circle(self, values: Mapping[str, Values]) -> Circle:
        search, _, found = self._critical(values)
        points, depths, _ = search.measured(found)
        outline, cracked = search.outlines(found)[0], bool(search.profile.crack)
        return circle_of(
            outline, search.as_drawn(found, points)[0], found[0, -1], depths[0], cracked
        )


def _varying(given: Inputs) -> list[str]:
    """Only the values given for this call are arrays."""
    return [name for name, value in vars(given).items() if type(value) is np.ndarray]


def _shape(given: Inputs, strengths: list[Strength]) -> tuple[int, ...]:
    values = [*vars(given).values(), *(value for strength in strengths for value in strength)]
    return np.broadcast_shapes(*{getattr(value, "shape", ()) for value in values})
