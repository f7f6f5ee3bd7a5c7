"""Problems of Rocscience's verification manual for Slide2 ("VP"), as `Slope`'s arguments in SI.

The figures are second-hand, from the xslope project (github.com/njones61/xslope), which quotes
the manual and the original papers. `fs` is Slide2's answer unless the source names another, and
`span` takes in the other published answers for that kind of surface. Sections that were published
in feet, psf and pcf are written so here, and converted.
"""

import math
from typing import NamedTuple

FOOT = 0.3048
POUND = 4.4482216152605e-3

MODELS = "xslope's benchmarks/rocscience/build_problems.py at 99e83bb"
PAGES = "the verification pages in xslope 1.1.2's resources/docs_index.json"
BOTH = f"{MODELS}, and {PAGES}"


class Problem(NamedTuple):
    name: str
    section: dict
    fs: float
    span: tuple[float, float] | None = None
    source: str = MODELS
    recalled: bool = False


class Variable(NamedTuple):
    name: str
    family: str
    mean: float
    sd: float


class Probabilistic(NamedTuple):
    """`section` states the means, at which FS is `fs`. The variables are independent.

    `span` is the published range of `pf`, or of `beta` where there is no `pf`.
    """

    name: str
    section: dict
    fs: float
    variables: tuple[Variable, ...]
    pf: float | None
    beta: float | None
    span: tuple[float, float] | None
    definition: str
    source: str = BOTH
    recalled: bool = False


_LENGTHS = "ground bottom base water_table water_level standing_water crack_depth surfaces"
_FACTORS = {
    **dict.fromkeys(
        [*_LENGTHS.split(), "min_depth", "datum", "centre", "radius", "level", "length"], FOOT
    ),
    **dict.fromkeys(["c", "su", "bond"], POUND / FOOT**2),
    **dict.fromkeys(["unit_weight", "saturated_unit_weight", "su_gradient"], POUND / FOOT**3),
    "force": POUND / FOOT,
}


def _si(value, factor=1):
    """From feet and pounds."""
    if isinstance(value, dict):
        return {key: _si(each, _FACTORS.get(key, 1)) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_si(each, factor) for each in value)
    return value if factor == 1 or isinstance(value, str) else value * factor


def _soil(c, phi, unit_weight, bottom=None, **others):
    lower = {} if bottom is None else {"bottom": bottom}
    return {"c": c, "phi": phi, "unit_weight": unit_weight, **lower, **others}


def _clay(su, unit_weight, bottom=None, **others):
    lower = {} if bottom is None else {"bottom": bottom}
    return {"su": su, "unit_weight": unit_weight, **lower, **others}


def _slope(ground, base, *layers, **others):
    return {"ground": ground, "layers": list(layers), "base": base, "min_depth": 0, **others}


def _circle(x, y, radius, **others):
    return {"centre": (x, y), "radius": radius, **others}


def _by(method, surfaces, section, **others):
    return section | {"method": method, "surfaces": surfaces, **others}


def _prandtl():
    """A wedge under the load, a fan about the crest, and its tangent out to the face."""
    crest, radius = 10 / math.sqrt(3), 10 / math.sqrt(2)
    fan = [math.radians(-75 + 2.5 * k) for k in range(13)]
    arc = [(crest + radius * math.cos(a), 10 + radius * math.sin(a)) for a in fan]
    return _slope(
        [(0, 0), (crest, 10)],
        -2,
        _clay(49, 1e-6),
        loads=[{"pressure": 149.31, "x": crest, "width": 10}],
        method="spencer",
        surfaces=[(0.773, 1.340), *arc, (crest + 10, 10)],
    )


def _vp84(gradient):
    clay = _clay(300, 100, su_gradient=gradient)
    return _si(_slope([(40, 20), (90, 40)], 0, _soil(0, 35, 125, 20), clay))


ACADS_1 = [(30, 25), (50, 35)]
ACADS_1C = _slope(
    ACADS_1,
    20,
    _soil(0, 38, 19.5, [(30, 25), (50, 29), (54, 31)]),
    _soil(5.3, 23, 19.5, [(30, 25), (40, 27), (52, 24)]),
    _soil(7.2, 20, 19.5),
)
# The shells, the transitions and the filter have the same properties. The core leans.
TALBINGO = _slope(
    [
        *[(0, 0), (315.5, 162), (327.6, 162), (386.9, 130.6), (394.1, 130.6), (453.4, 97.9)],
        *[(460.6, 97.9), (515, 65.3), (521.1, 65.3), (577.9, 31.4), (585.1, 31.4), (648, 0)],
    ],
    0,
    _soil(
        0,
        45,
        20.4,
        [(200.7, 0), (311.9, 130.6), (319.5, 162), (321.6, 162), (328.8, 146.1), (331.3, 130.6)],
    ),
    _soil(85, 23, 18.1, [(307.1, 0), (331.3, 130.6)]),
    _soil(0, 45, 20.4),
)
ACADS_3 = _slope(
    [(43, 27.75), (67.5, 40)],
    20,
    _soil(28.5, 20, 18.84, 27),
    _soil(0, 10, 18.84, 26.5),
    _soil(28.5, 20, 18.84),
    water_level=26.5,
)
ACADS_3B = [(41.85, 27.75), (44, 26.5), (63.5, 27), (73.31, 40)]
ACADS_4 = _slope(
    ACADS_3["ground"],
    15,
    _soil(28.5, 20, 18.84, [(20, 18.88), (84, 36.8)]),
    _soil(0, 10, 18.84, [(20, 18.28), (84, 36.2)]),
    _soil(28.5, 20, 18.84),
    water_table=[(43, 27.75), (49, 29.8), (60, 34), (66, 35.8), (74, 37.6), (80, 38.4)],
    loads=[{"pressure": 20, "x": 23, "width": 20}, {"pressure": (20, 40), "x": 70, "width": 10}],
)
ARAI_1 = _slope([(18, 15), (48, 35)], 0, _soil(41.65, 15, 18.82))
ARAI_2 = _slope(
    ARAI_1["ground"],
    3,
    _soil(29.4, 12, 18.82, [(24, 19), (72, 35)]),
    _soil(9.8, 5, 18.82, [(0, 3), (96, 35)]),
    _soil(294, 40, 18.82),
)
ARAI_3 = ARAI_1 | {"water_table": [(18, 15), (30, 23), (48, 29), (66, 32)]}
YAMAGAMI = _slope([(5, 5), (15, 10)], 0, _soil(9.8, 10, 17.64))
BAKER_1980 = _slope([(10, 40), (70, 10)], 0, _soil(10.8, 40, 18), ru=0.5)
GRECO_4 = _slope(
    [(60, 40), (180, 100), (200, 100), (260, 70)],
    0,
    _soil(49, 29, 20.38, 40),
    _soil(0, 30, 17.64, 35),
    _soil(7.84, 20, 20.38, 26),
    _soil(0, 30, 17.64),
)
# The published model ends at the seam's sloping bottom. The last layer stands for that floor.
GRECO_5 = _slope(
    [(55, 20), (95, 40), (100, 40), (145, 70)],
    0,
    _soil(9.8, 35, 20, [(100, 40), (190, 55)]),
    _soil(58.8, 25, 19, 30),
    _soil(19.8, 30, 21.5, [(0, 0.5), (150, 15.5), (240, 16.5)]),
    _soil(9.8, 16, 21.5, [(0, 0), (150, 15), (240, 16)]),
    _soil(1000, 45, 21.5),
    water_table=[(55, 20), (95, 40), (100, 40), (190, 55)],
)
FREDLUND = _slope([(60, 60), (140, 20)], 0, _soil(600, 20, 120), surfaces=_circle(120, 90, 80))
FREDLUND_SEAM = _slope(
    FREDLUND["ground"],
    15,
    _soil(600, 20, 120, 16),
    _soil(0, 10, 120),
    surfaces=_circle(120, 90, 80, cut_off=True),
)
LOW_1 = _slope(
    [(10, 8), (26, 16)], 0, _soil(95, 15, 20, 8), _clay(15, 20, 4), _clay(15, 20, su_gradient=3.75)
)
LOW_2 = _slope([(20, 14), (34, 9), (38, 8)], 0, _clay(30, 18, 9), _clay(20, 18, 5), _clay(150, 18))
CONGRESS_STREET = _slope(
    [(-36, 5), (-31, 1), (-28, -1), (-22, -3), (-8, -9), (-7, -10)],
    -12,
    _soil(0, 0, 22, 1),
    _clay(55, 21, -3),
    _clay(43, 22, -9),
    _clay(56, 22),
    method="bishop",
    surfaces=_circle(-22.151, 20.872, 30.012),
)
CHOWDHURY_5 = _slope(
    [(30, 15), (55, 25), (60, 25), (80, 15)], 5, _soil(10, 12, 20, 15), _clay(40, 18)
)
LI_AND_LUMB = _by("bishop", "circles", _slope([(5, 5), (15, 15)], 0, _soil(18, 30, 18), ru=0.2))
TANDJIRIA_CLAY = _slope([(10, 9), (20, 3)], 0, _clay(20, 19.4), crack_depth=2, crack_water=1)
TANDJIRIA_SAND = _slope([(10, 9), (20, 3)], 0, _soil(0, 37, 17, 3), _clay(20, 20), crack_depth=2)
BAKER_2003 = [(0, 0), (6.43, 6)]
ZHU_2003 = _slope(
    [(0, 0), (60, 30)],
    -30,
    _soil(20, 32, 18.2, 20),
    _soil(25, 30, 18, 5),
    _soil(40, 18, 18.5, [(-40, -15), (100, -6)]),
    _soil(40, 28, 18.8),
    water_table=[(0, 0), (10, 5), (20, 7.5), (30, 9.8), (40, 11.8), (55, 13.5), (70, 14.5)],
    seismic_coefficient=0.1,
    crack_depth=5,
)
ZHU_2002 = _slope(
    [(0, 0), (30, 15)],
    -9,
    _soil(20, 18, 18.8, 9),
    _soil(40, 22, 18.5, 3),
    _soil(25, 26, 18.4, -6),
    _soil(10, 12, 18),
    water_table=[(0, 0), (10.568, 5.284), (25.314, 9.002), (39.149, 10.269)],
    crack_depth=1.015,
)
PRIEST = _slope(
    [(0, 0), (17, 30)],
    -15,
    _soil(20, 30, 25),
    water_table=[(0, 0), (25.981, 18.75)],
    crack_depth=15,
    crack_water=0.25,
)
POCKOSKI_1 = _slope(
    [(0, 100), (100, 150)], 75, _soil(300, 30, 120), water_table=[(0, 100), (100, 140)]
)
POCKOSKI_3 = _slope(
    [(0, 100), (125, 150)],
    85,
    _soil(300, 35, 130, 90),
    _soil(0, 25, 130),
    water_table=[(0, 100), (125, 140)],
    crack_depth=6,
)
POCKOSKI_4 = _slope(
    [(200, 69), (200 + 0.001 / FOOT, 113)],
    0,
    _soil(0, 30, 120.4, 109),
    _soil(0, 30, 114.7, 93),
    _clay(900, 110.2, 86),
    _clay(2485, 117.8, 82.5),
    _clay(1670, 117.8, 69),
    _clay(960, 117.8, 40),
    _clay(1085, 117.8, 24),
    _clay(1500, 147.1),
    water_level=102.5,
    reinforcement=[
        {"force": 40_000, "level": y, "length": 88, "inclination": 20, "bond": 1000}
        for y in (104, 89.5, 75)
    ],
)
LOUKIDIS_1 = _slope([(0, 0), (75, 25)], -25, _soil(25, 30, 20))
LOUKIDIS_2 = _slope(
    [(20, 20), (60, 40), (72, 40), (109.5, 55)],
    -25,
    _soil(4, 30, 17, [(74.7, 41.08), (150, 44.5)]),
    _soil(25, 15, 19, [(35.8, 27.9), (150, 33.09)]),
    _soil(15, 45, 19),
    seismic_coefficient=0.155,
)
USACE_4_2 = _slope(
    [(-217, 0), (-17, 50), (17, 50)],  # the upstream face, which the pool stands against
    -40,
    _soil(100, 25, 115, [(-17, 0), (-8, -10), (8, -10), (17, 0)], saturated_unit_weight=120),
    _soil(0, 35, 125, -10, saturated_unit_weight=130),
    _soil(0, 28, 110, -37, saturated_unit_weight=115),
    _soil(0, 45, 160, saturated_unit_weight=165),
    standing_water=20,
)
USACE_F5 = _slope(
    [(0, 100), (174, 158), (257, 191), (301, 191), (400, 150)],
    0,
    _soil(1780, 5, 135, 100),
    _soil(1600, 2, 127),
)
USACE_E10 = _slope(
    [(40, -8), (60, 16)],
    -20,
    _clay(600, 120, 4),
    _clay(400, 100, -8),
    _clay(500, 105),
    standing_water=0,
)
USACE_F6 = _slope(
    [(38.4, 100), (60.8, 112), (81, 112), (194.9, 73.7), (400, 0)],
    -75,
    _soil(0, 34, 130, 0),
    _soil(0, 35, 125),
    water_table=[(38.4, 100), (121.1, 69), (179.4, 22.5)],
    standing_water=22.5,
)
SUBMERGED = _slope([(30, 15), (105, 45)], 0, _soil(100, 20, 128), standing_water=75)
SEEPING = _slope(
    [(120, 40), (200, 80)],
    0,
    _soil(200, 20, 125),
    water_table=[
        *[(120, 40), (127.4, 43.2), (147.4, 46.2), (181.7, 50.7)],
        *[(232.3, 56.7), (326.8, 65.7), (440, 75)],
    ],
)
BRADWELL = _slope(
    [(45, 17.4), (56.4, 6), (68.4, 6), (77.4, -3), (83.4, -3), (97.5, -31.2)],
    -50,
    _soil(1, 35, 110, 6),
    _clay(300, 105, -3),
    *(
        _clay(su, 120, bottom, su_gradient=gradient, datum=top)
        for su, gradient, top, bottom in (
            (750, 90, -3, -9.5),
            (1335, 82, -9.5, -14),
            (1704, 53, -14, -24),
            (2234, 47, -24, -27),
            (2375, 47, -27, -29),
            (2469, 39, -29, None),
        )
    ),
    crack_depth=11.4,
)
SAND_ON_CLAY = _slope(
    [(100, 50), (300, 150), (400, 150), (600, 50)], 0, _soil(0, 40, 140, 50), _clay(2500, 140)
)
JAMES_BAY = _slope(
    [(40, 31), (58, 25), (114, 25), (132, 19)],
    0,
    _soil(0, 30, 20, 19),
    _clay(41, 20, 15),
    _clay(34.5, 18.8, 7),
    _clay(31.2, 20.3),
)
VP78 = _slope([(90, 30), (130, 80)], 0, _clay(1000, 100))
VP79 = _slope([(40, 20), (78, 35)], 0, _soil(0, 30, 120, 20), _clay(450, 120))
VP80 = _slope(
    [(80, 60), (205, 110)],
    0,
    _soil(1, 35, 120, 60),
    _clay(950, 110, 45),
    _soil(1, 32, 122, 35),
    _clay(500, 98, 25),
    _soil(1, 37, 131, 20),
    _clay(600, 103),
)
VP81 = _slope([(35, 15), (73, 34)], 0, _soil(0, 30, 124, 15), _clay(500, 98))
VP82 = _slope(
    [(60, 60), (140, 20)],
    0,
    _soil(600, 25, 125, 20),
    _soil(0, 30, 132),
    water_table=[(0, 40), (100, 30), (140, 20)],
)
VP83 = _slope([(55, 40), (75, 30)], 0, _soil(0, 36, 123, 30), _clay(200, 97, su_gradient=15))
TIEBACK = _slope(
    [(15, 10), (25, 30)],
    10,
    _clay(350, 98),
    reinforcement=[{"force": 9000, "level": 20, "length": 37, "inclination": 0}],
)
MORGENSTERN = _slope([(0, 0), (300, 100)], 0, _soil(312, 30, 124.8), water_table="ground")

PROBLEMS = [
    Problem(
        "VP1, ACADS 1(a)",
        _by("bishop", "circles", _slope(ACADS_1, 20, _soil(3, 19.6, 20))),
        0.987,
        (0.963, 1.00),
        BOTH,
    ),
    Problem(
        "VP2, ACADS 1(b)",
        _by(
            "spencer",
            "circles",
            _slope(ACADS_1, 20, _soil(32, 10, 20), crack_depth=3.814, crack_water=1),
        ),
        1.592,
        (1.592, 1.65),
    ),
    Problem("VP3, ACADS 1(c)", _by("spencer", "circles", ACADS_1C), 1.375, (1.374, 1.39)),
    Problem(
        "VP4, ACADS 1(d)",
        _by("morgenstern_price", "circles", ACADS_1C, seismic_coefficient=0.15),
        0.989,
        (0.989, 1.00),
    ),
    # The published answer is for the upstream face. `ends` leaves out the other, which is steeper.
    Problem(
        "VP5, ACADS 2(a)", _by("bishop", "circles", TALBINGO, ends=((0, 150), (151, 327.6))), 1.948
    ),
    Problem("VP6, ACADS 2(b)", _by("spencer", _circle(100.3, 291, 278.8), TALBINGO), 2.292),
    Problem(
        "VP7, ACADS 3(a)",
        _by("spencer", "any", ACADS_3),
        1.246,
        (1.24, 1.27),
        "the project's list of slopes to get right, which quotes xslope's verification pages",
    ),
    Problem("VP8, ACADS 3(b)", _by("spencer", ACADS_3B, ACADS_3), 1.277, None, BOTH),
    Problem(
        "VP8, ACADS 3(b), by Morgenstern and Price",
        _by("morgenstern_price", ACADS_3B, ACADS_3),
        1.262,
        (1.261, 1.262),
    ),
    Problem("VP9, ACADS 4", _by("spencer", "any", ACADS_4), 0.707, (0.683, 0.808), BOTH),
    Problem(
        "VP14, Arai and Tagyo 1",
        _by("bishop", "circles", ARAI_1),
        1.417,
        (1.417, 1.451),
        f"{BOTH}. The answer is SLOPE/W's",
    ),
    Problem("VP15, Arai and Tagyo 2", _by("bishop", "circles", ARAI_2), 0.420, (0.417, 0.420)),
    Problem("VP16, Arai and Tagyo 3", _by("bishop", "circles", ARAI_3), 1.118, (1.118, 1.138)),
    Problem("VP17, Yamagami and Ueta", _by("spencer", "any", YAMAGAMI), 1.325, (1.325, 1.339)),
    Problem("VP17, Yamagami and Ueta, circles", _by("bishop", "circles", YAMAGAMI), 1.344),
    Problem("VP18, Baker 1980", _by("spencer", "any", BAKER_1980), 1.010, (1.010, 1.02)),
    Problem("VP19, Greco 4", _by("spencer", "any", GRECO_4), 1.398, (1.398, 1.42)),
    Problem("VP20, Greco 5, Chen and Shao", _by("spencer", "any", GRECO_5), 1.010, (0.973, 1.1)),
    Problem("VP21, Fredlund and Krahn", _si(FREDLUND | {"method": "spencer"}), 2.075),
    Problem(
        "VP21, Fredlund and Krahn, ru",
        _si(FREDLUND | {"method": "morgenstern_price", "ru": 0.25}),
        1.760,
    ),
    Problem(
        "VP21, Fredlund and Krahn, water table",
        _si(FREDLUND | {"method": "bishop", "water_table": [(0, 40), (140, 20)]}),
        1.833,
        source=BOTH,
    ),
    Problem(
        "VP22, Fredlund and Krahn, seam",
        _si(FREDLUND_SEAM | {"method": "spencer"}),
        1.382,
        (1.373, 1.382),
    ),
    Problem(
        "VP22, Fredlund and Krahn, seam and ru",
        _si(FREDLUND_SEAM | {"method": "morgenstern_price", "ru": 0.25}),
        1.114,
        (1.114, 1.118),
    ),
    Problem(
        "VP23, Low, su rising with depth",
        _by("bishop", "circles", LOW_1),
        1.14,
        (1.14, 1.192),
        f"{MODELS}. The answer is Low's, and Slide2's is 1.192",
    ),
    Problem("VP24, Low, three clays", _by("bishop", "circles", LOW_2), 1.439),
    Problem("VP25, Prandtl, Chen and Shao", _prandtl(), 1.051),
    Problem("VP28, Congress Street", CONGRESS_STREET, 1.128),
    Problem("VP36, Li and Lumb", LI_AND_LUMB, 1.340, (1.334, 1.340)),
    Problem("VP39, Tandjiria, clay", _by("spencer", "circles", TANDJIRIA_CLAY), 0.975),
    Problem("VP39, Tandjiria, sand", _by("spencer", "circles", TANDJIRIA_SAND), 1.209),
    Problem(
        "VP39, Tandjiria, sand with a geotextile",
        _by(
            "spencer",
            _circle(15.080, 9.339, 9.339),
            TANDJIRIA_SAND,
            reinforcement=[{"force": 44, "level": 3, "x": 20, "length": 20, "inclination": 0}],
        ),
        1.35,
        source=f"{MODELS}. Slide2 found the force for this FS, and xslope the circle",
    ),
    Problem(
        "VP43, Baker 2001, a plane",
        _by("spencer", [(0, 0), (8.5, 10)], _slope([(0, 0), (2.5, 10)], -3, _soil(30, 30, 20))),
        1.352,
        source=BOTH,
    ),
    Problem(
        "VP44, Baker 2003, 1",
        _by("spencer", "circles", _slope(BAKER_2003, -4, _soil(11.64, 24.7, 18))),
        1.536,
        (1.50, 1.536),
    ),
    Problem(
        "VP45, Baker 2003, 2",
        _by("spencer", "circles", _slope([(0, 0), (48, 12)], 0, _soil(11.64, 24.7, 18))),
        2.794,
    ),
    Problem(
        "VP51, Zhu, Lee and Jiang",
        _by("spencer", _circle(18.058, 66.744, 86), ZHU_2003),
        1.293,
        source=f"{MODELS}, whose water table is a tracing that was fitted to the answer",
    ),
    Problem("VP52, Zhu and Lee", _by("spencer", "circles", ZHU_2002), 1.189, (1.189, 1.211), BOTH),
    Problem("VP53, Priest, a plane", _by("spencer", [(0, 0), (51.962, 30)], PRIEST), 1.049),
    Problem(
        "VP54, Yamagami, without piles",
        _by(
            "bishop",
            _circle(2.674, 7.573, 8.031),
            _slope([(0, 0), (8, 4)], -5, _soil(4.9, 10, 15.68)),
        ),
        1.102,
    ),
    Problem("VP55, Pockoski and Duncan 1", _si(_by("spencer", "circles", POCKOSKI_1)), 1.300),
    Problem(
        "VP56, Pockoski and Duncan 2",
        _si(_by("spencer", "circles", POCKOSKI_1, crack_depth=5.5)),
        1.290,
    ),
    Problem(
        "VP57, Pockoski and Duncan 3",
        _si(_by("spencer", _circle(37.547, 191.192, 108.668, cut_off=True), POCKOSKI_3)),
        1.400,
    ),
    Problem(
        "VP58, Pockoski and Duncan 4, tiebacks",
        _si(_by("spencer", _circle(208.313, 148.638, 124.638), POCKOSKI_4)),
        1.145,
        (1.14, 1.20),
        BOTH,
    ),
    Problem(
        "VP61, Baker 2003, 3",
        _by("spencer", "circles", _slope(BAKER_2003, -4, _soil(6, 32, 18))),
        1.366,
        (1.35, 1.366),
    ),
    Problem(
        "VP62, Loukidis 1, dry",
        _by("spencer", "circles", LOUKIDIS_1, seismic_coefficient=0.432),
        1.001,
    ),
    Problem(
        "VP62, Loukidis 1, ru",
        _by("spencer", "circles", LOUKIDIS_1, seismic_coefficient=0.132, ru=0.5),
        1.001,
    ),
    Problem("VP63, Loukidis 2", _by("spencer", "any", LOUKIDIS_2), 0.991, (0.991, 1.000)),
    Problem("VP65, USACE 4-2", _si(_by("spencer", _circle(-102, 163, 173), USACE_4_2)), 2.736),
    Problem(
        "VP67, USACE F-5",
        _si(_by("spencer", _circle(101, 359, math.hypot(101, 259)), USACE_F5)),
        1.328,
    ),
    Problem("VP68, USACE E-10", _si(_by("bishop", _circle(48.4, 28, 48), USACE_E10)), 1.241),
    Problem("VP69, USACE F-6", _si(_by("spencer", _circle(269, 248, 280), USACE_F6)), 2.026),
    Problem("VP70, Duncan and Wright 6.27", _si(_by("spencer", "circles", SUBMERGED)), 1.599),
    Problem("VP71, Duncan and Wright 6.38", _si(_by("spencer", "circles", SEEPING)), 1.142),
    # The published slide is in the London Clay. `min_depth` leaves out lower ones above it.
    Problem("VP73, Bradwell", _si(_by("bishop", "circles", BRADWELL, min_depth=25)), 1.762),
    Problem("VP74, Duncan and Wright 7.12", _si(_by("spencer", "circles", SAND_ON_CLAY)), 1.201),
    Problem(
        "VP75, James Bay, circles",
        _by("bishop", "circles", JAMES_BAY),
        1.45,
        (1.415, 1.468),
        f"{BOTH}. The answer is Duncan and Wright's",
    ),
    Problem(
        "VP75, James Bay",
        _by("spencer", "any", JAMES_BAY),
        1.17,
        source=f"{BOTH}, which give this answer as non-circular and name no method",
    ),
    Problem("VP78, Duncan and Wright 14.3", _si(_by("bishop", "circles", VP78)), 1.126),
    Problem("VP79, Duncan and Wright 14.4", _si(_by("spencer", "circles", VP79)), 1.400),
    Problem(
        "VP80, Duncan and Wright 14.5", _si(_by("spencer", _circle(142, 147, 102), VP80)), 1.359
    ),
    # The published slide is deep. `min_depth` leaves out the fill's skin slide, whose FS is 1.155.
    Problem(
        "VP81, Duncan and Wright 14.7", _si(_by("spencer", "circles", VP81, min_depth=19)), 1.209
    ),
    Problem("VP82, Duncan and Wright 14.20a", _si(_by("spencer", "circles", VP82)), 1.540),
    Problem("VP83, Duncan and Wright 14.20b", _si(_by("spencer", "circles", VP83)), 1.285),
    Problem("VP84, Duncan and Wright 15.9", _by("bishop", "circles", _vp84(15)), 1.154),
    Problem("VP84, Duncan and Wright 15.9, 5 psf/ft", _by("spencer", "circles", _vp84(5)), 0.898),
    Problem(
        "VP85, Duncan and Wright 6.34, a tieback",
        _si(_by("bishop", _circle(15.446, 37.624, 27.594), TIEBACK)),
        1.575,
        source=f"{BOTH}. The answer is by GLE, which for φ = 0 on a circle is Bishop's too",
    ),
    Problem("VP100, Morgenstern", _si(_by("bishop", "circles", MORGENSTERN)), 1.212, (1.20, 1.212)),
    Problem(
        "VP101, Morgenstern, half a pool",
        _si(_by("bishop", "circles", MORGENSTERN, standing_water=50)),
        1.417,
        (1.41, 1.417),
    ),
]


def _normal(**moments):
    return tuple(Variable(name, "normal", *each) for name, each in moments.items())


_ON_THE_CIRCLE = (
    "Pf is Slide2's by Monte Carlo on the stated circle, and the span takes in Chowdhury and Xu's. "
    "beta is Slide2's, of a lognormal FS with the samples' mean and sd."
)
_CHOWDHURY_5 = _normal(c1=(10, 2), phi1=(12, 3), su2=(40, 8))

PROBABILISTIC = [
    Probabilistic(
        "VP28, Congress Street",
        CONGRESS_STREET,
        1.128,
        _normal(su2=(55, 20.4), su3=(43, 8.2), su4=(56, 13.2)),
        0.246,
        0.650,
        (0.246, 0.266),
        _ON_THE_CIRCLE,
    ),
    Probabilistic(
        "VP28, Chowdhury and Xu 5, in the fill",
        _by("bishop", _circle(37.369, 42.429, 27.429), CHOWDHURY_5),
        1.160,
        _CHOWDHURY_5,
        0.212,
        0.799,
        (0.202, 0.212),
        _ON_THE_CIRCLE,
    ),
    Probabilistic(
        "VP28, Chowdhury and Xu 5, deep",
        _by("bishop", _circle(40.256, 29.437, 24.437), CHOWDHURY_5),
        1.185,
        _CHOWDHURY_5,
        0.199,
        0.820,
        (0.197, 0.199),
        _ON_THE_CIRCLE,
    ),
    Probabilistic(
        "VP36, Li and Lumb",
        LI_AND_LUMB,
        1.340,
        _normal(c1=(18, 3.6), phi1=(30, 3), unit_weight1=(18, 0.9), ru=(0.2, 0.02)),
        None,
        2.336,
        (2.336, 2.482),
        "beta is that of a lognormal FS with the mean and sd of FS on the circle that is critical "
        "at the means: Hassan and Wolff's by Taylor series, and 2.482 by Slide2's Monte Carlo.",
        f"{BOTH}. That the variables are normal is recalled",
        recalled=True,
    ),
    Probabilistic(
        "VP75, James Bay",
        _by("bishop", "circles", JAMES_BAY, base=0.5),
        1.46,
        _normal(phi1=(30, 1), unit_weight1=(20, 1), su3=(34.5, 8.14), su4=(31.2, 8.65)),
        0.0145,
        None,
        None,
        "Pf is SLOPE/W's by Monte Carlo with no spatial averaging. Its FS has an sd of 0.215.",
        f"{BOTH}. The till, 18.5 m down, is from GEO-SLOPE's example 'James Bay Probabilistic "
        "Stability Analysis'. That the variables are normal is recalled",
        recalled=True,
    ),
]
