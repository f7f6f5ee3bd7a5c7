"""The residual thrust (transfer coefficient) method on a polyline slip surface."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from numbers import Integral
from typing import NamedTuple

import numpy as np

from pycopgeo._support.errors import ConvergenceError, InputError, int_if_whole
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array, Floats, Values
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._base import Inputs, Structure
from pycopgeo.structures._checks import require, require_positive, require_within
from pycopgeo.structures._factoring import Factoring, of_slope
from pycopgeo.structures._materials import Material, Strength, materials, numbered
from pycopgeo.structures._section import Label, Line, Points, Region, Section, between
from pycopgeo.structures._stresses import ALONG, middle_range

_CHUNK = 8192  # keeps the iteration in the processor's cache
_ITERATIONS = 200
_SHARP_BEND = 25.0  # degrees, at which FS is about 5% above Spencer's


class _Block(NamedTuple):
    alpha: float  # dip of the base in the direction of sliding, radians
    length: float
    area: float
    wet_area: float
    material: int
    ends: tuple[float, float]  # x, m


@dataclass(frozen=True)
class ResidualThrust(Structure):
    """A slide on a given polyline, with one vertical-sided block on each of its segments.

    From the head down, block i passes on P_i = T_i - R_i / FS + ψ_i P_(i-1), where
    ψ_i = cos(α_(i-1) - α_i) - sin(α_(i-1) - α_i) tan φ_i / FS. No tension is passed on. FS
    leaves the toe with no thrust (the implicit form). The strengths are ``c1``, ``phi1`` or
    ``tan_phi1``, ``c2``, ... in the order of `materials`.

    Parameters
    ----------
    ground
        The ground surface, as points (x, y) in m.
    slip
        The slip surface, m, starting and ending on the ground. It slides to its lower end.
    unit_weight
        Of the sliding mass, kN/m³.
    materials
        The materials on the slip surface, each a `Material` or a mapping; one by default.
    segment_materials
        The number (from 1) of each segment's material, in the order in which `slip` is given.
        Not needed with one material, or with one for each segment in that order.
    water_table
        An elevation or a polyline, m, not above the ground.
    ru
        Pore pressure over overburden pressure, in place of a water table.
    seismic_coefficient
        Horizontal acceleration in g, in the direction of sliding.
    water_unit_weight
        kN/m³.

    Examples
    --------
    >>> from pycopgeo.structures import ResidualThrust
    >>> slide = ResidualThrust(
    ...     ground=[(0, 0), (20, 15), (50, 15)], slip=[(0, 0), (18, 4), (30, 15)],
    ...     unit_weight=20, materials=[{"name": "clay"}, {"c": 5, "phi": 32}],
    ... )
    >>> print(slide.factor_of_safety(c=15, phi=18).round(2))
    1.3
    """

    ground: Points
    slip: Points
    unit_weight: float
    materials: tuple[Material, ...] = ()
    segment_materials: tuple[int, ...] | None = None
    water_table: float | Points | None = None
    ru: float = 0.0
    seismic_coefficient: float = 0.0
    water_unit_weight: float = 9.81

    type_name = "residual_thrust"
    capabilities = frozenset({"arrays"})

    def _prepare(self) -> None:
        slip = lines.polyline("slip", self.slip)
        self._set("ground", lines.polyline("ground", self.ground))
        self._set("materials", materials(Material, self.materials, "material"))
        self._set("water_table", lines.level_or_polyline("water_table", self.water_table))
        order = self._material_numbers(len(slip) - 1)
        turned = next(iter(self.slip))[0] != slip[0][0]
        self._set("segment_materials", order[::-1] if turned else order)
        self._set("slip", slip)
        self._check_geometry()

    def _check_geometry(self) -> None:
        slip = self.slip
        (left, left_y), (right, right_y) = slip[0], slip[-1]
        if left < self.ground[0][0] or right > self.ground[-1][0]:
            raise InputError("slip reaches beyond the ends of ground; extend the ground.")
        for x, y in (slip[0], slip[-1]):
            if abs(y - (surface := lines.elevation(self.ground, x))) > lines.SNAP:
                raise InputError(
                    f"slip must end on the ground, which is at y = {surface:g} where x = {x:g}, "
                    f"not at {y:g}."
                )
        if left_y == right_y:
            raise InputError("The ends of slip are level, so it has no direction of sliding.")
        lines.check_below("slip", slip, self.ground, left, right)
        if self.water_table is not None:
            lines.check_below("water_table", self.water_table, self.ground, left, right)
        if any(block.area <= 1e-9 for block in self._blocks):
            raise InputError("A segment of slip runs along the ground, so its block is empty.")

    def _material_numbers(self, segments: int) -> tuple[int, ...]:
        given, count = self.segment_materials, len(self.materials)
        if given is None and count in (1, segments):
            return (1,) * segments if count == 1 else tuple(range(1, count + 1))
        if isinstance(given, list | tuple):
            given = tuple(map(int_if_whole, given))
        if (
            not isinstance(given, tuple)
            or len(given) != segments
            or not all(isinstance(n, Integral) and not isinstance(n, bool) for n in given)
            or set(given) != set(range(1, count + 1))
        ):
            raise InputError(
                f"segment_materials must give each of the {segments} segments of slip a material "
                f"number from 1 to {count}, and use every material; got {given!r}."
            )
        return tuple(map(int, given))

    def _materials(self) -> dict[str, Material]:
        return numbered(self.materials)

    def check(self, given: Inputs) -> None:
        require_positive(given, "unit_weight", "water_unit_weight")
        require_within(given, "[0, 1)", "ru", "seismic_coefficient")
        if self.water_table is not None:
            require(given.ru == 0, "Give a water_table or ru, not both", ru=given.ru)

    def _notes_on(self, given: Inputs) -> list[Note]:
        bends = np.degrees(lines.bends(np.array(self.slip)))
        if bends.max(initial=0) <= _SHARP_BEND:
            return []
        finding = (
            f"The slip bends by {bends.max():.0f}° at x = {self.slip[bends.argmax() + 1][0]:g}. "
            "The residual thrust then overstates FS, by about 5% at 25°, 15% at 37° and 40% at 50°."
        )
        return [caution("kink", finding, "Use a Slope, with these points as its surfaces.")]

    @cached_property
    def _blocks(self) -> list[_Block]:
        """From the head of the slide to its toe."""
        leftwards = self.slip[0][1] < self.slip[-1][1]
        dry = self.slip if self.water_table is None else lines.lower_of(self.slip, self.water_table)
        water = self.slip if self.water_table is None else self.water_table
        blocks = []
        for ((x0, y0), (x1, y1)), n in zip(
            pairwise(self.slip), self.segment_materials or (), strict=True
        ):
            block = _Block(
                alpha=np.arctan2(y1 - y0 if leftwards else y0 - y1, x1 - x0),
                length=np.hypot(x1 - x0, y1 - y0),
                area=lines.area_under(self.ground, x0, x1) - lines.area_under(self.slip, x0, x1),
                wet_area=lines.area_under(water, x0, x1) - lines.area_under(dry, x0, x1),
                material=n - 1,
                ends=(x0, x1),
            )
            blocks.append(block)
        return blocks[::-1] if leftwards else blocks

    def factors(self, given: Inputs, strengths: list[Strength]) -> Floats:
        forces = [
            force
            for block in self._blocks
            for force in _forces(given, block, strengths[block.material])
        ]
        forces = list(np.broadcast_arrays(*forces))
        flat = [force.reshape(-1) for force in forces]
        alpha = np.array([block.alpha for block in self._blocks])
        turns = -np.diff(alpha, prepend=alpha[0])
        factor = np.empty(flat[0].size)
        for start in range(0, factor.size, _CHUNK):
            part = slice(start, start + _CHUNK)
            table = np.array([force[part] for force in flat]).reshape(len(alpha), 3, -1)
            factor[part] = _solve(table, turns)
        return factor.reshape(forces[0].shape)

    def factoring(self) -> Factoring:
        return of_slope(self._scalars)

    def working_stresses(self, **values: float) -> dict[str, tuple[float, float]]:
        given, strengths, _ = self._read(values)
        factor = float(self.factors(given, strengths))
        mobilised = 1 / factor if factor > 0 else 1.0
        stresses, thrust, before = [], 0.0, self._blocks[0].alpha
        for block in self._blocks:
            sin, cos = np.sin(before - block.alpha), np.cos(before - block.alpha)
            stresses.append(self._own_stresses(given, block) + thrust * sin / block.length)
            driving, resisting, tan_phi = _forces(given, block, strengths[block.material])
            transfer = max(cos - mobilised * sin * tan_phi, 0)
            thrust = max(transfer * thrust + driving - mobilised * resisting, 0)
            before = block.alpha
        lengths = np.array([[block.length] for block in self._blocks])
        numbers = np.array([block.material + 1 for block in self._blocks])
        return {
            str(n): middle_range(np.array(stresses)[numbers == n], lengths[numbers == n])
            for n in np.unique(numbers)
        }

    def _own_stresses(self, given: Inputs, block: _Block) -> Array:
        """The effective normal stress along a block's base, from the ground above each point."""
        x = np.interp(ALONG, (0, 1), block.ends)
        base = lines.elevation(self.slip, x)
        overburden = given.unit_weight * (lines.elevation(self.ground, x) - base)
        pore = given.ru * overburden
        if self.water_table is not None:
            head = np.maximum(lines.elevation(self.water_table, x) - base, 0)
            pore = given.water_unit_weight * head
        sin, cos = np.sin(block.alpha), np.cos(block.alpha)
        return np.asarray(overburden * cos * (cos - given.seismic_coefficient * sin) - pore)

    def section(self, **strengths: float) -> Section:
        ground, slip = np.array(self.ground), np.array(self.slip)
        floor = min(ground[:, 1].min(), slip[:, 1].min()) - 0.15 * np.ptp(slip[:, 1])
        x = lines.vertices(slip[0, 0], slip[-1, 0], ground)
        drawn = [Line(self.ground, "ground"), Line(self.slip, "slip", "slip surface")]
        for x0, y0 in self.slip[1:-1]:
            drawn.append(Line(((x0, y0), (x0, float(lines.elevation(ground, x0)))), "boundary"))
        if self.water_table is not None:
            water = lines.lower_of(ground, self.water_table)
            drawn.append(Line(between(water, []), "water", "water table"))
        middles = (slip[1:] + slip[:-1]) / 2
        return Section(
            regions=(
                Region(between(ground, [(ground[0, 0], floor), (ground[-1, 0], floor)]), "rock"),
                Region(between(np.column_stack([x, lines.elevation(ground, x)]), slip), "sliding"),
            ),
            lines=tuple(drawn),
            labels=tuple(
                Label((x0, y0), self.materials[n - 1].name or str(n))
                for (x0, y0), n in zip(middles.tolist(), self.segment_materials or (), strict=True)
            ),
        )


def _forces(given: Inputs, block: _Block, strength: Strength) -> tuple[Values, Values, Values]:
    """A block's own driving force T and resisting force R, and its tan φ."""
    c, tan_phi = strength
    sin, cos = np.sin(block.alpha), np.cos(block.alpha)
    weight = given.unit_weight * block.area
    uplift = (given.ru * weight + given.water_unit_weight * block.wet_area) / cos
    normal = np.maximum(weight * (cos - given.seismic_coefficient * sin) - uplift, 0)
    driving = weight * (sin + given.seismic_coefficient * cos)
    return driving, c * block.length + normal * tan_phi, tan_phi


def _toe_thrust(table: Array, turns: Array, mobilised: Array) -> tuple[Array, Array]:
    """The thrust left at the toe when 1 / FS = `mobilised`, and its derivative."""
    thrust, slope = table[0, 0] - mobilised * table[0, 1], -table[0, 1]
    for (driving, resisting, tan_phi), turn in zip(table[1:], turns[1:], strict=True):
        friction = np.sin(turn) * tan_phi
        transfer = np.cos(turn) - mobilised * friction
        passed = (thrust > 0) & (transfer > 0)  # no tension is passed on
        slope = passed * (transfer * slope - friction * thrust) - resisting
        thrust = passed * (transfer * thrust) + driving - mobilised * resisting
    return thrust, slope


def _solve(table: Array, turns: Array) -> Array:
    """FS for each column of `table`, whose axes are block, (T, R, tan φ) and case.

    Newton's method in 1 / FS, from zero and kept within a bracket.
    """
    count = table.shape[-1]
    factor, cases, live = np.empty(count), np.arange(count), np.ones(count, dtype=bool)
    mobilised, low, high = np.zeros(count), np.zeros(count), np.full(count, np.inf)
    for _ in range(_ITERATIONS):
        thrust, slope = _toe_thrust(table, turns, mobilised)
        low = np.where(thrust > 0, mobilised, low)
        high = np.where(thrust > 0, high, mobilised)
        falling = slope < -1e-100
        newton = mobilised - thrust / np.where(falling, slope, -1.0)
        fallback = np.minimum((low + high) / 2, 2 * low + 1)
        trusted = falling & (newton >= low) & (newton <= np.minimum(high, 1e3 * (low + 1)))
        step = np.where(trusted, newton, fallback) - mobilised
        mobilised = mobilised + step

        # With no root, the toe has no strength: FS carries on below zero with its resistance.
        rootless = live & (low > 1e12)
        if rootless.any():
            pull = np.abs(table[:, 0, rootless]).max(axis=0)
            factor[cases[rootless]] = np.minimum(table[-1, 1, rootless], 0) / pull
        done = live & ~rootless & (np.abs(step) <= 1e-11 * mobilised)
        with np.errstate(divide="ignore"):  # a mass that nothing drives has an infinite FS
            factor[cases[done]] = 1 / mobilised[done]
        live &= ~(done | rootless)
        if not live.any():
            return factor
        if live.mean() < 0.5:
            table, cases, mobilised = table[..., live], cases[live], mobilised[live]
            low, high, live = low[live], high[live], live[live]
    raise ConvergenceError(
        f"The residual thrust did not converge in {np.count_nonzero(live)} of {count} cases."
    )
