"""What `Slope` and `CircularSlip` share: a section's inputs, and the way to the engine."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice, listing
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array, Floats, Values
from pycopgeo._support.variables import input_name
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._base import Inputs, Structure
from pycopgeo.structures._checks import (
    build_each,
    require,
    require_not_negative,
    require_positive,
    require_within,
)
from pycopgeo.structures._materials import Layer, Slot, Strength, materials, numbered
from pycopgeo.structures._section import Points, Section
from pycopgeo.structures._stated import input_notes
from pycopgeo.structures._stresses import middle_range
from pycopgeo.structures.capabilities import LeftOut, Slides, factors_near, skin_note
from pycopgeo.structures.slope import section
from pycopgeo.structures.slope._limits import (
    ANYWHERE,
    Ends,
    Limits,
    Surfaces,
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
    Reinforcement,
    Stratum,
    WaterTable,
)

if TYPE_CHECKING:
    from pycopgeo.structures.slope.search import Search, StabilityChart

# The inputs that decide which surfaces there are.
_SHAPE = ("height", "angle", "base", "crack_depth", "min_depth", "bench_height", "berm")
# These can vary only where the slope has a value of its own for them.
_OPTIONAL = ("crack_depth", "crack_water", "min_depth", "bench_height", "berm", *LEVELS)
_FAR_LOWER = 0.05  # than the critical circle, in FS
_WEIGHTS = ("unit_weight", "saturated_unit_weight")


@dataclass(frozen=True)
class SlicedSlope(Structure):
    """`Slope` describes the fields. A subclass says by which `_method` to solve which `_family`."""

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
    surfaces: Any = None
    _: KW_ONLY
    water_depth: float | None = None
    reinforcement: tuple[Reinforcement, ...] | None = None
    bench_height: float | None = None
    berm: float | None = None
    term: str | None = None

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
        Structure
            Of one layer, unless `layers` is given.
        """
        return cls(height=height, angle=angle, unit_weight=unit_weight, **others)

    @classmethod
    def benched(
        cls,
        height: float,
        angle: float,
        unit_weight: float,
        bench_height: float,
        berm: float,
        **others: Any,
    ) -> Self:
        """Faces between level berms, rising to the right from the toe at (0, 0).

        Parameters
        ----------
        height, angle, unit_weight
            In m, degrees and kN/m³. The height is the whole slope's, and the angle each face's.
        bench_height
            Of each face, m. The top face takes what is left of the height.
        berm
            The width of each, m.
        **others
            Any other field.

        Returns
        -------
        Structure
            Whose `angle` and `berm` can be designed.
        """
        return cls.simple(
            height, angle, unit_weight, bench_height=bench_height, berm=berm, **others
        )

    @property
    @abstractmethod
    def _method(self) -> str: ...

    @property
    @abstractmethod
    def _family(self) -> Surfaces: ...

    @property
    def _searching(self) -> str | None:
        """The value of `surfaces` that states none."""
        return None

    def section(self, **strengths: float) -> Section:
        # The critical surface is drawn if the strengths are given or all fixed.
        if self._terms():
            term, strengths = (
                self._governing(strengths) if strengths else (self._terms()["long term"], {})
            )
            return term.section(**strengths)
        given, slip = Inputs(**self._scalars), None
        if strengths or all(layer._is_fixed for layer in self._materials().values()):
            given, (search, _, found) = self._read(strengths)[0], self._critical(strengths)
            slip = search.outlines(found)[0], found[0, -1]
        loads = [
            load._with_amount(max(float(getattr(given, k)), 0)) for k, load in self._loads.items()
        ]
        bars = [f"{bar.name} {getattr(given, k):.4g} kN/m".strip() for k, bar in self._bars.items()]
        return sketch(
            self._geometry(given), self.layers, loads, bars, self._cases(given)[0].actions[0], slip
        )

    def working_stresses(self, **values: float) -> dict[str, tuple[float, float]]:
        if self._terms():
            term = self._terms()["long term"]
            return term.working_stresses(**term._those_taken(values))
        search, case, found = self._critical(values)
        slices, ranges = search.slices(case, np.zeros(1, np.int64), found, "finest")[0], {}
        for k, (suffix, layer) in enumerate(self._materials().items()):
            if len(own := slices[slices["layer"] == k]) and not layer._is_undrained:
                ranges[suffix] = middle_range(own["normal_stress"], own["length"])
        return ranges

    def is_expensive(self, varying: Collection[str]) -> bool:
        shares_circles = "search" in self.capabilities and set(_SHAPE).isdisjoint(varying)
        return not (shares_circles or self._has_chart(varying))

    def needs_search(self, varying: Collection[str]) -> bool:
        return not self._has_chart(varying)

    def factor_near(self, threshold: ArrayLike, /, **values: ArrayLike) -> Array:
        if self._terms() or self._has_chart(values) or SlicedSlope.is_expensive(self, values):
            return self.factor_of_safety(**values)
        return factors_near(self, threshold, values)

    @property
    def input_units(self) -> dict[str, str]:
        """The units of the inputs whose names do not tell them."""
        units = {name: load.unit for name, load in self._loads.items()} | dict.fromkeys(
            self._bars, "kN/m"
        )
        return units | dict.fromkeys((*LEVELS, "ends", "centre", "radius"), "m")

    @property
    def _loads(self) -> dict[str, Load]:
        return {f"load{n}": load for n, load in enumerate(self.loads or (), 1)}

    @property
    def _bars(self) -> dict[str, Reinforcement]:
        return {f"reinforcement{n}": bar for n, bar in enumerate(self.reinforcement or (), 1)}

    @property
    def _is_stated(self) -> bool:
        return not isinstance(self._family, str)

    @property
    def _has_water_table(self) -> bool:
        return any(
            each is not None for each in (self.water_table, self.water_level, self.water_depth)
        )

    @property
    def _has_piezometric_line(self) -> bool:
        return any(layer.piezometric_line is not None for layer in self.layers)

    def _has_chart(self, varying: Collection[str]) -> bool:
        """Whether one material's c / (γ H) and tan φ are all that vary, on Bishop's circles."""
        layer, *others = self.layers
        if (
            others
            or self._method != "bishop"
            or self._is_stated
            or self.loads
            or self.reinforcement
        ):
            return False
        extras = (
            self.crack_depth,
            self.standing_water,
            layer.piezometric_line,
            layer.saturated_unit_weight,
        )
        if layer._is_undrained or any(each is not None for each in extras):
            return False
        return self._fixed_in_chart.isdisjoint(map(input_name, varying))

    @property
    def _scales_with_height(self) -> bool:
        """Whether the height is the only length, so that one chart serves every height."""
        lengths = (self.ground, self.base, self.min_depth, self.ends, self.berm)
        return not self._has_water_table and all(length is None for length in lengths)

    @cached_property
    def _fixed_in_chart(self) -> frozenset[str]:
        """The inputs that a one-material slope's chart is made for. If one varies, it is no use."""
        names = {*_SHAPE, "ru", "seismic_coefficient", *LEVELS} - {"height"}
        if not self._scales_with_height:
            names.add("height")
        if self._has_water_table:
            names |= {"unit_weight", "unit_weight1", "water_unit_weight"}
        return frozenset(names)

    def _prepare(self) -> None:
        self._set("layers", materials(Layer, self.layers, "layer"))
        self._set("water_table", section.as_water_table(self.water_table))
        for key, kind, what in (
            ("loads", Load, "load"),
            ("reinforcement", Reinforcement, "reinforcement"),
        ):
            if (given := getattr(self, key)) is not None:
                self._set(key, build_each(kind, given, key, what) or None)  # so none is saved
        self._set("ends", as_ends(self.ends))
        self._check_ground()
        self._check_layers()
        self._check_term()

    def _check_ground(self) -> None:
        face_given = [self.height is not None, self.angle is not None]
        by_ground = self.ground is not None and not any(face_given)
        by_face = self.ground is None and all(face_given)
        if not (by_ground or by_face):
            raise InputError("Give either ground, or both height and angle.")
        if self.ground is not None:
            self._set("ground", lines.polyline("ground", self.ground))
            if len({y for _, y in self.ground}) == 1:
                raise InputError("ground is level, so there is no slope.")
        benches = [self.bench_height is not None, self.berm is not None]
        if any(benches) and not (all(benches) and by_face):
            raise InputError("Benches need height, angle, bench_height and berm, and no ground.")

    def _check_layers(self) -> None:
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
        is_wet = self._has_water_table or self.standing_water is not None
        for n, layer in enumerate(self.layers, 1):
            if layer.saturated_unit_weight and not is_wet and layer.piezometric_line is None:
                raise InputError(
                    f"Layer {n} has a saturated_unit_weight, but no water table to lie under."
                )

    def _check_term(self) -> None:
        undrained = [layer for layer in self.layers if layer._is_undrained]
        if self.term is not None:
            check_choice("term", self.term, ("short", "long", "both"))
            if not undrained:
                raise InputError("term needs an undrained layer. Give one su, or undrained=True.")
        elif any(
            value is not None for layer in undrained for value in layer._drained()._stated.values()
        ):
            raise InputError(
                'A layer is undrained, and has c or phi as well. Give term = "both" for the short '
                'and the long term, or "short" or "long" for one.'
            )

    def _terms(self) -> dict[str, Self]:
        return self._both_terms if self.term == "both" else {}

    @cached_property
    def _both_terms(self) -> dict[str, Self]:
        return {f"{term} term": replace(self, term=term) for term in ("short", "long")}

    @cached_property
    def _slots(self) -> list[Slot]:
        return [slot for term in self._terms().values() for slot in term._slots] or super()._slots

    def _those_taken(self, values: Mapping[str, Values]) -> dict[str, Values]:
        return {name: value for name, value in values.items() if name in self.variable_names}

    def _governing(self, values: Mapping[str, Values]) -> tuple[Self, dict[str, Values]]:
        """The term in which FS is least, and those of the values that it takes."""
        self._read(values)
        terms = [(term, term._those_taken(values)) for term in self._terms().values()]
        if not terms:
            return self, dict(values)
        return min(terms, key=lambda each: each[0]._critical(each[1])[2][0, -1])

    def __post_init__(self) -> None:
        super().__post_init__()
        section.profile_of(self._geometry(Inputs(**self._scalars)))

    def _materials(self) -> dict[str, Any]:
        return numbered([each._drained() if self.term == "long" else each for each in self.layers])

    def _scalar_inputs(self) -> dict[str, float | None]:
        scalars = super()._scalar_inputs()
        for n, layer in enumerate(self.layers, 1):
            scalars[f"unit_weight{n}"] = layer.unit_weight
            if layer.saturated_unit_weight is not None:
                scalars[f"saturated_unit_weight{n}"] = layer.saturated_unit_weight
        scalars |= {name: load._amount for name, load in self._loads.items()}
        scalars |= {name: bar.force for name, bar in self._bars.items()}
        unset = {
            name for name in (*_OPTIONAL, "height", "angle", "unit_weight") if scalars[name] is None
        }
        # These two count as 0 unless they are stated, so they can vary all the same.
        unset -= (
            {"water_rise"} if self.water_table is not None or self._has_piezometric_line else set()
        )
        unset -= {"crack_water"} if self.crack_depth is not None else set()
        return {name: value for name, value in scalars.items() if name not in unset}

    def _replace(self, scalars: dict[str, Any]) -> Self:
        own = {name: value for name, value in scalars.items() if not name[-1].isdigit()}
        layers = tuple(
            replace(
                layer, **{key: scalars[f"{key}{n}"] for key in _WEIGHTS if f"{key}{n}" in scalars}
            )
            for n, layer in enumerate(self.layers, 1)
        )
        if all(layer.unit_weight is not None for layer in layers):
            own.setdefault("unit_weight", None)
        loads = [
            load._with_amount(scalars[k]) if k in scalars else load
            for k, load in self._loads.items()
        ]
        bars = [replace(bar, force=scalars.get(k, bar.force)) for k, bar in self._bars.items()]
        return replace(self, layers=layers, loads=tuple(loads), reinforcement=tuple(bars), **own)

    def _read(self, values: Mapping[str, Values]) -> tuple[Inputs, list[Strength], tuple[int, ...]]:
        for name in _OPTIONAL:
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
        require_positive(given, "bench_height")
        require_not_negative(given, "min_depth", "berm")
        section.check_water(self.water_table, self._has_piezometric_line, self.ground, given)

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
        return notes + self._notes_on_datums(geometry)

    def _notes_on_datums(self, geometry: Geometry) -> list[Note]:
        profile, notes = section.profile_of(geometry), []
        for k, layer in enumerate(self._materials().values()):
            is_constant = layer.su is not None and not (
                layer.su_gradient or layer.su_relative_gradient
            )
            is_level = np.ptp(profile.tops[0, :, k]) < lines.SNAP
            if geometry.strata[k].datum == "top" and not (
                is_constant or is_level or layer.su_gradient == 0
            ):
                finding = (
                    f"The top of {layer.name or f'layer {k + 1}'} is not level, and any change "
                    "of its su with depth counts from that top."
                )
                cure = 'In a cut, give the layer the ground as it was as its datum, or "crest".'
                notes.append(caution("datum", finding, cure))
        return notes

    def _lies_above_water(self, material: int) -> bool:
        bottom, table = self.layers[material].bottom, self.water_table
        if self.layers[material].piezometric_line is not None or self.water_depth is not None:
            return False
        if bottom is None or self.ru or table == "ground":
            return False
        levels = [level for level in (self.water_level, self.standing_water) if level is not None]
        if table is not None:
            levels.append(lines.extent(table)[1] + (self.water_rise or 0))
        return lines.extent(bottom)[0] >= max(levels, default=-math.inf)

    def factors(self, given: Inputs, strengths: list[Strength]) -> Floats:
        if self._terms():
            (short, long), count = self._terms().values(), len(self.layers)
            return np.minimum(
                short.factors(given, strengths[:count]), long.factors(given, strengths[count:])
            )
        if self._has_chart(_varying(given)):
            chart, a, _ = self._chart(given, strengths[0].c)
            return chart.factors(a, strengths[0].tan_phi)
        return self._in_full(given, strengths)[0]

    # From the inputs to the engine.

    @staticmethod
    def _filled_in(given: Inputs) -> Inputs:
        return Inputs(**dict.fromkeys((*_OPTIONAL, "height", "angle")) | vars(given))

    def _geometry(self, given: Inputs) -> Geometry:
        given = self._filled_in(given)
        ground = self.ground or section.faces(
            given.height, given.angle, given.bench_height, given.berm
        )
        table = ground if self.water_table == "ground" else self.water_table
        if table is not None and given.water_rise is None:
            section.check_under_ground(table, ground, self.standing_water)
        if given.water_level is not None or given.water_depth is not None:
            table = 0.0 if given.water_depth is None else ground  # each case then moves it
        strata = (
            Stratum(
                layer.bottom,
                layer.piezometric_line,
                ("top" if layer.datum is None else layer.datum) if layer._is_undrained else None,
                layer.saturated_unit_weight is not None,
            )
            for layer in self._materials().values()
        )
        return Geometry(
            ground,
            tuple(strata),
            water_table=table,
            base=None if given.base is None else float(given.base),
            strips=tuple(load._strip(ground) for load in self._loads.values()),
            crack=float(given.crack_depth or 0),
            bars=tuple(bar._bar(ground) for bar in self._bars.values()),
        )

    @property
    def _leaves_out_level_ground(self) -> bool:
        """There a load fails in bearing or water bursts a crack, which is not the slope's doing."""
        return bool(self.loads or self.crack_depth) and self.ends is None and not self._is_stated

    def _slip_search(self, given: Inputs) -> Search:
        from pycopgeo.structures.slope.search import search_of  # which imports numba

        min_depth = float(self._filled_in(given).min_depth or 0)
        limits = Limits(min_depth, self.ends, self._family, not self._leaves_out_level_ground)
        return search_of(self._geometry(given), limits, self._method)

    def _by_default_deeper_than(self, depth: float) -> Self:
        return (
            self
            if self.min_depth is not None or self._is_stated
            else replace(self, min_depth=depth)
        )

    def _notes_on_slides(
        self, values: Mapping[str, float], factor: float, depth: float
    ) -> list[Note]:
        """Of one case, whose critical surface has that FS and depth."""
        slides = Slides(self)

        def weaker(other: Structure) -> float | None:
            found = float(cast(SlicedSlope, other)._critical(values)[2][0, -1])
            return found if found < (1 - 5 * slides.tolerance) * factor else None

        notes = (
            [skin_note("This is a skin slide", slides.skin_depth)]
            if depth < slides.skin_depth
            else []
        )
        notes += [each.note(f"one has FS = {found:.3g}") for each, found in slides.graver(weaker)]
        return [
            *input_notes(self, values),
            *self._notes_on_other_shapes(values, "these values"),
            *notes,
        ]

    def _notes_on_mechanics(self, values: Mapping[str, Values], where: str) -> list[Note]:
        """On the method and the shapes of slip, in the one case that is described by `where`."""
        return self._notes_on_other_shapes(values, where)

    def _notes_on_other_shapes(self, values: Mapping[str, Values], where: str) -> list[Note]:
        if self._family != "circles":
            return []
        from pycopgeo.structures.slope.search import search_of

        search, case, circle = self._critical(values)
        limits = search.limits._replace(surfaces="any")
        least = search_of(search.geometry, limits, "spencer").least(case)[0, -1]
        if not 0 < least < (1 - _FAR_LOWER) * circle[0, -1]:
            return []
        finding = (
            f"At {where}, a surface that is not a circle has FS = {least:.3g}, where the critical "
            f"circle has {circle[0, -1]:.3g}. Circles overstate the safety of this slope."
        )
        return [caution("not_circular", finding, 'Use a Slope with surfaces = "any".')]

    def _lifted_limits(self) -> Iterator[LeftOut]:
        """Each limit lifted in turn, and then all together."""
        lifts: list[tuple[str, str, dict[str, Any]]] = []
        if self.min_depth and not self._is_stated:
            what = f"Slides less than {self.min_depth:.3g} m deep"
            lifts.append((what, "To count them, give min_depth = 0.", {"min_depth": 0.0}))
        if self.ends is not None:
            lifts.append(("Slides outside ends", "To count them, widen ends.", {"ends": None}))
        if self._is_stated:
            what = (
                f"{'Circles' if self._method == 'bishop' else 'Surfaces'} other than the stated one"
            )
            lifts.append(
                (what, "To count them, leave out surfaces.", {"surfaces": self._searching})
            )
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

    def _unit_weights(self, given: Inputs) -> tuple[list[Values], list[Values]]:
        """Of each layer: above its water, and below."""
        own = [getattr(given, f"unit_weight{n}") for n in self._materials()]
        moist = [given.unit_weight if weight is None else weight for weight in own]
        return moist, [
            getattr(given, f"saturated_unit_weight{n}", w) for n, w in enumerate(moist, 1)
        ]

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
        pressures += [getattr(given, name) for name in self._bars]
        rise = given.water_rise if given.water_level is None else given.water_level
        rise = rise if given.water_depth is None else -given.water_depth
        lowest = min(y for _, y in self.ground or [(0, 0)])  # the profile's origin
        pond = DRY if given.standing_water is None else given.standing_water - lowest
        levels = [
            0.0 if each is None else each
            for each in (given.crack_water, rise, given.water_rise, pond)
        ]
        actions = table([given.ru, given.seismic_coefficient, given.water_unit_weight, *levels])
        c, tan_phi = map(table, zip(*strengths, strict=True))
        moist, saturated = map(table, self._unit_weights(given))
        return Cases(
            c, tan_phi, moist, saturated, table(pressures), actions.view(ACTIONS)[:, 0]
        ), shape

    def _in_full(self, given: Inputs, strengths: list[Strength]) -> tuple[Array, Array]:
        """The least FS of each case, and the depth of its surface."""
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
            factor[rows], depth[rows] = found[:, -1], search.measured(found).depth
        return factor.reshape(shape), depth.reshape(shape)

    def _chart(self, given: Inputs, c: Values) -> tuple[StabilityChart, Values, Values]:
        """With c / (γ H), and H."""
        from pycopgeo.structures.slope.search import chart_of

        (gamma,), own = self._unit_weights(given)[0], Inputs(**self._scalars)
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
            raise InputError(
                "A slip surface belongs to one set of values; give numbers, not arrays."
            )
        search, case = self._slip_search(given), self._cases(given, strengths)[0]
        return search, case, search.least(case)


def _varying(given: Inputs) -> list[str]:
    """Only the values given for this call are arrays."""
    return [name for name, value in vars(given).items() if type(value) is np.ndarray]


def _shape(given: Inputs, strengths: list[Strength]) -> tuple[int, ...]:
    values = [*vars(given).values(), *(value for strength in strengths for value in strength)]
    return np.broadcast_shapes(*{getattr(value, "shape", ()) for value in values})
