"""The least Bishop FS of a section, from many thousands of circles cut into equal slices.

It shares no code with pycopgeo, and little method: standing water is a pressure on the ground
here, and the root is bracketed. A section is a mapping of `CircularSlip`'s arguments, with every
strength stated, and loads placed by x.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

WATER = 9.81
DRY = -1e9


class Found(NamedTuple):
    """`circle` is the x of its two ends, and half the angle that it subtends."""

    fs: float
    circle: np.ndarray


@njit(cache=True)
def level(lines, number, x):
    k = 1
    while lines[number, k, 0] < x:
        k += 1
    x0, x1 = lines[number, k - 1, 0], lines[number, k, 0]
    y0, y1 = lines[number, k - 1, 1], lines[number, k, 1]
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


@njit(cache=True)
def bishop(circle, lines, soils, loads, others, count):
    """`lines` are the ground, each layer's bottom and the water table."""
    base, pond, ru, seismic, crack, filled, shortest, min_depth, downhill = others
    x1, x2, half = circle
    y1, y2 = level(lines, 0, x1), level(lines, 0, x2)
    chord, tilt = math.hypot(x2 - x1, y2 - y1), math.atan2(y2 - y1, x2 - x1)
    if x2 <= x1 or chord < shortest or half < 0.005 or abs(tilt) + half > math.pi / 2:
        return np.inf
    radius = chord / 2 / math.sin(half)
    xc, yc = x1 - radius * math.sin(tilt - half), y1 + radius * math.cos(tilt - half)
    if (x1 < xc < x2 and yc - radius < base) or (downhill and y1 == y2):
        return np.inf
    for x, y in lines[0]:
        if x1 < x < x2 and math.hypot(x - xc, y - yc) > radius and y < yc:
            return np.inf

    side = 1.0 if y2 >= y1 else -1.0
    toe, head, driving = tilt - side * half, tilt + side * half, 0.0
    if crack or min_depth:
        angles = np.linspace(head, toe, 5 * count)
        depths = np.empty(len(angles))
        for k, a in enumerate(angles):
            depths[k] = level(lines, 0, xc + radius * math.sin(a)) - yc + radius * math.cos(a)
        if depths.max() < min_depth:
            return np.inf
        if crack:
            k = np.argmax(depths >= min(crack, depths.max()))
            head = angles[k]
            if k and depths[k] > crack:
                head += (angles[k - 1] - head) * (depths[k] - crack) / (depths[k] - depths[k - 1])
            tip, depth = yc - radius * math.cos(head), min(crack, depths[k])
            water = max(filled * depth, min(pond - tip, depth))
            over = max(pond - tip - depth, 0.0)
            driving += WATER * water**2 / 2 * (yc - tip - water / 3)
            driving += WATER * over * depth * (yc - tip - depth / 2)

    edges = np.linspace(min(toe, head), max(toe, head), count + 1)
    shear, tilts, turning, shaking = np.empty(count), np.empty(count), 0.0, 0.0
    for k in range(count):
        left, right = xc + radius * math.sin(edges[k]), xc + radius * math.sin(edges[k + 1])
        alpha = (edges[k] + edges[k + 1]) / 2
        x, y, b = xc + radius * math.sin(alpha), yc - radius * math.cos(alpha), right - left
        ground = top = level(lines, 0, x)
        weight, c, tan_phi = 0.0, 0.0, 0.0
        for layer in range(len(soils)):
            bottom = min(max(level(lines, layer + 1, x), y), top)
            if bottom < top:
                c, tan_phi, gamma = soils[layer]
                weight += gamma * (top - bottom) * b
                shaking += seismic * gamma * (top - bottom) * b * (yc - (top + bottom) / 2)
            top = bottom
        pore = ru * weight + WATER * b * max(min(level(lines, -1, x), ground) - y, pond - y, 0)
        flood = WATER * max(pond - ground, 0)
        if flood:
            turning -= flood * (level(lines, 0, right) - level(lines, 0, left)) * (yc - ground)
        weight += flood * b
        for start, end, pressure in loads:
            weight += pressure * max(min(end, right) - max(start, left), 0)
        turning += weight * (x - xc)
        shear[k] = (c * b + max(weight - pore, 0) * tan_phi) / math.cos(alpha)
        tilts[k] = math.tan(alpha) * tan_phi
    if not downhill:
        side = 1.0 if turning >= 0 else -1.0
    driving = (driving + side * turning + shaking) / radius
    if driving < 1e-9:
        return np.inf

    # Above the greatest pole of m_alpha, the resistance that is mobilised falls as FS rises.
    tilts *= side
    low = max(-tilts.min(), 0.0)
    high = low + shear.sum() / driving
    for _ in range(14 if count < 100 else 30):
        fs, resisting = (low + high) / 2, 0.0
        for k in range(count):
            resisting += shear[k] / (fs + tilts[k] + 1e-300)
        low, high = (fs, high) if resisting > driving else (low, fs)
    return (low + high) / 2


@njit(cache=True)
def each(circles, lines, soils, loads, others, count):
    return np.array([bishop(circle, lines, soils, loads, others, count) for circle in circles])


@njit(cache=True)
def touching(circles, lines, numbers):
    """Each circle with its ends kept, and as deep as it can be without passing under a line."""
    found = circles.copy()
    for k, (x1, x2, _) in enumerate(circles):
        y1, y2, line = level(lines, 0, x1), level(lines, 0, x2), lines[numbers[k]]
        low, high = 0.005, 1.6
        for _ in range(30):
            half, tilt = (low + high) / 2, math.atan2(y2 - y1, x2 - x1)
            radius = math.hypot(x2 - x1, y2 - y1) / 2 / math.sin(half) + 1e-12
            xc, yc = x1 - radius * math.sin(tilt - half), y1 + radius * math.cos(tilt - half)
            under = False
            for j in range(len(line) - 1):
                dx, dy = line[j + 1, 0] - line[j, 0] + 1e-12, line[j + 1, 1] - line[j, 1]
                x = min(max(xc + radius * dy / math.hypot(dx, dy), line[j, 0]), line[j + 1, 0])
                if x1 < x < x2:
                    y = line[j, 1] + (x - line[j, 0]) * dy / dx
                    under |= yc - math.sqrt(max(radius**2 - (x - xc) ** 2, 0)) < y
            low, high = (low, half) if under else (half, high)
        found[k, 2] = low
    return found


def _across(line):
    points = [(0, line)] if np.ndim(line) == 0 else sorted(map(tuple, line))
    return [(-1e7, points[0][1]), *points, (1e7, points[-1][1])]


class BruteForce:
    def __init__(self, section):
        self.ground = ground = np.array(sorted(section["ground"]), dtype=float)
        self.height = np.ptp(ground[:, 1])
        self.reach = 6 * self.height + np.ptp(ground[:, 0])
        self.ends = section.get("ends")
        layers, water = section["layers"], section.get("water_level", DRY)
        water = section.get("water_table", water)
        water = np.array(_across(ground if isinstance(water, str) else water), dtype=float)
        water[:, 1] += section.get("water_rise", 0)
        bottoms = [layer.get("bottom", section.get("base", DRY)) for layer in layers]
        lines = [_across(ground), *map(_across, bottoms), list(water)]
        most = max(map(len, lines))
        loads = [(q["x"], q["x"] + q["width"], q["pressure"]) for q in section.get("loads", ())]
        downhill = bool(loads or section.get("crack_depth")) and not self.ends
        self.mechanics = (
            np.array([line + line[-1:] * (most - len(line)) for line in lines], dtype=float),
            np.array([(m["c"], m["tan_phi"], m["unit_weight"]) for m in layers], dtype=float),
            np.array(loads, dtype=float).reshape(-1, 3),
            np.array(
                [section.get(name, DRY) for name in ("base", "standing_water")]
                + [section.get(name, 0) for name in ("ru", "seismic_coefficient")]
                + [section.get(name, 0) for name in ("crack_depth", "crack_water")]
                + [0.01 * self.height, section.get("min_depth", 0), downhill],
                dtype=float,
            ),
        )

    def factors(self, circles, slices=4000):
        circles = np.array(circles, dtype=float, ndmin=2)
        (left, _), (right, _) = self.ground[[0, -1]]
        first, second = sorted(self.ends or [(left - self.reach, right + self.reach)] * 2)
        within = (first[0] <= circles[:, 0]) & (circles[:, 0] <= first[1])
        within &= (second[0] <= circles[:, 1]) & (circles[:, 1] <= second[1])
        found = np.full(len(circles), np.inf)
        found[within] = each(circles[within], *self.mechanics, slices)
        return found

    def _some_touching(self, circles, rng):
        """The least FS often lies where a circle just touches the bottom of a layer."""
        lines, some = self.mechanics[0], len(circles) // 3
        circles[:some] = touching(circles[:some], lines, rng.integers(1, len(lines) - 1, some))
        return circles

    def _scattered(self, count, rng):
        """Of every size, anywhere over the slope. A third have an end at a corner."""
        corners = np.r_[self.ground[:, 0], self.mechanics[2][:, :2].ravel()]
        span = self.height * np.exp(rng.uniform(-4.5, np.log(self.reach / self.height), count))
        span[::2] = rng.uniform(0, np.ptp(corners) + 4 * self.height, count)[::2]
        anchor = rng.uniform(corners.min(), corners.max(), count)
        share = rng.random(count)
        at_corner = rng.random(count) < 1 / 3
        anchor[at_corner] = rng.choice(corners, at_corner.sum())
        share[at_corner] = share[at_corner].round()
        ends = anchor - share * span, anchor + (1 - share) * span
        half = 0.005 + 1.5 * rng.random(count) ** 1.5
        return self._some_touching(np.column_stack([*ends, half]), rng)

    def _zoom(self, circle, sizes, tries, slices, rng):
        """Random steps that shrink. Each leaves some of the three numbers as they are."""
        best = Found(self.factors(circle, slices)[0], circle)
        for size in sizes:
            span = best.circle[1] - best.circle[0]
            steps = rng.standard_normal((tries, 3)) * (rng.random((tries, 3)) < 0.75)
            circles = self._some_touching(best.circle + size * steps * (span, span, 1), rng)
            found = self.factors(circles, slices)
            if found.min() < best.fs:
                best = Found(found.min(), circles[found.argmin()])
        return best

    def roughly(self):
        return self.factors(self._scattered(3000, np.random.default_rng(0)), 40).min()

    def least(self, *others, circles=40_000):
        """Of its own circles, and of any `others` that are offered."""
        rng = np.random.default_rng(0)
        scattered = self._scattered(circles, rng)
        scattered = scattered[np.argsort(self.factors(scattered, 40))[: circles // 8]]
        # The best of each size in each place, so that one kind of slide cannot crowd out the rest.
        size = np.round(np.log2(scattered[:, 1] - scattered[:, 0]))
        place = np.round(scattered[:, :2].mean(axis=1) / 2**size * 2)
        first = np.sort(np.unique(np.c_[size, place], axis=0, return_index=True)[1])
        found = scattered[first[:24]]
        for keep, sizes, tries, slices in (
            (4, np.geomspace(0.1, 0.01, 6), 25, 100),
            (1, np.geomspace(0.04, 0.002, 14), 30, 400),
            (1, np.geomspace(0.01, 0.0003, 16), 24, 2000),
        ):
            zoomed = [self._zoom(circle, sizes, tries, slices, rng) for circle in found]
            found = [each.circle for each in sorted(zoomed, key=lambda each: each.fs)[:keep]]
        factors = self.factors([found[0], *others], 20_000)
        return Found(float(factors.min()), [found[0], *others][factors.argmin()])
