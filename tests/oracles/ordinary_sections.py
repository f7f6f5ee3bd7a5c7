"""Seeded sections of the kinds that engineers draw, and for each a question whose answer is known.

Dividing every strength by the least FS puts a section exactly at failure. One strength is then
made random, and Pf is the chance that it falls below its value there.
"""

import copy
import math
from typing import NamedTuple

import numpy as np
from brute_force import BruteForce
from scipy import stats


def _tan(degrees):
    return math.tan(math.radians(degrees))


def _soil(rng, c=(2, 25), phi=(20, 38), **others):
    strengths = {"c": rng.uniform(*c), "tan_phi": _tan(rng.uniform(*phi))}
    return {**strengths, "unit_weight": rng.uniform(17, 21), **others}


def _face(rng, heights=(4, 20), angles=(18, 50)):
    height = rng.uniform(*heights)
    return height, height / _tan(rng.uniform(*angles))


def _strata(rng, low, high, most=4):
    bottoms = np.sort(rng.uniform(low, high, rng.integers(most)))[::-1]
    return [*(_soil(rng, bottom=float(bottom)) for bottom in bottoms), _soil(rng)]


def _soft_clay(rng, **others):
    return _soil(rng, c=(12, 35), phi=(0, 0), **others)


def fill_on_clay(rng):
    height, run = _face(rng, (3, 9), (18, 34))
    depth = height * rng.uniform(0.5, 3)
    fill = _soil(rng, c=(0, 6), phi=(30, 40), bottom=-rng.choice([0, rng.uniform(0.1, 1)]))
    crust = [_soil(rng, c=(30, 50), phi=(0, 0), bottom=-0.4 * depth - 0.5)][: rng.integers(2)]
    layers = [fill, *crust, _soft_clay(rng)]
    return {"ground": [(0, 0), (run, height)], "layers": layers, "base": -depth - 0.5}


def benches(rng):
    (rise, run), berm, ground = _face(rng, (3, 8), (35, 65)), rng.uniform(2, 6), []
    for k in range(rng.integers(2, 13)):
        ground += [(k * (run + berm), k * rise), (k * (run + berm) + run, (k + 1) * rise)]
    return {"ground": ground, "layers": _strata(rng, 0, ground[-1][1] - 1), "base": -rise}


def dam(rng):
    (height, run), crest = _face(rng, (5, 25), (16, 32)), rng.uniform(3, 15)
    far = (run + crest + run * rng.uniform(0.7, 1.4), rng.choice([0, 0.2 * height]))
    foundation = _soft_clay(rng) if height < 10 else _soil(rng, phi=(12, 28))
    return {
        "ground": [(0, 0), (run, height), (run + crest, height), far],
        "layers": [_soil(rng, bottom=0.0), foundation],
        "base": -height * rng.uniform(0.2, 1.5),
    }


def seam(rng):
    height, run = _face(rng)
    top, dip = height * rng.uniform(-0.4, 0.6), rng.choice([0, rng.uniform(-0.1, 0.2)])
    lines = [[(-run, y - dip * run), (2 * run, y + 2 * dip * run)] for y in (top, top - 0.5)]
    weak = _soil(rng, c=(0, 6), phi=(8, 16), bottom=lines[1])
    layers = [_soil(rng, c=(10, 30), bottom=lines[0]), weak, _soil(rng, c=(15, 40))]
    return {"ground": [(0, 0), (run, height)], "layers": layers, "base": -height - 0.2 * run}


def pinching_out(rng):
    height, run = _face(rng)
    top = height * rng.uniform(-0.2, 0.7)
    left, middle, right = np.sort(rng.uniform(-0.5 * run, 2 * run, 3)) + np.array([-1, 0, 1])
    lens = [(left, top + 0.01), (middle, min(top, 0) - 0.3 * height), (right, top + 0.01)]
    layers = [_soil(rng, bottom=top), _soil(rng, c=(2, 15), phi=(5, 22), bottom=lens), _soil(rng)]
    return {"ground": [(0, 0), (run, height)], "layers": layers}


def mantle(rng):
    height, run = _face(rng, (8, 30), (20, 35))
    depth = rng.uniform(0.5, 2.5)
    cover = _soil(rng, c=(1, 8), phi=(25, 34), bottom=[(0, -depth), (run, height - depth)])
    return {"ground": [(0, 0), (run, height)], "layers": [cover, _soil(rng, c=(20, 40))]}


def surveyed(rng):
    height, run = _face(rng, (8, 25), (18, 35))
    x = np.linspace(0, 1, rng.integers(15, 80))
    y = height * (x**2 * (3 - 2 * x) + 0.03 * np.sin(rng.uniform(6, 20) * x))
    y += rng.normal(0, 0.08, x.size)
    ground = list(zip((1.3 * run * x).tolist(), (y - y.min()).tolist(), strict=True))
    return {"ground": ground, "layers": _strata(rng, -0.2 * height, 0.8 * height), "base": -height}


def cut(rng):
    height, run = _face(rng, angles=(15, 70))
    layers = _strata(rng, -0.5 * height, 0.9 * height, most=6)
    return {"ground": [(0, 0), (run, height)], "layers": layers, "base": -height}


KINDS = (fill_on_clay, benches, dam, seam, pinching_out, mantle, surveyed, cut)


def _with_actions(section, rng, two_faces):
    x, y = np.transpose(section["ground"])
    height, crest = y.max(), x[y.argmax()]
    water = rng.choice(["none", "ru", "level", "table", "pond"])
    if water == "ru":
        section["ru"] = rng.uniform(0.05, 0.35)
    elif water == "table":
        table = [(0, -0.1 * height), (crest, height * rng.uniform(0.2, 0.8))]
        section |= {"water_table": table, "water_rise": height * rng.uniform(0, 0.15)}
    elif water != "none":
        section["water_level"] = height * rng.uniform(-0.2, 0.6)
    if water == "pond" and not two_faces:
        section["standing_water"] = height * rng.uniform(0.1, 0.6)
    if rng.random() < 0.35:
        place = {"x": crest + rng.uniform(0, 0.6 * height), "width": rng.uniform(2, 12)}
        section["loads"] = [{"pressure": rng.uniform(5, 50), **place}]
    if rng.random() < 0.25:
        section["crack_depth"] = min(height * rng.uniform(0.05, 0.25), 3)
        section["crack_water"] = rng.choice([0, 1, rng.random()])
    if rng.random() < 0.25:
        section["seismic_coefficient"] = rng.uniform(0.03, 0.2)
        section.setdefault("base", -2 * height)
    return section


def mirrored(section):
    def flipped(line):
        return [(-x, y) for x, y in line[::-1]] if isinstance(line, list) else line

    other = copy.deepcopy(section)
    for part in (other, *other["layers"]):
        part |= {k: flipped(part[k]) for k in ("ground", "bottom", "water_table") if k in part}
    for load in other.get("loads", ()):
        load["x"] = -load["x"] - load["width"]
    return other


def section(seed):
    """The arguments of a `CircularSlip`, with every strength stated."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    while True:  # nobody draws a slope that is far from standing, or from falling
        drawn = _with_actions(kind(rng), rng, two_faces=kind is dam)
        if 0.8 < BruteForce(drawn).roughly() < 2.5:
            return mirrored(drawn) if rng.random() < 0.5 else drawn


def scaled(section, factor, names=("c", "tan_phi"), layer=None):
    """With those strengths of one layer, or of all, multiplied."""
    other = copy.deepcopy(section)
    for each in other["layers"] if layer is None else [other["layers"][layer]]:
        each |= {name: each[name] * factor for name in names}
    return other


class Question(NamedTuple):
    """`section` has FS = 1 by brute force, which rises as the strength's `elasticity`-th power."""

    section: dict
    layer: int
    strength: str
    elasticity: float

    @property
    def variable(self):
        return f"{self.strength}{self.layer + 1}"

    @property
    def root(self):
        return self.section["layers"][self.layer][self.strength]

    @property
    def other_strength(self):
        """The name and the value of the layer's strength that is not random."""
        other = {"c": "tan_phi", "tan_phi": "c"}[self.strength]
        return f"{other}{self.layer + 1}", self.section["layers"][self.layer][other]

    def margin(self, pf, sdlog=0.25):
        """A lognormal distribution under which the section fails with probability `pf`."""
        return stats.lognorm(sdlog, scale=self.root * math.exp(-sdlog * stats.norm.ppf(pf)))

    def open_section(self):
        """Without the strength that is to be random."""
        other = copy.deepcopy(self.section)
        del other["layers"][self.layer][self.strength]
        return other


def question(seed, offer):
    """The random strength is that on which FS depends most. `offer` gives one more circle."""
    drawn = section(seed)
    found = BruteForce(drawn).least(offer(drawn))
    failing = scaled(drawn, 1 / found.fs)
    effects = {
        (layer, name): BruteForce(scaled(failing, 1.01, [name], layer)).factors(
            found.circle, 20_000
        )
        for layer in range(len(drawn["layers"]))
        for name in ("c", "tan_phi")
    }
    layer, name = max(effects, key=effects.get)
    return Question(failing, layer, name, math.log(effects[layer, name][0]) / math.log(1.01))
