"""A section, as a mapping of `Slope`'s arguments with every strength stated, solved by xslope.

xslope has one piezometric line, a level datum for su, and either that line or ru in a layer. For
a section that needs more, `factor` writes u or su into xslope's table of slices before xslope
solves it, and the searches refuse. xslope does not cap pore pressure at the vertical stress, and
it has its own rules for which solutions are admissible. It gives no crack to a surface that is
shallower than the crack, and its crack holds only `crack_water`, even below standing water.
"""

import contextlib
import io
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

WATER = 9.81
SOLVERS = {"spencer": "spencer", "morgenstern_price": "mprice", "bishop": "bishop"}


class Found(NamedTuple):
    fs: float
    points: np.ndarray


def _points(line):
    return np.array([(0, line)] if np.ndim(line) == 0 else sorted(map(tuple, line)), dtype=float)


def _at(line, x):
    return np.interp(x, *_points(line).T)


def _envelope(choose, first, second):
    """The lower or the upper of two lines."""
    x = np.union1d(_points(first)[:, 0], _points(second)[:, 0])
    gap = _at(first, x) - _at(second, x)
    k = np.flatnonzero(gap[:-1] * gap[1:] < -1e-18)
    x = np.union1d(x, x[k] + np.diff(x)[k] * gap[k] / (gap[k] - gap[k + 1]))
    return np.c_[x, choose(_at(first, x), _at(second, x))]


def _between(line, left, right):
    """Its corners from one x to another. xslope would cut a slice at any other point too."""
    x = _points(line)[:, 0]
    x = np.r_[left, x[(left + 1e-9 < x) & (x < right - 1e-9)], right]
    y = _at(line, x)
    bent = np.r_[True, np.abs(np.diff(np.diff(y) / np.diff(x))) > 1e-9, True]
    return list(zip(x[bent].tolist(), y[bent].tolist(), strict=True))


class _Model:
    """`data` is xslope's `slope_data`, and `lacking` the inputs that it could not hold."""

    def __init__(self, section):
        from shapely import LineString, Polygon

        self.section, self.layers, self.lacking = section, section["layers"], set()
        x, y = _points(section["ground"]).T
        reach = 6 * np.ptp(y) + np.ptp(x)
        self.span = x[0] - reach, x[-1] + reach
        self.ground = _between(section["ground"], *self.span)
        self.inward = 1 if y[-1] >= y[0] else -1
        self.crest = x[y == y.max()][0 if self.inward > 0 else -1]
        base = section.get("base")
        floor = _between(y.min() - reach if base is None else base, *self.span)
        # xslope needs some ground everywhere, even where the firm base is at the surface.
        if base is not None and base >= y.min():
            floor = _between(base - 1e-4, *self.span)
        self.tops = [self.ground]
        for layer in self.layers[:-1]:
            bottom = _envelope(np.maximum, layer["bottom"], floor)
            self.tops.append(_between(_envelope(np.minimum, self.tops[-1], bottom), *self.span))
        self.table = self._table()
        self.lines = [layer.get("piezometric_line", self.table) for layer in self.layers]
        piezometric = self._piezometric_line()
        loads, directions, leaning = self._loads()
        crack = section.get("crack_depth") or 0
        self.data = {
            "materials": [self._material(k) for k in range(len(self.layers))],
            "polygons": list(self._polygons(floor)),
            "ground_surface": LineString(self.ground),
            "domain_polygon": Polygon([*self.ground, *floor[::-1]]),
            "piezo_line": piezometric,
            "gamma_water": WATER,
            "k_seismic": section.get("seismic_coefficient", 0),
            "dloads": loads,
            "dload_dirs": directions,
            "line_loads": leaning,
            "tcrack_depth": crack,
            "tcrack_water": crack * section.get("crack_water", 0),
            "reinforcement_lines": [self._element(e) for e in section.get("reinforcement", ())],
        }

    def _polygons(self, floor):
        from shapely import Polygon, get_parts, make_valid

        for k, (top, bottom) in enumerate(pairwise([*self.tops, floor])):
            for part in get_parts(get_parts(make_valid(Polygon([*top, *bottom[::-1]])))):
                if part.area > 1e-6:
                    yield {"mat_id": k, "polygon": part}

    def _table(self):
        section = self.section
        table = section.get("water_table", section.get("water_level"))
        if isinstance(table, str) or section.get("water_depth") is not None:
            table = np.array(self.ground) - (0, section.get("water_depth") or 0)
        if table is not None:
            raised = _points(table) + np.array([0, section.get("water_rise", 0)])
            table = _envelope(np.minimum, raised, self.ground)
        if (pond := section.get("standing_water")) is not None:
            table = pond if table is None else _envelope(np.maximum, table, pond)
        return table

    def _piezometric_line(self):
        """The table also splits the weights, so it comes before any layer's own line."""
        lines = [_between(p, *self.span) for p in (self.table, *self.lines) if p is not None]
        if any(line != lines[0] for line in lines):
            self.lacking.add("piezometric_line")
        if lines and self.section.get("ru"):
            self.lacking.add("ru")
        return lines[0] if lines else []

    def _datum(self, k):
        return self.layers[k].get("datum", self.tops[k])

    def _material(self, k):
        layer, ru = self.layers[k], self.section.get("ru", 0)
        material = {"name": f"layer {k + 1}", "option": "mc", "u": "none", "d": 0, "psi": 0}
        material["gamma"] = layer.get("unit_weight", self.section.get("unit_weight"))
        if "saturated_unit_weight" in layer and self.lines[k] is not None:
            material["gamma_sat"] = layer["saturated_unit_weight"]
        if "su" not in layer:
            phi = layer["phi"] if "phi" in layer else math.degrees(math.atan(layer["tan_phi"]))
            water = "piezo" if self.lines[k] is not None else "ru" if ru else "none"
            return material | {"c": layer["c"], "phi": phi, "u": water, "ru": ru}
        if layer.get("su_gradient"):
            datum = _points(self._datum(k))[:, 1]
            material |= {"option": "cp", "cp": layer["su_gradient"], "r_elev": datum[0]}
            if np.ptp(datum) > 1e-9:
                self.lacking.add("datum")
        return material | {"c": layer["su"], "phi": 0}

    def _strip(self, load):
        """The x of a load's two edges, and its pressure at each."""
        width = 0.5 if "force" in load else load["width"]
        if "behind_crest" in load:
            near = self.crest + self.inward * load["behind_crest"]
            left = near if "force" in load or self.inward > 0 else near - width
        else:
            left = load["x"]
        if "force" in load:
            return (left - width / 2, left + width / 2), (load["force"] / width,) * 2
        return (left, left + width), np.broadcast_to(load["pressure"], 2)

    def _loads(self):
        """xslope's pressures are for each metre of ground, and only its line loads can lean."""
        blocks, directions, leaning = [], [], []
        for load in self.section.get("loads", ()):
            edges, pressures = self._strip(load)
            if load.get("inclination"):
                step = (edges[1] - edges[0]) / 1000
                angle = -90 - self.inward * load["inclination"]
                for x in edges[0] + step * (np.arange(1000) + 0.5):
                    force = step * np.interp(x, edges, pressures)
                    leaning.append({"x": x, "y": _at(self.ground, x), "P": force, "angle": angle})
                continue
            for ends in pairwise(_between(self.ground, *edges)):
                cos = (ends[1][0] - ends[0][0]) / math.dist(*ends)
                blocks.append([(x, y, cos * np.interp(x, edges, pressures)) for x, y in ends])
                directions.append("vertical")
        if (pond := self.section.get("standing_water")) is not None:
            bed = _between(_envelope(np.minimum, self.ground, pond), *self.span)
            for ends in pairwise(bed):
                if min(y for _, y in ends) < pond - 1e-9:
                    blocks.append([(x, y, WATER * (pond - y)) for x, y in ends])
                    directions.append("normal")
        blocks = [[{"X": x, "Y": y, "Normal": q} for x, y, q in block] for block in blocks]
        return blocks, directions, leaning

    def _element(self, element):
        force, y, length = element["force"], element["level"], element["length"]
        x = element.get("x")
        if x is None:
            face = pairwise(self.ground[:: self.inward])
            low, high = next((a, b) for a, b in face if a[1] <= y <= b[1] and a[1] < b[1])
            x = np.interp(y, (low[1], high[1]), (low[0], high[0]))
        dip = math.radians(element.get("inclination", 0))
        bonded = force / element["bond"] if element.get("bond") else 0
        return {
            "x1": x,
            "y1": y,
            "x2": x + self.inward * length * math.cos(dip),
            "y2": y - length * math.sin(dip),
            "t_max": force,
            "lp1": bonded if "head_force" in element else 0,
            "lp2": bonded,
            "tend1": element.get("head_force", 0),
            "dir": "axial",
            "appl": "active",
        }

    def complete(self, slices):
        """Write into the table of slices what xslope's inputs could not hold."""
        x, y = slices["x_u"].to_numpy(), slices["y_u"].to_numpy()
        overburden = (slices["w"] / slices["dx"]).to_numpy()
        for k, (layer, line) in enumerate(zip(self.layers, self.lines, strict=True)):
            here = (slices["mat"] == k + 1).to_numpy()
            if "su" in layer:
                depth = np.maximum(_at(self._datum(k), x) - y, 0)
                slices.loc[here, "c"] = (layer["su"] + layer.get("su_gradient", 0) * depth)[here]
            else:
                head = 0 if line is None else np.maximum(_at(line, x) - y, 0)
                slices.loc[here, "u"] = (WATER * head + self.section.get("ru", 0) * overburden)[
                    here
                ]

    def polyline(self, surface):
        """Its ends are drawn out a little, for xslope must see it cross the ground."""
        points = _points(surface)
        for end, inner in ((0, 1), (-1, -2)):
            x, y = points[end]
            if y < _at(self.ground, x) + 1e-6:
                points[end, 1] = _at(self.ground, x) + 1e-6
                points[end] += 1e-7 * (points[end] - points[inner])
        return [{"X": x, "Y": y, "Movement": "Free"} for x, y in points.tolist()]


def factor(section, surface=None, method=None, slices=200):
    """FS on a circle or a polyline. The surface and the method default to the section's own.

    Raises `ValueError` with xslope's message if it finds no solution.
    """
    from xslope import solve
    from xslope.slice import generate_slices

    model, surface = _Model(section), section["surfaces"] if surface is None else surface
    if isinstance(surface, dict):
        (x, y), radius = surface["centre"], surface["radius"] - 1e-7  # it can miss a corner
        circle = {"Xo": x, "Yo": y, "R": radius, "Depth": y - radius}
        shape = {"circle": circle, "composite": surface.get("cut_off", False)}
    else:
        shape = {"non_circ": model.polyline(surface)}
    done, found = generate_slices(
        model.data, num_slices=slices, debug=False, check_inputs=False, **shape
    )
    if done:
        table = found[0].astype({"c": float, "u": float})
        if model.lacking:
            model.complete(table)
        done, found = getattr(solve, SOLVERS[method or section.get("method", "spencer")])(table)
    if not done:
        raise ValueError(found)
    return float(found["FS"])


def _searched(searcher, section, method, inputs, **options):
    model = _Model(section)
    if model.lacking:
        raise NotImplementedError(f"xslope cannot search with this {', '.join(model.lacking)}")
    solver = SOLVERS[method or section.get("method", "spencer")]
    options.setdefault("min_slip_depth", section.get("min_depth", 1.0) or None)
    with contextlib.redirect_stdout(io.StringIO()):
        tried = searcher(model.data | inputs(model), solver, diagnostic=False, **options)[0]
    if not tried or tried[0]["failure_surface"] is None:
        raise ValueError("xslope found no surface that it could solve")
    return Found(float(tried[0]["FS"]), np.array(tried[0]["failure_surface"].coords))


def search_circles(section, method=None, **options):
    """xslope's search of circles, from its own grid and its own starting circles."""
    from xslope.generators import generate_starting_circles
    from xslope.search import circular_search

    def inputs(model):
        return {"circles": generate_starting_circles(model.data), "circular": True}

    return _searched(circular_search, section, method, inputs, seed="grid", **options)


def search(section, method=None, start=None, **options):
    """xslope's non-circular search, which descends one vertex at a time from a polyline.

    Unless a `start` is given, it is the one that xslope generates along the weakest layer. Where
    no layer is clearly the weakest, or that start has no solution, it is seven points of xslope's
    critical circle, and the time includes that search. `options` go to `noncircular_search`.
    """
    from xslope.generators import generate_noncircular_surface
    from xslope.search import noncircular_search

    def inputs(model):
        if start is None:
            return {"non_circ": generate_noncircular_surface(model.data)}
        return {"non_circ": model.polyline(start)}

    try:
        return _searched(noncircular_search, section, method, inputs, **options)
    except ValueError:
        if start is not None:
            raise
    arc = search_circles(section, method).points
    return search(section, method, arc[np.linspace(0, len(arc) - 1, 7).astype(int)], **options)
