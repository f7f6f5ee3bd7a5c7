"""The least Spencer FS of a section over concave-upward polylines, by annealing from many starts.

It shares no code with pycopgeo. Standing water is a pressure on the ground, interslice forces are
total, and pore pressure is at most the vertical stress. A solution is admissible if its interslice
inclination θ is between -10° and 80°, and m_α = cos(α - θ) + sin(α - θ) tan φ / FS is at least 0.2
in every slice. Spencer's equations often have two roots. Only that counts at which the FS of
forces rises through the FS of moments as θ grows. The other can meet both limits and be absurd:
0.68 for the James Bay dyke. The further rules of the manual's page on slopes are in `is_sound`.
A crack cuts a surface where, from its head, it first is that deep, or else where it is deepest.

A section is a mapping of `CircularSlip`'s arguments, with every strength stated and strip loads
placed by x. A layer may have a constant su, and a load a pressure at each edge. The compiled
functions know only slides to the left: the others are those of the mirror image.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
from brute_force import BruteForce
from numba import njit
from ordinary_sections import _face, _soil, _with_actions, mirrored

WATER = 9.81
DRY = -1e9
LEAST_M = 0.2
LOWEST, HIGHEST, STEP = np.radians([-10.0, 80.0, 5.0])
NONE = np.inf, np.nan, np.nan
ABOVE = 1e-6  # a point on a layer's bottom is put so far above it, and is in that layer


class Found(NamedTuple):
    fs: float
    points: np.ndarray


class Solution(NamedTuple):
    """`theta` is in degrees, and `m_alpha` is the least of any slice."""

    fs: float
    theta: float
    m_alpha: float


class Facing(NamedTuple):
    """`lines` are the ground, each layer's bottom and the water, all straight between the `x`."""

    x: np.ndarray
    lines: np.ndarray
    soils: np.ndarray
    loads: np.ndarray
    base: float
    pond: float
    ru: float
    seismic: float
    crack: float
    filled: float
    min_depth: float
    shortest: float
    downhill: bool


@njit(cache=True, inline="always")
def level(xs, ys, x):
    k = min(max(np.searchsorted(xs, x), 1), len(xs) - 1)
    return ys[k - 1] + (ys[k] - ys[k - 1]) * (x - xs[k - 1]) / (xs[k] - xs[k - 1])


@njit(cache=True, error_model="numpy")
def unbalanced(slices, moment, theta, k):
    """The moment that is left when the forces balance at θ, with that k = 1 / FS and least m_α.

    The net interslice force on a slice is Q = (k R - D) / m_α, where R is its strength and D its
    driving force with no interslice forces. It acts through the middle of the base.
    """
    sin_t, cos_t, low, high = math.sin(theta), math.cos(theta), 0.0, 1e3
    for i in range(len(slices)):
        sin_a, cos_a, tan_phi = slices[i, 2], slices[i, 3], slices[i, 4]
        along, across = cos_a * cos_t + sin_a * sin_t, (sin_a * cos_t - cos_a * sin_t) * tan_phi
        if across < 0:
            high = min(high, (0.02 - along) / across)
        elif along < 0.02:
            low = max(low, (0.02 - along) / (across + 1e-300))
    if not low < k < high:
        k = low + min(1.0, (high - low) / 2)
    for _ in range(40):
        if high - low < 1e-6:
            break
        force, slope, turning, rate, least = 0.0, 0.0, moment, 0.0, np.inf
        for i in range(len(slices)):
            sin_a, cos_a, strength = slices[i, 2], slices[i, 3], slices[i, 5]
            across = (sin_a * cos_t - cos_a * sin_t) * slices[i, 4]
            m = cos_a * cos_t + sin_a * sin_t + across * k
            q = (k * strength - slices[i, 6]) / m
            dq, arm = (strength - q * across) / m, slices[i, 0] * sin_t - slices[i, 1] * cos_t
            force, slope, least = force + q, slope + dq, min(least, m)
            turning, rate = turning + q * arm, rate + dq * arm
        step = -force / slope
        if abs(step) < 1e-5 * k:
            return turning + rate * step, k + step, least
        low, high = (k, high) if force < 0 else (low, k)
        k = k + step if low < k + step < high else min((low + high) / 2, 2 * k)
    return np.nan, 1.0, 0.0


@njit(cache=True, error_model="numpy")
def is_sound(slices, moment, theta, k):
    """No base is 70° from θ, the moments depend on θ, and little rests on a negative θ or shear."""
    sin_t, cos_t, thrust, thrusts = math.sin(theta), math.cos(theta), 0.0, 0.0
    shears = np.empty(len(slices))
    for i in range(len(slices)):
        x, _, sin_a, cos_a, tan_phi, strength, driving = slices[i]
        along = cos_a * cos_t + sin_a * sin_t
        if along < math.cos(math.radians(70)):
            return False
        thrusts += abs(thrust) * (x - slices[max(i - 1, 0), 0])
        m = along + (sin_a * cos_t - cos_a * sin_t) * tan_phi * k
        thrust += cos_t * (k * strength - driving) / m
        shears[i] = driving + along * (k * strength - driving) / m
    if np.maximum(-shears, 0).sum() > 0.03 * np.abs(shears).sum():
        return False
    if theta < 0 and k > 1.03 * unbalanced(slices, moment, 0.0, k)[1]:
        return False
    before = unbalanced(slices, moment, theta - 1e-3, k)[0]
    after = unbalanced(slices, moment, theta + 1e-3, k)[0]
    return (before - after) / 2e-3 * cos_t**2 >= 0.2 * thrusts


@njit(cache=True, error_model="numpy")
def spencer(slices, moment, start):
    """Steps away from θ = `start`, up and down in turn, until the moment falls through 0."""
    first, k, m = unbalanced(slices, moment, start, 1.0)
    if m >= LEAST_M and np.ptp(slices[:, 2]) + np.ptp(slices[:, 4]) < 1e-9:  # any θ suits a plane
        return 1 / k, start, m
    last = np.array([[start, first, k], [start, first, k]])
    for step in range(36):
        a, at_a, k = last[step % 2]
        b = max(a - STEP, LOWEST) if step % 2 else min(a + STEP, HIGHEST)
        if a == b:
            continue
        at_b, k, m = unbalanced(slices, moment, b, k)
        last[step % 2] = b, at_b, k
        if not (at_a * at_b <= 0 and (at_b - at_a) * (b - a) < 0):
            continue
        for _ in range(30):  # the Illinois method
            c = b - at_b * (b - a) / (at_b - at_a)
            at_c, k, m = unbalanced(slices, moment, c, k)
            if abs(c - b) < 1e-6 or np.isnan(at_c):
                break
            a, at_a = (b, at_b) if at_b * at_c < 0 else (a, at_a / 2)
            b, at_b = c, at_c
        return (1 / k, c, m) if m >= LEAST_M and is_sound(slices, moment, c, k) else NONE
    return NONE


@njit(cache=True, error_model="numpy")
def corners(px, py, s):
    """Each x over a surface at which it or a line bends, with the surface's y and its depth."""
    found, j, n = np.empty((len(px) + len(s.x), 3)), np.searchsorted(s.x, px[0], "right"), 0
    for i in range(len(px)):
        while s.x[j] < px[i]:
            y = py[i - 1] + (py[i] - py[i - 1]) * (s.x[j] - px[i - 1]) / (px[i] - px[i - 1])
            found[n] = s.x[j], y, s.lines[0, j] - y
            j, n = j + 1, n + 1
        share = (px[i] - s.x[j - 1]) / (s.x[j] - s.x[j - 1])
        found[n] = px[i], py[i], (1 - share) * s.lines[0, j - 1] + share * s.lines[0, j] - py[i]
        n += 1
    return found[:n]


@njit(cache=True, error_model="numpy")
def rate(px, py, s, count):
    """FS, θ and the least m_α of the slide to the left on a polyline, in about `count` slices.

    With a `count` of 0, each stretch between bends and crossings has two, at Gauss's points. Its
    forces are linear in x and its moments quadratic, so that is exact unless the cap on u acts.
    """
    xs, lines, soils, loads = s.x, s.lines, s.soils, s.loads
    if px[0] <= xs[0] or px[-1] >= xs[-1] or py.min() < s.base - ABOVE:
        return NONE
    if math.hypot(px[-1] - px[0], py[-1] - py[0]) < s.shortest:
        return NONE
    for i in range(1, len(px)):
        if px[i] - px[i - 1] < 1e-7:  # it would have no slice, and so no m_α and no strength
            return NONE
    nodes = corners(px, py, s)
    depth = nodes[:, 2]
    if depth.min() < -ABOVE or depth.max() < max(s.min_depth - ABOVE, ABOVE):
        return NONE
    if s.downhill and (nodes[:, 1] + depth).max() < py[0] + ABOVE:
        return NONE

    last, moment, thrust = len(nodes) - 1, 0.0, 0.0
    if s.crack:
        crack = min(s.crack, depth.max())
        while depth[last - 1] < crack:
            last -= 1
        share = (crack - depth[last]) / (depth[last - 1] - depth[last])
        nodes[last] += share * (nodes[last - 1] - nodes[last])
        tip = nodes[last, 1]
        water = max(s.filled * crack, min(s.pond - tip, crack))
        over = max(s.pond - tip - crack, 0.0)
        thrust = WATER * (water**2 / 2 + over * crack)
        moment = WATER * (water**3 / 6 + over * crack**2 / 2)

    widest = (nodes[last, 0] - px[0]) / max(count, 1)
    slices, n, j = np.empty((count + 2 * (last + 1) * len(lines), 7)), 0, 1
    at, gradient = np.empty(len(lines)), np.empty(len(lines))
    for i in range(last):
        x0, y0, run = nodes[i, 0], nodes[i, 1], nodes[i + 1, 0] - nodes[i, 0]
        if run < 1e-9:
            continue
        while xs[j] < x0 + run / 2:
            j += 1
        for line in range(len(lines)):
            gradient[line] = (lines[line, j] - lines[line, j - 1]) / (xs[j] - xs[j - 1])
            at[line] = lines[line, j - 1] + gradient[line] * (x0 - xs[j - 1])
        tan_a = (nodes[i + 1, 1] - y0) / run
        cos_a = 1 / math.sqrt(1 + tan_a**2)
        sin_a, left = tan_a * cos_a, 0.0
        while left < run:
            right = run
            for line in range(1, len(lines)):
                crossing = (at[line] - y0) / (tan_a - gradient[line])
                if left + 1e-9 < crossing < right - 1e-9:
                    right = crossing
            pieces = math.ceil((right - left) / widest) if count else 2
            b = (right - left) / pieces
            for piece in range(pieces):
                t = left + (piece + 0.5 if count else 1 + (2 * piece - 1) / math.sqrt(3)) * b
                x, y, ground = x0 + t, y0 + tan_a * t, at[0] + gradient[0] * t
                top, stress, lever, c, tan_phi = ground, 0.0, 0.0, 0.0, 0.0
                for layer in range(len(soils)):
                    bottom = at[layer + 1] + gradient[layer + 1] * t
                    bottom = y if bottom < y + 1e-9 or layer == len(soils) - 1 else bottom
                    if bottom < top:
                        c, tan_phi = soils[layer, 0], soils[layer, 1]
                        stress += soils[layer, 2] * (top - bottom)
                        lever += soils[layer, 2] * (top - bottom) * ((top + bottom) / 2 - y)
                        top = bottom
                table = max(min(at[-1] + gradient[-1] * t, ground), s.pond)
                pore = s.ru * stress + WATER * max(table - y, 0.0)
                flood = WATER * max(s.pond - ground, 0.0)
                outward = (s.seismic * stress - flood * gradient[0]) * b
                moment += (s.seismic * lever - flood * gradient[0] * (ground - y)) * b
                stress += flood
                for q in range(len(loads)):
                    share = (x - loads[q, 0]) / (loads[q, 1] - loads[q, 0])
                    if 0 < share < 1:
                        stress += (1 - share) * loads[q, 2] + share * loads[q, 3]
                normal = stress * b * cos_a - outward * sin_a - min(pore, stress) * b / cos_a
                strength = c * b / cos_a + normal * tan_phi
                driving = stress * b * sin_a + outward * cos_a
                slices[n] = x - px[0], y - py[0], sin_a, cos_a, tan_phi, strength, driving
                n += 1
            left = right
    if thrust and n:  # on the last slice
        moment += thrust * (nodes[last, 1] - py[0] - slices[n - 1, 1])
        slices[n - 1, 5] -= thrust * slices[n - 1, 2] * slices[n - 1, 4]
        slices[n - 1, 6] += thrust * slices[n - 1, 3]
    start = 0.7 * math.atan2(py[-1] - py[0], px[-1] - px[0])
    return spencer(slices[:n], moment, max(start, 0.0)) if n else NONE


@njit(cache=True, error_model="numpy")
def mend(px, py, s):
    """Puts the ends on the ground, and the rest above the base, concave and deep enough."""
    py[0], py[-1] = level(s.x, s.lines[0], px[0]), level(s.x, s.lines[0], px[-1])
    if px[0] <= s.x[0] or px[-1] >= s.x[-1] or np.diff(px).min() <= 0:
        return
    for i in range(1, len(px) - 1):
        py[i] = max(py[i], s.base)
    i = 0
    while i < len(px) - 1:  # the lower convex hull
        least, to = np.inf, len(px) - 1
        for j in range(i + 1, len(px)):
            if (py[j] - py[i]) / (px[j] - px[i]) < least:
                least, to = (py[j] - py[i]) / (px[j] - px[i]), j
        for j in range(i + 1, to):
            py[j] = py[i] + least * (px[j] - px[i])
        i = to
    if s.min_depth:
        nodes, more, chord = corners(px, py, s), np.inf, (py[-1] - py[0]) / (px[-1] - px[0])
        for i in range(1, len(nodes) - 1):
            sag = py[0] + chord * (nodes[i, 0] - px[0]) - nodes[i, 1]
            more = min(more, (s.min_depth - nodes[i, 2]) / max(sag, 1e-9))
        if more > 0:
            py -= more * (py[0] + chord * (px - px[0]) - py)


@njit(cache=True, error_model="numpy")
def scatter(s, count, rng):
    """FS and seven points of surfaces of every size: bowls, and blocks along a layer's bottom."""
    factors, surfaces = np.empty(count), np.empty((count, 2, 7))
    xs, ground = s.x[1:-1], s.lines[0, 1:-1]
    height, longest = np.ptp(ground), s.x[-1] - xs[-1]
    for k in range(count):
        px, py = surfaces[k, 0], surfaces[k, 1]
        span = height * 0.05 * (longest / height / 0.05) ** (rng.random() ** 0.7)
        j = int(rng.random() * len(xs))
        px[0] = xs[j]
        if rng.random() < 0.7:
            px[0] += rng.random() * (xs[min(j + 1, len(xs) - 1)] - xs[j]) - rng.random() * span
        px[-1] = px[0] + span
        t = np.linspace(0, 1, 7)
        if k % 2:
            t[1:-1] = np.linspace(0.4 * rng.random() ** 2, 1 - 0.5 * rng.random() ** 1.5, 5)
        px[:] = px[0] + span * t
        toe, head = level(s.x, s.lines[0], px[0]), level(s.x, s.lines[0], px[-1])
        py[:] = toe + (head - toe) * t - span * 1.5 * rng.random() ** 2 * t * (1 - t)
        if k % 2:
            bottom = s.lines[1 + int(rng.random() * len(s.soils))]
            for i in range(1, 6):
                y = level(s.x, bottom, px[i])
                py[i] = y + ABOVE if y > DRY / 2 else py[i]
        mend(px, py, s)
        factors[k] = rate(px, py, s, 0)[0]
    return factors, surfaces


@njit(cache=True, error_model="numpy")
def shake(px, py, s, size, rng):
    """One random move of a run of vertices. Those on a layer's bottom mostly stay on it."""
    n, kind = len(px), rng.random()
    first = int(rng.random() * n)
    last = min(first + (0 if rng.random() < 0.5 else int(rng.random() * n)), n - 1)
    if rng.random() < 0.25:
        first, last = (0, first) if rng.random() < 0.5 else (first, n - 1)
    dx, dy = size * rng.standard_normal(), size * rng.standard_normal()
    if kind < 0.3:
        dy = 0.0
    elif kind < 0.5:
        dx = 0.0
    elif kind < 0.7:
        j = min(max(first - int(rng.random() * 2), 0), n - 2)
        angle = math.atan2(py[j + 1] - py[j], px[j + 1] - px[j])
        dx, dy = dx * math.cos(angle), dx * math.sin(angle)
    taper, stays = rng.random() if last > first else 1.0, rng.random() < 0.8
    for i in range(first, last + 1):
        share = (i - first + 1) / (last - first + 1)
        share = share if taper < 0.3 else (last - i + 1) / (last - first + 1) if taper < 0.6 else 1
        x, y = px[i] + share * dx, py[i] + share * dy
        if rng.random() < 0.05:
            nearest = s.x[np.abs(s.x - x).argmin()]
            x = nearest if abs(nearest - x) < 3 * size else x
        near = 2 * size if rng.random() < 0.1 else 2 * ABOVE * stays
        for line in range(1, len(s.lines) - 1):
            gap = abs(py[i] - level(s.x, s.lines[line], px[i]))
            if gap < near:
                y, near = level(s.x, s.lines[line], x) + ABOVE, gap
        px[i], py[i] = x, y


@njit(cache=True, error_model="numpy")
def anneal(surface, s, steps, size, heat, count, rng):
    """The best surface of a walk whose steps and temperature shrink.

    Some moves repeat the change since an earlier surface, and so follow a narrow valley.
    """
    fs = least = rate(surface[0], surface[1], s, count)[0]
    best, past, taken = surface, np.empty((64, *surface.shape)), 0
    past[:] = surface
    for step in range(steps):
        tried, cooled = surface.copy(), 0.01 ** (step / steps)
        if rng.random() < 0.2:
            tried += 1.5 * rng.random() * (surface - past[int(rng.random() * 64)])
        else:
            span = math.hypot(tried[0, -1] - tried[0, 0], tried[1, -1] - tried[1, 0])
            shake(tried[0], tried[1], s, span * size * cooled ** rng.random(), rng)
        mend(tried[0], tried[1], s)
        found = rate(tried[0], tried[1], s, count)[0]
        if found < fs * (1 + heat * cooled**1.5 * rng.standard_exponential()):
            past[taken % 64] = surface
            surface, fs, taken = tried, found, taken + 1
            if fs < least:
                best, least = surface, fs
    return least, best


def _refined(surface, segments):
    """The same surface without its idle vertices, and with its longest segments halved."""
    x, y = surface
    bent = np.r_[True, np.diff(np.arctan2(np.diff(y), np.diff(x))) > 1e-9, True]
    surface = surface[:, bent]
    while surface.shape[1] <= segments:
        turns = np.r_[0, np.diff(np.arctan2(*np.diff(surface)[::-1])), 0]
        k = np.argmax(np.hypot(*np.diff(surface)) * (0.1 + turns[:-1] + turns[1:]))
        surface = np.insert(surface, k + 1, surface[:, k : k + 2].mean(axis=1), axis=1)
    return np.ascontiguousarray(surface)


def _strength(layer):
    if "su" in layer:
        return layer["su"], 0
    return layer["c"], layer.get("tan_phi", math.tan(math.radians(layer.get("phi", math.nan))))


def _facing(section, side):
    """The section, or for `side` -1 its mirror image, with every line on one set of x."""

    def points(line):
        line = [(section["ground"][0][0], line)] if np.ndim(line) == 0 else line
        return np.array(sorted((side * x, y) for x, y in line), dtype=float).T

    ground, layers = points(section["ground"]), section["layers"]
    base, pond = (section.get(name, DRY) for name in ("base", "standing_water"))
    water = section.get("water_table", section.get("water_level", DRY))
    water = points(section["ground"] if isinstance(water, str) else water)
    water[1] += section.get("water_rise", 0)
    lines = [ground, *(points(layer.get("bottom", base)) for layer in layers), water]
    loads = np.array(
        [
            (side * q["x"], side * (q["x"] + q["width"]), *np.broadcast_to(q["pressure"], 2))
            for q in section.get("loads", ())
        ],
        dtype=float,
    ).reshape(-1, 4)
    height = np.ptp(ground[1])
    reach = 6 * height + np.ptp(ground[0])
    left, right = ground[0, 0] - reach, ground[0, -1] + reach
    x = np.unique(np.concatenate([(left, right), loads[:, :2].ravel(), *(p[0] for p in lines)]))
    for first, second in combinations([*lines, points(pond)], 2):
        gap = np.interp(x, *first) - np.interp(x, *second)
        k = np.flatnonzero(gap[:-1] * gap[1:] < -1e-12)
        x = np.union1d(x, x[k] + np.diff(x)[k] * gap[k] / (gap[k] - gap[k + 1]))
    x = x[np.r_[True, np.diff(x) > 1e-8] & (left <= x) & (x <= right)]
    others = ("ru", "seismic_coefficient", "crack_depth", "crack_water", "min_depth")
    return Facing(
        x,
        np.array([np.interp(x, *line) for line in lines]),
        np.array([(*_strength(layer), layer["unit_weight"]) for layer in layers], dtype=float),
        loads,
        float(base),
        float(pond),
        *(float(section.get(name) or 0) for name in others),
        0.01 * height,
        bool(len(loads) or section.get("crack_depth")),
    )


class AnySurface:
    """As in `CircularSlip`, a section that states no `min_depth` has none."""

    def __init__(self, section):
        stated = set(section).union(*section["layers"], *section.get("loads", ()))
        unknown = {"ends", "water_depth", "reinforcement", "inclination", "su_gradient"}
        unknown |= {"piezometric_line", "saturated_unit_weight"}
        if stated & unknown:
            raise NotImplementedError(", ".join(stated & unknown))
        self.facings = {side: _facing(section, side) for side in (1, -1)}

    def solution(self, points, slices=2000):
        """The lower of the slides either way. FS is infinite if neither is admissible and counts.

        The ends are put on the ground, since a published surface has them rounded.
        """
        found = []
        for side, facing in self.facings.items():
            x, y = np.array(sorted((side * x, y) for x, y in points), dtype=float).T.copy()
            y[[0, -1]] = np.interp(x[[0, -1]], facing.x, facing.lines[0])
            fs, theta, m_alpha = rate(x, y, facing, slices)
            found.append(Solution(fs, math.degrees(theta), m_alpha))
        return min(found)

    def factor(self, points, slices=2000):
        return self.solution(points, slices).fs

    def _starts(self, rng, count):
        """The best of each size, place and layer, so that no kind of slide crowds out the rest."""
        starts = {}
        for side, facing in self.facings.items():
            falls_away = np.diff(facing.lines[0]).max() <= 0
            factors, surfaces = scatter(facing, count // 20 if falls_away else count, rng)
            for k in np.argsort(factors)[: min(np.isfinite(factors).sum(), count // 6)]:
                x, y = surfaces[k]
                size = round(math.log2(x[-1] - x[0]))
                layer = sum(np.interp(x[3], facing.x, line) > y[3] for line in facing.lines[1:-1])
                kind = side, size, round(x[3] / 2**size * 1.5), layer
                starts.setdefault(kind, (factors[k], side, surfaces[k]))
        return sorted(starts.values(), key=lambda start: start[0])

    def least(self, seed=0, effort=1):
        rng = np.random.default_rng(seed)
        found = self._starts(rng, round(24_000 * effort))
        for keep, segments, steps, size, heat in (
            (60, 5, 800, 0.2, 0.02),
            (16, 7, 3500, 0.1, 0.01),
            (5, 12, 10_000, 0.05, 0.002),
            (2, 18, 16_000, 0.03, 0.0003),
        ):
            walked = []
            for _, side, start in found[:keep]:
                walk = round(steps * effort), size, heat, 0, rng
                fs, surface = anneal(_refined(start, segments), self.facings[side], *walk)
                walked.append((fs, side, surface))
            found = sorted(walked, key=lambda each: each[0])
        return min((self._settled(*each[1:], rng) for each in found), key=lambda each: each.fs)

    def _settled(self, side, surface, rng):
        """A surface at a limit can pass it when cut into many slices, so the last walk has them."""
        _, surface = anneal(surface, self.facings[side], 300, 0.003, 0.0, 2000, rng)
        points = (surface.T * (side, 1))[::side]
        return Found(self.factor(points), points)


def _seams(rng):
    """One face or a few benches, over one or two thin seams."""
    height, run = _face(rng, (5, 25), (18, 55))
    faces, berm, ground = rng.choice([1, 1, 1, 2, 3]), rng.uniform(2, 6), []
    for k in range(faces):
        x = k * (run / faces + berm)
        ground += [(x, k * height / faces), (x + run / faces, (k + 1) * height / faces)]
    run = ground[-1][0]
    x = np.array([-run - height, run * rng.uniform(0.2, 1.2), 2 * run + 2 * height])
    dips = np.full(2, rng.choice([0, rng.uniform(0.03, 0.3), rng.uniform(-0.15, -0.03)]))
    if rng.random() < 0.3:
        dips[1] += rng.uniform(-0.15, 0.3)
    shape = np.r_[0, np.cumsum(dips * np.diff(x))]
    top = shape - np.interp(0, x, shape) + height * rng.uniform(-0.4, 0.5)
    layers = []
    for _ in range(rng.choice([1, 1, 2])):
        bottom = top - 0.05 * 20 ** rng.random()
        above, below = (list(zip(x.tolist(), y.tolist(), strict=True)) for y in (top, bottom))
        layers += [_soil(rng, c=(8, 30), bottom=above), _soil(rng, (0, 6), (8, 18), bottom=below)]
        top = bottom - height * rng.uniform(0.1, 0.4)
    layers.append(_soil(rng, c=(15, 40)))
    return {"ground": ground, "layers": layers, "base": float(min(top.min(), 0) - 0.3 * height)}


def seam_section(seed):
    """The arguments of a `Slope` with thin seams, whose circles have an FS of 0.9 to 2.5."""
    rng = np.random.default_rng(seed)
    while True:
        drawn = _with_actions(_seams(rng), rng, two_faces=False) | {"min_depth": 1.0}
        if 0.9 < BruteForce(drawn).roughly() < 2.5:
            return mirrored(drawn) if rng.random() < 0.5 else drawn
